import { checkNumber, InputError, SimulationError } from '../../core/errors.ts';
import type { GivenParams } from '../../core/params.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import { type FitPlan, type Goal, goalOf } from '../../study/fit-goal.ts';
import { type FitRun, FitSearch, type Found, misfitOf } from '../../study/fit-search.ts';
import { paramsWith } from '../../study/nested.ts';
import type { FitOutcome } from './fit-outcome.ts';
import { comparison, fitReport } from './fit-report.ts';
import type { RunRecord } from './job.ts';
import { modelOf } from './model.ts';
import { checkExecutorOptions, type ExecutorOptions } from './options.ts';
import { type Rows, readRows } from './read-rows.ts';
import { csvTable, ResultsTable } from './results-table.ts';
import { type Session, seedFor, withSession } from './session.ts';

const [TOLERANCE, POINTS_PER_PARAMETER] = [1e-3, 100];

export interface FitOptions extends ExecutorOptions {
  /** The search ends when its steps are below this fraction of each range. By default 0.001. */
  tolerance?: number;
  /** No round starts after this many sets of values. By default 100 for each free parameter. */
  maxPoints?: number;
}

function rowsOf(scenario: Scenario, { data = [], columns }: FitPlan, { onWarning = console.warn }: FitOptions): Rows {
  if (typeof data === 'string') return readRows(data, scenario, onWarning, columns);
  if (columns) throw new InputError('Columns can be renamed only when the data is a file.');
  if (!Array.isArray(data) || data.some((row) => typeof row !== 'object' || row === null))
    throw new InputError(
      'The data of a fit must be the name of a CSV file, or a list of rows such as { time: 1, radius: 2 }.',
    );
  return { rows: data, where: (row) => `Row ${row + 1} of the data` };
}

/** A curve over time needs runs as long as the curve, and no longer. */
function withDuration({ params }: Scenario, { set = {}, free }: FitPlan, { sampling, conditions }: Goal): GivenParams {
  const isOpen = 'duration' in params && !('duration' in { ...set, ...free, ...conditions[0] });
  return isOpen && typeof sampling !== 'number' ? { ...set, duration: sampling[sampling.length - 1] } : set;
}

/** Makes the runs that have no record, and checks that those of an earlier call are the ones asked for now. */
async function make({ folder, complete }: Session, runs: readonly FitRun[]): Promise<(run: FitRun) => RunRecord> {
  const unfinished = await complete(runs.length, (run) => ({ run, seed: runs[run].seed, params: runs[run].params }));
  if (unfinished) throw new SimulationError(`The fit is unfinished. ${unfinished} Call it again to carry on.`);
  return ({ run, params }) => {
    const record = folder.records.read(run) as RunRecord;
    if (JSON.stringify(record.params) === JSON.stringify(params)) return record;
    throw new InputError(`The records in ${folder.path} are of another search, from run ${run} on. Add --overwrite.`);
  };
}

function explainNoAnswer({ best }: Found, { quantities, along }: Goal, { failures }: ResultsTable): SimulationError {
  const { name, at } = quantities[best.means.indexOf(null)];
  const absent = `The runs have no value of ${name}${along ? ` at ${along} = ${at}. Let them reach that far` : ''}.`;
  return new SimulationError(`None of the values tried could be judged. ${failures[0] ?? absent}`);
}

function cautionsAbout({ trial, settled, undetermined = [] }: Found, { free }: FitPlan, search: FitSearch): string[] {
  const atBounds = Object.keys(free).filter((_, axis) => trial.point[axis] === 0 || trial.point[axis] === 1);
  const lost = search.candidates.filter(({ outputs }) => !outputs).length;
  return [
    !settled && 'The search ended before it settled. Call it again with a larger --max-points to carry on.',
    trial.violation > 0 && 'No values were found that keep within the limits. These come nearest.',
    ...atBounds.map((key) => `${key} is at one of its bounds. A better value may lie beyond it.`),
    ...undetermined.map((key) => `The data does not determine ${key}: other values fit as well.`),
    lost > 0 && `${lost} of the sets of values were passed over, since a run failed or lacked a value.`,
  ].filter((caution) => typeof caution === 'string');
}

/** Finds the parameters that best match data, or that make a result greatest or least, as `cytoforge fit` does. */
export async function fitScenario(
  scenario: string | Scenario,
  plan: FitPlan,
  options: FitOptions,
): Promise<FitOutcome> {
  checkExecutorOptions('fitScenario', options, ['tolerance', 'maxPoints']);
  const [model, seed] = [await modelOf(scenario), seedFor(options)];
  const { rows, where } = rowsOf(model.scenario, plan, options);
  const goal = goalOf(model.scenario, plan, rows, where);
  const set = withDuration(model.scenario, plan, goal);
  const { tolerance = TOLERANCE, maxPoints = POINTS_PER_PARAMETER * Object.keys(plan.free).length } = options;
  checkNumber('tolerance', tolerance, { min: 1e-10, max: 0.1 });
  checkNumber('The most points', maxPoints, { integer: true, min: 1, max: 100_000 });
  const replicates = checkNumber('replicates', plan.replicates ?? 1, { integer: true, min: 1, max: 10_000 });
  const identity = { kind: 'fit', ...plan, data: rows, limits: plan.limits ?? {}, replicates, tolerance };
  const request = { model, seed, set, cases: goal.conditions, sampling: goal.sampling, identity };

  return withSession(request, options, async (session) => {
    const { folder } = session;
    const limits = { seed, tolerance, maxPoints, replicates };
    const search = new FitSearch(model.scenario, plan, goal, limits, (asked) => make(session, asked));
    const found = await search.find();
    const keys = Object.keys({ ...plan.free, ...goal.conditions[0] });
    const runs = new ResultsTable(folder.records, search.runs.length, (run) => search.runs[run], keys);
    folder.write('results.csv', runs.csv());
    const { best, trial, settled, standardErrors } = found;
    if (!best.outputs) throw explainNoAnswer(found, goal, runs);
    const measure =
      goal.kind === 'least-squares'
        ? { standardErrors, misfit: misfitOf(best.outputs) }
        : { results: Object.fromEntries(goal.quantities.map(({ name }, k) => [name, best.means[k]])) };
    const outcome: Omit<FitOutcome, 'out'> = {
      ...{ seed, params: best.params, ...measure, settled, withinLimits: trial.violation === 0 },
      ...{ points: search.candidates.length, runs: runs.total, failed: runs.counts.failed },
      cautions: cautionsAbout(found, plan, search),
    };
    folder.writeJson('summary.json', {
      format: 'cytoforge-fit',
      version: 1,
      scenario: model.scenario.name,
      ...outcome,
    });
    const chosen = Object.keys({ ...set, ...best.params }).map((key) => key.split('.')[0]);
    const all = Object.entries(paramsWith(model.scenario.params, set, best.params));
    folder.writeJson('best.json', Object.fromEntries(all.filter(([key]) => chosen.includes(key))));
    const compared = comparison(goal, best);
    folder.write('fit.csv', csvTable(Object.keys(compared[0]), compared));
    const findings = { scenario: model.scenario, plan, goal, best, candidates: search.candidates, runs, outcome };
    folder.write('report.html', [fitReport({ ...findings, identity: session.identity })]);
    return { out: options.out, ...outcome };
  });
}
