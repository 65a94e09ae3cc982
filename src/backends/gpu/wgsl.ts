import { isConstant, type Node, nodesUnder, type Operation, variablesOf } from '../../kernel/graph.ts';
import type { Shader } from './shader.ts';

/**
 * WGSL lets a compiler assume that there is no NaN, so the tests for one look at the bits. It also lets a quotient be
 * off by 2.5 units in the last place, so one that is about to be rounded is first `snapped` if it should be whole.
 */
const LIBRARY = `fn magnitudeBits(x: f32) -> i32 { return bitcast<i32>(x) & 0x7fffffff; }
fn isNan(x: f32) -> bool { return magnitudeBits(x) > 0x7f800000; }
fn isFinite(x: f32) -> bool { return magnitudeBits(x) < 0x7f800000; }
fn keepNan(value: f32, a: f32, b: f32) -> f32 { return select(select(value, b, isNan(b)), a, isNan(a)); }
fn toInt(x: f32) -> i32 { return select(i32(x), 0, isNan(x)); }
fn snapped(quotient: f32, a: f32, b: f32) -> f32 { return select(quotient, round(quotient), fma(round(quotient), b, -a) == 0.0); }`;

const EXPRESSIONS: Record<
  Exclude<Operation, 'isTarget' | 'loop' | 'after'>,
  (a: string, b: string, c: string) => string
> = {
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
  isSigned: (a) => `(bitcast<i32>(${a}) < 0)`,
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
  umin: (a, b) => `i32(min(u32(${a}), u32(${b})))`,
  iadd: (a, b) => `${a} + ${b}`,
  isub: (a, b) => `${a} - ${b}`,
  udiv: (a, b) => `i32(u32(${a}) / u32(${b}))`,
  ilt: (a, b) => `(${a} < ${b})`,
  ieq: (a, b) => `${a} == ${b}`,
  iselect: (condition, a, b) => `select(${b}, ${a}, ${condition})`,
  lookup: (table, index) => `tables[${table} + ${index}]`,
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
    /** Gives an input, a table's start, or the flag for `isTarget` at a slot. */
    private readonly load: (node: Node, slot?: string) => string,
    known: Iterable<Node> = [],
    /** The real loops that it lies within, as in `Node.loops`. */
    private readonly openLoops = 0,
  ) {
    this.#known = new Set(known);
    declareLibrary(shader);
  }

  /** A block within this one: it sees what has been computed, and keeps to itself what it computes. */
  inner(): Block {
    return new Block(this.shader, this.load, this.#known, this.openLoops);
  }

  value(node: Node): string {
    return `v${node.id}`;
  }

  /** Statements for what `roots` need and is not yet computed, up to nodes that vary as often as `upTo`. */
  compute(roots: readonly Node[], upTo = Infinity): string {
    const fresh = nodesUnder(roots, (node) => this.#known.has(node)).filter(
      ({ varies, loops }) => varies <= upTo && (loops & ~this.openLoops) === 0,
    );
    const statements = fresh.map((node) => {
      this.#known.add(node);
      return node.op === 'loop' ? this.#loop(node) : `let ${this.value(node)} = ${this.#expression(node)};`;
    });
    return statements.join('\n');
  }

  #variable(loop: Node, carried: Node): string {
    return `c${loop.id}_${carried.id}`;
  }

  #loop(loop: Node): string {
    const variables = variablesOf(loop).map((parts) => ({ ...parts, name: this.#variable(loop, parts.carried) }));
    const known = [...this.#known, ...variables.map(({ carried }) => carried)];
    const round = new Block(this.shader, this.load, known, this.openLoops | variables[0].carried.loops);
    return `${variables.map(({ name, first }) => `var ${name} = ${this.value(first)};`).join('\n')}
while (${variables[0].name}) {
${variables.map(({ name, carried }) => `let ${this.value(carried)} = ${name};`).join('\n')}
${round.compute(variables.map(({ next }) => next))}
${variables.map(({ name, next }) => `${name} = ${this.value(next)};`).join('\n')}
}`;
  }

  #expression(node: Node): string {
    const { op, type, value, args } = node;
    if (op === 'input' || op === 'table') return this.load(node);
    if (op === 'isTarget') return this.load(node, this.value(args[0]));
    if (op === 'live') return 'true';
    if (op === 'after') return this.#variable(args[0], args[1]);
    if ((op === 'floor' || op === 'ceil' || op === 'trunc') && args[0].op === 'div')
      return `${op}(snapped(${[args[0], ...args[0].args].map((arg) => this.value(arg))}))`;
    if (isConstant(node)) {
      if (type === 'real') return this.shader.constant(value);
      return type === 'bool' ? String(value !== 0) : `i32(${value})`;
    }
    const [a, b, c] = node.args.map((arg) => this.value(arg));
    return EXPRESSIONS[op as 'add'](a, b, c);
  }
}
