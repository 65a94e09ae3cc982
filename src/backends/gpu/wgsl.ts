import { isConstant, type Node, nodesUnder, type Operation } from '../../kernel/graph.ts';
import type { Shader } from './shader.ts';

/** WGSL lets a compiler assume that there is no NaN, so the tests for one look at the bits. */
const LIBRARY = `fn magnitudeBits(x: f32) -> i32 { return bitcast<i32>(x) & 0x7fffffff; }
fn isNan(x: f32) -> bool { return magnitudeBits(x) > 0x7f800000; }
fn isFinite(x: f32) -> bool { return magnitudeBits(x) < 0x7f800000; }
fn keepNan(value: f32, a: f32, b: f32) -> f32 { return select(select(value, b, isNan(b)), a, isNan(a)); }
fn toInt(x: f32) -> i32 { return select(i32(x), 0, isNan(x)); }`;

const EXPRESSIONS: Record<Operation, (a: string, b: string, c: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  floor: (a) => `floor(${a})`,
  ceil: (a) => `ceil(${a})`,
  trunc: (a) => `trunc(${a})`,
  min: (a, b) => `keepNan(min(${a}, ${b}), ${a}, ${b})`,
  max: (a, b) => `keepNan(max(${a}, ${b}), ${a}, ${b})`,
  twoTo: (a) => `bitcast<f32>((i32(${a}) + 127) << 23u)`,
  exponent: (a) => `f32((bitcast<i32>(${a}) >> 23u) - 127)`,
  lt: (a, b) => `(${a} < ${b})`,
  le: (a, b) => `(${a} <= ${b})`,
  eq: (a, b) => (a === b ? `!isNan(${a})` : `${a} == ${b}`),
  finite: (a) => `isFinite(${a})`,
  and: (a, b) => `${a} & ${b}`,
  or: (a, b) => `${a} | ${b}`,
  not: (a) => `!${a}`,
  select: (condition, a, b) => `select(${b}, ${a}, ${condition})`,
  toInt: (a) => `toInt(${a})`,
  fromInt: (a) => `f32(${a})`,
  fromUint: (a) => `f32(u32(${a}))`,
  imul: (a, b) => `${a} * ${b}`,
  bitAnd: (a, b) => `${a} & ${b}`,
  bitOr: (a, b) => `${a} | ${b}`,
  bitXor: (a, b) => `${a} ^ ${b}`,
  shl: (a, b) => `${a} << u32(${b})`,
  shr: (a, b) => `${a} >> u32(${b})`,
  ushr: (a, b) => `i32(u32(${a}) >> u32(${b}))`,
};

export function declareLibrary(shader: Shader): void {
  shader.declare(LIBRARY);
}

export function combineText(op: 'add' | 'min' | 'max', a: string, b: string): string {
  return EXPRESSIONS[op](a, b, '');
}

/** Turns graph nodes into WGSL, one `let` for each, within one block. */
export class Block {
  readonly #known: Set<Node>;

  constructor(
    private readonly shader: Shader,
    private readonly load: (input: Node) => string,
    known: Iterable<Node> = [],
  ) {
    this.#known = new Set(known);
    declareLibrary(shader);
  }

  /** A block within this one: it sees what has been computed, and keeps to itself what it computes. */
  inner(): Block {
    return new Block(this.shader, this.load, this.#known);
  }

  value(node: Node): string {
    return `v${node.id}`;
  }

  /** Statements for what `roots` need and is not yet computed, up to nodes that vary as often as `upTo`. */
  compute(roots: readonly Node[], upTo = Infinity): string {
    const fresh = nodesUnder(roots).filter((node) => node.varies <= upTo && !this.#known.has(node));
    for (const node of fresh) this.#known.add(node);
    return fresh.map((node) => `let ${this.value(node)} = ${this.#expression(node)};`).join('\n');
  }

  #expression(node: Node): string {
    const { op, type, value } = node;
    if (op === 'input') return this.load(node);
    if (isConstant(node)) {
      if (type === 'real') return this.shader.constant(value);
      return type === 'bool' ? String(value !== 0) : `i32(${value})`;
    }
    const [a, b, c] = node.args.map((arg) => this.value(arg));
    return EXPRESSIONS[op as Operation](a, b, c);
  }
}
