// Mechanisms in three dimensions and away from the origin, where a slip in one coordinate shows.

import {
  Attachment,
  addBond,
  attachments,
  Cell,
  cells,
  Fusing,
  fusion,
  Mass,
  Motility,
  motility,
  Position,
  Sticky,
} from 'cytoforge';
import { roundStep } from 'cytoforge/engine';
import { expect, test } from 'vitest';
import { bondLimits } from '../../systems/bonds/measures.ts';
import { simulation, valuesOf } from '../support/simulation.ts';

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

test('random directions are unit vectors that favour none, and binomial draws have their mean', async () => {
  const random = (await simulation()).random('draws');
  const directions = Array.from({ length: 20_000 }, () => random.direction());
  for (const { x, y, z } of directions.slice(0, 50)) expect(Math.hypot(x, y, z)).toBeCloseTo(1, 12);
  for (const axis of 'xyz')
    expect(Math.abs(mean(directions.map((each) => each[axis] ** 2)) - 1 / 3)).toBeLessThan(0.01);
  // Five standard errors.
  const counts = Array.from({ length: 20_000 }, () => random.binomial(71, 0.37));
  expect(Math.abs(mean(counts) - 71 * 0.37)).toBeLessThan(5 * Math.sqrt((71 * 0.37 * 0.63) / 20_000));
});

test('a motile cell goes along its heading', async () => {
  const sim = await simulation();
  sim.use(cells());
  sim.use(motility());
  const cell = sim.spawn([Cell, Motility], { motileSpeed: 1.7, persistence: 1e9, drag: 2.3 });
  await sim.run(0.4);
  for (const axis of 'xyz')
    expect(sim.get(cell, axis)).toBeCloseTo(0.68 * sim.get(cell, `heading${axis.toUpperCase()}`), 6);
});

test('cells attach, and fuse with the sum of their volumes, wherever they are', async () => {
  const sim = await simulation();
  for (const each of [cells(), attachments({ stiffness: 0.3 }), fusion()]) sim.use(each);
  for (const z of [7, 8]) sim.spawn([Cell, Sticky], { x: 11, y: -5, z, attachRate: 200 });
  for (const [z, radius] of [
    [7, 0.4],
    [8, 0.7],
  ])
    sim.spawn([Cell, Fusing], { x: 31, z, radius, fusionRate: 200 });
  await sim.run(0.3);
  expect(sim.count(Attachment)).toBe(1);
  expect(valuesOf(sim, Fusing, 'radius')).toEqual([expect.closeTo(Math.cbrt(0.4 ** 3 + 0.7 ** 3), 12)]);
});

test('in a handler, the nearest is neither one that has just been destroyed nor one that is ruled out', async () => {
  const sim = await simulation({ dt: 1 });
  const [first, second, third] = [1, 2, 3].map((x) => sim.spawn([Position], { x }));
  const found = [];
  sim.on('look', () => {
    sim.destroy(first);
    found.push(...sim.nearest({ x: 0, y: 0, z: 0 }, [Position], { where: (other) => other !== second }));
  });
  sim.schedule('look', 0.5);
  await sim.run(1);
  expect(found).toEqual([third]);
});

test('a round step is the largest that fits, and a bond limits it by its reduced mass', async () => {
  expect([0.02, 0.024, 0.7].map(roundStep)).toEqual([0.02, 0.02, 0.5]);
  const sim = await simulation();
  const [light, heavy] = [0.3, 1.9].map((mass, x) => sim.spawn([Mass], { x, mass }));
  addBond(sim, light, heavy, { stiffness: 7 });
  expect(bondLimits(sim).unstable).toBeCloseTo(2 * Math.sqrt((0.3 * 1.9) / 2.2 / 7), 12);
});
