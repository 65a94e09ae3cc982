// Traces each shape of kernel into what a backend compiles.

import type { Field } from '../core/component.ts';
import { FAULT_CODES } from './faults.ts';
import type { Graph, Node } from './graph.ts';
import { digitName } from './integers.ts';
import type { Combine, Kernel, Reduction, Rule, Sum } from './kernel.ts';
import { readMember } from './members.ts';
import { ProgramTracer, type RuleProgram, type Target } from './program-tracer.ts';
import { Variable } from './scope.ts';
import { type SumProgram, traceSum } from './sum-program.ts';
import type { RealLoops } from './tracer.ts';
import { asNode, callable, casesOf, isStruct, type Struct, Unsupported } from './values.ts';

export { badValueFault } from './faults.ts';
export { KEY_INPUTS } from './program-tracer.ts';
export { FAULT_CODES, type RuleProgram, type SumProgram };

export interface ReductionProgram {
  readonly graph: Graph;
  readonly outputs: ReadonlyMap<string, Node>;
  readonly combine: Readonly<Record<string, Combine>>;
  /** Each is also the name of an output: the least lasting id with that fault, or Infinity. */
  readonly faults: readonly string[];
  readonly realLoops: RealLoops;
  /**
   * The outputs that are integers which f32 may not hold. A sum is taken digit by digit, in the outputs `digitName`.
   * An extreme is taken less the step input `baseInput`, so that a second run can find what the first rounded off.
   */
  readonly wide: readonly string[];
}

export const baseInput = (output: string): string => `\tbase of ${output}`;

export function rootsOfRule({ writes, fault }: RuleProgram): Node[] {
  return [...writes.values(), fault];
}

function traceRule(kernel: Rule, target: Target): RuleProgram {
  const tracer = new ProgramTracer(kernel, target);
  const { arithmetic } = tracer;
  const start = tracer.view('self');
  const assigned = new Map<Field, Variable>();
  const entity: Struct = {
    ...start,
    get: (name, optional) => assigned.get(tracer.fields.get(name) as Field)?.value ?? start.get(name, optional),
    set(name, value) {
      const field = tracer.writable(name);
      if (tracer.isFlat(field)) return;
      const real = arithmetic.number(value);
      if (field.isReference && !tracer.isReference(real))
        throw new Unsupported(`"${name}" is a reference. Assign it 0, which empties it, or another reference.`);
      const variable = assigned.get(field) ?? new Variable(tracer, start.get(name), true);
      assigned.set(field, variable);
      variable.assign(field.type === 'int' ? arithmetic.integers.rounded('trunc', real) : real);
    },
  };
  const step = tracer.step({
    ...tracer.draws(() => start.get('id')),
    fail: callable(([messages]) =>
      tracer.each(messages, (message) => {
        if (typeof message !== 'string') throw new Unsupported('fail() takes a constant message.');
        if (!kernel.isLenient) tracer.faults.add(tracer.active, message);
        return undefined;
      }),
    ),
  });
  return tracer.explain(() => {
    tracer.call(kernel.body, entity, tracer.params, step);
    return tracer.finishRule([...assigned].map(([field, { value }]) => [field, asNode(value)]));
  });
}

function traceReduction(kernel: Reduction, target: Target): ReductionProgram {
  const tracer = new ProgramTracer(kernel, target);
  const { graph, faults, arithmetic } = tracer;
  const combine: Record<string, Combine> = { ...kernel.combine };
  const names = Object.keys(combine);
  return tracer.explain(() => {
    const entity = tracer.view('self');
    const result = tracer.call(kernel.body, entity, tracer.params, tracer.step());
    const objects = casesOf(graph, result).map(({ value }) => isStruct(value));
    if (!objects.includes(true)) throw new Unsupported(`It must return an object, such as { ${names[0]}: 1 }.`);
    if (objects.includes(false)) throw new Unsupported('It must return its outputs on every path.');
    const outputs = new Map(names.map((name) => [name, arithmetic.number(readMember(tracer, result, name))]));
    const wide = names.filter((name) => arithmetic.integers.isWide(outputs.get(name) as Node));
    for (const name of wide) {
      const value = outputs.get(name) as Node;
      const parts =
        combine[name] === 'sum'
          ? arithmetic.integers.digits(value)
          : [arithmetic.binary('-', value, graph.apply('floor', graph.input('step', baseInput(name))))];
      for (const [k, part] of parts.entries()) {
        outputs.set(digitName(name, k), part);
        combine[digitName(name, k)] = combine[name];
      }
    }
    for (const [k, message] of faults.messages.entries()) {
      const isMet = graph.apply('eq', faults.code, graph.constant(k + 1));
      outputs.set(message, graph.choose(isMet, asNode(entity.get('id')), graph.constant(Infinity)));
      combine[message] = 'min';
    }
    return { graph, outputs, combine, faults: faults.messages, realLoops: tracer.realLoops, wide };
  });
}

/** The programs of one simulation's kernels, each traced once. */
export class Programs {
  readonly #traced = new WeakMap<Kernel, unknown>();

  constructor(private readonly target: Target) {}

  rule(kernel: Rule): RuleProgram {
    return this.#once(kernel, traceRule);
  }

  sum(kernel: Sum): SumProgram {
    return this.#once(kernel, traceSum);
  }

  reduction(kernel: Reduction): ReductionProgram {
    return this.#once(kernel, traceReduction);
  }

  #once<K extends Kernel, P>(kernel: K, trace: (kernel: K, target: Target) => P): P {
    if (!this.#traced.has(kernel)) this.#traced.set(kernel, trace(kernel, this.target));
    return this.#traced.get(kernel) as P;
  }
}
