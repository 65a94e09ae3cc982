import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../core/errors.ts';
import type { GivenParams } from '../../core/params.ts';
import { freshSeed } from '../../study/seeds.ts';
import type { Study } from '../../study/study.ts';
import { type Identity, readManifest, StudyFolder } from './folder.ts';
import type { Executor, Job, JobContext, RunRecord } from './job.ts';
import { inThisProcess, LocalExecutor } from './local-executor.ts';
import { digestFiles, installation, type Model, modelDigest } from './model.ts';
import type { ExecutorOptions } from './options.ts';
import { WorkerPool } from './pool.ts';
import { SlurmExecutor } from './slurm-executor.ts';

const CHECKPOINT_SECONDS = 60;
const MAX_WARNINGS = 10;

/** What a sweep or a fit tells the machinery that they share. */
export interface StudyRequest {
  readonly model: Model;
  /** The runs are of the base of a scenario that is a study. */
  readonly ofBase?: boolean;
  readonly seed: number;
  /** The parameters that all runs share, and every set of those that vary, if a file may be among them. */
  readonly set: GivenParams;
  readonly cases: Iterable<GivenParams>;
  readonly sampling: JobContext['sampling'];
  readonly keepRuns?: boolean;
  /** Whatever else makes this study differ from another. */
  readonly identity: Readonly<Record<string, unknown>>;
}

export interface Session {
  readonly folder: StudyFolder;
  readonly identity: Identity;
  /** Makes those of the first `total` runs that have no record. Gives the reason if some still have none. */
  complete(total: number, jobAt: (run: number) => Job): Promise<string | undefined>;
}

export function seedFor({ seed, out, overwrite }: ExecutorOptions): number {
  const earlier = readManifest(out);
  return seed ?? (earlier && !overwrite ? earlier.study.seed : freshSeed());
}

/** Holds the study's folder and its executor for as long as `work` takes. */
export async function withSession<T>(
  request: StudyRequest,
  options: ExecutorOptions & { wait?: boolean; retryFailed?: boolean },
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { model, ofBase, seed, set, sampling, keepRuns } = request;
  const scenario = ofBase ? (model.scenario as Study).base : model.scenario;
  if (model.name === undefined && (options.executor === 'slurm' || (options.jobs ?? 1) > 1))
    throw new InputError(
      "Other processes cannot load a scenario object. Give the name of the scenario's file instead.",
    );
  const { onProgress, onWarning = (message) => console.warn(`Warning: ${message}`) } = options;
  // Left to itself, auto could choose differently on different nodes.
  const backend = !options.backend || options.backend === 'auto' ? 'wasm' : options.backend;
  const precision = options.precision ?? (backend === 'gpu' ? 'f32' : 'f64');
  if ((options.slurm?.gpus || options.slurm?.gres?.includes('gpu')) && backend !== 'gpu')
    onWarning('The tasks ask for GPUs, but the runs will not use them. Add --backend gpu.');
  const inputs = {
    source: modelDigest(model.name ?? model.scenario),
    files: digestFiles(scenario, [set], request.cases),
  };
  const identity = {
    ...{ scenario: model.scenario.name, ...request.identity, set, seed, backend, precision, ...inputs },
    cytoforge: installation().version,
  };

  let [total, hasMixed] = [0, false];
  const warned = new Set<string>();
  const report = (): void => onProgress?.({ done: Math.min(records.count, total), failed: records.failed, total });
  function onRecord({ warnings = [] }: RunRecord): void {
    for (const warning of warnings) {
      if (warned.has(warning) || warned.size > MAX_WARNINGS) continue;
      warned.add(warning);
      onWarning(warned.size > MAX_WARNINGS ? 'There are more warnings, in the records of the runs.' : warning);
    }
    if (total > 0) report();
  }
  const folder = await StudyFolder.open(identity, options, onRecord);
  const { records } = folder;
  const context: JobContext = {
    ...{ model: model.name ?? '', ofBase, cwd: process.cwd(), ...inputs, set, sampling, backend, precision },
    checkpoints: {
      prefix: join(folder.checkpoints, records.prefix),
      seconds: options.checkpointEvery ?? CHECKPOINT_SECONDS,
    },
    keepIn: keepRuns ? join(folder.path, 'runs') : undefined,
  };
  const executor: Executor =
    options.executor === 'slurm'
      ? new SlurmExecutor(folder, context, options)
      : new LocalExecutor(
          records,
          model.name === undefined ? inThisProcess(scenario, context, options) : new WorkerPool(context, options),
        );

  async function complete(count: number, jobAt: (run: number) => Job): Promise<string | undefined> {
    total = count;
    report();
    const missing = Array.from({ length: count }, (_, run) => run).filter((run) => !records.has(run));
    if (missing.length === 0) return undefined;
    if (records.firstVersion !== identity.cytoforge && !hasMixed) {
      hasMixed = true;
      onWarning(
        `The study was begun with Cytoforge ${records.firstVersion}, and goes on with ${identity.cytoforge}. Each run records its version.`,
      );
    }
    const reason = await executor.execute(missing, jobAt);
    if (missing.some((run) => !records.has(run))) return reason ?? 'It was interrupted.';
    rmSync(folder.checkpoints, { recursive: true, force: true });
    return undefined;
  }

  try {
    records.refresh();
    if (options.retryFailed) records.forgetFailures();
    return await work({ folder, identity, complete });
  } finally {
    await executor.close();
    folder.close();
  }
}
