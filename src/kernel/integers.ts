// Integer arithmetic that gives JavaScript's results in f32. Every number has an f32 node. One that may be an integer
// beyond 2^24 also has a 64-bit form, which comparisons, bit operators, `%`, rounded quotients and `int` fields use.
// Whichever form nothing uses drops out of the graph. In f64 the reals are JavaScript's own, and only ToInt32 is needed.

import { type Graph, isConstant, type Node } from './graph.ts';
import { type Int64, Int64Math } from './int64.ts';
import {
  F32_WHOLE,
  INT64_LIMIT,
  INTEGER,
  isInt32,
  type Range,
  Ranges,
  REAL,
  ROUNDED,
  sizeOf,
  spanning,
} from './ranges.ts';
import type { Tracing } from './values.ts';

/** Where it is not `isExact`, the number is NaN, fractional or out of range, and its f32 node stands for it. */
export interface Exact extends Int64 {
  readonly isExact: Node;
}

export type Rounding = 'floor' | 'ceil' | 'trunc' | 'round';

/** Short of 2^63 by more than the error of the f32 node by which overflow is detected. */
const SAFE_SIZE = INT64_LIMIT * (1 - 2 ** -16);
/** Digits of this many bits can be added up in f32 over 8,192 neighbours. */
export const DIGIT_BITS = 11;

/** The name of one of the terms that a field or output is split into. */
export const digitName = (name: string, place: number): string => (place === 0 ? name : `${name}\t${place}`);

export class Integers {
  readonly ranges = new Ranges();
  readonly #graph: Graph;
  readonly #math: Int64Math;
  readonly #exact = new Map<Node, Exact>();
  #isOff = false;

  constructor(
    private readonly tracer: Tracing,
    readonly isSingle: boolean,
  ) {
    this.#graph = tracer.graph;
    this.#math = new Int64Math(tracer.graph);
  }

  /** Whether it is a whole number that f32 may not hold. */
  isWide(node: Node): boolean {
    if (!this.isSingle || this.#isOff) return false;
    const { isLarge, grade } = this.ranges.of(node);
    return isLarge && grade < REAL;
  }

  /** Runs `work` with all arithmetic left in reals. */
  without<T>(work: () => T): T {
    const before = this.#isOff;
    this.#isOff = true;
    const result = work();
    this.#isOff = before;
    return result;
  }

  /** The exact result is rounded, so that a small difference of large integers is right. */
  add(op: 'add' | 'sub', a: Node, b: Node): Node {
    const node = this.#graph.apply(op, a, b);
    if (node === a || node === b || !this.isWide(node)) return node;
    return this.#settle(this.exact(node), node, this.ranges.of(node));
  }

  compare(op: 'lt' | 'le' | 'eq', a: Node, b: Node): Node {
    const [graph, math] = [this.#graph, this.#math];
    const rough = graph.apply(op, a, b);
    if (!this.isWide(a) && !this.isWide(b)) return rough;
    const ranges = [a, b].map((node) => this.ranges.of(node));
    if ([a, b].every((node, k) => isConstant(node) || (ranges[k].grade === REAL && !ranges[k].isLarge))) return rough;
    // Rounding keeps order, so it cannot carry a number across a small one.
    if ([a, b].some((node) => isConstant(node) && !(Math.abs(node.value) >= F32_WHOLE))) return rough;
    if (ranges.some((range) => range.grade === INTEGER && sizeOf(range) < F32_WHOLE)) return rough;
    const [p, q] = [this.exact(a), this.exact(b)];
    const isNarrow = ranges.every(isInt32);
    const less = (u: Int64, v: Int64): Node => (isNarrow ? math.int('ilt', u.low, v.low) : math.less(u, v));
    const equal = (): Node => (isNarrow ? math.int('ieq', p.low, q.low) : math.equal(p, q));
    const exact = op === 'lt' ? less(p, q) : op === 'le' ? graph.not(less(q, p)) : equal();
    return graph.choose(graph.and(p.isExact, q.isExact), exact, rough);
  }

  /** Whether a whole number lies in the range of an `int` field. */
  fits(node: Node): Node {
    const graph = this.#graph;
    const range = this.ranges.of(node);
    if (range.grade === INTEGER && isInt32(range)) return range.mayBeNaN ? graph.apply('finite', node) : graph.yes;
    return graph.and(
      this.compare('le', graph.constant(-(2 ** 31)), node),
      this.compare('lt', node, graph.constant(2 ** 31)),
    );
  }

  /** JavaScript's ToInt32. With `isChecked`, the caller sees to it that the number fits. */
  int(real: Node, isChecked = false): Node {
    const graph = this.#graph;
    if (isConstant(real) || real.op === 'fromInt' || real.op === 'fromUint') return graph.apply('toInt', real);
    const node = this.isSingle ? this.rounded('trunc', real) : real;
    const range = this.ranges.of(node);
    const isNarrow = isChecked || (range.grade === INTEGER && isInt32(range));
    const rough = isNarrow ? graph.apply('toInt', node) : this.#math.wrap(node);
    if (!this.#hasExactParts(node)) return rough;
    if (!isChecked) this.#refuseOverflow(node);
    const { isExact, low } = this.exact(node);
    return graph.apply('iselect', isExact, low, rough);
  }

  rounded(how: Rounding, node: Node): Node {
    const graph = this.#graph;
    if (!this.#isOff && this.ranges.of(node).grade < REAL) return node;
    const floor = graph.apply('floor', node);
    const isUpper = (): Node => graph.apply('le', graph.constant(0.5), graph.apply('sub', node, floor));
    const rough = how === 'round' ? graph.apply('add', floor, graph.real(isUpper())) : graph.apply(how, node);
    const [a, b] = node.args;
    if (node.op === 'div' && this.isWide(a)) return this.#quotient(how, a, b, rough);
    if (node.op === 'mul' || node.op === 'add' || node.op === 'sub') {
      const signed = node.op === 'sub' ? graph.apply('neg', b) : b;
      const [wide, other] = this.isWide(a) ? [a, signed] : [signed, a];
      if (!this.isWide(wide)) return rough;
      if (node.op !== 'mul') return this.#roundedSum(how, wide, other, node);
      if (isConstant(other) && Number.isInteger(Math.log2(Math.abs(other.value))))
        return this.#quotient(how, wide, graph.constant(1 / other.value), rough);
    }
    return rough;
  }

  /** `rough` is the same remainder in reals. */
  remainder(a: Node, b: Node, rough: Node): Node {
    const [p, q] = [this.ranges.of(a), this.ranges.of(b)];
    const size = Math.min(sizeOf(p), Math.max(sizeOf(q) - 1, 0));
    const range = { ...spanning([p.least < 0 ? -size : 0, size], p, q), mayBeNaN: true };
    if (p.grade === REAL || !this.#hasExactParts(a))
      return range.grade === INTEGER && !range.isLarge ? this.ranges.declare(rough, range) : rough;
    this.#refuseOverflow(a);
    const { rest, isExact } = this.#divide(a, b);
    const exact = this.#math.negateWhere(this.#math.isNegative(this.exact(a)), rest);
    return this.#settle({ ...exact, isExact }, rough, { ...range, mayBeNaN: isExact !== this.#graph.yes });
  }

  /** Three reals that f32 holds exactly, most significant first. The last two are digits of DIGIT_BITS. */
  digits(node: Node): Node[] {
    const [graph, math] = [this.#graph, this.#math];
    const exact = this.exact(node);
    const digit = (place: number): Node =>
      graph.real(math.int('bitAnd', math.int('ushr', exact.low, place * DIGIT_BITS), 2 ** DIGIT_BITS - 1));
    const top = math.toReal({ ...exact, low: math.int('bitAnd', exact.low, -(4 ** DIGIT_BITS)) });
    return [
      graph.apply('mul', graph.choose(exact.isExact, top, node), graph.constant(4 ** -DIGIT_BITS)),
      ...[1, 0].map((place) => graph.choose(exact.isExact, digit(place), graph.constant(0))),
    ];
  }

  /** Gives a node a range and a 64-bit form that the graph does not show. */
  declare(node: Node, range: Range, exact?: Exact): Node {
    if (exact && !isConstant(node)) this.#exact.set(node, exact);
    return this.ranges.declare(node, range);
  }

  exact(node: Node): Exact {
    let exact = this.#exact.get(node);
    if (!exact) {
      exact = this.#narrow(this.#derive(node), this.ranges.of(node));
      this.#exact.set(node, exact);
    }
    return exact;
  }

  /** Whether its 64-bit form is built from those of its operands. That includes products of rounded reals, as in a hash. */
  #hasExactParts(node: Node): boolean {
    if (!this.isSingle) return false;
    const range = this.ranges.of(node);
    return range.isLarge || (range.grade === ROUNDED && sizeOf(range) > 2 ** 36);
  }

  /** Where the range allows, the high half follows from the low one. */
  #narrow(exact: Exact, range: Range): Exact {
    if (range.least >= 0 && range.most < 2 ** 32) return { ...exact, ...this.#math.unsigned(exact.low) };
    return isInt32(range) ? { ...exact, ...this.#math.signed(exact.low) } : exact;
  }

  /** The node for a result: rounded from its exact form, or else `rough`. */
  #settle(exact: Exact, rough: Node, range: Range): Node {
    const graph = this.#graph;
    const real = isInt32(range) ? graph.real(exact.low) : this.#math.toReal(exact);
    return this.declare(graph.choose(exact.isExact, real, rough), range, this.#narrow(exact, range));
  }

  #derive(node: Node): Exact {
    const [graph, math] = [this.#graph, this.#math];
    const { op, args, value } = node;
    const range = this.ranges.of(node);
    if (op === 'fromInt') return { ...math.signed(args[0]), isExact: graph.yes };
    if (op === 'fromUint') return { ...math.unsigned(args[0]), isExact: graph.yes };
    if (op === 'const') {
      const isExact = range.grade === INTEGER && !range.mayBeNaN;
      return { ...math.constant(isExact ? value : 0), isExact: isExact ? graph.yes : graph.no };
    }
    if (!this.#hasExactParts(node)) return this.#lift(node, range);
    const choose = (condition: Node, p: Exact, q: Exact): Exact => ({
      ...math.choose(condition, p, q),
      isExact: graph.choose(condition, p.isExact, q.isExact),
    });
    if (op === 'select') return choose(args[0], this.exact(args[1]), this.exact(args[2]));
    const [a, b] = args.map((arg) => this.exact(arg));
    if (op === 'neg' || op === 'abs')
      return { ...a, ...math.negateWhere(op === 'neg' ? graph.yes : math.isNegative(a), a) };
    if (op === 'min' || op === 'max') {
      const chosen = choose(this.compare('lt', args[op === 'min' ? 0 : 1], args[op === 'min' ? 1 : 0]), a, b);
      return range.mayBeNaN ? { ...chosen, isExact: graph.and(chosen.isExact, graph.apply('finite', node)) } : chosen;
    }
    if (op !== 'add' && op !== 'sub' && op !== 'mul') return choose(a.isExact, a, this.#lift(node, range));
    const result = math[op](a, b);
    const isSafe = sizeOf(range) < SAFE_SIZE ? graph.yes : this.#isBelow(node, SAFE_SIZE);
    const isExact = graph.and(a.isExact, b.isExact, isSafe);
    return { ...(sizeOf(range) > 2 ** 53 ? math.roundToDouble(result) : result), isExact };
  }

  /** The 64-bit form of a number that its f32 node holds. */
  #lift(node: Node, { grade, mayBeNaN, isLarge }: Range): Exact {
    const [graph, math] = [this.#graph, this.#math];
    if (grade === INTEGER && !isLarge)
      return {
        ...math.signed(graph.apply('toInt', node)),
        isExact: mayBeNaN ? graph.apply('finite', node) : graph.yes,
      };
    const isWhole = graph.apply('eq', node, graph.apply('floor', node));
    return { ...math.fromReal(node), isExact: graph.and(isWhole, this.#isBelow(node, 2 ** 32)) };
  }

  #isBelow(node: Node, size: number): Node {
    return this.#graph.apply('lt', this.#graph.apply('abs', node), this.#graph.constant(size));
  }

  #refuseOverflow(node: Node): void {
    const graph = this.#graph;
    if (sizeOf(this.ranges.of(node)) < SAFE_SIZE) return;
    this.tracer.fail(
      graph.and(graph.apply('finite', node), graph.not(this.#isBelow(node, SAFE_SIZE))),
      'an integer reached 2^63, beyond which f32 does not keep it exact',
      'Multiply with Math.imul, or use precision f64.',
    );
  }

  /** Divides the magnitudes. */
  #divide(a: Node, b: Node): { quotient: Int64; rest: Int64; isExact: Node } {
    const [graph, math] = [this.#graph, this.#math];
    const [p, q] = [this.exact(a), this.exact(b)];
    const [top, bottom] = [p, q].map((exact) => math.negateWhere(math.isNegative(exact), exact));
    const isZero = graph.apply('eq', b, graph.constant(0));
    const isExact = graph.and(p.isExact, q.isExact, graph.not(isZero));
    const [most, divisor] = [a, b].map((node) => sizeOf(this.ranges.of(node)));
    if (Math.max(most, divisor) >= 2 ** 32) return { ...math.divide(top, bottom, most), isExact };
    const times = math.int('udiv', top.low, math.int('iselect', math.int('ieq', bottom.low, 0), 1, bottom.low));
    const rest = math.int('isub', top.low, math.int('imul', times, bottom.low));
    return { quotient: math.unsigned(times), rest: math.unsigned(rest), isExact };
  }

  #quotient(how: Rounding, a: Node, b: Node, rough: Node): Node {
    const [graph, math] = [this.#graph, this.#math];
    const { quotient, rest, isExact } = this.#divide(a, b);
    const [p, q] = [this.exact(a), this.exact(b)];
    const isNegative = math.int('ilt', math.int('bitXor', p.high, q.high), 0);
    const isLeft = graph.not(math.equal(rest, math.constant(0)));
    const short = math.sub(math.negateWhere(math.isNegative(q), q), rest);
    const goesOutwards = {
      trunc: graph.no,
      floor: graph.and(isLeft, isNegative),
      ceil: graph.and(isLeft, graph.not(isNegative)),
      round: graph.choose(isNegative, math.less(short, rest), graph.not(math.less(rest, short))),
    }[how];
    const size = math.choose(goesOutwards, math.add(quotient, math.constant(1)), quotient);
    const [top, bottom] = [this.ranges.of(a), this.ranges.of(b)];
    const range = spanning([-sizeOf(top), sizeOf(top)], top, { ...bottom, grade: Math.min(bottom.grade, ROUNDED) });
    const exact = { ...math.negateWhere(isNegative, size), isExact };
    return this.#settle(exact, rough, { ...range, mayBeNaN: isExact !== graph.yes });
  }

  /** Rounds the real part alone, so that the integer is not rounded with it. */
  #roundedSum(how: Rounding, wide: Node, real: Node, sum: Node): Node {
    const graph = this.#graph;
    const unseen = graph.apply('mul', graph.apply('abs', wide), graph.constant(2 ** -54));
    // What f64 would lose in the sum must not tip it.
    const seen = graph.choose(graph.apply('lt', graph.apply('abs', real), unseen), graph.constant(0), real);
    const isNegative = graph.apply('lt', sum, graph.constant(0));
    const part =
      how === 'trunc'
        ? graph.choose(isNegative, this.rounded('ceil', seen), this.rounded('floor', seen))
        : this.rounded(how, seen);
    return this.add('add', wide, part);
  }
}
