// Just enough of the WebAssembly binary format. Code is nested byte arrays, written as expressions.

/** A function stands for code that is only known when the module is encoded. */
export type Code = number | readonly Code[] | (() => Code);

/** A place in an array whose own address goes into the instruction, where it costs no register and no addition. */
export interface Cell {
  readonly bytesFromStart: Code;
  start(): number;
}

export type Address = Code | Cell;

export const I32 = 0x7f;
export const F32 = 0x7d;
export const F64 = 0x7c;
export const V128 = 0x7b;
const VOID = 0x40;
const END = 0x0b;

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

function bytesOf(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else if (typeof code === 'function') bytesOf(code(), bytes);
  else for (const part of code) bytesOf(part, bytes);
  return bytes;
}

function sized(code: Code): Code {
  const bytes = bytesOf(code);
  return [unsigned(bytes.length), bytes];
}

function vector(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

function text(name: string): Code {
  return sized([...new TextEncoder().encode(name)]);
}

type Instruction = (...operands: Code[]) => Code;

const plain =
  (opcode: number): Instruction =>
  (...operands) => [operands, opcode];

export const simd =
  (opcode: number): Instruction =>
  (...operands) => [operands, 0xfd, unsigned(opcode)];

/** Alignment is only a hint, so none is promised. */
function access(instruction: Instruction, address: Address, value: Code, offset: number): Code {
  if (typeof address !== 'object' || !('start' in address)) return [instruction(address, value), 0, unsigned(offset)];
  return [instruction(address.bytesFromStart, value), 0, () => unsigned(address.start() + offset)];
}

const loader =
  (instruction: Instruction) =>
  (address: Address, offset = 0): Code =>
    access(instruction, address, [], offset);

const storer =
  (instruction: Instruction) =>
  (address: Address, value: Code, offset = 0): Code =>
    access(instruction, address, value, offset);

const laneLoader =
  (opcode: number) =>
  (address: Address, into: Code, lane: number, offset = 0): Code => [access(simd(opcode), address, into, offset), lane];

export const i32 = {
  const: (value: number): Code => [0x41, signed(value | 0)],
  load: loader(plain(0x28)),
  store: storer(plain(0x36)),
  and: plain(0x71),
  eqz: plain(0x45),
  notEqual: plain(0x47),
  lessThan: plain(0x49),
  or: plain(0x72),
  trailingZeros: plain(0x68),
  popcount: plain(0x69),
  add: plain(0x6a),
  sub: plain(0x6b),
  mul: plain(0x6c),
  shl: plain(0x74),
  shr: plain(0x76),
  shrSigned: plain(0x75),
  div: plain(0x6e),
  /** address + index * bytes */
  at: (address: Code, index: Code, bytes: number): Code => i32.add(address, i32.mul(index, i32.const(bytes))),
};

export const f32 = {
  load: loader(plain(0x2a)),
  store: storer(plain(0x38)),
  add: plain(0x92),
  sub: plain(0x93),
  demote: plain(0xb6),
  fromInt: plain(0xb2),
};
export const f64 = {
  load: loader(plain(0x2b)),
  store: storer(plain(0x39)),
  add: plain(0xa0),
  sub: plain(0xa1),
  fromInt: plain(0xb7),
};

export const v128 = {
  load: loader(simd(0)),
  splat32: loader(simd(9)),
  splat64: loader(simd(10)),
  loadLow32: loader(simd(92)),
  loadLow64: loader(simd(93)),
  loadLane32: laneLoader(86),
  loadLane64: laneLoader(87),
  store: storer(simd(11)),
  storeLane32: laneLoader(90),
  storeLane64: laneLoader(91),
  storeLow32: (address: Address, value: Code, offset = 0): Code => laneLoader(90)(address, value, 0, offset),
  storeLow64: (address: Address, value: Code, offset = 0): Code => laneLoader(91)(address, value, 0, offset),
  ints: (...lanes: number[]): Code => [simd(12)(), [...new Uint8Array(Int32Array.from(lanes).buffer)]],
  /** Picks four 32-bit lanes from the eight of `a` and `b`. */
  shuffle: (a: Code, b: Code, lanes: readonly number[]): Code => [
    simd(13)(a, b),
    lanes.map((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)),
  ],
  swizzle: simd(14),
  not: simd(77),
  and: simd(78),
  andNot: simd(79),
  or: simd(80),
  xor: simd(81),
  /** (whereSet, whereClear, mask) */
  bitselect: simd(82),
  anyTrue: simd(83),
};

export const i32x4 = {
  splat: simd(17),
  lane: (value: Code, lane: number): Code => [simd(27)(value), lane],
  replaceLane: (value: Code, lane: number, by: Code): Code => [simd(28)(value, by), lane],
  equal: simd(55),
  notEqual: simd(56),
  lessThan: simd(57),
  bitmask: simd(164),
  shl: simd(171),
  shr: simd(172),
  ushr: simd(173),
  add: simd(174),
  sub: simd(177),
  mul: simd(181),
  minUnsigned: simd(183),
  maxUnsigned: simd(185),
};

export const demoteToLow = simd(94);

export function when(condition: Code, ...body: Code[]): Code {
  return [condition, 0x04, VOID, body, END];
}

export function either(condition: Code, then: Code, otherwise: Code): Code {
  return when(condition, then, 0x05, otherwise);
}

/** Tests at the bottom, so that a round has one branch. */
export function repeatWhile(condition: Code, ...body: Code[]): Code {
  return when(condition, 0x03, VOID, body, condition, 0x0d, 0, END);
}

/** Repeats the body for as long as it reaches its end, which `stopIf` keeps it from. That cannot stand inside a branch. */
export function repeat(...body: Code[]): Code {
  return [0x02, VOID, 0x03, VOID, body, 0x0c, 0, END, END];
}

export function stopIf(condition: Code): Code {
  return [condition, 0x0d, 1];
}

export function give(value: Code): Code {
  return [value, 0x0f];
}

export interface Local {
  readonly get: Code;
  set(value: Code): Code;
}

export function advance(local: Local, by: number): Code {
  return local.set(i32.add(local.get, i32.const(by)));
}

/** A function's parameters and locals. It gives an i32. */
export class FunctionBuilder {
  readonly params: Local[];
  readonly #types: number[] = [];

  constructor(private readonly paramTypes: readonly number[]) {
    this.params = paramTypes.map((type) => this.local(type));
  }

  local(type: number): Local {
    const index = unsigned(this.#types.push(type) - 1);
    return { get: [0x20, index], set: (value) => [value, 0x21, index] };
  }

  finish(...body: Code[]): { type: Code; code: Code } {
    const locals = this.#types.slice(this.paramTypes.length).map((type) => [1, type]);
    return { type: [0x60, vector(this.paramTypes), vector([I32])], code: sized([vector(locals), body, END]) };
  }
}

/** A module that imports the shared heap as env.memory and exports these functions. */
export function encodeModule(functions: Record<string, { type: Code; code: Code }>): Uint8Array<ArrayBuffer> {
  const entries = Object.entries(functions);
  const section = (id: number, items: readonly Code[]): Code => [id, sized(vector(items))];
  const sharedMemory = [0x02, 0x03, unsigned(1), unsigned(65536)];
  return Uint8Array.from(
    bytesOf([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(
        1,
        entries.map(([, { type }]) => type),
      ),
      section(2, [[text('env'), text('memory'), sharedMemory]]),
      section(
        3,
        entries.map((_, index) => index),
      ),
      section(
        7,
        entries.map(([name], index) => [text(name), 0x00, index]),
      ),
      section(
        10,
        entries.map(([, { code }]) => code),
      ),
    ]),
  );
}
