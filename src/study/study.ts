import { checkKeys, InputError } from '../core/errors.ts';
import { type GivenParams, type ParamSpecs, type ParamValues, resolveParams } from '../core/params.ts';
import { copyData } from '../core/plain-data.ts';
import type { Plot } from '../draw/plot.ts';
import {
  INTRODUCTION,
  type Introduction,
  introductionOf,
  type OutputFile,
  type Results,
  type RunList,
  type Scenario,
  type ScenarioRun,
  type StartOptions,
  scenario,
  startScenario,
} from '../scenario/scenario.ts';
import { paramsWith, valueAt } from './nested.ts';
import { listRuns, type StudyPlan } from './plan.ts';
import { runAll, type StudyRun } from './run-study.ts';
import { freshSeed } from './seeds.ts';
import { asScalar, resultColumn, type StudyRow, scalarsOf } from './table.ts';

interface Findings {
  runs: StudyRun[];
  table: StudyRow[];
}

export interface StudyDefinition<S extends ParamSpecs, V = ParamValues<S>> extends Introduction {
  name: string;
  /** The scenario that is run many times. */
  base: Scenario;
  /** The study's own parameters. Those that the base has too are passed on to every run, unless the plan varies them. */
  params?: S;
  plan: StudyPlan | ((params: V) => StudyPlan);
  /** How the run that is drawn differs from the plan's first. */
  shown?: GivenParams | ((params: V) => GivenParams);
  /** By default `{ runs: table }`. The table has a row for each run: what was varied, and its single-valued results. */
  results?(found: Findings, params: V): Results;
  plots?(results: Results, params: V): readonly Plot[];
  /** Further files, made from all the runs. */
  outputs?(found: Findings, params: V): readonly OutputFile[];
}

/** A study with its parameters and seed chosen. */
export interface PreparedStudy {
  readonly params: GivenParams;
  readonly list: RunList;
  /** The parameters of the run that is drawn. */
  readonly shown: GivenParams;
  results(runs: StudyRun[]): Results;
  plots(results: Results): readonly Plot[];
  outputs(runs: StudyRun[]): readonly OutputFile[];
}

export interface Study extends Scenario {
  readonly base: Scenario;
  prepare(params: Readonly<Record<string, unknown>>, seed: number): PreparedStudy;
}

export function isStudy(scenario: Scenario): scenario is Study {
  return 'prepare' in scenario;
}

function rowOf({ params, replicate, seed, results }: StudyRun, { varied, replicates }: RunList): StudyRow {
  const row: StudyRow = Object.fromEntries(varied.map((key) => [key, asScalar(valueAt(params, key))]));
  if (replicates > 1) Object.assign(row, { replicate, seed });
  const taken = Object.keys(row);
  for (const [name, value] of Object.entries(scalarsOf(results))) row[resultColumn(name, taken)] = value;
  return row;
}

/** A scenario made of many runs of another. One run is drawn and written; the results come from all of them. */
export function study<S extends ParamSpecs>(definition: StudyDefinition<S>): Study {
  checkKeys('part of a study', definition, [
    'name',
    ...INTRODUCTION,
    'base',
    'params',
    'plan',
    'shown',
    'results',
    'plots',
    'outputs',
  ]);
  const { name, base, plan, shown, results = ({ table }) => ({ runs: table }), plots, outputs } = definition;
  if (typeof base?.setup !== 'function' || !plan)
    throw new InputError(`Study "${name}" needs a base, which is a scenario, and a plan.`);
  const { params: specs = {} } = definition;
  const face = scenario({ name, ...introductionOf(definition), params: specs, duration: () => 0, setup: base.setup });

  function prepare(given: Readonly<Record<string, unknown>>, seed: number): PreparedStudy {
    const params = resolveParams(face.params, given);
    const values = structuredClone(params) as ParamValues<S>;
    const planned = typeof plan === 'function' ? plan(values) : plan;
    const ranged = { ...planned.vary, ...planned.latinHypercube?.ranges };
    const passedOn = Object.entries(params).filter(([key]) => Object.hasOwn(base.params, key) && !(key in ranged));
    const list = listRuns(base, { ...planned, set: { ...Object.fromEntries(passedOn), ...planned.set } }, seed);
    const findings = (runs: StudyRun[]): Findings => ({ runs, table: runs.map((each) => rowOf(each, list)) });
    return {
      params,
      list,
      shown: paramsWith(base.params, list.at(0).params, (typeof shown === 'function' ? shown(values) : shown) ?? {}),
      results: (runs) => copyData(results(findings(runs), values), 'results'),
      outputs: (runs) => outputs?.(findings(runs), values) ?? [],
      plots: (found) => plots?.(found, values) ?? [],
    };
  }

  async function start(options: StartOptions): Promise<ScenarioRun> {
    const { params = {}, seed = freshSeed(), study: hooks, ...shared } = options;
    const prepared = prepare(params, seed);
    const run = await startScenario(base, { ...shared, seed, params: prepared.shown });
    const { backend, precision } = run.sim;
    let runs: StudyRun[] | undefined;
    return {
      ...run,
      scenario: made,
      params: prepared.params,
      async results() {
        runs ??= await runAll(prepared.list, { ...shared, backend, precision }, hooks);
        return prepared.results(runs);
      },
      plots: prepared.plots,
      outputs: () => [...run.outputs(), ...(runs ? prepared.outputs(runs) : [])],
    };
  }

  const made: Study = Object.freeze({ ...face, base, prepare, start });
  return made;
}
