import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import {
  type Checkpoint,
  checkpointPieces,
  decodeCheckpoint,
  resumeScenario,
  takeCheckpoint,
} from '../../io/checkpoint.ts';
import { finalTable } from '../../io/final-table.ts';
import { hasDiedOut } from '../../io/lineage.ts';
import { resultUnit } from '../../io/report.ts';
import { type Results, type Scenario, type ScenarioRun, startScenario } from '../../scenario/scenario.ts';
import { paramsWith } from '../../study/nested.ts';
import { equalIntervals, Sampler, type SamplerState } from '../../study/series.ts';
import { readInput, readLarge, writeAtomically, writing } from '../files.ts';
import type { Job, JobContext, RunRecord } from './job.ts';
import { digestInput, installation } from './model.ts';

/** A fault of the study's files, which says nothing of the run that met it and so is not recorded against it. */
export class StudyFault extends InputError {}

type RunCheckpoint = Checkpoint & { sampler: SamplerState; warnings: string[] };

function asFault<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new StudyFault((error as Error).message, { cause: error });
  }
}

function save(path: string, pieces: Iterable<string | Uint8Array>, durable = false): void {
  asFault(() => {
    writing(path, () => mkdirSync(dirname(path), { recursive: true }));
    writeAtomically(path, pieces, { durable });
  });
}

function readSaved(path: string | undefined, warnings: Set<string>): RunCheckpoint | undefined {
  if (!path || !existsSync(path)) return undefined;
  try {
    const saved = decodeCheckpoint(readLarge(path), 'A checkpoint') as RunCheckpoint;
    for (const warning of saved.warnings) warnings.add(warning);
    return saved;
  } catch (error) {
    warnings.add(`${(error as Error).message} Its run was made again from the start.`);
    return undefined;
  }
}

function keep(folder: string, run: ScenarioRun, results: Results): void {
  save(join(folder, 'final.csv'), finalTable(run.sim));
  for (const { name, pieces } of run.outputs()) save(join(folder, name), pieces);
  const { params, sim } = run;
  const summary = { format: 'cytoforge-study-run', version: 1, params, seed: sim.seed, results };
  save(join(folder, 'results.json'), [`${JSON.stringify(summary, null, 2)}\n`]);
}

/** The same text on any machine, so that tables can be compared. */
function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return `The model threw ${String(error)}.`;
  return ['InputError', 'SimulationError', 'Error'].includes(error.name) ? error.message : String(error);
}

/** Makes one run, from its checkpoint if it has one. If the signal ends it first, it saves one and gives nothing. */
export async function makeRun(
  scenario: Scenario,
  { set, files, sampling, checkpoints, keepIn, backend, precision, threads }: JobContext,
  job: Job,
  signal?: AbortSignal,
): Promise<RunRecord | undefined> {
  if (signal?.aborted) return undefined;
  const path = checkpoints && checkpoints.prefix + job.run;
  const warnings = new Set<string>();
  const saved = readSaved(path, warnings);
  const options = {
    ...{ backend, threads, study: { signal }, onWarning: (message: string) => void warnings.add(message) },
    readFile(name: string, endings?: readonly string[]) {
      const contents = asFault(() => readInput(name, endings));
      if (!Object.hasOwn(files, name) || digestInput(contents) === files[name]) return contents;
      throw new StudyFault(`${name} has changed since the study began. Put it back, or start a new study.`);
    },
  };

  async function finish(run: ScenarioRun): Promise<Partial<RunRecord> | undefined> {
    const { sim, duration } = run;
    const times = typeof sampling === 'number' ? equalIntervals(duration, sampling) : sampling;
    const sampler = new Sampler(sim, times, saved?.sampler);
    const nextSave = (): number => performance.now() + 1000 * (checkpoints?.seconds ?? Infinity);
    let saveAt = nextSave();
    const mustSave = (): boolean => signal?.aborted || performance.now() >= saveAt;
    await sim.run(0);
    await sampler.update();
    for (;;) {
      let isPaused = false;
      function pauseWhen(): boolean {
        isPaused = sampler.isDue || mustSave();
        return isPaused;
      }
      await sim.runUntil(duration, { pauseWhen });
      await sampler.update();
      if (!isPaused || sim.stopped !== undefined) break;
      if (path && mustSave()) {
        const checkpoint = { ...(await takeCheckpoint(run)), sampler: sampler.state, warnings: [...warnings] };
        save(path, checkpointPieces(checkpoint), true);
        saveAt = nextSave();
      }
      if (signal?.aborted) return undefined;
    }
    const [{ stopped }, results] = [sim, await run.results()];
    if (keepIn) keep(join(keepIn, String(job.run)), run, results);
    const isExtinct = (stopped !== undefined && hasDiedOut(sim)) || undefined;
    if (isExtinct) await sampler.holdToEnd();
    const { series } = sampler.state;
    const names = [...sim.observers.map(({ name }) => name), ...Object.keys(results)];
    const named = [['time', run.units.time], ...names.map((name) => [name, resultUnit(run, name)])];
    const units = job.run === 0 ? Object.fromEntries(named.filter(([, unit]) => unit)) : undefined;
    return { results, stopped, isExtinct, units, series: series.time.length > 0 ? series : undefined };
  }

  let run: ScenarioRun | undefined;
  let outcome: Partial<RunRecord> | undefined;
  try {
    const params = paramsWith(scenario.params, set, job.params);
    run = await (saved
      ? resumeScenario(scenario, saved, options)
      : startScenario(scenario, { ...options, params, precision, seed: job.seed }));
    outcome = await finish(run);
  } catch (error) {
    if (error instanceof StudyFault) throw error;
    if (!signal?.aborted) outcome = { error: reasonOf(error) };
  } finally {
    run?.sim.dispose();
  }
  if (!outcome) return undefined;
  if (path) rmSync(path, { force: true });
  return {
    ...job,
    ...outcome,
    cytoforge: installation().version,
    warnings: warnings.size > 0 ? [...warnings] : undefined,
    resumedAt: saved?.snapshot.clock.time,
  };
}
