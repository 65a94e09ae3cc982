// Reads single numbers from what a run gave. Each is null if the run has none there.

import { InputError, showValue, unknownName } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { keyOf } from '../io/table-layout.ts';
import type { Results } from '../scenario/scenario.ts';
import type { Series } from './series.ts';
import { scalarsOf } from './table.ts';

/** A curve's end may miss the value that was asked for by this fraction. */
const ROUNDING = 1e-9;

export interface RunOutput {
  readonly results?: Results;
  readonly series?: Series;
}

type Columns = Readonly<Record<string, readonly Json[]>>;

/** A spreadsheet's "Colony radius" is `colonyRadius`. */
export function matchName(name: string, known: readonly string[]): string | undefined {
  return known.includes(name) ? name : known.find((each) => keyOf(each) === keyOf(name));
}

function named<T>(what: string, name: string, values: Readonly<Record<string, T>>): T {
  const key = matchName(name, Object.keys(values));
  if (key === undefined) throw unknownName(what, name, Object.keys(values));
  return values[key];
}

function asNumber(name: string, value: Json = null): number | null {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  if (value === null) return null;
  throw new InputError(`A fit needs numbers, and the result ${name} is ${showValue(value)}.`);
}

export function readResult({ results = {} }: RunOutput, name: string): number | null {
  return asNumber(name, named('result', name, scalarsOf(results)));
}

export function readSeries({ series }: RunOutput, name: string, time: number): number | null {
  return series ? asNumber(name, named('observer', name, series.values)[series.time.indexOf(time)]) : null;
}

/** Each table among the results, then the lists of numbers there, then the observers. */
function curvesIn({ results = {}, series }: RunOutput): Columns[] {
  const lists = Object.entries(results).filter((entry): entry is [string, Json[]] => Array.isArray(entry[1]));
  const tables = lists.flatMap(([, rows]) => {
    if (rows[0]?.constructor !== Object) return [];
    return [Object.fromEntries(Object.keys(rows[0]).map((key) => [key, rows.map((row) => (row as Results)[key])]))];
  });
  return [
    ...tables,
    Object.fromEntries(lists.filter(([, [first]]) => typeof first === 'number')),
    series?.values ?? {},
  ];
}

/** The value of `name` where `along` first passes `at`, by linear interpolation. */
export function readCurve(output: RunOutput, name: string, along: string, at: number): number | null {
  const curves = curvesIn(output);
  const having = (key: string, among: Columns[]): Columns[] =>
    among.filter((each) => matchName(key, Object.keys(each)));
  const candidates = having(along, curves);
  if (candidates.length === 0) throw unknownName('observer, list or column', along, curves.flatMap(Object.keys));
  const [curve = candidates[0]] = having(name, candidates);
  const [xs, ys] = [along, name].map((key) =>
    named(`quantity along ${along}`, key, curve).map((value) => asNumber(key, value)),
  );
  for (const [k, x] of xs.entries()) {
    if (x === null) continue;
    if (Math.abs(x - at) <= ROUNDING * Math.abs(at)) return ys[k] ?? null;
    const fraction = (at - x) / ((xs[k + 1] ?? x) - x);
    if (!(fraction > 0 && fraction < 1)) continue;
    const [early = null, late = null] = ys.slice(k, k + 2);
    return early === null || late === null ? null : early + fraction * (late - early);
  }
  return null;
}
