import { type Clock, TimeGrid } from './clock.ts';
import type { Term } from './component.ts';
import type { Entities, Entity } from './entities.ts';
import { brief, checkKeys, checkNumber, InputError, SimulationError, unknownName } from './errors.ts';
import {
  type EventDetails,
  type EventFilter,
  EventQueue,
  type QueuedEvent,
  type SimulationEvent,
} from './event-queue.ts';
import { type Handler, HandlerList } from './handlers.ts';
import type { Hooks } from './hooks.ts';
import type { Trigger } from './model-changes.ts';
import { copyData } from './plain-data.ts';
import { providerOf } from './providers.ts';

/** Handlers that schedule more than this many events per entity with no delay are taken to be in an endless loop. */
const INSTANT_EVENTS_PER_ENTITY = 100;

function publicCopy({ kind, time, entity, payload }: SimulationEvent): SimulationEvent {
  return { kind, time, entity, payload: copyData(payload, 'A payload') };
}

/** The events phase: it applies births and deaths, and handles events in order of time. */
export class Events {
  readonly queue = new EventQueue();
  serial = 0;
  handled = 0;
  #windows: TimeGrid | undefined;
  #instant = 0;
  /** The event that is being handled, and the index of the running handler among that kind's handlers. */
  #current: SimulationEvent | undefined;
  #place = 0;
  readonly #handlers = new Map<string, HandlerList<Handler<SimulationEvent>>>();
  readonly #restrictions = new Map<string, readonly Term[]>();
  readonly #unchecked = new Set<string>();

  constructor(
    private readonly entities: Entities,
    private readonly clock: Clock,
    readonly hooks: Hooks,
  ) {}

  get resolution(): number {
    return this.#windows?.spacing ?? 0;
  }

  set resolution(value: number) {
    this.#windows = checkNumber('eventResolution', value, { min: 0 }) > 0 ? new TimeGrid(value) : undefined;
  }

  /** The time to which a birth, a death or a new event is dated. */
  get now(): number {
    return this.hooks.scope.time ?? this.clock.time;
  }

  /** Identifies the running handler and its event, so that a restore can replay what the handler added to the model. */
  get trigger(): Trigger | null {
    return this.#current ? { ...publicCopy(this.#current), handler: this.#place } : null;
  }

  /** Gives the function that takes the handler away again. */
  on(kind: string, handler: Handler<SimulationEvent>): () => void {
    const list = this.#handlers.get(kind) ?? new HandlerList();
    this.#handlers.set(kind, list);
    return list.add(handler);
  }

  restrict(kind: string, terms: readonly Term[]): () => void {
    const before = this.#restrictions.get(kind) ?? [];
    this.#restrictions.set(kind, [...before, ...terms]);
    return () => this.#restrictions.set(kind, before);
  }

  replay({ handler, ...event }: Trigger): void {
    this.hooks.scope.call(this.#handlersOf(event.kind)[handler], structuredClone(event));
  }

  /** `isStepping` lets a system date an event within the step just taken, as when it finds a threshold crossed. */
  schedule(kind: string, time: number, { entity, payload = null, backdated }: EventDetails, isStepping = false): void {
    if (!(backdated && time >= 0 && time <= this.now)) this.#checkTime(kind, time, isStepping);
    if (entity !== undefined) this.hooks.lifecycle.check.entity(entity);
    if (
      time <= this.now &&
      this.hooks.scope.time !== undefined &&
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

  get hasDue(): boolean {
    return this.clock.hasReached(this.nextLanding());
  }

  get isIdle(): boolean {
    return this.hooks.isIdle && !this.hasDue;
  }

  /**
   * Handles all due events, earliest first. Births and deaths are applied after each one, even when `eventResolution`
   * batches several.
   */
  async handleDue(shouldStop: () => boolean): Promise<void> {
    const { hooks } = this;
    const isDue = (event: QueuedEvent): boolean => this.clock.hasReached(this.#landing(event));
    const concerned = (): Entity[] => this.queue.leading(isDue).map(({ entity }) => entity);
    this.#instant = 0;
    for (;;) {
      while (!hooks.isIdle) {
        const waiting = hooks.advance();
        if (waiting) await waiting;
      }
      const event = this.#nextEvent();
      if (shouldStop() || !event || !isDue(event)) return;
      const handlers = this.#isAdmitted(event) ? this.#handlersOf(event.kind) : [];
      // The hooks of a division run within its handler, which cannot wait for the GPU.
      for (const { access } of event.kind === 'division' ? [...handlers, ...hooks.divisions.all] : handlers) {
        const pulling = access.open(concerned, event.entity);
        if (pulling) await pulling;
      }
      this.queue.dropFirst();
      this.handled++;
      this.#current = event;
      try {
        for (this.#place = 0; this.#place < handlers.length; this.#place++)
          hooks.scope.call(handlers[this.#place], event);
      } finally {
        this.#current = undefined;
      }
    }
  }

  #isAdmitted({ kind, entity }: QueuedEvent): boolean {
    const terms = this.#restrictions.get(kind);
    return !terms || entity === 0 || this.entities.matches(entity, terms);
  }

  #checkTime(kind: string, time: number, isStepping: boolean): void {
    const { clock } = this;
    const step = isStepping && clock.steps > 0 ? clock.length + clock.grid.slack(clock.time) : 0;
    const earliest = this.hooks.scope.time ?? Math.max(clock.time - step, 0);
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
    if (entity !== undefined) this.hooks.lifecycle.check.entity(entity);
    const found = this.queue.matching(kind, entity === undefined ? -1 : this.entities.storage.ids.array[entity]);
    return where ? found.filter((event) => where(publicCopy(event))) : found;
  }

  #handlersOf(kind: string): readonly Handler<SimulationEvent>[] {
    const handlers = this.#handlers.get(kind)?.all;
    if (handlers?.length) return handlers;
    const remedy = providerOf(kind);
    if (remedy) throw new InputError(`Nothing handles the event "${kind}". Add ${remedy}, or a handler with sim.on.`);
    // Kinds with a space in them are plugins' own.
    const known = [...this.#handlers.keys()].filter((name) => !name.includes(' '));
    throw unknownName('kind of event (each needs a handler, given by sim.on)', kind, known);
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
