import { InputError, SimulationError } from '../../core/errors.ts';
import type { Results, StudyHooks } from '../../scenario/scenario.ts';
import { casesOf } from '../../study/plan.ts';
import { describeRun } from '../../study/run-study.ts';
import { isStudy } from '../../study/study.ts';
import { digestFiles, findScenario, modelDigest } from './model.ts';
import { WorkerPool } from './pool.ts';

/**
 * A `runner` that makes runs on the local cores: as many as `threads`, or else all. `model` is the name or file
 * of the study, or of the scenario that is run.
 */
export function localRunner(model: string): NonNullable<StudyHooks['runner']> {
  const source = modelDigest(model);
  return async (list, { backend, precision, threads, onWarning = console.warn }, { onProgress, signal }) => {
    const [{ base, set }, scenario] = [list, await findScenario(model)];
    const ofBase = isStudy(scenario) && scenario.base.name === base.name;
    if (!ofBase && scenario.name !== base.name)
      throw new InputError(`${model} is neither the scenario "${base.name}" nor a study of it. Name one that is.`);
    const files = digestFiles(base, casesOf(list));
    const context = { model, cwd: process.cwd(), ofBase, source, files, set, sampling: 0, backend, precision };
    const pool = new WorkerPool(context, { jobs: threads, signal });
    const found: Results[] = [];
    const warned = new Set<string>();
    let done = 0;
    try {
      await pool.make(
        Array.from({ length: list.count }, (_, run) => run),
        list.jobAt,
        ({ run, results, error, warnings = [] }) => {
          if (!results) throw new SimulationError(`${describeRun(list.at(run), list.varied)} failed. ${error}`);
          for (const warning of warnings) if (warned.size < warned.add(warning).size) onWarning(warning);
          found[run] = results;
          onProgress?.(++done, list.count);
        },
      );
    } finally {
      await pool.close();
    }
    signal?.throwIfAborted();
    return found;
  };
}
