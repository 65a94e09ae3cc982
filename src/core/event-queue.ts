import type { Entity } from './entities.ts';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export interface SimulationEvent<P = Json> {
  readonly kind: string;
  /** Its own exact time. With an event resolution, the clock may be a little past it. */
  readonly time: number;
  /** 0 for an event that belongs to no entity. */
  readonly entity: Entity;
  readonly payload: P;
}

export interface EventDetails {
  entity?: Entity;
  payload?: Json;
  /** Allows any time since the start, for an event that is found only after it happened. It is handled at once. */
  backdated?: boolean;
}

/** Picks among the pending events of one kind. */
export interface EventFilter<P = Json> {
  /** Whose events. Left out, it means those that belong to no entity. */
  entity?: Entity;
  where?(event: SimulationEvent<P>): boolean;
}

export interface QueuedEvent extends SimulationEvent {
  /** The entity's lasting id, to tell it from a later holder of its slot. */
  readonly id: number;
  /** Orders events of equal time: first scheduled, first handled. */
  readonly serial: number;
}

function precedes(a: QueuedEvent, b: QueuedEvent): boolean {
  return a.time < b.time || (a.time === b.time && a.serial < b.serial);
}

function byPrecedence(a: QueuedEvent, b: QueuedEvent): number {
  return a.time - b.time || a.serial - b.serial;
}

/** A binary heap of events. A cancelled one stays in it, marked, until it comes first or the heap is swept. */
export class EventQueue {
  #heap: QueuedEvent[] = [];
  readonly #cancelled = new Set<QueuedEvent>();
  /** Pending events by lasting id. It is built when first asked for, so that other models do not pay for it. */
  #byId: Map<number, Set<QueuedEvent>> | undefined;

  /** The pending events, in heap order. */
  get events(): QueuedEvent[] {
    this.#sweep();
    return this.#heap;
  }

  set events(events: QueuedEvent[]) {
    this.#heap = events;
    this.#cancelled.clear();
    this.#byId = undefined;
  }

  get first(): QueuedEvent | undefined {
    while (this.#cancelled.size > 0 && this.#cancelled.delete(this.#heap[0])) this.#pop();
    return this.#heap[0];
  }

  push(event: QueuedEvent): void {
    const heap = this.#heap;
    let index = heap.length;
    while (index > 0 && precedes(event, heap[(index - 1) >> 1])) {
      heap[index] = heap[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    heap[index] = event;
    this.#enter(event);
  }

  dropFirst(): void {
    const { first } = this;
    if (first) this.#forget(first);
    this.#pop();
  }

  cancel(event: QueuedEvent): void {
    this.#forget(event);
    this.#cancelled.add(event);
    if (2 * this.#cancelled.size > this.#heap.length) this.#sweep();
  }

  /** The pending events of one kind and lasting id, in the order in which they will be handled. */
  matching(kind: string, id: number): QueuedEvent[] {
    if (!this.#byId) {
      this.#byId = new Map();
      for (const event of this.events) this.#enter(event);
    }
    return [...(this.#byId.get(id) ?? [])].filter((event) => event.kind === kind).sort(byPrecedence);
  }

  /** The events at the front that pass a test on their time, in no particular order. */
  leading(isDue: (event: QueuedEvent) => boolean): QueuedEvent[] {
    const indices = [0];
    const found: QueuedEvent[] = [];
    for (const index of indices) {
      const event = this.#heap[index];
      if (!event || !isDue(event)) continue;
      if (!this.#cancelled.has(event)) found.push(event);
      indices.push(2 * index + 1, 2 * index + 2);
    }
    return found;
  }

  #pop(): void {
    const heap = this.#heap;
    const last = heap.pop();
    if (!last || heap.length === 0) return;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
  }

  /** A sorted array is a heap. */
  #sweep(): void {
    if (this.#cancelled.size === 0) return;
    this.#heap = this.#heap.filter((event) => !this.#cancelled.has(event)).sort(byPrecedence);
    this.#cancelled.clear();
  }

  #enter(event: QueuedEvent): void {
    this.#byId?.set(event.id, (this.#byId.get(event.id) ?? new Set<QueuedEvent>()).add(event));
  }

  #forget(event: QueuedEvent): void {
    const own = this.#byId?.get(event.id);
    if (own?.delete(event) && own.size === 0) this.#byId?.delete(event.id);
  }
}
