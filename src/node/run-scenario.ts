import { resolve } from 'node:path';
import type { Raster, Simulation } from '../core/api.ts';
import { checkNumber } from '../core/errors.ts';
import { describeScenarioRun, FILES } from '../io/recording.ts';
import type { Summary } from '../io/summary.ts';
import { type Scenario, type ScenarioRun, type StartOptions, startScenario } from '../scenario/scenario.ts';
import { type Beginning, Driver, type Following } from './drive.ts';
import { readInput } from './files.ts';
import { Recorder } from './recorder.ts';
import { type Manifest, RunFolder } from './run-folder.ts';
import { localRunner } from './study/local-runner.ts';
import { digestInput, installation, isModelFile, type Model, modelDigest, modelOf } from './study/model.ts';

const [DEFAULT_FRAMES, DEFAULT_SAMPLES] = [50, 100];
/** A set-up this large has fewer frames by default, so that they take gigabytes only when asked to. */
const [LARGE_RUN, FRAMES_OF_LARGE_RUN] = [200_000, 10];
/** Ten samples of a raster take about the room of one entity. A larger raster is written only if frames are asked for. */
const [SAMPLES_LIKE_ENTITY, LARGE_RASTER] = [10, 2_000_000];
const MAX_OUTPUTS = 1_000_000;

export interface OutputOptions {
  /** The folder to write to. */
  out?: string;
  /** Removes the files of an earlier run in that folder, and no others. */
  overwrite?: boolean;
  /** Frames after the first, evenly spaced; 0 for none at all. By default 50, or 10 from 200,000 entities. */
  frames?: number;
  /** Rows of series.csv after the first. By default 100, or the next multiple of `frames`. */
  samples?: number;
  /** Seconds between checkpoints. By default 30, or more if they are slow to write. */
  checkpointEvery?: number;
}

export interface RunScenarioOptions extends StartOptions, OutputOptions, Following {}

export function checkOutputOptions({ frames = 0, samples = 1, checkpointEvery = 1 }: OutputOptions): void {
  checkNumber('frames', frames, { integer: true, min: 0, max: MAX_OUTPUTS });
  checkNumber('samples', samples, { integer: true, min: 1, max: MAX_OUTPUTS });
  checkNumber('The time between checkpoints', checkpointEvery, { min: 0 });
}

const samplesIn = ({ size }: Raster): number => size[0] * size[1] * size[2];
const smallRasters = (sim: Simulation): Raster[] => sim.rasters.filter((raster) => samplesIn(raster) <= LARGE_RASTER);

export function spacingOf({ sim, duration, frameEvery }: ScenarioRun, options: OutputOptions): Manifest['every'] {
  const size = smallRasters(sim).reduce((sum, raster) => sum + samplesIn(raster) / SAMPLES_LIKE_ENTITY, sim.count());
  const frames = options.frames ?? (size < LARGE_RUN ? DEFAULT_FRAMES : FRAMES_OF_LARGE_RUN);
  const samples = options.samples ?? (frames > 0 ? frames * Math.ceil(DEFAULT_SAMPLES / frames) : DEFAULT_SAMPLES);
  const span = duration || 1;
  return {
    frame:
      frames === 0 ? null : options.frames === undefined && frameEvery ? Math.min(frameEvery, span) : span / frames,
    sample: span / samples,
    checkpoint: options.checkpointEvery ?? null,
  };
}

export function describeModel({ name }: Model): Manifest['model'] {
  const isFile = name !== undefined && isModelFile(name);
  return { name: name ?? null, path: isFile ? resolve(name) : null, digest: isFile ? modelDigest(name) : null };
}

export function filesOf(recorder: Recorder): string[] {
  return [FILES.summary, FILES.final, FILES.report, FILES.checkpoint, FILES.previous, ...recorder.names];
}

/** Takes a run that has been set up, or restored from the checkpoint file `origin`, to its end in a new folder. */
export async function runInNewFolder(
  run: ScenarioRun,
  model: Model,
  options: OutputOptions & Following & { threads?: number },
  { began, origin = null }: { began: number; origin?: string | null },
): Promise<Summary> {
  const folder = options.out === undefined ? undefined : new RunFolder(options.out);
  const every = spacingOf(run, options);
  const description = describeScenarioRun(run, options.frames === undefined ? smallRasters(run.sim) : run.sim.rasters);
  const recorder = folder && new Recorder(run.sim, folder, every, description.rasters, run.saves);
  try {
    // The events of time 0 belong to the set-up.
    await run.sim.run(0);
    const beginning: Beginning = { setupSeconds: (performance.now() - began) / 1000 };
    if (!folder || !recorder) return await new Driver(run, beginning, options).finish();
    const inputs = Object.values(run.files).map(({ name, bytes, entries }) => {
      return [name, { path: resolve(name), digest: digestInput(entries ?? bytes) }];
    });
    const manifest: Manifest = {
      ...description,
      cytoforge: installation().version,
      model: describeModel(model),
      inputs: Object.fromEntries(inputs),
      ...{ origin, every, threads: options.threads ?? null, files: filesOf(recorder) },
    };
    // Another run may have taken the folder during the set-up.
    folder.checkFree(options.overwrite);
    folder.claim(manifest);
    recorder.open();
    return await new Driver(run, beginning, options, { folder, recorder, manifest }).finish();
  } finally {
    recorder?.close();
    folder?.unlock();
  }
}

/**
 * Runs a scenario, given as itself, by its built-in name or by its file, as `cytoforge run` does.
 * Without `out`, nothing is written.
 */
export async function runScenario(scenario: Scenario | string, options: RunScenarioOptions = {}): Promise<Summary> {
  const { out, overwrite, frames, samples, checkpointEvery, signal, onStart, onProgress, ...start } = options;
  checkOutputOptions(options);
  if (out !== undefined) new RunFolder(out).checkFree(overwrite);
  const model = await modelOf(scenario);
  const began = performance.now();
  // Other processes can make a study's runs if they can load it, and need nothing that only this one has.
  const isShared = start.threads !== 1 && !start.readFile && !start.device;
  const runner = isShared && model.name !== undefined ? localRunner(model.name) : undefined;
  const study = { signal, runner, ...start.study };
  const run = await startScenario(model.scenario, { readFile: readInput, ...start, study });
  try {
    return await runInNewFolder(run, model, options, { began });
  } finally {
    run.sim.dispose();
  }
}
