// The figures of Mathias et al. 2020, and trajectories from CBMOS and PhysiCell.

import { laws } from 'cytoforge';
import { calibrate, relaxationTime, safeStep, stepBounds } from 'cytoforge/kits/colony';
import { describe, expect, test } from 'vitest';
import cbmos from '../fixtures/cbmos.json';
import physicell from '../fixtures/physicell.json';
import { coordinates, population, separation } from '../support/cells.ts';
import { farthest } from '../support/simulation.ts';
import { F64_TARGETS, GPU, testOnGpu } from '../support/targets.ts';

const TABLES = [
  { force: 'cubic', mu: 5.7, bound: 0.0609 },
  { force: 'piecewise-quadratic', mu: 9.1, bound: 0.0912 },
  { force: 'gls', mu: 1.95, bound: 0.1491 },
];
const DAUGHTERS = [[0], [0.3]];

const TRAJECTORIES = cbmos.cases.flatMap(({ name, duration, initial, final }) =>
  Object.entries(final).map(([force, points]) => ({ name, force, duration, initial, expected: points.flat() })),
);

async function offCbmos({ force, duration, initial, expected }, target, dt) {
  const dimensions = initial[0].length;
  const sim = await population(initial, { force, integrator: 'midpoint', dt }, { ...target, space: { dimensions } });
  await sim.run(duration);
  return farthest(coordinates(sim, dimensions), expected);
}

describe.each(TABLES)('the $force law', ({ force, mu, bound }) => {
  test("calibrates to Table 2's stiffness, which is rounded", () => {
    const calibrated = calibrate(laws[force].with({ mu: 1 }), 1);
    expect(Math.abs(calibrated.params.mu / mu - 1)).toBeLessThan(0.01);
    expect(relaxationTime(calibrated)).toBeCloseTo(1, 9);
  });

  test("has Table 4's bounds, and a safe step within them that divides an hour", () => {
    const { monotonicity, stability } = stepBounds(laws[force]);
    expect(monotonicity).toBeCloseTo(bound, 4);
    expect(stability).toBe(2 * monotonicity);
    expect(safeStep(laws[force])).toBeLessThan(monotonicity);
    expect(Number.isInteger(1 / safeStep(laws[force]))).toBe(true);
  });
});

describe.each(F64_TARGETS)('on $backend', (target) => {
  test.each(TABLES)('$force daughters are 0.99 apart after an hour', async ({ force }) => {
    const sim = await population(DAUGHTERS, { force, dt: 0.001 }, target);
    await sim.run(1);
    expect(separation(sim)).toBeCloseTo(0.99, 3);
  });

  test.each(TABLES)(
    'an Euler step under $force overshoots past one bound and gains past the other',
    async ({ force }) => {
      const { monotonicity, stability } = stepBounds(laws[force]);
      async function gapAfter(dt) {
        const sim = await population(DAUGHTERS, { force, integrator: 'euler', dt }, target);
        await sim.step();
        return separation(sim);
      }
      expect(await gapAfter(0.999 * monotonicity)).toBeLessThan(1);
      expect(await gapAfter(1.001 * monotonicity)).toBeGreaterThan(1);
      expect(await gapAfter(0.999 * stability)).toBeLessThan(1.7);
      expect(await gapAfter(1.001 * stability)).toBeGreaterThan(1.7);
    },
  );

  test.each(TRAJECTORIES)('$name under $force follows CBMOS', async (trajectory) => {
    expect(await offCbmos(trajectory, target, 0.001)).toBeLessThan(1e-3);
  });

  test('a block of cells follows PhysiCell', async () => {
    const sim = await population(physicell.initial, { force: 'physicell', integrator: 'midpoint', dt: 0.01 }, target);
    await sim.run(physicell.duration);
    expect(farthest(coordinates(sim), physicell.final.flat())).toBeLessThan(0.005);
  });
});

for (const trajectory of TRAJECTORIES) {
  testOnGpu(`on the GPU, ${trajectory.name} under ${trajectory.force} follows CBMOS`, async () => {
    expect(await offCbmos(trajectory, GPU, 0.005)).toBeLessThan(5e-3);
  });
}

test('a step past the monotonicity bound is warned about, with the step to use', async () => {
  const [bold, safe] = [await population(DAUGHTERS, { dt: 0.07 }), await population(DAUGHTERS)];
  await bold.step();
  await safe.step();
  expect(bold.warnings).toEqual([expect.stringMatching(/monotonicity bound of 0.0609.*Use dt = 0.025/)]);
  expect([safe.dt, safe.warnings]).toEqual([0.025, []]);
});
