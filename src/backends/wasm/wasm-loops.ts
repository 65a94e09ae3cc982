import { realArray, Scratch } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import { COMBINERS, type Inputs, type Reduction, type Rule, type Sum } from '../../kernel/kernel.ts';
import { FAULT_CODES, type ReductionProgram, type RuleProgram, type SumProgram } from '../../kernel/program.ts';
import type { Host } from '../backend.ts';
import type { Fault, Loops } from '../cpu/loops.ts';
import type { Pool } from '../cpu/pool.ts';
import { basesOf, resultsOf, type Totals } from '../reduction-results.ts';
import { compileReduction, compileRule, ENTITY_CHUNK } from './entity-loops.ts';
import { bindFlatSum } from './flat-sums.ts';
import { Linker, WORD } from './linker.ts';
import { PairSums } from './pair-sums.ts';

function faultFrom(result: number, { faults }: RuleProgram): Fault | undefined {
  return result < 0
    ? undefined
    : { slot: Math.floor(result / FAULT_CODES), message: faults[(result % FAULT_CODES) - 1] };
}

/** Compiles kernels to WASM SIMD and runs them on the pool. */
export class WasmLoops implements Loops {
  readonly lanes: number;
  readonly #linker: Linker;
  readonly #pairs: PairSums;
  readonly #sums: Scratch<Float64Array | Float32Array>;

  constructor(host: Host, pool: Pool) {
    const { heap, precision } = host.entities.storage;
    this.#linker = new Linker(host, pool);
    this.#pairs = new PairSums(this.#linker);
    this.lanes = this.#linker.lanes.count;
    this.#sums = new Scratch(heap, realArray(precision));
  }

  rule(kernel: Rule, program: RuleProgram): ReturnType<Loops['rule']> {
    const linker = this.#linker;
    const launch = linker.link(kernel, compileRule(program, linker.lanes));
    return (selection, inputs) => faultFrom(launch(inputs, linker.aim(selection), ENTITY_CHUNK, 4), program);
  }

  sum(kernel: Sum, program: SumProgram): ReturnType<Loops['sum']> {
    if (program.terms.size === 0) return () => undefined;
    const flat = program.isGeneral ? undefined : bindFlatSum(this.#linker, kernel, program);
    let listed: ReturnType<Loops['sum']> | undefined;
    return (selection, inputs, list) => {
      if (!list.half && flat?.suits(list)) return flat.run(selection, inputs);
      listed ??= this.#listedSum(kernel, program);
      return listed(selection, inputs, list);
    };
  }

  #listedSum(kernel: Sum, program: SumProgram): ReturnType<Loops['sum']> {
    const linker = this.#linker;
    const { storage } = linker.host.entities;
    const sumPairs = this.#pairs.bind(kernel, program);
    const store = linker.link(kernel, compileRule(program.store, linker.lanes, [...program.terms.keys()]));
    return (selection, inputs, list) => {
      linker.words[WORD.sums] = this.#sums.reserve(storage.capacity * program.terms.size).byteOffset;
      sumPairs(selection, inputs, list);
      return faultFrom(store(inputs, linker.aim(selection), ENTITY_CHUNK), program.store);
    };
  }

  reduction(kernel: Reduction, program: ReductionProgram): ReturnType<Loops['reduction']> {
    const { lanes } = this;
    const launch = this.#linker.link(kernel, compileReduction(program, this.#linker.lanes));
    const outputs = [...program.outputs.keys()].map((name) => ({ name, ...COMBINERS[program.combine[name]] }));
    const once = (selection: Selection, inputs: Inputs): Totals => {
      const slots = this.#linker.aim(selection);
      const length = Math.ceil(slots / ENTITY_CHUNK) * outputs.length * lanes;
      const partials = this.#sums.reserve(length);
      this.#linker.words[WORD.partials] = partials.byteOffset;
      launch(inputs, slots, ENTITY_CHUNK);
      const totals: Totals = {};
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
    return (selection, inputs) => {
      const first = once(selection, inputs);
      const bases = basesOf(program, first);
      const totals = bases ? once(selection, { ...inputs, ...bases }) : first;
      return resultsOf(kernel, program, totals, bases, this.#linker.host.moment.time);
    };
  }

  takesHalf(kernel: Sum, program: SumProgram): boolean {
    return !kernel.varying && !program.isGeneral;
  }
}
