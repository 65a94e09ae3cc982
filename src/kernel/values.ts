// What a name can stand for while a kernel's source is traced. Only nodes survive into the compiled loop.

import type { Graph, Node } from './graph.ts';
import type { Helper } from './kernel.ts';

/** Thrown with the remedy; the tracer adds the kernel's name and the expression. */
export class Unsupported extends Error {}

/** An object or array: entity views, parameters and literals alike. */
export interface Struct {
  readonly kind: 'struct';
  keys(): readonly string[];
  /** Throws for a name that it lacks, unless that is `optional`. */
  get(name: string, optional?: boolean): Value;
  set?(name: string, value: Value): void;
  readonly isArray?: boolean;
  /** Where it may be `undefined` instead: the condition under which it is not. */
  readonly exists?: Node;
}

export interface Callable {
  readonly kind: 'function';
  call(args: Value[]): Value;
}

export type Value = Node | Struct | Callable | string | null | undefined;

export function isNode(value: Value): value is Node {
  return typeof value === 'object' && value !== null && 'op' in value;
}

export function isStruct(value: Value): value is Struct {
  return typeof value === 'object' && value !== null && 'kind' in value && value.kind === 'struct';
}

export function isCallable(value: Value): value is Callable {
  return typeof value === 'object' && value !== null && 'kind' in value && value.kind === 'function';
}

export function callable(call: (args: Value[]) => Value): Callable {
  return { kind: 'function', call };
}

export function asNode(value: Value): Node {
  if (isNode(value)) return value;
  const found = isStruct(value)
    ? 'an object'
    : isCallable(value)
      ? 'a function'
      : typeof value === 'string'
        ? 'text'
        : value;
  throw new Unsupported(`A number is needed here, but this is ${found}.`);
}

/** `a` where the condition holds and `b` elsewhere. */
export function merge(graph: Graph, condition: Node, a: Value, b: Value): Value {
  if (a === b || condition === graph.yes) return a;
  if (condition === graph.no) return b;
  if ((isNode(a) || a === undefined) && (isNode(b) || b === undefined)) {
    // Arithmetic on undefined gives NaN, and a test of it false, as in JavaScript.
    const missing = (a ?? b)?.type === 'bool' ? graph.no : graph.constant(Number.NaN);
    return graph.choose(condition, a ?? missing, b ?? missing);
  }
  if ((isStruct(a) || a === undefined) && (isStruct(b) || b === undefined)) {
    const exists = (side: Struct | undefined): Node => (side ? (side.exists ?? graph.yes) : graph.no);
    const keys = [...new Set([...(a?.keys() ?? []), ...(b?.keys() ?? [])])];
    return {
      kind: 'struct',
      isArray: (a ?? b)?.isArray,
      exists: graph.choose(condition, exists(a), exists(b)),
      keys: () => keys,
      get: (name, optional) => merge(graph, condition, a?.get(name, optional), b?.get(name, optional)),
    };
  }
  throw new Unsupported(
    'Only numbers, or objects with the same keys, can depend on a condition that varies between entities.',
  );
}

/** What the maths library and the loop shapes need from the tracer. */
export interface Tracing {
  readonly graph: Graph;
  /** The condition under which the code being traced runs. */
  readonly active: Node;
  /** A JavaScript value, helper functions included, as a constant of the kernel. */
  lift(value: unknown, label: string): Value;
  call(helper: Helper, ...args: Value[]): Value;
}
