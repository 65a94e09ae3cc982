// Passes with an invocation for each slot.

import type { Selection } from '../../core/selection.ts';
import type { Node } from '../../kernel/graph.ts';
import { COMBINERS, type Inputs, type Reduction, type Rule, type Sum } from '../../kernel/kernel.ts';
import { type ReductionProgram, type RuleProgram, rootsOfRule } from '../../kernel/program.ts';
import { basesOf, resultsOf, type Totals } from '../reduction-results.ts';
import type { GpuContext } from './context.ts';
import { makePass, type Pass, type Shader } from './shader.ts';
import { Block, combineText, declareLibrary } from './wgsl.ts';

/** Values that each invocation of a reduction combines. */
const FAN_IN = 64;

/** Statements that check a rule's results for the entity in `slot`, and store them. */
export function storeText(context: GpuContext, shader: Shader, block: Block, program: RuleProgram): string {
  const fault = block.value(program.fault);
  const stores = [...program.writes].map(
    ([name, node]) => `${context.word(shader, name, 'slot')} = bitcast<i32>(${block.value(node)});`,
  );
  return `${block.compute(rootsOfRule(program))}
if (${fault} != 0.0) { report(i32(${fault}), ${context.word(shader, 'id', 'slot')}); return; }
${stores.join('\n')}`;
}

/** `loadSum` reads the finished sums, for a program that stores them. */
export function rulePass(
  context: GpuContext,
  kernel: Rule | Sum,
  program: RuleProgram,
  selection: Selection,
  loadSum?: (shader: Shader, name: string) => string,
): Pass {
  return makePass(
    context,
    kernel.name,
    () => selection.end - selection.start,
    (shader) => {
      const load = (input: Node, slot = 'slot'): string =>
        loadSum && input.source === 'sum' ? loadSum(shader, input.name) : context.load(shader, kernel, input, slot);
      const block = new Block(shader, load);
      return [
        context.faults.guard(shader),
        context.eachMember(shader, selection),
        storeText(context, shader, block, program),
      ].join('\n');
    },
  );
}

/** Combines in a tree whose shape depends on the selection's span alone, so that the result is always the same. */
export function reductionPasses(
  context: GpuContext,
  kernel: Reduction,
  program: ReductionProgram,
  selection: Selection,
): (inputs: Inputs) => Promise<Record<string, number>> {
  const outputs = [...program.outputs].map(([name, node], k) => {
    const how = program.combine[name];
    return { name, node, k, total: `total${k}`, op: how === 'sum' ? ('add' as const) : how, ...COMBINERS[how] };
  });
  const width = outputs.length;
  let partials: GPUBuffer | undefined;
  /** The round combines `count` rows of partial results, starting at row `from`, into rows starting at `to`. */
  const round = { count: 0, from: 0, to: 0 };
  const invocations = (): number => Math.ceil(round.count / FAN_IN);

  function combining(shader: Shader, fetch: string, term: (output: (typeof outputs)[number]) => string): string {
    declareLibrary(shader);
    shader.buffer('partials', () => partials as GPUBuffer, 'f32');
    const to = shader.int(() => round.to);
    return `${outputs.map(({ total, identity }) => `var ${total} = ${shader.constant(identity)};`).join('\n')}
for (var row = item; row < ${shader.int(() => round.count)}; row += items) {
${fetch}
${outputs.map((output) => `${output.total} = ${combineText(output.op, output.total, term(output))};`).join('\n')}
}
${outputs.map(({ total, k }) => `partials[(${to} + item) * ${width} + ${k}] = ${total};`).join('\n')}`;
  }

  const leaves = makePass(context, kernel.name, invocations, (shader) => {
    const block = new Block(shader, (input, slot = 'slot') => context.load(shader, kernel, input, slot));
    const fetch = `let slot = ${shader.int(() => selection.start)} + row;
if (!${context.isMember(shader, selection)}) { continue; }
${block.compute([...program.outputs.values()])}`;
    return combining(shader, fetch, ({ node }) => block.value(node));
  });
  const branches = makePass(context, kernel.name, invocations, (shader) =>
    combining(
      shader,
      `let first = (${shader.int(() => round.from)} + row) * ${width};`,
      ({ k }) => `partials[first + ${k}]`,
    ),
  );

  // The digits of integers stay exact over two tiers. The host adds up the rest, in f64.
  const tiers = program.wide.length > 0 ? 2 : Infinity;

  async function once(inputs: Inputs): Promise<Totals> {
    Object.assign(round, { count: selection.end - selection.start, to: 0 });
    const totals = Object.fromEntries(outputs.map(({ name, identity }) => [name, identity]));
    if (round.count === 0 || width === 0) return totals;
    partials = context.queue.atLeast(partials, (2 * invocations() + 4) * width, 'A reduction');
    leaves(inputs);
    for (let tier = 1; invocations() > 1 && tier < tiers; tier++) {
      Object.assign(round, { count: invocations(), from: round.to, to: round.to + invocations() });
      branches();
    }
    const stretch = { buffer: partials, first: round.to * width, words: invocations() * width };
    const [words] = await context.faults.read([stretch], 'control');
    for (const [k, value] of new Float32Array(words.buffer).entries()) {
      const { name, apply } = outputs[k % width];
      totals[name] = apply(totals[name], value);
    }
    return totals;
  }

  return async (inputs) => {
    const { time } = context.host.moment;
    const first = await once(inputs);
    const bases = basesOf(program, first);
    return resultsOf(kernel, program, bases ? await once({ ...inputs, ...bases }) : first, bases, time);
  };
}
