// With no dt given, the step follows the stiffness. With one given, an unstable one is reported.

import {
  Attachment,
  addBond,
  attachments,
  bonds,
  Cell,
  cellOde,
  cells,
  cellTypes,
  component,
  fluidDrag,
  honeycomb,
  inertial,
  Mass,
  pairForce,
  param,
  plugin,
  rule,
  rupturedBonds,
  Sticky,
} from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';
import { GPU, testOnGpu } from '../support/targets.ts';
import { at, Drug, flat, gapOf } from './support.ts';

const Hardness = component('Hardness', { hardness: 1 });
const force = pairForce(
  (r, { mu, rest, range }, a, b) => 0.5 * (a.hardness + b.hardness) * mu * (r - range) ** 2 * (r - rest),
  { mu: 5.7, rest: 1, range: 1.5 },
  { components: [Hardness] },
);
const Spring = component('Spring', { spring: 0 });
const tether = rule({ name: 'tether', over: [Spring, Cell] }, (cell) => {
  cell.fx -= cell.spring * cell.x;
});

async function daughtersGap(sim, entity, time = 0.5) {
  sim.schedule('division', time, { entity });
  await sim.run(5);
  const [a, b] = sim.query(Cell);
  return gapOf(sim, a, b) / (2 * sim.get(a, 'radius'));
}

describe.each(['midpoint', 'euler', 'heun', 'adams-bashforth'])('under %s', (integrator) => {
  test.each([0.2, 0.1, 0.02])('daughters with drag %f part', async (drag) => {
    const sim = await flat([cells({ integrator })]);
    expect(await daughtersGap(sim, sim.spawn([Cell], { drag }))).toBeCloseTo(1, 4);
    expect([sim.dt <= 0.03 * drag, sim.warnings]).toEqual([true, []]);
  });

  test.each([{ drag: 0.15 }, { drag: 0.02 }, { hardness: 14 }])(
    'daughters part after a handler sets %j',
    async (values) => {
      const sim = await flat([cells({ integrator, force })]);
      const cell = sim.spawn([Cell]);
      at(sim, 0.3, () => sim.set(cell, values));
      expect(await daughtersGap(sim, cell)).toBeCloseTo(1, 3);
      expect(sim.warnings).toEqual([]);
    },
  );

  test.each([70, 83, 400])("a model's own spring of %i, switched on later, relaxes as exp(-k t)", async (spring) => {
    const sim = await flat([cells({ integrator })]);
    sim.addSystem(tether, { phase: 'force' });
    const cell = sim.spawn([Cell, Spring], { x: 0.013 });
    at(sim, 1, () => sim.set(cell, { spring }));
    await sim.run(1.1);
    expect([Math.abs(sim.get(cell, 'x')) < 0.013 * 0.01, sim.warnings]).toEqual([true, []]);
  });

  test('the same spring is reported when dt is given', async () => {
    const sim = await flat([cells({ integrator, dt: 0.02 })]);
    sim.addSystem(tether, { phase: 'force' });
    sim.spawn([Cell, Spring], { x: 1e-4, spring: 120 });
    await sim.run(0.1);
    expect(sim.warnings).toEqual([expect.stringMatching(/dt = 0.02 is past the forces' stable step of 0.0(167|0833)/)]);
  });
});

testOnGpu('the step follows a change of drag on the GPU too', async () => {
  const sim = await flat([cells()], GPU);
  const cell = sim.spawn([Cell]);
  at(sim, 0.3, () => sim.set(cell, { drag: 0.1 }));
  expect(await daughtersGap(sim, cell)).toBeCloseTo(1, 3);
});

test('the default step knows of a stiff type and of small cells', async () => {
  const types = cellTypes({ hard: { components: [Hardness], hardness: 10 } });
  const [stiff, small] = [await flat([cells({ force, types })]), await flat([cells({ force: 'physicell' })])];
  expect(await daughtersGap(stiff, types.spawn(stiff, 'hard'))).toBeCloseTo(1, 4);
  expect(await daughtersGap(small, small.spawn([Cell], { radius: 1 }))).toBeCloseTo(0.95, 2);
  expect(stiff.dt).toBeLessThan(0.003);
});

test('stiff attachments do not tear themselves', async () => {
  const sim = await flat([cells(), attachments({ stiffness: 18, breakStrain: 0.3 })]);
  for (const point of honeycomb(3, 0.95)) sim.spawn([Cell, Sticky], { ...point, attachRate: 10 });
  await sim.run(4);
  expect([rupturedBonds(sim), sim.count(Attachment)]).toEqual([0, 90]);
});

test('a large cell stays in the middle of its coat', async () => {
  const sim = await simulation();
  sim.use(cells());
  const large = sim.spawn([Cell], { radius: 5 });
  for (let k = 0; k < 300; k++) {
    const height = 1 - (2 * k + 1) / 300;
    const [across, angle] = [5.4 * Math.sqrt(1 - height * height), k * Math.PI * (3 - Math.sqrt(5))];
    sim.spawn([Cell], { x: across * Math.cos(angle), y: across * Math.sin(angle), z: 5.4 * height });
  }
  await sim.run(2);
  expect(Math.hypot(...['x', 'y', 'z'].map((axis) => sim.get(large, axis)))).toBeLessThan(1e-3);
});

test('whole steps come back once the stiffness has gone', async () => {
  const sim = await flat();
  sim.addSystem(tether, { phase: 'force' });
  const cell = sim.spawn([Cell, Spring], { x: 0.01, spring: 400 });
  at(sim, 0.1, () => sim.set(cell, { spring: 1, x: 1 }));
  await sim.run(1);
  const { steps } = sim;
  await sim.run(1);
  expect([steps > 50, sim.steps - steps]).toEqual([true, 40]);
});

describe('with inertia', () => {
  const swing = rule({ name: 'swing', over: [Mass] }, (body) => {
    body.fx -= 900 * body.x;
  });

  test("a model's own spring is reported past 2 / omega", async () => {
    const [safe, bold] = [await flat([inertial()], { dt: 0.06 }), await flat([inertial()], { dt: 0.08 })];
    for (const sim of [safe, bold]) {
      sim.addSystem(swing, { phase: 'force' });
      sim.spawn([Mass], { x: 1 });
      await sim.run(0.5);
    }
    expect([safe.warnings, bold.warnings]).toEqual([[], [expect.stringMatching(/stable step of 0.0667/)]]);
  });

  test('bonds and fluid drag choose a step, and report one that is too long', async () => {
    const [free, damped] = [
      await flat([inertial({ integrator: 'leapfrog' }), bonds()]),
      await flat([inertial(), fluidDrag({ coefficient: 30 })], { dt: 0.1 }),
    ];
    const ends = [0, 1.1].map((x) => free.spawn([Mass], { x, mass: 2 }));
    addBond(free, ...ends, { stiffness: 100, restLength: 1 });
    damped.spawn([Mass], { vx: 1 });
    for (const sim of [free, damped]) await sim.run(Math.PI / 10);
    expect(gapOf(free, ...ends)).toBeCloseTo(0.9, 3);
    expect(damped.warnings).toEqual([expect.stringMatching(/fluid drag's stable step of 0.0667/)]);
  });
});

test("a plugin's own limit sets the default step, and is followed as it changes", async () => {
  const limited = plugin({
    name: 'limited',
    options: { share: param.number({ default: 1, above: 0 }) },
    stepLimit: (sim, { share }) => share / sim.count(Drug),
    build() {},
  });
  const sim = await flat([limited({ share: 0.2 })]);
  sim.spawn([Drug]);
  at(sim, 1, () => [1, 2, 3].map(() => sim.spawn([Drug])));
  await sim.run(2);
  expect([sim.dt, sim.steps]).toEqual([0.2, 5 + 20]);
});

test('a stiff ODE is split by its own rate', async () => {
  const sim = await flat([
    cells(),
    cellOde({ name: 'fast', over: [Drug], variables: ['dose'] }, (cell) => ({ dose: 109 * (1 - cell.dose) })),
  ]);
  const cell = sim.spawn([Cell, Drug]);
  await sim.run(0.05);
  expect(sim.get(cell, 'dose')).toBeCloseTo(1 - Math.exp(-109 * 0.05), 3);
});
