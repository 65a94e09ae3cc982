// The paper's experiments, shortened or coarsened. `npm run validate` has them in full.

import { expect, test } from 'vitest';
import {
  discExact,
  pillarFlow,
  pushDisc,
  relativeError,
  resultsOf,
  tractionProbes,
} from '../../validate/matrix/cases.ts';
import reference from '../../validate/matrix/reference.json';
import { CPU_TARGETS } from '../support/targets.ts';

const off = (ours, theirs) => Math.abs(ours / theirs - 1);

test('traction follows finite elements, and more closely on a finer lattice', async () => {
  const { times, euler } = reference.traction;
  const errors = (await tractionProbes({}, times)).map((ours, k) => relativeError(ours, euler[k].flat()));
  expect(Math.max(...errors)).toBeLessThan(0.03);
  expect(relativeError((await tractionProbes({ spacing: 0.05 }, [1000]))[0], euler[5].flat())).toBeGreaterThan(
    2 * errors[5],
  );
});

test('inertial SPH agrees with NSPH once inertia has died away', async () => {
  const coarse = { spacing: 0.2, dt: 0.05 };
  const [[inertial], [overdamped]] = [
    await tractionProbes({ ...coarse, method: 'sph' }, [60]),
    await tractionProbes(coarse, [60]),
  ];
  expect(relativeError(inertial, overdamped)).toBeLessThan(0.01);
});

test('flow past the pillar has the profile and the drag of Stokes flow', async () => {
  const { peakSpeed, drag, profile } = await pillarFlow({});
  expect(off(peakSpeed, reference.pillar.peak)).toBeLessThan(0.015);
  expect(off(drag, reference.pillar.drag)).toBeLessThan(0.04);
  expect(relativeError(profile, reference.pillar.vx)).toBeLessThan(0.02);
});

for (const target of CPU_TARGETS.filter(({ backend }) => backend === 'wasm')) {
  test(`a disc in a ring of fluid has its exact speeds in ${target.precision}`, async () => {
    const [first, steady] = await pushDisc(10e-6, false, target);
    expect(off(first, discExact.firstSpeed)).toBeLessThan(0.03);
    expect(off(steady, discExact.steadySpeed)).toBeLessThan(0.03);
  });
}

test('with the contact criterion, the height of the start does not change the indentation', async () => {
  const coarse = { spacing: 0.0625, duration: 700 };
  const [near, far] = [await resultsOf('indentation', coarse), await resultsOf('indentation', { ...coarse, gap: 3 })];
  expect(off(far.depth, near.depth)).toBeLessThan(0.01);
  expect(off(near.depth, reference.indentation.depth)).toBeLessThan(0.15);
  expect(near.reaction).toBeCloseTo(0.2, 4);
});
