// Means over each case's replicates.

import { csvLine } from '../../io/csv.ts';
import type { GivenParams } from '../../scenario/params.ts';
import { Tally } from '../../study/statistics.ts';
import { entryOf, scalarsOf } from '../../study/table.ts';
import type { ResultsTable } from './results-table.ts';

const STATISTICS = ['mean', 'sd', 'low', 'high', 'n'];

export interface CaseSummary {
  readonly params: GivenParams;
  /** By the result's column. True and false count as 1 and 0. */
  readonly results: Map<string, Tally>;
  /** By observer, then by time. */
  readonly series: Map<string, Map<number, Tally>>;
}

export function summarise(table: ResultsTable, place: number, replicates: number): CaseSummary {
  const { params } = table.runAt(place * replicates);
  const summary: CaseSummary = { params, results: new Map(), series: new Map() };
  for (let replicate = 0; replicate < replicates; replicate++) {
    const { results = {}, series = { time: [], values: {} } } = table.record(place * replicates + replicate) ?? {};
    for (const [name, value] of Object.entries(scalarsOf(results))) {
      if (typeof value !== 'number' && typeof value !== 'boolean') continue;
      entryOf(summary.results, table.results.get(name) as string, () => new Tally()).add(Number(value));
    }
    for (const [name, values] of Object.entries<(number | null)[]>(series.values)) {
      const tallies = entryOf(summary.series, name, () => new Map<number, Tally>());
      for (const [k, value] of values.entries())
        if (value !== null) entryOf(tallies, series.time[k], () => new Tally()).add(value);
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
