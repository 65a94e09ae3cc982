import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { StudyPlan } from 'cytoforge';
import type { SweepOptions } from 'cytoforge/node';
import { type Figure, median } from '../report.ts';

/** The built package, whose workers start as a user's do. */
const { sweepScenario }: typeof import('cytoforge/node') = await import(
  new URL('../../dist/node.js', import.meta.url).href
);

const TINY = fileURLToPath(new URL('../studies/tiny-model.ts', import.meta.url));
const [MANY, WINDOW] = [10_000, 1000];
const ROUNDS = 3;
const MEGABYTE = 2 ** 20;

async function timeSweep(model: string, plan: StudyPlan, options: Partial<SweepOptions>) {
  const out = mkdtempSync(join(tmpdir(), 'cytoforge-bench-'));
  try {
    const began = performance.now();
    const { rows, failures } = await sweepScenario(model, plan, { out, seed: 1, ...options });
    if (failures.length > 0) throw new Error(failures[0]);
    return { seconds: (performance.now() - began) / 1000, rows: rows() };
  } finally {
    rmSync(out, { recursive: true });
  }
}

/** Confines this process, and those that it starts, to some cores. False without Linux's taskset. */
function useCores(list: string): boolean {
  return spawnSync('taskset', ['--all-tasks', '--pid', '--cpu-list', list, String(process.pid)]).status === 0;
}

async function* scaling(): AsyncIterable<Figure | string> {
  const cores = availableParallelism();
  if (cores < 2) return yield 'Scaling needs two cores.';
  if (!useCores(`0-${cores - 1}`))
    return yield 'Scaling was not timed, since taskset cannot confine this process to one core.';
  // Each worker spends some seconds warming up, which weighs on a short sweep.
  for (const [duration, atLeast] of [
    [260, undefined],
    [305, 1.7],
  ] as const) {
    const plan = { set: { duration }, replicates: 40 };
    const [one, two]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      // Even one run at a time would use a second core, for V8's compiler and garbage collector.
      useCores('0');
      one.push((await timeSweep('monolayer', plan, { jobs: 1 })).seconds);
      useCores(`0-${cores - 1}`);
      two.push((await timeSweep('monolayer', plan, { jobs: 2 })).seconds);
    }
    yield {
      name: `Sweep of 40 monolayers to ${duration} h on one core, median of ${ROUNDS}`,
      value: median(one),
      unit: 's',
    };
    yield { name: '  speed-up on two', value: median(one) / median(two), unit: 'x', atLeast };
  }
}

async function* manyRuns(): AsyncIterable<Figure> {
  const marks: { at: number; bytes: number }[] = [];
  function onProgress({ done }: { done: number }): void {
    if (done > 0 && done % WINDOW === 0) marks.push({ at: performance.now(), bytes: process.memoryUsage.rss() });
  }
  const { seconds, rows } = await timeSweep(TINY, { replicates: MANY }, { onProgress });
  const costs = marks.slice(1).map(({ at }, k) => at - marks[k].at);
  const workers = rows.map(({ residentBytes }) => Number(residentBytes) / MEGABYTE);
  const [early, late] = [workers.slice(WINDOW, 2 * WINDOW), workers.slice(-WINDOW)].map(median);
  yield {
    name: 'Sweep of 10,000 tiny runs, with its tables and report',
    value: (1000 * seconds) / MANY,
    unit: 'ms a run',
  };
  const slowing = median(costs.slice(-3)) / median(costs.slice(0, 3));
  yield { name: '  cost of late runs over early ones', value: slowing, unit: 'x', atMost: 1.25 };
  yield { name: "  a worker's memory", value: late, unit: 'MB' };
  yield { name: '  that over its memory after 1,000 runs', value: late / early, unit: 'x', atMost: 1.25 };
  const growth = (marks[marks.length - 1].bytes - marks[0].bytes) / MEGABYTE;
  yield { name: "  growth of the calling process's memory", value: growth, unit: 'MB', atMost: 30 };
}

export default async function* studies(): AsyncIterable<Figure | string> {
  yield* scaling();
  yield* manyRuns();
}
