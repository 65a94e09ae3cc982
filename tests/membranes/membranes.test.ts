import {
  addElastic,
  addLiquid,
  bonds,
  ElasticParticle,
  enclosedLiquid,
  Force,
  Liquid,
  liquid,
  Mass,
  membranes,
  Position,
  shapes,
  totalMomentum,
} from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const spacing = 4e-6;

/** Liquid is thrown against the inside of a coarse bag. */
async function thrown(dimensions, execution = {}, options = {}) {
  const sim = await simulation({ ...execution, space: { dimensions } });
  sim.use(liquid({ spacing, viscosity: 5e-5 }));
  sim.use(bonds());
  sim.use(membranes(options));
  const bag = shapes.shell({ centre: [0, 0, 0].slice(0, dimensions), radius: 3 * spacing, spacing: 2.5 * spacing });
  addElastic(sim, bag, { stiffness: dimensions === 3 ? 3e-5 : 8, density: 20_000 });
  addLiquid(sim, shapes.fill(bag, { spacing }), { velocity: [0.2, 0.07] });
  return sim;
}

describe.each(TARGETS)('$backend $precision', (target) => {
  testOn(target)('a membrane keeps all its liquid, and shares its momentum', async () => {
    const sim = await thrown(3, target);
    const before = await totalMomentum(sim);
    await sim.run(1.5e-4);
    expect(enclosedLiquid(sim)).toBe(sim.count(Liquid));
    expect(farthest(await totalMomentum(sim), before)).toBeLessThan(
      (target.precision === 'f64' ? 1e-13 : 1e-5) * before[0],
    );
    expect(Math.max(...valuesOf(sim, ElasticParticle, 'vx'))).toBeGreaterThan(0.01);
  });
});

test.each([2, 3])('in %iD the same throw leaks only if the membrane is permeable', async (dimensions) => {
  const [sealed, leaky] = [await thrown(dimensions), await thrown(dimensions, {}, { impermeable: false })];
  for (const sim of [sealed, leaky]) await sim.run(1.5e-4);
  expect(enclosedLiquid(sealed)).toBe(sealed.count(Liquid));
  expect(enclosedLiquid(leaky)).toBeLessThan(0.8 * leaky.count(Liquid));
});

test('no shot at any speed or place passes a sheet, across a periodic boundary either', async () => {
  const sim = await simulation({ space: { x: { periodic: [0, 40] } }, dt: 1 });
  sim.use(liquid({ spacing: 1, density: 1, viscosity: 0 }));
  sim.use(bonds());
  sim.use(membranes());
  const net = shapes.sheet({ corner: [30, 0, -10], u: [20, 0, 0], v: [0, 0, 20], spacing: 4 });
  addElastic(sim, net, { stiffness: 1, pinned: () => true });
  const random = sim.random('shots');
  const { points } = shapes.block({ min: [32, 1, -8], max: [48, 3, 8], spacing: 2 });
  addLiquid(
    sim,
    { points },
    { velocity: () => [random.uniform() - 0.5, -100 * random.uniform(), random.uniform() - 0.5] },
  );
  await sim.run(0.2);
  const heights = valuesOf(sim, Liquid, 'y');
  expect(Math.min(...heights)).toBeGreaterThan(0.4);
  expect(heights.filter((height) => height < 0.7).length).toBeGreaterThan(32);
});

test.each([2, 3])("in %iD tension pulls with Laplace's pressure", async (dimensions) => {
  const sim = await simulation({ space: { dimensions }, dt: 1e-9 });
  sim.use(liquid({ spacing: 1, viscosity: 0 }));
  sim.use(bonds());
  sim.use(membranes({ tension: 3 }));
  const radius = 8;
  const corners = addElastic(sim, shapes.shell({ centre: [0, 0, 0].slice(0, dimensions), radius, spacing: 1.5 }), {
    stiffness: 0,
  });
  await sim.step();
  const { x, y, z, fx, fy, fz } = sim.columns(Mass, Force);
  const inward = corners.reduce((sum, k) => sum - (fx[k] * x[k] + fy[k] * y[k] + fz[k] * z[k]) / radius, 0);
  const area = dimensions === 3 ? 4 * Math.PI * radius ** 2 : 2 * Math.PI * radius;
  expect(Math.abs(inward / area / (((dimensions - 1) * 3) / radius) - 1)).toBeLessThan(0.02);
});

test('a surface without the plugin, and liquid on a face, are refused', async () => {
  const sim = await simulation({ space: { dimensions: 2 } });
  sim.use(liquid({ spacing: 1 }));
  sim.use(bonds());
  const line = shapes.sheet({ corner: [0, 0], u: [6, 0], spacing: 6 });
  expect(() => addElastic(sim, line, { stiffness: 1 })).toThrow(/sim.use\(membranes\(\)\)/);
  sim.use(membranes());
  addElastic(sim, line, { stiffness: 1 });
  addLiquid(sim, { points: [[3, 0, 0]] });
  await expect(sim.step()).rejects.toThrow(/lies on a membrane/);
});

test('enclosedLiquid refuses a membrane that lies across a periodic boundary', async () => {
  const sim = await simulation({ space: { x: { periodic: [0, 0.02] } } });
  const shape = { centre: [0.01, 0, 0], radius: 4e-3, spacing: 1e-3 };
  sim.use(liquid({ spacing: shape.spacing }));
  sim.use(bonds());
  sim.use(membranes());
  const skin = shapes.shell(shape);
  const { length } = addLiquid(sim, shapes.fill(skin, { spacing: shape.spacing }));
  addElastic(sim, skin, { stiffness: 1 });
  expect(enclosedLiquid(sim)).toBe(length);
  for (const point of sim.query(Position)) sim.set(point, { x: (sim.get(point, 'x') + 0.01) % 0.02 });
  expect(() => enclosedLiquid(sim)).toThrow(/across the periodic boundary in x/);
});
