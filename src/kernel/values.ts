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
  /** For a table: the item at an index that varies. */
  at?(index: Node): Value;
  /** For a table's row: the condition under which it has this member. */
  has?(name: string): Node;
  readonly isArray?: boolean;
  /** It stands for one of several objects, so its identity is unknown. */
  readonly isProxy?: boolean;
  /** How many real loops were being traced when it was made. */
  readonly depth?: number;
}

export interface Callable {
  readonly kind: 'function';
  call(args: Value[]): Value;
  readonly depth?: number;
}

/** A value of one JavaScript type. */
export type Plain = Node | Struct | Callable | string | null | undefined;

export interface Case<V = Plain> {
  readonly when: Node;
  readonly value: V;
}

/** A value whose type or identity varies between entities, such as a number or `undefined`. Its cases exclude each other. */
export interface Choice {
  readonly kind: 'choice';
  readonly cases: readonly Case[];
}

export type Value = Plain | Choice;

/** The value of an expression that no entity gets to the end of. */
export const NOTHING: Choice = { kind: 'choice', cases: [] };

const kindOf = (value: Value): unknown => (value as Struct | null | undefined)?.kind;

export const isNode = (value: Value): value is Node => typeof value === 'object' && value !== null && 'op' in value;
export const isStruct = (value: Value): value is Struct => kindOf(value) === 'struct';
export const isCallable = (value: Value): value is Callable => kindOf(value) === 'function';
export const isChoice = (value: Value): value is Choice => kindOf(value) === 'choice';
export const isNullish = (value: Value): value is null | undefined => value === null || value === undefined;

export function callable(call: (args: Value[]) => Value, depth?: number): Callable {
  return { kind: 'function', call, depth };
}

/** As JavaScript's `typeof`. */
export function typeOf(value: Plain): string {
  if (isNode(value)) return value.type === 'bool' ? 'boolean' : 'number';
  return isCallable(value) ? 'function' : typeof value;
}

export function asNode(value: Value): Node {
  if (isNode(value)) return value;
  const found = isNullish(value)
    ? value
    : typeof value === 'string'
      ? 'text'
      : { struct: 'an object', function: 'a function', choice: 'not always one' }[value.kind];
  throw new Unsupported(`A number is needed here, but this is ${found}.`);
}

export function casesOf(graph: Graph, value: Value): readonly Case[] {
  return isChoice(value) ? value.cases : [{ when: graph.yes, value }];
}

const GROUPS: Record<string, symbol> = { number: Symbol('number'), boolean: Symbol('boolean') };

/** Values with the same group can share a case: all numbers, all flags, and anything else only with itself. */
export function groupOf(value: Plain): unknown {
  return GROUPS[typeOf(value)] ?? value;
}

/** One value from cases that exclude each other, and that cover every entity which will use it. */
export function join(graph: Graph, cases: readonly Case<Value>[]): Value {
  const groups = new Map<unknown, Case>();
  for (const outer of cases.toReversed()) {
    for (const inner of casesOf(graph, outer.value)) {
      const when = graph.and(outer.when, inner.when);
      if (when === graph.no) continue;
      const later = groups.get(groupOf(inner.value));
      const value =
        later && isNode(inner.value) ? graph.choose(outer.when, inner.value, later.value as Node) : inner.value;
      groups.set(groupOf(value), { when: graph.or(when, later?.when ?? graph.no), value });
    }
  }
  const joined = [...groups.values()].reverse();
  return joined.length === 1 ? joined[0].value : { kind: 'choice', cases: joined };
}

/** `a` where the condition holds and `b` elsewhere. */
export function merge(graph: Graph, condition: Node, a: Value, b: Value): Value {
  if (a === b || condition === graph.yes) return a;
  if (condition === graph.no) return b;
  if (isNode(a) && isNode(b) && groupOf(a) === groupOf(b)) return graph.choose(condition, a, b);
  return join(graph, [
    { when: condition, value: a },
    { when: graph.not(condition), value: b },
  ]);
}

/** The condition under which a value passes a test, which is put to each of its cases. */
export function where(graph: Graph, value: Value, test: (value: Plain) => Node | boolean): Node {
  const holds = (outcome: Node | boolean): Node => (outcome === true ? graph.yes : outcome || graph.no);
  return graph.or(...casesOf(graph, value).map(({ when, value: plain }) => graph.and(when, holds(test(plain)))));
}

/** Something that can be assigned to, as a real loop sees it. */
export interface Assignable {
  value: Value;
  replace(value: Value): void;
}

/** What variables, the maths library and the loop shapes need from the tracer. */
export interface Tracing {
  readonly graph: Graph;
  /** The condition under which the code being traced runs. */
  readonly active: Node;
  /** For each real loop being traced: the older variables that it has assigned, with their earlier values. */
  readonly journals: Map<Assignable, Value>[];
  /** The most rounds of real loops for one entity or pair. With 0 there are neither real loops nor tables. */
  readonly maxRounds: number;
  /** A JavaScript value, helper functions included, as a constant of the kernel. */
  lift(value: unknown, label: string): Value;
  call(helper: Helper, ...args: Value[]): Value;
  /** Stops the run where the code being traced is reached under this condition. The message gets the expression. */
  fail(condition: Node, problem: string, remedy: string): void;
  /** Runs `work` for each case of a value, under that case's condition, and joins the results. */
  each(value: Value, work: (value: Plain) => Value): Value;
}
