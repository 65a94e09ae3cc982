import type * as syntax from 'acorn';
import { InputError } from '../core/errors.ts';
import type { Precision } from '../core/heap.ts';
import { Arithmetic } from './arithmetic.ts';
import { asStruct, evaluateExpression, keyOf } from './expressions.ts';
import { Graph, type Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import type { Helper } from './kernel.ts';
import { asArray, lazyStruct, Scope } from './scope.ts';
import { excerpt, type ParsedFunction, parseFunction } from './source.ts';
import { declare, executeBody } from './statements.ts';
import { type Callable, callable, Unsupported, type Value } from './values.ts';

const MAX_NODES = 50_000;
const MAX_EVALUATIONS = 2_000_000;
const MAX_CALL_DEPTH = 32;

/** Runs a kernel's source on symbols instead of numbers, which leaves its graph. Helpers are inlined. */
export class Tracer implements Interpreter {
  readonly graph = new Graph();
  active: Node = this.graph.yes;
  readonly arithmetic: Arithmetic;
  readonly #parsed = new Map<Helper, ParsedFunction>();
  #depth = 0;
  #evaluations = 0;

  constructor(
    private readonly kernelName: string,
    precision: Precision,
  ) {
    this.arithmetic = new Arithmetic(this, precision);
  }

  /** Runs `work`, turning a refusal into an error that names the kernel. */
  explain<T>(work: () => T, where?: () => string): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof RangeError && !where)
        throw new InputError(`Kernel "${this.kernelName}" is nested too deeply. Break up its longest expression.`);
      if (!(error instanceof Unsupported)) throw error;
      throw new InputError(`Kernel "${this.kernelName}"${where ? `, at \`${where()}\`` : ''}: ${error.message}`);
    }
  }

  at<T>(node: syntax.AnyNode, scope: Scope, work: () => T): T {
    return this.explain(work, () => excerpt(scope.text, node));
  }

  evaluate(node: syntax.AnyNode, scope: Scope): Value {
    if (this.graph.size > MAX_NODES || ++this.#evaluations > MAX_EVALUATIONS) {
      throw new InputError(
        `Kernel "${this.kernelName}" has more than ${MAX_NODES} operations once its loops are unrolled. ` +
          'Give each loop a small constant limit, or write a plain system.',
      );
    }
    return this.at(node, scope, () => evaluateExpression(this, node, scope));
  }

  when<T>(condition: Node, work: () => T): T | undefined {
    const before = this.active;
    this.active = this.graph.apply('and', before, condition);
    const result = this.active === this.graph.no ? undefined : work();
    this.active = before;
    return result;
  }

  lift(value: unknown, label: string): Value {
    if (typeof value === 'number') return this.graph.constant(value);
    if (typeof value === 'boolean') return value ? this.graph.yes : this.graph.no;
    if (typeof value === 'string' || value === null || value === undefined) return value;
    if (typeof value === 'function') return callable((args) => this.call(value as Helper, ...args));
    if (typeof value !== 'object') throw new Unsupported(`${label} is a ${typeof value}, which kernels lack.`);
    const members = value as Record<string, unknown>;
    const struct = lazyStruct(`member of ${label}`, Object.keys(members), (name) => this.lift(members[name], name));
    return Array.isArray(value) ? asArray(this, struct) : struct;
  }

  call(helper: Helper, ...args: Value[]): Value {
    const { name } = helper;
    if (Object.hasOwn(Math, name) && Math[name as 'abs'] === helper) {
      return (asStruct(this.arithmetic.globals.get('Math')).get(name) as Callable).call(args);
    }
    const parsed = this.#parsed.get(helper) ?? parseFunction(helper);
    this.#parsed.set(helper, parsed);
    return this.closure(parsed.syntax, new Scope(parsed.text)).call(args);
  }

  closure(definition: syntax.Function, outer: Scope): Callable {
    if (definition.async || definition.generator) throw new Unsupported('A kernel cannot be async or a generator.');
    return callable((args) => {
      if (++this.#depth > MAX_CALL_DEPTH)
        throw new Unsupported('Helpers cannot call themselves. Write a loop instead.');
      const scope = new Scope(outer.text, outer, true);
      definition.params.forEach((pattern, index) => {
        declare(this, pattern, args[index], scope);
      });
      const { body } = definition;
      const result = body.type === 'BlockStatement' ? executeBody(this, body, scope) : this.evaluate(body, scope);
      this.#depth--;
      return result;
    });
  }

  bind(pattern: syntax.Pattern, value: Value, scope: Scope, give: (target: syntax.Pattern, part: Value) => void): void {
    this.at(pattern, scope, () => {
      if (pattern.type === 'Identifier' || pattern.type === 'MemberExpression') return give(pattern, value);
      if (pattern.type === 'AssignmentPattern') {
        return this.bind(pattern.left, value === undefined ? this.evaluate(pattern.right, scope) : value, scope, give);
      }
      const rest = new Unsupported('Kernels have no rest patterns. Name each part.');
      if (pattern.type === 'RestElement') throw rest;
      const struct = asStruct(value);
      const parts: [syntax.Pattern | null, string][] =
        pattern.type === 'ArrayPattern'
          ? pattern.elements.map((element, index) => [element, String(index)])
          : pattern.properties.map((property) => {
              if (property.type === 'RestElement') throw rest;
              return [property.value, keyOf(this, property, scope)];
            });
      for (const [target, name] of parts) {
        if (target) this.bind(target, struct.get(name, target.type === 'AssignmentPattern'), scope, give);
      }
    });
  }
}
