// In 2D, where a solve is quick. The cases in 3D are in spheres.long.test.ts.

import {
  Anchored,
  Cell,
  cellDeath,
  cells,
  fields,
  gel,
  gelAt,
  gelDigestion,
  gelSummary,
  honeycomb,
  pin,
  regions,
  rule,
  specimenOf,
  substance,
} from 'cytoforge';
import { tensileTest } from 'cytoforge/kits/specimen';
import { expect, test } from 'vitest';
import { expectNear } from '../solid/specimens.ts';
import { simulation } from '../support/simulation.ts';

const SHEET = { shearModulus: 1.7, spacing: 0.5, x: [-4, 4.5], y: [-3, 3] };

async function embedded(options = {}, cellOptions = {}, execution = {}) {
  const sim = await simulation({ space: { dimensions: 2 }, ...execution });
  sim.use(gel({ ...SHEET, ...options }));
  sim.use(cells(cellOptions));
  return sim;
}

const pushing = (force) =>
  rule({ name: 'push', over: [Cell], params: { force } }, (cell, p) => {
    cell.fx += p.force;
  });

test('a contracting disc gives the plane cavity of the closed form', async () => {
  const [a, b, G, K] = [1.3, 3.9, 1.7, 1.7 * (2.9 / 0.3)];
  const held = regions.ball({ centre: [0.2, 0], radius: b - 0.04 }).outside();
  const sim = await embedded({ spacing: 0.16, x: [-3.8, 4.2], y: [-4, 4], held, cellModulus: 600 }, {}, { dt: 1e-3 });
  const cell = sim.spawn([Cell, Anchored], { x: 0.2, radius: a, anchorReach: 0, contraction: 0.01 });
  pin(sim, cell);
  await sim.step();
  const { radius, pressure, firstCavityVolume } = gelSummary(sim);
  expectNear(firstCavityVolume, Math.PI * a * a, 0.005);
  const A = (radius - Math.sqrt(firstCavityVolume / Math.PI)) / (1 / a - a / (b * b));
  expectNear(pressure, 2 * A * (K / b ** 2 + G * (1 / a ** 2 + 1 / (3 * b ** 2))), 0.03);
  expectNear(sim.get(cell, 'gelPressure'), pressure, 0.03);
  const bead = gelAt(sim, [0.2, 2], 'start');
  expectNear(bead.displacement.y, A * (1 / 2 - 2 / (b * b)), 0.03);
  expect(gelAt(sim, [0.2 + bead.displacement.x, 2 + bead.displacement.y]).start.y).toBeCloseTo(2, 8);
});

test('the supports bear what the cells push with, and the cells stay in their cavity', async () => {
  const sim = await embedded({ tolerance: 1e-6 });
  sim.addSystem(pushing(0.3), { phase: 'force' });
  for (const point of honeycomb(2)) sim.spawn([Cell], point);
  const count = sim.count(Cell);
  await sim.run(15);
  const { force, reaction, solves } = gelSummary(sim);
  expectNear(force.x, -0.3 * count, 0.01);
  expectNear(reaction.x, -0.3 * count, 0.01);
  expect(solves).toBeLessThan(sim.steps / 10);
  for (const cell of sim.query(Cell))
    expect(gelAt(sim, [sim.get(cell, 'x'), sim.get(cell, 'y')]).intact).toBeLessThan(0.5);
  expect(sim.warnings).toEqual([]);
});

test('a cell gets through the gel only with protease', async () => {
  const travel = async (secretion) => {
    const protease = substance('protease', { diffusion: 0.3, decay: 2, every: 0.1 });
    const sim = await embedded({ every: 0.2 });
    sim.use(fields({ substances: [protease], spacing: 0.25, x: SHEET.x, y: SHEET.y }));
    sim.use(gelDigestion({ protease, rate: 4 }));
    sim.addSystem(pushing(0.6), { phase: 'force' });
    const cell = sim.spawn([Cell, protease.Exchange], { x: -2, proteaseSecretion: secretion });
    await sim.run(6);
    expect(sim.warnings).toEqual([]);
    return sim.get(cell, 'x') + 2;
  };
  expect(await travel(0)).toBeLessThan(0.3);
  expect(await travel(4)).toBeGreaterThan(2);
});

test('digestion is of first order', async () => {
  const protease = substance('protease', { diffusion: 1, initial: 0.7 });
  const sim = await embedded({}, {}, { dt: 0.025 });
  sim.use(gelDigestion({ protease, rate: 2 }));
  sim.use(fields({ substances: [protease], spacing: 0.5, x: SHEET.x, y: SHEET.y }));
  await sim.run(0.25);
  expectNear(gelAt(sim, [1, 1]).intact, Math.exp(-0.35), 1e-5);
  expectNear(gelSummary(sim).digestedVolume, 8.5 * 6 * (1 - Math.exp(-0.35)), 1e-5);
});

test("the gel's push counts in a cell's pressure", async () => {
  const sim = await embedded({}, { pressure: true });
  const cell = sim.spawn([Cell], { x: 0.25 });
  await sim.step();
  sim.set(cell, { radius: 0.6 });
  await sim.run(0.1);
  expect(sim.get(cell, 'gelPressure')).toBeGreaterThan(0.3);
  expectNear(sim.get(cell, 'pressure'), sim.get(cell, 'gelPressure'), 0.01);
});

test('a stretched gel carries an anchored cell along', async () => {
  const sim = await embedded({ held: 'none' }, { drag: 0.3 });
  sim.use(tensileTest({ strain: (time) => 0.1 * Math.min(10 * time, 1) }));
  const cell = sim.spawn([Cell, Anchored], { x: 0.25 });
  await sim.run(1);
  expectNear(sim.get(cell, 'y'), 0.3, 0.002);
});

test('a cell that dies lets go, and one that lets go of its own accord draws the gel in further', async () => {
  const pulled = async (anchorTime, dies) => {
    const sim = await embedded({ spacing: 0.25, every: 0.02 }, {}, { dt: 0.02 });
    sim.use(cellDeath({ swelling: 1 }));
    const cell = sim.spawn([Cell, Anchored], { x: 0.25, contraction: 0.1, anchorReach: 0.6, anchorTime });
    pin(sim, cell);
    if (dies) sim.schedule('necrosis', 0.04, { entity: cell });
    await sim.run(0.12);
    return -gelAt(sim, [0.25, 1.5], 'start').displacement.y;
  };
  const held = await pulled(0, false);
  expect(held).toBeGreaterThan(0.01);
  expect(await pulled(0.04, false)).toBeGreaterThan(1.5 * held);
  expect(await pulled(0, true)).toBeLessThan(0.01 * held);
});

test('warns of a cell that is put into intact gel', async () => {
  const sim = await embedded({ cavity: regions.ball({ centre: [2, 0], radius: 1 }), cellModulus: 0.5 });
  sim.spawn([Cell], { x: -2.1, y: 0.1 });
  await sim.step();
  expect(sim.warnings.join()).toMatch(/Intact gel has reached the middle of a cell/);
  expect(specimenOf(sim).counts.loadSteps).toBe(1);
});

test.each([
  [{ spacing: undefined }, /lacks "spacing"/],
  [{ y: undefined }, /extent along y/],
  [{ z: [0, 1] }, /has no z/],
  [{ spacing: 50 }, /under two bricks/],
  [{ spacing: 1e-4 }, /GiB of memory/],
  [{ origin: [0, 0] }, /cannot use "origin"/],
])('refuses %j', (options, message) => expect(embedded(options)).rejects.toThrow(message));
