import { endsOf, type Field, fieldsIn, type Term } from '../../core/component.ts';
import { keyedUniform, mix, normalFrom, type Vector } from '../../core/hash.ts';
import type { Column } from '../../core/storage.ts';
import { badScoreFault, badValueFault, EMPTY_END } from '../../kernel/faults.ts';
import {
  COINCIDENT,
  cutoffBetween,
  geometryOf,
  offsetBetween,
  pairId,
  partingOffset,
  separation,
} from '../../kernel/geometry.ts';
import { COMBINERS, type Inputs, type Kernel, type Reduction, type Rule, type Sum } from '../../kernel/kernel.ts';
import type { ReductionProgram, RuleProgram, SumProgram } from '../../kernel/program.ts';
import { KEY_INPUTS, PARTING_INPUTS } from '../../kernel/program-tracer.ts';
import { faultError, type Host } from '../backend.ts';
import type { Fault, Loops } from '../cpu/loops.ts';
import { inputReader } from '../step-inputs.ts';
import { KernelStop, withCountedLoops } from './counted-loops.ts';
import { totalFor } from './totals.ts';

const SLOT = Symbol('slot');

type Cursor = Record<string, number> & Vector & { [SLOT]: number };

function fits(field: Field, value: number): boolean {
  return field.type === 'real' ? Number.isFinite(value) : value > -1 - 2 ** 31 && value < 2 ** 31;
}

/** The fault for what a kernel's function has thrown, as when it reads a property of undefined. */
function faultMessage(error: unknown): string {
  if (error instanceof KernelStop) return error.message;
  if (error instanceof TypeError) return `${error.message}. Test for that first, or use ?. and ??.`;
  throw error;
}

/** `step.random` and `step.normal`. They are keyed by `id`, and draw anew from the first when `count` is set to 0. */
function drawsFrom(step: Record<string, number>, id: () => number) {
  const [keyLow, keyHigh] = KEY_INPUTS.map((name) => step[name]);
  const cursor = { count: 0 };
  const random = (): number => keyedUniform(mix, keyLow, keyHigh, id(), cursor.count++);
  return { cursor, functions: { random, normal: () => normalFrom(random(), random()) } };
}

/** Calls a kernel's own function, in f64 on one thread: the reference, and the place for a breakpoint. */
export class JsLoops implements Loops {
  readonly lanes = 1;

  constructor(private readonly host: Host) {}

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
    const { body, params } = withCountedLoops(kernel, program.realLoops);
    return ({ members }, inputs) => {
      const values = stepAt(inputs);
      const { cursor, functions } = drawsFrom(values, () => entity.id);
      let message: string | undefined;
      const fail = (reason: string): void => {
        message ??= reason;
      };
      const step = { ...functions, fail, ...values };
      for (const slot of members) {
        entity[SLOT] = slot;
        cursor.count = 0;
        for (let k = 0; k < written.length; k++) pending[k] = written[k].array[slot];
        try {
          body(entity, params, step);
        } catch (error) {
          fail(faultMessage(error));
          if (kernel.isLenient) continue;
        }
        const hasFailed = message !== undefined && !kernel.isLenient;
        const fault = hasFailed ? { slot, message: message as string } : store(kernel, written, pending, 0, slot);
        if (fault) return fault;
      }
      return undefined;
    };
  }

  sum(kernel: Sum, program: SumProgram): ReturnType<Loops['sum']> {
    const { range = Infinity, links } = kernel;
    const written = [...program.store.writes.keys()].map((name) => this.host.entities.storage.column(name));
    const totals = written.map((column) => totalFor(column, kernel));
    const [a, b] = [this.#cursor(kernel.over), this.#cursor(kernel.among ?? kernel.over)];
    const link = this.#cursor(links ? [links] : []);
    const ends = links ? endsOf(links) : [];
    const geometry = geometryOf(this.host.space);
    const stepAt = this.#step(kernel);
    const { body, params } = withCountedLoops(kernel, program.store.realLoops);
    return ({ members }, inputs, list) => {
      const { count, order, rank, spans, entries } = list;
      const values = stepAt(inputs);
      const { cursor, functions } = drawsFrom(values, () => (links ? link.id : pairId(a.id, b.id, mix)));
      const step = { ...functions, ...values };
      const results = new Float64Array(members.length * totals.length);
      for (const [index, slot] of members.entries()) {
        a[SLOT] = slot;
        for (const total of totals) total.begin(slot);
        for (let k = spans[2 * rank[slot]]; k < spans[2 * rank[slot] + 1] && entries[k] < count; k++) {
          b[SLOT] = order[entries[k]];
          if (list.links) link[SLOT] = list.links[k];
          let offset = offsetBetween(a, b, geometry);
          const cutoff = typeof range === 'number' ? range : cutoffBetween(a[range.field], b[range.field], range.times);
          if (!(offset.squared < cutoff * cutoff)) continue;
          if (offset.squared < COINCIDENT ** 2)
            offset = partingOffset(a.id, b.id, values[PARTING_INPUTS[0]], values[PARTING_INPUTS[1]], geometry);
          const { dx, dy, dz, squared } = offset;
          const pair = { r: Math.sqrt(squared), dx, dy, dz, link, end: ends.findIndex((end) => link[end] === slot) };
          cursor.count = 0;
          try {
            const terms = body(pair, params, a, b, step) as Record<string, number> | undefined;
            for (const total of totals) if (terms && total.name in terms) total.add(+terms[total.name], b.id, b[SLOT]);
          } catch (error) {
            return { slot, message: faultMessage(error) };
          }
        }
        for (const [n, total] of totals.entries()) results[index * totals.length + n] = total.finish();
      }
      for (const [index, slot] of members.entries()) {
        const fault = store(kernel, written, results, index * totals.length, slot);
        if (fault) return fault;
      }
      return undefined;
    };
  }

  reduction(kernel: Reduction, program: ReductionProgram): ReturnType<Loops['reduction']> {
    const outputs = Object.entries(kernel.combine).map(([name, how]) => ({ name, ...COMBINERS[how] }));
    const entity = this.#cursor(kernel.over);
    const stepAt = this.#step(kernel);
    const { body, params } = withCountedLoops(kernel, program.realLoops);
    return ({ members }, inputs) => {
      const step = stepAt(inputs);
      const totals = outputs.map(({ identity }) => identity);
      try {
        for (const slot of members) {
          entity[SLOT] = slot;
          const values = body(entity, params, step) as Record<string, number>;
          for (let k = 0; k < outputs.length; k++) totals[k] = outputs[k].apply(totals[k], values[outputs[k].name]);
        }
      } catch (error) {
        throw faultError(kernel.name, faultMessage(error), this.host.moment.time, entity.id);
      }
      return Object.fromEntries(outputs.map(({ name }, k) => [name, totals[k]]));
    };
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
    const { host } = this;
    const readers = ['time', 'dt', ...KEY_INPUTS, ...PARTING_INPUTS, ...kernel.inputs].map(
      (name) => [name, inputReader(host, kernel, name)] as const,
    );
    const [end, referent] = [this.#cursor(kernel.ends), this.#cursor(kernel.targets)];
    const targets = kernel.targets.length > 0 ? host.entities.select(kernel.targets) : undefined;
    const at = (cursor: Cursor, slot: number): Cursor => Object.assign(Object.create(cursor), { [SLOT]: slot });
    const geometry = geometryOf(host.space);
    const functions = Object.entries({
      follow(slot: number): Cursor {
        if (!slot) throw new KernelStop(EMPTY_END.join('. '));
        return at(end, slot);
      },
      target: (slot: number) =>
        slot && (!targets || (slot < targets.end && targets.flags[slot])) ? at(referent, slot) : undefined,
      offset: (from: Vector, to: Vector) => separation(from, to, geometry, offsetBetween),
    });
    return (inputs) => {
      targets?.refresh();
      return Object.fromEntries([...functions, ...readers.map(([name, read]) => [name, read(inputs)])]);
    };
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
    const { field } = columns[k];
    if (!isLenient) return { slot, message: field.isReference ? badScoreFault(field) : badValueFault(field) };
    values[first + k] = columns[k].array[slot];
  }
  for (let k = 0; k < columns.length; k++) columns[k].array[slot] = values[first + k];
  return undefined;
}
