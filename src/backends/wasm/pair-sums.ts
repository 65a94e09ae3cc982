import { realArray, Scratch } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import { inputsUnder } from '../../kernel/graph.ts';
import type { Inputs, Sum } from '../../kernel/kernel.ts';
import { pairBody, pairFields, type SplitSum, splitSum } from '../../kernel/pair-body.ts';
import type { SumProgram } from '../../kernel/program.ts';
import type { PairList } from '../../spatial/pair-list.ts';
import { ENTITY_CHUNK } from './entity-loops.ts';
import { compileKeep, compileKeptSum } from './kept-loops.ts';
import { type Launch, type Linker, WORD } from './linker.ts';
import { compilePack, compilePairs, packedFields, recordLength } from './pair-loops.ts';
import { sharedVariants } from './shared-fields.ts';

const PAIR_CHUNK = 256;

/** Leaves each member's sums at the word `sums`. */
export type SumPairs = (selection: Selection, inputs: Inputs, list: PairList) => void;

/** Chooses, compiles and runs the loops over pairs. */
export class PairSums {
  readonly #records: Scratch<Float64Array | Float32Array>;

  constructor(private readonly linker: Linker) {
    const { heap, precision } = linker.host.entities.storage;
    this.#records = new Scratch(heap, realArray(precision));
  }

  bind(kernel: Sum, program: SumProgram): SumPairs {
    const split = kernel.varying && splitSum(program, kernel.varying);
    return split ? this.#repeated(kernel, split) : this.#measured(kernel, program, compilePairs);
  }

  /** Loops that measure every listed pair. There is one variant for each set of fields that all members share. */
  #measured(kernel: Sum, program: SumProgram, compile: typeof compilePairs): SumPairs {
    const { linker } = this;
    const { lanes, host } = linker;
    const variantFor = sharedVariants(host.entities.storage, program, (shared, readers) => {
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
        if (usual(inputs, count, PAIR_CHUNK) < 0) return;
        parting ??= link(true);
        parting(inputs, count, PAIR_CHUNK);
      };
    });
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
      sum(inputs, list.count, PAIR_CHUNK);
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

  #packer(kernel: Sum, packed: readonly string[]): (inputs: Inputs, count: number) => void {
    const { linker } = this;
    const length = recordLength(packed, linker.lanes);
    const pack = linker.link(kernel, compilePack(packed, linker.lanes));
    return (inputs, count) => {
      const records = this.#records.reserve((count + 1) * length);
      for (let k = 0; k < length; k++) records[count * length + k] = Number.NaN;
      linker.words[WORD.records] = records.byteOffset;
      pack(inputs, count, ENTITY_CHUNK);
    };
  }
}
