import { Access } from './access.ts';
import type { HandlerOptions } from './api.ts';
import type { Entities, Entity } from './entities.ts';
import { checkKeys, InputError } from './errors.ts';
import type { Lifecycle } from './lifecycle.ts';
import { inTurn, type Origin } from './stages.ts';

export interface Handler<E> {
  readonly call: (event: E) => unknown;
  readonly access: Access;
  readonly origin: Origin;
}

export function makeHandler<E>(
  entities: Entities,
  call: (event: E) => unknown,
  options: HandlerOptions,
  origin: Origin,
): Handler<E> {
  if (typeof call !== 'function') throw new InputError('A handler must be a function, as in ({ entity }) => { ... }.');
  checkKeys('option of a handler', options, ['uses']);
  return { call, access: new Access(entities, options.uses), origin };
}

/** Handlers in the order in which they are called. The array is replaced on a change, so a loop over it is safe. */
export class HandlerList<H extends { readonly origin: Origin }> {
  all: readonly H[] = [];
  #added: H[] = [];

  /** Adds a handler, and gives a function that removes it. */
  add(handler: H): () => void {
    this.#set([...this.#added, handler]);
    return () => this.#set(this.#added.filter((other) => other !== handler));
  }

  #set(handlers: H[]): void {
    this.#added = handlers;
    this.all = inTurn(handlers);
  }
}

/**
 * Calls handlers and hooks. Each sees the effects of its own calls at once, as it would between runs. The entities that
 * it destroys stay until the event's other handlers have seen them, so they are only hidden from it.
 */
export class HandlerScope {
  /** The time of the event that is being handled, if any. */
  time: number | undefined;
  #requestsBefore = 0;
  #destroyed: Set<Entity> | undefined;

  constructor(private readonly lifecycle: Lifecycle) {}

  call<E extends { time: number }>({ call, access }: Handler<E>, event: E): void {
    const [time, requestsBefore, destroyed] = [this.time, this.#requestsBefore, this.#destroyed];
    this.time = event.time;
    this.#requestsBefore = this.lifecycle.requests;
    this.#destroyed = undefined;
    try {
      if (call(event) instanceof Promise)
        throw new InputError('An event handler cannot be async. Do the waiting in a system.');
    } finally {
      this.time = time;
      this.#requestsBefore = requestsBefore;
      this.#destroyed = destroyed;
    }
    access.close();
  }

  /** Applies the running handler's own spawns, adds and removes, so that its next query sees them. */
  update(): void {
    if (this.time !== undefined && this.lifecycle.requests !== this.#requestsBefore) this.lifecycle.applyChanges();
  }

  noteDestroyed(entity: Entity): void {
    if (this.time === undefined) return;
    this.#destroyed ??= new Set();
    this.#destroyed.add(entity);
  }

  get hidesAny(): boolean {
    return this.#destroyed !== undefined;
  }

  /** Whether the running handler has destroyed this entity or, if it is a link, one of its ends. */
  hides(entity: Entity): boolean {
    const destroyed = this.#destroyed;
    if (!destroyed) return false;
    return destroyed.has(entity) || this.lifecycle.links.ends.some(({ array }) => destroyed.has(array[entity]));
  }
}
