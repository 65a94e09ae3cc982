import type * as syntax from 'acorn';
import type { Arithmetic } from './arithmetic.ts';
import type { Node } from './graph.ts';
import type { Scope, Variable } from './scope.ts';
import type { Callable, Tracing, Value } from './values.ts';

/** The tracer, as expressions and statements see it. */
export interface Interpreter extends Tracing {
  active: Node;
  readonly arithmetic: Arithmetic;
  /** The condition under which the `?.` chain in hand has not been cut short. */
  inChain: Node;
  /** False where there is no entity or pair, and so a loop need not run. */
  readonly live: Node;
  /** The rounds of real loops so far. */
  readonly roundCount: Variable;
  /** The names under which a bundler's helper for naming functions has been met. */
  readonly nameWrappers: Set<string>;
  /** Records that the loop with this body, in this source, is a real one. */
  noteLoop(text: string, body: syntax.Statement): void;
  evaluate(node: syntax.AnyNode, scope: Scope, optional?: boolean): Value;
  /** Runs `work`, blaming `node` for whatever in it is unsupported. */
  at<T>(node: syntax.AnyNode, scope: Scope, work: () => T): T;
  /** Runs `work` under a further condition, or not at all if that is always false. */
  when(condition: Node, work: () => unknown): Value;
  closure(definition: syntax.Function, scope: Scope): Callable;
  /** Takes `value` apart by a pattern, handing each name or member its part. */
  bind(pattern: syntax.Pattern, value: Value, scope: Scope, give: (target: syntax.Pattern, part: Value) => void): void;
}
