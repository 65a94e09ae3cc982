import { Scratch } from './heap.ts';
import type { Storage } from './storage.ts';

/** What a selection needs to know of a component: when its holders last changed. */
export interface Counted {
  readonly changes: number;
}

/**
 * The result of a bitECS query in the forms that loops want. Members are in slot order,
 * which unlike the query's own order does not depend on history.
 */
export class Selection {
  /** Rises when the members change. */
  version = 0;
  /** Members lie in [start, end), and both are multiples of 4. */
  start = 0;
  end = 0;
  members: Int32Array = new Int32Array(0);
  readonly #flags: Scratch<Int32Array>;
  #seen = -1;

  constructor(
    readonly key: string,
    private readonly storage: Storage,
    private readonly watched: readonly Counted[],
    private readonly query: () => ArrayLike<number>,
  ) {
    this.#flags = new Scratch<Int32Array>(storage.heap, Int32Array);
    // Asking once makes bitECS keep the query from now on, so the first step does not pay for it.
    query();
  }

  /** By slot: all bits set for a member, else 0. */
  get flags(): Int32Array {
    return this.#flags.array;
  }

  /** A number that moves whenever the members may have. */
  get changes(): number {
    let changes = 0;
    for (const watched of this.watched) changes += watched.changes;
    return changes;
  }

  refresh(): this {
    const changes = this.changes;
    if (changes === this.#seen) return this;
    this.#seen = changes;
    const found = this.query();
    const slots = this.storage.end;
    const flags = this.#flags.reserve(slots + 4).fill(0, 0, slots + 4);
    for (let k = 0; k < found.length; k++) flags[found[k]] = -1;
    const members = new Int32Array(found.length);
    for (let slot = 0, k = 0; slot < slots; slot++) if (flags[slot]) members[k++] = slot;
    this.members = members;
    this.start = members.length > 0 ? members[0] & ~3 : 0;
    this.end = members.length > 0 ? (members[members.length - 1] + 4) & ~3 : 0;
    this.version++;
    return this;
  }
}
