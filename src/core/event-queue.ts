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

export interface QueuedEvent extends SimulationEvent {
  /** The entity's lasting id, to tell it from a later holder of its slot. */
  readonly id: number;
  /** Orders events of equal time: first scheduled, first handled. */
  readonly serial: number;
}

function precedes(a: QueuedEvent, b: QueuedEvent): boolean {
  return a.time < b.time || (a.time === b.time && a.serial < b.serial);
}

/** A binary heap of events. */
export class EventQueue {
  /** In heap order. */
  events: QueuedEvent[] = [];

  get first(): QueuedEvent | undefined {
    return this.events[0];
  }

  push(event: QueuedEvent): void {
    const { events } = this;
    let index = events.length;
    while (index > 0 && precedes(event, events[(index - 1) >> 1])) {
      events[index] = events[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    events[index] = event;
  }

  dropFirst(): void {
    const { events } = this;
    const last = events.pop();
    if (!last || events.length === 0) return;
    let index = 0;
    for (let child = 1; child < events.length; child = 2 * index + 1) {
      if (child + 1 < events.length && precedes(events[child + 1], events[child])) child++;
      if (!precedes(events[child], last)) break;
      events[index] = events[child];
      index = child;
    }
    events[index] = last;
  }

  /** The events at the front that pass a test on their time, in no particular order. */
  leading(isDue: (event: QueuedEvent) => boolean): QueuedEvent[] {
    const indices = [0];
    const found: QueuedEvent[] = [];
    for (const index of indices) {
      if (index >= this.events.length || !isDue(this.events[index])) continue;
      found.push(this.events[index]);
      indices.push(2 * index + 1, 2 * index + 2);
    }
    return found;
  }
}
