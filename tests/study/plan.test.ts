import { combinations, linearRange, logRange, param, scenario } from 'cytoforge';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listRuns } from '../../src/study/plan.ts';

const base = scenario({
  name: 'base',
  params: {
    duration: 1,
    a: 0,
    b: param.number({ default: 1, above: 0 }),
    n: param.number({ default: 1, integer: true }),
  },
  setup() {},
});

function runsOf(plan, seed = 1) {
  const list = listRuns(base, plan, seed);
  return Array.from({ length: list.count }, (_, run) => list.at(run));
}

test('ranges hold their ends and no rounding noise', () => {
  expect(linearRange(0.1, 0.5, 5)).toEqual([0.1, 0.2, 0.3, 0.4, 0.5]);
  expect(linearRange(-0.1, 0.2, 4)).toEqual([-0.1, 0, 0.1, 0.2]);
  expect(logRange(1e3, 1e-3, 7)).toEqual([1000, 100, 10, 1, 0.1, 0.01, 0.001]);
  expect(() => logRange(0, 1, 3)).toThrow(/logarithmic.*above 0/);
  expect(() => linearRange(0, 1, 1)).toThrow(/at least 2/);
});

test('runs are each case, with each combination, with each replicate', () => {
  const runs = runsOf({ set: { n: 5 }, cases: [{}, { n: 7 }], vary: { a: [1, 2], b: [3, 4] }, replicates: 2 });
  const expected = combinations({ n: [5, 7], a: [1, 2], b: [3, 4], replicate: [0, 1] });
  expect(runs.map(({ params: { n, a, b }, replicate }) => ({ n, a, b, replicate }))).toEqual(expected);
  expect(expected.slice(1, 3).map(({ b, replicate }) => [b, replicate])).toEqual([
    [3, 1],
    [4, 0],
  ]);
});

test("seeds come from the study's seed and the run's place", () => {
  const seeds = (plan, seed?) => runsOf({ vary: { a: [1, 2] }, ...plan }, seed).map((run) => run.seed);
  expect(new Set([...seeds({ replicates: 500 }, 1), ...seeds({ replicates: 500 }, 2)]).size).toBe(2000);
  expect(seeds({ replicates: 3 }).filter((_, run) => run % 3 < 2)).toEqual(seeds({ replicates: 2 }));
  const [first, second] = seeds({ replicates: 2 }, 9);
  expect(first).toBe(9);
  expect(seeds({ replicates: 2, commonSeeds: true }, 9)).toEqual([first, second, first, second]);
});

test('a Latin hypercube has one sample in each part of each range', () => {
  const ranges = { a: { from: -1, to: 3 }, b: { from: 1e-2, to: 1e2, log: true } };
  const hasOneInEach = (samples, seed) => {
    const points = runsOf({ latinHypercube: { samples, ranges: { ...ranges, n: { from: 1, to: samples } } } }, seed);
    const parts = (partOf) => points.map(({ params }) => Math.floor(partOf(params))).sort((x, y) => x - y);
    const all = [...points.keys()];
    expect(parts(({ a }) => (samples * (a + 1)) / 4)).toEqual(all);
    expect(parts(({ b }) => (samples * (Math.log10(b) + 2)) / 4)).toEqual(all);
    expect(parts(({ n }) => n - 1)).toEqual(all);
  };
  fc.assert(fc.property(fc.integer({ min: 2, max: 40 }), fc.nat(), hasOneInEach), { seed: 1, numRuns: 30 });
  const alike = runsOf({ latinHypercube: { samples: 400, ranges } }).filter(({ params: { a, b } }) => a > 1 === b > 1);
  expect(Math.abs(alike.length - 200)).toBeLessThan(40);
});

test.each([
  [{ vary: { c: [1] } }, /Unknown parameter "c"/],
  [{ vary: { b: [1, 0] } }, /Parameter b must be.*above 0/],
  [{ vary: { a: [] } }, /at least one/],
  [{ set: { a: 1 }, vary: { a: [1] } }, /both set and varied/],
  [{ cases: [{ a: 1 }], vary: { a: [1] } }, /varied twice/],
  [{ replicates: 0 }, /replicates must be/],
  [{ replicate: 2 }, /Did you mean "replicates"/],
  [{ vary: { a: linearRange(1, 2, 2000), b: linearRange(1, 2, 2000) } }, /has 4000000/],
])('a bad plan is refused: %#', (plan, message) => {
  expect(() => listRuns(base, plan, 1)).toThrow(message);
});
