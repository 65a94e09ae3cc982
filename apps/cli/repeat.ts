// Makes on the command line a run that was made in the studio.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { runScenario } from '../../node.ts';
import { InputError, type Intervention, SimulationError } from '../../src/engine.ts';
import { readBytes } from '../../src/node/files.ts';
import { allInterventions, type Link, readLink } from '../studio/page/link.ts';
import { readResults } from '../studio/saved-results.ts';
import { findScenario } from './find-scenario.ts';
import { addSessionOptions, attend, freshFolder, parseValue, type SessionFlags } from './run-session.ts';

const textOf = (path: string): string => new TextDecoder().decode(readBytes(path));

/** For `--interventions`: a JSON list, or a file that holds one, or results or a summary that do. */
export function readInterventions(given: string): Intervention[] {
  const found = parseValue(/^\s*\[/.test(given) ? given : textOf(given));
  const list = Array.isArray(found) ? found : (found as { interventions?: unknown } | null)?.interventions;
  if (Array.isArray(list)) return list;
  throw new InputError(
    `--interventions takes a JSON list, as in '[{"time": 24, "do": "remove", "path": [[0, 0]], "radius": 3}]', or a file with one.`,
  );
}

function readRun(target: string): { link: Link; stateHash?: string; isEdited: boolean } {
  if (existsSync(target) || !target.includes('#')) return readResults(target, textOf(target));
  try {
    const link = readLink(target.slice(target.indexOf('#')));
    return { link, isEdited: link.code !== undefined };
  } catch (error) {
    throw new InputError((error as Error).message);
  }
}

async function repeat(target: string, { model, quiet, ...flags }: SessionFlags & { model?: string }): Promise<void> {
  const { link, stateHash, isEdited } = readRun(target);
  const name = model ?? link.scenario;
  // A link or a file may have come from anyone, so no code is run that it holds or names.
  if (name === undefined || (model === undefined && (isEdited || !/^[\w-]+$/.test(name))))
    throw new InputError(
      'This run is of code that is not built in. Save its source, read it, and name it with --model.',
    );
  if (link.seed === undefined)
    throw new InputError('This link has no seed, so it names no one run. Use Copy link in the studio.');
  const out = flags.out ?? freshFolder((await findScenario(name)).name);
  const run = { params: link.params, seed: link.seed, backend: link.backend, interventions: allInterventions(link) };
  let found = '';
  await attend(out, quiet, async (hooks) => {
    const summary = await runScenario(name, { ...run, ...flags, ...hooks, out });
    found = summary.stateHash;
    return summary;
  });
  if (stateHash !== undefined && stateHash !== found)
    throw new SimulationError(
      `The run ended with stateHash ${found}, and ${target} has ${stateHash}. Check the version and the input files.`,
    );
  if (!quiet) console.log(`stateHash ${found}${stateHash ? `, as in ${target}` : ''}`);
}

export function addRepeat(program: Command): void {
  const command = program
    .command('repeat')
    .description('repeat a run of the studio, with its interventions')
    .argument('<run>', 'a link, in quotes, or a file from Save > Results, whose stateHash is then checked')
    .option('--model <file>', 'the model, if it is not built in or was edited')
    .option('--threads <N>', 'number of threads (default: one for each core)', parseValue)
    .option('--out <DIR>', 'folder for the results (default: a new one under runs/)')
    .option('--frames <N>', 'frames after the first, or 0 for none', parseValue);
  addSessionOptions(command).action(repeat);
}
