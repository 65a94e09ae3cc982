import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Command } from 'commander';
import { runScenario } from '../../node.ts';
import type { GivenParams, Json, Scenario, StartOptions } from '../../src/engine.ts';
import { readParamFile } from '../../src/io/data-file.ts';
import { readBytes } from '../../src/node/files.ts';
import { paramsWith } from '../../src/study/nested.ts';
import { findScenario } from './find-scenario.ts';
import { readInterventions } from './repeat.ts';
import { addResume } from './resume.ts';
import {
  addSessionOptions,
  attend,
  collect,
  freshFolder,
  parseSettings,
  parseValue,
  type SessionFlags,
} from './run-session.ts';

export { parseSettings, parseValue };

interface RunFlags extends SessionFlags, Pick<StartOptions, 'seed' | 'precision' | 'interventions'> {
  params?: string;
}

/** The values in a --params file. An input that it names is looked for beside it, and then in the working folder. */
export function loadParams(path: string, { params: specs }: Scenario): Record<string, Json> {
  const { data, notes } = readParamFile({ name: path, bytes: readBytes(path) }, specs);
  for (const note of notes) console.error(`Warning: ${note}`);
  for (const [key, value] of Object.entries(data)) {
    if (specs[key].type !== 'file' || typeof value !== 'string' || isAbsolute(value)) continue;
    const beside = join(dirname(path), value);
    if (existsSync(beside)) data[key] = beside;
  }
  return data;
}

async function run(target: string, { set, params: file, quiet, ...flags }: RunFlags): Promise<void> {
  const scenario = await findScenario(target);
  const params = paramsWith(
    scenario.params,
    file === undefined ? {} : loadParams(file, scenario),
    parseSettings(set) as GivenParams,
  );
  const out = flags.out ?? freshFolder(scenario.name);
  await attend(out, quiet, (hooks) => runScenario(target, { ...flags, ...hooks, params, out }));
}

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('run a scenario and write its results')
    .argument('<scenario>', 'a built-in name, a .ts file, or a PhysiCell project')
    .option('--set <key=value>', 'set a parameter, or a part such as crop.x; the value is JSON, or else text', collect)
    .option('--params <file>', 'a JSON or YAML file of parameters, which --set overrides')
    .option('--interventions <JSON>', 'timed changes as the studio records them, or a file of them', readInterventions)
    .option('--seed <N>', 'seed of all random draws (default: a new one, which is recorded)', parseValue)
    .option('--backend <name>', 'auto, wasm, gpu or js (default: auto, which takes a GPU only for a large run in f32)')
    .option('--precision <name>', 'f64 or f32 (default: f64 on the CPU, f32 on the GPU)')
    .option('--threads <N>', 'number of threads (default: one for each core)', parseValue)
    .option('--out <DIR>', 'folder for the results (default: a new one under runs/)')
    .option('--frames <N>', 'frames after the first, or 0 for none (default: 50, or 10 for a large run)', parseValue);
  addSessionOptions(command).action(run);
  addResume(program);
}
