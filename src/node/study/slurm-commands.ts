// Slurm's commands. Each is started directly with a list of arguments, never through a shell.

import { execFile } from 'node:child_process';
import { basename, join } from 'node:path';
import { checkKeys, checkNumber, InputError, showValue } from '../../core/errors.ts';

export interface SlurmOptions {
  /** These go to sbatch under the same names, and apply to each task. */
  partition?: string;
  account?: string;
  qos?: string;
  time?: string;
  mem?: string;
  gpus?: string;
  gres?: string;
  /** Further arguments of sbatch, each of the form `--name` or `--name=value`. */
  sbatch?: readonly string[];
  /** By default 1, or as many as keep a study to 1,000 tasks. */
  runsPerTask?: number;
}

/** One task of a job array. `batch` is the name of its array's folder. */
export interface QueuedTask {
  readonly batch: string;
  readonly index: number;
  readonly state: string;
  readonly reason: string;
}

const PASSED_ON = ['partition', 'account', 'qos', 'time', 'mem', 'gpus', 'gres'] as const;
/** The study sets these itself, or could not follow its tasks if they were set. */
const RESERVED = 'array chdir clusters cpus-per-task job-name output test-only wait wrap'.split(' ');
/** The environment's forms of the options that would hide tasks from squeue, or make sbatch wait. */
const INTERFERING = /^(SQUEUE_|SBATCH_WAIT$)/;
const USUAL_ARRAY_LIMIT = 1000;
const COMMAND_TIMEOUT_MS = 300_000;

function slurm(command: string, args: readonly string[]): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INTERFERING.test(name)));
  return new Promise((resolve, reject) => {
    execFile(command, args, { env, maxBuffer: 2 ** 28, timeout: COMMAND_TIMEOUT_MS }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const absent = `Slurm's ${command} was not found. Call this on a cluster's login node, or use the local executor.`;
      reject(new InputError(error.code === 'ENOENT' ? absent : `${command} failed: ${stderr.trim() || error.message}`));
    });
  });
}

/** Checks the options, and gives them as arguments of sbatch. */
export function resourceArguments(options: SlurmOptions): string[] {
  checkKeys('Slurm option', options, [...PASSED_ON, 'sbatch', 'runsPerTask']);
  if (options.runsPerTask !== undefined) checkNumber('Runs per task', options.runsPerTask, { integer: true, min: 1 });
  for (const argument of options.sbatch ?? []) {
    const name = /^--([a-z][a-z-]*)(=|$)/.exec(argument)?.[1];
    if (!name)
      throw new InputError(`An sbatch option must look like --name or --name=value; got ${showValue(argument)}.`);
    // sbatch accepts abbreviations.
    const reserved = RESERVED.find((each) => each.startsWith(name));
    if (reserved) throw new InputError(`A study cannot pass --${reserved} on to sbatch. Leave it out.`);
  }
  const named = PASSED_ON.filter((name) => options[name] !== undefined).map((name) => `--${name}=${options[name]}`);
  return [...named, ...(options.sbatch ?? [])];
}

/** The most tasks in one array, from the output of `scontrol show config`. */
export function parseArrayLimit(config: string): number {
  const size = /^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1];
  if (size === undefined) throw new InputError('scontrol show config gave no MaxArraySize.');
  const limit = Math.min(Number(size), Number(/\bmax_array_tasks=(\d+)/i.exec(config)?.[1] ?? Infinity));
  if (limit === 0) throw new InputError('This cluster allows no job arrays. Use the local executor inside one job.');
  return limit;
}

export async function arrayLimit(): Promise<number> {
  const config = await slurm('scontrol', ['show', 'config']).catch(() => undefined);
  // Some clusters hide their configuration. An array that is too large is refused, and then halved.
  return config === undefined ? USUAL_ARRAY_LIMIT : parseArrayLimit(config);
}

export interface ArrayRequest {
  name: string;
  /** The array's own folder, which gets its logs. */
  folder: string;
  tasks: number;
  /** The most tasks that may run at once. */
  atOnce?: number;
  cpus: number;
  resources: readonly string[];
  /** The batch script and its arguments. */
  command: readonly string[];
}

/** Gives the job's id. */
export async function submitArray({ name, folder, tasks, atOnce, cpus, resources, command }: ArrayRequest) {
  if (folder.includes('\\'))
    throw new InputError(`Slurm cannot write logs to ${folder}. Use a path with no backslash.`);
  if (process.env.SBATCH_CLUSTERS)
    throw new InputError(
      "SBATCH_CLUSTERS would send the tasks where they cannot be followed. Unset it, or use that cluster's login node.",
    );
  const answer = await slurm('sbatch', [
    '--parsable',
    `--job-name=${name}`,
    `--array=0-${tasks - 1}${atOnce ? `%${atOnce}` : ''}`,
    `--chdir=${folder}`,
    `--output=${join(folder.replaceAll('%', '%%'), '%a.log')}`,
    '--open-mode=append',
    '--requeue',
    '--nodes=1',
    '--ntasks=1',
    `--cpus-per-task=${cpus}`,
    ...resources,
    ...command,
  ]);
  return answer.trim().split(';')[0];
}

/** The user's own tasks with this job name: those in the queue, and those that ended within the cluster's MinJobAge. */
export async function listTasks(name: string): Promise<QueuedTask[]> {
  const flags = ['--all', '--array', '--noheader', '--states=all', '--format=%K|%T|%r|%Z'];
  const lines = (await slurm('squeue', [`--name=${name}`, `--user=${process.getuid?.()}`, ...flags])).split('\n');
  return lines.flatMap((line) => {
    const [, index, state, reason, folder] = /^(\d+)\|([^|]*)\|([^|]*)\|(.*)$/.exec(line) ?? [];
    return folder === undefined ? [] : [{ batch: basename(folder), index: Number(index), state, reason }];
  });
}

/** Ends that are no fault of the task's, nor anyone's wish. */
export const CUT_SHORT = ['TIMEOUT', 'PREEMPTED', 'NODE_FAIL', 'BOOT_FAIL'];
const ENDED = [...CUT_SHORT, 'COMPLETED', 'CANCELLED', 'FAILED', 'OUT_OF_MEMORY', 'DEADLINE', 'REVOKED'];

export function isActive({ state }: QueuedTask): boolean {
  return !ENDED.includes(state);
}
