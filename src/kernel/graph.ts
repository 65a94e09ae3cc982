// The intermediate representation: a graph of pure operations with no control flow.

export type NodeType = 'real' | 'bool' | 'int';

/** Where an input comes from. `sum` is a finished neighbour or link sum, and `kept` a value stored for a pair. */
export type Source = 'step' | 'self' | 'sum' | 'other' | 'link' | 'pair' | 'kept';

/** How often a value changes, which tells a backend how far it can be hoisted. */
export const PER_DISPATCH = 0;
export const PER_ENTITY = 1;
export const PER_PAIR = 2;

const VARIES: Record<Source, number> = {
  step: PER_DISPATCH,
  self: PER_ENTITY,
  sum: PER_ENTITY,
  other: PER_PAIR,
  link: PER_PAIR,
  pair: PER_PAIR,
  kept: PER_PAIR,
};

type Definition = readonly [NodeType, (...args: number[]) => number | boolean];

/** Each operation's type and meaning. The meaning also folds constants. */
const OPERATIONS = {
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
  and: ['bool', (a, b) => a && b],
  or: ['bool', (a, b) => a || b],
  not: ['bool', (a) => !a],
  select: ['real', (condition, a, b) => (condition ? a : b)],
  toInt: ['int', (a) => a | 0],
  fromInt: ['real', (a) => a],
  fromUint: ['real', (a) => a >>> 0],
  imul: ['int', Math.imul],
  bitAnd: ['int', (a, b) => a & b],
  bitOr: ['int', (a, b) => a | b],
  bitXor: ['int', (a, b) => a ^ b],
  /** Shifts are by a constant. */
  shl: ['int', (a, b) => a << b],
  shr: ['int', (a, b) => a >> b],
  ushr: ['int', (a, b) => (a >>> b) | 0],
} as const satisfies Record<string, Definition>;

export type Operation = keyof typeof OPERATIONS;

export interface Node {
  readonly id: number;
  readonly op: Operation | 'const' | 'input';
  readonly type: NodeType;
  readonly args: readonly Node[];
  readonly varies: number;
  /** Of a constant. */
  readonly value: number;
  /** Of an input. */
  readonly source?: Source;
  readonly name: string;
  /** Of an input that is read at one end of a link: the field that names that end. */
  readonly via?: string;
}

export function isConstant(node: Node, value?: number): boolean {
  return node.op === 'const' && (value === undefined || node.value === value);
}

/** Builds nodes, folding constants and sharing equal ones. A node's arguments always precede it. */
export class Graph {
  readonly #nodes = new Map<string, Node>();
  readonly yes = this.constant(1, 'bool');
  readonly no = this.constant(0, 'bool');
  /** A z part in 2D. Unlike an ordinary 0, which NaN or Infinity can spoil, it takes its products with it. */
  readonly flat = this.#intern('flat', { op: 'const', type: 'real', value: 0 });

  get size(): number {
    return this.#nodes.size;
  }

  constant(value: number, type: NodeType = 'real'): Node {
    return this.#intern(`${type} ${Object.is(value, -0) ? '-0' : value}`, { op: 'const', type, value });
  }

  input(source: Source, name: string, type: NodeType = 'real', via?: string): Node {
    return this.#intern(`${source}.${via}\n${name}`, { op: 'input', type, source, name, via, varies: VARIES[source] });
  }

  apply(op: Operation, ...args: Node[]): Node {
    const [type, evaluate]: Definition = OPERATIONS[op];
    const simpler = this.#simplify(op, args);
    if (simpler) return simpler;
    if (args.every((arg) => isConstant(arg)))
      return this.constant(Number(evaluate(...args.map(({ value }) => value))), type);
    const varies = Math.max(...args.map((arg) => arg.varies));
    return this.#intern(`${op}(${args.map(({ id }) => id)})`, { op, type, args, varies });
  }

  /** The same computations with some nodes replaced. */
  substitute(roots: readonly Node[], replace: (node: Node) => Node | undefined): Node[] {
    const rebuilt = new Map<Node, Node>();
    const find = (node: Node): Node => rebuilt.get(node) as Node;
    for (const node of nodesUnder(roots)) {
      const { op, args } = node;
      rebuilt.set(node, replace(node) ?? (op === 'const' || op === 'input' ? node : this.apply(op, ...args.map(find))));
    }
    return roots.map(find);
  }

  /** As JavaScript converts to a number. */
  real(node: Node): Node {
    if (node.type === 'int') return this.apply('fromInt', node);
    return node.type === 'real' ? node : this.apply('select', node, this.constant(1), this.constant(0));
  }

  /** As JavaScript converts to a condition: 0 and NaN are false. */
  bool(node: Node): Node {
    return node.type === 'bool' ? node : this.apply('lt', this.constant(0), this.apply('abs', this.real(node)));
  }

  int(node: Node): Node {
    return node.type === 'int' ? node : this.apply('toInt', this.real(node));
  }

  choose(condition: Node, a: Node, b: Node): Node {
    if (a === b || condition === this.yes) return a;
    if (condition === this.no) return b;
    if (a.type !== 'bool' || b.type !== 'bool') return this.apply('select', condition, this.real(a), this.real(b));
    return this.apply('or', this.apply('and', condition, a), this.apply('and', this.apply('not', condition), b));
  }

  #simplify(op: Operation, [a, b, c]: Node[]): Node | undefined {
    if ((op === 'mul' && b === this.flat) || (a === this.flat && ['mul', 'div', 'neg'].includes(op))) return this.flat;
    switch (op) {
      case 'add':
        return isConstant(b, 0) ? a : isConstant(a, 0) ? b : undefined;
      case 'sub':
        return isConstant(b, 0) ? a : undefined;
      case 'mul':
        return isConstant(b, 1) ? a : isConstant(a, 1) ? b : undefined;
      case 'div':
        return isConstant(b, 1) ? a : undefined;
      case 'and':
        return a === this.yes || b === this.no || a === b ? b : b === this.yes || a === this.no ? a : undefined;
      case 'or':
        return a === this.no || b === this.yes || a === b ? b : b === this.no || a === this.yes ? a : undefined;
      case 'not':
        return a.op === 'not' ? a.args[0] : undefined;
      case 'select':
        if (a.op === 'not') return this.apply('select', a.args[0], c, b);
        return a === this.yes || b === c ? b : a === this.no ? c : undefined;
      case 'toInt':
        // This keeps all 32 bits of a hash or an id in f32 too.
        return a.op === 'fromInt' || a.op === 'fromUint' ? a.args[0] : undefined;
      default:
        return undefined;
    }
  }

  #intern(key: string, parts: Pick<Node, 'op' | 'type'> & Partial<Node>): Node {
    let node = this.#nodes.get(key);
    if (!node) {
      node = { id: this.#nodes.size, args: [], varies: PER_DISPATCH, value: Number.NaN, name: '', ...parts };
      this.#nodes.set(key, node);
    }
    return node;
  }
}

/** Every node that `roots` depend on, short of those that are known, in an order in which they can be computed. */
export function nodesUnder(roots: readonly Node[], isKnown = (_: Node): boolean => false): Node[] {
  const found = new Set(roots.filter((node) => !isKnown(node)));
  for (const node of found) for (const arg of node.args) if (!isKnown(arg)) found.add(arg);
  return [...found].sort((a, b) => a.id - b.id);
}

export function inputsUnder(roots: readonly Node[], source: Source): Node[] {
  return nodesUnder(roots).filter((node) => node.source === source);
}
