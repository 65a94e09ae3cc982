// The operations of a kernel's graph. Every backend implements each of them.

export type NodeType = 'real' | 'bool' | 'int';

/** An operation's type, and its meaning on numbers, which also folds constants. */
export type Definition = readonly [NodeType, ((...args: number[]) => number | boolean)?];

export const OPERATIONS = {
  add: ['real', (a, b) => a + b],
  sub: ['real', (a, b) => a - b],
  mul: ['real', (a, b) => a * b],
  div: ['real', (a, b) => a / b],
  neg: ['real', (a) => -a],
  abs: ['real', Math.abs],
  sqrt: ['real', Math.sqrt],
  floor: ['real', Math.floor],
  ceil: ['real', Math.ceil],
  trunc: ['real', Math.trunc],
  min: ['real', Math.min],
  max: ['real', Math.max],
  /** 2^a, for a whole `a` whose result is a normal number. */
  twoTo: ['real', (a) => 2 ** a],
  /** The binary exponent of a positive normal number. */
  exponent: ['real', (a) => Math.floor(Math.log2(a))],
  lt: ['bool', (a, b) => a < b],
  le: ['bool', (a, b) => a <= b],
  eq: ['bool', (a, b) => a === b],
  /** Neither NaN nor infinite. */
  finite: ['bool', Number.isFinite],
  /** Negative, or -0. */
  isSigned: ['bool', (a) => a < 0 || Object.is(a, -0)],
  and: ['bool', (a, b) => a && b],
  or: ['bool', (a, b) => a || b],
  not: ['bool', (a) => !a],
  select: ['real', (condition, a, b) => (condition ? a : b)],
  /** Truncates a number that fits in 32 bits, and gives 0 for NaN. Backends saturate beyond that range. */
  toInt: ['int', (a) => a | 0],
  fromInt: ['real', (a) => a],
  fromUint: ['real', (a) => a >>> 0],
  imul: ['int', Math.imul],
  bitAnd: ['int', (a, b) => a & b],
  bitOr: ['int', (a, b) => a | b],
  bitXor: ['int', (a, b) => a ^ b],
  shl: ['int', (a, b) => a << b],
  shr: ['int', (a, b) => a >> b],
  ushr: ['int', (a, b) => (a >>> b) | 0],
  umin: ['int', (a, b) => Math.min(a >>> 0, b >>> 0) | 0],
  // The next six serve exact integers in f32, where integers, reals and masks have lanes of one width.
  iadd: ['int', (a, b) => (a + b) | 0],
  isub: ['int', (a, b) => (a - b) | 0],
  /** The divisor is never 0. */
  udiv: ['int', (a, b) => ((a >>> 0) / (b >>> 0)) | 0],
  ilt: ['bool', (a, b) => a < b],
  ieq: ['bool', (a, b) => a === b],
  iselect: ['int', (condition, a, b) => (condition ? a : b)],
  /** (table, index within it) */
  lookup: ['real'],
  /** (slot): not 0 if the entity there has the kernel's `targets`. */
  isTarget: ['int'],
  /**
   * Three arguments for each variable: its `carried` node, its first value, and its value after a round. Rounds go on
   * while the first variable holds. Where that has ceased to hold, a further round changes nothing.
   */
  loop: ['bool'],
  /** (loop, carried): the variable's last value, which has the variable's type. */
  after: ['real'],
} as const satisfies Record<string, Definition>;

export type Operation = keyof typeof OPERATIONS;
