// The SIMD instructions for each operation of a graph that needs nothing but its operands.

import { isConstant, type Node } from '../../kernel/graph.ts';
import { type Code, i32, i32x4, v128 } from './encoding.ts';
import type { Lanes } from './lanes.ts';

interface Operands {
  readonly lanes: Lanes;
  value(node: Node): Code;
  constant(value: number, isInt?: boolean): Code;
}

const INTEGER_INSTRUCTIONS = {
  imul: i32x4.mul,
  iadd: i32x4.add,
  isub: i32x4.sub,
  ilt: i32x4.lessThan,
  ieq: i32x4.equal,
  umin: i32x4.minUnsigned,
};

/** Each lane's 32-bit integer, as a scalar. */
export function eachLane(lanes: Lanes, ints: Code): Code[] {
  return Array.from({ length: lanes.count }, (_, lane) => i32x4.lane(ints, lane));
}

/** For the operations on integers that SIMD lacks. */
function laneByLane(lanes: Lanes, scalar: (a: Code, b: Code) => Code, a: Code, b: Code): Code {
  const seconds = eachLane(lanes, b);
  return eachLane(lanes, a).reduce((all, first, lane) => i32x4.replaceLane(all, lane, scalar(first, seconds[lane])), a);
}

export function instructionsFor({ op, args }: Node, operands: Operands): Code {
  const { lanes } = operands;
  const [a, b, c] = args.map((arg) => operands.value(arg));
  // Adding 2^fractionBits moves a whole number into the low bits of the fraction.
  const shifter = 2 ** lanes.fractionBits;
  switch (op) {
    case 'min':
    case 'max': {
      const quick = op === 'min' ? lanes.quickMin : lanes.quickMax;
      const isNumber = (node: Node): boolean => isConstant(node) && !Number.isNaN(node.value);
      return isNumber(args[1]) ? quick(a, b) : isNumber(args[0]) ? quick(b, a) : lanes[op](a, b);
    }
    case 'twoTo':
      return lanes.shiftBitsLeft(
        lanes.add(a, operands.constant(shifter + lanes.exponentBias)),
        i32.const(lanes.fractionBits),
      );
    case 'exponent': {
      const biased = v128.or(lanes.shiftBitsRight(a, i32.const(lanes.fractionBits)), operands.constant(shifter));
      return lanes.sub(biased, operands.constant(shifter + lanes.exponentBias));
    }
    // V8 would make the sign bit anew at each use.
    case 'neg':
      return v128.xor(a, operands.constant(-0));
    case 'finite':
      return lanes.lt(lanes.abs(a), operands.constant(Infinity));
    case 'isSigned':
      return lanes.lt(v128.or(v128.and(a, operands.constant(-0)), operands.constant(1)), operands.constant(0));
    case 'and':
    case 'bitAnd':
      return v128.and(a, b);
    case 'or':
    case 'bitOr':
      return v128.or(a, b);
    case 'bitXor':
      return v128.xor(a, b);
    case 'not': {
      if (args[0].op !== 'finite') return v128.not(a);
      const zeroOrNaN = lanes.sub(operands.value(args[0].args[0]), operands.value(args[0].args[0]));
      return lanes.ne(zeroOrNaN, zeroOrNaN);
    }
    case 'select':
      if (Object.is(args[2].value, 0)) return v128.and(b, a);
      return Object.is(args[1].value, 0) ? v128.andNot(c, a) : v128.bitselect(b, c, a);
    case 'imul':
    case 'iadd':
    case 'isub':
    case 'ilt':
    case 'ieq':
    case 'umin':
      return INTEGER_INSTRUCTIONS[op](a, b);
    case 'shl':
    case 'shr':
    case 'ushr':
      if (isConstant(args[1])) return i32x4[op](a, i32.const(args[1].value));
      return laneByLane(lanes, { shl: i32.shl, shr: i32.shrSigned, ushr: i32.shr }[op], a, b);
    case 'udiv':
      // A lane whose result is not used may hold anything, and a division by 0 would trap.
      return laneByLane(lanes, i32.div, a, i32x4.maxUnsigned(b, operands.constant(1, true)));
    case 'iselect':
      return v128.bitselect(b, c, a);
    default:
      return lanes[op as 'add'](...args.map((arg) => operands.value(arg)));
  }
}
