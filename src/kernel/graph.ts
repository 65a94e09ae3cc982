// The intermediate representation: a graph of pure operations. Branches are choices between values, and a loop is one
// node whose body is the part of the graph that depends on its carried variables.

import { type Definition, type NodeType, OPERATIONS, type Operation } from './operations.ts';

export type { NodeType, Operation };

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

export interface Node {
  readonly id: number;
  /** `carried` is a loop's variable as a round begins. `live` is false in SIMD lanes that hold no member. */
  readonly op: Operation | 'const' | 'input' | 'table' | 'carried' | 'live';
  readonly type: NodeType;
  readonly args: readonly Node[];
  readonly varies: number;
  /** Bit d is set if it changes from round to round of the enclosing loop at depth d. */
  readonly loops: number;
  /** Of a constant. */
  readonly value: number;
  /** Of an input. */
  readonly source?: Source;
  readonly name: string;
  /** Of an input that is read at another entity: the link end or reference that names it. */
  readonly via?: string;
  /** Of a table. */
  readonly values?: readonly number[];
}

export function isConstant(node: Node, value?: number): boolean {
  return node.op === 'const' && (value === undefined || node.value === value);
}

/** The variables of a `loop` node. */
export function variablesOf({ args }: Node): { carried: Node; first: Node; next: Node }[] {
  return args.flatMap((carried, k) => (k % 3 === 0 ? [{ carried, first: args[k + 1], next: args[k + 2] }] : []));
}

/** Builds nodes, folding constants and sharing equal ones. A node's arguments always precede it. */
export class Graph {
  /** How many of the nodes compute something. */
  operations = 0;
  readonly #nodes = new Map<unknown, Node>();
  readonly yes = this.constant(1, 'bool');
  readonly no = this.constant(0, 'bool');
  /** A z part in 2D. Unlike an ordinary 0, which NaN or Infinity can spoil, it takes its products with it. */
  readonly flat = this.#intern('flat', { op: 'const', type: 'real', value: 0 });
  readonly live = this.#intern('live', { op: 'live', type: 'bool', varies: PER_ENTITY });

  get size(): number {
    return this.#nodes.size;
  }

  constant(value: number, type: NodeType = 'real'): Node {
    return this.#intern(`${type} ${Object.is(value, -0) ? '-0' : value}`, { op: 'const', type, value });
  }

  input(source: Source, name: string, type: NodeType = 'real', via?: string): Node {
    return this.#intern(`${source}.${via}\n${name}`, { op: 'input', type, source, name, via, varies: VARIES[source] });
  }

  table(values: readonly number[]): Node {
    return this.#intern(values, { op: 'table', type: 'int', values });
  }

  /** A new variable of the loop at this depth. */
  carried(type: NodeType, depth: number): Node {
    return this.#intern({}, { op: 'carried', type, varies: PER_ENTITY, loops: 1 << depth });
  }

  apply(op: Operation, ...args: Node[]): Node {
    const [usualType, evaluate]: Definition = OPERATIONS[op];
    const type = op === 'after' ? args[1].type : usualType;
    const simpler = this.#simplify(op, args);
    if (simpler) return simpler;
    if (evaluate && args.every((arg) => isConstant(arg)))
      return this.constant(Number(evaluate(...args.map(({ value }) => value))), type);
    let [varies, loops] = [PER_DISPATCH, 0];
    for (const arg of args) [varies, loops] = [Math.max(varies, arg.varies), loops | arg.loops];
    if (op === 'loop') loops &= ~args[0].loops;
    if (op === 'after') loops = args[0].loops;
    return this.#intern(`${op}(${args.map(({ id }) => id)})`, { op, type, args, varies, loops });
  }

  and(...conditions: Node[]): Node {
    return conditions.reduce((a, b) => this.apply('and', a, b), this.yes);
  }

  or(...conditions: Node[]): Node {
    return conditions.reduce((a, b) => this.apply('or', a, b), this.no);
  }

  not(condition: Node): Node {
    return this.apply('not', condition);
  }

  /** The same computations with some nodes replaced. */
  substitute(roots: readonly Node[], replace: (node: Node) => Node | undefined): Node[] {
    const rebuilt = new Map<Node, Node>();
    const find = (node: Node): Node => rebuilt.get(node) as Node;
    for (const node of nodesUnder(roots)) {
      const { op, args } = node;
      rebuilt.set(node, replace(node) ?? (args.length === 0 ? node : this.apply(op as Operation, ...args.map(find))));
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

  choose(condition: Node, a: Node, b: Node): Node {
    if (a === b || condition === this.yes) return a;
    if (condition === this.no) return b;
    if (a.type !== 'bool' || b.type !== 'bool') return this.apply('select', condition, this.real(a), this.real(b));
    if (a === this.yes) return this.or(condition, b);
    return this.or(this.and(condition, a), this.and(this.not(condition), b));
  }

  #simplify(op: Operation, [a, b, c]: Node[]): Node | undefined {
    if ((op === 'mul' && b === this.flat) || (a === this.flat && ['mul', 'div', 'neg'].includes(op))) return this.flat;
    switch (op) {
      case 'add':
      case 'iadd':
        return isConstant(b, 0) ? a : isConstant(a, 0) ? b : undefined;
      case 'sub':
      case 'isub':
      case 'shl':
      case 'shr':
      case 'ushr':
        return isConstant(b, 0) ? a : undefined;
      case 'mul':
        return isConstant(b, 1) ? a : isConstant(a, 1) ? b : undefined;
      case 'imul':
        return isConstant(a, 0) ? a : isConstant(b, 0) ? b : undefined;
      case 'div':
        return isConstant(b, 1) ? a : undefined;
      case 'and':
        return a === this.yes || b === this.no || a === b ? b : b === this.yes || a === this.no ? a : undefined;
      case 'or':
        return a === this.no || b === this.yes || a === b ? b : b === this.no || a === this.yes ? a : undefined;
      case 'not':
        return a.op === 'not' ? a.args[0] : undefined;
      case 'select':
      case 'iselect':
        if (a.op === 'not') return this.apply(op, a.args[0], c, b);
        return a === this.yes || b === c ? b : a === this.no ? c : undefined;
      case 'toInt':
        // This keeps all 32 bits of a hash or an id in f32 too.
        return a.op === 'fromInt' || a.op === 'fromUint' ? a.args[0] : undefined;
      case 'after':
        return a.args[1] === this.no ? variablesOf(a).find(({ carried }) => carried === b)?.first : undefined;
      default:
        return undefined;
    }
  }

  #intern(key: unknown, parts: Pick<Node, 'op' | 'type'> & Partial<Node>): Node {
    let node = this.#nodes.get(key);
    if (!node) {
      node = { id: this.#nodes.size, args: [], varies: PER_DISPATCH, loops: 0, value: Number.NaN, name: '', ...parts };
      this.#nodes.set(key, node);
      if (node.args.length > 0) this.operations++;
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
