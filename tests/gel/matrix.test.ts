import {
  addBody,
  addLiquid,
  Cell,
  cells,
  fillMatrix,
  laws,
  liquid,
  MatrixParticle,
  RigidBody,
  rule,
  shapes,
  suspension,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { CortexVertex, deformableCells } from '../../systems/shapes/index.ts';
import { couette, creep, exactCreep, relaxation, TAU } from '../../validate/gel/matrix-cases.ts';
import { rectangle, square, sum, withMatrix } from '../matrix/support.ts';
import { expectNear } from '../solid/specimens.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const pull = rule({ name: 'pull', over: [Cell] }, (cell) => {
  cell.fx += 0.5;
  cell.fy += 0.1 * cell.x;
});

test('a disc turns in a ring of fluid as Couette says', async () => expectNear(await couette(8, 'fluid'), 1, 0.03));

test('a Maxwell layer relaxes and creeps as the closed forms say', async () => {
  const times = [5, 30];
  for (const [k, stress] of (await relaxation(60, times)).entries())
    expectNear(stress, Math.exp(-times[k] / TAU), 0.03);
  for (const [k, compliance] of (await creep(60, times)).entries()) expectNear(compliance, exactCreep(times[k]), 0.03);
});

test.each([
  ['a disc', { radius: 3 }],
  ['a bar', { polygon: rectangle(4, 1.5) }],
])('%s that is free turns with a matrix that turns as a whole', async (_, shape) => {
  const sim = await withMatrix({ dt: 0.01 });
  const body = addBody(sim, { ...shape, turns: true });
  for (const particle of fillMatrix(sim, { ...square(10), layout: 'voronoi' }))
    if (sim.get(particle, 'held'))
      sim.set(particle, { vx: -0.3 * sim.get(particle, 'y'), vy: 0.3 * sim.get(particle, 'x') });
  await sim.run(0.1);
  expectNear(sim.get(body, 'bodyAngle'), 0.03, 0.08);
  expect(Math.abs(sim.get(body, 'matrixTorque'))).toBeLessThan(1e-6);
});

test('a polygon that has turned acts as one that was given turned', async () => {
  const forceOn = async (polygon, bodyAngle) => {
    const sim = await withMatrix({ dt: 1e-3 });
    const body = addBody(sim, { polygon, velocity: [0.2, 0], angularVelocity: 0.1 });
    sim.set(body, { bodyAngle });
    fillMatrix(sim, square(9));
    await sim.step();
    return ['matrixForceX', 'matrixForceY', 'matrixTorque'].map((field) => sim.get(body, field));
  };
  const [bar, cos, sin] = [rectangle(4.1, 1.4), Math.cos(0.7), Math.sin(0.7)];
  const given = await forceOn(
    bar.map(([x, y]) => [cos * x - sin * y, sin * x + cos * y]),
    0,
  );
  expect(farthest(await forceOn(bar, 0.7), given)).toBeLessThan(1e-7);
  expect(given[2]).toBeLessThan(-10);
});

test.each([
  [{ polygon: rectangle(9, 9), hollow: true, turns: true }],
  [{ radius: 2, torque: 1, angularVelocity: 1 }],
  [{ radius: 2, torque: 1, turns: false }],
])('refuses the body %j', async (options) => {
  const sim = await withMatrix();
  expect(() => addBody(sim, options)).toThrow(/either a torque or an angularVelocity/);
});

test('a force on a deformable cell reaches the matrix whole, and the cell keeps track of its centroid', async () => {
  const sim = await withMatrix({ bulkModulus: 30, shearModulus: 10, tolerance: 1e-8 });
  sim.use(cells({ shape: deformableCells({ radius: 4, tension: 8 }), drag: 20 }));
  const cell = sim.spawn([Cell], { x: 0.3 });
  fillMatrix(sim, square(9));
  sim.set(cell, { loadX: 30, loadY: -11 });
  await sim.run(0.1);
  const ground = (field) =>
    sum(Array.from(sim.query(CortexVertex), (vertex) => sim.get(vertex, 'drag') * sim.get(vertex, field)));
  expect(ground('vx') - sim.get(cell, 'matrixForceX')).toBeCloseTo(30, 4);
  expect(ground('vy') - sim.get(cell, 'matrixForceY')).toBeCloseTo(-11, 4);
  expect(sim.get(cell, 'matrixForceX')).toBeLessThan(-15);
  expectNear(sim.get(cell, 'ux'), sim.get(cell, 'x') - 0.3, 0.01);
  expect(sim.warnings).toEqual([]);
});

const SURROUNDINGS = {
  async matrix(integrator) {
    const sim = await withMatrix({ dt: 0.02 });
    sim.use(cells({ integrator, drag: 4 }));
    for (const x of [-1.6, 1.6]) sim.spawn([Cell, RigidBody], { x, radius: 2 });
    fillMatrix(sim, square(8));
    return sim;
  },
  async liquid(integrator) {
    const sim = await simulation({
      dt: 0.02,
      space: { dimensions: 2, x: { periodic: [0, 14] }, y: { periodic: [0, 14] } },
    });
    sim.use(liquid({ spacing: 1, density: 1, viscosity: 1 }));
    addLiquid(sim, shapes.block({ min: [0, 0], max: [14, 14], spacing: 1 }));
    sim.use(cells({ force: laws.linear.with({ mu: 10, rest: 4, range: 4 }), drag: 25, integrator }));
    sim.use(suspension());
    for (const x of [5.4, 8.6]) sim.spawn([Cell], { x, y: 7 });
    return sim;
  },
};

test.each(Object.keys(SURROUNDINGS))(
  'cells in a %s move alike under the default integrator, Heun and Euler',
  async (name) => {
    const places = async (integrator) => {
      const sim = await SURROUNDINGS[name](integrator);
      sim.addSystem(pull, { phase: 'force' });
      const read = () => ['x', 'y'].flatMap((axis) => valuesOf(sim, Cell, axis));
      const before = read();
      await sim.run(0.4);
      expect(farthest(read(), before)).toBeGreaterThan(0.01);
      expect(sim.warnings).toEqual([]);
      return [...read(), ...(name === 'matrix' ? valuesOf(sim, MatrixParticle, 'ux') : [])];
    };
    const euler = await places('euler');
    for (const integrator of [undefined, 'heun']) expect(farthest(await places(integrator), euler)).toBeLessThan(1e-10);
  },
);
