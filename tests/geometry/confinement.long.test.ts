import { Cell, cells, component, confinement, inertial, Mass, pin, regions, rule, Sphere, waiting } from 'cytoforge';
import { expect, test } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const FLAT = { dimensions: 2 };
const Pulled = component('Pulled', { pullX: 0, pullY: 0 }, { requires: [Cell] });
const pull = rule({ name: 'pull', over: [Pulled] }, (cell) => {
  cell.fx += cell.pullX;
  cell.fy += cell.pullY;
});

async function pulled(plugins, starts, options = {}) {
  const sim = await simulation({ space: FLAT, dt: 0.01, ...options });
  for (const plugin of [...plugins, cells()]) sim.use(plugin);
  sim.addSystem(pull, { phase: 'force' });
  for (const start of starts) sim.spawn([Pulled], start);
  await sim.run(3);
  return { sim, x: valuesOf(sim, Cell, 'x'), y: valuesOf(sim, Cell, 'y') };
}

test.each(['wasm', 'js'])("a flat wall acts as the space's own, at any angle, on %s", async (backend) => {
  const start = { radius: 0.43, y: 0.7, pullX: 0.3, pullY: -1.1 };
  const plain = await pulled([], [start], { space: { ...FLAT, y: { walls: [0, Infinity] } } });
  const [c, s] = [Math.cos(0.6), Math.sin(0.6)];
  const turn = (x, y) => [c * x - s * y, s * x + c * y];
  const inside = regions.polygon([turn(-4, 0), turn(4, 0), turn(4, 5), turn(-4, 5)]);
  const [[x, y], [pullX, pullY]] = [turn(0, 0.7), turn(0.3, -1.1)];
  const turned = await pulled([confinement({ inside })], [{ ...start, x, y, pullX, pullY }], { backend });
  expect(plain.y[0]).toBeLessThan(0.43);
  expect(farthest([turned.x[0], turned.y[0]], turn(plain.x[0], plain.y[0]))).toBeLessThan(1e-6);
});

test('no force takes a cell through a wall, and an obstacle is felt across a periodic edge', async () => {
  const outside = regions.box({ min: [0.1, -3], max: [1.1, 3] });
  const space = { ...FLAT, x: { periodic: [0, 9] } };
  const starts = [
    { x: 8, pullX: 0.5 },
    { x: 3, y: 2, pullX: -25 },
  ];
  const { x } = await pulled([confinement({ outside, stiffness: 5 })], starts, { space });
  expect(x).toEqual([expect.closeTo(9.1 - 0.5 + 0.1, 2), expect.closeTo(1.1, 1)]);
  expect(x[1]).toBeGreaterThan(1.09);
});

test.each([2, 3])('a colony that overfills a well stays in it, in %iD', async (dimensions) => {
  const inside = regions.ball({ centre: [0.3, 0, 0].slice(0, dimensions), radius: 1.9 });
  const sim = await simulation({ space: { dimensions } });
  sim.use(cells({ cycle: waiting.uniform(0.2, 0.4) }));
  sim.use(confinement({ inside }));
  for (const point of inside.points({ spacing: 1 })) sim.spawn([Cell], point);
  const first = sim.count(Cell);
  await sim.run(0.7);
  const [x, y, z] = ['x', 'y', 'z'].map((axis) => valuesOf(sim, Cell, axis));
  expect(x.length).toBeGreaterThan(3 * first);
  expect(Math.max(...x.map((_, k) => Math.hypot(x[k] - 0.3, y[k], z[k])))).toBeLessThan(1.9);
  expect(sim.rasters.map(({ name }) => name)).toEqual(['walls']);
});

test('a falling ball comes to rest on the wall of a bowl', async () => {
  const sim = await simulation({ space: FLAT, dt: 0.01 });
  sim.use(inertial({ gravity: [0, -3] }));
  sim.use(
    confinement({
      inside: regions.ball({ centre: [0, 0], radius: 2 }),
      over: [Sphere, Mass],
      stiffness: 0,
      spacing: 0.05,
    }),
  );
  const ball = sim.spawn([Sphere, Mass]);
  await sim.run(2);
  expect(['y', 'vy'].map((field) => sim.get(ball, field))).toEqual([expect.closeTo(-2, 2), expect.closeTo(0, 1)]);
});

test('a cell that starts beyond the wall is refused, unless it is pinned', async () => {
  const inside = regions.ball({ centre: [0, 0], radius: 2 });
  await expect(pulled([confinement({ inside })], [{ x: 3 }])).rejects.toThrow(/starts at \(3, 0\), on the wrong side/);
  const { sim } = await pulled([confinement({ inside })], []);
  const lining = sim.spawn([Cell], { x: 3 });
  pin(sim, lining);
  await sim.run(1);
  expect(sim.get(lining, 'x')).toBe(3);
  expect(() => confinement({})).toThrow(/inside or as outside/);
  await expect(pulled([confinement({ inside: inside.place({ scale: 1e-6 }) })], [])).rejects.toThrow(/Check its unit/);
});
