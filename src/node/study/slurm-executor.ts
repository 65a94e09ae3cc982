import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SimulationError } from '../../core/errors.ts';
import type { StudyFolder } from './folder.ts';
import type { Executor, Job, JobContext } from './job.ts';
import { installation } from './model.ts';
import type { ExecutorOptions } from './options.ts';
import {
  arrayLimit,
  CUT_SHORT,
  isActive,
  listTasks,
  type QueuedTask,
  resourceArguments,
  submitArray,
} from './slurm-commands.ts';
import { readTask, TASK_COMMAND, type TaskFile, taskPath } from './slurm-task.ts';

/** The same for every study, so that no text of a user's is ever read by a shell. */
const BATCH_SCRIPT = '#!/bin/sh\nexec "$@"\n';
const MAX_DEFAULT_TASKS = 1000;
/** Looks at the queue start often and slow down, to spare the controller. */
const [FIRST_PAUSE_MS, LAST_PAUSE_MS, SLOWING] = [500, 30_000, 1.25];
/** How long a network file system may take to show what a completed task wrote. */
const FILE_LAG_MS = 90_000;
/** How often in a row a run may be cut short with nothing gained, or squeue may fail. */
const [MAX_STALLS, MAX_SILENCES, MAX_FIRST_SILENCES] = [3, 10, 3];
/** sbatch's words for a limit on a user's jobs, on the cluster's, or on the size of an array. */
const TOO_MANY = /Submit\w*(Job|Limit)|submit limit|Invalid job array|temporarily un(available|able)/i;
const FORGOTTEN = 'unknown';

interface Task {
  readonly batch: string;
  readonly index: number;
  readonly runs: readonly number[];
  /** It was already ending when this call began, so how it ends is the earlier call's affair. */
  readonly isInherited: boolean;
  /** How far its runs had come when it was first seen. */
  readonly progress: string;
  completedAt?: number;
}

const keyOf = ({ batch, index }: { batch: string; index: number }): string => `${batch}/${index}`;

const tasksInWords = (count: number): string => `${count} task${count === 1 ? '' : 's'}`;

function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, k) => items.slice(k * size, (k + 1) * size));
}

/**
 * Submits the runs that are neither recorded nor in the queue, and follows them. All that it knows is in the
 * study's folder and the queue, so a later call carries on where this one was left.
 */
export class SlurmExecutor implements Executor {
  readonly #tasks = new Map<string, Task>();
  /** Runs that this call will not submit again, and why. */
  readonly #abandoned = new Map<number, string>();
  readonly #stalls = new Map<number, number>();
  readonly #said = new Set<string>();
  #limit: number | undefined;
  #silences = 0;

  constructor(
    private readonly folder: StudyFolder,
    private readonly context: JobContext,
    private readonly options: ExecutorOptions & { wait?: boolean },
  ) {}

  async execute(runs: readonly number[], jobAt: (run: number) => Job): Promise<string | undefined> {
    const { signal, wait = true } = this.options;
    const { jobName, records } = this.folder;
    this.#limit ??= await arrayLimit();
    for (let pause = FIRST_PAUSE_MS; !signal?.aborted; pause = Math.min(pause * SLOWING, LAST_PAUSE_MS)) {
      // The queue is read first: whatever a task that has ended wrote is then among the records.
      const queue = await this.#readQueue();
      records.refresh();
      const missing = runs.filter((run) => !records.has(run));
      if (missing.length === 0) return undefined;
      if (queue) {
        this.#follow(queue);
        const queued = new Set([...this.#tasks.values()].flatMap((task) => task.runs));
        await this.#submit(
          missing.filter((run) => !queued.has(run) && !this.#abandoned.has(run)),
          jobAt,
        );
        if (missing.every((run) => this.#abandoned.has(run))) return this.#abandoned.get(missing[0]);
      }
      if (!wait) break;
      await sleep(pause, undefined, { signal }).catch(() => {});
    }
    return `Slurm carries on with the tasks that it has; scancel --name=${jobName} cancels them.`;
  }

  async close(): Promise<void> {}

  async #readQueue(): Promise<QueuedTask[] | undefined> {
    try {
      const queue = await listTasks(this.folder.jobName);
      this.#silences = 0;
      return queue;
    } catch (error) {
      this.#silences++;
      const isAbsent = (error as Error).message.includes('was not found');
      if (this.#tasks.size === 0 && (isAbsent || this.#silences >= MAX_FIRST_SILENCES || this.options.wait === false))
        throw error;
      if (this.#silences < MAX_SILENCES) return undefined;
      throw new SimulationError(
        `${(error as Error).message} The tasks are left as they are; call again to follow them.`,
      );
    }
  }

  #say(message: string): void {
    if (!this.#said.has(message)) this.options.onNotice?.(message);
    this.#said.add(message);
  }

  #logOf({ batch, index }: Task): string {
    return join(this.folder.slurm, batch, `${index}.log`);
  }

  #progressOf(runs: readonly number[]): string {
    const run = runs.find((each) => !this.folder.records.has(each));
    return `${run} ${statSync(`${this.context.checkpoints?.prefix}${run}`, { throwIfNoEntry: false })?.mtimeMs}`;
  }

  #follow(queue: readonly QueuedTask[]): void {
    const found = queue.filter((queued) => isActive(queued) && !this.#tasks.has(keyOf(queued))).length;
    if (found > 0) this.#say(`Following ${tasksInWords(found)} that Slurm has already.`);
    for (const { batch, index, state, reason } of queue.filter(isActive)) {
      if (state === 'PENDING' && reason !== 'None') this.#say(`Slurm has tasks waiting: ${reason}.`);
      if (this.#tasks.has(keyOf({ batch, index }))) continue;
      const runs = readTask(join(this.folder.slurm, batch), index).jobs.map(({ run }) => run);
      const task = { batch, index, runs, isInherited: state === 'COMPLETING', progress: this.#progressOf(runs) };
      this.#tasks.set(keyOf(task), task);
    }
    const seen = new Map(queue.map((queued) => [keyOf(queued), queued]));
    for (const [key, task] of this.#tasks) {
      const queued = seen.get(key);
      if (queued && isActive(queued)) continue;
      const left = task.runs.filter((run) => !this.folder.records.has(run));
      // Slurm lists no task that was cancelled before it began. One that began and is forgotten may have completed.
      const state = queued?.state ?? (existsSync(this.#logOf(task)) ? FORGOTTEN : 'CANCELLED');
      task.completedAt ??= Date.now();
      if (left.length > 0 && ['COMPLETED', FORGOTTEN].includes(state) && Date.now() - task.completedAt < FILE_LAG_MS)
        continue;
      this.#tasks.delete(key);
      if (left.length > 0 && !task.isInherited) this.#judge(task, state, left);
    }
  }

  /** Decides whether the runs that a task has left are submitted again. */
  #judge(task: Task, state: string, left: readonly number[]): void {
    const hasStalled = this.#progressOf(left) === task.progress;
    const stalls = hasStalled ? (this.#stalls.get(left[0]) ?? 0) + 1 : 0;
    this.#stalls.set(left[0], stalls);
    const remedies: Record<string, string> = {
      TIMEOUT: `A task ran out of time ${MAX_STALLS} times with no progress. Allow it more time.`,
      OUT_OF_MEMORY: 'A task ran out of memory. Allow it more.',
      CANCELLED: 'A task was cancelled.',
    };
    const log = this.#logOf(task);
    // A task that heeds the warning of its pre-emption saves its checkpoint and exits, which can count as FAILED.
    if ((CUT_SHORT.includes(state) && stalls < MAX_STALLS) || (['FAILED', FORGOTTEN].includes(state) && !hasStalled)) {
      this.#say(`Tasks that end as ${state} are submitted again, and carry on from their checkpoints.`);
    } else {
      for (const run of left) this.#abandoned.set(run, remedies[state] ?? `A task ended as ${state}; see ${log}.`);
    }
  }

  async #submit(runs: readonly number[], jobAt: (run: number) => Job): Promise<void> {
    const { runsPerTask = Math.max(1, Math.ceil(runs.length / MAX_DEFAULT_TASKS)) } = this.options.slurm ?? {};
    const waiting = inGroups(runs, runsPerTask);
    // Slurm throttles each array by itself, so a limit on the runs at once needs one array at a time.
    while (waiting.length > 0 && !this.options.signal?.aborted && !(this.options.jobs && this.#tasks.size > 0)) {
      const tasks = waiting.slice(0, this.#limit);
      try {
        await this.#submitArray(tasks, jobAt);
        waiting.splice(0, tasks.length);
      } catch (error) {
        const { message } = error as Error;
        const isTooMany = TOO_MANY.test(message);
        // Each task of an array counts towards MaxSubmitJobs. With none of ours queued, only a smaller array can fit.
        if (isTooMany && this.#tasks.size === 0 && tasks.length > 1) {
          this.#limit = Math.ceil(tasks.length / 2);
          continue;
        }
        const remedy = isTooMany ? ' Fewer tasks are needed with a larger --runs-per-task.' : '';
        if (this.#tasks.size === 0 || (this.options.wait === false && !isTooMany))
          throw Object.assign(error as Error, { message: message + remedy });
        const when = this.options.wait === false ? 'when you call again' : 'as tasks end';
        return this.#say(`${message}\nThe remaining runs will be submitted later, ${when}.${remedy}`);
      }
    }
  }

  async #submitArray(tasks: readonly number[][], jobAt: (run: number) => Job): Promise<void> {
    const { slurm, jobName, records } = this.folder;
    const { threads = 1, jobs: atOnce, slurm: resources = {} } = this.options;
    const { version, command } = installation();
    mkdirSync(slurm, { recursive: true });
    const folder = mkdtempSync(join(slurm, 'array-'));
    const script = join(folder, 'task.sh');
    writeFileSync(script, BATCH_SCRIPT);
    for (const [index, runs] of tasks.entries()) {
      const task: TaskFile = {
        ...{ format: 'cytoforge-task', version: 1, cytoforge: version },
        records: { folder: records.folder, prefix: records.prefix },
        context: { ...this.context, threads },
        jobs: runs.map(jobAt),
      };
      writeFileSync(taskPath(folder, index), JSON.stringify(task));
    }
    const request = { name: jobName, folder, tasks: tasks.length, atOnce, cpus: threads };
    const id = await submitArray({
      ...request,
      resources: resourceArguments(resources),
      command: [script, process.execPath, command, TASK_COMMAND, folder],
    }).catch(async (error) => {
      // sbatch can time out after the controller has taken the job, whose tasks then need their files.
      const queue = await listTasks(jobName).catch(() => undefined);
      if (queue?.every(({ batch }) => batch !== basename(folder))) rmSync(folder, { recursive: true });
      throw error;
    });
    for (const [index, runs] of tasks.entries()) {
      const task = { batch: basename(folder), index, runs, isInherited: false, progress: this.#progressOf(runs) };
      this.#tasks.set(keyOf(task), task);
    }
    this.#say(`Submitted job ${id}: ${tasksInWords(tasks.length)}.`);
  }
}
