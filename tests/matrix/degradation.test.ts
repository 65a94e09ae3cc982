import {
  addBody,
  Cell,
  cells,
  fillMatrix,
  MatrixParticle,
  Migrating,
  matrixDegradation,
  matrixMigration,
  RigidBody,
  rule,
} from 'cytoforge';
import { expect, test } from 'vitest';
import { resultsOf } from '../../validate/matrix/cases.ts';
import { valuesOf } from '../support/simulation.ts';
import { particleAt, square, sum, withMatrix } from './support.ts';

async function degrading(options) {
  const sim = await withMatrix({ dt: 0.1 });
  sim.use(matrixDegradation({ rate: 2, ...options }));
  sim.add(addBody(sim, { radius: 4 }), Migrating, { migrationAngle: Math.PI / 2 });
  fillMatrix(sim, square(11));
  return { sim, intactAt: (x, y) => sim.get(particleAt(sim, x, y), 'intact') };
}

test('a cell degrades what is ahead of it and within reach, down to zero', async () => {
  const { sim, intactAt } = await degrading();
  await sim.run(1.5);
  expect(intactAt(0, 6)).toBeCloseTo(1 - 3 * Math.exp(-2), 10);
  expect([intactAt(0, 5), intactAt(0, -5), intactAt(6, -1), intactAt(0, 9)]).toEqual([0, 1, 1, 1]);
});

test('the law can be replaced', async () => {
  const { sim, intactAt } = await degrading({ halfAngle: Math.PI, law: ({ intact }) => intact });
  await sim.run(0.3);
  expect(intactAt(0, -6)).toBeCloseTo(0.8 ** 3, 10);
});

test('the whole system can be replaced, and deviatoric stress falls with intact while pressure stays', async () => {
  const { sim } = await degrading();
  const particle = particleAt(sim, 8, 8);
  for (const other of sim.query(MatrixParticle)) sim.set(other, { held: 1, deviatorXY: 2, compression: 0.1 });
  const halve = rule({ name: 'halve', over: [MatrixParticle] }, (each) => {
    each.intact *= 0.5;
  });
  sim.replaceSystem('degradation', halve);
  await sim.run(0.2);
  expect(sim.get(particle, 'deviatorXY')).toBe(0.5);
  expect(sim.get(particle, 'matrixPressure')).toBeCloseTo(0.5, 12);
});

test('headings settle about the bias with variance D / rate', async () => {
  const sim = await withMatrix({ dt: 0.25 });
  sim.use(matrixMigration({ biasAngle: 1, biasRate: 2, rotationalDiffusion: 0.1 }));
  for (let k = 0; k < 900; k++) sim.spawn([Migrating], { x: 5 * (k % 30), y: 5 * Math.floor(k / 30) });
  await sim.run(3);
  const angles = valuesOf(sim, Migrating, 'migrationAngle');
  expect(Math.abs(sum(angles) / 900 - 1)).toBeLessThan(0.03);
  expect(Math.abs(sum(angles.map((angle) => (angle - 1) ** 2)) / 900 / 0.05 - 1)).toBeLessThan(0.15);
});

test('a cell pushed along x is steered by a diagonal track, and goes much further than without one', async () => {
  const travel = async (trackWidth) => {
    const sim = await withMatrix({
      bulkModulus: 1.3,
      backgroundPressure: 0.25,
      smoothing: 'wendland',
      tolerance: 1e-4,
    });
    sim.use(cells({ integrator: 'euler', drag: 4, dt: 0.5 }));
    const cell = sim.spawn([Cell, RigidBody], { x: -2, y: -5, radius: 2, loadX: 2 });
    for (const particle of fillMatrix(sim, { ...square(11), layout: 'voronoi' })) {
      if (Math.abs(sim.get(particle, 'x') - sim.get(particle, 'y')) < trackWidth) sim.set(particle, { intact: 0 });
    }
    await sim.run(100);
    return { along: sim.get(cell, 'ux'), aside: sim.get(cell, 'uy') };
  };
  const [tracked, control] = [await travel(7), await travel(0)];
  expect(tracked.along).toBeGreaterThan(4 * control.along);
  expect(tracked.aside / tracked.along).toBeGreaterThan(0.3);
  expect(Math.abs(control.aside / control.along)).toBeLessThan(0.05);
});

test('cells invade far less without protease', async () => {
  const small = { width: 110, duration: 10, cycleTime: 100 };
  const [active, control] = [
    await resultsOf('invasion', small),
    await resultsOf('invasion', { ...small, secretion: 0 }),
  ];
  expect(active.depth).toBeGreaterThan(10);
  expect(control.depth).toBeLessThan(active.depth / 4);
});
