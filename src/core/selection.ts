import { Scratch } from './heap.ts';
import type { Storage } from './storage.ts';

/** What a selection needs to know of a component: when its holders last changed. */
export interface Counted {
  readonly changes: number;
}

/** The slots whose components have changed, in order. Only the latest are kept. */
export interface Journal {
  /** The number of changes ever made. */
  readonly serial: number;
  readonly slots: readonly number[];
}

/**
 * The entities that match some terms, in the forms that loops want. Members are in slot order, which does not depend
 * on history. A refresh tests only the slots that have changed since the last.
 */
export class Selection {
  /** Rises when the members change, or a member's slot passes to another entity. */
  version = 0;
  count = 0;
  /** Members lie in [start, end), and both are multiples of 4. */
  start = 0;
  end = 0;
  #members: Int32Array | undefined;
  readonly #flags: Scratch<Int32Array>;
  /** The journal's serial at the last refresh, and `changes` then. */
  #serial = -1;
  #seen = -1;

  constructor(
    readonly key: string,
    private readonly storage: Storage,
    private readonly watched: readonly Counted[],
    private readonly journal: Journal,
    /** Gives the test of a slot, which holds until the model next changes. */
    private readonly matcher: () => (slot: number) => boolean,
  ) {
    this.#flags = new Scratch<Int32Array>(storage.heap, Int32Array);
  }

  /** By slot: all bits set for a member, else 0. */
  get flags(): Int32Array {
    return this.#flags.array;
  }

  /** As of the last refresh. The array is replaced on a change, never altered. */
  get members(): Int32Array {
    if (this.#members) return this.#members;
    const { flags, end } = this;
    const members = new Int32Array(this.count + 1);
    for (let slot = this.start, k = 0; slot < end; slot++) {
      members[k] = slot;
      k -= flags[slot];
    }
    this.#members = members.subarray(0, this.count);
    return this.#members;
  }

  /** A number that moves whenever the members may have. */
  get changes(): number {
    if (this.#serial === this.journal.serial) return this.#seen;
    let changes = 0;
    for (let k = 0; k < this.watched.length; k++) changes += this.watched[k].changes;
    return changes;
  }

  refresh(): this {
    if (this.#serial !== this.journal.serial) this.#catchUp();
    return this;
  }

  #catchUp(): void {
    const { changes } = this;
    const { serial, slots } = this.journal;
    const unseen = serial - this.#serial;
    const isKnown = this.#serial >= 0 && unseen <= slots.length && this.storage.end + 4 <= this.flags.length;
    this.#serial = serial;
    if (changes === this.#seen) return;
    this.#seen = changes;
    if (isKnown) this.#retest(slots, slots.length - unseen);
    else this.#testAll();
    const { flags } = this;
    let [start, end] = [this.start, this.end];
    while (start < end && !flags[start]) start++;
    while (end > start && !flags[end - 1]) end--;
    this.start = end > start ? start & ~3 : 0;
    this.end = end > start ? (end + 3) & ~3 : 0;
    this.#members = undefined;
    this.version++;
  }

  #retest(slots: readonly number[], first: number): void {
    const [{ flags }, matches] = [this, this.matcher()];
    for (let k = first, slot = -1; k < slots.length; k++) {
      if (slots[k] === slot) continue;
      slot = slots[k];
      const flag = matches(slot) ? -1 : 0;
      this.count += flags[slot] - flag;
      flags[slot] = flag;
      if (flag && slot < this.start) this.start = slot;
      if (flag && slot >= this.end) this.end = slot + 1;
    }
  }

  #testAll(): void {
    const { capacity, end } = this.storage;
    const [flags, matches] = [this.#flags.reserve(capacity + 4), this.matcher()];
    flags.fill(0, 0, Math.max(this.end, end + 4));
    [this.count, this.start, this.end] = [0, 0, end];
    for (let slot = 1; slot < end; slot++) {
      if (!matches(slot)) continue;
      flags[slot] = -1;
      this.count++;
    }
  }
}
