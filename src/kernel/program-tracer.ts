// What the tracing of rules, sums and reductions shares: views of entities, the step, and the checks on stored values.

import { type Field, fieldsIn, isEnd, type Term } from '../core/component.ts';
import { keyedUniform, mix, normalFrom } from '../core/hash.ts';
import type { Precision } from '../core/heap.ts';
import type { Space } from '../core/space.ts';
import { badValueFault, EMPTY_END } from './faults.ts';
import { geometryOf, offsetBetween, separation } from './geometry.ts';
import { type Graph, isConstant, type Node, nodesUnder, type Source } from './graph.ts';
import type { Kernel } from './kernel.ts';
import { lazyStruct, Variable } from './scope.ts';
import { type RealLoops, Tracer } from './tracer.ts';
import { callable, merge, type Struct, Unsupported, type Value } from './values.ts';

/** The two halves of the key of a kernel's random draws, which reach it as step inputs. */
export const KEY_INPUTS = ['key low', 'key high'] as const;
/** Likewise the key of the directions in which coincident pairs part. */
export const PARTING_INPUTS = ['parting low', 'parting high'] as const;
/** The step input that bounds the slots which have the kernel's `targets`. */
export const TARGETS_END = 'end of targets';

export interface Target {
  readonly space: Space;
  readonly precision: Precision;
}

/** A loop over entities that assigns fields. */
export interface RuleProgram {
  readonly graph: Graph;
  readonly writes: ReadonlyMap<string, Node>;
  /** 0, or one more than the index in `faults` of what went wrong. */
  readonly fault: Node;
  /** A quick test that holds wherever `fault` is above 0, and seldom elsewhere. */
  readonly mayFail: Node;
  readonly faults: readonly string[];
  readonly realLoops?: RealLoops;
  /** It uses no `follow`, `target` or `offset`, has no real loop, and cannot throw. */
  readonly isSelfContained?: boolean;
}

export class ProgramTracer extends Tracer {
  readonly fields: Map<string, Field>;
  /** Whether `step.target` has been used. */
  readsTargets = false;
  #looksOut = false;
  /** The fields of the values that name an entity. */
  readonly #references = new Map<Node, Field>();

  constructor(
    readonly kernel: Kernel,
    readonly target: Target,
  ) {
    super(kernel.name, target.precision, kernel.maxRounds);
    this.fields = fieldsIn(kernel.over);
  }

  get params(): Value {
    return this.lift(this.kernel.params, 'params');
  }

  key(names: readonly string[]): Node[] {
    return names.map((name) => this.graph.real(this.graph.input('step', name, 'int')));
  }

  isFlat(field: Field): boolean {
    return field.depth && this.target.space.dimensions === 2;
  }

  read(source: Source, field: Field, via?: string): Node {
    if (this.isFlat(field)) return this.graph.flat;
    const node = this.graph.real(this.graph.input(source, field.name, field.type === 'real' ? 'real' : 'int', via));
    if (field.type === 'entity') this.#references.set(node, field);
    return node;
  }

  view(source: Source, over: readonly Term[] = this.kernel.over, via?: string, option = 'over'): Struct {
    const fields = fieldsIn(over);
    const what = `field (its component must be in the kernel's "${option}")`;
    const view = lazyStruct(what, [...fields.keys()], (name) => this.read(source, fields.get(name) as Field, via));
    return source === 'self' && !via ? view : { ...view, isProxy: true, depth: via ? this.journals.length : 0 };
  }

  /** Whether a value is 0, a reference, or a choice among those. */
  isReference(node: Node): boolean {
    if (node.op === 'select') return node.args.slice(1).every((arm) => this.isReference(arm));
    return isConstant(node, 0) || this.#references.has(node);
  }

  /** `step.random` and `step.normal`, keyed by an id. */
  draws(id: () => Value): Record<string, Value> {
    const { graph, arithmetic } = this;
    const count = new Variable(this, graph.constant(0), true);
    const random = (): Value => {
      const value = this.call(keyedUniform, this.lift(mix, 'mix'), ...this.key(KEY_INPUTS), id(), count.value);
      count.assign(arithmetic.binary('+', count.value, graph.constant(1)));
      return value;
    };
    return { random: callable(random), normal: callable(() => this.call(normalFrom, random(), random())) };
  }

  step(own: Record<string, Value> = {}): Struct {
    const outward = (work: (args: Value[]) => Value): Value =>
      callable((args) => {
        this.#looksOut = true;
        return work(args);
      });
    const more: Record<string, Value> = {
      ...own,
      follow: outward(([end]) => this.#follow(this.arithmetic.number(end))),
      target: outward(([reference]) => this.#targetOf(this.arithmetic.number(reference))),
      offset: outward(([from, to]) => {
        const helpers = [geometryOf(this.target.space), offsetBetween].map((helper) => this.lift(helper, 'geometry'));
        return this.call(separation, from, to, ...helpers);
      }),
    };
    const { inputs } = this.kernel;
    const names = [...new Set(['time', 'dt', ...inputs, ...Object.keys(more)])];
    return lazyStruct('member of the step', names, (name) =>
      name in more && !inputs.includes(name) ? more[name] : this.graph.input('step', name),
    );
  }

  writable(name: string): Field {
    this.view('self').get(name);
    const field = this.fields.get(name) as Field;
    if (name === 'id' || isEnd(field)) throw new Unsupported(`"${name}" is fixed, and cannot be assigned.`);
    return field;
  }

  finishRule(values: Iterable<readonly [Field, Node]>): RuleProgram {
    const { graph, faults, kernel } = this;
    const { integers } = this.arithmetic;
    const writes = new Map<string, Node>();
    const hasFailed = faults.fails;
    let [mayFail, total] = [hasFailed, graph.constant(0)];
    for (const [field, given] of values) {
      const old = this.read('self', field);
      if (this.isFlat(field) || given === old) continue;
      const isInt = field.type !== 'real';
      const value = isInt ? integers.rounded('trunc', given) : given;
      const fits = field.isReference ? graph.yes : isInt ? integers.fits(value) : graph.apply('finite', value);
      const kept = kernel.isLenient ? graph.choose(graph.and(fits, graph.not(hasFailed)), value, old) : value;
      writes.set(field.name, isInt ? integers.int(kept, true) : kept);
      faults.add(graph.not(fits), badValueFault(field));
      if (isInt) mayFail = graph.or(mayFail, graph.not(fits));
      else total = graph.apply('add', total, value);
    }
    const raced = nodesUnder([...writes.values(), faults.code]).find(({ via, name }) => via && writes.has(name));
    if (raced) {
      throw new Unsupported(
        `It writes "${raced.name}" and also reads it at another entity, so the result would depend on their order. ` +
          'Write to another field, such as a force.',
      );
    }
    mayFail = graph.or(mayFail, graph.not(graph.apply('finite', total)));
    const checks = kernel.isLenient ? { fault: graph.constant(0), mayFail: graph.no } : { fault: faults.code, mayFail };
    return {
      graph,
      writes,
      ...checks,
      faults: faults.messages,
      realLoops: this.realLoops,
      isSelfContained: !this.#looksOut && !this.mayThrow,
    };
  }

  /** The entity at the end of a link that `value` was read from. */
  #follow(value: Node): Struct {
    const { kernel, graph } = this;
    const [field, [end]] = [this.#references.get(value), value.args];
    const source = kernel.shape === 'sum' ? 'link' : 'self';
    if (!field || end.source !== source || end.via) {
      throw new Unsupported(
        'follow() takes one end of the link itself, as in follow(bond.bondA). Read a reference with step.target().',
      );
    }
    if (field.isReference) this.fail(graph.not(graph.bool(value)), ...EMPTY_END);
    return this.view(source, kernel.ends, end.name, kernel.shape === 'sum' ? 'over' : 'ends');
  }

  #targetOf(value: Node): Value {
    const { graph, kernel } = this;
    const [first, a, b] = value.args;
    if (value.op === 'select') return merge(graph, first, this.#targetOf(a), this.#targetOf(b));
    if (isConstant(value, 0)) return undefined;
    if (!this.#references.has(value) || first.via) {
      throw new Unsupported(
        "target() takes a reference field of the kernel's own entity or pair, as in target(cell.prey). To go " +
          "further, copy the target's reference into a field with one rule, and read that with another.",
      );
    }
    this.readsTargets = true;
    const view = this.view(first.source as Source, kernel.targets, first.name, 'targets');
    if (kernel.targets.length === 0) return merge(graph, graph.bool(value), view, undefined);
    // Slot 0 holds no entity, and so stands in for those beyond the last target.
    const slot = graph.choose(graph.apply('lt', value, graph.input('step', TARGETS_END)), value, graph.constant(0));
    return merge(graph, graph.bool(graph.apply('isTarget', graph.apply('toInt', slot))), view, undefined);
  }
}
