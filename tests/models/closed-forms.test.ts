// Single mechanisms against their closed forms, at sizes and settings where no factor is 1.

import {
  addBond,
  bonds,
  Cell,
  Collider,
  cells,
  cellTypes,
  component,
  contacts,
  Drag,
  inertial,
  Mass,
  neighbourSum,
  overdamped,
  Position,
  rule,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';

const near = (values, digits = 10) => values.map((value) => expect.closeTo(value, digits));

test("daughters start a share of their mother's diameter apart, about her centre", async () => {
  const sim = await simulation();
  sim.use(cells({ separation: 0.4, orientation: { y: 1 } }));
  sim.schedule('division', 0, { entity: sim.spawn([Cell], { y: 5, radius: 3.7 }) });
  await sim.run(0);
  expect(valuesOf(sim, Cell, 'y').sort()).toEqual(near([5 - 0.4 * 3.7, 5 + 0.4 * 3.7]));
});

test.each(['x', 'y', 'z'])('a damped bond pulls the short way round a periodic %s', async (axis) => {
  const sim = await simulation({ dt: 1e-7, space: { [axis]: { periodic: [0, 11] } } });
  sim.use(inertial());
  sim.use(bonds());
  const [a, b] = [1.2, 9.5].map((at, k) => sim.spawn([Mass], { [axis]: at, [`v${axis}`]: -0.6 * k, mass: 1.7 }));
  addBond(sim, a, b, { stiffness: 3, restLength: 2.3, damping: 0.9 });
  await sim.step();
  expect(sim.get(a, `v${axis}`) / 1e-7).toBeCloseTo(-(3 * 0.4 + 0.9 * 0.6) / 1.7, 4);
});

test('Adams-Bashforth is exact for a velocity that grows with time, over unequal steps', async () => {
  const sim = await simulation({ dt: 0.1 });
  sim.use(overdamped({ integrator: 'adams-bashforth' }));
  // x keeps the time, and y is pushed in proportion to it.
  const push = rule({ name: 'push', over: [Drag] }, (body) => {
    body.fx += body.drag;
    body.fy += 0.7 * body.x;
  });
  sim.addSystem(push, { phase: 'force' });
  const body = sim.spawn([Drag], { drag: 2.5 });
  await sim.runUntil(0.53);
  expect(sim.get(body, 'y')).toBeCloseTo((0.7 * 0.53 ** 2) / 2 / 2.5, 12);
});

test('a wall pushes a cell that presses on it, and does not pull one that is clear of it', async () => {
  const sim = await simulation({ space: { x: { walls: [-2, 30] } } });
  sim.use(cells());
  const [pressing, clear] = [0.9, 1.2].map((gap, k) =>
    sim.spawn([Cell], { x: -2 + 1.3 * gap, y: 20 * k, radius: 1.3 }),
  );
  await sim.run(0.2);
  expect(sim.get(pressing, 'x')).toBeGreaterThan(-2 + 1.3 * 0.9);
  expect(sim.get(clear, 'x')).toBe(-2 + 1.3 * 1.2);
});

test('a component that is given back starts from its defaults', async () => {
  const Dosed = component('Dosed', { dose: 0.3 });
  const sim = await simulation();
  const body = sim.spawn([Position, Dosed], { dose: 7 });
  sim.remove(body, Dosed);
  sim.add(body, Dosed);
  expect(sim.get(body, 'dose')).toBe(0.3);
});

test("a sliding sphere feels the wall's own friction, not that between spheres", async () => {
  const sim = await simulation({ dt: 1e-6 });
  sim.use(inertial());
  sim.use(contacts({ friction: 0.1, walls: [{ point: [0, 0, 0], normal: [0, 1, 0], friction: 0.45 }] }));
  const ball = sim.spawn([Collider, Mass], { y: 0.6, radius: 0.7, vx: 3, mass: 2.2, contactModulus: 50 });
  await sim.step();
  expect((3 - sim.get(ball, 'vx')) / sim.get(ball, 'vy')).toBeCloseTo(0.45, 4);
});

test('a list with a fixed range loses no pair as two crowds creep through each other', async () => {
  const Creeping = component('Creeping', { speed: 0, seen: 0 }, { requires: [Position] });
  const sim = await simulation({ dt: 1, space: { dimensions: 2 } });
  const creep = rule({ name: 'creep', over: [Creeping] }, (body) => {
    body.x += body.speed;
    body.seen = 0;
  });
  sim.addSystem(creep, { phase: 'integration' });
  sim.addSystem(
    neighbourSum({ name: 'look', over: [Creeping], range: 2.3 }, () => ({ seen: 1 })),
    { phase: 'observation' },
  );
  for (let k = 0; k < 40; k++)
    sim.spawn([Creeping], { x: (k % 2) * (2.4 + 0.031 * k), y: 9 * (k >> 1), speed: k % 2 ? -0.011 : 0.011 });
  for (let step = 0; step < 70; step++) {
    await sim.step();
    const x = valuesOf(sim, Creeping, 'x');
    expect(valuesOf(sim, Creeping, 'seen')).toEqual(x.map((own, k) => Number(Math.abs(own - x[k ^ 1]) < 2.3)));
  }
});

test('a table of adhesion acts when none of its factors is 1', async () => {
  const sim = await simulation({ dt: 1e-6 });
  const types = cellTypes({ a: {} }, { adhesion: { a: { a: 2.5 } } });
  sim.use(cells({ types }));
  const [cell] = [0, 1.2].map((x) => types.spawn(sim, 'a', { x }));
  await sim.step();
  expect(sim.get(cell, 'x') / 1e-6).toBeCloseTo(2.5 * 5.7 * 0.3 ** 2 * 0.2, 4);
});
