import {
  addLiquid,
  addWall,
  advection,
  Cell,
  cells,
  concentrationAt,
  fields,
  laws,
  liquid,
  massBalance,
  regions,
  shapes,
  substance,
  suspension,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { taylorDispersion } from '../../validate/chemistry/models.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const FLAT = { dimensions: 2 };

async function carried(options, grid, flow, execution = {}) {
  const dye = substance('dye', { diffusion: 0, ...options });
  const sim = await simulation({ space: FLAT, ...execution });
  sim.use(advection({ substances: [dye], flow }));
  sim.use(fields({ substances: [dye], ...grid }));
  return { sim, dye, levels: () => valuesOf(sim, dye.Node, 'dyeLevel') };
}

test('a wave comes round a periodic box in 3D, at second order', async () => {
  const errors = [];
  for (const count of [21, 42]) {
    const space = { x: { periodic: [0, 1] }, y: { periodic: [0, 1 / count] }, z: { periodic: [0, 1] } };
    const initial = ({ x, z }) => 1 + Math.sin(2 * Math.PI * (x - z));
    const { sim, levels } = await carried({ initial }, { spacing: 1 / count }, () => [0.7, 0.1, -0.7], {
      space,
      dt: 0.5 / 0.7,
    });
    const first = levels();
    await sim.step();
    errors.push(levels().reduce((sum, level, k) => sum + Math.abs(level - first[k]), 0) / count ** 2);
  }
  expect(errors[1]).toBeLessThan(0.012);
  expect(errors[0] / errors[1]).toBeGreaterThan(3.5);
});

test('a front enters at one face and leaves at the other, without overshoot and with its mass booked', async () => {
  const faces = { xMax: { value: 3 } };
  const { sim, dye, levels } = await carried(
    { faces },
    { spacing: 0.1, x: [0, 5], y: [0, 0.3] },
    (_, time) => ({ x: -2 * time }),
    { dt: 0.1 },
  );
  await sim.run(1.5);
  expect(massBalance(sim, dye).amount).toBeCloseTo(3 * 0.3 * 1.5 ** 2, 9);
  expect([2.2, 3.5].map((x) => concentrationAt(sim, dye, [x, 0.1]))).toEqual([
    expect.closeTo(0, 2),
    expect.closeTo(3, 2),
  ]);
  expect(Math.max(...levels())).toBeLessThan(3 + 1e-9);
  await sim.run(1.5);
  const { amount, entered } = massBalance(sim, dye);
  expect([amount, entered]).toEqual([expect.closeTo(4.5, 6), expect.closeTo(amount, 11)]);
  expect(sim.warnings).toEqual([]);
});

test('a uniform concentration stays uniform round an obstacle, and a flow into a wall is reported', async () => {
  const region = regions.ball({ centre: [2, 1], radius: 0.45 }).outside();
  const stream = await carried(
    { initial: 2, boundary: { value: 2 } },
    { spacing: 0.2, x: [0, 5], y: [0, 2], region },
    () => [1, 0],
  );
  await stream.sim.run(1);
  expect(stream.sim.dt).toBe(0.2);
  expect(farthest(stream.levels(), stream.levels().fill(2))).toBeLessThan(1e-6);
  const closed = await carried({ initial: 2 }, { spacing: 0.2, region: region.outside() }, () => [1, 0]);
  await closed.sim.step();
  expect(closed.sim.warnings).toEqual([expect.stringMatching(/runs into the walls/)]);
});

test('a channel disperses as Taylor and Aris found', async () => {
  const { ours, exact, massError } = await taylorDispersion(12, 500, 'exact');
  expect(Math.abs(ours / exact - 1)).toBeLessThan(0.05);
  expect(massError).toBeLessThan(1e-12);
});

async function perfused(speed, y = [0, 8]) {
  const drug = substance('drug', { diffusion: 0.05, initial: ({ x }) => (x < 4 ? 1 : 0) });
  const sim = await simulation({ dt: 0.05, space: { ...FLAT, x: { periodic: [0, 20] } } });
  const channel = { min: [0, 0], max: [20, 8], spacing: 1 };
  sim.use(liquid({ spacing: 1, density: 1, viscosity: 0.01, walls: 'free-slip' }));
  sim.use(cells({ integrator: 'euler', drag: 0.5, force: laws.linear.with({ mu: 1, rest: 2, range: 2 }) }));
  sim.use(suspension());
  sim.use(fields({ substances: [drug], spacing: 1, y }));
  sim.use(advection({ substances: [drug] }));
  addLiquid(sim, shapes.block(channel), { velocity: [speed, 0] });
  addWall(sim, shapes.tank({ ...channel, open: ['-x', '+x'] }));
  sim.spawn([drug.Exchange], { x: 9, y: 4, drugUptake: 0.4 });
  sim.spawn([Cell, drug.Exchange], { x: 14, y: 4, drugUptake: 0.4 });
  await sim.run(y[1] === 8 ? 6 : 0.05);
  return { ...massBalance(sim, drug), warnings: sim.warnings };
}

test('liquid brings a drug to what takes it up, and its mass balances', async () => {
  const [flowing, still] = [await perfused(2), await perfused(0)];
  // The band takes a time of 2 to pass the fixed sink, which clears 0.4 in unit time and thins it a little.
  expect(flowing.takenUp).toBeGreaterThan(0.7);
  expect(flowing.takenUp).toBeLessThan(0.8);
  expect(still.takenUp).toBeLessThan(1e-3);
  expect(flowing.amount + flowing.takenUp).toBeCloseTo(32, 10);
  expect([...flowing.warnings, ...still.warnings]).toEqual([]);
  expect((await perfused(2, [0, 12])).warnings).toEqual([expect.stringMatching(/does not fill/)]);
});
