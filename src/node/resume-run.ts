import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { brief, checkKeys, InputError } from '../core/errors.ts';
import { resumeScenario } from '../io/checkpoint.ts';
import { EXTENDING } from '../io/command-line.ts';
import { FILES } from '../io/recording.ts';
import type { Summary } from '../io/summary.ts';
import { type Scenario, type ScenarioRun, type StartOptions, startScenario } from '../scenario/scenario.ts';
import { latestCheckpoint, type RunCheckpoint, readCheckpoint } from './checkpoint-file.ts';
import { Driver, type Following, lastWholeStep } from './drive.ts';
import { readBytes, readInput, reading } from './files.ts';
import { checkRecorded, Recorder } from './recorder.ts';
import { type Manifest, RunFolder } from './run-folder.ts';
import {
  checkOutputOptions,
  describeModel,
  filesOf,
  type OutputOptions,
  runInNewFolder,
  spacingOf,
} from './run-scenario.ts';
import { digestInput, installation, type Model, modelOf } from './study/model.ts';

export interface ResumeOptions
  extends OutputOptions,
    Following,
    Pick<StartOptions, 'params' | 'backend' | 'threads' | 'device' | 'onWarning' | 'study'> {
  /** The scenario, or its name or file, if it is not where the run recorded it. */
  model?: Scenario | string;
}

const KEYS = [
  ...['out', 'overwrite', 'frames', 'samples', 'checkpointEvery', 'signal', 'onStart', 'onProgress'],
  ...['params', 'backend', 'threads', 'device', 'onWarning', 'study', 'model'],
];

function executionOf({ backend, threads, device, onWarning, study, signal }: ResumeOptions): StartOptions {
  return { backend, threads, device, onWarning, study: { signal, ...study } };
}

async function findModel(
  scenario: string,
  recorded: Manifest['model'] | undefined,
  given: ResumeOptions['model'],
): Promise<Model> {
  if (given !== undefined) return modelOf(given);
  const { name, path } = recorded ?? { name: scenario, path: null };
  // The name as it was typed is preferred, so that the command in the report stays the same.
  const isHere = name !== null && (path === null || resolve(name) === path || !existsSync(path));
  const found = isHere ? name : path;
  try {
    if (found !== null) return await modelOf(found);
  } catch (error) {
    if (!(error instanceof InputError) || (found !== null && path !== null && existsSync(found))) throw error;
  }
  throw new InputError(
    `Cannot find the model "${path ?? scenario}" that the run was made with. Name its file with --model.`,
  );
}

function checkEnd({ sim, duration }: ScenarioRun): void {
  if (duration >= sim.time * (1 - 1e-12)) return;
  throw new InputError(
    `The run has reached t = ${brief(sim.time)}, which is past a duration of ${duration}. Set a longer one.`,
  );
}

/** For a run that ended before its first checkpoint. */
function startAgain(scenario: Scenario, manifest: Manifest, options: StartOptions): Promise<ScenarioRun> {
  if (manifest.origin !== null)
    throw new InputError(`The run has no checkpoint of its own yet. Resume ${manifest.origin} again.`);
  return startScenario(scenario, {
    ...options,
    seed: manifest.seed,
    precision: manifest.precision,
    readFile(name, endings, inParts?: boolean) {
      const { path, digest } = manifest.inputs[name];
      const contents = readInput(path, endings, inParts);
      if (digestInput(contents) === digest) return contents;
      throw new InputError(`${path} has changed since the run began, and there is no checkpoint. Start a new run.`);
    },
  });
}

/** Says why the run may not be the one that would have been made without a break. */
function warnOfChanges({ sim, duration }: ScenarioRun, before: Manifest, after: Manifest, saved?: RunCheckpoint): void {
  const consequence = 'so the result can differ from that of an unbroken run';
  if (!saved) sim.warn('There is no checkpoint, so the run starts again from its set-up, with the same seed.');
  if (before.model.digest && after.model.digest && before.model.digest !== after.model.digest)
    sim.warn(`${after.model.name} has changed since the run began, ${consequence}.`);
  const { version } = installation();
  if (before.cytoforge !== version)
    sim.warn(`The run began with Cytoforge ${before.cytoforge} and goes on with ${version}, ${consequence}.`);
  if (before.backend !== after.backend)
    sim.warn(`The run moved from ${before.backend} to ${after.backend} at t = ${brief(sim.time)}, ${consequence}.`);
  if (duration !== before.duration && !saved?.progress?.stopped && sim.time > lastWholeStep(sim.dt, before.duration).to)
    sim.warn(`The checkpoint lies within a step that the earlier duration cut short, ${consequence}.`);
}

function respace(run: ScenarioRun, { every, duration }: Manifest, options: ResumeOptions): Manifest['every'] {
  if (options.frames === 0 && every.frame !== null)
    throw new InputError('This run has frames, which cannot be switched off. Give --frames 1 for the fewest.');
  const fresh = spacingOf(run, options);
  return {
    frame: options.frames !== undefined || (duration === 0 && every.frame !== null) ? fresh.frame : every.frame,
    sample: options.samples !== undefined || duration === 0 ? fresh.sample : every.sample,
    checkpoint: options.checkpointEvery ?? every.checkpoint,
  };
}

async function resumeFolder(source: RunFolder, options: ResumeOptions): Promise<Summary> {
  const isElsewhere = options.out !== undefined && resolve(options.out) !== resolve(source.path);
  const folder = isElsewhere ? new RunFolder(options.out as string) : source;
  source.checkIdle();
  if (isElsewhere) folder.checkFree(options.overwrite);
  const before = source.readManifest();
  const params = { ...before.params, ...options.params };
  const changed = Object.keys(params).filter(
    (key) => JSON.stringify(params[key]) !== JSON.stringify(before.params[key]),
  );
  const saved = latestCheckpoint(source);
  if (changed.length === 0 && !isElsewhere && source.has(FILES.summary))
    return JSON.parse(new TextDecoder().decode(readBytes(source.file(FILES.summary))));
  const progress = saved?.progress;
  if (saved && (!progress || saved.seed !== before.seed || saved.scenario !== before.scenario))
    throw new InputError(`The checkpoint in ${source.path} is of another run. Name the file itself to resume it.`);
  if (progress) checkRecorded(source, progress.recorded);

  const model = await findModel(before.scenario, before.model, options.model);
  const began = performance.now();
  const [backend, threads] = [options.backend ?? before.backend, options.threads ?? before.threads ?? undefined];
  const start = { ...executionOf(options), params, backend, threads };
  const run = await (saved ? resumeScenario(model.scenario, saved, start) : startAgain(model.scenario, before, start));
  let recorder: Recorder | undefined;
  try {
    checkEnd(run);
    const every = respace(run, before, options);
    recorder = new Recorder(run.sim, folder, every, before.rasters, run.saves);
    const manifest: Manifest = {
      ...before,
      ...{ params: run.params, duration: run.duration, backend: run.sim.backend, every },
      model: model.name === undefined ? before.model : describeModel(model),
      files: [...new Set([...before.files, ...filesOf(recorder)])],
    };
    if (
      JSON.stringify(run.sim.observers.map(({ name }) => name)) !==
      JSON.stringify(before.observers.map(({ name }) => name))
    ) {
      throw new InputError(
        `The model's observers are not those of ${FILES.series}. Restore them, or go on in a new folder by resuming ${source.file(FILES.checkpoint)}.`,
      );
    }
    warnOfChanges(run, before, manifest, saved);
    // A longer duration does not undo a stop, as it would not have in an unbroken run; a higher limit may.
    const isLimitChanged = EXTENDING.some((key) => key !== 'duration' && params[key] !== saved?.params[key]);
    const stopped = isLimitChanged ? null : (progress?.stopped ?? null);
    if (stopped === null) await run.sim.run(0);
    else if (changed.length > 0)
      run.sim.warn(`The run stopped before its duration (${stopped}), so it goes no further.`);
    const setupSeconds = (performance.now() - began) / 1000;

    if (isElsewhere) {
      folder.claim(manifest);
      folder.copyFrom(source);
    } else folder.lock();
    folder.remove([FILES.summary, FILES.report, FILES.final]);
    folder.writeManifest(manifest);
    recorder.open(progress?.recorded);
    const isSaved = JSON.stringify(saved?.params) === JSON.stringify(run.params);
    const beginning = { ...progress, stopped, setupSeconds, isSaved };
    return await new Driver(run, beginning, options, { folder, recorder, manifest }).finish();
  } finally {
    recorder?.close();
    folder.unlock();
    run.sim.dispose();
  }
}

async function resumeFile(path: string, options: ResumeOptions): Promise<Summary> {
  if (options.out !== undefined) new RunFolder(options.out).checkFree(options.overwrite);
  const saved = readCheckpoint(path);
  const model = await findModel(saved.scenario, undefined, options.model);
  const began = performance.now();
  const run = await resumeScenario(model.scenario, saved, { ...executionOf(options), params: options.params });
  try {
    checkEnd(run);
    return await runInNewFolder(run, model, options, { began, origin: path });
  } finally {
    run.sim.dispose();
  }
}

/**
 * Carries on the run in a folder, as `cytoforge resume` does: there, or in a copy at `out`. A finished run is left as it
 * is unless `params` extend it. Given a checkpoint file instead, it writes what follows the checkpoint to `out`.
 */
export async function resumeRun(path: string, options: ResumeOptions = {}): Promise<Summary> {
  checkKeys('option of resumeRun', options, KEYS);
  checkOutputOptions(options);
  const fixed = Object.keys(options.params ?? {}).find((key) => !EXTENDING.includes(key));
  if (fixed !== undefined)
    throw new InputError(
      `A resumed run can change only ${EXTENDING.join(' and ')}, not "${fixed}". Start a new run for that.`,
    );
  if (!reading(path, () => statSync(path)).isDirectory()) return resumeFile(path, options);
  const folder = new RunFolder(path);
  if (!folder.has(FILES.run))
    throw new InputError(`${path} holds no run: it has no ${FILES.run}. Name the folder that cytoforge run wrote to.`);
  return resumeFolder(folder, options);
}
