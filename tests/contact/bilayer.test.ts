import { Bond, bonds, inertial, Mass, startScenario } from 'cytoforge';
import { addBilayer, addJet, delivery, deliveryResults, Grain, Lipid } from 'cytoforge/kits/bombardment';
import { scenarios } from 'cytoforge/scenarios';
import { describe, expect, onTestFinished, test } from 'vitest';
import { QUICK } from '../scenarios/quick/index.ts';
import { simulation, valuesOf } from '../support/simulation.ts';

const material = { diameter: 2.5, density: 1, modulus: 1 };
const CELL = { diameter: 40, thickness: 10, lipid: material, bond: { stiffness: 0, breakStrain: 0.5 } };
const placeOf = (sim, entity) => ['x', 'y', 'z'].map((axis) => sim.get(entity, axis));

async function cellIn(dimensions, options = {}) {
  const sim = await simulation({ dt: 1, space: { dimensions } });
  sim.use(inertial());
  sim.use(bonds());
  const cell = addBilayer(sim, { ...CELL, ...options });
  sim.use(delivery(cell, { every: 10, end: 1 }));
  const cut = (isCut) => {
    for (const bond of [...sim.query(Bond)]) {
      if (isCut(...['bondA', 'bondB'].map((end) => placeOf(sim, sim.get(bond, end))))) sim.destroy(bond);
    }
  };
  return { sim, cell, cut };
}

async function bombard(params, options = {}) {
  const defaults = { seed: 1, threads: 1, backend: 'wasm', onWarning() {} };
  const run = await startScenario(scenarios.bombardment, { ...defaults, ...options, params });
  onTestFinished(() => run.sim.dispose());
  await run.sim.runUntil(run.duration);
  return { sim: run.sim, results: await run.results() };
}

test.each([
  [{ cellDiameter: 100, jetWidth: 10 }, 103, 640],
  [{ cellDiameter: 100, jetWidth: 2, grainDiameter: 5 }, 103, 20],
  [{ cellDiameter: 500, jetWidth: 50 }, 606, 3200],
])('%o has %d lipids a layer and %d grains', async (params, lipids, grains) => {
  const { sim } = await bombard({ ...params, duration: 0 });
  expect([Lipid, Bond, Grain].map((kind) => sim.count(kind))).toEqual([2 * lipids, 5 * lipids, grains]);
});

test.each([22.5, 27.5, 40, 61, 100])('no lipids overlap in a sphere %d across', async (diameter) => {
  const { sim } = await cellIn(3, { diameter });
  expect([...sim.query(Lipid)].filter((lipid) => sim.neighbours(lipid, [Lipid], 2.5).length > 0)).toEqual([]);
});

describe.each([2, 3])('in %dD', (dimensions) => {
  test('pressure pushes each inner lipid outward with the force given, after the cell has turned', async () => {
    const { sim, cell } = await cellIn(dimensions, { pressureForce: 0.01 });
    for (const lipid of sim.query(Lipid)) sim.set(lipid, { x: -sim.get(lipid, 'y'), y: sim.get(lipid, 'x') });
    await sim.step();
    for (const lipid of cell.inner) {
      const place = placeOf(sim, lipid);
      const push = ['vx', 'vy', 'vz'].map((part) => (sim.get(lipid, part) * sim.get(lipid, 'mass')) / 0.01);
      expect(Math.hypot(...push)).toBeCloseTo(1, 12);
      expect(push.reduce((sum, part, k) => sum + part * place[k], 0) / Math.hypot(...place)).toBeGreaterThan(0.999);
    }
    expect(sim.get(cell.outer[0], 'vx')).toBe(0);
  });

  test('grains are counted and marked by where they lie', async () => {
    const { sim } = await cellIn(dimensions);
    for (const x of [0, -10, 12, 18, -19.5]) sim.spawn([Grain], { x, y: 0.3 });
    await sim.step();
    expect(valuesOf(sim, Grain, 'fate')).toEqual([2, 2, 1, 1, 0]);
    expect(await deliveryResults(sim)).toMatchObject({ deliveryPercent: 80, trapped: 2, inCytoplasm: 2 });
  });

  test('a hole is no excessive damage, but an open cell is, and has no delivery rate', async () => {
    const { sim, cut } = await cellIn(dimensions);
    sim.spawn([Grain]);
    const crosses = (a, b) => a[1] > 0.1 !== b[1] > 0.1 && a[0] > 0;
    cut((a, b) => crosses(a, b) && Math.hypot(...a) > 15);
    expect(await deliveryResults(sim)).toMatchObject({ excessiveDamage: false, deliveryPercent: 100 });
    cut(dimensions === 2 ? crosses : (a) => a[0] > 0);
    expect(await deliveryResults(sim)).toMatchObject({ excessiveDamage: true, deliveryPercent: null });
  });
});

test('sizes that cannot be built are refused', async () => {
  const sim = await simulation();
  expect(() => addBilayer(sim, { ...CELL, diameter: 20 })).toThrow(/two thicknesses and a lipid/);
  expect(() => addBilayer(sim, { ...CELL, diameter: 1e5 })).toThrow(/limit is .*smaller cell/);
  expect(() => addJet(sim, { grain: material, front: [0, 0], length: 1e4, width: 1e4, speed: 1 })).toThrow(
    /smaller jet/,
  );
  expect(sim.count(Mass)).toBe(0);
});

test('a thin fine jet at 100 nm/ns leaves 4 of its 80 grains in the bilayer of the small cell', async () => {
  const { results } = await bombard({ jetWidth: 2, duration: 3 });
  expect(results).toMatchObject({ trapped: 4, inCytoplasm: 0, brokenBonds: 0, excessiveDamage: false });
});

test.each([
  { contact: 'impulse' },
  { integrator: 'trapezoidal', adaptive: true, friction: 0 },
  { integrator: 'leapfrog' },
  { dt: 0 },
])('the scenario loses about the same energy with %o', async (change) => {
  const { params } = QUICK.bombardment;
  const [usual, changed] = [await bombard(params), await bombard({ ...params, ...change })];
  expect(changed.sim.stateHash()).not.toBe(usual.sim.stateHash());
  expect(Math.abs(changed.results.kineticEnergy / usual.results.kineticEnergy - 1)).toBeLessThan(0.1);
});

test('the adaptive step does not shrink without end where friction stalls the iteration', async () => {
  const params = { cellDiameter: 32.5, jetLength: 10, jetDistance: 0, duration: 0.03 };
  const { sim, results } = await bombard({ ...params, integrator: 'trapezoidal', adaptive: true });
  expect(results.unconvergedSteps).toBeGreaterThan(0);
  expect(sim.steps).toBeLessThan(3 * 150);
});

test('the step chosen for a cell that starts at rest holds when its lipids collide', async () => {
  const { results } = await bombard({ dt: 0, jetSpeed: 0, jetLength: 1, duration: 0.5 });
  expect(results).toMatchObject({ brokenBonds: 0, cellWidth: expect.closeTo(98.4, 0) });
});
