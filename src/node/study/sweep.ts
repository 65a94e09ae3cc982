import { checkNumber, InputError } from '../../core/errors.ts';
import type { Results, Scenario } from '../../scenario/scenario.ts';
import { paramsWith, valueAt } from '../../study/nested.ts';
import { casesOf, listRuns, type StudyPlan } from '../../study/plan.ts';
import { isStudy, type PreparedStudy } from '../../study/study.ts';
import type { StudyRow } from '../../study/table.ts';
import { shellLine } from '../drive.ts';
import { meansCsv, seriesCsv, summaries, summarise } from './case-summary.ts';
import type { StudyFolder } from './folder.ts';
import { modelOf } from './model.ts';
import { checkExecutorOptions, type ExecutorOptions } from './options.ts';
import { type ListedRun, ResultsTable } from './results-table.ts';
import { seedFor, withSession } from './session.ts';
import { meansRow, type SweepFindings, sweepReport } from './sweep-report.ts';

const SERIES_INTERVALS = 50;

export interface SweepOptions extends ExecutorOptions {
  /** Makes the runs that failed in an earlier call again. */
  retryFailed?: boolean;
  /** Writes each run's final table and outputs to runs/<number>. */
  keepRuns?: boolean;
  /** Each run's observers are sampled over this many equal intervals; 0 samples none. By default 50. */
  series?: number;
  /** If false, the call returns once Slurm has the tasks. */
  wait?: boolean;
}

export interface SweepOutcome {
  readonly out: string;
  readonly seed: number;
  /** Numbers of runs. The last three add up to the first. */
  readonly total: number;
  readonly done: number;
  readonly failed: number;
  readonly missing: number;
  /** The first few failures, each as a sentence. */
  readonly failures: readonly string[];
  /** Why runs are missing. */
  readonly unfinished?: string;
  /** For a scenario that is a study, once all its runs are done: its own results. */
  readonly results?: Results;
  /** For each of the first `count` cases: what was varied, and each mean with its 95 % margin. */
  means(count: number): Results[];
  /** Reads the rows of results.csv. */
  rows(): StudyRow[];
}

/** A list of cases came from a file, which is not known here. */
function sweepWords(model: string, plan: StudyPlan, seed: number): string[] {
  const { set = {}, vary = {}, latinHypercube, cases, replicates, commonSeeds } = plan;
  const ranges = Object.entries(latinHypercube?.ranges ?? {}).map(
    ([key, { from, to, log }]) => `${key}=${from}:${to}${log ? ':log' : ''}`,
  );
  const lists = Object.entries(vary).map(([key, values]) => `${key}=${values.map((value) => JSON.stringify(value))}`);
  return [
    ...['cytoforge', 'sweep', model, '--seed', String(seed)],
    ...Object.entries(set).flatMap(([key, value]) => ['--set', `${key}=${JSON.stringify(value)}`]),
    ...[...lists, ...ranges].flatMap((each) => ['--vary', each]),
    ...(latinHypercube ? ['--lhs', String(latinHypercube.samples)] : []),
    ...(cases ? ['--cases', 'CASES.csv'] : []),
    ...(replicates ? ['--replicates', String(replicates)] : []),
    ...(commonSeeds ? ['--common-seeds'] : []),
  ];
}

/** Writes the files of a scenario that is a study, and gives its results. */
function conclude(study: PreparedStudy, table: ResultsTable, folder: StudyFolder): SweepFindings['conclusion'] {
  const { count, at } = study.list;
  if (table.counts.done < count) return undefined;
  const runs = Array.from({ length: count }, (_, run) => ({ ...at(run), results: table.record(run)?.results ?? {} }));
  const results = study.results(runs);
  for (const { name, pieces } of study.outputs(runs)) folder.write(name, pieces);
  return { results, plots: study.plots(results) };
}

/**
 * Makes a plan's runs, as `cytoforge sweep` does, and writes their tables and a report. A run that fails is recorded
 * and the rest go on. A scenario that is a study, given no more than `set`, follows its own plan.
 */
export async function sweepScenario(
  scenario: string | Scenario,
  plan: StudyPlan,
  options: SweepOptions,
): Promise<SweepOutcome> {
  checkExecutorOptions('sweepScenario', options, ['retryFailed', 'keepRuns', 'series', 'wait']);
  const { keepRuns = false, series = SERIES_INTERVALS } = options;
  checkNumber('The number of intervals in a series', series, { integer: true, min: 0, max: 10_000 });
  if (options.wait === false && options.executor !== 'slurm')
    throw new InputError('Only Slurm carries on after the call returns. Add --executor slurm, or wait.');
  const [model, seed] = [await modelOf(scenario), seedFor(options)];
  const { set: given = {}, ...design } = plan;
  const own =
    isStudy(model.scenario) && Object.values(design).every((part) => part === undefined)
      ? model.scenario.prepare(paramsWith(model.scenario.params, given), seed)
      : undefined;
  const list = own?.list ?? listRuns(model.scenario, plan, seed);
  const { count, replicates, varied, set } = list;
  const keys = [...new Set([...varied, ...Object.keys(set)])];
  function runAt(run: number): ListedRun {
    const planned = list.at(run);
    return { ...planned, params: Object.fromEntries(keys.map((key) => [key, valueAt(planned.params, key)])) };
  }
  const request = {
    ...{ model, ofBase: Boolean(own), seed, set, cases: casesOf(list), sampling: series, keepRuns },
    identity: {
      ...{ kind: 'sweep', params: own?.params, ...design, replicates, series, keepRuns },
      commonSeeds: Boolean(plan.commonSeeds),
    },
  };
  return withSession(request, options, async ({ folder, identity, complete }) => {
    const unfinished = await complete(count, list.jobAt);
    const runs = new ResultsTable(folder.records, count, runAt, keys);
    folder.write('results.csv', runs.csv());
    // A result that is text has no mean.
    const numeric = new Set<string>();
    for (const { results } of summaries(runs, replicates)) for (const name of results.keys()) numeric.add(name);
    const columns = [...runs.results.values()].filter((name) => numeric.has(name));
    folder.write('means.csv', meansCsv(summaries(runs, replicates), varied, columns));
    if (series > 0) folder.write('series.csv', seriesCsv(summaries(runs, replicates), varied));
    const conclusion = own && conclude(own, runs, folder);
    const { results } = conclusion ?? {};
    const about = { scenario: model.scenario.name, seed, total: count, ...runs.counts, results };
    folder.writeJson('summary.json', {
      format: 'cytoforge-sweep',
      version: 1,
      ...about,
      stopped: Object.fromEntries(runs.stops),
    });
    const command = shellLine(sweepWords(model.name ?? `${model.scenario.name}.ts`, plan, seed));
    folder.write('report.html', [sweepReport({ scenario: model.scenario, identity, list, runs, conclusion, command })]);
    const means = (most: number): Results[] =>
      Array.from({ length: Math.min(most, count / replicates) }, (_, k) =>
        meansRow(summarise(runs, k, replicates), varied),
      );
    return { out: options.out, ...about, failures: runs.failures, unfinished, means, rows: () => [...runs.rows()] };
  });
}
