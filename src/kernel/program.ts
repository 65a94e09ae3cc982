// Traces each loop shape into what a backend compiles.

import { endsOf, type Field, fieldsIn, type Term } from '../core/component.ts';
import { keyedUniform, mix, normalFrom } from '../core/hash.ts';
import type { Precision } from '../core/heap.ts';
import type { Space } from '../core/space.ts';
import { COINCIDENT, cutoffBetween, geometryOf, type Offset, offsetBetween, partingOffset } from './geometry.ts';
import { type Graph, type Node, nodesUnder, type Source } from './graph.ts';
import type { Kernel, Reduction, Rule, Sum } from './kernel.ts';
import { lazyStruct, Variable } from './scope.ts';
import { Tracer } from './tracer.ts';
import { asNode, callable, isStruct, type Struct, Unsupported, type Value } from './values.ts';

/** The two halves of the random key, which reach a kernel as step inputs. */
export const KEY_INPUTS = ['key low', 'key high'] as const;
/** A fault is reported as slot * FAULT_CODES + code. */
export const FAULT_CODES = 128;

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
}

export interface ReductionProgram {
  readonly graph: Graph;
  readonly outputs: ReadonlyMap<string, Node>;
}

const OFFSET_PARTS = ['dx', 'dy', 'dz', 'squared'] as const;

export interface SumProgram {
  readonly graph: Graph;
  /** The pair's offset, and its replacement where `isCoincident`. The terms read the outcome as `pair` inputs. */
  readonly offset: Record<keyof Offset, Node>;
  readonly parting: Record<keyof Offset, Node>;
  readonly isCoincident: Node;
  readonly isWithin: Node;
  readonly terms: ReadonlyMap<string, Node>;
  /** Stores the finished sums, which it reads as `sum` inputs. */
  readonly store: RuleProgram;
}

export function rootsOfRule({ writes, fault }: RuleProgram): Node[] {
  return [...writes.values(), fault];
}

export function badValueFault(field: Field): string {
  const problem = field.type === 'real' ? 'NaN or infinite' : 'NaN or too large for a whole-number field';
  return `"${field.name}" became ${problem}. Check the formula for a division by zero or a root or logarithm of a negative number, or use a smaller dt.`;
}

class ProgramTracer extends Tracer {
  readonly faults: string[] = [];
  fault: Node = this.graph.constant(0);
  fails: Node = this.graph.no;
  readonly fields: Map<string, Field>;

  constructor(
    readonly kernel: Kernel,
    readonly target: Target,
  ) {
    super(kernel.name, target.precision);
    this.fields = fieldsIn(kernel.over);
  }

  get params(): Value {
    return this.lift(this.kernel.params, 'params');
  }

  get key(): Node[] {
    return KEY_INPUTS.map((name) => this.graph.real(this.graph.input('step', name, 'int')));
  }

  isFlat(field: Field): boolean {
    return field.depth && this.target.space.dimensions === 2;
  }

  read(source: Source, field: Field, via?: string): Node {
    if (this.isFlat(field)) return this.graph.flat;
    return this.graph.real(this.graph.input(source, field.name, field.type === 'real' ? 'real' : 'int', via));
  }

  view(source: Source, over: readonly Term[] = this.kernel.over, via?: string): Struct {
    const fields = fieldsIn(over);
    const what = 'field (its component must be among those that the kernel runs over)';
    return lazyStruct(what, [...fields.keys()], (name) => this.read(source, fields.get(name) as Field, via));
  }

  /** The entity at the end of a link that `value` was read from. */
  follow(value: Value): Struct {
    const { kernel } = this;
    const [end] = asNode(value).args;
    const [source, link] =
      kernel.shape === 'sum'
        ? (['link', kernel.links ? [kernel.links] : []] as const)
        : (['self', kernel.over] as const);
    if (end?.source !== source || end.via || fieldsIn(link).get(end.name)?.type !== 'entity') {
      throw new Unsupported('follow() takes one end of the link itself, as in follow(bond.bondA).');
    }
    return this.view(source, kernel.ends, end.name);
  }

  step(own: Record<string, Value> = {}): Struct {
    const more: Record<string, Value> = { ...own, follow: callable(([end]) => this.follow(end)) };
    const names = ['time', 'dt', ...this.kernel.inputs, ...Object.keys(more)];
    return lazyStruct('member of the step', names, (name) => more[name] ?? this.graph.input('step', name));
  }

  writable(name: string): Field {
    this.view('self').get(name);
    const field = this.fields.get(name) as Field;
    if (name === 'id' || field.type === 'entity') throw new Unsupported(`"${name}" is fixed, and cannot be assigned.`);
    return field;
  }

  /** The first fault that an entity meets is the one reported. */
  failWhen(condition: Node, message: string): void {
    const { graph } = this;
    if (!this.faults.includes(message)) this.faults.push(message);
    if (this.faults.length >= FAULT_CODES) throw new Unsupported('It writes too many fields. Split it in two.');
    const isFirst = graph.apply('and', condition, graph.apply('not', this.fails));
    this.fails = graph.apply('or', this.fails, condition);
    this.fault = graph.choose(isFirst, graph.constant(this.faults.indexOf(message) + 1), this.fault);
  }

  finishRule(values: Iterable<readonly [Field, Node]>): RuleProgram {
    const { graph } = this;
    const writes = new Map<string, Node>();
    let [mayFail, total] = [this.fails, graph.constant(0)];
    for (const [field, value] of values) {
      if (this.isFlat(field) || value === this.read('self', field)) continue;
      const isInt = field.type === 'int';
      const fits = isInt
        ? graph.apply('lt', graph.apply('abs', value), graph.constant(2 ** 31))
        : graph.apply('finite', value);
      if (this.kernel.isLenient) {
        const kept = graph.choose(fits, value, this.read('self', field));
        writes.set(field.name, isInt ? graph.int(kept) : kept);
        continue;
      }
      this.failWhen(graph.apply('not', fits), badValueFault(field));
      if (isInt) mayFail = graph.apply('or', mayFail, graph.apply('not', fits));
      else total = graph.apply('add', total, value);
      writes.set(field.name, isInt ? graph.int(value) : value);
    }
    const raced = nodesUnder([...writes.values(), this.fault]).find(({ via, name }) => via && writes.has(name));
    if (raced) throw new Unsupported(`It writes "${raced.name}" and also reads it at an end. Write to another field.`);
    mayFail = graph.apply('or', mayFail, graph.apply('not', graph.apply('finite', total)));
    return { graph, writes, fault: this.fault, mayFail, faults: this.faults };
  }

  returned(value: Value, example: string): Struct {
    if (isStruct(value)) return value;
    throw new Unsupported(`It must return an object, such as ${example}.`);
  }
}

export function traceRule(kernel: Rule, target: Target): RuleProgram {
  const tracer = new ProgramTracer(kernel, target);
  const { graph } = tracer;
  const start = tracer.view('self');
  const assigned = new Map<Field, Node>();
  const entity: Struct = {
    ...start,
    get: (name, optional) => assigned.get(tracer.fields.get(name) as Field) ?? start.get(name, optional),
    set(name, value) {
      const field = tracer.writable(name);
      if (tracer.isFlat(field)) return;
      const real = graph.real(asNode(value));
      const stored = field.type === 'int' && real.op !== 'fromInt' ? graph.apply('trunc', real) : real;
      assigned.set(field, graph.choose(tracer.active, stored, asNode(entity.get(name))));
    },
  };
  const draws = new Variable(tracer, graph.constant(0));
  const random = (): Value => {
    const value = tracer.call(keyedUniform, tracer.lift(mix, 'mix'), ...tracer.key, start.get('id'), draws.value);
    draws.assign(tracer.arithmetic.binary('+', draws.value, graph.constant(1)));
    return value;
  };
  const step = tracer.step({
    random: callable(random),
    normal: callable(() => tracer.call(normalFrom, random(), random())),
    fail: callable(([message]) => {
      if (typeof message !== 'string') throw new Unsupported('fail() takes a constant message.');
      if (!kernel.isLenient) tracer.failWhen(tracer.active, message);
      return undefined;
    }),
  });
  return tracer.explain(() => {
    tracer.call(kernel.body, entity, tracer.params, step);
    return tracer.finishRule(assigned);
  });
}

export function traceReduction(kernel: Reduction, target: Target): ReductionProgram {
  const tracer = new ProgramTracer(kernel, target);
  const { graph } = tracer;
  const names = Object.keys(kernel.combine);
  return tracer.explain(() => {
    const value = tracer.call(kernel.body, tracer.view('self'), tracer.params, tracer.step());
    const result = tracer.returned(value, `{ ${names[0]}: 1 }`);
    if ((result.exists ?? graph.yes) !== graph.yes) throw new Unsupported('It must return its outputs on every path.');
    return { graph, outputs: new Map(names.map((name) => [name, graph.real(asNode(result.get(name)))])) };
  });
}

export function traceSum(kernel: Sum, target: Target): SumProgram {
  const tracer = new ProgramTracer(kernel, target);
  const { graph } = tracer;
  const { range = Infinity, links } = kernel;
  const [a, b] = [tracer.view('self'), tracer.view('other')];
  const partsOf = (value: Value): Record<keyof Offset, Node> =>
    Object.fromEntries(OFFSET_PARTS.map((name) => [name, (value as Struct).get(name)])) as Record<keyof Offset, Node>;
  const ends = links ? endsOf(links) : [];
  const isPair = ends.length <= 2;
  const members = [...(isPair ? ['r', 'dx', 'dy', 'dz'] : []), ...(links ? ['link', 'end'] : [])];
  const isAt = (end: string): Node =>
    graph.apply(
      'not',
      graph.bool(graph.apply('bitXor', graph.input('link', 'id', 'int', end), graph.input('self', 'id', 'int'))),
    );
  const pair = lazyStruct('member of the pair', members, (name) => {
    if (links && name === 'link') return tracer.view('link', [links]);
    if (name === 'end') {
      return ends
        .slice(0, -1)
        .reduceRight(
          (later, end, k) => graph.choose(isAt(end), graph.constant(k), later),
          graph.constant(ends.length - 1),
        );
    }
    if (name === 'r') return graph.apply('sqrt', graph.input('pair', 'squared'));
    return name === 'dz' && target.space.dimensions === 2 ? graph.flat : graph.input('pair', name);
  });
  return tracer.explain(() => {
    const geometry = tracer.lift(geometryOf(target.space), 'geometry');
    const offset = partsOf(tracer.call(offsetBetween, a, b, geometry));
    // With no pair to measure, `b` is `a`. This is then 1, and NaN for padding.
    if (!isPair) offset.squared = graph.apply('add', offset.dx, graph.constant(1));
    const parting = partsOf(tracer.call(partingOffset, a.get('id'), b.get('id'), ...tracer.key, geometry));
    const cutoff =
      typeof range === 'number'
        ? graph.constant(range)
        : asNode(tracer.call(cutoffBetween, a.get(range.field), b.get(range.field), graph.constant(range.times)));
    const result = tracer.returned(
      tracer.call(kernel.body, pair, tracer.params, a, b, tracer.step()),
      '{ fx: 1, fy: 0 }',
    );
    const fields = result
      .keys()
      .map((name) => tracer.writable(name))
      .filter((field) => !tracer.isFlat(field));
    const term = ({ name }: Field): Node =>
      graph.choose(result.exists ?? graph.yes, graph.real(asNode(result.get(name))), graph.constant(0));
    const total = (field: Field): Node =>
      graph.apply(
        'add',
        kernel.accumulate ? tracer.read('self', field) : graph.constant(0),
        graph.input('sum', field.name),
      );
    return {
      graph,
      offset,
      parting,
      isCoincident: graph.apply('lt', offset.squared, graph.constant(COINCIDENT ** 2)),
      isWithin: graph.apply('lt', offset.squared, graph.apply('mul', cutoff, cutoff)),
      terms: new Map(fields.map((field) => [field.name, term(field)])),
      store: tracer.finishRule(fields.map((field) => [field, total(field)])),
    };
  });
}

/** The programs of one simulation's kernels, each traced once. */
export class Programs {
  readonly #traced = new WeakMap<Kernel, unknown>();

  constructor(private readonly target: Target) {}

  rule(kernel: Rule): RuleProgram {
    return this.#once(kernel, traceRule);
  }

  sum(kernel: Sum): SumProgram {
    return this.#once(kernel, traceSum);
  }

  reduction(kernel: Reduction): ReductionProgram {
    return this.#once(kernel, traceReduction);
  }

  #once<K extends Kernel, P>(kernel: K, trace: (kernel: K, target: Target) => P): P {
    if (!this.#traced.has(kernel)) this.#traced.set(kernel, trace(kernel, this.target));
    return this.#traced.get(kernel) as P;
  }
}
