// What a fit asks of the runs, as outputs for the optimiser.

import { checkKeys, checkNumber, InputError, unknownName } from '../core/errors.ts';
import type { GivenParams } from '../core/params.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { isPath, paramsWith, takesNumbers } from './nested.ts';
import { matchName, type RunOutput, readCurve, readResult, readSeries } from './run-output.ts';
import { checkInterval, type Interval } from './sampling.ts';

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
  /** The column that a curve runs along, if not `time`: an observer, a list among the results, or a column of a table there. */
  along?: string;
  /** In place of data: a result to make as large, or as small, as `limits` allow. */
  maximise?: string;
  minimise?: string;
  limits?: Readonly<Record<string, { min?: number; max?: number }>>;
  /** Runs to average at each point. All points use the same seeds. By default 1. */
  replicates?: number;
}

/** A number that is read from the runs. */
export interface Quantity {
  readonly name: string;
  /** Which of the goal's conditions it is measured under. */
  readonly condition: number;
  /** Its row of the data, and its place along the curve. */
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
  /** When the observers are needed: at these times, or over this many equal intervals. */
  readonly sampling: number | readonly number[];
  /** A quantity's value in one run; null if the run has none, as when it stopped before that time. */
  read(quantity: Quantity, output: RunOutput): number | null;
  /** From the value of each quantity; null if too many are lacking. */
  outputs(values: readonly (number | null)[]): number[] | null;
}

const DEVIATION = '_sd';
const MAX_FREE = 20;
/** A multiple of most small numbers of steps, so that the samples fall on a coarse curve's corners. */
const CURVE_INTERVALS = 240;

function dataGoal(base: Scenario, plan: FitPlan, rows: readonly GivenParams[], where: (row: number) => string): Goal {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const isParam = (column: string): boolean => Object.hasOwn(base.params, column) || isPath(base.params, column);
  const along = plan.along
    ? matchName(plan.along, columns)
    : columns.find((column) => column === 'time' && !isParam(column));
  if (plan.along && !along) throw unknownName('column of the data', plan.along, columns);
  const isTimed = along === 'time';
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
      const at = along === undefined ? undefined : checkNumber(along, row[along] ?? null, isTimed ? { min: 0 } : {});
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
  const times = [...new Set(quantities.map(({ at = 0 }) => at))].sort((a, b) => a - b);
  return {
    kind: 'least-squares',
    conditions: [...conditions.keys()].map((text) => JSON.parse(text)),
    quantities,
    along,
    sampling: isTimed ? times : along ? CURVE_INTERVALS : 0,
    read({ name, at = 0 }, output) {
      if (isTimed) return readSeries(output, name, at);
      return along ? readCurve(output, name, along, at) : readResult(output, name);
    },
    outputs(values) {
      if (values.includes(null)) return null;
      return quantities.map(
        ({ name, measured = 0, deviation = scales.get(name) ?? 1 }, k) => (Number(values[k]) - measured) / deviation,
      );
    },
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
    sampling: 0,
    read: ({ name }, output) => readResult(output, name),
    outputs(values) {
      const excesses = bounds.map(
        ({ name, value, sign }) => (sign * ((values[names.indexOf(name)] ?? value) - value)) / (Math.abs(value) || 1),
      );
      // Beyond a limit a result may have no meaning, as delivery has none in a cell that is destroyed.
      if (values.includes(null) && excesses.every((excess) => excess <= 0)) return null;
      return [(maximise ? -1 : 1) * (values[0] ?? 0), ...excesses];
    },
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
    'along',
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
  if (plan.data ? Object.keys(plan.limits ?? {}).length > 0 : plan.along)
    throw new InputError('Limits go with maximise or minimise, and along goes with data.');
  return plan.data ? dataGoal(base, plan, rows, where) : extremeGoal(plan);
}
