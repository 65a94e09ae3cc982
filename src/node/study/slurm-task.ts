import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, SimulationError } from '../../core/errors.ts';
import type { Job, JobContext } from './job.ts';
import { installation } from './model.ts';
import { WorkerPool } from './pool.ts';
import { Records, RecordWriter } from './records.ts';

/** The hidden subcommand that an array's tasks run. */
export const TASK_COMMAND = 'study-task';

/** What one task of an array has to do. */
export interface TaskFile {
  readonly format: 'cytoforge-task';
  readonly version: 1;
  /** The version of Cytoforge that submitted it. */
  readonly cytoforge: string;
  readonly records: { readonly folder: string; readonly prefix: string };
  readonly context: JobContext;
  readonly jobs: readonly Job[];
}

export function taskPath(batchFolder: string, index: number): string {
  return join(batchFolder, `${index}.json`);
}

export function readTask(batchFolder: string, index: number): TaskFile {
  return JSON.parse(readFileSync(taskPath(batchFolder, index), 'utf8'));
}

/** Makes a task's runs one after another. Slurm starts a requeued task afresh, so it skips those that it has made. */
export async function runTask(batchFolder: string, index: number, signal: AbortSignal): Promise<void> {
  const { cytoforge, records: where, context, jobs } = readTask(batchFolder, index);
  if (cytoforge !== installation().version)
    throw new InputError(`This task was submitted by Cytoforge ${cytoforge}, which has since been replaced.`);
  const log = `${where.prefix}${basename(batchFolder)}-${index}`;
  const writer = new RecordWriter(where.folder, log);
  const records = new Records(where.folder, where.prefix);
  records.refresh(log);
  records.close();
  const left = new Map(jobs.filter(({ run }) => !records.has(run)).map((job) => [job.run, job]));
  const pool = new WorkerPool(context, { jobs: 1, threads: context.threads, signal });
  try {
    await pool.make(
      [...left.keys()],
      (run) => left.get(run) as Job,
      (record) => {
        writer.add(record);
        left.delete(record.run);
      },
    );
  } finally {
    await pool.close();
    writer.close();
  }
  if (left.size > 0) throw new SimulationError(`The task was stopped with ${left.size} of its runs unfinished.`);
}
