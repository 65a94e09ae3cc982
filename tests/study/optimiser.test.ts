import { expect, test } from 'vitest';
import { optimise } from '../../src/study/optimiser.ts';
import { farthest } from '../support/simulation.ts';

const rosenbrock = ([u, v]) => [10 * (4 * v - 2 - (4 * u - 2) ** 2), 3 - 4 * u];
const ripple = (u, v) => 0.003 * Math.sin(1e5 * u + 3e4 * v);

function search(kind, dimensions, outputs, options = {}) {
  async function evaluate(points) {
    expect(points.flat().every((value) => value >= 0 && value <= 1)).toBe(true);
    return points.map(outputs);
  }
  return optimise({ kind, dimensions, seed: 1, tolerance: 1e-3, maxPoints: 300, evaluate, ...options });
}

test.each([
  ["Rosenbrock's valley", 'least-squares', rosenbrock, [0.75, 0.75], 1e-6],
  ['an answer beyond a bound', 'least-squares', ([u, v]) => [u - 1.3, v - u / 2], [1, 0.5], 1e-6],
  ['noise', 'least-squares', ([u, v]) => [u - 0.3 + ripple(u, v), u + v - 0.9 + ripple(v, u)], [0.3, 0.6], 0.01],
  ['steps', 'least-squares', ([u]) => [Math.floor(50 * u) - 31], [0.63], 0.01],
  ['failures next to the answer', 'least-squares', ([u]) => (u > 0.41 ? null : [u * u - 0.16]), [0.4], 1e-4],
  ['a tilted bowl', 'minimum', ([u, v]) => [(u - 0.3) ** 2 + 10 * (u - v + 0.2) ** 2], [0.3, 0.5], 1e-3],
  ['a curved limit', 'minimum', ([u, v]) => [-3 * u - 4 * v, u * u + v * v - 0.25], [0.3, 0.4], 5e-3],
  ['a yes-or-no limit', 'minimum', ([u]) => [-u, Number(u > 0.37)], [0.37], 2e-3],
])('the search copes with %s', async (_, kind, outputs, answer, tolerance) => {
  for (const seed of [1, 2, 3]) {
    const { best, settled } = await search(kind, answer.length, outputs, { seed });
    expect([settled, best.violation]).toEqual([true, 0]);
    expect(farthest(best.point, answer)).toBeLessThan(tolerance);
  }
});

test('a search that runs out of points, or has none that works, has not settled', async () => {
  expect((await search('least-squares', 2, rosenbrock, { maxPoints: 10 })).settled).toBe(false);
  expect(await search('minimum', 1, () => null)).toMatchObject({ settled: false, best: { outputs: null } });
});
