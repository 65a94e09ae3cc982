import { expect, test } from 'vitest';
import {
  freeHoneycomb,
  polarisedPair,
  rodLoads,
  shearModulus,
  squeezedCell,
  strainedHoneycomb,
} from '../../validate/shapes/closed-forms.ts';
import { farthest } from '../support/simulation.ts';

test.each([
  ['upright', [0.6, 1.9], Math.PI / 2, [0, -0.1, -0.06, 0, 0.1, 0], 2],
  ['leaning', [0.6 + Math.SQRT1_2, 0.9 + Math.SQRT1_2], Math.PI / 4, [0, -0.1, -0.06, 0, 0.1, -0.0707107], 3],
  ['parallel', [0.5, 0.9], 0, [0, -0.1, -0.025, 0, 0.1, -0.025], 2],
  ['antiparallel, and tilted by a hair', [0.5, 0.9], Math.PI + 1e-7, [0, -0.1, -0.025, 0, 0.1, -0.025], 2],
  ['end to end', [2.9, 0], 0, [-0.1, 0, 0, 0.1, 0, 0], 2],
])('a rod that is %s gives the exact forces and torques', async (_, centre, angle, exact, dimensions) => {
  expect(farthest((await rodLoads(centre, angle, dimensions)).flat(), exact)).toBeLessThan(1e-6);
});

test('a polarised cell feels the gradient of its energy, and its tilt decays as tan a0 exp(-k t)', async () => {
  const { force } = await polarisedPair([0.3, 0.5, 0.81], [0.7, -0.2, 0.3], 1e-10);
  expect(farthest(force, [0.0563287, -0.350879, -0.365353])).toBeLessThan(1e-6);
  const { axis } = await polarisedPair([1, 0, 1], [1, 0, 0], 1);
  expect((Math.atan2(axis[0], axis[2]) * 180) / Math.PI).toBeCloseTo(20.1975, 3);
});

test('a honeycomb has the exact side, energy and shear modulus', async () => {
  const free = await freeHoneycomb({ lineTension: 0.12, contractility: 0.04, shapeIndex: 0 });
  expect(farthest([free.side, free.energy, free.edgeTension], [0.470727, 0.419021, 0.345949])).toBeLessThan(5e-6);
  const [law, side] = [{ lineTension: 0, contractility: 1, shapeIndex: 3.5 }, Math.sqrt(2 / Math.sqrt(27))];
  expect((await strainedHoneycomb(law, side, 0, 0.1)) / 0.0247352).toBeCloseTo(1, 5);
  expect((await shearModulus(law, side, 5)) / 0.206985).toBeCloseTo(1, 4);
});

test.each([2, 3])("a free cell in %dD has Laplace's pressure", async (dimensions) => {
  expect(Math.abs((await squeezedCell(dimensions, 2, 0.5)).pressure - 1)).toBeLessThan(0.005);
});
