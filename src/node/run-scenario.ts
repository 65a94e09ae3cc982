import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../core/errors.ts';
import { finalTable } from '../io/final-table.ts';
import type { GivenParams } from '../scenario/params.ts';
import {
  type Results,
  type Scenario,
  type ScenarioRun,
  type StartOptions,
  startScenario,
} from '../scenario/scenario.ts';

export interface RunScenarioOptions extends StartOptions {
  /** The folder to write to. Without one, nothing is written. */
  out?: string;
  overwrite?: boolean;
  /** Called after each tick. */
  onProgress?(run: ScenarioRun): void;
}

/** The contents of summary.json. */
export interface Summary {
  format: 'cytoforge-summary';
  version: 1;
  scenario: string;
  params: GivenParams;
  seed: number;
  backend: string;
  precision: string;
  threads: number;
  dt: number;
  steps: number;
  time: number;
  /** Why the run ended before its duration, or null. */
  stopped: string | null;
  stateHash: string;
  timing: { setupSeconds: number; stepSeconds: number };
  statistics: Readonly<Record<string, number>>;
  warnings: readonly string[];
  results: Results;
}

function readInput(name: string): Uint8Array {
  try {
    return readFileSync(name);
  } catch (error) {
    throw new InputError(`Cannot read ${name} (${(error as NodeJS.ErrnoException).code}). Check its name and folder.`);
  }
}

function writeLines(path: string, lines: Iterable<string>): void {
  const file = openSync(`${path}.part`, 'w');
  let block = '';
  for (const line of lines) {
    block += line;
    if (block.length < 1 << 16) continue;
    writeFileSync(file, block);
    block = '';
  }
  writeFileSync(file, block);
  closeSync(file);
  renameSync(`${path}.part`, path);
}

/** Runs a scenario to its end, as `cytoforge run` does. */
export async function runScenario(scenario: Scenario, options: RunScenarioOptions = {}): Promise<Summary> {
  const { out, overwrite, onProgress, ...start } = options;
  if (out !== undefined && !overwrite && existsSync(out) && readdirSync(out).length > 0) {
    throw new InputError(`The folder ${out} is not empty. Choose another, or add --overwrite.`);
  }
  const began = performance.now();
  const run = await startScenario(scenario, { readFile: readInput, ...start });
  const { sim } = run;
  try {
    // The events of time 0 belong to the set-up.
    await sim.run(0);
    const ready = performance.now();
    await sim.runUntil(run.duration, { pauseWhen: () => Boolean(void onProgress?.(run)) });
    const timing = { setupSeconds: (ready - began) / 1000, stepSeconds: (performance.now() - ready) / 1000 };
    const { seed, backend, precision, threads, dt, steps, time, statistics, warnings } = sim;
    const summary: Summary = {
      format: 'cytoforge-summary',
      version: 1,
      scenario: scenario.name,
      params: run.params,
      ...{
        seed,
        backend,
        precision,
        threads,
        dt,
        steps,
        time,
        stopped: sim.stopped ?? null,
        stateHash: sim.stateHash(),
      },
      ...{ timing, statistics, warnings, results: await run.results() },
    };
    if (out !== undefined) {
      mkdirSync(out, { recursive: true });
      writeLines(join(out, 'final.csv'), finalTable(sim));
      writeLines(join(out, 'summary.json'), [`${JSON.stringify(summary, null, 2)}\n`]);
    }
    return summary;
  } finally {
    sim.dispose();
  }
}
