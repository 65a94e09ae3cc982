import type { Command } from 'commander';
import { checkNumber } from '../../src/engine.ts';
import { WORKER_COMMAND } from '../../src/node/study/pool.ts';
import { runTask, TASK_COMMAND } from '../../src/node/study/slurm-task.ts';
import { serveRuns } from '../../src/node/study/worker.ts';
import { addFit } from './fit.ts';
import { untilInterrupted } from './study-flags.ts';
import { addSweep } from './sweep.ts';

/** `sweep` and `fit`, and the hidden commands that their executors start. */
export function addStudies(program: Command): void {
  addSweep(program);
  addFit(program);
  program.command(WORKER_COMMAND, { hidden: true }).action(serveRuns);
  program.command(`${TASK_COMMAND} <folder>`, { hidden: true }).action((folder: string) => {
    const index = checkNumber('SLURM_ARRAY_TASK_ID', Number(process.env.SLURM_ARRAY_TASK_ID), {
      integer: true,
      min: 0,
    });
    return untilInterrupted((signal) => runTask(folder, index, signal));
  });
}
