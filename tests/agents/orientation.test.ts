import {
  Cell,
  cells,
  Drag,
  neighbourSum,
  Oriented,
  orientation,
  overdamped,
  rule,
  unwrapping,
  waiting,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';

// The torque 2 p x e turns the angle from e = (1, 0, 0) by d(angle)/dt = -(2 / turnDrag) sin(angle).
const steer = rule({ name: 'steer', over: [Cell, Oriented] }, (cell) => {
  cell.torqueY += 2 * cell.axisZ;
  cell.torqueZ -= 2 * cell.axisY;
  cell.fx += cell.axisX;
});

async function steeringError(dimensions, integrator, dt) {
  const sim = await simulation({ space: { dimensions }, dt });
  sim.use(orientation());
  sim.use(cells({ integrator }));
  sim.addSystem(steer, { phase: 'force' });
  const [start, rate] = [2, 2 / 1.6];
  const [u, v] = dimensions === 3 ? [0.6, 0.8] : [1, 0];
  const cell = sim.spawn([Cell, Oriented], {
    axisX: Math.cos(start),
    axisY: u * Math.sin(start),
    axisZ: v * Math.sin(start),
    turnDrag: 1.6,
  });
  await sim.run(1);
  const angle = 2 * Math.atan(Math.tan(start / 2) * Math.exp(-rate));
  const travel = -Math.log(Math.sin(angle) / Math.sin(start)) / rate;
  expect(sim.warnings).toEqual([]);
  return Math.hypot(
    sim.get(cell, 'axisX') - Math.cos(angle),
    sim.get(cell, 'axisZ') - v * Math.sin(angle),
    sim.get(cell, 'x') - travel,
  );
}

test.each([
  [2, 'midpoint', 2],
  [3, 'midpoint', 2],
  [3, 'euler', 1],
])('a steering cell in %dD under %s is of order %d', async (dimensions, integrator, order) => {
  const [coarse, fine] = [
    await steeringError(dimensions, integrator, 0.02),
    await steeringError(dimensions, integrator, 0.01),
  ];
  expect(Math.log2(coarse / fine)).toBeCloseTo(order, 1);
});

test('a torque from a sum counts once, however many evaluations a step takes', async () => {
  const sim = await simulation({ space: { dimensions: 2 }, dt: 0.01 });
  sim.use(cells());
  sim.use(orientation());
  sim.addSystem(
    neighbourSum({ name: 'twist', over: [Oriented], range: 3, accumulate: true }, () => ({ torqueZ: 0.5 })),
    { phase: 'force' },
  );
  const [cell] = [0, 2, -2].map((x) => sim.spawn([Cell, Oriented], { x, axisX: 3 }));
  await sim.run(1);
  expect([sim.get(cell, 'torqueZ'), sim.get(cell, 'axisY')]).toEqual([1, expect.closeTo(Math.sin(1), 4)]);
  sim.set(cell, { turnDrag: 1e-3 });
  await expect(sim.run(1)).rejects.toThrow(/turns by over a radian/);
});

test.each([2, 3])('an axis forgets its start at the rate (d - 1) D in %dD', async (dimensions) => {
  const sim = await simulation({ space: { dimensions }, dt: 0.02 });
  sim.use(overdamped());
  sim.use(orientation());
  for (let k = 0; k < 3000; k++) sim.spawn([Drag, Oriented], { axisX: 1, rotationalDiffusion: 0.4 });
  await sim.run(1);
  const mean = valuesOf(sim, Oriented, 'axisX').reduce((a, b) => a + b) / 3000;
  expect(Math.abs(mean - Math.exp(-0.4 * (dimensions - 1)))).toBeLessThan(0.03);
});

test('unwrapped positions count the laps of a periodic box, through a division', async () => {
  const sim = await simulation({ space: { dimensions: 2, x: { periodic: [1, 4.7] } }, dt: 0.05 });
  sim.use(cells({ cycle: waiting.fixed(3), orientation: { y: 1 } }));
  sim.use(unwrapping({ of: Cell }));
  sim.addSystem(
    rule({ name: 'wind', over: [Cell] }, (cell) => {
      cell.fx -= 2.3;
    }),
    { phase: 'force' },
  );
  sim.spawn([Cell], { x: 4.5 });
  await sim.run(5);
  expect(sim.count(Cell)).toBe(2);
  for (const cell of sim.query(Cell)) {
    expect(sim.get(cell, 'unwrappedX')).toBeCloseTo(4.5 - 2.3 * 5, 9);
    expect(sim.get(cell, 'unwrappedY')).toBe(sim.get(cell, 'y'));
  }
});
