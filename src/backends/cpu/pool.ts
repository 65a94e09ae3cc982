import { SimulationError } from '../../core/errors.ts';
import { type Heap, Scratch } from '../../core/heap.ts';
import type { Helper } from '../../kernel/kernel.ts';
import { canSleep, startThread, type Thread } from './platform.ts';
import {
  type ChunkFunction,
  CONTROL,
  finishChunk,
  type Library,
  loadData,
  loadJob,
  serve,
  type WorkerSetup,
} from './worker.ts';

/** In milliseconds: a shorter loop is done sooner by one thread. Object data must be encoded first, so they need more. */
const LEAST_SHARED = { address: 0.03, object: 0.2 };
/** A loop of this many chunks is shared before its cost is known. */
const MANY_CHUNKS = 8;
/** The threads are started once loops that could have been shared have taken this many milliseconds. */
const WORK_BEFORE_START = 5;
/**
 * On a busy machine the caller waits for threads that have lost their core. Once sharing has cost `loss` milliseconds
 * more than it has lately saved, loops under `short` go unshared for `rest`.
 */
const BACK_OFF = { loss: 10, short: 2, rest: 150 };
const SPINS_BEFORE_SLEEP = 100_000;
/** A forced pool hands over this many of a job's first calls, and then one call in this many. */
const FORCED_CALLS = 13;
const START_TIMEOUT = 60_000;

/** V8 reuses the optimised code of a module with the same bytes while one is alive. So a sweep's later runs start warm. */
const recentModules: WebAssembly.Module[] = [];
const MODULES_KEPT = 256;

/** Code that every thread can load. `D` is an address for WASM, or a flat object of numbers and heap arrays. */
export interface Job<D extends number | object> {
  readonly address: number;
  readonly library: Library;
  readonly run: ChunkFunction<D>;
  calls: number;
  /** Milliseconds for each item on the caller's thread, or 0 before the first measurement. */
  cost: number;
}

function runAlone<D extends number | object>(job: Job<D>, data: D, total: number, chunkSize: number): number {
  let least = -1;
  for (let from = 0; from < total; from += chunkSize) {
    const result = job.run(data, from, Math.min(from + chunkSize, total), 0, job.library as never);
    if (result >= 0 && (least < 0 || result < least)) least = result;
  }
  return least;
}

/** A pause of the thread can only lengthen a measurement, so the estimate falls at once and rises slowly. */
function noteCost(job: { cost: number }, start: number, items: number): void {
  const cost = Math.max(performance.now() - start, 1e-4) / items;
  job.cost = Math.min(cost, 1.25 * job.cost || cost);
}

/**
 * Threads that share out a loop in chunks of a fixed size. What a chunk computes does not depend
 * on which thread takes it, so results are the same for any number of threads.
 */
export class Pool {
  /** For tests: pools made while this is set hand even the smallest loops to other threads, and wait for them. */
  static isForced = false;
  /** Chunks done by threads other than the caller's. */
  sharedChunks = 0;
  readonly #control: Int32Array;
  readonly #failure: Uint8Array;
  readonly #data: Scratch<Int32Array>;
  readonly #canSleep = canSleep();
  readonly #isForced = Pool.isForced;
  #unsharedWork = 0;
  /** The milliseconds that sharing has lately saved, and those of work for which it rests. */
  #saved = BACK_OFF.loss;
  #rest = 0;
  #workers: Thread[] | undefined;
  #startError: string | undefined;

  constructor(
    private readonly heap: Heap,
    readonly threads: number,
  ) {
    this.#control = heap.allocate(Int32Array, CONTROL.size);
    this.#failure = heap.allocate(Uint8Array, 512);
    this.#data = new Scratch<Int32Array>(heap, Int32Array);
  }

  /** One of the exports or `functions` is called `run`. Functions follow the rules at the top of worker.ts. */
  job<D extends number | object>(
    wasm: Uint8Array<ArrayBuffer> | undefined,
    functions: Record<string, Helper> = {},
  ): Job<D> {
    const entries = Object.entries(functions).map(([name, helper]) => `${name}: ${helper}`);
    const source = new TextEncoder().encode(entries.length > 0 ? `{ ${entries.join(', ')} }` : '');
    const wasmLength = wasm?.length ?? 0;
    const block = this.heap.allocate(Uint8Array, 8 + wasmLength + source.length);
    const lengths = new Int32Array(block.buffer, block.byteOffset, 2);
    lengths[0] = wasmLength;
    block.set(wasm ?? [], 8);
    block.set(source, 8 + wasmLength);
    if (wasm && recentModules.push(new WebAssembly.Module(wasm)) > MODULES_KEPT) recentModules.shift();
    // This thread calls the functions themselves, not copies made from their source.
    const library = { ...loadJob(this.heap.memory, block.byteOffset), ...functions };
    lengths[1] = source.length;
    return { address: block.byteOffset, library, run: library.run as ChunkFunction<D>, calls: 0, cost: 0 };
  }

  /**
   * Runs items [0, total), and gives the least result that is not negative, or else -1. `grain` is the least chunk
   * size that gives the same results as `chunkSize`. Timing decides who does the work, and never what it gives.
   */
  run<D extends number | object>(job: Job<D>, data: D, total: number, chunkSize: number, grain = chunkSize): number {
    if (this.threads === 1 || total === 0) return runAlone(job, data, total, chunkSize);
    if (this.#isForced) {
      if (++job.calls > FORCED_CALLS && job.calls % FORCED_CALLS > 0) return runAlone(job, data, total, chunkSize);
      return this.#share(job, data, total, Math.min(chunkSize, grain * Math.ceil(total / grain / (2 * this.threads))));
    }
    if (total <= chunkSize) return runAlone(job, data, total, chunkSize);
    const work = job.cost * total;
    const least = this.#rest > 0 ? BACK_OFF.short : LEAST_SHARED[typeof data === 'number' ? 'address' : 'object'];
    const isWorthIt = work > least;
    this.#rest -= work;
    if (isWorthIt) this.#unsharedWork += work;
    if (isWorthIt ? this.#workers || this.#unsharedWork > WORK_BEFORE_START : !work && total > MANY_CHUNKS * chunkSize)
      return this.#share(job, data, total, chunkSize);
    const start = performance.now();
    const result = runAlone(job, data, total, chunkSize);
    noteCost(job, start, total);
    return result;
  }

  /** Starts the other threads, if that has not been done. They join in when they are ready. */
  start(): void {
    this.#workers ??= this.#startThreads();
  }

  dispose(): void {
    for (const worker of this.#workers ?? []) worker.terminate();
    this.#workers = [];
  }

  #startThreads(): Thread[] {
    const main = `(setup) => (${serve})(setup, ${loadJob}, ${loadData}, ${finishChunk})`;
    return Array.from({ length: this.threads - 1 }, (_, index) => {
      const setup: WorkerSetup = {
        memory: this.heap.memory,
        control: this.#control,
        failure: this.#failure,
        slots: CONTROL,
        thread: index + 1,
        spins: this.#isForced ? 0 : SPINS_BEFORE_SLEEP,
      };
      return startThread(main, setup, (reason) => {
        this.#startError = reason;
      });
    });
  }

  #publish(data: number | object): void {
    const control = this.#control;
    if (typeof data === 'number') {
      control[CONTROL.argument] = data;
      control[CONTROL.dataLength] = 0;
      return;
    }
    const describe = (_: string, value: unknown): unknown =>
      ArrayBuffer.isView(value)
        ? { type: value.constructor.name, offset: value.byteOffset, count: (value as Int32Array).length }
        : value;
    const text = new TextEncoder().encode(JSON.stringify(data, describe));
    const block = this.#data.reserve(Math.ceil(text.length / 4));
    new Uint8Array(block.buffer, block.byteOffset, text.length).set(text);
    control[CONTROL.argument] = block.byteOffset;
    control[CONTROL.dataLength] = text.length;
  }

  #share<D extends number | object>(job: Job<D>, data: D, total: number, chunkSize: number): number {
    this.start();
    if (this.#startError)
      throw new SimulationError(`A thread could not start (${this.#startError}). Set threads to 1.`);
    const control = this.#control;
    const chunks = Math.ceil(total / chunkSize);
    this.#publish(data);
    control[CONTROL.job] = job.address;
    control[CONTROL.total] = total;
    control[CONTROL.chunkSize] = chunkSize;
    control[CONTROL.chunks] = chunks;
    control[CONTROL.heapPages] = this.heap.pages;
    control[CONTROL.fromBack] = control[CONTROL.finished] = 0;
    control[CONTROL.result] = -1;
    Atomics.add(control, CONTROL.generation, 1);
    Atomics.store(control, CONTROL.tickets, chunks);
    if (Atomics.load(control, CONTROL.sleepers) > 0) Atomics.notify(control, CONTROL.generation);

    if (this.#isForced) this.#awaitFirstChunk();
    // This thread works from the front and the others from the back, so each tends to keep its data in cache.
    const start = performance.now();
    let done = 0;
    while (Atomics.sub(control, CONTROL.tickets, 1) > 0) {
      const from = done;
      done = Math.min(from + chunkSize, total);
      finishChunk(control, CONTROL, job.run(data, from, done, 0, job.library as never));
    }
    if (done > 0) noteCost(job, start, done);
    for (let spins = this.#isForced ? 0 : SPINS_BEFORE_SLEEP, finished = 0; finished < chunks; spins--) {
      finished = Atomics.load(control, CONTROL.finished);
      if (finished < chunks && spins <= 0 && this.#canSleep) Atomics.wait(control, CONTROL.finished, finished, 100);
    }
    this.sharedChunks += control[CONTROL.fromBack];
    this.#noteSaving(job.cost * total - (performance.now() - start));
    const failureLength = Atomics.exchange(control, CONTROL.failed, 0);
    if (failureLength > 0)
      throw new SimulationError(`A thread failed: ${new TextDecoder().decode(this.#failure.slice(0, failureLength))}`);
    return control[CONTROL.result];
  }

  #noteSaving(milliseconds: number): void {
    this.#saved = Math.min(this.#saved + milliseconds, 3 * BACK_OFF.loss);
    if (this.#saved > 0) return;
    this.#saved = BACK_OFF.loss;
    this.#rest = BACK_OFF.rest;
  }

  #awaitFirstChunk(): void {
    const deadline = performance.now() + START_TIMEOUT;
    while (Atomics.wait(this.#control, CONTROL.finished, 0, 1) === 'timed-out') {
      if (performance.now() > deadline) throw new SimulationError('No other thread has taken any work.');
    }
  }
}
