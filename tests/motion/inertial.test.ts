import { addBond, bonds, Drag, inertial, kineticEnergy, Mass, overdamped, Position } from 'cytoforge';
import { kickLength } from 'cytoforge/engine';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';

test('leapfrog falls exactly, with whole-step velocities, though events split its steps', async () => {
  const sim = await simulation({ dt: 0.1 });
  sim.use(inertial({ integrator: 'leapfrog', gravity: [0, -10] }));
  const ball = sim.spawn([Mass], { mass: 3, vy: 2 });
  const kicks = [];
  sim.addSystem({ name: 'watch', phase: 'correction', run: (_, { dt }) => kicks.push(kickLength(sim, dt)) });
  sim.on('split', () => {});
  sim.schedule('split', 0.13);
  await sim.run(1);
  expect(kicks.slice(0, 4)).toEqual([0.05, 0.065, 0.05, 0.085].map((length) => expect.closeTo(length, 12)));
  expect(sim.get(ball, 'y')).toBeCloseTo(-3, 12);
  expect(await kineticEnergy(sim)).toBeCloseTo(0.5 * 3 * 64, 10);
});

test.each([
  ['semi-implicit-euler', 2],
  ['leapfrog', 4],
])('halving the step of %s divides the errors on a spring by %d', async (integrator, ratio) => {
  const errors = async (dt) => {
    const sim = await simulation({ dt });
    sim.use(inertial({ integrator }));
    sim.use(bonds());
    const bob = sim.spawn([Mass], { x: 3 });
    addBond(sim, sim.spawn([Position]), bob, { stiffness: 1, restLength: 2 });
    await sim.run(2);
    return Math.hypot(sim.get(bob, 'x') - 2 - Math.cos(2), sim.get(bob, 'vx') + Math.sin(2));
  };
  expect((await errors(0.01)) / (await errors(0.005))).toBeCloseTo(ratio, 1);
});

test.each(['semi-implicit-euler', 'leapfrog'])('%s stops at walls and wraps round', async (integrator) => {
  const sim = await simulation({ dt: 0.1, space: { x: { periodic: [0, 1] }, y: { walls: [0, 5] } } });
  sim.use(inertial({ integrator, gravity: [0, -10] }));
  const ball = sim.spawn([Mass], { y: 1, vx: 1.25 });
  await sim.run(1);
  expect(['x', 'y', 'vy'].map((field) => sim.get(ball, field))).toEqual([0.25, 0, 0]);
});

test('a blow-up names the time, the entity and the remedy', async () => {
  const sim = await simulation({ dt: 1 });
  sim.use(inertial({ maxMove: 5 }));
  sim.use(bonds());
  addBond(sim, sim.spawn([Position]), sim.spawn([Mass], { x: 1.1 }), { stiffness: 9, restLength: 1 });
  await expect(sim.run(50)).rejects.toThrow(/t = \d.*entity 1.*smaller dt/s);
});

test.each([0, 1])('inertial and overdamped motion share a simulation, in order %d', async (first) => {
  const sim = await simulation({ dt: 0.001 });
  const plugins = [inertial({ integrator: 'leapfrog' }), overdamped()];
  for (const plugin of [plugins[first], plugins[1 - first], bonds()]) sim.use(plugin);
  const [ball, cell] = [sim.spawn([Mass], { x: 2, vx: 1 }), sim.spawn([Drag], { drag: 2 })];
  addBond(sim, ball, cell, { stiffness: 4 });
  await sim.run(12);
  // The ball's momentum is all spent against the drag.
  expect(sim.get(cell, 'x')).toBeCloseTo(0.5, 2);
  sim.add(cell, Mass);
  await expect(sim.step()).rejects.toThrow(/both Mass and Drag/);
});

test('bad options are refused', async () => {
  expect(() => inertial({ integrator: 'leapfrg' })).toThrow(/Did you mean "leapfrog"/);
  const flat = await simulation({ space: { dimensions: 2 } });
  expect(() => flat.use(inertial({ gravity: [0, 0, -1] }))).toThrow(/z part in a 2D/);
});
