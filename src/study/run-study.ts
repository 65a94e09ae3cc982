import { breathe } from '../backends/cpu/platform.ts';
import { SimulationError } from '../core/errors.ts';
import {
  type PlannedRun,
  type Results,
  type RunList,
  type Scenario,
  type SharedOptions,
  type StudyHooks,
  startScenario,
} from '../scenario/scenario.ts';
import { valueAt } from './nested.ts';
import { listRuns, type StudyPlan } from './plan.ts';
import { freshSeed } from './seeds.ts';

export interface StudyRun extends PlannedRun {
  readonly results: Results;
}

export interface RunStudyOptions extends SharedOptions, StudyHooks {
  /** The study's seed, from which each run's comes. Drawn at random if left out. */
  seed?: number;
}

/** Enough to find a run, and to repeat it alone. */
export function describeRun(
  { run, params, seed }: Pick<PlannedRun, 'run' | 'params' | 'seed'>,
  varied: readonly string[] = Object.keys(params),
): string {
  const values = varied.map((key) => `${key}=${JSON.stringify(valueAt(params, key))}`);
  return `Run ${run} (${[...values, `seed ${seed}`].join(', ')})`;
}

async function runHere(runs: RunList, options: SharedOptions, hooks: StudyHooks): Promise<Results[]> {
  const found: Results[] = [];
  for (let index = 0; index < runs.count; index++) {
    const planned = runs.at(index);
    const run = await startScenario(runs.base, { ...options, params: planned.params, seed: planned.seed });
    try {
      await run.sim.runUntil(run.duration, { pauseWhen: () => hooks.signal?.aborted === true });
      hooks.signal?.throwIfAborted();
      found.push(await run.results());
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      throw new SimulationError(`${describeRun(planned, runs.varied)} failed. ${error.message}`, { cause: error });
    } finally {
      run.sim.dispose();
    }
    hooks.onProgress?.(found.length, runs.count);
    await breathe();
  }
  return found;
}

export async function runAll(runs: RunList, options: SharedOptions, hooks: StudyHooks = {}): Promise<StudyRun[]> {
  hooks.onProgress?.(0, runs.count);
  const found = await (hooks.runner ? hooks.runner(runs, options, hooks) : runHere(runs, options, hooks));
  return found.map((results, index) => ({ ...runs.at(index), results }));
}

/** Makes a plan's runs, by default here and one after another. It writes nothing and ends at the first failure. */
export async function runStudy(base: Scenario, plan: StudyPlan, options: RunStudyOptions = {}): Promise<StudyRun[]> {
  const { seed = freshSeed(), onProgress, signal, runner, ...shared } = options;
  return runAll(listRuns(base, plan, seed), shared, { onProgress, signal, runner });
}
