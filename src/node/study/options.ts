import { checkChoice, checkKeys, checkNumber, InputError } from '../../core/errors.ts';
import { BACKENDS, type ExecutionOptions, PRECISIONS } from '../../create-simulation.ts';
import { resourceArguments, type SlurmOptions } from './slurm-commands.ts';

export interface StudyProgress {
  /** Runs that have ended, the failed ones and those of earlier calls included. */
  readonly done: number;
  readonly failed: number;
  /** For a fit, the runs asked for so far. */
  readonly total: number;
}

/** Where and how the runs of a sweep or a fit are made. */
export interface ExecutorOptions extends Pick<ExecutionOptions, 'backend' | 'precision' | 'onWarning'> {
  /** The study's folder. If it holds this study already, only the missing runs are made. */
  out: string;
  /** Discards the study that the folder holds. */
  overwrite?: boolean;
  /** By default the folder's, or else a new one, which is recorded. */
  seed?: number;
  executor?: 'local' | 'slurm';
  /** Runs at once. By default one for each core, or as many as Slurm allows. */
  jobs?: number;
  /** Threads for each run. By default 1, or more if local cores would otherwise be idle. */
  threads?: number;
  /** Seconds between the checkpoints of a run. By default 60. */
  checkpointEvery?: number;
  slurm?: SlurmOptions;
  /** Ends the call. Local runs save their checkpoints; Slurm's carry on. */
  signal?: AbortSignal;
  onProgress?(progress: StudyProgress): void;
  /** News of the queue, such as a submission. */
  onNotice?(message: string): void;
}

const KEYS = [
  ...['out', 'overwrite', 'seed', 'backend', 'precision', 'executor', 'jobs', 'threads', 'checkpointEvery', 'slurm'],
  ...['signal', 'onProgress', 'onNotice', 'onWarning'],
];

export function checkExecutorOptions(what: string, options: ExecutorOptions, moreKeys: readonly string[]): void {
  checkKeys(`option of ${what}`, options ?? {}, [...KEYS, ...moreKeys]);
  if (!options?.out) throw new InputError(`${what} needs the option out, a folder for its results.`);
  const { executor = 'local', backend = 'auto', precision, slurm = {} } = options;
  checkChoice('executor', executor, ['local', 'slurm']);
  checkChoice('backend', backend, BACKENDS);
  if (precision !== undefined) checkChoice('precision', precision, PRECISIONS);
  if (`${backend} ${precision}` === 'js f32' || `${backend} ${precision}` === 'gpu f64')
    throw new InputError(`The ${backend} backend has no ${precision}. Leave the precision out, or use wasm.`);
  checkNumber('seed', options.seed ?? 0, { integer: true, min: 0, max: Number.MAX_SAFE_INTEGER });
  checkNumber('jobs', options.jobs ?? 1, { integer: true, min: 1, max: executor === 'local' ? 1024 : undefined });
  checkNumber('threads', options.threads ?? 1, { integer: true, min: 1, max: 256 });
  checkNumber('The time between checkpoints', options.checkpointEvery ?? 1, { above: 0 });
  resourceArguments(slurm);
  const [stray] = Object.entries(slurm).filter(([, value]) => value !== undefined);
  if (executor === 'local' && stray) throw new InputError(`The option ${stray[0]} is Slurm's. Add --executor slurm.`);
}
