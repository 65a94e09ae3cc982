import { realArray, Scratch } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import type { Column } from '../../core/storage.ts';
import {
  COMBINERS,
  type Helper,
  type Inputs,
  type Kernel,
  type Reduction,
  type Rule,
  type Sum,
} from '../../kernel/kernel.ts';
import { pairBody, pairFields } from '../../kernel/pair-body.ts';
import { FAULT_CODES, type ReductionProgram, type RuleProgram, type SumProgram } from '../../kernel/program.ts';
import type { SearchData } from '../../spatial/search-tasks.ts';
import type { Host } from '../backend.ts';
import type { Fault, Loops } from '../cpu/loops.ts';
import type { Job, Pool } from '../cpu/pool.ts';
import { type InputReader, inputReader } from '../step-inputs.ts';
import type { CompiledLoop } from './emitter.ts';
import { compileReduction, compileRule, ENTITY_CHUNK } from './entity-loops.ts';
import { type Lanes, lanesFor } from './lanes.ts';
import { compilePack, compilePairs, packedFields, recordLength } from './pair-loops.ts';
import { compileScanner } from './scanner.ts';
import { SharedFields } from './shared-fields.ts';

const PAIR_CHUNK = 256;

/** The addresses and counts that loops ask for by name. */
const WORDS = ['start', 'flags', 'partials', 'rank', 'order', 'spans', 'entries', 'links', 'records', 'sums'] as const;
const [START, FLAGS, PARTIALS, RANK, ORDER, SPANS, ENTRIES, LINKS, RECORDS, SUMS] = WORDS.keys();

type Launch = (inputs: Inputs, total: number, chunkSize: number) => number;

function faultFrom(result: number, { faults }: RuleProgram): Fault | undefined {
  return result < 0
    ? undefined
    : { slot: Math.floor(result / FAULT_CODES), message: faults[(result % FAULT_CODES) - 1] };
}

/** Compiles kernels to WASM SIMD and runs them on the pool. */
export class WasmLoops implements Loops {
  readonly lanes: number;
  readonly #lanes: Lanes;
  readonly #words = new Int32Array(WORDS.length);
  readonly #records: Scratch<Float64Array | Float32Array>;
  readonly #sums: Scratch<Float64Array | Float32Array>;

  constructor(
    private readonly host: Host,
    private readonly pool: Pool,
  ) {
    const { heap, precision } = host.entities.storage;
    this.#lanes = lanesFor(precision);
    this.lanes = this.#lanes.count;
    this.#records = new Scratch(heap, realArray(precision));
    this.#sums = new Scratch(heap, realArray(precision));
  }

  rule(kernel: Rule, program: RuleProgram): ReturnType<Loops['rule']> {
    const launch = this.#link(kernel, compileRule(program, this.#lanes));
    return (selection, inputs) => faultFrom(launch(inputs, this.#aim(selection), ENTITY_CHUNK), program);
  }

  sum(kernel: Sum, program: SumProgram): ReturnType<Loops['sum']> {
    const { storage } = this.host.entities;
    const general = pairFields(pairBody(program, { shared: [], parts: false }));
    const candidates = general
      .filter(({ name }) => !['x', 'y', 'z'].includes(name))
      .map(({ name }) => storage.column(name));
    const shared = new SharedFields(candidates);
    const variants = new Map<string, (inputs: Inputs, count: number) => void>();
    const store = this.#link(kernel, compileRule(program.store, this.#lanes, [...program.terms.keys()]));
    const words = this.#words;
    return (selection, inputs, list) => {
      if (program.terms.size === 0) return undefined;
      shared.update(selection);
      let sumPairs = variants.get(shared.key);
      if (!sumPairs) {
        sumPairs = this.#pairLoops(kernel, program, shared);
        variants.set(shared.key, sumPairs);
      }
      words[SUMS] = this.#sums.reserve(selection.end * program.terms.size).byteOffset;
      words[RANK] = list.rank.byteOffset;
      words[ORDER] = list.order.byteOffset;
      words[SPANS] = list.spans.byteOffset;
      words[ENTRIES] = list.entries.byteOffset;
      words[LINKS] = list.links?.byteOffset ?? 0;
      const slots = this.#aim(selection);
      sumPairs(inputs, list.count);
      return faultFrom(store(inputs, slots, ENTITY_CHUNK), program.store);
    };
  }

  reduction(kernel: Reduction, program: ReductionProgram): ReturnType<Loops['reduction']> {
    const { lanes } = this;
    const launch = this.#link(kernel, compileReduction(program, kernel.combine, this.#lanes));
    const outputs = [...program.outputs.keys()].map((name) => ({ name, ...COMBINERS[kernel.combine[name]] }));
    return (selection, inputs) => {
      const slots = this.#aim(selection);
      const length = Math.ceil(slots / ENTITY_CHUNK) * outputs.length * lanes;
      const partials = this.#sums.reserve(length);
      this.#words[PARTIALS] = partials.byteOffset;
      launch(inputs, slots, ENTITY_CHUNK);
      const totals: Record<string, number> = {};
      for (let index = 0; index < outputs.length; index++) {
        const { name, identity, apply } = outputs[index];
        let total = identity;
        for (let first = index * lanes; first < length; first += outputs.length * lanes) {
          for (let lane = 0; lane < lanes; lane++) total = apply(total, partials[first + lane]);
        }
        totals[name] = total;
      }
      return totals;
    };
  }

  scanJob(functions: Record<string, Helper>): Job<SearchData> {
    return this.pool.job(compileScanner(this.host.space.dimensions), functions);
  }

  /** Points the next launches at a selection, and gives the number of slots that they cover. */
  #aim({ start, end, flags }: Selection): number {
    this.#words[START] = start;
    this.#words[FLAGS] = flags.byteOffset;
    return end - start;
  }

  #pairLoops(kernel: Sum, program: SumProgram, fields: SharedFields): (inputs: Inputs, count: number) => void {
    const lanes = this.#lanes;
    const { names: shared, readers } = fields;
    const body = pairBody(program, { shared, parts: false });
    const packed = packedFields(body);
    const length = recordLength(packed, lanes);
    const pack = this.#link(kernel, compilePack(packed, lanes));
    const usual = this.#link(kernel, compilePairs(body, packed, lanes, false), readers);
    let parting: Launch | undefined;
    return (inputs, count) => {
      const records = this.#records.reserve((count + 1) * length);
      for (let k = 0; k < length; k++) records[count * length + k] = Number.NaN;
      this.#words[RECORDS] = records.byteOffset;
      pack(inputs, count, ENTITY_CHUNK);
      if (usual(inputs, count, PAIR_CHUNK) < 0) return;
      parting ??= this.#link(
        kernel,
        compilePairs(pairBody(program, { shared, parts: true }), packed, lanes, true),
        readers,
      );
      parting(inputs, count, PAIR_CHUNK);
    };
  }

  /** Gives a compiled loop its argument block. */
  #link(kernel: Kernel, { wasm, layout }: CompiledLoop, more?: ReadonlyMap<string, InputReader>): Launch {
    const { storage } = this.host.entities;
    const { lanes } = this;
    const job = this.pool.job<number>(wasm);
    const ints = storage.heap.allocate(Int32Array, 4 * layout.length);
    const reals = new (realArray(storage.precision))(ints.buffer, ints.byteOffset, lanes * layout.length);
    const write = (cell: number, value: number, isInt: boolean): void => {
      if (isInt) for (let lane = 0; lane < 4; lane++) ints[4 * cell + lane] = value;
      else for (let lane = 0; lane < lanes; lane++) reals[lanes * cell + lane] = value;
    };
    const columns: { cell: number; column: Column }[] = [];
    const words: { cell: number; word: number }[] = [];
    const readers: { cell: number; isInt: boolean; read: InputReader }[] = [];
    for (const [cell, argument] of layout.entries()) {
      if (argument.kind === 'constant') {
        write(cell, argument.value, argument.isInt);
        continue;
      }
      const { name } = argument;
      if (argument.kind === 'column') columns.push({ cell, column: storage.column(name) });
      else if (argument.kind === 'word') words.push({ cell, word: WORDS.indexOf(name as 'start') });
      else readers.push({ cell, isInt: argument.isInt, read: more?.get(name) ?? inputReader(this.host, kernel, name) });
    }
    const address = ints.byteOffset | 0;
    let capacity = 0;
    return (inputs, total, chunkSize) => {
      if (capacity !== storage.capacity) {
        capacity = storage.capacity;
        for (const { cell, column } of columns) ints[4 * cell] = column.array.byteOffset;
      }
      for (const { cell, word } of words) ints[4 * cell] = this.#words[word];
      for (const { cell, isInt, read } of readers) write(cell, read(inputs), isInt);
      return this.pool.run(job, address, total, chunkSize);
    };
  }
}
