// Interval analysis of a graph's numbers: which are whole, and which of those may be too large for f32.

import { isConstant, type Node, nodesUnder } from './graph.ts';

/** Made from integer fields and whole constants; whole since it was rounded; or any real. */
export const [INTEGER, ROUNDED, REAL] = [0, 1, 2];
/** f32 holds every whole number up to this. */
export const F32_WHOLE = 2 ** 24;
export const INT64_LIMIT = 2 ** 63;

export interface Range {
  readonly grade: number;
  /** Bounds of an INTEGER. For the other grades they hold wherever the number can be taken as an integer. */
  readonly least: number;
  readonly most: number;
  /** An integer that f32 may not hold has gone into it. */
  readonly isLarge: boolean;
  readonly mayBeNaN: boolean;
}

export const sizeOf = ({ least, most }: Range): number => Math.max(-least, most);
export const isInt32 = ({ least, most }: Range): boolean => least >= -(2 ** 31) && most < 2 ** 31;

export const ANY: Range = { grade: REAL, least: 1 - 2 ** 32, most: 2 ** 32 - 1, isLarge: false, mayBeNaN: true };

/** The range of a result that lies among these numbers, and is made from these operands. */
export function spanning(ends: readonly number[], ...operands: Range[]): Range {
  const grade = Math.max(INTEGER, ...operands.map((operand) => operand.grade));
  const [least, most] = [Math.max(Math.min(...ends), -INT64_LIMIT), Math.min(Math.max(...ends), INT64_LIMIT)];
  const size = Math.max(-least, most);
  const isLarge = size > F32_WHOLE && (grade === INTEGER || operands.some((operand) => operand.isLarge));
  return { grade, least, most, isLarge, mayBeNaN: size === INT64_LIMIT || operands.some(({ mayBeNaN }) => mayBeNaN) };
}

function ofConstant(value: number): Range {
  if (Number.isNaN(value)) return { ...spanning([0]), mayBeNaN: true };
  if (Math.abs(value) >= INT64_LIMIT) return { ...ANY, grade: ROUNDED };
  return Number.isInteger(value) ? spanning([value]) : ANY;
}

function ofBits({ op, args }: Node): [number, number] {
  const mask = op === 'bitAnd' ? args.find((arg) => isConstant(arg) && arg.value >= 0) : undefined;
  if (mask) return [0, mask.value];
  const shift = (op === 'shr' || op === 'ushr') && isConstant(args[1]) ? args[1].value & 31 : 0;
  return op === 'ushr' && shift > 0 ? [0, 2 ** (32 - shift) - 1] : [-(2 ** (31 - shift)), 2 ** (31 - shift) - 1];
}

export class Ranges {
  readonly #known = new Map<Node, Range>();

  of(node: Node): Range {
    const known = this.#known;
    if (!known.has(node))
      for (const part of nodesUnder([node], (seen) => known.has(seen))) known.set(part, this.#derive(part));
    return known.get(node) as Range;
  }

  /** Records what the graph does not show. */
  declare(node: Node, range: Range): Node {
    if (!isConstant(node)) this.#known.set(node, range);
    return node;
  }

  #derive(node: Node): Range {
    const { op, args } = node;
    const [a, b, c] = args.map((arg) => this.#known.get(arg) as Range);
    // A fractional constant makes this real arithmetic for certain.
    const isFractional = args.some((arg) => isConstant(arg) && this.#known.get(arg)?.grade === REAL);
    switch (op) {
      case 'const':
        return ofConstant(node.value);
      case 'table': {
        const values = node.values as number[];
        if (!values.every((value) => Number.isInteger(value) && Math.abs(value) <= F32_WHOLE)) return ANY;
        return spanning([values.reduce((p, q) => Math.min(p, q)), values.reduce((p, q) => Math.max(p, q))]);
      }
      case 'lookup':
        return a;
      case 'fromInt':
        return spanning(ofBits(args[0]));
      case 'fromUint':
        return spanning(ofBits(args[0])[0] < 0 ? [0, 2 ** 32 - 1] : ofBits(args[0]));
      case 'add':
        return isFractional ? ANY : spanning([a.least + b.least, a.most + b.most], a, b);
      case 'sub':
        return isFractional ? ANY : spanning([a.least - b.most, a.most - b.least], a, b);
      case 'mul':
        return isFractional
          ? ANY
          : spanning([a.least * b.least, a.least * b.most, a.most * b.least, a.most * b.most], a, b);
      case 'neg':
        return spanning([-a.least, -a.most], a);
      case 'abs':
        return spanning([0, sizeOf(a)], a);
      case 'min':
      case 'max':
        return spanning([a.least, a.most, b.least, b.most], a, b);
      case 'select':
        return spanning([b.least, b.most, c.least, c.most], b, c);
      case 'floor':
      case 'ceil':
      case 'trunc':
        return { ...(a.isLarge ? spanning([a.least, a.most, ANY.least, ANY.most], a) : ANY), grade: ROUNDED };
      default:
        return ANY;
    }
  }
}
