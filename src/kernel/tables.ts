// Arrays in `params`, indexed by a value that varies. Whatever their shape, a read is a lookup in a flat table of
// numbers: a list of objects has a table for each member, and a list of lists one of starts and one of lengths.

import type { Node } from './graph.ts';
import type { Interpreter } from './interpreter.ts';
import { F32_WHOLE } from './ranges.ts';
import { arrayStruct, lazyStruct } from './scope.ts';
import { type Case, join, merge, type Struct, Unsupported, type Value } from './values.ts';

/** Up to this many entries, comparing the index with each is quicker than a load. */
const SHORT_TABLE = 3;
/** Large integers are looked up in two halves, each of which f32 holds. */
const HALF = 2 ** 24;

const [NUMBER, FLAG, LIST, ROW] = ['number', 'flag', 'list', 'row'].map((name) => Symbol(name));

/** The members of an object in params. */
export function memberNames(item: object, label: string): string[] {
  if (item instanceof Map || item instanceof Set)
    throw new Unsupported(
      `A kernel cannot read the ${item.constructor.name} in ${label}. Pass an array or a plain object.`,
    );
  return Object.keys(item);
}

export function isList(item: unknown): item is readonly unknown[] {
  return Array.isArray(item) || ArrayBuffer.isView(item);
}

function groupOf(item: unknown): unknown {
  if (typeof item === 'object' && item !== null) return isList(item) ? LIST : ROW;
  return typeof item === 'number' ? NUMBER : typeof item === 'boolean' ? FLAG : item;
}

export class Table {
  readonly #derived = new Map<unknown, unknown>();

  constructor(
    private readonly run: Interpreter,
    private readonly items: readonly unknown[],
    private readonly label: string,
  ) {
    if (items.length > F32_WHOLE)
      throw new Unsupported(`${label} has ${items.length} entries, and a table may have ${F32_WHOLE}.`);
  }

  /** Item `index` of the stretch of `length` items from `start`, which is undefined outside that stretch. */
  at(index: Node, length: Node, start = this.run.graph.constant(0)): Value {
    const { graph, arithmetic } = this.run;
    const isWhole = graph.apply('eq', index, arithmetic.integers.rounded('floor', index));
    const isInside = graph.and(isWhole, graph.apply('le', graph.constant(0), index), graph.apply('lt', index, length));
    return this.items.length === 0
      ? undefined
      : merge(graph, isInside, this.#item(graph.apply('add', start, index)), undefined);
  }

  #once<T>(key: unknown, make: () => T): T {
    if (!this.#derived.has(key)) this.#derived.set(key, make());
    return this.#derived.get(key) as T;
  }

  /** A number for each item, at an index. Any index is safe, and one outside the table gives an arbitrary entry. */
  #lookUp(key: unknown, index: Node, entry: (item: never, place: number) => number): Node {
    const { graph, arithmetic, maxRounds } = this.run;
    const { values, isUniform, isSplit } = this.#once(key, () => {
      const all = ArrayBuffer.isView(this.items)
        ? (this.items as readonly unknown[] as number[])
        : Array.from(this.items as never[], entry);
      return {
        values: all,
        isUniform: all.every((value) => Object.is(value, all[0])),
        isSplit:
          arithmetic.integers.isSingle &&
          all.every((value) => Number.isInteger(value) && Math.abs(value) < HALF ** 2) &&
          all.some((value) => Math.abs(value) > HALF),
      };
    });
    if (isUniform) return graph.constant(values[0]);
    if (values.length <= SHORT_TABLE || maxRounds === 0) {
      const isAt = (place: number): Node => graph.apply('eq', index, graph.constant(place));
      const constants = Array.from(values, (value) => graph.constant(value));
      return constants.reduce((others, value, place) => graph.choose(isAt(place), value, others));
    }
    if (isSplit) {
      const halves = this.#once(values, () => new Table(this.run, Array.from(values), this.label));
      const high = halves.#lookUp('high', index, (value) => Math.floor(value / HALF));
      const low = halves.#lookUp('low', index, (value) => value - HALF * Math.floor(value / HALF));
      return arithmetic.binary('+', arithmetic.binary('*', high, graph.constant(HALF)), low);
    }
    const place = graph.apply('umin', graph.apply('toInt', index), graph.constant(values.length - 1, 'int'));
    return graph.apply('lookup', graph.table(values), place);
  }

  #item(index: Node): Value {
    const { graph } = this.run;
    if (ArrayBuffer.isView(this.items)) return this.#value(NUMBER, index);
    const groups = this.#once(
      'groups',
      () => new Map([...new Set(Array.from(this.items, groupOf))].map((group, k) => [group, k])),
    );
    const tag = this.#lookUp('tags', index, (item) => groups.get(groupOf(item)) as number);
    const cases = [...groups].map(
      ([group, k]): Case<Value> => ({
        when: graph.apply('eq', tag, graph.constant(k)),
        value: this.#value(group, index),
      }),
    );
    return join(graph, cases);
  }

  #value(group: unknown, index: Node): Value {
    const { run } = this;
    if (group === NUMBER) return this.#lookUp(NUMBER, index, (item) => (typeof item === 'number' ? item : 0));
    if (group === FLAG) return run.graph.bool(this.#lookUp(FLAG, index, (item) => Number(item === true)));
    if (group !== LIST && group !== ROW) return run.lift(group, this.label);
    return { ...(group === LIST ? this.#list(index) : this.#row(index)), isProxy: true, depth: run.journals.length };
  }

  #list(index: Node): Struct {
    const lengthOf = (item: unknown): number => (isList(item) ? item.length : 0);
    const { inner, starts, longest } = this.#once(LIST, () => {
      let total = 0;
      const ends = this.items.map((item) => (total += lengthOf(item)));
      return {
        inner: new Table(
          this.run,
          this.items.flatMap((item) => (isList(item) ? Array.from(item) : [])),
          this.label,
        ),
        starts: [0, ...ends],
        longest: this.items.reduce((most: number, item) => Math.max(most, lengthOf(item)), 0),
      };
    });
    const length = this.#lookUp('lengths', index, lengthOf);
    const start = this.#lookUp('starts', index, (_, place) => starts[place]);
    const at = (place: Node): Value => inner.at(place, length, start);
    return { ...arrayStruct(length, longest, (place) => at(this.run.graph.constant(place))), at };
  }

  #row(index: Node): Struct {
    const has = (item: unknown, name: string): boolean => groupOf(item) === ROW && Object.hasOwn(item as object, name);
    const keys = this.#once(ROW, () => [
      ...new Set(this.items.flatMap((item) => (groupOf(item) === ROW ? memberNames(item as object, this.label) : []))),
    ]);
    const column = (name: string): Table =>
      this.#once(`member ${name}`, () => {
        const members = this.items.map((item) =>
          has(item, name) ? (item as Record<string, unknown>)[name] : undefined,
        );
        return new Table(this.run, members, name);
      });
    return {
      ...lazyStruct(`member of ${this.label}`, keys, (name) => column(name).#item(index)),
      has: (name) => this.run.graph.bool(this.#lookUp(`has ${name}`, index, (item) => Number(has(item, name)))),
    };
  }
}
