import type { Precision } from '../../core/heap.ts';
import { type Address, type Code, f32, f64, simd, v128 } from './encoding.ts';

/** SIMD opcodes as [f32x4, f64x2]. Whole numbers sit in the low lanes of an i32x4. */
const OPCODES = {
  splat: [19, 20],
  eq: [65, 71],
  ne: [66, 72],
  lt: [67, 73],
  le: [69, 75],
  ceil: [103, 116],
  floor: [104, 117],
  trunc: [105, 122],
  shiftBitsLeft: [171, 203],
  shiftBitsRight: [173, 205],
  abs: [224, 236],
  neg: [225, 237],
  sqrt: [227, 239],
  add: [228, 240],
  sub: [229, 241],
  mul: [230, 242],
  div: [231, 243],
  min: [232, 244],
  max: [233, 245],
  /** One instruction each, and NaN only if the first operand is. */
  quickMin: [234, 246],
  quickMax: [235, 247],
  toInt: [248, 252],
  fromInt: [250, 254],
  fromUint: [251, 255],
  /** Bit k is set if lane k is. */
  bitmask: [164, 196],
} as const;

type Load = (address: Address, offset?: number) => Code;
type Store = (address: Address, value: Code, offset?: number) => Code;

/** One precision's vector instructions. */
export type Lanes = Record<keyof typeof OPCODES, (...operands: Code[]) => Code> & {
  readonly count: number;
  readonly bytes: number;
  readonly fractionBits: number;
  readonly exponentBias: number;
  readonly scalar: typeof f64;
  extract(value: Code, lane: number): Code;
  readonly loadSplat: Load;
  readonly storeFirst: Store;
  storeLane(address: Address, value: Code, lane: number): Code;
  /** One 32-bit integer for each lane. */
  readonly loadInts: Load;
  readonly storeInts: Store;
  /** Widens 32-bit masks to the lanes' size. */
  widenMask(mask: Code): Code;
  /** Loads each lane from its own address. */
  gather(addresses: readonly Address[], offset?: number): Code;
};

export function gatherInts([first, ...rest]: readonly Address[], offset = 0): Code {
  return rest.reduce<Code>(
    (lanes, address, k) => v128.loadLane32(address, lanes, k + 1, offset),
    v128.loadLow32(first, offset),
  );
}

export function lanesFor(precision: Precision): Lanes {
  const single = precision === 'f32';
  const entries = Object.entries(OPCODES).map(([name, opcodes]) => [name, simd(opcodes[single ? 0 : 1])]);
  const instructions = Object.fromEntries(entries) as Lanes;
  if (single) {
    return {
      ...instructions,
      count: 4,
      bytes: 4,
      fractionBits: 23,
      exponentBias: 127,
      scalar: f32,
      extract: (value, lane) => [simd(31)(value), lane],
      loadSplat: v128.splat32,
      storeFirst: v128.storeLow32,
      storeLane: v128.storeLane32,
      loadInts: v128.load,
      storeInts: v128.store,
      widenMask: (mask) => mask,
      gather: gatherInts,
    };
  }
  return {
    ...instructions,
    count: 2,
    bytes: 8,
    fractionBits: 52,
    exponentBias: 1023,
    scalar: f64,
    extract: (value, lane) => [simd(33)(value), lane],
    loadSplat: v128.splat64,
    storeFirst: v128.storeLow64,
    storeLane: v128.storeLane64,
    loadInts: v128.loadLow64,
    storeInts: v128.storeLow64,
    widenMask: simd(199),
    gather: ([first, second], offset = 0) => v128.loadLane64(second, v128.loadLow64(first, offset), 1, offset),
  };
}
