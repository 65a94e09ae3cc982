import {
  addElastic,
  addLiquid,
  Bond,
  bonds,
  Cell,
  cells,
  couplingBalance,
  laws,
  liquid,
  liquidMedium,
  rule,
  shapes,
  startScenario,
  suspension,
  totalMomentum,
  waiting,
} from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { expect, test } from 'vitest';
import { ONE_THREAD, resultsOf } from '../../validate/liquid/flows.ts';
import { simulation } from '../support/simulation.ts';

test('a solid has springs along the edges and across the faces of its lattice', async () => {
  const sim = await simulation();
  sim.use(liquid({ spacing: 1 }));
  const cube = shapes.block({ min: [0, 0, 0], max: [3, 3, 3], spacing: 1 });
  expect(() => addElastic(sim, cube, { stiffness: 1 })).toThrow(/sim.use\(bonds\(\)\)/);
  sim.use(bonds());
  addElastic(sim, cube, { stiffness: 1, restRatio: 0.5 });
  const lengths = Array.from(sim.query(Bond), (bond) => sim.get(bond, 'restLength'));
  expect(lengths.filter((length) => length === 0.5)).toHaveLength(54);
  expect(lengths).toHaveLength(54 + 72);
});

test('only the active segment of the muscle shortens', async () => {
  const { sim } = await startScenario(scenarios.muscle, { ...ONE_THREAD, params: { twitch: 0.002 } });
  await sim.runUntil(0.001);
  const { segment1, ...others } = await sim.measure();
  sim.dispose();
  expect(segment1).toBeLessThan(0.9);
  for (const length of Object.values(others)) expect(length).toBeGreaterThan(0.95);
});

test('the swimmer moves against its wave, reverses with it, and rests without it', async () => {
  const swim = async (params) =>
    (await resultsOf('swimmer', { duration: 0.12, frequency: 12, ...params }, { precision: 'f32' })).distance;
  expect(await swim({})).toBeGreaterThan(0.005);
  expect(await swim({ frequency: -12 })).toBeLessThan(-0.005);
  expect(Math.abs(await swim({ activation: 0, duration: 0.01 }))).toBeLessThan(1e-5);
});

test('cells are carried along a channel, but not without coupling', async () => {
  const params = { across: 10, cells: 3, duration: 0.002 };
  const carried = await resultsOf('perfusion', params);
  expect(carried.cellSpeed / carried.liquidSpeed).toBeGreaterThan(0.7);
  expect(carried.cellSpeed / carried.liquidSpeed).toBeLessThan(1.5);
  expect(carried.couplingImbalance).toBeLessThan(1e-12);
  const control = await resultsOf('perfusion', { ...params, coupling: false });
  expect(control.travelled).toBe(0);
  expect(control.liquidSpeed).toBeGreaterThan(0.01);
});

async function pool(options = {}) {
  const sim = await simulation({ space: { dimensions: 2, x: { periodic: [0, 14] }, y: { periodic: [0, 14] } } });
  sim.use(liquid({ spacing: 1, density: 1, viscosity: 1 }));
  addLiquid(sim, shapes.block({ min: [0, 0], max: [14, 14], spacing: 1 }));
  sim.use(cells({ force: laws.linear.with({ mu: 10, rest: 4, range: 4 }), drag: 25, integrator: 'euler', ...options }));
  sim.use(suspension());
  sim.spawn([Cell], { x: 7, y: 7 });
  return sim;
}

test('the liquid gains exactly the momentum of a force on a cell', async () => {
  const sim = await pool();
  const pull = rule({ name: 'pull', over: [Cell] }, (cell) => {
    cell.fx += 0.5;
  });
  sim.addSystem(pull, { phase: 'force' });
  await sim.run(5);
  expect((await totalMomentum(sim))[0]).toBeCloseTo(0.5 * 5, 10);
  const { net, gross } = await couplingBalance(sim);
  expect(gross).toBeGreaterThanOrEqual(1 - 1e-9);
  expect(net).toBeLessThan(1e-12);
  expect(sim.get(sim.query(Cell)[0], 'vx')).toBeGreaterThan(2.5 / (196 * liquidMedium(sim).mass));
});

test('suspended cells divide and part without moving the liquid as a whole', async () => {
  const sim = await pool({ cycle: waiting.fixed(6) });
  await sim.run(11);
  const [a, b] = sim.query(Cell);
  expect(Math.hypot(...['x', 'y'].map((axis) => sim.get(a, axis) - sim.get(b, axis)))).toBeGreaterThan(2);
  expect(Math.hypot(...(await totalMomentum(sim)))).toBeLessThan(1e-10);
});

test('a suspension refuses an integrator that controls its step', async () => {
  await expect((await pool({ integrator: 'adaptive' })).step()).rejects.toThrow(/integrator: 'euler'/);
});
