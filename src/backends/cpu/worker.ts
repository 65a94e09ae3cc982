// The code that pool threads run. It travels as source text, so it needs no file and survives any bundler.
// For the same reason, each function here stands alone: no imports, no outer names, no inner functions.

/** Indices into the control block. Each busy counter has a cache line to itself. */
export const CONTROL = {
  generation: 0,
  sleepers: 1,
  tickets: 16,
  fromBack: 18,
  finished: 32,
  result: 33,
  failed: 34,
  job: 48,
  argument: 49,
  dataLength: 50,
  total: 51,
  chunkSize: 52,
  chunks: 53,
  heapPages: 54,
  size: 64,
} as const;

export interface WorkerSetup {
  memory: WebAssembly.Memory;
  control: Int32Array;
  /** Receives the message of the first error. */
  failure: Uint8Array;
  slots: typeof CONTROL;
  thread: number;
  /** How often to look for the next job before sleeping. */
  spins: number;
}

export type Library = Record<string, unknown>;
/** Works on items [from, to). A result of 0 or more reports a problem; the least one is kept. */
export type ChunkFunction<D> = (data: D, from: number, to: number, thread: number, library: never) => number;

/** A job is stored as two lengths, its WASM, and the source of an object of functions. */
export function loadJob(memory: WebAssembly.Memory, address: number): Library {
  const [wasmLength, sourceLength] = new Int32Array(memory.buffer, address, 2);
  const wasm = new Uint8Array(memory.buffer, address + 8, wasmLength).slice();
  const source = new TextDecoder().decode(
    new Uint8Array(memory.buffer, address + 8 + wasmLength, sourceLength).slice(),
  );
  const compiled =
    wasmLength > 0 ? new WebAssembly.Instance(new WebAssembly.Module(wasm), { env: { memory } }).exports : {};
  // A spread would become a call to a bundler's helper when built for ES2017.
  return Object.assign(Object.create(null), compiled, sourceLength > 0 ? new Function(`return ${source}`)() : {});
}

/** Turns JSON in the heap back into an object, with its typed arrays over the same memory. */
export function loadData(memory: WebAssembly.Memory, address: number, length: number): object {
  const data = JSON.parse(new TextDecoder().decode(new Uint8Array(memory.buffer, address, length).slice()));
  for (const name in data) {
    const { type, offset, count } = data[name];
    if (type) data[name] = new globalThis[type as 'Int32Array'](memory.buffer, offset, count);
  }
  return data;
}

/** Records a chunk's result and counts it as finished. */
export function finishChunk(control: Int32Array, slots: typeof CONTROL, result: number): void {
  for (let least = Atomics.load(control, slots.result); result >= 0 && (least < 0 || result < least); ) {
    const seen = Atomics.compareExchange(control, slots.result, least, result);
    least = seen === least ? result : seen;
  }
  if (Atomics.add(control, slots.finished, 1) + 1 === control[slots.chunks]) Atomics.notify(control, slots.finished);
}

export function serve(
  setup: WorkerSetup,
  load: typeof loadJob,
  decode: typeof loadData,
  finish: typeof finishChunk,
): void {
  const { memory, control, slots, thread } = setup;
  const jobs = new Map<number, Library>();
  let heapPages = 0;
  let decoded = -1;
  let data: object | number = 0;
  for (;;) {
    const generation = Atomics.load(control, slots.generation);
    // A ticket holds the job in place, so its description is read only after taking one.
    while (Atomics.load(control, slots.tickets) > 0 && Atomics.sub(control, slots.tickets, 1) > 0) {
      let result = -1;
      try {
        if (heapPages !== control[slots.heapPages]) heapPages = memory.grow(0);
        const address = control[slots.job] >>> 0;
        const job = jobs.get(address) ?? load(memory, address);
        jobs.set(address, job);
        if (control[slots.dataLength] === 0) data = control[slots.argument];
        else if (decoded !== control[slots.generation])
          data = decode(memory, control[slots.argument] >>> 0, control[slots.dataLength]);
        decoded = control[slots.generation];
        const from = (control[slots.chunks] - 1 - Atomics.add(control, slots.fromBack, 1)) * control[slots.chunkSize];
        const to = Math.min(from + control[slots.chunkSize], control[slots.total]);
        result = (job.run as ChunkFunction<unknown>)(data, from, to, thread, job as never);
      } catch (error) {
        const message = new TextEncoder().encode(String(error)).subarray(0, setup.failure.length);
        if (Atomics.compareExchange(control, slots.failed, 0, message.length) === 0) setup.failure.set(message);
      }
      finish(control, slots, result);
    }
    // The next job usually follows within microseconds, sooner than a sleeping thread could wake.
    let { spins } = setup;
    while (
      spins-- > 0 &&
      Atomics.load(control, slots.generation) === generation &&
      Atomics.load(control, slots.tickets) <= 0
    );
    if (spins >= 0) continue;
    Atomics.add(control, slots.sleepers, 1);
    if (Atomics.load(control, slots.tickets) <= 0) Atomics.wait(control, slots.generation, generation, 1000);
    Atomics.sub(control, slots.sleepers, 1);
  }
}
