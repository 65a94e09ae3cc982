import type * as syntax from 'acorn';
import { InputError } from '../core/errors.ts';
import type { Precision } from '../core/heap.ts';
import { Arithmetic } from './arithmetic.ts';
import { evaluateExpression, keyOf, logical } from './expressions.ts';
import { FAULT_CODES, Faults } from './faults.ts';
import { Graph, type Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import type { Helper } from './kernel.ts';
import { readMember } from './members.ts';
import { arrayStruct, lazyStruct, Scope, Variable } from './scope.ts';
import { excerpt, type ParsedFunction, parseFunction } from './source.ts';
import { declare, executeBody } from './statements.ts';
import { isList, memberNames, Table } from './tables.ts';
import {
  type Assignable,
  type Callable,
  callable,
  isChoice,
  join,
  NOTHING,
  type Plain,
  type Struct,
  Unsupported,
  type Value,
} from './values.ts';

/** WebAssembly allows a function 50,000 locals, and each operation takes one. */
const MAX_OPERATIONS = 45_000;
const MAX_EVALUATIONS = 2_000_000;
const MAX_CALL_DEPTH = 32;

/** The real loops of a kernel, for a backend that runs its source. */
export interface RealLoops {
  /** For each function that has any: its source as an expression, and where their bodies lie in that. */
  readonly sources: ReadonlyMap<Helper, { readonly text: string; readonly bodies: readonly syntax.Node[] }>;
  readonly nameWrappers: readonly string[];
}

/** Runs a kernel's source on symbols instead of numbers, which leaves its graph. Helpers are inlined. */
export class Tracer implements Interpreter {
  readonly graph = new Graph();
  active: Node = this.graph.yes;
  inChain: Node = this.graph.yes;
  live: Node = this.graph.live;
  readonly journals: Map<Assignable, Value>[] = [];
  readonly roundCount: Variable = new Variable(this, this.graph.constant(0));
  readonly faults: Faults = new Faults(this);
  /** Whether `fail` has been reached: the plain function may then throw, or never end. */
  mayThrow = false;
  readonly nameWrappers = new Set<string>();
  readonly arithmetic: Arithmetic;
  readonly #lifted = new Map<unknown, Value>();
  readonly #loopBodies = new Map<string, Map<number, syntax.Node>>();
  #where: (() => string) | undefined;
  readonly #parsed = new Map<Helper, ParsedFunction>();
  #depth = 0;
  #evaluations = 0;

  constructor(
    private readonly kernelName: string,
    precision: Precision,
    readonly maxRounds = 0,
  ) {
    this.arithmetic = new Arithmetic(this, precision);
  }

  get realLoops(): RealLoops {
    const sources = [...this.#parsed].flatMap(([helper, { text }]) => {
      const bodies = this.#loopBodies.get(text);
      return bodies ? [[helper, { text, bodies: [...bodies.values()] }] as const] : [];
    });
    return { sources: new Map(sources), nameWrappers: [...this.nameWrappers] };
  }

  noteLoop(text: string, body: syntax.Statement): void {
    this.#loopBodies.set(text, (this.#loopBodies.get(text) ?? new Map()).set(body.start, body));
  }

  /** Runs `work`, turning a refusal into an error that names the kernel. */
  explain<T>(work: () => T, where?: () => string): T {
    const [outer, depth] = [this.#where, this.#depth];
    this.#where = where;
    try {
      return work();
    } catch (error) {
      if (error instanceof RangeError && !where)
        throw new InputError(`Kernel "${this.kernelName}" is nested too deeply. Break up its longest expression.`);
      if (!(error instanceof Unsupported)) throw error;
      throw new InputError(`Kernel "${this.kernelName}"${where ? `, at \`${where()}\`` : ''}: ${error.message}`);
    } finally {
      [this.#where, this.#depth] = [outer, depth];
    }
  }

  at<T>(node: syntax.AnyNode, scope: Scope, work: () => T): T {
    return this.explain(work, () => excerpt(scope.text, node));
  }

  fail(condition: Node, problem: string, remedy: string): void {
    const when = this.graph.and(this.active, condition);
    if (when === this.graph.no) return;
    this.mayThrow = true;
    // Past so many places, faults of one kind share a message, which leaves codes for the fields.
    const place = this.#where && this.faults.messages.length < FAULT_CODES / 4 ? `, at \`${this.#where()}\`` : '';
    this.faults.add(when, `${problem}${place}. ${remedy}`);
  }

  evaluate(node: syntax.AnyNode, scope: Scope, optional = false): Value {
    if (this.graph.operations > MAX_OPERATIONS || ++this.#evaluations > MAX_EVALUATIONS) {
      throw new InputError(
        `Kernel "${this.kernelName}" has more than ${MAX_OPERATIONS} operations once its helpers are inlined. ` +
          'Split it in two, or write a plain system.',
      );
    }
    if (this.active === this.graph.no) return NOTHING;
    return this.at(node, scope, () => evaluateExpression(this, node, scope, optional));
  }

  when(condition: Node, work: () => unknown): Value {
    const before = this.active;
    this.active = this.graph.and(before, condition);
    const result = this.active === this.graph.no ? NOTHING : work();
    this.active = before;
    return result as Value;
  }

  each(value: Value, work: (value: Plain) => Value): Value {
    if (!isChoice(value)) return work(value);
    return join(
      this.graph,
      value.cases.map(({ when, value: plain }) => ({ when, value: this.when(when, () => work(plain)) })),
    );
  }

  lift(value: unknown, label: string): Value {
    if (typeof value === 'number') return this.graph.constant(value);
    if (typeof value === 'boolean') return value ? this.graph.yes : this.graph.no;
    if (typeof value === 'string' || value === null || value === undefined) return value;
    if (!this.#lifted.has(value)) this.#lifted.set(value, this.#liftObject(value, label));
    return this.#lifted.get(value);
  }

  #liftObject(value: unknown, label: string): Struct | Callable {
    if (typeof value === 'function') return callable((args) => this.call(value as Helper, ...args));
    if (typeof value !== 'object') throw new Unsupported(`${label} is a ${typeof value}, which kernels lack.`);
    if (isList(value)) {
      const [table, length] = [new Table(this, value, label), this.graph.constant(value.length)];
      const array = arrayStruct(length, value.length, (index) => this.lift(value[index], label));
      return { ...array, at: (index) => table.at(index, length) };
    }
    const members = value as Record<string, unknown>;
    return lazyStruct(`member of ${label}`, memberNames(members, label), (name) => this.lift(members[name], name));
  }

  call(helper: Helper, ...args: Value[]): Value {
    const { name } = helper;
    if (Object.hasOwn(Math, name) && Math[name as 'abs'] === helper) {
      return (readMember(this, this.arithmetic.globals.get('Math'), name) as Callable).call(args);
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
      const scope = outer.nested();
      definition.params.forEach((pattern, index) => {
        declare(this, pattern, args[index], scope);
      });
      const { body } = definition;
      const result = body.type === 'BlockStatement' ? executeBody(this, body, scope) : this.evaluate(body, scope);
      this.#depth--;
      return result;
    }, this.journals.length);
  }

  bind(pattern: syntax.Pattern, value: Value, scope: Scope, give: (target: syntax.Pattern, part: Value) => void): void {
    this.at(pattern, scope, () => {
      if (pattern.type === 'Identifier' || pattern.type === 'MemberExpression') return give(pattern, value);
      if (pattern.type === 'AssignmentPattern') {
        const filled = logical(this, 'orElse', value, () => this.evaluate(pattern.right, scope));
        return this.bind(pattern.left, filled, scope, give);
      }
      const rest = new Unsupported('Kernels have no rest patterns. Name each part.');
      if (pattern.type === 'RestElement') throw rest;
      const parts: [syntax.Pattern | null, string][] =
        pattern.type === 'ArrayPattern'
          ? pattern.elements.map((element, index) => [element, String(index)])
          : pattern.properties.map((property) => {
              if (property.type === 'RestElement') throw rest;
              return [property.value, keyOf(this, property, scope)];
            });
      for (const [target, name] of parts) {
        if (target) this.bind(target, readMember(this, value, name, target.type === 'AssignmentPattern'), scope, give);
      }
    });
  }
}
