// Two's-complement integers of 64 bits, as pairs of 32-bit nodes. WGSL has neither i64 nor f64.

import type { Graph, Node, Operation } from './graph.ts';

export interface Int64 {
  readonly low: Node;
  readonly high: Node;
}

const SIGN = -(2 ** 31);
/** The bits of a quotient that one f32 division is trusted for. */
const BITS_PER_DIVISION = 20;

export class Int64Math {
  constructor(private readonly graph: Graph) {}

  /** An operation on 32-bit integers. */
  int(op: Operation, ...args: (Node | number)[]): Node {
    const { graph } = this;
    return graph.apply(op, ...args.map((arg) => (typeof arg === 'number' ? graph.constant(arg | 0, 'int') : arg)));
  }

  constant(value: number): Int64 {
    const { graph } = this;
    return { low: graph.constant(value | 0, 'int'), high: graph.constant(Math.floor(value / 2 ** 32) | 0, 'int') };
  }

  signed(low: Node): Int64 {
    return { low, high: this.int('shr', low, 31) };
  }

  unsigned(low: Node): Int64 {
    return { low, high: this.graph.constant(0, 'int') };
  }

  add(a: Int64, b: Int64): Int64 {
    const low = this.int('iadd', a.low, b.low);
    const carry = this.int('iselect', this.#below(low, a.low), 1, 0);
    return { low, high: this.int('iadd', this.int('iadd', a.high, b.high), carry) };
  }

  sub(a: Int64, b: Int64): Int64 {
    const borrow = this.int('iselect', this.#below(a.low, b.low), 1, 0);
    return { low: this.int('isub', a.low, b.low), high: this.int('isub', this.int('isub', a.high, b.high), borrow) };
  }

  /** Long multiplication in 16-bit digits, modulo 2^64. */
  mul(a: Int64, b: Int64): Int64 {
    const upper = (bits: Node): Node => this.int('ushr', bits, 16);
    const lower = (bits: Node): Node => this.int('bitAnd', bits, 0xffff);
    const times = (p: Node, q: Node): Node => this.int('imul', p, q);
    const sum = (...terms: Node[]): Node => terms.reduce((p, q) => this.int('iadd', p, q));
    const first = sum(times(upper(a.low), lower(b.low)), upper(times(lower(a.low), lower(b.low))));
    const second = sum(times(lower(a.low), upper(b.low)), lower(first));
    const carry = sum(times(upper(a.low), upper(b.low)), upper(first), upper(second));
    return { low: times(a.low, b.low), high: sum(carry, times(a.high, b.low), times(a.low, b.high)) };
  }

  /** For 0 <= a <= `most` and b > 0. Each pass divides what is left in f32, and takes that multiple off exactly. */
  divide(a: Int64, b: Int64, most: number): { quotient: Int64; rest: Int64 } {
    const { graph } = this;
    let [quotient, rest] = [this.constant(0), a];
    for (let bits = 0; 2 ** bits <= most; bits += BITS_PER_DIVISION) {
      const times = this.fromReal(graph.apply('floor', graph.apply('div', this.toReal(rest), this.toReal(b))));
      [quotient, rest] = [this.add(quotient, times), this.sub(rest, this.mul(times, b))];
    }
    const [isUnder, isRight] = [this.isNegative(rest), this.less(rest, b)];
    const corrected = (value: Int64, by: Int64): Int64 =>
      this.choose(isUnder, this.add(value, by), this.choose(isRight, value, this.sub(value, by)));
    return { quotient: corrected(quotient, this.constant(-1)), rest: corrected(rest, b) };
  }

  isNegative({ high }: Int64): Node {
    return this.int('ilt', high, 0);
  }

  less(a: Int64, b: Int64): Node {
    const { graph } = this;
    const isLevel = this.int('ieq', a.high, b.high);
    return graph.or(this.int('ilt', a.high, b.high), graph.and(isLevel, this.#below(a.low, b.low)));
  }

  equal(a: Int64, b: Int64): Node {
    return this.graph.and(this.int('ieq', a.low, b.low), this.int('ieq', a.high, b.high));
  }

  choose(condition: Node, a: Int64, b: Int64): Int64 {
    return { low: this.int('iselect', condition, a.low, b.low), high: this.int('iselect', condition, a.high, b.high) };
  }

  negateWhere(condition: Node, a: Int64): Int64 {
    return this.choose(condition, this.sub(this.constant(0), a), a);
  }

  /** Keeps 53 significant bits, rounding ties to even, as a result in JavaScript does. */
  roundToDouble(a: Int64): Int64 {
    let dropped = this.int('ushr', this.int('bitXor', a.high, this.int('shr', a.high, 31)), 21);
    for (const by of [1, 2, 4, 8]) dropped = this.int('bitOr', dropped, this.int('ushr', dropped, by));
    const isEven = this.int('ieq', this.int('bitAnd', a.low, this.int('iadd', dropped, 1)), 0);
    const half = this.int('ushr', this.int('iselect', isEven, dropped, this.int('iadd', dropped, 1)), 1);
    const { low, high } = this.add(a, this.unsigned(half));
    return { low: this.int('bitAnd', low, this.int('bitXor', dropped, -1)), high };
  }

  toReal({ low, high }: Int64): Node {
    const { graph } = this;
    // With a signed low part, a small negative number is not the difference of two large ones.
    const upper = graph.real(this.int('isub', high, this.int('shr', low, 31)));
    return graph.apply('add', graph.apply('mul', upper, graph.constant(2 ** 32)), graph.real(low));
  }

  /** For a real that is a whole number. */
  fromReal(whole: Node): Int64 {
    const { graph } = this;
    const high = graph.apply('floor', graph.apply('mul', whole, graph.constant(2 ** -32)));
    return { low: this.wrap(whole), high: graph.apply('toInt', high) };
  }

  /** JavaScript's ToInt32 of any real: truncated, and taken modulo 2^32. Each step is exact. */
  wrap(real: Node): Node {
    const { graph } = this;
    const whole = graph.apply('trunc', real);
    const turn = graph.constant(2 ** 32);
    const turns = graph.apply('trunc', graph.apply('mul', whole, graph.constant(2 ** -32)));
    const rest = graph.apply('sub', whole, graph.apply('mul', turns, turn));
    const raised = graph.choose(graph.apply('lt', rest, graph.constant(SIGN)), graph.apply('add', rest, turn), rest);
    const isHigh = graph.apply('le', graph.constant(-SIGN), rest);
    return graph.apply('toInt', graph.choose(isHigh, graph.apply('sub', rest, turn), raised));
  }

  #below(a: Node, b: Node): Node {
    return this.int('ilt', this.int('bitXor', a, SIGN), this.int('bitXor', b, SIGN));
  }
}
