// Traces a sum over neighbours or links. A backend knows two ways to combine terms: adding them up, and keeping the
// least tuple of keys. Minima, maxima, the choice of a neighbour and faults all become the latter.

import { endsOf, type Field, fieldsIn } from '../core/component.ts';
import { mix } from '../core/hash.ts';
import { badScoreFault, badValueFault } from './faults.ts';
import {
  COINCIDENT,
  cutoffBetween,
  geometryOf,
  type Offset,
  offsetBetween,
  pairId,
  partingOffset,
} from './geometry.ts';
import type { Graph, Node } from './graph.ts';
import { DIGIT_BITS, digitName } from './integers.ts';
import type { Sum } from './kernel.ts';
import { hasMember, keysOf, readMember } from './members.ts';
import { PARTING_INPUTS, ProgramTracer, type RuleProgram, type Target } from './program-tracer.ts';
import { F32_WHOLE, spanning } from './ranges.ts';
import { lazyStruct } from './scope.ts';
import { literalKeys } from './source.ts';
import { asNode, casesOf, isStruct, join, type Struct, Unsupported, type Value } from './values.ts';

const OFFSET_PARTS = ['dx', 'dy', 'dz', 'squared'] as const;
/** The `pair` input that is the slot of `b`. */
export const OTHER_SLOT = 'slot';

export interface SumProgram {
  readonly graph: Graph;
  /** The pair's offset, and its replacement where `isCoincident`. The terms read the outcome as `pair` inputs. */
  readonly offset: Record<keyof Offset, Node>;
  readonly parting: Record<keyof Offset, Node>;
  readonly isCoincident: Node;
  readonly isWithin: Node;
  /** By name. Where a field takes several, the later ones have its name and a number. */
  readonly terms: ReadonlyMap<string, Node>;
  /**
   * Tuples of terms that are not added up: the least in dictionary order is kept. A first key is never NaN, and is
   * Infinity for a pair that does not take part, as it is in the result if there is none.
   */
  readonly least: readonly (readonly string[])[];
  /** It has a second set, extremes, references or real loops. Only the plain pair loop can run it. */
  readonly isGeneral: boolean;
  /** Stores the finished sums, which it reads as `sum` inputs. */
  readonly store: RuleProgram;
}

class SumTracer extends ProgramTracer {
  readonly terms = new Map<string, Node>();
  readonly least: string[][] = [];
  readonly ends: string[];

  constructor(
    override readonly kernel: Sum,
    target: Target,
  ) {
    super(kernel, target);
    this.ends = kernel.links ? endsOf(kernel.links) : [];
  }

  pair(): Struct {
    const { graph, ends } = this;
    const { links } = this.kernel;
    const members = [...(ends.length <= 2 ? ['r', 'dx', 'dy', 'dz'] : []), ...(links ? ['link', 'end'] : [])];
    const link = links && this.view('link', [links], undefined, 'links');
    const isAt = (end: string): Node =>
      graph.not(
        graph.bool(graph.apply('bitXor', graph.input('link', 'id', 'int', end), graph.input('self', 'id', 'int'))),
      );
    return lazyStruct('member of the pair', members, (name) => {
      if (name === 'link') return link;
      if (name === 'end') {
        const last = graph.constant(ends.length - 1);
        return ends
          .slice(0, -1)
          .reduceRight((later, end, k) => graph.choose(isAt(end), graph.constant(k), later), last);
      }
      if (name === 'r') return graph.apply('sqrt', graph.input('pair', 'squared'));
      return name === 'dz' && this.target.space.dimensions === 2 ? graph.flat : graph.input('pair', name);
    });
  }

  /** Adds the terms for one field, and gives its value as made from the finished sums. */
  combine(field: Field, isGiven: Node, term: Node): Node {
    const { graph, arithmetic, kernel, faults } = this;
    const how = kernel.combine[field.name] ?? 'sum';
    if (!field.isReference && how === 'sum') {
      const totals = this.#register(
        field.name,
        this.#split(field, term).map((part) => graph.choose(isGiven, part, graph.constant(0))),
      );
      for (const digit of totals.slice(1))
        faults.add(graph.apply('le', graph.constant(F32_WHOLE), digit), badValueFault(field));
      return arithmetic.binary(
        '+',
        kernel.accumulate ? this.read('self', field) : graph.constant(0),
        this.#join(totals),
      );
    }
    const isWhich = how === 'argmin' || how === 'argmax';
    if (field.isReference && !isWhich)
      throw new Unsupported(
        `"${field.name}" is a reference. Choose it by a score, with combine: { ${field.name}: 'argmin' }.`,
      );
    if (isWhich && this.ends.length > 2)
      throw new Unsupported('A link of three or more ends has no one neighbour to choose.');
    const signed = (value: Node): Node => (how.endsWith('max') ? graph.apply('neg', value) : value);
    const keys = this.#split(field, signed(term));
    if (isWhich) {
      const id = graph.real(graph.input('other', 'id', 'int'));
      keys.push(...this.#split(field, id), graph.real(graph.input('pair', OTHER_SLOT, 'int')));
    }
    const totals = this.keepLeast(field.name, isGiven, keys);
    const isFound = graph.apply('lt', totals[0], graph.constant(Infinity));
    if (!isWhich) return graph.choose(isFound, signed(this.#join(totals)), graph.constant(field.default));
    faults.add(graph.apply('eq', totals[0], graph.constant(-Infinity)), badScoreFault(field));
    return graph.choose(isFound, totals[totals.length - 1], graph.constant(0));
  }

  /** A NaN in the first key becomes -Infinity, so that it wins and is then refused. */
  keepLeast(name: string, isGiven: Node, [first, ...rest]: Node[]): Node[] {
    const { graph } = this;
    const key = graph.choose(graph.apply('eq', first, first), first, graph.constant(-Infinity));
    const totals = this.#register(name, [graph.choose(isGiven, key, graph.constant(Infinity)), ...rest]);
    this.least.push(totals.map((total) => total.name));
    return totals;
  }

  #register(name: string, parts: readonly Node[]): Node[] {
    return parts.map((part, k) => {
      const label = digitName(name, k);
      this.terms.set(label, part);
      return this.graph.input('sum', label);
    });
  }

  /** An integer that f32 may not hold is combined digit by digit. */
  #split(field: Field, term: Node): Node[] {
    const { integers } = this.arithmetic;
    return field.type !== 'real' && integers.isWide(term) ? integers.digits(term) : [term];
  }

  #join(totals: Node[]): Node {
    if (totals.length === 1) return totals[0];
    const { graph, arithmetic } = this;
    const range = { ...spanning([-F32_WHOLE, F32_WHOLE]), mayBeNaN: true };
    return totals
      .map((digit) => arithmetic.integers.declare(digit, range))
      .reduce((high, low) => arithmetic.binary('+', graph.apply('mul', high, graph.constant(2 ** DIGIT_BITS)), low));
  }
}

export function traceSum(kernel: Sum, target: Target): SumProgram {
  const tracer = new SumTracer(kernel, target);
  const { graph, faults, terms, least, arithmetic } = tracer;
  const { range = Infinity, links, among } = kernel;
  const [a, b] = [tracer.view('self'), tracer.view('other', among, undefined, among ? 'among' : 'over')];
  const partsOf = (value: Value): Record<keyof Offset, Node> =>
    Object.fromEntries(OFFSET_PARTS.map((name) => [name, (value as Struct).get(name)])) as Record<keyof Offset, Node>;
  return tracer.explain(() => {
    const geometry = tracer.lift(geometryOf(target.space), 'geometry');
    const offset = partsOf(tracer.call(offsetBetween, a, b, geometry));
    // A link of three or more ends has no pair to measure, and `b` is `a`. This is then 1, and NaN for padding.
    if (tracer.ends.length > 2) offset.squared = graph.apply('add', offset.dx, graph.constant(1));
    const ids = [a.get('id'), b.get('id')];
    const parting = partsOf(tracer.call(partingOffset, ...ids, ...tracer.key(PARTING_INPUTS), geometry));
    const cutoff =
      typeof range === 'number'
        ? graph.constant(range)
        : asNode(tracer.call(cutoffBetween, a.get(range.field), b.get(range.field), graph.constant(range.times)));
    const isWithin = graph.apply('lt', offset.squared, graph.apply('mul', cutoff, cutoff));
    tracer.live = isWithin;
    const draws = tracer.draws(() =>
      links ? graph.real(graph.input('link', 'id', 'int')) : tracer.call(pairId, ...ids, tracer.lift(mix, 'mix')),
    );
    const result = tracer.call(kernel.body, tracer.pair(), tracer.params, a, b, tracer.step(draws));
    const objects = casesOf(graph, result).filter(({ value }) => isStruct(value));
    const others = casesOf(graph, result).filter(({ value }) => !isStruct(value));
    // A parameter may switch a term off, as in a control. The text tells that from a term that was forgotten.
    const named = new Set([...keysOf(tracer, result), ...literalKeys(kernel.body)]);
    if (
      (objects.length === 0 && ![...fieldsIn(kernel.over).keys()].some((name) => named.has(name))) ||
      others.some(({ value }) => value !== undefined && value !== null && asNode(value).type !== 'bool')
    )
      throw new Unsupported('It must return an object, such as { fx: 1, fy: 0 }.');
    const idle = Object.keys(kernel.combine).find((name) => !named.has(name));
    if (idle)
      throw new Unsupported(`It never returns "${idle}", which "combine" names. Return it, or leave it out there.`);

    const given = keysOf(tracer, result)
      .map((name) => tracer.writable(name))
      .filter((field) => !tracer.isFlat(field))
      .map((field) => {
        const holders = objects.filter(({ value }) => hasMember(tracer, value, field.name) !== graph.no);
        const term = arithmetic.number(readMember(tracer, join(graph, holders), field.name), true);
        return { field, isGiven: hasMember(tracer, result, field.name), term };
      });
    const isGeneral =
      among !== undefined ||
      tracer.readsTargets ||
      tracer.realLoops.sources.size > 0 ||
      Object.values(kernel.combine).some((how) => how !== 'sum');
    const { fails, code, messages } = faults;
    faults.clear();
    if (isGeneral && fails !== graph.no) {
      const [met] = tracer.keepLeast('\tfault', fails, [code]);
      for (const [k, message] of [...messages].entries())
        faults.add(graph.apply('eq', met, graph.constant(k + 1)), message);
    } else if (given.length > 0) {
      // The quick loops only add, so there a fault shows as NaN.
      const [first] = given;
      given[0] = {
        ...first,
        isGiven: graph.or(first.isGiven, fails),
        term: graph.choose(fails, graph.constant(Number.NaN), first.term),
      };
    }
    const totals = given.map(({ field, isGiven, term }) => [field, tracer.combine(field, isGiven, term)] as const);
    const isCoincident = graph.apply('lt', offset.squared, graph.constant(COINCIDENT ** 2));
    return {
      graph,
      offset,
      parting,
      isCoincident,
      isWithin,
      terms,
      least,
      isGeneral,
      store: tracer.finishRule(totals),
    };
  });
}
