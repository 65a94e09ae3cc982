import { realArray } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import type { Inputs, Kernel } from '../../kernel/kernel.ts';
import type { Host } from '../backend.ts';
import type { Job, Pool } from '../cpu/pool.ts';
import { type InputReader, inputReader } from '../step-inputs.ts';
import type { CompiledLoop, FixedArray } from './emitter.ts';
import { type Lanes, lanesFor } from './lanes.ts';

/** The addresses and counts that loops ask for by name, and their places in `Linker.words`. */
export const WORD = {
  start: 0,
  flags: 1,
  partials: 2,
  count: 3,
  order: 4,
  spans: 5,
  entries: 6,
  links: 7,
  records: 8,
  sums: 9,
  kept: 10,
  keptBytes: 11,
  keptEntries: 12,
  keptSpans: 13,
  pairs: 14,
  hits: 15,
  bounds: 16,
  buffers: 17,
  block: 18,
  window: 19,
  targets: 20,
} as const;

/** The last three are those of `Pool.run`. */
export type Launch = (inputs: Inputs, total: number, chunkSize: number, grain?: number) => number;

/** Turns compiled loops into functions that run on the pool. */
export class Linker {
  readonly lanes: Lanes;
  /** Set these before a launch. */
  readonly words = new Int32Array(Object.keys(WORD).length);
  readonly #tables = new WeakMap<readonly number[], number>();

  constructor(
    readonly host: Host,
    private readonly pool: Pool,
  ) {
    this.lanes = lanesFor(host.entities.storage.precision);
  }

  /** Points the next launches at a selection, and gives the number of slots that they cover. */
  aim({ start, end, flags }: Selection): number {
    this.words[WORD.start] = start;
    this.words[WORD.flags] = flags.byteOffset;
    return end - start;
  }

  /** Gives a compiled loop its argument block. */
  link(kernel: Kernel, { encode, arrays, layout }: CompiledLoop, more?: ReadonlyMap<string, InputReader>): Launch {
    const { storage } = this.host.entities;
    const lanes = this.lanes.count;
    const ints = storage.heap.allocate(Int32Array, 4 * layout.length);
    const reals = new (realArray(storage.precision))(ints.buffer, ints.byteOffset, lanes * layout.length);
    const write = (cell: number, value: number, isInt: boolean): void => {
      if (isInt) for (let lane = 0; lane < 4; lane++) ints[4 * cell + lane] = value;
      else for (let lane = 0; lane < lanes; lane++) reals[lanes * cell + lane] = value;
    };
    const words: { cell: number; word: number }[] = [];
    const readers: { cell: number; isInt: boolean; read: InputReader }[] = [];
    for (const [cell, argument] of layout.entries()) {
      if (argument.kind === 'constant') {
        write(cell, argument.value, argument.isInt);
        continue;
      }
      const { name } = argument;
      if (argument.kind === 'word') words.push({ cell, word: WORD[name as 'start'] });
      else readers.push({ cell, isInt: argument.isInt, read: more?.get(name) ?? inputReader(this.host, kernel, name) });
    }
    const address = ints.byteOffset | 0;
    const watched = arrays.flatMap(({ kind, name }) =>
      kind === 'word' ? [{ word: WORD[name as 'start'], seen: 0 }] : [],
    );
    const addressOf = ({ kind, name, values }: FixedArray): number => {
      if (values) return this.#tableAddress(values);
      return kind === 'column' ? storage.column(name).array.byteOffset : this.words[WORD[name as 'start']] >>> 0;
    };
    const targets =
      arrays.some(({ kind, name }) => kind === 'word' && name === 'targets') &&
      this.host.entities.select(kernel.targets);
    let job: Job<number> | undefined;
    let capacity = 0;
    return (inputs, total, chunkSize, grain) => {
      if (targets) this.words[WORD.targets] = targets.refresh().flags.byteOffset;
      for (let k = 0; k < watched.length; k++) {
        const array = watched[k];
        if (array.seen !== this.words[array.word]) job = undefined;
        array.seen = this.words[array.word];
      }
      if (!job || capacity !== storage.capacity) job = this.pool.job<number>(encode(arrays.map(addressOf)));
      capacity = storage.capacity;
      for (let k = 0; k < words.length; k++) ints[4 * words[k].cell] = this.words[words[k].word];
      for (let k = 0; k < readers.length; k++) write(readers[k].cell, readers[k].read(inputs), readers[k].isInt);
      return this.pool.run(job, address, total, chunkSize, grain);
    };
  }

  #tableAddress(values: readonly number[]): number {
    if (!this.#tables.has(values)) {
      const { heap, precision } = this.host.entities.storage;
      const table = heap.allocate<Float64Array | Float32Array>(realArray(precision), values.length);
      table.set(values);
      this.#tables.set(values, table.byteOffset);
    }
    return this.#tables.get(values) as number;
  }
}
