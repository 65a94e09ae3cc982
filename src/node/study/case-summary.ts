// Means over each case's replicates.

import type { GivenParams } from '../../core/params.ts';
import { csvLine } from '../../io/csv.ts';
import type { Series } from '../../study/series.ts';
import { Tally } from '../../study/statistics.ts';
import { entryOf, scalarsOf } from '../../study/table.ts';
import type { RunRecord } from './job.ts';
import type { ResultsTable } from './results-table.ts';

const STATISTICS = ['mean', 'sd', 'low', 'high', 'n'];

export interface CaseSummary {
  readonly params: GivenParams;
  /** By the result's column. True and false count as 1 and 0. */
  readonly results: Map<string, Tally>;
  readonly values: Map<string, number[]>;
  /** By observer, then by time. */
  readonly series: Map<string, Map<number, Tally>>;
}

/** Release 0.1 ended the series of a colony that had died out. Its last values are those of its results. */
function seriesOf({ series, stopped, results, cytoforge }: RunRecord, times: readonly number[]): Series | undefined {
  if (!series || cytoforge !== undefined || stopped !== 'every cell died') return series;
  const held = ([name, values]: [string, (number | null)[]]) => {
    const last = results?.[name];
    return [name, times.map((_, k) => (k < values.length ? values[k] : typeof last === 'number' ? last : null))];
  };
  return { time: [...times], values: Object.fromEntries(Object.entries(series.values).map(held)) };
}

export function summarise(table: ResultsTable, place: number, replicates: number): CaseSummary {
  const { params } = table.runAt(place * replicates);
  const summary: CaseSummary = { params, results: new Map(), values: new Map(), series: new Map() };
  const records = Array.from({ length: replicates }, (_, k) => table.record(place * replicates + k) ?? []).flat();
  const times = records.reduce<number[]>(
    (most, { series }) => (series && series.time.length > most.length ? series.time : most),
    [],
  );
  const courses = records.flatMap((record) => (record.results ? (seriesOf(record, times) ?? []) : []));
  for (const { results = {} } of records) {
    for (const [name, value] of Object.entries(scalarsOf(results))) {
      if (typeof value !== 'number' && typeof value !== 'boolean') continue;
      entryOf(summary.results, table.results.get(name) as string, () => new Tally()).add(Number(value));
      entryOf(summary.values, table.results.get(name) as string, () => []).push(Number(value));
    }
  }
  // Past the point at which a run stopped for another reason, a mean would be of the others alone, and so biased.
  const shared = courses.reduce((least, { time }) => Math.min(least, time.length), Infinity);
  for (const { time, values: observed } of courses) {
    for (const [name, values] of Object.entries(observed)) {
      const tallies = entryOf(summary.series, name, () => new Map<number, Tally>());
      for (const [k, value] of values.slice(0, shared).entries())
        if (value !== null) entryOf(tallies, time[k], () => new Tally()).add(value);
    }
  }
  return summary;
}

export function* summaries(table: ResultsTable, replicates: number): Iterable<CaseSummary> {
  for (let place = 0; place < table.total / replicates; place++) yield summarise(table, place, replicates);
}

function statisticsOf(tally = new Tally()): (number | null)[] {
  const { mean, deviation, margin, count } = tally;
  const band = margin === null ? [null, null] : [mean - margin, mean + margin];
  return [count > 0 ? mean : null, deviation, ...band, count];
}

/** A row for each case. */
export function* meansCsv(
  cases: Iterable<CaseSummary>,
  varied: readonly string[],
  columns: readonly string[],
): Iterable<string> {
  yield csvLine([...varied, ...columns.flatMap((column) => STATISTICS.map((part) => `${column}_${part}`))]);
  for (const { params, results } of cases)
    yield csvLine([...varied.map((key) => params[key]), ...columns.flatMap((name) => statisticsOf(results.get(name)))]);
}

/** A row for each case, observer and time. */
export function* seriesCsv(cases: Iterable<CaseSummary>, varied: readonly string[]): Iterable<string> {
  yield csvLine([...varied, 'observer', 'time', ...STATISTICS]);
  for (const { params, series } of cases) {
    const values = varied.map((key) => params[key]);
    for (const [name, tallies] of series)
      for (const [time, tally] of tallies) yield csvLine([...values, name, time, ...statisticsOf(tally)]);
  }
}
