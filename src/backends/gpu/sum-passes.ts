import type { Selection } from '../../core/selection.ts';
import { type Node, nodesUnder, PER_ENTITY } from '../../kernel/graph.ts';
import type { Sum } from '../../kernel/kernel.ts';
import { OTHER_SLOT, type SumProgram } from '../../kernel/sum-program.ts';
import type { Strip } from './arena.ts';
import type { GpuContext } from './context.ts';
import { rulePass, storeText } from './entity-passes.ts';
import { makePass, type Pass, type Shader } from './shader.ts';
import { Block } from './wgsl.ts';

/** Who is paired with whom, on the device. */
export interface Pairing {
  /** Brings it up to date. */
  update(): void;
  /** Declares `slot`, for the member that is `item` in an order of the pairing's choosing. */
  own(shader: Shader): string;
  /**
   * A loop round `body`, which sees `other` and, for links, `link`. The order is always the same. An entity that
   * `isVisitor` has not come from `own`, and need not be a member.
   */
  around(shader: Shader, body: string, isVisitor: boolean): string;
  /** A quicker way than the column to one of the other entity's fields, if there is one. */
  otherField?(name: string): string | undefined;
}

/** Each invocation gathers one entity's sums, so no two write to one place. */
export function sumPass(
  context: GpuContext,
  kernel: Sum,
  program: SumProgram,
  selection: Selection,
  pairing: Pairing,
): Pass {
  const { offset, parting, isCoincident, isWithin, terms, least, store } = program;
  const names = [...terms.keys()];
  const added = names.filter((name) => !least.flat().includes(name));
  const parts = Object.keys(offset) as (keyof typeof offset)[];
  const roots = [isWithin, isCoincident, ...Object.values(offset), ...terms.values()];
  // A sum that reads at other entities what it writes must finish everywhere before it stores.
  const isRaced = nodesUnder(roots).some(
    ({ source, via, name }) => (source === 'other' || source === 'link' || via) && store.writes.has(name),
  );
  const waiting = new Map(names.map((name): [string, Strip] => [name, {}]));
  const total = (name: string): string => `sum${names.indexOf(name)}`;

  const gather = makePass(
    context,
    kernel.name,
    () => (kernel.among ? selection.end - selection.start : selection.members.length),
    (shader) => {
      const load = (input: Node, slot?: string): string => {
        const { source, name, via } = input;
        if (slot) return context.load(shader, kernel, input, slot);
        if (source === 'pair') return name === OTHER_SLOT ? 'other' : `pair_${name}`;
        if (source === 'sum') return total(name);
        const quick = source === 'other' && !via ? pairing.otherField?.(name) : undefined;
        return quick ?? context.load(shader, kernel, input, source === 'other' || source === 'link' ? source : 'slot');
      };
      const entity = new Block(shader, load);
      const perEntity = entity.compute(roots, PER_ENTITY);
      const pair = entity.inner();
      const measure = pair.compute([isWithin, isCoincident, ...Object.values(offset)]);
      const term = (name: string): string => pair.value(terms.get(name) as Node);
      const keepLeast = (keys: readonly string[]): string => {
        const isLess = keys.reduceRight(
          (later, key) => `(${term(key)} < ${total(key)}) | ((${term(key)} == ${total(key)}) & (${later}))`,
          'false',
        );
        return `if (${isLess}) { ${keys.map((key) => `${total(key)} = ${term(key)};`).join(' ')} }`;
      };
      const body = `${measure}
if (!${pair.value(isWithin)}) { continue; }
${parts.map((part) => `var pair_${part} = ${pair.value(offset[part])};`).join('\n')}
if (${pair.value(isCoincident)}) {
${pair.inner().compute(Object.values(parting))}
${parts.map((part) => `pair_${part} = ${pair.value(parting[part])};`).join('\n')}
}
${pair.compute([...terms.values()])}
${added.map((name) => `${total(name)} += ${term(name)};`).join('\n')}
${least.map(keepLeast).join('\n')}`;
      const finish = isRaced
        ? [...waiting].map(([name, strip]) => `${shader.at(strip, 'slot')} = bitcast<i32>(${total(name)});`).join('\n')
        : storeText(context, shader, entity, store);
      const zeros = names.map(
        (name) => `var ${total(name)} = ${added.includes(name) ? '0.0f' : shader.constant(Infinity)};`,
      );
      return [
        context.faults.guard(shader),
        kernel.among ? context.eachMember(shader, selection) : pairing.own(shader),
        perEntity,
        ...zeros,
        pairing.around(shader, body, kernel.among !== undefined),
        finish,
      ].join('\n');
    },
  );
  if (!isRaced) return gather;
  const keep = rulePass(
    context,
    kernel,
    store,
    selection,
    (shader, name) => `bitcast<f32>(${shader.at(waiting.get(name) as Strip, 'slot')})`,
  );
  return (inputs) => {
    gather(inputs);
    keep(inputs);
  };
}
