import type { GivenParams } from '../../core/params.ts';
import { csvLine } from '../../io/csv.ts';
import { describeRun } from '../../study/run-study.ts';
import { asScalar, resultColumn, type StudyRow, scalarsOf } from '../../study/table.ts';
import type { Job, RunRecord } from './job.ts';
import type { Records } from './records.ts';

const MAX_LISTED_FAILURES = 20;
const STATUS_COLUMNS = ['status', 'stopped', 'error', 'cytoforge'];
const RUN_COLUMNS = ['run', 'replicate', 'seed', ...STATUS_COLUMNS];

/** A run as it was asked for. `params` holds what its row shows. */
export type ListedRun = Job & { readonly replicate: number };

/** The rows of results.csv, in the order of the runs. They are read from the records whenever they are needed. */
export class ResultsTable {
  readonly columns: readonly string[];
  /** The column of each single-valued result. */
  readonly results = new Map<string, string>();
  readonly counts = { done: 0, failed: 0, missing: 0 };
  /** The first few, each as a sentence. */
  readonly failures: string[] = [];
  /** How many runs stopped early, by the reason, and how many each version of Cytoforge made. */
  readonly stops = new Map<string, number>();
  readonly versions = new Map<string, number>();
  readonly #params: readonly string[];

  constructor(
    private readonly records: Records,
    readonly total: number,
    readonly runAt: (run: number) => ListedRun,
    private readonly keys: readonly string[],
  ) {
    this.#params = keys.map((key) => (RUN_COLUMNS.includes(key) ? `params.${key}` : key));
    const tally = (counts: Map<string, number>, key?: string): unknown =>
      key && counts.set(key, (counts.get(key) ?? 0) + 1);
    for (let run = 0; run < total; run++) {
      const record = this.record(run);
      this.counts[statusOf(record)]++;
      tally(this.stops, record?.stopped);
      tally(this.versions, this.#versionOf(record));
      if (record && !record.results && this.failures.length < MAX_LISTED_FAILURES)
        this.failures.push(`${describeRun(record)} failed. ${record.error}`);
      for (const name of Object.keys(scalarsOf(record?.results ?? {})))
        if (!this.results.has(name)) this.results.set(name, resultColumn(name, [...keys, ...RUN_COLUMNS]));
    }
    const isShown: Record<string, boolean> = { stopped: this.stops.size > 0, cytoforge: this.versions.size > 1 };
    const status = STATUS_COLUMNS.filter((column) => isShown[column] ?? true);
    this.columns = ['run', ...this.#params, 'replicate', 'seed', ...this.results.values(), ...status];
  }

  record(run: number): RunRecord | undefined {
    return this.records.read(run);
  }

  *rows(): Iterable<StudyRow> {
    try {
      for (let run = 0; run < this.total; run++) yield this.#row(run);
    } finally {
      this.records.close();
    }
  }

  csv(): Iterable<string> {
    return csvTable(this.columns, this.rows());
  }

  #versionOf(record: RunRecord | undefined): string | undefined {
    return record && (record.cytoforge ?? this.records.firstVersion);
  }

  #row(run: number): StudyRow {
    const [{ params, replicate, seed }, record] = [this.runAt(run), this.record(run)];
    const row: StudyRow = { run, replicate, seed, status: statusOf(record) };
    for (const [k, key] of this.keys.entries()) row[this.#params[k]] = asScalar(params[key] ?? null);
    for (const [name, value] of Object.entries(scalarsOf(record?.results ?? {})))
      row[this.results.get(name) as string] = value;
    Object.assign(row, { stopped: record?.stopped, error: record?.error, cytoforge: this.#versionOf(record) });
    return Object.fromEntries(this.columns.map((column) => [column, row[column] ?? null]));
  }
}

function statusOf(record: RunRecord | undefined): 'done' | 'failed' | 'missing' {
  return !record ? 'missing' : record.results ? 'done' : 'failed';
}

export function* csvTable(columns: readonly string[], rows: Iterable<GivenParams>): Iterable<string> {
  yield csvLine(columns);
  for (const row of rows) yield csvLine(columns.map((column) => row[column]));
}
