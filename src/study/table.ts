import { InputError, unknownName } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import type { Curve, Plot } from '../draw/plot.ts';
import type { Results } from '../scenario/scenario.ts';
import { Tally } from './statistics.ts';

export type Scalar = number | string | boolean | null;
export type StudyRow = Record<string, Scalar>;

/** The single values among results. Those of a nested object are named as in `energy.kinetic`; lists are left out. */
export function scalarsOf(results: Results, prefix = ''): StudyRow {
  const entries = Object.entries(results).flatMap(([name, value]): [string, Scalar][] => {
    if (typeof value !== 'object' || value === null) return [[prefix + name, value]];
    return Array.isArray(value) ? [] : Object.entries(scalarsOf(value as Results, `${prefix}${name}.`));
  });
  return Object.fromEntries(entries);
}

export function asScalar(value: Json): Scalar {
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : value;
}

/** A result that has a parameter's name, or that of a column such as `seed`, is told apart as `results.name`. */
export function resultColumn(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? `results.${name}` : name;
}

/** The means at each x, with the 95 % confidence band if every x has several values. */
export function meanCurve(name: string, tallies: Iterable<[number, Tally]>): Curve {
  const points = [...tallies].sort(([a], [b]) => a - b);
  const y = points.map(([, { mean }]) => mean);
  const curve = { name, x: points.map(([x]) => x), y };
  if (points.every(([, { count }]) => count < 2)) return curve;
  const margins = points.map(([, { margin }]) => margin ?? 0);
  return { ...curve, low: y.map((mean, k) => mean - margins[k]), high: y.map((mean, k) => mean + margins[k]) };
}

/** The entry for this key, which is made if there is none. */
export function entryOf<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

export interface TablePlotOptions extends Partial<Omit<Plot, 'curves'>> {
  /** Columns of the table. */
  x: string;
  y: string;
  /** A curve is drawn for each value of these columns. */
  by?: string | readonly string[];
  style?: Curve['style'];
}

/** Plots one column of a table against another. Rows that share a point give its mean and confidence band. */
export function tablePlot(table: Json, { x, y, by = [], style, ...labels }: TablePlotOptions): Plot {
  if (!Array.isArray(table)) throw new InputError('tablePlot takes a list of rows, such as results.runs.');
  const rows = table as StudyRow[];
  const groups = [by].flat();
  for (const column of [x, y, ...groups]) {
    if (rows.length > 0 && !rows.some((row) => column in row))
      throw unknownName('column', column, Object.keys(rows[0]));
  }
  const curves = new Map<string, Map<number, Tally>>();
  for (const row of rows) {
    if (typeof row[x] !== 'number' || (typeof row[y] !== 'number' && typeof row[y] !== 'boolean')) continue;
    const name = groups.map((key) => (typeof row[key] === 'string' ? row[key] : `${key} = ${row[key]}`)).join(', ');
    const points = entryOf(curves, name || y, () => new Map<number, Tally>());
    entryOf(points, row[x], () => new Tally()).add(Number(row[y]));
  }
  const drawn = [...curves].map(([name, points]) => ({ ...meanCurve(name, points), ...(style && { style }) }));
  return { title: `${y} against ${x}`, xLabel: x, yLabel: y, ...labels, curves: drawn };
}
