// What a kernel does to the state, as far as its graph shows. The schedule uses this to run it at the right moments.

import { type Graph, isConstant, type Node, nodesUnder, type Operation } from './graph.ts';
import type { Kernel } from './kernel.ts';
import { KEY_INPUTS, type Programs } from './program.ts';

export interface Traits {
  readonly reads: ReadonlySet<string>;
  readonly writes: readonly string[];
  /** The written fields whose new value depends on their old one, as with `+=`. */
  readonly carried: readonly string[];
  /** The written fields that are set to 0 outright. */
  readonly zeroed: readonly string[];
  readonly readsDt: boolean;
  readonly isRandom: boolean;
  /** It reads no other entity, and can neither throw nor loop for ever, so its function can be tried on made-up values. */
  readonly isSelfContained: boolean;
  /**
   * What it does in a step of length 0. With `nothing` or `derives`, which sets fields from others, running it once
   * more does no harm. `clamps` is the same, but keeps the old value in some cases. `acts` is all else, as with `+= 1`.
   */
  readonly inNoTime: 'nothing' | 'derives' | 'clamps' | 'acts';
}

const isKey = ({ name }: Node): boolean => (KEY_INPUTS as readonly string[]).includes(name);
const isDt = ({ source, name }: Node): boolean => source === 'step' && name === 'dt';
const isField = ({ source }: Node): boolean => source === 'self' || source === 'other' || source === 'link';

/** The same values with dt = 0, simplified as if every other factor were finite. */
function withoutTime(graph: Graph, roots: readonly Node[]): Node[] {
  const rebuilt = new Map<Node, Node>();
  for (const node of nodesUnder(roots)) {
    const { op, args } = node;
    const result =
      args.length === 0 ? node : graph.apply(op as Operation, ...args.map((arg) => rebuilt.get(arg) as Node));
    rebuilt.set(node, isDt(node) || (result.type === 'real' && isConstant(result, 0)) ? graph.flat : result);
  }
  return roots.map((root) => rebuilt.get(root) as Node);
}

/** The parts of a value other than the field's own old value, where that is only chosen or bounded. */
function besideOwn(node: Node, name: string, seen = new Set<Node>()): Node[] {
  if (seen.has(node) || (node.source === 'self' && node.name === name && !node.via)) return [];
  seen.add(node);
  const { op, args } = node;
  if (op === 'select' || op === 'iselect')
    return [args[0], ...args.slice(1).flatMap((arm) => besideOwn(arm, name, seen))];
  const isTransparent = op === 'min' || op === 'max' || op === 'fromInt' || op === 'toInt';
  return isTransparent ? args.flatMap((arg) => besideOwn(arg, name, seen)) : [node];
}

function behaviourInNoTime(graph: Graph, writes: ReadonlyMap<string, Node>): Traits['inNoTime'] {
  const values = withoutTime(graph, [...writes.values()]);
  const changed = [...writes.keys()]
    .map((name, k) => ({ name, value: values[k], parts: besideOwn(values[k], name) }))
    .filter(({ parts }) => parts.length > 0);
  if (changed.length === 0) return 'nothing';
  const isChanged = (node: Node): boolean => isField(node) && changed.some(({ name }) => name === node.name);
  const isOutOfTime = (node: Node): boolean => node.op === 'div' && node.args[1] === graph.flat;
  const under = nodesUnder(changed.flatMap(({ parts }) => parts));
  if (under.some((node) => isChanged(node) || isKey(node) || isOutOfTime(node))) return 'acts';
  return nodesUnder(changed.map(({ value }) => value)).some(isChanged) ? 'clamps' : 'derives';
}

function writesOf(kernel: Kernel, programs: Programs): { graph: Graph; writes: Map<string, Node>; more: Node[] } {
  if (kernel.shape === 'reduction') {
    const { graph, outputs } = programs.reduction(kernel);
    return { graph, writes: new Map(), more: [...outputs.values()] };
  }
  if (kernel.shape === 'rule') {
    const { graph, writes, fault } = programs.rule(kernel);
    return { graph, writes: new Map(writes), more: [fault] };
  }
  // One term stands for the whole sum.
  const { graph, store, terms, isWithin } = programs.sum(kernel);
  const summed = graph.substitute([...store.writes.values()], ({ source, name }) =>
    source === 'sum' ? terms.get(name) : undefined,
  );
  return {
    graph,
    writes: new Map([...store.writes.keys()].map((name, k) => [name, summed[k]])),
    more: [isWithin, ...terms.values()],
  };
}

export function traitsOf(kernel: Kernel, programs: Programs): Traits {
  const { graph, writes, more } = writesOf(kernel, programs);
  const inputs = nodesUnder([...writes.values(), ...more]).filter(({ source }) => source);
  const written = (holds: (value: Node, name: string) => boolean): string[] =>
    [...writes].flatMap(([name, value]) => (holds(value, name) ? [name] : []));
  let inNoTime: Traits['inNoTime'] | undefined;
  return {
    reads: new Set(inputs.filter(isField).map(({ name }) => name)),
    writes: [...writes.keys()],
    carried: written((value, name) =>
      kernel.shape === 'sum'
        ? kernel.accumulate && (kernel.combine[name] ?? 'sum') === 'sum'
        : nodesUnder([value]).some((node) => node.source === 'self' && node.name === name),
    ),
    zeroed: written((value) => isConstant(value, 0)),
    readsDt: inputs.some(isDt),
    isRandom: inputs.some(isKey),
    isSelfContained: kernel.shape === 'rule' && programs.rule(kernel).isSelfContained === true,
    get inNoTime() {
      inNoTime ??= behaviourInNoTime(graph, writes);
      return inNoTime;
    },
  };
}
