// What `run` and `resume` share: options, the progress bar, Ctrl-C and the closing lines.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { RunScenarioOptions, Summary } from '../../node.ts';
import { formatQuantity } from '../../src/draw/format.ts';
import { brief, InputError, type Json, type ScenarioRun } from '../../src/engine.ts';
import { resultUnit } from '../../src/io/report.ts';
import { readingsOf } from '../../src/io/summary.ts';
import { interruption } from './interruption.ts';
import { formatSeconds, ProgressBar } from './progress.ts';

export interface SessionFlags
  extends Pick<
    RunScenarioOptions,
    'backend' | 'threads' | 'out' | 'overwrite' | 'frames' | 'samples' | 'checkpointEvery'
  > {
  set?: string[];
  quiet?: boolean;
}

type Hooks = Required<Pick<RunScenarioOptions, 'signal' | 'onStart' | 'onWarning'>> &
  Pick<RunScenarioOptions, 'onProgress' | 'study'>;

/**
 * JSON where it parses, else text. A number that JSON refuses, such as .5, is still a number.
 * JSON may have single quotes, which every Windows shell passes on.
 */
export function parseValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const requoted = /^[[{'][^"]*'[^"]*$/.test(text) ? text.replaceAll("'", '"') : undefined;
    if (requoted && parseValue(requoted) !== requoted) return parseValue(requoted);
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

export const collect = (value: string, all: string[] = []): string[] => [...all, value];

export function freshFolder(name: string): string {
  const stem = join('runs', name.replace(/[^\w-]+/g, '-'));
  let number = 1;
  while (existsSync(`${stem}-${number}`)) number++;
  return `${stem}-${number}`;
}

export function addSessionOptions(command: Command): Command {
  return command
    .option('--samples <N>', 'rows of series.csv after the first (default: about 100)', parseValue)
    .option('--checkpoint-every <seconds>', 'wall time between checkpoints (default: 30)', parseValue)
    .option('--overwrite', 'remove the files of an earlier run from the --out folder')
    .option('--quiet', 'print only warnings and errors');
}

function showResult(value: Json, unit = ''): Json {
  if (typeof value === 'number' && unit) return formatQuantity(value, unit, 6);
  if (typeof value === 'number') return Number.isInteger(value) ? value : brief(value);
  const parts = typeof value === 'object' && value && !Array.isArray(value) ? Object.entries(value) : [];
  if (parts.length > 0 && parts.length <= 12 && parts.every(([, part]) => part === null || typeof part === 'number'))
    return parts.map(([name, part]) => `${name} ${showResult(part)}`).join(', ');
  return typeof value === 'object' && value ? '(in summary.json)' : value;
}

function describeOutcome(summary: Summary, out: string, run?: ScenarioRun): string {
  const { scenario, time, steps, stopped, timing, backend, adapter, precision, threads, seed, results } = summary;
  const engine = adapter ? `gpu (${adapter})` : backend === 'wasm' ? 'wasm SIMD' : backend;
  return [
    `${scenario}: t = ${brief(time)} after ${steps} steps in ${formatSeconds(timing.stepSeconds)}${stopped ? `; stopped: ${stopped}` : ''}`,
    `  on ${engine}, ${precision}, ${threads} thread${threads === 1 ? '' : 's'}, seed ${seed}`,
    ...Object.entries(results).map(([name, value]) => `  ${name}: ${showResult(value, run && resultUnit(run, name))}`),
    `Results are in ${out}; open ${join(out, 'report.html')}`,
  ].join('\n');
}

/** Makes a run with a progress bar. The first Ctrl-C saves and ends it; a later one ends the process at once. */
export async function attend(
  out: string,
  quiet: boolean | undefined,
  work: (hooks: Hooks) => Promise<Summary>,
): Promise<void> {
  let started: ScenarioRun | undefined;
  let bar = new ProgressBar(process.stderr);
  const { signal, listen, release } = interruption();
  const progress: Pick<Hooks, 'onProgress' | 'study'> = {
    onProgress: ({ sim, duration }, within) =>
      bar.update(
        (within ?? sim).time / duration,
        () => within?.detail ?? `t = ${brief(sim.time, 4)}, ${sim.count()} entit${sim.count() === 1 ? 'y' : 'ies'}`,
      ),
    study: {
      onProgress(done, total) {
        if (done === 0) bar = new ProgressBar(process.stderr);
        bar.update(done / total, () => `${done} of ${total} runs`);
      },
    },
  };
  const summary = await work({
    ...(quiet ? {} : progress),
    signal,
    // Until now there was nothing to save, and a signal had its usual effect.
    onStart(run) {
      started = run;
      listen();
      if (!quiet) for (const reading of readingsOf(run.sim)) console.log(reading);
    },
    onWarning(message) {
      bar.clear();
      console.error(`Warning: ${message}`);
    },
  }).finally(() => {
    release();
    bar.clear();
  });
  if (!quiet) console.log(describeOutcome(summary, out, started));
}
