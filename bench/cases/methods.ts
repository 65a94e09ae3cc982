// Default runs of several methods, most of them small, against the first release.

import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { againstRelease } from '../race.ts';
import { type Benchmark, ROUNDS } from '../report.ts';

const WORM = fileURLToPath(new URL('../../../shared/inputs/sibernetic/worm.gz', import.meta.url));

export default (async function* () {
  yield `One thread, f64, seed 1, median of ${ROUNDS} rounds`;
  for (const scenario of ['monolayer', 'sorting', 'bombardment'])
    yield* againstRelease(scenario, { scenario, params: {}, stepsPerTurn: 1000 }, { overRelease: 0.95 });
  const migration = { scenario: 'migration', params: { duration: 10 }, stepsPerTurn: 50 };
  yield* againstRelease('migration, first 10 of 600 s', migration, { overRelease: 2 });
  const worm = { scenario: 'sibernetic', params: { file: WORM, constants: '2021' }, stepsPerTurn: 25 };
  if (existsSync(WORM)) yield* againstRelease("Sibernetic's worm", worm, { overRelease: 2 });
  else yield `Sibernetic's worm was not run, since ${WORM} is missing.`;
} satisfies Benchmark);
