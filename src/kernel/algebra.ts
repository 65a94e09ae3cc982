import type { Precision } from '../core/heap.ts';
import { ELEMENTARY } from './elementary.ts';
import { isConstant, type Node, nodesUnder, type Operation } from './graph.ts';
import type { Helper } from './kernel.ts';
import { lazyStruct } from './scope.ts';
import { Tracer } from './tracer.ts';
import { asNode, type Value } from './values.ts';

/** A value in a formula, or a constant. */
export type Operand = Node | number;

/** Remembers the calls whose derivatives are known exactly, which spares differentiating their series. */
class RecordingTracer extends Tracer {
  readonly calls = new Map<Node, { name: string; args: Node[] }>();

  override call(helper: Helper, ...args: Value[]): Value {
    const result = super.call(helper, ...args);
    const name = ['log', 'exp', 'pow'].find((known) => ELEMENTARY[known] === helper);
    if (name) this.calls.set(asNode(result), { name, args: args.slice(1).map(asNode) });
    return result;
  }
}

/** Builds arithmetic term by term, and differentiates it. Equal terms are computed once, and zeros drop out. */
export class Algebra {
  readonly #tracer: RecordingTracer;

  constructor(name: string, precision: Precision) {
    this.#tracer = new RecordingTracer(name, precision);
  }

  node(operand: Operand): Node {
    return typeof operand === 'number' ? this.#tracer.graph.constant(operand) : operand;
  }

  variable(name: string): Node {
    return this.#tracer.graph.input('self', name);
  }

  add(...terms: Operand[]): Node {
    return terms.reduce<Node>((sum, term) => this.#apply('add', sum, term), this.node(0));
  }

  sub(a: Operand, b: Operand): Node {
    return isConstant(this.node(a), 0) ? this.#apply('neg', b) : this.#apply('sub', a, b);
  }

  mul(...factors: Operand[]): Node {
    if (factors.some((factor) => isConstant(this.node(factor), 0))) return this.node(0);
    return factors.reduce<Node>((product, factor) => this.#apply('mul', product, factor), this.node(1));
  }

  div(a: Operand, b: Operand): Node {
    return this.mul(a, this.#apply('div', 1, b));
  }

  dot(a: readonly Operand[], b: readonly Operand[]): Node {
    return this.add(...a.map((term, index) => this.mul(term, b[index])));
  }

  /** `then` where `test` is above 0, and `otherwise` elsewhere. Whatever is not chosen may be NaN. */
  ifPositive(test: Operand, then: Operand, otherwise: Operand): Node {
    return this.#apply('select', this.#apply('lt', 0, test), then, otherwise);
  }

  /** Traces a function that keeps to the subset of kernels. Each argument is an object of operands. */
  call(helper: Helper, ...args: Readonly<Record<string, Operand>>[]): Node {
    const tracer = this.#tracer;
    const structs = args.map((arg) => lazyStruct('member', Object.keys(arg), (name) => this.node(arg[name])));
    const result = tracer.explain(() => tracer.arithmetic.number(tracer.call(helper, ...structs)));
    return tracer.graph.choose(tracer.faults.fails, this.node(Number.NaN), result);
  }

  /** The derivative of each of `values` by `variable`, with the terms in `fixed` held still. */
  derivatives(values: readonly Node[], variable: Node, fixed: readonly Node[] = []): Node[] {
    const zero = this.node(0);
    const slopes = new Map<Node, Node>(fixed.map((node) => [node, zero]));
    if (!isConstant(variable)) slopes.set(variable, this.node(1));
    const slopeOf = (node: Node): Node => slopes.get(node) ?? zero;
    for (const node of nodesUnder(values)) if (!slopes.has(node)) slopes.set(node, this.#slope(node, slopeOf));
    return values.map(slopeOf);
  }

  #apply(op: Operation, ...args: Operand[]): Node {
    return this.#tracer.graph.apply(op, ...args.map((arg) => this.node(arg)));
  }

  #slope(node: Node, slopeOf: (node: Node) => Node): Node {
    const call = this.#tracer.calls.get(node);
    const [a, b, c] = call?.args ?? node.args;
    const [da, db, dc] = [a, b, c].map(slopeOf);
    if ([da, db, dc].every((slope) => isConstant(slope, 0))) return this.node(0);
    switch (call?.name ?? node.op) {
      case 'add':
        return this.add(da, db);
      case 'sub':
        return this.sub(da, db);
      case 'neg':
        return this.sub(0, da);
      case 'mul':
        return a === b ? this.mul(this.add(a, a), da) : this.add(this.mul(da, b), this.mul(a, db));
      case 'div':
        return this.div(this.sub(da, this.mul(node, db)), b);
      case 'sqrt':
        return this.mul(da, this.div(0.5, node));
      case 'abs':
        return this.ifPositive(a, da, this.sub(0, da));
      case 'min':
        return this.ifPositive(this.sub(b, a), da, db);
      case 'max':
        return this.ifPositive(this.sub(a, b), da, db);
      case 'select':
        return this.#apply('select', a, db, dc);
      case 'log':
        return this.div(da, a);
      case 'exp':
        return this.mul(node, da);
      case 'pow': {
        const power = (base: Node, exponent: Node): Node => this.#tracer.arithmetic.binary('**', base, exponent);
        const logarithm = this.call(({ x }) => Math.log(x), { x: a });
        return this.add(this.mul(this.mul(b, power(a, this.sub(b, 1))), da), this.mul(node, logarithm, db));
      }
      default:
        return this.node(0);
    }
  }
}
