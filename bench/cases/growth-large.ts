import { againstRelease } from '../race.ts';
import { type Benchmark, ROUNDS } from '../report.ts';

export default (async function* () {
  yield `A whole run in f64 with seed 1, median of ${ROUNDS} rounds`;
  const course = { scenario: 'spheroid', params: { maxCells: 100_000, duration: 1000 }, stepsPerTurn: 60 };
  yield* againstRelease('spheroid to 100,000', course, { overRelease: 2, onTwoThreads: 1.7 });
} satisfies Benchmark);
