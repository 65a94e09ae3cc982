// What `sweep` and `fit` share: their options, and following a study on the terminal.

import { join } from 'node:path';
import type { Command } from 'commander';
import type { GivenParams, Scenario } from '../../src/engine.ts';
import type { ExecutorOptions, SlurmOptions, StudyProgress } from '../../src/node/study/index.ts';
import { interruption } from './interruption.ts';
import { ProgressBar } from './progress.ts';
import { loadParams } from './run.ts';
import { collect, parseSettings, parseValue } from './run-session.ts';

/** Without a terminal, progress is a line this often. */
const LOG_INTERVAL_MS = 10_000;

type PassedOn = 'overwrite' | 'seed' | 'backend' | 'precision' | 'executor' | 'jobs' | 'threads' | 'checkpointEvery';

export interface StudyFlags extends Pick<ExecutorOptions, PassedOn>, SlurmOptions {
  set?: string[];
  params?: string;
  replicates?: number;
  out?: string;
  quiet?: boolean;
}

export function addStudyFlags(command: Command): Command {
  return command
    .argument('<scenario>', 'a built-in name, a .ts file, or a PhysiCell project')
    .option('--set <key=value>', 'set a parameter in every run; the value is JSON, or else text', collect)
    .option('--params <file>', 'read such values from a JSON or YAML file')
    .option('--replicates <N>', 'runs of each set of values, with different seeds (default: 1)', parseValue)
    .option('--seed <N>', "the study's seed (default: the folder's, or a new one)", parseValue)
    .optionsGroup('Running:')
    .option('--out <DIR>', 'folder of the study; only its missing runs are made (default: under runs/)')
    .option('--overwrite', 'discard the study that the folder holds')
    .option('--executor <name>', 'local or slurm (default: local)')
    .option('--jobs <N>', 'runs at once (default: one for each core; for Slurm, no limit)', parseValue)
    .option('--threads <N>', 'threads for each run (default: 1, or more if cores would be idle)', parseValue)
    .option('--backend <name>', 'wasm, gpu or js (default: wasm)')
    .option('--precision <name>', 'f64 or f32 (default: f64, and f32 on the GPU)')
    .option('--checkpoint-every <seconds>', 'time between the checkpoints of a run (default: 60)', parseValue)
    .option('--quiet', 'print only warnings and errors')
    .optionsGroup('For each Slurm task:')
    .option('--partition <name>', 'partition')
    .option('--account <name>', 'account to charge')
    .option('--qos <name>', 'quality of service')
    .option('--time <limit>', 'time limit, such as 30 (minutes) or 2:00:00')
    .option('--mem <size>', 'memory, such as 4G')
    .option('--gpus <[type:]N>', 'GPUs; add --backend gpu to use them')
    .option('--gres <list>', 'generic resources, such as gpu:1')
    .option('--sbatch <--name=value>', 'any other option of sbatch', collect)
    .option('--runs-per-task <N>', 'runs in each task (default: 1, or enough for 1000 tasks)', parseValue);
}

export function warn(message: string): void {
  console.error(`Warning: ${message}`);
}

export function settingsOf(scenario: Scenario, { params, set }: StudyFlags): GivenParams {
  return { ...(params !== undefined && loadParams(params, scenario)), ...parseSettings(set) } as GivenParams;
}

export function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { signal, listen, release } = interruption();
  listen();
  return work(signal).finally(release);
}

/** Does the work with the executor's options, and shows its progress. */
export function followed<T>(
  kind: 'sweep' | 'fit',
  { name }: Scenario,
  flags: StudyFlags,
  work: (options: ExecutorOptions) => Promise<T>,
): Promise<T> {
  const { partition, account, qos, time, mem, gpus, gres, sbatch, runsPerTask, quiet } = flags;
  const { overwrite, seed, backend, precision, executor, jobs, threads, checkpointEvery } = flags;
  // The same on each call, so that repeating the command carries on.
  const { out = join('runs', `${name.replace(/[^\w-]+/g, '-')}-${kind}`) } = flags;
  const bar = new ProgressBar(process.stderr);
  const clearing = (say: (message: string) => void) => (message: string) => {
    bar.clear();
    say(message);
  };
  let logged = { at: performance.now(), detail: '' };
  function onProgress({ done, failed, total }: StudyProgress): void {
    const detail = `${done} of ${total} runs${kind === 'fit' ? ' so far' : ''}${failed ? `, ${failed} failed` : ''}`;
    bar.update(done / total, () => detail);
    if (process.stderr.isTTY || detail === logged.detail || performance.now() - logged.at < LOG_INTERVAL_MS) return;
    logged = { at: performance.now(), detail };
    console.error(detail);
  }
  return untilInterrupted((signal) =>
    work({
      ...{ out, overwrite, seed, backend, precision, executor, jobs, threads, checkpointEvery, signal },
      slurm: { partition, account, qos, time, mem, gpus, gres, sbatch, runsPerTask },
      onWarning: clearing(warn),
      ...(!quiet && { onProgress, onNotice: clearing(console.error) }),
    }).finally(() => bar.clear()),
  );
}
