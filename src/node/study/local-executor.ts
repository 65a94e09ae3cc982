import { randomBytes } from 'node:crypto';
import { breathe } from '../../backends/cpu/platform.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import type { Executor, Job, JobContext } from './job.ts';
import { makeRun } from './make-run.ts';
import type { ExecutorOptions } from './options.ts';
import type { WorkerPool } from './pool.ts';
import { type Records, RecordWriter } from './records.ts';

type Runner = Pick<WorkerPool, 'make' | 'close'>;

/** For a scenario that has no name or file by which a worker could load it. */
export function inThisProcess(scenario: Scenario, context: JobContext, { threads, signal }: ExecutorOptions): Runner {
  return {
    async make(runs, jobAt, onRecord) {
      for (const run of runs) {
        const record = await makeRun(scenario, { ...context, threads }, jobAt(run), signal);
        if (!record) return;
        onRecord(record);
        await breathe();
      }
    },
    async close() {},
  };
}

/** Makes runs on this machine's cores. */
export class LocalExecutor implements Executor {
  /** Logs sort by time, so that the latest reason for a run's failure is the one shown. */
  readonly #log: string;
  #writer: RecordWriter | undefined;

  constructor(
    private readonly records: Records,
    private readonly runner: Runner,
  ) {
    this.#log = `${records.prefix}${Date.now()}-${randomBytes(2).toString('hex')}`;
  }

  async execute(runs: readonly number[], jobAt: (run: number) => Job): Promise<undefined> {
    await this.runner.make(runs, jobAt, (record) => {
      this.#writer ??= new RecordWriter(this.records.folder, this.#log);
      this.#writer.add(record);
      this.records.refresh(this.#log);
    });
  }

  async close(): Promise<void> {
    await this.runner.close();
    this.#writer?.close();
  }
}
