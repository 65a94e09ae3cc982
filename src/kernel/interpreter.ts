import type * as syntax from 'acorn';
import type { Arithmetic } from './arithmetic.ts';
import type { Node } from './graph.ts';
import type { Scope } from './scope.ts';
import type { Callable, Tracing, Value } from './values.ts';

/** The tracer, as expressions and statements see it. */
export interface Interpreter extends Tracing {
  active: Node;
  readonly arithmetic: Arithmetic;
  evaluate(node: syntax.AnyNode, scope: Scope): Value;
  /** Runs `work`, blaming `node` for whatever in it is unsupported. */
  at<T>(node: syntax.AnyNode, scope: Scope, work: () => T): T;
  /** Runs `work` under a further condition, or not at all if that is always false. */
  when<T>(condition: Node, work: () => T): T | undefined;
  closure(definition: syntax.Function, scope: Scope): Callable;
  /** Takes `value` apart by a pattern, handing each name or member its part. */
  bind(pattern: syntax.Pattern, value: Value, scope: Scope, give: (target: syntax.Pattern, part: Value) => void): void;
}
