import { InputError } from '../../core/errors.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import type { Study } from '../../study/study.ts';
import type { Job, JobContext } from './job.ts';
import { makeRun } from './make-run.ts';
import { findScenario, modelDigest } from './model.ts';
import type { Reply, Request } from './pool.ts';

async function load({ model, source, ofBase }: JobContext): Promise<Scenario> {
  const scenario = await findScenario(model);
  if (modelDigest(model) !== source)
    throw new InputError(`${model} has changed since the study began. Put it back, or start a new study.`);
  return ofBase ? (scenario as Study).base : scenario;
}

/** Makes the runs that a `WorkerPool` sends, until it is told to stop. */
export function serveRuns(): void {
  if (!process.send) throw new InputError('This command is started by cytoforge sweep and cytoforge fit.');
  const stopping = new AbortController();
  let scenario: Promise<Scenario> | undefined;
  let current: Promise<unknown> = Promise.resolve();

  async function answer(context: JobContext, job: Job): Promise<void> {
    let reply: Reply | undefined;
    try {
      scenario ??= load(context);
      const record = await makeRun(await scenario, context, job, stopping.signal);
      reply = record && { record, bytes: process.memoryUsage.rss() };
    } catch (error) {
      reply = { fatal: (error as Error).message };
    }
    if (reply) await new Promise((sent) => process.send?.(reply, sent));
  }
  function stop(end: () => void): void {
    stopping.abort();
    current.then(end);
  }

  process.on('message', (request: Request) => {
    if (request === 'stop') stop(() => process.exit());
    else current = answer(request.context, request.job);
  });
  // A later call may already be making the same run, so an orphan writes nothing more.
  process.on('disconnect', () => process.exit());
  // The signal is raised again once the checkpoint is saved, so that the pool sees it came from outside.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.once(signal, () => stop(() => process.kill(process.pid, signal)));
}
