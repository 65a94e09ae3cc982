import { againstRelease } from '../race.ts';
import { type Benchmark, ROUNDS } from '../report.ts';

export default (async function* () {
  yield `Whole runs in f64 with seed 1, median of ${ROUNDS} rounds`;
  const spheroid = { scenario: 'spheroid', params: {}, stepsPerTurn: 200 };
  yield* againstRelease('spheroid, defaults', spheroid, { onTwoThreads: 1.4 });
  const larger = { ...spheroid, params: { maxCells: 30_000, duration: 1000 } };
  yield* againstRelease('spheroid to 30,000', larger, { overRelease: 2 });
  const tumour = { scenario: 'tumour', params: {}, stepsPerTurn: 80 };
  yield* againstRelease('tumour, defaults', tumour, { overRelease: 2.5, onTwoThreads: 1.4 });
} satisfies Benchmark);
