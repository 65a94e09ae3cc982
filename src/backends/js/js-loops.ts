import { endsOf, type Field, fieldsIn, type Term } from '../../core/component.ts';
import { keyedUniform, mix, normalFrom, type Vector } from '../../core/hash.ts';
import type { Column } from '../../core/storage.ts';
import { COINCIDENT, cutoffBetween, geometryOf, offsetBetween, partingOffset } from '../../kernel/geometry.ts';
import {
  COMBINERS,
  type Helper,
  type Inputs,
  type Kernel,
  type Reduction,
  type Rule,
  type Sum,
} from '../../kernel/kernel.ts';
import { badValueFault, KEY_INPUTS, type RuleProgram, type SumProgram } from '../../kernel/program.ts';
import type { SearchData } from '../../spatial/search-tasks.ts';
import type { Host } from '../backend.ts';
import type { Fault, Loops } from '../cpu/loops.ts';
import type { Job, Pool } from '../cpu/pool.ts';
import { inputReader } from '../step-inputs.ts';
import { gather, select } from './scanner.ts';

const SLOT = Symbol('slot');

type Cursor = Record<string, number> & Vector & { [SLOT]: number };

function fits(field: Field, value: number): boolean {
  return field.type === 'real' ? Number.isFinite(value) : Math.abs(value) < 2 ** 31;
}

/** Calls a kernel's own function, in f64 on one thread: the reference, and the place for a breakpoint. */
export class JsLoops implements Loops {
  readonly lanes = 1;

  constructor(
    private readonly host: Host,
    private readonly pool: Pool,
  ) {}

  rule(kernel: Rule, program: RuleProgram): ReturnType<Loops['rule']> {
    const written = [...program.writes.keys()].map((name) => this.host.entities.storage.column(name));
    const pending = new Float64Array(written.length);
    const entity = this.#cursor(kernel.over);
    // Writes are held back until they are known to be finite.
    written.forEach(({ field }, index) => {
      const set = (value: number): void => {
        pending[index] = field.type === 'real' ? value : Math.trunc(value);
      };
      Object.defineProperty(entity, field.name, { get: () => pending[index], set });
    });
    const stepAt = this.#step(kernel);
    return ({ members }, inputs) => {
      const values = stepAt(inputs);
      const [keyLow, keyHigh] = KEY_INPUTS.map((name) => values[name]);
      let draws = 0;
      let message: string | undefined;
      const random = (): number => keyedUniform(mix, keyLow, keyHigh, entity.id, draws++);
      const fail = (reason: string): void => {
        message ??= reason;
      };
      const step = { ...values, random, normal: () => normalFrom(random(), random()), fail };
      for (const slot of members) {
        entity[SLOT] = slot;
        draws = 0;
        for (let k = 0; k < written.length; k++) pending[k] = written[k].array[slot];
        kernel.body(entity, kernel.params, step);
        const hasFailed = message !== undefined && !kernel.isLenient;
        const fault = hasFailed ? { slot, message: message as string } : store(kernel, written, pending, 0, slot);
        if (fault) return fault;
      }
      return undefined;
    };
  }

  sum(kernel: Sum, program: SumProgram): ReturnType<Loops['sum']> {
    const { range = Infinity, links, params } = kernel;
    const names = [...program.terms.keys()];
    const written = names.map((name) => this.host.entities.storage.column(name));
    const [a, b] = [this.#cursor(kernel.over), this.#cursor(kernel.over)];
    const link = this.#cursor(links ? [links] : []);
    const ends = links ? endsOf(links) : [];
    const geometry = geometryOf(this.host.space);
    const stepAt = this.#step(kernel);
    return ({ members }, inputs, list) => {
      const { count, order, rank, spans, entries } = list;
      const step = stepAt(inputs);
      const sums = new Float64Array(count * names.length);
      for (let i = 0; i < count; i++) {
        a[SLOT] = order[i];
        for (let k = spans[2 * i]; k < spans[2 * i + 1]; k++) {
          b[SLOT] = order[entries[k]];
          if (list.links) link[SLOT] = list.links[k];
          let offset = offsetBetween(a, b, geometry);
          const cutoff = typeof range === 'number' ? range : cutoffBetween(a[range.field], b[range.field], range.times);
          if (!(offset.squared < cutoff * cutoff)) continue;
          if (offset.squared < COINCIDENT ** 2)
            offset = partingOffset(a.id, b.id, step[KEY_INPUTS[0]], step[KEY_INPUTS[1]], geometry);
          const pair = {
            r: Math.sqrt(offset.squared),
            dx: offset.dx,
            dy: offset.dy,
            dz: offset.dz,
            link,
            end: ends.findIndex((end) => link[end] === order[i]),
          };
          const terms = kernel.body(pair, params, a, b, step) as Record<string, number> | undefined;
          if (terms) for (let n = 0; n < names.length; n++) sums[i * names.length + n] += terms[names[n]];
        }
      }
      for (const slot of members) {
        const first = rank[slot] * names.length;
        if (kernel.accumulate) for (let n = 0; n < names.length; n++) sums[first + n] += written[n].array[slot];
        const fault = store(kernel, written, sums, first, slot);
        if (fault) return fault;
      }
      return undefined;
    };
  }

  reduction(kernel: Reduction): ReturnType<Loops['reduction']> {
    const outputs = Object.entries(kernel.combine).map(([name, how]) => ({ name, ...COMBINERS[how] }));
    const entity = this.#cursor(kernel.over);
    const stepAt = this.#step(kernel);
    return ({ members }, inputs) => {
      const step = stepAt(inputs);
      const totals = outputs.map(({ identity }) => identity);
      for (const slot of members) {
        entity[SLOT] = slot;
        const values = kernel.body(entity, kernel.params, step) as Record<string, number>;
        for (let k = 0; k < outputs.length; k++) totals[k] = outputs[k].apply(totals[k], values[outputs[k].name]);
      }
      return Object.fromEntries(outputs.map(({ name }, k) => [name, totals[k]]));
    };
  }

  scanJob(functions: Record<string, Helper>): Job<SearchData> {
    return this.pool.job(undefined, { ...functions, gather, select });
  }

  /** An object whose fields are those of the entity in its SLOT. Assigning to them does nothing. */
  #cursor(over: readonly Term[]): Cursor {
    const { entities, space } = this.host;
    const cursor = { [SLOT]: 0 } as Cursor;
    for (const { name, depth } of fieldsIn(over).values()) {
      const column = entities.storage.column(name);
      const isFlat = depth && space.dimensions === 2;
      const get = function (this: Cursor): number {
        return isFlat ? 0 : column.array[this[SLOT]];
      };
      Object.defineProperty(cursor, name, { get, set: () => {}, enumerable: true, configurable: true });
    }
    return cursor;
  }

  #step(kernel: Kernel): (inputs: Inputs) => Record<string, number> {
    const readers = ['time', 'dt', ...KEY_INPUTS, ...kernel.inputs].map(
      (name) => [name, inputReader(this.host, kernel, name)] as const,
    );
    const end = this.#cursor(kernel.ends);
    const follow = (slot: number): Cursor => Object.assign(Object.create(end), { [SLOT]: slot });
    return (inputs) => Object.fromEntries([['follow', follow], ...readers.map(([name, read]) => [name, read(inputs)])]);
  }
}

function store(
  { isLenient }: Kernel,
  columns: readonly Column[],
  values: Float64Array,
  first: number,
  slot: number,
): Fault | undefined {
  for (let k = 0; k < columns.length; k++) {
    if (fits(columns[k].field, values[first + k])) continue;
    if (!isLenient) return { slot, message: badValueFault(columns[k].field) };
    values[first + k] = columns[k].array[slot];
  }
  for (let k = 0; k < columns.length; k++) columns[k].array[slot] = values[first + k];
  return undefined;
}
