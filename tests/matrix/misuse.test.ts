import { addBody, Cell, cells, fillMatrix, MatrixParticle, matrix, matrixSummary, RigidBody } from 'cytoforge';
import { loadPatch } from 'cytoforge/kits/matrix';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';
import { particleAt, rectangle, square, withMatrix } from './support.ts';

async function loaded(options, walls) {
  const sim = await withMatrix(options);
  fillMatrix(sim, { ...square(9), walls });
  loadPatch(sim, { centre: [0, 0], radius: 3, force: [0.001, 0] });
  return sim;
}

test('just under the stable step a run settles in silence; past it, it warns and blows up', async () => {
  const limit = 2 / (5 + 4 / 3);
  const under = await loaded({ dt: 0.95 * limit });
  await under.run(100 * limit);
  expect(under.warnings).toEqual([]);
  expect((await matrixSummary(under)).peakSpeed).toBeLessThan(1e-4);
  const over = await loaded({ dt: 1.3 * limit });
  await expect(over.run(300 * limit)).rejects.toThrow(/smaller dt/);
  expect(over.warnings).toEqual([expect.stringMatching(/past the matrix's stable step of 0.316.*Use dt = 0.1/)]);
});

test('one stiff particle lowers the stable step', async () => {
  const [given, free] = [await loaded({ dt: 0.1 }), await loaded()];
  for (const sim of [given, free]) {
    sim.set(particleAt(sim, 0, 0), { matrixBulkModulus: 50 });
    await sim.step();
  }
  expect(given.warnings).toEqual([expect.stringMatching(/stable step of 0.039/)]);
  expect([free.time, free.warnings]).toEqual([0.01, []]);
});

test('a solve that does not converge says so', async () => {
  await expect((await loaded({ maxIterations: 2 })).step()).rejects.toThrow(/did not converge.*after 2 iterations/);
  await expect((await loaded({}, [])).step()).rejects.toThrow(/did not converge.*held by a wall/);
});

test.each([
  [{ spacing: 0 }, /spacing/],
  [{ youngModulus: 1 }, /youngModulus and poisson, or else/],
  [{ bulkModulus: undefined, youngModulus: 1, poisson: 0.5 }, /poisson/],
  [{ method: 'sph' }, /density/],
  [{ viscocity: 1 }, /viscosity/],
])('the options %j are refused', (options, message) => {
  expect(() => matrix({ spacing: 1, viscosity: 1, bulkModulus: 1, ...options })).toThrow(message);
});

test.each([
  [(sim) => addBody(sim, {}), /either a radius or a polygon/],
  [
    (sim) =>
      addBody(sim, {
        polygon: [
          [0, 0],
          [4, 4],
          [4, 0],
          [0, 3],
        ],
      }),
    /cross/,
  ],
  [
    (sim) =>
      addBody(sim, {
        polygon: [
          [0, 0],
          [1, 1],
          [2, 2],
        ],
      }),
    /no area/,
  ],
  [(sim) => addBody(sim, { radius: 1e9 }), /share a unit/],
  [(sim) => addBody(sim, { radius: 2, load: [1] }), /load must be two numbers/],
  [(sim) => fillMatrix(sim, square(1e5)), /the limit is/],
  [(sim) => fillMatrix(sim, square(0.4)), /no free particle/],
  [(sim) => fillMatrix(sim, { ...square(5), layout: 'rings' }), /needs a disc/],
  [(sim) => fillMatrix(sim, { ...square(5), walls: ['floor'] }), /floor/],
  [(sim) => loadPatch(sim, { centre: [0, 0], radius: 1, force: [1, 0] }), /No free particle lies in the patch/],
])('set-up mistake %# is explained', async (act, message) => {
  const sim = await withMatrix();
  expect(() => act(sim)).toThrow(message);
});

test('the space must be flat, and a period must fit the lattice', async () => {
  const solid = await simulation();
  expect(() => solid.use(matrix({ spacing: 1, viscosity: 1, bulkModulus: 1 }))).toThrow(/2D/);
  const sim = await withMatrix({}, { x: { periodic: [0, 10.5] } });
  expect(() => fillMatrix(sim, { y: [0, 9] })).toThrow(/does not fit the period/);
});

test('a body laid over particles is refused', async () => {
  const sim = await loaded();
  addBody(sim, { polygon: rectangle(2, 2) });
  await expect(sim.step()).rejects.toThrow(/starts inside a body/);
});

test('a loaded particle on its own is refused', async () => {
  const sim = await withMatrix();
  sim.spawn([MatrixParticle], { loadX: 1 });
  await expect(sim.step()).rejects.toThrow(/no neighbour/);
});

test.each(['adams-bashforth', 'adaptive', 'backward-euler'])(
  'cells that take %s steps are refused',
  async (integrator) => {
    const sim = await withMatrix();
    sim.use(cells({ integrator }));
    sim.spawn([Cell, RigidBody], { radius: 2, loadX: 1 });
    await expect(sim.run(1)).rejects.toThrow(/integrator: 'euler'/);
  },
);
