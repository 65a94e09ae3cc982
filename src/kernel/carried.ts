// The variables of a real loop. Between rounds each is a fixed list of nodes, whatever JavaScript value it holds.

import type { Node, NodeType } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { INT64_LIMIT, INTEGER, type Range, sizeOf, spanning } from './ranges.ts';
import { arrayStruct, lazyStruct } from './scope.ts';
import {
  type Case,
  casesOf,
  groupOf,
  isCallable,
  isNode,
  isStruct,
  join,
  NOTHING,
  type Plain,
  type Struct,
  Unsupported,
  type Value,
} from './values.ts';

/** The bounds that an integer is tried at: one that f32 holds, one for 32 bits, and the most that is kept exact. */
const BOUNDS = [2 ** 23, 2 ** 33, INT64_LIMIT];
const MAX_NESTING = 4;

/** One thing that a variable may be: a number, a flag, a fixed value, or an object that the loop makes. */
interface Form {
  readonly sample: Plain;
  /** Of a number, in f32. */
  range?: Range;
  /** Of an object that the loop makes. */
  readonly members?: Map<string, Layout>;
}

/** All that one variable may hold as a round begins. */
export class Layout {
  readonly #forms = new Map<unknown, Form>();

  /** `depth` counts the real loops round this one. */
  constructor(
    private readonly run: Interpreter,
    private readonly depth: number,
    private readonly nesting = 0,
  ) {}

  /** Makes room for the variable's first value, or for its value after a round. Gives whether there was none. */
  widen(value: Value, isFirst: boolean): boolean {
    let hasGrown = false;
    for (const { value: plain } of casesOf(this.run.graph, value)) {
      const key = this.#keyOf(plain);
      if (!this.#forms.has(key)) {
        hasGrown = true;
        this.#forms.set(key, { sample: plain, members: this.#isFresh(plain) ? this.#membersOf(plain) : undefined });
      }
      const form = this.#forms.get(key) as Form;
      if (isNode(plain) && plain.type !== 'bool' && this.#widenRange(form, plain, isFirst)) hasGrown = true;
      for (const [name, member] of form.members ?? [])
        if (member.widen((plain as Struct).get(name), isFirst)) hasGrown = true;
    }
    return hasGrown;
  }

  /** The nodes that stand for a value, for which there must be room. */
  flatten(value: Value): Node[] {
    const { graph, arithmetic } = this.run;
    return [...this.#forms].flatMap(([key, { sample, range, members }]) => {
      const cases = casesOf(graph, value).filter((one) => this.#keyOf(one.value) === key);
      const nodes = this.#forms.size > 1 ? [graph.or(...cases.map(({ when }) => when))] : [];
      for (const [name, member] of members ?? []) {
        const parts = cases.map(({ when, value: struct }) => ({ when, value: (struct as Struct).get(name) }));
        nodes.push(...member.flatten(join(graph, parts)));
      }
      if (!isNode(sample)) return nodes;
      const node = (cases[0]?.value as Node | undefined) ?? graph.constant(0, sample.type);
      if (!range?.isLarge) return [...nodes, node];
      const { low, high, isExact } = arithmetic.integers.exact(node);
      return [...nodes, node, low, high, isExact];
    });
  }

  /** The reverse of `flatten`, for which `take` gives each node in turn. */
  assemble(take: (type: NodeType) => Node): Value {
    const { graph } = this.run;
    const cases = [...this.#forms.values()].map((form): Case => {
      const when = this.#forms.size > 1 ? take('bool') : graph.yes;
      return { when, value: this.#assembleForm(form, take) };
    });
    return cases.length === 0 ? NOTHING : join(graph, cases);
  }

  #assembleForm({ sample, range, members }: Form, take: (type: NodeType) => Node): Plain {
    const { graph, arithmetic, journals } = this.run;
    if (members) {
      const values = new Map([...members].map(([name, member]) => [name, member.assemble(take)]));
      const read = (name: string | number): Value => values.get(String(name));
      const struct = (sample as Struct).isArray
        ? arrayStruct(graph.constant(values.size), values.size, read)
        : lazyStruct('property', [...values.keys()], read);
      return { ...struct, isProxy: true, depth: journals.length };
    }
    if (!isNode(sample)) return sample;
    const node = take(sample.type);
    if (!range?.isLarge) return range ? arithmetic.integers.declare(node, range) : node;
    const [low, high, isExact] = [take('int'), take('int'), take('bool')];
    return arithmetic.integers.declare(node, range, { low, high, isExact: range.mayBeNaN ? isExact : graph.yes });
  }

  #isFresh(value: Plain): boolean {
    return (isStruct(value) || isCallable(value)) && (value.depth ?? 0) > this.depth;
  }

  #keyOf(value: Plain): unknown {
    if (typeof value === 'string') return `text ${value}`;
    return isStruct(value) && this.#isFresh(value) ? `${value.isArray} ${value.keys()}` : groupOf(value);
  }

  #membersOf(value: Plain): Map<string, Layout> {
    if (!isStruct(value) || value.at || this.nesting === MAX_NESTING) {
      throw new Unsupported(
        'A loop that ends by its data cannot keep a function, a list from params or a chain of objects from one ' +
          'round to the next. Keep numbers, such as an index.',
      );
    }
    return new Map(value.keys().map((name) => [name, new Layout(this.run, this.depth, this.nesting + 1)]));
  }

  /** A bound holds if the first value is within half of it, and all the rounds together cannot add the other half. */
  #widenRange(form: Form, node: Node, isFirst: boolean): boolean {
    const { arithmetic, maxRounds } = this.run;
    if (!arithmetic.integers.isSingle) return false;
    const [old, seen] = [form.range, arithmetic.integers.ranges.of(node)];
    const holds = (bound: number): boolean =>
      old && !isFirst && bound === old.most ? sizeOf(seen) <= bound * (1 + 0.5 / maxRounds) : sizeOf(seen) <= bound / 2;
    const bound = BOUNDS.find((tried) => tried >= (old?.most ?? 0) && holds(tried)) ?? INT64_LIMIT;
    const range = spanning([-bound, bound], seen, old ?? seen);
    // A real that no large integer goes into needs no bound.
    form.range = range.grade === INTEGER || range.isLarge ? range : { ...range, least: -BOUNDS[1], most: BOUNDS[1] };
    return JSON.stringify(form.range) !== JSON.stringify(old);
  }
}
