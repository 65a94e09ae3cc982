// What a fit asks of the runs, as outputs for the optimiser.

import { checkKeys, checkNumber, InputError, showValue, unknownName } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { keyOf } from '../io/table-layout.ts';
import type { GivenParams } from '../scenario/params.ts';
import type { Results, Scenario } from '../scenario/scenario.ts';
import { isPath, paramsWith, takesNumbers } from './nested.ts';
import { checkInterval, type Interval } from './sampling.ts';
import type { Series } from './series.ts';
import { scalarsOf } from './table.ts';

export interface FitPlan {
  /** The parameters to find, with their bounds. */
  free: Readonly<Record<string, Interval>>;
  set?: GivenParams;
  /**
   * Measurements, as a CSV file or as rows. A column is a parameter under which the row was measured, `time`,
   * a measured result or observer, or the standard deviation of one, as in `radius_sd`.
   */
  data?: string | readonly GivenParams[];
  /** Other names for the file's columns, by their headings. Null leaves a column out. */
  columns?: Readonly<Record<string, string | null>>;
  /** Compares the data with this table among each run's results, along the data's first column. */
  table?: string;
  /** In place of data: a result to make as large, or as small, as `limits` allow. */
  maximise?: string;
  minimise?: string;
  limits?: Readonly<Record<string, { min?: number; max?: number }>>;
  /** Runs to average at each point. All points use the same seeds. By default 1. */
  replicates?: number;
}

export interface RunOutput {
  readonly results?: Results;
  readonly series?: Series;
}

/** A number that is read from the runs. */
export interface Quantity {
  readonly name: string;
  /** Which of the goal's conditions it is measured under. */
  readonly condition: number;
  /** Its row of the data, and its place along the time or the table. */
  readonly row?: GivenParams;
  readonly at?: number;
  readonly measured?: number;
  readonly deviation?: number;
}

export interface Goal {
  readonly kind: 'least-squares' | 'minimum';
  /** Each point needs a run under each of these. */
  readonly conditions: readonly GivenParams[];
  readonly quantities: readonly Quantity[];
  /** The column that curves run along. */
  readonly along?: string;
  /** When the observers are needed. */
  readonly times: readonly number[];
  /** A quantity's value in one run; null if the run has none, as when it stopped before that time. */
  read(quantity: Quantity, output: RunOutput): number | null;
  /** From the value of each quantity. */
  outputs(values: readonly number[]): number[];
}

const DEVIATION = '_sd';
const MAX_FREE = 20;

function asNumber(name: string, value: Json): number | null {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  if (value === null) return null;
  throw new InputError(`A fit needs numbers, and the result ${name} is ${showValue(value)}.`);
}

/** A spreadsheet's "Colony radius" is `colonyRadius`. */
export function matchName(name: string, known: readonly string[]): string | undefined {
  return known.includes(name) ? name : known.find((each) => keyOf(each) === keyOf(name));
}

function named<T>(what: string, name: string, values: Readonly<Record<string, T>>): T {
  const key = matchName(name, Object.keys(values));
  if (key === undefined) throw unknownName(what, name, Object.keys(values));
  return values[key];
}

function readResult({ name }: Quantity, { results = {} }: RunOutput): number | null {
  return asNumber(name, named('result', name, scalarsOf(results)));
}

function readSeries({ name, at }: Quantity, { series }: RunOutput): number | null {
  return series ? (named('observer', name, series.values)[series.time.indexOf(at as number)] ?? null) : null;
}

/** Interpolates linearly between the first two neighbouring rows that lie on either side. */
function readTable(
  table: string,
  along: string,
  { name, at = 0 }: Quantity,
  { results = {} }: RunOutput,
): number | null {
  const tables = Object.keys(results).filter((key) => Array.isArray(results[key]));
  if (!tables.includes(table)) throw unknownName('table', table, tables);
  const rows = (results[table] as Results[]).map((row) => {
    return Object.fromEntries([along, name].map((key) => [key, named(`column of ${table}`, key, row) as number]));
  });
  for (const [k, row] of rows.entries()) {
    if (Math.abs(row[along] - at) <= 1e-11 * Math.abs(at)) return asNumber(name, row[name]);
    const fraction = (at - row[along]) / (rows[k + 1]?.[along] - row[along]);
    if (!(fraction > 0 && fraction < 1)) continue;
    const [early, late] = [row, rows[k + 1]].map((each) => asNumber(name, each[name]));
    return early === null || late === null ? null : early + fraction * (late - early);
  }
  return null;
}

function dataGoal(base: Scenario, plan: FitPlan, rows: readonly GivenParams[], where: (row: number) => string): Goal {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const isParam = (column: string): boolean => Object.hasOwn(base.params, column) || isPath(base.params, column);
  const along = plan.table ? columns[0] : columns.find((column) => column === 'time' && !isParam(column));
  const given = columns.filter((column) => column !== along && isParam(column));
  const isDeviation = (column: string): boolean => columns.some((other) => column === other + DEVIATION);
  const names = columns.filter((column) => column !== along && !isParam(column) && !isDeviation(column));
  for (const key of given) {
    if (Object.hasOwn(plan.free, key) || Object.hasOwn(plan.set ?? {}, key))
      throw new InputError(`Parameter ${key} is a column of the data, so it can be neither free nor set.`);
  }
  const conditions = new Map<string, number>();
  const quantities = rows.flatMap((row, index): Quantity[] => {
    try {
      const params = Object.fromEntries(given.map((key) => [key, row[key] ?? null]));
      paramsWith(base.params, plan.set ?? {}, params);
      const at = along === undefined ? undefined : checkNumber(along, row[along] ?? null, plan.table ? {} : { min: 0 });
      const condition = conditions.get(JSON.stringify(params)) ?? conditions.size;
      const present = names.filter((name) => (row[name] ?? null) !== null);
      if (present.length > 0) conditions.set(JSON.stringify(params), condition);
      return present.map((name) => {
        const [measured, key] = [checkNumber(name, row[name]), name + DEVIATION];
        const deviation = columns.includes(key) ? checkNumber(key, row[key] ?? null, { above: 0 }) : undefined;
        return { name, condition, row, at, measured, deviation };
      });
    } catch (error) {
      throw new InputError(`${where(index)}: ${(error as Error).message}`);
    }
  });
  const needed = Object.keys(plan.free).length;
  if (quantities.length < needed) {
    throw new InputError(
      `The data has ${quantities.length} measured values, too few to find ${needed} parameter${needed === 1 ? '' : 's'}. ` +
        "Add columns named after the scenario's results, or more rows.",
    );
  }
  // With no deviations, each column is scaled by its root mean square, so that units do not weight the fit.
  const scales = new Map(
    names.map((name) => {
      const values = quantities.filter((each) => each.name === name).map(({ measured = 0 }) => measured);
      return [name, Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length) || 1];
    }),
  );
  const { table } = plan;
  return {
    kind: 'least-squares',
    conditions: [...conditions.keys()].map((text) => JSON.parse(text)),
    quantities,
    along,
    times: along && !table ? [...new Set(quantities.map(({ at = 0 }) => at))].sort((a, b) => a - b) : [],
    read: table
      ? (quantity, output) => readTable(table, columns[0], quantity, output)
      : along
        ? readSeries
        : readResult,
    outputs: (values) =>
      quantities.map(
        ({ name, measured = 0, deviation = scales.get(name) ?? 1 }, k) => (values[k] - measured) / deviation,
      ),
  };
}

function extremeGoal({ maximise, minimise, limits = {} }: FitPlan): Goal {
  const bounds = Object.entries(limits).flatMap(([name, limit]) => {
    checkKeys(`part of the limit on ${name}`, limit, ['min', 'max']);
    return Object.entries(limit).map(([side, value]) => ({
      name,
      value: checkNumber(`The limit on ${name}`, value),
      sign: side === 'max' ? 1 : -1,
    }));
  });
  const names = [...new Set([(maximise ?? minimise) as string, ...Object.keys(limits)])];
  return {
    kind: 'minimum',
    conditions: [{}],
    quantities: names.map((name) => ({ name, condition: 0 })),
    times: [],
    read: readResult,
    outputs: (values) => [
      maximise ? -values[0] : values[0],
      ...bounds.map(({ name, value, sign }) => (sign * (values[names.indexOf(name)] - value)) / (Math.abs(value) || 1)),
    ],
  };
}

/** Checks a plan. `rows` are its data, and `where` names one of them in an error. */
export function goalOf(
  base: Scenario,
  plan: FitPlan,
  rows: readonly GivenParams[],
  where: (row: number) => string,
): Goal {
  checkKeys('part of a fit', plan, [
    'free',
    'set',
    'data',
    'columns',
    'table',
    'maximise',
    'minimise',
    'limits',
    'replicates',
  ]);
  const free = Object.entries(plan.free ?? {});
  checkNumber('The number of free parameters', free.length, { integer: true, min: 1, max: MAX_FREE });
  for (const [key, interval] of free) {
    const { from, to } = checkInterval(`the range of ${key}`, interval);
    if (Object.hasOwn(plan.set ?? {}, key)) throw new InputError(`Parameter ${key} is both set and free. Choose one.`);
    if (!takesNumbers(base.params, key)) throw new InputError(`Parameter ${key} is no number, so it cannot be free.`);
    for (const end of [from, to]) paramsWith(base.params, plan.set ?? {}, { [key]: end });
  }
  if ([plan.data, plan.maximise, plan.minimise].filter(Boolean).length !== 1)
    throw new InputError('A fit needs one aim: measured data or targets, a result to maximise, or one to minimise.');
  if (plan.data ? Object.keys(plan.limits ?? {}).length > 0 : plan.table)
    throw new InputError('Limits go with maximise or minimise, and a table goes with data.');
  return plan.data ? dataGoal(base, plan, rows, where) : extremeGoal(plan);
}
