import { checkKeys, InputError } from '../core/errors.ts';
import { copyData } from '../core/plain-data.ts';
import type { Plot } from '../io/plot.ts';
import { type GivenParams, type ParamSpecs, type ParamValues, resolveParams } from '../scenario/params.ts';
import {
  type Results,
  type Scenario,
  type ScenarioRun,
  type StartOptions,
  scenario,
  startScenario,
} from '../scenario/scenario.ts';
import { listRuns, type RunList, type StudyPlan } from './plan.ts';
import { runAll, type StudyRun } from './run-study.ts';
import { freshSeed } from './seeds.ts';
import { asScalar, resultColumn, type StudyRow, scalarsOf } from './table.ts';

export interface StudyDefinition<S extends ParamSpecs, V = ParamValues<S>> {
  name: string;
  about?: string;
  /** The scenario that is run many times. */
  base: Scenario;
  /** The study's own parameters. Those that the base has too are passed on to every run. */
  params?: S;
  plan: StudyPlan | ((params: V) => StudyPlan);
  /** How the run that is drawn differs from the plan's first. */
  shown?: GivenParams | ((params: V) => GivenParams);
  /** By default `{ runs: table }`. The table has a row for each run: what was varied, and its single-valued results. */
  results?(found: { runs: StudyRun[]; table: StudyRow[] }, params: V): Results;
  plots?(results: Results, params: V): readonly Plot[];
}

export interface Study extends Scenario {
  readonly base: Scenario;
}

function rowOf({ params, replicate, seed, results }: StudyRun, { varied, replicates }: RunList): StudyRow {
  const row: StudyRow = Object.fromEntries(varied.map((key) => [key, asScalar(params[key])]));
  if (replicates > 1) Object.assign(row, { replicate, seed });
  const taken = Object.keys(row);
  for (const [name, value] of Object.entries(scalarsOf(results))) row[resultColumn(name, taken)] = value;
  return row;
}

/** A scenario made of many runs of another. One run is drawn and written; the results come from all of them. */
export function study<S extends ParamSpecs>(definition: StudyDefinition<S>): Study {
  checkKeys('part of a study', definition, ['name', 'about', 'base', 'params', 'plan', 'shown', 'results', 'plots']);
  const { name, about, base, plan, shown, results = ({ table }) => ({ runs: table }), plots } = definition;
  if (typeof base?.setup !== 'function' || !plan)
    throw new InputError(`Study "${name}" needs a base, which is a scenario, and a plan.`);
  const face = scenario({ name, about, params: definition.params ?? {}, duration: () => 0, setup: base.setup });

  async function start(options: StartOptions): Promise<ScenarioRun> {
    const { params: given = {}, seed = freshSeed(), study: hooks, ...shared } = options;
    const params = resolveParams(face.params, given);
    const values = structuredClone(params) as ParamValues<S>;
    const planned = typeof plan === 'function' ? plan(values) : plan;
    const passedOn = Object.fromEntries(Object.entries(params).filter(([key]) => Object.hasOwn(base.params, key)));
    const list = listRuns(base, { ...planned, set: { ...passedOn, ...planned.set } }, seed);
    const drawn = { ...list.at(0).params, ...(typeof shown === 'function' ? shown(values) : shown) };
    const run = await startScenario(base, { ...shared, seed, params: drawn });
    const { backend, precision } = run.sim;
    let runs: StudyRun[] | undefined;
    return {
      ...run,
      scenario: made,
      params,
      async results() {
        runs ??= await runAll(base, list, { ...shared, backend, precision }, hooks);
        return copyData(results({ runs, table: runs.map((each) => rowOf(each, list)) }, values), 'results');
      },
      plots: (found) => plots?.(found, values) ?? [],
    };
  }

  const made: Study = Object.freeze({ ...face, base, start });
  return made;
}
