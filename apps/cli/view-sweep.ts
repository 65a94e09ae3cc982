import { join } from 'node:path';
import { scenarios } from '../../scenarios/index.ts';
import { own } from '../../src/draw/colouring.ts';
import { type GivenParams, InputError, type Scenario } from '../../src/engine.ts';
import { readManifest } from '../../src/node/study/folder.ts';
import { Records } from '../../src/node/study/records.ts';
import { paramsWith } from '../../src/study/nested.ts';
import { scalarsOf } from '../../src/study/table.ts';
import type { Sweep, SweepRun } from '../studio/protocol.ts';

const MOST_RUNS = 1000;

/** The runs of a sweep or a fit that have ended so far. `model` is its scenario, if that is not built in. */
export function readSweep(folder: string, model?: Scenario): Sweep {
  const { id, study } = readManifest(folder) as NonNullable<ReturnType<typeof readManifest>>;
  const scenario = String(study.scenario);
  if (model && model.name !== scenario)
    throw new InputError(`The sweep in ${folder} is of "${scenario}", not "${model.name}". Name that model.`);
  const specs = (model ?? own(scenarios, scenario))?.params ?? {};
  const records = new Records(join(folder, 'records'), `${id}-`);
  records.refresh();
  const runs: SweepRun[] = [];
  for (let run = 0; runs.length < Math.min(records.count, MOST_RUNS); run++) {
    if (!records.has(run)) continue;
    const { seed = 0, params: varied = {}, results = {}, error, stopped } = records.read(run) ?? {};
    const numbers = Object.entries(scalarsOf(results)).filter(([, value]) => typeof value === 'number');
    const params = paramsWith(specs, (study.set ?? {}) as GivenParams, varied);
    runs.push({
      run,
      seed,
      varied,
      params,
      results: Object.fromEntries(numbers) as SweepRun['results'],
      note: error ?? stopped,
    });
  }
  records.close();
  return { scenario, count: records.count, runs, backend: study.backend as Sweep['backend'] };
}
