import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { availableThreads } from '../../backends/cpu/platform.ts';
import { SimulationError } from '../../core/errors.ts';
import type { Job, JobContext, RunRecord } from './job.ts';
import { installation } from './model.ts';

/** The hidden subcommand that serves a pool. */
export const WORKER_COMMAND = 'study-worker';
/** A worker that ends by one of these may have been killed for no fault of its run, which gets one more try. */
const FROM_OUTSIDE = ['SIGKILL', 'SIGTERM', 'SIGINT', 'SIGHUP'];
/** The garbage collector is slow to free a simulation's shared memory, so a worker that holds this much is replaced. */
const MAX_IDLE_BYTES = 512 * 2 ** 20;

export type Request = { context: JobContext; job: Job } | 'stop';
/** `fatal` is a fault of the whole study, such as a model that no longer loads. */
export type Reply = { record: RunRecord; bytes: number } | { fatal: string };
type Ending = { code: number | null; signal: string | null };

/** Shares the cores out: first among runs, since those need no barriers, and what is left among each run's threads. */
export function shareCores(runs: number, asked: { jobs?: number; threads?: number }, cores = availableThreads()) {
  const jobs = Math.max(1, Math.min(runs, asked.jobs ?? Math.floor(cores / (asked.threads ?? 1))));
  return { jobs, threads: asked.threads ?? (asked.jobs ? 1 : Math.min(16, Math.max(1, Math.floor(cores / jobs)))) };
}

function startWorker(cwd: string): ChildProcess {
  const { command } = installation();
  if (!import.meta.url.endsWith('.ts'))
    return fork(command, [WORKER_COMMAND], {
      cwd,
      execArgv: process.execArgv.filter((flag) => flag.startsWith('--wasm-max-mem')),
    });
  const loader = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
  const env = { ...process.env, TSX_TSCONFIG_PATH: join(command, '..', '..', 'tsconfig.json') };
  const entry = join(fileURLToPath(import.meta.url), '..', 'worker-from-source.ts');
  return fork(entry, { cwd, env, execArgv: ['--import', loader] });
}

/** A process that makes one run after another. A crash, or a model that exits, costs only the current run. */
class Worker {
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  #ending: Ending | undefined;
  #settle: (outcome: Reply | Ending) => void = () => {};

  constructor(cwd: string) {
    this.#child = startWorker(cwd);
    this.#child.on('message', (reply) => this.#settle(reply as Reply));
    this.#ended = new Promise((resolve) => {
      this.#child.on('error', ({ message }) => {
        this.#settle({ fatal: `Cannot start a process for the runs: ${message}.` });
        resolve();
      });
      this.#child.on('close', (code, signal) => {
        this.#ending = { code, signal };
        this.#settle(this.#ending);
        resolve();
      });
    });
  }

  get isAlive(): boolean {
    return !this.#ending;
  }

  make(context: JobContext, job: Job): Promise<Reply | Ending> {
    return new Promise((resolve) => {
      this.#settle = resolve;
      this.#send({ context, job });
    });
  }

  /** It saves the checkpoint of a run that is under way. */
  stop(): Promise<void> {
    this.#send('stop');
    return this.#ended;
  }

  #send(request: Request): void {
    // If the process has gone, its 'close' event says how.
    this.#child.send(request, () => {});
  }
}

function describeEnding({ code, signal }: Ending): string {
  if (signal === null) return `The run's process exited with status ${code}.`;
  const hint = signal === 'SIGKILL' || signal === 'SIGABRT' ? ' It may have run out of memory.' : '';
  return `The run's process was ended by ${signal}.${hint}`;
}

/** Worker processes, which are started when first needed and kept until `close`. */
export class WorkerPool {
  readonly #workers: Worker[] = [];
  #isClosed = false;

  constructor(
    private readonly context: JobContext,
    private readonly options: { jobs?: number; threads?: number; signal?: AbortSignal },
  ) {}

  /** Hands out the runs in order, to whichever worker is free. It ends early once the pool is closed or aborted. */
  async make(runs: readonly number[], jobAt: (run: number) => Job, onRecord: (record: RunRecord) => void) {
    const { signal } = this.options;
    if (signal?.aborted) return;
    const { jobs, threads } = shareCores(runs.length, this.options);
    const queue = runs.values();
    const close = (): void => void this.close();
    signal?.addEventListener('abort', close);
    const serve = async (slot: number): Promise<void> => {
      for (const run of queue) {
        const record = await this.#makeOne(slot, { ...this.context, threads }, jobAt(run));
        if (!record) return;
        onRecord(record);
      }
    };
    try {
      await Promise.all(Array.from({ length: jobs }, (_, slot) => serve(slot)));
    } finally {
      signal?.removeEventListener('abort', close);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#workers.map((worker) => worker.stop()));
  }

  async #makeOne(slot: number, context: JobContext, job: Job, isRetry = false): Promise<RunRecord | undefined> {
    if (this.#isClosed) return undefined;
    if (!this.#workers[slot]?.isAlive) this.#workers[slot] = new Worker(context.cwd);
    const outcome = await this.#workers[slot].make(context, job);
    if ('record' in outcome) {
      if (outcome.bytes > MAX_IDLE_BYTES) await this.#workers[slot].stop();
      return outcome.record;
    }
    if ('fatal' in outcome) throw new SimulationError(outcome.fatal);
    if (this.#isClosed) return undefined;
    if (!isRetry && FROM_OUTSIDE.includes(outcome.signal ?? '')) return this.#makeOne(slot, context, job, true);
    return { ...job, error: describeEnding(outcome) };
  }
}
