import { addBody, Cell, cells, fillMatrix, MatrixParticle, matrixSummary, RigidBody, waiting } from 'cytoforge';
import { expect, test } from 'vitest';
import { watchForceBalance } from '../../validate/matrix/cases.ts';
import { farthest, valuesOf } from '../support/simulation.ts';
import { particleAt, rectangle, square, sum, withMatrix } from './support.ts';

test('bodies drag each other through the matrix, and each takes back its own load', async () => {
  const sim = await withMatrix();
  const pushed = addBody(sim, { radius: 2, centre: [-4, 0], load: [0.3, 0] });
  const idle = addBody(sim, {
    polygon: [
      [-2, -2],
      [2, 0],
      [-2, 2],
      [-1, 0],
    ],
    centre: [4, 0],
  });
  fillMatrix(sim, square(11));
  await sim.run(2);
  expect(sim.get(pushed, 'matrixForceX')).toBeCloseTo(-0.3, 8);
  expect(sim.get(idle, 'matrixForceX')).toBeCloseTo(0, 8);
  expect(sim.get(idle, 'ux')).toBeGreaterThan(0.2 * sim.get(pushed, 'ux'));
  expect(sim.get(idle, 'ux')).toBeLessThan(sim.get(pushed, 'ux'));
});

test('the response of two bodies is reciprocal', async () => {
  const response = async (loaded) => {
    const sim = await withMatrix();
    const shapes = [
      { radius: 1.5, centre: [-4, 1] },
      { polygon: rectangle(1, 3), centre: [3, -2] },
    ];
    const bodies = shapes.map((shape, k) => addBody(sim, { ...shape, load: [k === loaded ? 1 : 0, 0] }));
    fillMatrix(sim, square(9));
    await sim.step();
    return sim.get(bodies[1 - loaded], 'vx');
  };
  expect((await response(0)) / (await response(1))).toBeCloseTo(1, 7);
});

test.each(['nsph', 'sph'])('a moving container carries its contents along, by %s', async (method) => {
  const sim = await withMatrix({ method, density: 0.5 });
  addBody(sim, { polygon: rectangle(4, 4), hollow: true, velocity: [0.01, -0.02] });
  const inside = addBody(sim, { radius: 1 });
  fillMatrix(sim, { ...square(5), walls: [] });
  await sim.run(20);
  expect(sim.get(inside, 'vx')).toBeCloseTo(0.01, 4);
  expect(sim.get(particleAt(sim, 3, 2), 'vy')).toBeCloseTo(-0.02, 4);
});

test('a body that straddles a periodic side moves as it does elsewhere', async () => {
  const travel = async (x) => {
    const sim = await withMatrix({ shearModulus: 0 }, { x: { periodic: [0, 16] } });
    const body = addBody(sim, { radius: 2, centre: [x, 0], load: [1, 0] });
    fillMatrix(sim, { y: [-7, 7] });
    await sim.run(4);
    return sim.get(body, 'ux');
  };
  expect(await travel(15.9)).toBeCloseTo(await travel(7.9), 7);
});

test('contact begins at one spacing, and lasts to 1.1', async () => {
  const sim = await withMatrix({ dt: 0.04 });
  const body = addBody(sim, { polygon: rectangle(3, 1), centre: [0, 2.31], velocity: [0, -1], contactCriterion: true });
  const particle = sim.spawn([MatrixParticle], { held: 1 });
  const felt = [];
  for (let step = 0; step < 16; step++) {
    if (step === 9) sim.set(body, { vy: 1 });
    await sim.step();
    if (sim.get(particle, '$openShare') < 1) felt.push(Number(sim.get(body, 'clearance').toFixed(2)));
  }
  expect(felt).toEqual([0.99, 0.95, 0.99, 1.03, 1.07]);
});

test('both preconditioners give one answer, and multigrid hardly feels the size', async () => {
  const solve = async (preconditioner, half) => {
    const sim = await withMatrix({ preconditioner });
    addBody(sim, { radius: 3, load: [1, 0.5] });
    fillMatrix(sim, square(half));
    await sim.step();
    return { vx: valuesOf(sim, MatrixParticle, 'vx'), iterations: (await matrixSummary(sim)).iterationsPerSolve };
  };
  const [small, large, jacobi] = [
    await solve('multigrid', 12),
    await solve('multigrid', 40),
    await solve('jacobi', 40),
  ];
  expect(farthest(large.vx, jacobi.vx)).toBeLessThan(1e-8);
  expect(large.iterations).toBeLessThan(1.5 * small.iterations);
  expect(large.iterations).toBeLessThan(jacobi.iterations / 4);
});

test('the forces between dividing cells and the matrix sum to zero', async () => {
  const sim = await withMatrix({ dt: 0.05 });
  sim.use(cells({ integrator: 'euler', drag: 4, cycle: waiting.fixed(1), separation: 0.15 }));
  sim.spawn([Cell, RigidBody], { radius: 2, loadX: 1 });
  fillMatrix(sim, square(10));
  const balance = watchForceBalance(sim, { spacing: 1 });
  await sim.run(2.5);
  expect(balance.greatestForce).toBeGreaterThan(1);
  expect(balance.greatestSum).toBeLessThan(1e-7);
  const [vx, received] = ['vx', 'matrixForceX'].map((field) => valuesOf(sim, RigidBody, field));
  expect(vx).toHaveLength(4);
  expect(Math.min(...received.map(Math.abs))).toBeGreaterThan(0.01);
  // Forces between cells cancel, so the loads are met by drag and by the matrix.
  expect(4 * sum(vx) - sum(received)).toBeCloseTo(4, 7);
});

test('a free block takes from a cell just the momentum that the cell loses', async () => {
  const sim = await withMatrix({ method: 'sph', density: 1 });
  const body = addBody(sim, { radius: 2, velocity: [0.05, 0] });
  const particles = fillMatrix(sim, { ...square(7), walls: [] });
  await sim.run(1);
  const before = valuesOf(sim, MatrixParticle, 'vx');
  await sim.step();
  const gained = sum(particles.map((p, k) => sim.get(p, '$openShare') * (sim.get(p, 'vx') - before[k]))) / sim.dt;
  expect(gained).toBeGreaterThan(0.01);
  expect(gained + sim.get(body, '$elasticX') - sim.get(body, '$responseX')).toBeCloseTo(0, 10);
});
