import { MaterialPoint, rule, SimulationError, solid, specimenOf } from 'cytoforge';
import { GridNode } from 'cytoforge/engine';
import { loadCurve, stressByPhase } from 'cytoforge/kits/specimen';
import { describe, expect, test } from 'vitest';
import references from '../fixtures/mpm.json';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { expectNear, gel, mounted, phasesOf, pulled, speckled, tension } from './specimens.ts';

describe('a uniform specimen has the closed-form stress at every point', () => {
  const find = (state, stretch) => references.uniform.find((row) => row.state === state && row.stretch === stretch);
  test.each([
    ['3D', find('uniaxial_stress', 1.5), [14, 10, 6], {}, {}],
    ['plane stress', find('uniaxial_stress', 0.9), [26, 18, 1], { plane: 'stress' }, {}],
    ['plane strain', find('plane_strain', 1.5), [26, 18, 1], { plane: 'strain' }, {}],
    ['confined', find('confined', 0.9), [6, 6, 4], {}, { sides: 'confined' }],
  ])('%s', async (_, { bulkRatio, stretch, nominal, cauchy, lateral }, size, options, test) => {
    const specimen = { phases: phasesOf(size), materials: [gel(1, bulkRatio)], ...options };
    const { sim, force } = await pulled(specimen, { strain: stretch - 1, ends: 'sliding', ...test });
    const { phases, axialScatter } = stressByPhase(sim);
    expectNear(force / (size[0] * size[2] * 2), nominal, 1e-6);
    expectNear(phases[0].meanAxial, cauchy, 1e-6);
    expect(axialScatter).toBeLessThan(1e-5);
    const [point] = specimenOf(sim).follow([[3, 4, 0]]);
    expect(farthest([sim.get(point, 'x'), sim.get(point, 'y')], [3.5 * lateral, 4.5 * 1.5 * stretch])).toBeLessThan(
      1e-4,
    );
  });
});

const block = { phases: phasesOf([22, 26, 10], speckled) };

test('the answer depends on neither load steps, preconditioner nor units, and multigrid needs few iterations', async () => {
  const [multigrid, jacobi] = [await pulled(block), await pulled({ ...block, preconditioner: 'jacobi' }, { steps: 3 })];
  expectNear(jacobi.force, multigrid.force, 1e-6);
  const perSolve = ({ sim }) => specimenOf(sim).counts.linearIterations / specimenOf(sim).counts.newtonIterations;
  expect(perSolve(multigrid)).toBeLessThan(9);
  expect(perSolve(jacobi)).toBeGreaterThan(4 * perSolve(multigrid));
  expect(specimenOf(multigrid.sim).counts.newtonIterations).toBeLessThanOrEqual(5);
  const reactions = valuesOf(multigrid.sim, GridNode, 'reactionY');
  expect(Math.abs(reactions.reduce((sum, force) => sum + force))).toBeLessThan(1e-5 * multigrid.force);
  const inMetres = await pulled({ phases: { ...block.phases, voxelSize: [1e-6, 1.5e-6, 2e-6] } });
  expectNear(inMetres.force, 1e-12 * multigrid.force, 1e-6);
});

test('threads share the work and change no bit', async () => {
  for (const options of [
    { phases: phasesOf([48, 48, 8], speckled) },
    { phases: phasesOf([64, 96, 1], speckled), spareCells: [1, 1] },
  ]) {
    const [one, three] = [
      await pulled(options, { strain: 0.01 }),
      await pulled(options, { strain: 0.01 }, { threads: 3 }),
    ];
    expect(three.sim.stateHash()).toBe(one.sim.stateHash());
    expect(stressByPhase(three.sim)).toEqual(stressByPhase(one.sim));
  }
});

test('unloading returns along the same curve, to no force', async () => {
  const sim = await mounted(
    { phases: phasesOf([12, 12, 1], speckled) },
    { strain: (t) => 0.2 * Math.min(t, 2 - t), steps: 2 },
  );
  await sim.runUntil(2);
  const { force } = loadCurve(sim);
  expectNear(force[3], force[1], 1e-6);
  expect(Math.abs(force[4])).toBeLessThan(1e-9 * force[2]);
});

test('a step that is too large is halved', async () => {
  const specimen = { phases: phasesOf([24, 16, 1], speckled), materials: [gel(1, 25), gel(5, 25)], plane: 'strain' };
  const [whole, gentle] = [await pulled(specimen, { strain: 0.4 }), await pulled(specimen, { strain: 0.4, steps: 20 })];
  expect(specimenOf(whole.sim).counts.halvings).toBeGreaterThan(0);
  expectNear(whole.force, gentle.force, 1e-6);
});

test('a failed solve gives an error and no force', async () => {
  const column = await mounted({ phases: phasesOf([4, 80, 1]) }, { strain: -0.2 });
  await expect(column.runUntil(1)).rejects.toThrow(/No equilibrium was found .* buckles/);
  for (const read of [loadCurve, stressByPhase]) expect(() => read(column)).toThrow(SimulationError);
});

test("a user's system can load the nodes: simple shear", async () => {
  const sim = await simulation({ space: { dimensions: 2 }, dt: 0.5 });
  sim.use(
    solid({
      phases: phasesOf([8, 8, 1], () => 0, [1, 1, 1]),
      materials: [gel()],
      plane: 'strain',
      pointsPerCell: [2, 2],
    }),
  );
  const shear = rule({ name: 'shear', over: [GridNode] }, (node, _, { dt }) => {
    const isOuter = Math.max(Math.abs(node.x - node.ux - 4), Math.abs(node.y - node.uy - 4)) > 3;
    node.heldX = isOuter ? 1 : 0;
    node.heldY = node.heldX;
    node.moveX = isOuter ? 0.3 * dt * node.y : 0;
  });
  sim.addSystem(shear, { phase: 'force' });
  specimenOf(sim).follow([[4, 4]]);
  await sim.runUntil(1);
  expectNear(valuesOf(sim, MaterialPoint, 'vonMises')[0], 520.8 * Math.sqrt(3 * 0.3 ** 2 + 0.3 ** 4), 1e-6);
  expect(sim.systems.map(({ name }) => name).join()).toMatch(/solid-locate.*shear.*solid-equilibrium.*solid-update/);
});

describe('resetting the grid', () => {
  const bar = {
    size: [32, 32],
    voxelSize: [16.8, 16.8],
    vesselFraction: 0,
    model: 'plane-strain',
    ends: 'sliding',
    steps: 10,
  };

  test('softens a uniform bar and scatters its stress, once points cross cells', async () => {
    const [reset, kept] = [await tension({ ...bar, reset: true }), await tension(bar)];
    expectNear(kept.forceNanonewton, 69.420121, 1e-6);
    expectNear(reset.forcesNanonewton[1], kept.forcesNanonewton[1], 1e-6);
    expectNear(reset.forceNanonewton, references.reset[0].force, 0.05);
    expect(reset.axialScatter).toBeCloseTo(references.reset[0].scatter, 1);
  });

  test('can start or stop during a run', async () => {
    const [late, early] = [
      await tension({ ...bar, switchAfter: 8 }),
      await tension({ ...bar, reset: true, switchAfter: 2 }),
    ];
    expectNear(1.01 * late.forcesNanonewton[4], early.forcesNanonewton[4], 1e-6);
    // No point had crossed a cell at the last reset, so the cells hold the same points but are 1 % too short for them.
    expectNear(early.forceNanonewton, 1.01 * 69.420121, 1e-6);
    expect(late.forceNanonewton).toBeLessThan(0.97 * early.forceNanonewton);
    const top = specimenOf(early.run.sim).displacement(0, 1).at(-1);
    expectNear(top, 0.1 * 31.5 * 16.8, 1e-5);
  });

  test('is the same method until the first reset', async () => {
    const phases = phasesOf([8, 8, 4], speckled);
    const [fixed, free] = [await pulled({ phases }), await pulled({ phases, spareCells: [1, 2, 1] })];
    expectNear(free.force, fixed.force, 1e-6);
    const fields = ({ sim }) => [
      ...specimenOf(sim).vonMises(3),
      ...specimenOf(sim)
        .displacement(3, 2)
        .map((u) => 100 * u),
    ];
    expect(farthest(fields(free), fields(fixed))).toBeLessThan(1e-3);
  });

  test('needs room', async () => {
    const phases = phasesOf([8, 8, 1]);
    await expect(pulled({ phases, reset: true })).rejects.toThrow(/Give spareCells/);
    await expect(pulled({ phases, reset: true, spareCells: [1, 0] }, { strain: 0.3, steps: 4 })).rejects.toThrow(
      /left the grid along y/,
    );
  });
});
