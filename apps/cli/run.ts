import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { runScenario, type Summary } from '../../node.ts';
import { brief, type ExecutionOptions, InputError } from '../../src/engine.ts';
import { findScenario } from './find-scenario.ts';
import { formatSeconds, ProgressBar } from './progress.ts';

interface RunFlags extends Pick<ExecutionOptions, 'seed' | 'backend' | 'precision' | 'threads'> {
  set?: string[];
  out?: string;
  overwrite?: boolean;
  quiet?: boolean;
}

/** JSON where it parses, else text. A number that JSON refuses, such as .5, is still a number. */
export function parseValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return /^[+-]?(\d+\.|\d*\.\d+|\d+)(e[+-]?\d+)?$/i.test(text) && !/^0\d/.test(text) ? Number(text) : text;
  }
}

export function parseSettings(settings: readonly string[] = []): Record<string, unknown> {
  return Object.fromEntries(
    settings.map((setting) => {
      const split = setting.indexOf('=');
      if (split < 1) throw new InputError(`--set takes key=value, as in --set duration=24; got "${setting}".`);
      return [setting.slice(0, split).trim(), parseValue(setting.slice(split + 1))];
    }),
  );
}

function freshFolder(name: string): string {
  const stem = join('runs', name.replace(/[^\w-]+/g, '-'));
  let number = 1;
  while (existsSync(`${stem}-${number}`)) number++;
  return `${stem}-${number}`;
}

function describeOutcome(summary: Summary, out: string): string {
  const { scenario, time, steps, stopped, timing, backend, precision, threads, seed, results } = summary;
  const shown = Object.entries(results).map(([name, value]) => {
    const text =
      typeof value === 'number'
        ? Number.isInteger(value)
          ? value
          : brief(value)
        : typeof value === 'object' && value
          ? '(in summary.json)'
          : value;
    return `  ${name}: ${text}`;
  });
  return [
    `${scenario}: t = ${brief(time)} after ${steps} steps in ${formatSeconds(timing.stepSeconds)}${stopped ? `; stopped: ${stopped}` : ''}`,
    `  on ${backend === 'wasm' ? 'wasm SIMD' : backend}, ${precision}, ${threads} thread${threads === 1 ? '' : 's'}, seed ${seed}`,
    ...shown,
    `Results are in ${out}`,
  ].join('\n');
}

async function run(target: string, { set, quiet, out, ...flags }: RunFlags): Promise<void> {
  const scenario = await findScenario(target);
  const folder = out ?? freshFolder(scenario.name);
  const bar = new ProgressBar(process.stderr);
  const summary = await runScenario(scenario, {
    ...flags,
    params: parseSettings(set),
    out: folder,
    onWarning(message) {
      bar.clear();
      console.error(`Warning: ${message}`);
    },
    onProgress: quiet
      ? undefined
      : ({ sim, duration }) =>
          bar.update(sim.time / duration, () => `t = ${brief(sim.time, 4)}, ${sim.count()} entities`),
  }).finally(() => bar.clear());
  if (!quiet) console.log(describeOutcome(summary, folder));
}

export function addRun(program: Command): void {
  program
    .command('run')
    .description('run a scenario and write its results')
    .argument('<scenario>', 'a built-in name, or a .ts file')
    .option('--set <key=value>', 'set a parameter; the value is JSON, or else text', (value, all: string[] = []) => [
      ...all,
      value,
    ])
    .option('--seed <N>', 'seed of all random draws (default: a new one, which is recorded)', parseValue)
    .option('--backend <name>', 'auto, wasm or js (default: auto)')
    .option('--precision <name>', 'f64 or f32 (default: f64)')
    .option('--threads <N>', 'number of threads (default: one for each core)', parseValue)
    .option('--out <DIR>', 'folder for the results (default: a new one under runs/)')
    .option('--overwrite', 'replace the results of an earlier run in that folder')
    .option('--quiet', 'print only warnings and errors')
    .action(run);
}
