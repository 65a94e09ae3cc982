import { addressSpace } from '../backends/cpu/platform.ts';
import { SimulationError } from './errors.ts';

const PAGE_BYTES = 65536;
const FIRST_PAGES = 8;
const [LEAST_MAXIMUM, MAX_PAGES] = [1024, 65536];
/** Under a limit on addresses, a simulation takes one part in this many, and leaves the rest to Node and its threads. */
const SHARE_OF_ADDRESSES = 6;
/** A cache line, so that two threads never share one across blocks. */
const ALIGNMENT = 64;

/** Memory is never given back, but is not resident until it is written. So a large array moves seldom, and leaves little behind. */
const LARGE_BYTES = 2 ** 25;

export type Precision = 'f64' | 'f32';
export type Numbers = Float64Array | Float32Array | Int32Array;

export interface ArrayType<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

export function realArray(precision: Precision): ArrayType<Float64Array | Float32Array> {
  return precision === 'f64' ? Float64Array : Float32Array;
}

function aligned(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

/** Zeroes a block. A page that was never written is only read, which keeps it out of resident memory. */
function clear(words: Int32Array): void {
  for (let k = 0; k < words.length; k++) if (words[k] !== 0) words.fill(0, k, k + 1024);
}

/** Shared memory cannot move, so its greatest size is reserved at once. Where 4 GiB is refused, less is asked for. */
function reserve(): { memory: WebAssembly.Memory; maximum: number } {
  const share = Math.floor(addressSpace() / SHARE_OF_ADDRESSES / PAGE_BYTES);
  for (let maximum = Math.min(MAX_PAGES, share); maximum >= LEAST_MAXIMUM; maximum >>= 1) {
    try {
      // Short of addresses, V8 quietly reserves only the first size. Pages that are never written cost nothing.
      const initial = share === Infinity ? FIRST_PAGES : maximum;
      return { memory: new WebAssembly.Memory({ initial, maximum, shared: true }), maximum };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw new SimulationError(
    'No memory could be reserved for the simulation. Under a limit such as ulimit -v, raise the limit, or set ' +
      'NODE_OPTIONS=--disable-wasm-trap-handler. In a browser, close other tabs.',
  );
}

/**
 * One simulation's memory, shared by its threads and addressed by WASM.
 * A typed array's `byteOffset` is its address. Shared memory grows in place, so arrays outlive growth.
 */
export class Heap {
  readonly #reserved = reserve();
  readonly memory = this.#reserved.memory;
  pages = this.memory.buffer.byteLength / PAGE_BYTES;
  /** Freed blocks in address order. */
  readonly #gaps: { start: number; end: number }[] = [];
  /** Each growth makes a new object for the same memory. */
  readonly #buffers = new WeakSet<ArrayBufferLike>();
  #top = ALIGNMENT;

  get unusedBytes(): number {
    return this.#reserved.maximum * PAGE_BYTES - this.#top;
  }

  /** A zeroed array. */
  allocate<T extends Numbers | Uint8Array>(type: ArrayType<T>, length: number): T {
    const bytes = aligned(length * type.BYTES_PER_ELEMENT);
    const index = this.#gaps.findIndex((gap) => gap.end - gap.start >= bytes);
    // Fresh pages are zero already, and stay out of resident memory until they are written.
    if (index < 0) {
      const start = this.#extend(bytes);
      return this.#view(type, start, length);
    }
    const gap = this.#gaps[index];
    const array = this.#view(type, gap.start, length);
    gap.start += bytes;
    if (gap.start === gap.end) this.#gaps.splice(index, 1);
    clear(new Int32Array(array.buffer, array.byteOffset, bytes / 4));
    return array;
  }

  holds(array: ArrayBufferView): boolean {
    return this.#buffers.has(array.buffer);
  }

  free(array: Numbers | Uint8Array): void {
    const gap = { start: array.byteOffset, end: array.byteOffset + aligned(array.byteLength) };
    let index = this.#gaps.findIndex((other) => other.start > gap.start);
    if (index < 0) index = this.#gaps.length;
    if (this.#gaps[index]?.start === gap.end) gap.end = this.#gaps.splice(index, 1)[0].end;
    if (this.#gaps[index - 1]?.end === gap.start) this.#gaps[index - 1].end = gap.end;
    else this.#gaps.splice(index, 0, gap);
  }

  #view<T>(type: ArrayType<T>, start: number, length: number): T {
    const { buffer } = this.memory;
    this.#buffers.add(buffer);
    return new type(buffer, start, length);
  }

  #extend(bytes: number): number {
    const start = this.#top;
    const pages = Math.ceil((start + bytes) / PAGE_BYTES);
    const { maximum } = this.#reserved;
    if (pages > maximum) {
      const limit =
        maximum === MAX_PAGES
          ? '4 GiB that WebAssembly can address'
          : `${maximum >> 4} MiB that this browser, or ulimit -v, leaves it`;
      throw new SimulationError(
        `The simulation needs more than the ${limit}. ` +
          'Use fewer entities, a shorter interaction range, or precision f32.',
      );
    }
    if (pages > this.pages) {
      const wanted = Math.min(maximum, Math.max(pages, Math.ceil(this.pages * 1.25)));
      this.memory.grow(wanted - this.pages);
      this.pages = wanted;
    }
    this.#top += bytes;
    return start;
  }
}

/** Working memory that grows on demand and does not keep its contents when it does. */
export class Scratch<T extends Numbers> {
  array: T;
  readonly #heap: Heap;
  readonly #type: ArrayType<T>;

  constructor(heap: Heap, type: ArrayType<T>) {
    this.#heap = heap;
    this.#type = type;
    this.array = heap.allocate(type, 0);
  }

  reserve(length: number): T {
    if (length > this.array.length) {
      this.#heap.free(this.array);
      const bytes = length * this.#type.BYTES_PER_ELEMENT;
      const isRegrown = this.array.length > 0 && bytes > LARGE_BYTES;
      const growth = isRegrown ? Math.max(Math.min(this.#heap.unusedBytes / 4 / bytes, 4), 1.5) : 1.5;
      this.array = this.#heap.allocate(this.#type, Math.ceil(length * growth) + 16);
    }
    return this.array;
  }
}
