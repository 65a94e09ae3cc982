import { endsOf } from '../../core/component.ts';
import type { Selection } from '../../core/selection.ts';
import { nodesUnder } from '../../kernel/graph.ts';
import type { Inputs, Sum } from '../../kernel/kernel.ts';
import { pairBody, rootsOfPair, twoWayBody } from '../../kernel/pair-body.ts';
import { badValueFault, type SumProgram } from '../../kernel/program.ts';
import type { PairList } from '../../spatial/pair-list.ts';
import type { Fault } from '../cpu/loops.ts';
import { compileRule, ENTITY_CHUNK } from './entity-loops.ts';
import { compileFlatSum } from './flat-loops.ts';
import { countEntries, FlatPairs } from './flat-pairs.ts';
import { type Linker, WORD } from './linker.ts';
import { hasCostlyTerms } from './pair-loops.ts';
import { sharedVariants } from './shared-fields.ts';

/** From this many entries for each member, a packed copy of the fields pays. */
const LONG_LIST = 12;

export interface FlatSum {
  /** The answer depends on the list alone, so a resumed run adds in the same order. */
  suits(list: PairList): boolean;
  run(selection: Selection, inputs: Inputs): Fault | undefined;
}

/** Terms go straight to the columns, so none of those may be read, or hold whole numbers. */
function canBeFlat(kernel: Sum, program: SumProgram): boolean {
  const body = pairBody(program, { shared: [], parts: false });
  const nodes = nodesUnder(rootsOfPair(body));
  return (
    !kernel.varying &&
    [...program.store.writes.values()].every(({ type }) => type === 'real') &&
    !nodes.some(({ source, name }) => source && source !== 'step' && program.terms.has(name)) &&
    (kernel.links !== undefined || hasCostlyTerms(body))
  );
}

/** The flat loop for a sum, if it can have one. */
export function bindFlatSum(linker: Linker, kernel: Sum, program: SumProgram): FlatSum | undefined {
  if (!canBeFlat(kernel, program)) return undefined;
  const { lanes, words } = linker;
  const { storage } = linker.host.entities;
  const { graph } = program;
  const fields = [...program.terms.keys()];
  const zero = graph.constant(0);
  const zeroes = {
    graph,
    writes: new Map(fields.map((name) => [name, zero])),
    fault: zero,
    mayFail: graph.no,
    faults: [],
  };
  const clear = kernel.accumulate ? undefined : linker.link(kernel, compileRule(zeroes, lanes));
  const ends = kernel.links ? endsOf(kernel.links).length : 0;
  const variantFor = sharedVariants(storage, program, (shared, readers) =>
    linker.link(kernel, compileFlatSum(twoWayBody(program, shared, ends), fields, lanes), readers),
  );
  const pairs = new FlatPairs(storage.heap, lanes.count);
  let seen: PairList | undefined;
  let isSuited = false;

  function findFault({ members }: Selection): Fault | undefined {
    const columns = fields.map((name) => storage.column(name));
    for (const slot of members) {
      const spoilt = columns.find(({ array }) => !Number.isFinite(array[slot]));
      if (spoilt) return { slot, message: badValueFault(spoilt.field) };
    }
    return undefined;
  }

  return {
    suits(list) {
      if (list === seen) return isSuited;
      seen = list;
      isSuited = ends > 0 || countEntries(list) < LONG_LIST * list.count;
      if (isSuited) pairs.fill(list);
      return isSuited;
    },
    run(selection, inputs) {
      clear?.(inputs, linker.aim(selection), ENTITY_CHUNK);
      words[WORD.pairs] = pairs.records.array.byteOffset;
      words[WORD.hits] = pairs.hits.array.byteOffset;
      words[WORD.bounds] = pairs.bounds.array.byteOffset;
      return variantFor(selection)(inputs, pairs.chunks, 1) < 0 ? undefined : findFault(selection);
    },
  };
}
