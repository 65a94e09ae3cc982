// Takes a run that has been set up to its end, writing as it goes.

import { readFileSync } from 'node:fs';
import type { RunOptions } from '../core/api.ts';
import { TimeGrid } from '../core/clock.ts';
import { brief, InputError, SimulationError } from '../core/errors.ts';
import { takeCheckpoint } from '../io/checkpoint.ts';
import { commandLine, repeatingWords } from '../io/command-line.ts';
import { finalTable } from '../io/final-table.ts';
import { FILES, seriesColumns } from '../io/recording.ts';
import { earlierMoments, reportPage } from '../io/report.ts';
import { type Summary, summarise } from '../io/summary.ts';
import type { ScenarioRun } from '../scenario/scenario.ts';
import { advanceCheckpoint, type Progress } from './checkpoint-file.ts';
import { writeAtomically, writeInterruptibly } from './files.ts';
import type { Recorder } from './recorder.ts';
import { isPlainName, jsonText, type Manifest, type RunFolder } from './run-folder.ts';

/** By default checkpoints are this many seconds apart, or further if they would take over a twentieth of the time. */
const [CHECKPOINT_SECONDS, CHECKPOINT_SPACING] = [30, 20];

export interface Following {
  /** Ends the run after the current step, with a checkpoint, by throwing `Interrupted`. */
  signal?: AbortSignal;
  /** Called once the run has been set up. */
  onStart?(run: ScenarioRun): void;
  /** Called after each tick; and with `within` during a long one, when the simulation's state must not be read. */
  onProgress?(run: ScenarioRun, within?: Parameters<NonNullable<RunOptions['onProgress']>>[0]): void;
}

/** The run was asked to end early. */
export class Interrupted extends SimulationError {}

export interface Output {
  readonly folder: RunFolder;
  readonly recorder: Recorder;
  readonly manifest: Manifest;
}

export interface Beginning extends Partial<Progress> {
  readonly setupSeconds: number;
  /** Whether the folder's checkpoint is of the present state and parameters. */
  readonly isSaved?: boolean;
}

/** The time from which the last step can depend on the duration: the last point of the step grid, less rounding. */
export function lastWholeStep(dt: number, duration: number): { from: number; to: number } {
  const grid = new TimeGrid(dt);
  const slack = grid.slack(duration);
  const time = grid.at(Math.floor((duration + slack) / dt));
  return { from: time - slack, to: time + slack };
}

export const shellLine = (words: readonly string[]): string => commandLine(words, process.platform === 'win32');

async function writeEnding(
  run: ScenarioRun,
  summary: Summary,
  { folder, recorder, manifest }: Output,
  signal?: AbortSignal,
): Promise<void> {
  const series = seriesColumns(manifest, recorder.readRows());
  const command = shellLine(repeatingWords(run, manifest.model.name, manifest.origin));
  await writeInterruptibly(folder.file(FILES.final), finalTable(run.sim, run.view.labels), signal);
  const outputs = run.outputs();
  const names = outputs.map(({ name }) => name);
  const reserved: string[] = [...Object.values(FILES), ...recorder.names];
  const wrong = names.find((name) => !isPlainName(name) || reserved.includes(name));
  if (wrong !== undefined)
    throw new InputError(`A scenario cannot write "${wrong}". Give its output a name of its own, with no folder.`);
  const added = names.filter((name) => !manifest.files.includes(name));
  folder.checkUnclaimed(added);
  if (added.length > 0) folder.writeManifest({ ...manifest, files: [...manifest.files, ...added] });
  for (const { name, pieces } of outputs) await writeInterruptibly(folder.file(name), pieces, signal);
  const drawings = names
    .filter((name) => name.endsWith('.svg'))
    .map((name) => ({ name, svg: readFileSync(folder.file(name), 'utf8') }));
  const earlier = await earlierMoments(run, (path) => readFileSync(folder.file(path)), manifest.every.frame !== null);
  const details = { series, command, drawings, earlier, ...manifest };
  writeAtomically(folder.file(FILES.report), [reportPage(run, summary, details)]);
  // Written last, it marks the run as finished.
  writeAtomically(folder.file(FILES.summary), [jsonText(summary)], { durable: true });
}

export class Driver {
  #stepSeconds: number;
  #stopped: string | null;
  /** The model time of the latest checkpoint. */
  #savedAt: number;
  /** By `performance.now()`. */
  #nextSave = Infinity;

  constructor(
    private readonly run: ScenarioRun,
    private readonly beginning: Beginning,
    private readonly following: Following,
    private readonly output?: Output,
  ) {
    this.#stepSeconds = beginning.stepSeconds ?? 0;
    this.#stopped = beginning.stopped ?? run.sim.stopped ?? null;
    this.#savedAt = beginning.isSaved ? run.sim.time : Number.NaN;
  }

  async finish(): Promise<Summary> {
    const { run, output, beginning, following } = this;
    try {
      following.onStart?.(run);
      await this.#step();
      await output?.recorder.finish();
      const timing = { setupSeconds: beginning.setupSeconds, stepSeconds: this.#stepSeconds };
      const summary = await summarise(run, { timing, stopped: this.#stopped, warnings: beginning.warnings ?? [] });
      if (output) await writeEnding(run, summary, output, following.signal);
      return summary;
    } catch (error) {
      throw this.#explain(error);
    }
  }

  async #step(): Promise<void> {
    const { run, output } = this;
    const { sim, duration } = run;
    const { signal, onProgress } = this.following;
    this.#scheduleSave(0);
    let [hasRun, hasEnded] = [false, false];
    while (this.#stopped === null) {
      // A last step that the duration cuts short is not one that a longer run takes, so the last checkpoint precedes it.
      const last = lastWholeStep(sim.dt, duration);
      const isAtLast = (time: number): boolean => time >= last.from && time <= last.to;
      await output?.recorder.record();
      const isDue = Number.isNaN(this.#savedAt) || performance.now() >= this.#nextSave || signal?.aborted;
      if (isAtLast(sim.time) || (hasEnded ? !isAtLast(this.#savedAt) : isDue)) await this.#save();
      if (hasEnded) return;
      signal?.throwIfAborted();
      const due = output ? Math.min(output.recorder.due, sim.time < last.from ? last.from : Infinity) : Infinity;
      let isPaused = false;
      const began = performance.now();
      await sim.runUntil(duration, {
        isUntouched: hasRun,
        onProgress: (within) => onProgress?.(run, within),
        pauseWhen: () => {
          onProgress?.(run);
          isPaused = sim.time >= due || signal?.aborted === true || performance.now() >= this.#nextSave;
          return isPaused;
        },
      });
      this.#stepSeconds += (performance.now() - began) / 1000;
      this.#stopped = sim.stopped ?? null;
      hasRun = true;
      hasEnded = !isPaused || sim.time >= duration;
    }
    this.#savedAt = Number.NaN;
    await this.#save();
  }

  #scheduleSave(lastCost: number): void {
    if (!this.output) return;
    const seconds = this.output.manifest.every.checkpoint;
    const wait = seconds === null ? Math.max(1000 * CHECKPOINT_SECONDS, CHECKPOINT_SPACING * lastCost) : 1000 * seconds;
    this.#nextSave = performance.now() + wait;
  }

  async #save(): Promise<void> {
    const { run, output } = this;
    const began = performance.now();
    if (output && this.#savedAt !== run.sim.time) {
      const checkpoint = await takeCheckpoint(run);
      const progress: Progress = {
        recorded: output.recorder.secure(),
        stepSeconds: this.#stepSeconds,
        warnings: [...new Set([...(this.beginning.warnings ?? []), ...run.sim.warnings])],
        stopped: this.#stopped,
      };
      advanceCheckpoint(output.folder, { ...checkpoint, progress });
      this.#savedAt = run.sim.time;
    }
    this.#scheduleSave(performance.now() - began);
  }

  /** Adds what is left, and how to go on. */
  #explain(error: unknown): unknown {
    const { output, following } = this;
    const command = output && shellLine(['cytoforge', 'resume', output.folder.path]);
    if (following.signal?.aborted && error === following.signal.reason) {
      const remedy = output ? ` Its state is saved. Carry on with: ${command}` : '';
      return new Interrupted(`The run was interrupted at t = ${brief(this.run.sim.time)}.${remedy}`);
    }
    if (!output) return error;
    try {
      output.recorder.flush();
    } catch {
      // The first error is the one to report.
    }
    if (error instanceof SimulationError) {
      const from = Number.isNaN(this.#savedAt) ? '' : ` from t = ${brief(this.#savedAt)}`;
      error.message += `\nWhat was written is kept. Once the cause is removed, carry on${from} with: ${command}`;
    }
    return error;
  }
}
