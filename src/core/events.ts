import { Access } from './access.ts';
import type { HandlerOptions } from './api.ts';
import { type Clock, TimeGrid } from './clock.ts';
import type { Entities, Entity, Kind } from './entities.ts';
import { brief, checkKeys, checkNumber, InputError, SimulationError, unknownName } from './errors.ts';
import {
  type EventDetails,
  type EventFilter,
  EventQueue,
  type QueuedEvent,
  type SimulationEvent,
} from './event-queue.ts';
import { type Departure, Lifecycle, type LifeEvent } from './lifecycle.ts';
import { copyData } from './plain-data.ts';

/** Beyond this many for each entity, events scheduled for the very moment that caused them are taken for a loop. */
const INSTANT_EVENTS_PER_ENTITY = 100;

interface Handler<E> {
  readonly call: (event: E) => unknown;
  readonly access: Access;
}

interface LifeHandler<E> extends Handler<E> {
  readonly kind: Kind;
}

function publicCopy({ kind, time, entity, payload }: QueuedEvent): SimulationEvent {
  return { kind, time, entity, payload: copyData(payload, 'A payload') };
}

/** The events phase: it applies births and deaths, and handles events in order of time. */
export class Events {
  readonly queue = new EventQueue();
  readonly lifecycle: Lifecycle;
  serial = 0;
  handled = 0;
  #windows: TimeGrid | undefined;
  /** The time of the event being handled. */
  #cause: number | undefined;
  #instant = 0;
  readonly #handlers = new Map<string, Handler<SimulationEvent>[]>();
  readonly #unchecked = new Set<string>();
  readonly #spawnHandlers: LifeHandler<LifeEvent>[] = [];
  readonly #destroyHandlers: LifeHandler<Departure>[] = [];

  constructor(
    private readonly entities: Entities,
    private readonly clock: Clock,
    dimensions: number,
  ) {
    this.lifecycle = new Lifecycle(entities, dimensions, (departure) => {
      for (const handler of this.#destroyHandlers) {
        if (entities.has(departure.entity, handler.kind)) this.#call(handler, departure);
      }
    });
  }

  get resolution(): number {
    return this.#windows?.spacing ?? 0;
  }

  set resolution(value: number) {
    this.#windows = checkNumber('eventResolution', value, { min: 0 }) > 0 ? new TimeGrid(value) : undefined;
  }

  /** The time to which a birth, a death or a new event is dated. */
  get now(): number {
    return this.#cause ?? this.clock.time;
  }

  on(kind: string, call: (event: SimulationEvent) => void, options: HandlerOptions): void {
    this.#handlers.set(kind, [...(this.#handlers.get(kind) ?? []), this.#handler(call, options)]);
  }

  onSpawn(kind: Kind, call: (event: LifeEvent) => void, options: HandlerOptions): void {
    this.#spawnHandlers.push({ ...this.#handler(call, options), kind });
  }

  onDestroy(kind: Kind, call: (event: Departure) => void, options: HandlerOptions): void {
    this.#destroyHandlers.push({ ...this.#handler(call, options), kind });
  }

  /** `isStepping` lets a system date an event within the step just taken, as when it finds a threshold crossed. */
  schedule(kind: string, time: number, { entity, payload = null, backdated }: EventDetails, isStepping = false): void {
    if (!(backdated && time >= 0 && time <= this.now)) this.#checkTime(kind, time, isStepping);
    if (entity !== undefined) this.lifecycle.checkExists(entity);
    if (
      time <= this.now &&
      this.#cause !== undefined &&
      ++this.#instant > INSTANT_EVENTS_PER_ENTITY * (this.entities.living.holders + 1000)
    ) {
      throw new SimulationError(
        `At t = ${brief(time)}, "${kind}" events keep scheduling more for the same moment. Give them a delay.`,
      );
    }
    if (!this.#handlers.has(kind)) this.#unchecked.add(kind);
    const id = entity === undefined ? -1 : this.entities.storage.ids.array[entity];
    const saved = payload === null ? null : copyData(payload, `The payload of event "${kind}"`);
    this.queue.push({ kind, time, entity: entity ?? 0, payload: saved, id, serial: this.serial++ });
  }

  pending(kind: string, filter: EventFilter): SimulationEvent[] {
    return this.#matching(kind, filter).map(publicCopy);
  }

  cancel(kind: string, filter: EventFilter): number {
    const found = this.#matching(kind, filter);
    for (const event of found) this.queue.cancel(event);
    return found.length;
  }

  reschedule(kind: string, time: number, filter: EventFilter): number {
    this.#checkTime(kind, time, false);
    const found = this.#matching(kind, filter);
    for (const event of found) {
      this.queue.cancel(event);
      this.schedule(kind, time, { entity: filter.entity, payload: event.payload });
    }
    return found.length;
  }

  /** When the clock must next stop for an event. */
  nextLanding(): number {
    if (this.#unchecked.size > 0) {
      for (const kind of this.#unchecked) this.#handlersOf(kind);
      this.#unchecked.clear();
    }
    const next = this.#nextEvent();
    return next ? this.#landing(next) : Infinity;
  }

  get isIdle(): boolean {
    return (
      !this.lifecycle.hasPending && this.lifecycle.newcomers.length === 0 && !this.clock.hasReached(this.nextLanding())
    );
  }

  /** Each event sees the births and deaths of those before it, so a window changes nothing about their order. */
  async handleDue(shouldStop: () => boolean): Promise<void> {
    const isDue = (event: QueuedEvent): boolean => this.clock.hasReached(this.#landing(event));
    const concerned = (): Entity[] => this.queue.leading(isDue).map(({ entity }) => entity);
    this.#instant = 0;
    for (;;) {
      while (this.lifecycle.hasPending || this.lifecycle.newcomers.length > 0) {
        const waiting = this.#commit() ?? this.#welcome(0, 0);
        if (waiting) await waiting;
      }
      const event = this.#nextEvent();
      if (shouldStop() || !event || !isDue(event)) return;
      const handlers = this.#handlersOf(event.kind);
      for (const { access } of handlers) {
        const pulling = access.open(concerned, event.entity);
        if (pulling) await pulling;
      }
      this.queue.dropFirst();
      this.handled++;
      for (const handler of handlers) this.#call(handler, event);
    }
  }

  #checkTime(kind: string, time: number, isStepping: boolean): void {
    const { clock } = this;
    const step = isStepping && clock.steps > 0 ? clock.length + clock.grid.slack(clock.time) : 0;
    const earliest = this.#cause ?? Math.max(clock.time - step, 0);
    if (Number.isFinite(time) && time >= earliest * (1 - 1e-12)) return;
    throw new InputError(
      `Event "${kind}" needs a finite time that is not before t = ${brief(this.now)}; got ${time}. ` +
        "Times are absolute: add the delay to the current event's time, or to sim.time.",
    );
  }

  #matching(kind: string, filter: EventFilter): QueuedEvent[] {
    if (typeof filter !== 'object') throw new InputError("Name an event's entity, as in sim.cancel(kind, { entity }).");
    checkKeys('part of an event filter', filter, ['entity', 'where']);
    const { entity, where } = filter;
    if (!this.#unchecked.has(kind)) this.#handlersOf(kind);
    if (entity !== undefined) this.lifecycle.checkExists(entity);
    const found = this.queue.matching(kind, entity === undefined ? -1 : this.entities.storage.ids.array[entity]);
    return where ? found.filter((event) => where(publicCopy(event))) : found;
  }

  #commit(): Promise<void> | undefined {
    const { lifecycle } = this;
    if (this.entities.storage.mirror) {
      for (const { access } of this.#destroyHandlers) {
        const pulling = lifecycle.leaving().length > 0 ? access.open(() => lifecycle.leaving()) : undefined;
        if (pulling) return pulling;
      }
    }
    lifecycle.commit();
    return undefined;
  }

  /** Runs the spawn handlers, from a given newcomer and handler on. */
  #welcome(first: number, firstHandler: number): Promise<void> | undefined {
    const { entities, lifecycle } = this;
    const { newcomers } = lifecycle;
    const concerned = (): Entity[] => newcomers.filter((_, index) => index % 3 === 0);
    for (let k = first; k < newcomers.length; k += 3) {
      const entity = newcomers[k];
      if (entities.storage.ids.array[entity] !== newcomers[k + 1]) continue;
      for (let h = k === first ? firstHandler : 0; h < this.#spawnHandlers.length; h++) {
        const handler = this.#spawnHandlers[h];
        if (!entities.has(entity, handler.kind)) continue;
        const pulling = handler.access.open(concerned, entity);
        if (pulling) return pulling.then(() => this.#welcome(k, h));
        this.#call(handler, { entity, time: newcomers[k + 2] });
      }
    }
    lifecycle.newcomers = [];
    return undefined;
  }

  #call<E extends { time: number }>({ call, access }: Handler<E>, event: E): void {
    const outer = this.#cause;
    this.#cause = event.time;
    try {
      if (call(event) instanceof Promise)
        throw new InputError('An event handler cannot be async. Do the waiting in a system.');
    } finally {
      this.#cause = outer;
    }
    access.close();
  }

  #handler<E>(call: (event: E) => void, options: HandlerOptions): Handler<E> {
    checkKeys('option of a handler', options, ['uses']);
    return { call, access: new Access(this.entities, options.uses) };
  }

  #handlersOf(kind: string): Handler<SimulationEvent>[] {
    const handlers = this.#handlers.get(kind);
    if (handlers) return handlers;
    throw unknownName('kind of event (each needs a handler, given by sim.on)', kind, this.#handlers.keys());
  }

  #landing({ time }: QueuedEvent): number {
    return this.#windows ? this.#windows.ceiling(time) : time;
  }

  /** Events of entities that have gone are dropped here, before they can split a step. */
  #nextEvent(): QueuedEvent | undefined {
    const { queue } = this;
    const ids = this.entities.storage.ids.array;
    while (queue.first && queue.first.entity > 0 && ids[queue.first.entity] !== queue.first.id) queue.dropFirst();
    return queue.first;
  }
}
