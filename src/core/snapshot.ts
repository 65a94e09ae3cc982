import type { Clock } from './clock.ts';
import type { Entities } from './entities.ts';
import { InputError } from './errors.ts';
import type { QueuedEvent } from './event-queue.ts';
import type { Events } from './events.ts';
import type { ArrayType } from './heap.ts';
import type { ModelChanges } from './model-changes.ts';
import { copyData } from './plain-data.ts';
import type { Streams } from './random.ts';
import { checkSnapshot } from './snapshot-check.ts';
import type { Snapshot } from './snapshot-format.ts';
import { canShare } from './storage.ts';
import type { Systems } from './systems.ts';
import type { SharedArray } from './workspace.ts';

export interface Stateful {
  readonly dimensions: number;
  readonly clock: Clock;
  readonly entities: Entities;
  readonly events: Events;
  readonly streams: Streams;
  readonly systems: Systems;
  readonly changes: ModelChanges;
  readonly states: Map<string, { value: object; initial: object }>;
  readonly arrays: Map<string, SharedArray>;
}

export function takeSnapshot(parts: Stateful): Snapshot {
  const { dimensions, clock, entities, events, streams, systems, changes, states, arrays } = parts;
  const { storage } = entities;
  const { resolution, serial, handled } = events;
  const { lifecycle } = events.hooks;
  return {
    precision: storage.precision,
    dimensions,
    clock: clock.save(),
    entities: entities.save(),
    columns: storage.all.map(({ field, owner, internal, initial, isShared, array }) => {
      return { field, owner, internal, initial, ...(isShared && { isShared }), values: array.slice(0, storage.end) };
    }),
    events: {
      resolution,
      queue: events.queue.events.map(ownPayload),
      serial,
      handled,
      applied: lifecycle.applied,
      newcomers: Float64Array.from(lifecycle.arrivals.numbers),
      gains: lifecycle.arrivals.saveGains(),
    },
    model: { systems: systems.save(), changes: changes.save() },
    draws: Object.fromEntries(streams.counts),
    states: Object.fromEntries([...states].map(([name, { value }]) => [name, copyData(value, `State "${name}"`)])),
    arrays: Object.fromEntries([...arrays].map(([name, array]) => [name, array.slice()])),
  };
}

/** Copies an event's payload, so that a handler that changes it cannot alter the snapshot. */
function ownPayload(event: QueuedEvent): QueuedEvent {
  return typeof event.payload === 'object' && event.payload !== null
    ? { ...event, payload: structuredClone(event.payload) }
    : event;
}

/** Systems hold on to their state objects, so these are refilled rather than replaced. */
function refill(target: object, source: object): void {
  if (Array.isArray(target)) target.length = 0;
  for (const key of Object.keys(target)) delete target[key as keyof object];
  Object.assign(target, structuredClone(source));
}

/** Throws unless the snapshot is sound and is of a model like this one. */
function checkFit({ dimensions, entities: { storage }, arrays, states }: Stateful, snapshot: Snapshot): void {
  checkSnapshot(snapshot);
  if (snapshot.precision !== storage.precision || snapshot.dimensions !== dimensions) {
    throw new InputError(
      `The snapshot is ${snapshot.dimensions}D in ${snapshot.precision}, but this simulation is ${dimensions}D in ` +
        `${storage.precision}. Create it with the snapshot's dimensions and precision.`,
    );
  }
  const misfit = (what: string): InputError =>
    new InputError(`The snapshot's ${what} is not like this model's. Set the model up as it was when saved.`);
  for (const [name, values] of Object.entries(snapshot.arrays)) {
    const array = arrays.get(name) ?? values;
    if (array.length !== values.length || array.constructor !== values.constructor) throw misfit(`array "${name}"`);
  }
  for (const { field, owner, internal, isShared } of snapshot.columns) {
    const column = storage.find(field.name);
    const fits =
      !column ||
      (column.owner === owner ? column.field.type === field.type : isShared && canShare(column, field, internal));
    if (!fits) throw misfit(`field "${field.name}"`);
  }
  for (const [name, state] of Object.entries(snapshot.states))
    if (Array.isArray(states.get(name)?.value ?? state) !== Array.isArray(state)) throw misfit(`state "${name}"`);
}

/** A snapshot that is refused leaves the simulation as it was. `refresh` is called whenever the state is replaced. */
export function restoreSnapshot(parts: Stateful, snapshot: Snapshot, refresh: () => void): void {
  checkFit(parts, snapshot);
  const { changes, events, systems } = parts;
  const load = (source: Snapshot): void => {
    replaceState(parts, source);
    refresh();
  };
  const replayFor = ({ model }: Snapshot): InputError | undefined =>
    changes.bringTo(model?.changes ?? [], (trigger) => events.replay(trigger));
  if (snapshot.model && !changes.matches(snapshot.model.changes)) {
    const before = takeSnapshot(parts);
    // Handlers are replayed on the present state first, for one that acts only the first time that it is called. If that
    // fails, they are replayed on the snapshot's state, for one that needs entities that were born during the run.
    let refusal = replayFor(snapshot);
    if (refusal) {
      load(snapshot);
      refusal = replayFor(snapshot);
    }
    if (refusal) {
      replayFor(before);
      load(before);
      systems.restore(before.model?.systems);
      throw refusal;
    }
  }
  load(snapshot);
  systems.restore(snapshot.model?.systems);
}

function replaceState(parts: Stateful, snapshot: Snapshot): void {
  const { clock, entities, events, streams, states, arrays } = parts;
  const { storage } = entities;
  for (const [name, values] of Object.entries(snapshot.arrays)) {
    if (!arrays.has(name))
      arrays.set(name, storage.heap.allocate(values.constructor as ArrayType<SharedArray>, values.length));
  }
  for (const [name, array] of arrays) array.fill(0).set(snapshot.arrays[name] ?? []);
  const saved = new Map(
    snapshot.columns.map((column) => [storage.define(column.field, column.owner, column.internal), column]),
  );
  const slots = snapshot.columns[0].values.length;
  storage.reserve(slots);
  for (const column of storage.all) {
    column.initial = saved.get(column)?.initial ?? column.initial;
    column.array.fill(0, slots, storage.end).fill(column.initial, 0, slots);
    column.array.set(saved.get(column)?.values ?? []);
    column.version++;
  }
  storage.end = slots;
  entities.restore(snapshot.entities, slots);
  clock.restore(snapshot.clock);

  const { resolution, queue, serial, handled, applied, newcomers, gains } = snapshot.events;
  const { lifecycle } = events.hooks;
  Object.assign(events, { resolution, serial, handled });
  events.queue.events = queue.map(ownPayload);
  lifecycle.forget();
  lifecycle.applied = applied;
  lifecycle.arrivals.restore(entities, newcomers, gains);
  streams.counts = new Map(Object.entries(snapshot.draws));
  for (const [name, value] of Object.entries(snapshot.states)) {
    if (!states.has(name)) states.set(name, { value: structuredClone(value), initial: value });
  }
  for (const [name, { value, initial }] of states)
    refill(value, Object.hasOwn(snapshot.states, name) ? snapshot.states[name] : initial);
}
