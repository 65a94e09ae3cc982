import type { Numbers } from '../../core/heap.ts';
import { limitError, type Queue, type Stretch } from './queue.ts';

/** Anything with a 32-bit value for each slot: a column, a selection's flags, or a kernel's working space. */
export interface Strip {
  /** The host's copy, if it has one. */
  readonly array?: Numbers;
}

const LEAST_STRIDE = 1024;
/** Pages grow by this many strips at a time. */
const STRIPS_AT_ONCE = 8;

/**
 * The device's copy of the columns. A shader may bind as few as 8 buffers, and often needs more columns than that,
 * so they lie side by side in pages, each as large as a binding may be.
 */
export class Arena {
  /** Slots in each strip. Shaders are written anew when it changes, since strips then move between pages. */
  stride = 0;
  pages: GPUBuffer[] = [];
  readonly #indices = new Map<Strip, number>();
  /** Strips that the pages have room for. */
  #room = 0;

  constructor(private readonly queue: Queue) {}

  has(strip: Strip): boolean {
    return this.#indices.has(strip);
  }

  /** Where a strip lies. A new one has no memory until the next `fit`. */
  place(strip: Strip): { page: number; first: number } {
    const index = this.#indices.get(strip) ?? this.#indices.size;
    this.#indices.set(strip, index);
    const perPage = Math.floor(this.queue.maxWords / this.stride);
    return { page: Math.floor(index / perPage), first: (index % perPage) * this.stride };
  }

  stretch(strip: Strip, words: number): Stretch {
    const { page, first } = this.place(strip);
    return { buffer: this.pages[page], first, words };
  }

  /** Makes room for every strip and for `slots` slots, keeping the values. */
  fit(slots: number): void {
    const { queue } = this;
    if (slots <= this.stride && this.#indices.size <= this.#room) return;
    if (slots > queue.maxWords)
      throw limitError(`A column of ${slots} slots`, 'maxStorageBufferBindingSize', 4 * queue.maxWords);
    const kept = [...this.#indices.keys()]
      .slice(0, this.#room)
      .map((strip) => [strip, this.stretch(strip, this.stride)] as const);
    for (const page of this.pages) queue.retire(page);
    if (slots > this.stride) this.stride = Math.min(Math.max(LEAST_STRIDE, Math.ceil(slots * 1.25)), queue.maxWords);
    const perPage = Math.floor(queue.maxWords / this.stride);
    const wanted = Math.ceil((this.#indices.size + 1) / STRIPS_AT_ONCE) * STRIPS_AT_ONCE;
    this.pages = Array.from({ length: Math.ceil(wanted / perPage) }, (_, page) =>
      queue.buffer(Math.min(perPage, wanted - page * perPage) * this.stride, 'A page of columns'),
    );
    this.#room = wanted;
    for (const [strip, old] of kept) {
      const { buffer, first } = this.stretch(strip, 0);
      queue.copy(old, buffer, first);
    }
  }
}
