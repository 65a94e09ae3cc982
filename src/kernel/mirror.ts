// A pair's terms as seen from its other end. Both views are built with signs pulled out and operands in one order,
// which changes no value, so that they share all that they can. Of a force that obeys Newton's third law, that is all.

import { type Graph, isConstant, type Node, nodesUnder, type Operation } from './graph.ts';

export interface Signed {
  readonly node: Node;
  readonly isNegated: boolean;
}

const COMMUTATIVE: readonly Operation[] = ['mul', 'min', 'max', 'eq', 'and', 'or', 'bitAnd', 'bitOr', 'bitXor'];

const plus = (node: Node): Signed => ({ node, isNegated: false });
const flip = ({ node, isNegated }: Signed): Signed => ({ node, isNegated: !isNegated });

/** Subtracting gives 0 and not -0, as the difference that was turned round would have. */
function unsigned(graph: Graph, { node, isNegated }: Signed): Node {
  return isNegated ? graph.apply('sub', graph.constant(0), node) : node;
}

function combine(graph: Graph, op: Operation, args: readonly Signed[]): Signed {
  const [a, b, c] = args;
  const ordered = (nodes: Node[]): Node[] => (COMMUTATIVE.includes(op) ? nodes.sort((p, q) => p.id - q.id) : nodes);
  if (op === 'neg') return flip(a);
  if (op === 'abs') return plus(graph.apply(op, a.node));
  if (op === 'mul' || op === 'div') {
    return { node: graph.apply(op, ...ordered([a.node, b.node])), isNegated: a.isNegated !== b.isNegated };
  }
  if (op === 'add' || op === 'sub') {
    const [first, second] = [a, op === 'sub' ? flip(b) : b].sort((p, q) => p.node.id - q.node.id);
    const node = graph.apply(first.isNegated === second.isNegated ? 'add' : 'sub', first.node, second.node);
    return { node, isNegated: first.isNegated };
  }
  if (op === 'select' && [b, c].every((arm) => arm.isNegated || isConstant(arm.node, 0))) {
    return { node: graph.apply(op, a.node, b.node, c.node), isNegated: true };
  }
  return plus(graph.apply(op, ...ordered(args.map((arg) => unsigned(graph, arg)))));
}

function rebuild(graph: Graph, roots: readonly Node[], input: (node: Node) => Signed): Signed[] {
  const rebuilt = new Map<Node, Signed>();
  const find = (node: Node): Signed => rebuilt.get(node) as Signed;
  const literal = (node: Node): Node | undefined => (node.op === 'input' ? unsigned(graph, input(node)) : undefined);
  for (const node of nodesUnder(roots)) {
    const { op, args } = node;
    // The sign of a zero does not survive being pulled out, so what leads to a test of it is turned as it stands.
    if (op === 'isSigned') rebuilt.set(node, plus(graph.substitute([node], literal)[0]));
    else if (args.length > 0) rebuilt.set(node, combine(graph, op as Operation, args.map(find)));
    else rebuilt.set(node, op === 'input' ? input(node) : plus(node));
  }
  return roots.map(find);
}

/** The terms for `a`, and then the same terms for `b`. */
export function bothViews(graph: Graph, terms: readonly Node[]): Signed[] {
  const turned = (input: Node): Signed => {
    const { source, name, type } = input;
    if (source === 'pair') return { node: input, isNegated: name !== 'squared' };
    if (source !== 'self' && source !== 'other') return plus(input);
    return plus(graph.input(source === 'self' ? 'other' : 'self', name, type));
  };
  return [...rebuild(graph, terms, plus), ...rebuild(graph, terms, turned)];
}
