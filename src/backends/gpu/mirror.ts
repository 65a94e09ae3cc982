import { InputError, StaleColumnError } from '../../core/errors.ts';
import type { Numbers } from '../../core/heap.ts';
import type { Column, Mirror, Storage } from '../../core/storage.ts';
import type { Arena, Strip } from './arena.ts';
import type { Faults } from './faults.ts';
import type { Queue } from './queue.ts';
import { type Rows, Transfers } from './transfers.ts';

/** Beyond this share of changed slots, a column is sent whole. */
const SPARSE_SHARE = 1 / 3;

interface Copy {
  /** The host's values when they were last exchanged. Comparing with them finds what plain code has written. */
  shadow: Int32Array;
  /** A kernel has written since, so only the device has the values. */
  isStale: boolean;
  /** The host may have written anywhere. */
  isTouched: boolean;
  /** Slots that the host has set. */
  readonly written: Set<number>;
}

function wordsOf({ array }: Strip): Int32Array {
  const { buffer, byteOffset, length } = array as Numbers;
  return new Int32Array(buffer, byteOffset, length);
}

/** Keeps track of which side has each column's values, and moves no more than is needed. */
export class DeviceMirror implements Mirror {
  readonly #copies = new Map<Strip, Copy>();
  /** Slots whose every field is current on the host, stale columns included. */
  readonly #held = new Set<number>();
  readonly #transfers: Transfers;
  #hasChanges = false;

  constructor(
    private readonly storage: Storage,
    private readonly queue: Queue,
    private readonly arena: Arena,
    private readonly faults: Faults,
  ) {
    this.#transfers = new Transfers(queue, arena, faults);
  }

  /** Sends the host's changes, and any of these strips that the device lacks. */
  ready(strips: Iterable<Strip> = []): void {
    for (const strip of strips) {
      if (!strip.array || this.#copies.has(strip)) continue;
      this.#copies.set(strip, { shadow: new Int32Array(0), isStale: false, isTouched: true, written: new Set() });
      this.#hasChanges = true;
    }
    this.arena.fit(this.storage.end + 4);
    if (!this.#hasChanges) return;
    this.#hasChanges = false;
    const rows = [...this.#copies].map(([strip, copy]): Rows => ({ strip, slots: this.#changes(strip, copy) }));
    this.#transfers.send(rows, wordsOf);
  }

  /** A kernel has written to these columns. */
  outdate(columns: readonly Column[]): void {
    for (const column of columns) {
      const copy = this.#copies.get(column);
      if (copy) copy.isStale = true;
      column.version++;
    }
    if (columns.length > 0) this.#held.clear();
  }

  pull(columns: readonly Column[], slots?: readonly number[]): Promise<void> | undefined {
    const stale = columns.filter((column) => this.#copies.get(column)?.isStale);
    const missing = slots && [...new Set(slots)].filter((slot) => !this.#held.has(slot));
    if (stale.length === 0 || missing?.length === 0) return undefined;
    this.ready();
    return missing ? this.#pullRows(stale, missing) : this.#pullWhole(stale);
  }

  holds(slot: number): boolean {
    return this.#held.has(slot) || !this.storage.all.some((column) => this.#copies.get(column)?.isStale);
  }

  check(column: Column, slot = -1): void {
    const copy = this.#copies.get(column);
    if (!copy?.isStale || this.#held.has(slot) || copy.written.has(slot)) return;
    throw new StaleColumnError(
      `The current values of "${column.field.name}" are on the GPU. Name the field or its component in the "uses" of ` +
        `this system or handler or, after dispatching a kernel, await sim.sync(['${column.field.name}']).`,
    );
  }

  touch(strip: Strip, slot?: number): void {
    const copy = this.#copies.get(strip);
    if (!copy || (slot === undefined && copy.isStale)) return;
    if (slot === undefined) copy.isTouched = true;
    else copy.written.add(slot);
    this.#hasChanges = true;
  }

  reset(slot: number): void {
    for (const column of this.storage.all) this.touch(column, slot);
    this.#held.add(slot);
  }

  /** The host's values replace the device's. */
  forget(): void {
    for (const copy of this.#copies.values())
      Object.assign(copy, { shadow: new Int32Array(0), isStale: false, isTouched: true });
    this.#hasChanges = true;
  }

  /** The slots that are still to be sent. A strip with many changes is sent here, whole. */
  #changes(strip: Strip, copy: Copy): number[] {
    if (!copy.isTouched && copy.written.size === 0) return [];
    const words = wordsOf(strip);
    const end = Math.min(words.length, this.storage.end + 4);
    const isNew = copy.shadow.length === 0;
    this.#lengthen(copy);
    const { shadow, written } = copy;
    const slots = [...written];
    const most = isNew ? -1 : SPARSE_SHARE * end;
    for (let slot = 0; copy.isTouched && slot < end && slots.length <= most; slot++) {
      if (words[slot] !== shadow[slot] && !written.has(slot)) slots.push(slot);
    }
    copy.isTouched = false;
    written.clear();
    if (slots.length <= most || copy.isStale) {
      for (const slot of slots) shadow[slot] = words[slot];
      return slots;
    }
    shadow.set(words.subarray(0, end));
    const { buffer, first } = this.arena.stretch(strip, end);
    // After a restore, the device may hold old values beyond the end.
    this.queue.write(buffer, first, isNew ? shadow : shadow.subarray(0, end));
    return [];
  }

  #lengthen(copy: Copy): void {
    if (copy.shadow.length >= this.arena.stride) return;
    const longer = new Int32Array(this.arena.stride);
    longer.set(copy.shadow);
    copy.shadow = longer;
  }

  async #pullRows(columns: readonly Column[], slots: readonly number[]): Promise<void> {
    await this.#transfers.fetch(
      columns.map((strip) => ({ strip, slots })),
      wordsOf,
    );
    for (const column of columns) {
      const [words, copy] = [wordsOf(column), this.#copies.get(column) as Copy];
      this.#lengthen(copy);
      for (const slot of slots) copy.shadow[slot] = words[slot];
    }
    for (const slot of slots) this.#held.add(slot);
  }

  async #pullWhole(columns: readonly Column[]): Promise<void> {
    const { end } = this.storage;
    const fetched = await this.faults.read(
      columns.map((column) => this.arena.stretch(column, end)),
      'state',
    );
    columns.forEach((column, k) => {
      const [words, copy] = [wordsOf(column), this.#copies.get(column) as Copy];
      this.#lengthen(copy);
      const { shadow } = copy;
      for (let slot = 0; slot < end; slot++) {
        if (words[slot] === shadow[slot]) continue;
        throw new InputError(
          `A system wrote to an old array of "${column.field.name}" while its values were on the GPU, so the write ` +
            'would be lost. Take sim.columns() afresh in each system, and after each sim.sync().',
        );
      }
      words.set(fetched[k]);
      shadow.set(fetched[k]);
      copy.isStale = false;
    });
  }
}
