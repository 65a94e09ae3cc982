import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { resumeRun } from '../../node.ts';
import {
  addSessionOptions,
  attend,
  collect,
  freshFolder,
  parseSettings,
  parseValue,
  type SessionFlags,
} from './run-session.ts';

async function resume(path: string, { set, quiet, ...flags }: SessionFlags & { model?: string }): Promise<void> {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  const out = flags.out ?? (isFile ? freshFolder('resumed') : path);
  await attend(out, quiet, async (hooks) => {
    let hasStarted = false;
    const summary = await resumeRun(path, {
      ...flags,
      ...hooks,
      params: parseSettings(set),
      out,
      onStart(run) {
        hasStarted = true;
        hooks.onStart(run);
        if (!quiet) console.log(`Resuming from t = ${run.sim.time}.`);
      },
    });
    if (!hasStarted && !quiet) console.log('This run is finished. To extend it, add --set duration=T.');
    return summary;
  });
}

export function addResume(program: Command): void {
  const command = program
    .command('resume')
    .description('carry on an interrupted run, or extend a finished one')
    .argument('<DIR>', "a run's folder, or a checkpoint file")
    .option('--set <key=value>', 'a new duration or maxCells', collect)
    .option('--out <DIR>', 'carry on in a copy, and leave the original as it is')
    .option('--model <file>', "the model's .ts file, if it has moved or only a checkpoint file is given")
    .option('--backend <name>', 'wasm, gpu or js (default: the recorded one, which alone gives the same bits)')
    .option('--threads <N>', 'number of threads, which changes no result (default: as before)', parseValue)
    .option('--frames <N>', 'space frames as if the whole run had this many (default: as before)', parseValue);
  addSessionOptions(command).action(resume);
}
