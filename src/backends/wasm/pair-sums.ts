import { realArray, Scratch } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import { inputsUnder } from '../../kernel/graph.ts';
import type { Inputs, Sum } from '../../kernel/kernel.ts';
import { pairBody, pairFields, type SplitSum, splitSum, twoWayBody } from '../../kernel/pair-body.ts';
import type { SumProgram } from '../../kernel/program.ts';
import type { HalfList, PairList } from '../../spatial/pair-list.ts';
import type { InputReader } from '../step-inputs.ts';
import { ENTITY_CHUNK } from './entity-loops.ts';
import { cellLength, compileHalfSum, compileMerge } from './half-loops.ts';
import { compileKeep, compileKeptSum } from './kept-loops.ts';
import { type Launch, type Linker, WORD } from './linker.ts';
import { compilePack, compilePairs, hasCostlyTerms, packedFields, recordLength } from './pair-loops.ts';
import { sharedVariants } from './shared-fields.ts';

const PAIR_CHUNK = 256;

/** Leaves each member's sums at the word `sums`. */
export type SumPairs = (selection: Selection, inputs: Inputs, list: PairList) => void;

/** Chooses, compiles and runs the loops over pairs. */
export class PairSums {
  readonly #records: Scratch<Float64Array | Float32Array>;
  /** For sums over half lists, each of which leaves them empty. */
  readonly #buffers: Scratch<Float64Array | Float32Array>;

  constructor(private readonly linker: Linker) {
    const { heap, precision } = linker.host.entities.storage;
    this.#records = new Scratch(heap, realArray(precision));
    this.#buffers = new Scratch(heap, realArray(precision));
  }

  bind(kernel: Sum, program: SumProgram): SumPairs {
    const split = kernel.varying && splitSum(program, kernel.varying);
    if (split) return this.#repeated(kernel, split);
    if (program.isGeneral) return this.#measured(kernel, program, compilePairs);
    const [full, half] = [this.#measured(kernel, program, compilePairs), this.#halved(kernel, program)];
    return (selection, inputs, list) => (list.half ? half : full)(selection, inputs, list);
  }

  #halved(kernel: Sum, program: SumProgram): SumPairs {
    const { linker } = this;
    const { lanes, host, words } = linker;
    const variantFor = sharedVariants(host.entities.storage, program, (shared, readers) => {
      const body = pairBody(program, { shared, parts: false });
      const { terms, parting } = twoWayBody(program, shared, 0);
      const packed = packedFields({ ...body, terms: terms.map(({ node }) => node) });
      const skipsVectors = hasCostlyTerms(body);
      const link = (chosen: typeof terms, isParted: boolean): Launch =>
        linker.link(kernel, compileHalfSum(body, chosen, packed, lanes, { isParted, skipsVectors }), readers);
      const [pack, usual] = [this.#packer(kernel, packed), link(terms, !parting)];
      const merge = linker.link(kernel, compileMerge(terms.slice(program.terms.size), lanes));
      let parted: Launch | undefined;
      return (inputs: Inputs, count: number, { block, padding }: HalfList): void => {
        pack(inputs, count, padding);
        const isSound = usual(inputs, count, block) < 0;
        merge(inputs, count, block);
        if (isSound || !parting) return;
        parted ??= link(parting.terms, true);
        parted(inputs, count, block);
        merge(inputs, count, block);
      };
    });
    return (selection, inputs, list) => {
      const half = list.half as HalfList;
      const cells = Math.ceil(list.count / half.block) * (half.block + half.window);
      this.#aim(list);
      words[WORD.buffers] = this.#buffers.reserve(cells * cellLength(program.terms.size, lanes)).byteOffset;
      words[WORD.block] = half.block;
      words[WORD.window] = half.window;
      variantFor(selection)(inputs, list.count, half);
    };
  }

  /** Loops that measure every listed pair. There is one variant for each set of fields that all members share. */
  #measured(kernel: Sum, program: SumProgram, compile: typeof compilePairs): SumPairs {
    const { linker } = this;
    const { lanes, host } = linker;
    const variant = (shared: readonly string[], readers?: ReadonlyMap<string, InputReader>) => {
      const packed = packedFields(pairBody(program, { shared, parts: false }));
      const link = (parts: boolean): Launch =>
        linker.link(
          kernel,
          compile(pairBody(program, { shared, parts }), packed, lanes, parts, kernel.skin ?? host.skin),
          readers,
        );
      const [pack, usual] = [this.#packer(kernel, packed), link(false)];
      let parting: Launch | undefined;
      return (inputs: Inputs, count: number): void => {
        pack(inputs, count);
        if (usual(inputs, count, PAIR_CHUNK, 1) < 0) return;
        parting ??= link(true);
        parting(inputs, count, PAIR_CHUNK);
      };
    };
    // What the members of one set share says nothing of the other.
    const fixed = kernel.among && variant([]);
    const variantFor = fixed ? () => fixed : sharedVariants(host.entities.storage, program, variant);
    return (selection, inputs, list) => {
      this.#aim(list);
      variantFor(selection)(inputs, list.count);
    };
  }

  #repeated(kernel: Sum, { kept, terms }: SplitSum): SumPairs {
    const { linker } = this;
    const { lanes, words } = linker;
    const { storage } = linker.host.entities;
    const keep = this.#measured(kernel, kept, compileKeep);
    const sources = pairFields(pairBody(kept, { shared: [], parts: false })).map(({ name }) => storage.column(name));
    const packed = inputsUnder(terms, 'other').flatMap(({ name, type }) => (type === 'real' ? [name] : []));
    const [pack, sum] = [this.#packer(kernel, packed), linker.link(kernel, compileKeptSum(terms, packed, lanes))];
    const values = new Scratch(storage.heap, realArray(storage.precision));
    const [entries, spans] = [0, 1].map(() => new Scratch<Int32Array>(storage.heap, Int32Array));
    let seen: { list: PairList; version: number; short: PairList } | undefined;
    return (selection, inputs, list) => {
      let version = 0;
      for (const source of sources) version += source.version;
      const room = list.entries.length;
      words[WORD.kept] = values.reserve(room * kept.terms.size).byteOffset;
      words[WORD.keptBytes] = room * lanes.bytes;
      if (seen?.list !== list || seen.version !== version) {
        seen = {
          list,
          version,
          short: { ...list, entries: entries.reserve(room), spans: spans.reserve(2 * list.count) },
        };
        words[WORD.keptEntries] = entries.array.byteOffset;
        words[WORD.keptSpans] = spans.array.byteOffset;
        keep(selection, inputs, list);
      }
      this.#aim(seen.short);
      pack(inputs, list.count);
      sum(inputs, list.count, PAIR_CHUNK, 1);
    };
  }

  #aim({ count, order, spans, entries, links }: PairList): void {
    const { words } = this.linker;
    words[WORD.count] = count;
    words[WORD.order] = order.byteOffset;
    words[WORD.spans] = spans.byteOffset;
    words[WORD.entries] = entries.byteOffset;
    words[WORD.links] = links?.byteOffset ?? 0;
  }

  #packer(kernel: Sum, packed: readonly string[]): (inputs: Inputs, count: number, padding?: number) => void {
    const { linker } = this;
    const { storage } = linker.host.entities;
    const length = recordLength(packed, linker.lanes);
    const pack = linker.link(kernel, compilePack(packed, linker.lanes));
    return (inputs, count, padding = count) => {
      // Loops are encoded anew when the records move, so these grow only when the columns do.
      const records = this.#records.reserve(Math.max(padding + 1, storage.capacity) * length);
      for (let k = 0; k < length; k++) records[padding * length + k] = Number.NaN;
      linker.words[WORD.records] = records.byteOffset;
      pack(inputs, count, ENTITY_CHUNK, 1);
    };
  }
}
