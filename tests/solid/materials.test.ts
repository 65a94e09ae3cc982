import { hyperelastic, materialResponse, neoHookean, specimenOf } from 'cytoforge';
import { stressByPhase } from 'cytoforge/kits/specimen';
import { expect, test } from 'vitest';
import { buildBody } from '../../systems/solid/body.ts';
import { FreePoints } from '../../systems/solid/free-points.ts';
import { LinearSolver } from '../../systems/solid/linear-solver.ts';
import { VoxelPoints } from '../../systems/solid/voxel-points.ts';
import references from '../fixtures/mpm.json';
import { farthest, simulation } from '../support/simulation.ts';
import { expectNear, gel, phasesOf, pulled, speckled } from './specimens.ts';

const fibrous = hyperelastic({
  name: 'fibrous',
  params: { shear: { above: 0 }, second: {}, fibre: { min: 0 } },
  energy: ({ I1, I2, J, Cxx, Cxy, Cyy }, { shear, second, fibre }) =>
    (shear / 2) * (I1 * J ** (-2 / 3) - 3) +
    second * (I2 * J ** (-4 / 3) - 3) +
    2 * shear * (J - 1) ** 2 +
    fibre * Math.expm1(((Cxx + Cyy) / 2 + Cxy - 1) ** 2),
});

test('neo-Hookean energy, stress and tangent match the reference', async () => {
  const { F, energy, stress, vonMises, dF, dP } = references.point;
  const found = materialResponse(await simulation(), gel(), F);
  const along = (slopes) => slopes.flat().reduce((sum, slope, entry) => sum + slope * dF.flat()[entry], 0);
  expect(
    farthest([found.energy, found.vonMises, ...found.stress.flat()], [energy, vonMises, ...stress.flat()]),
  ).toBeLessThan(1e-9);
  expect(farthest(found.tangent.flat().map(along), dP.flat())).toBeLessThan(1e-9);
});

test.each([
  ['3D', [10, 4, 6], {}],
  ['plane stress', [10, 6, 1], { plane: 'stress' }],
  ['plane strain', [10, 6, 1], { plane: 'strain' }],
  ['3D, after a reset', [6, 4, 4], { spareCells: [1, 1, 1] }],
  ['plane stress, after a reset', [10, 6, 1], { spareCells: [1, 1] }],
])('the force is the slope of the energy, and the stiffness that of the force: %s', async (_, size, options) => {
  const sim = await simulation({ space: { dimensions: size[2] === 1 ? 2 : 3 } });
  const materials = [gel(), fibrous({ shear: 900, second: 100, fibre: 300 })];
  const body = buildBody(sim, { phases: phasesOf(size, speckled), materials, pointsPerCell: [2, 2, 3], ...options });
  const { lattice } = body;
  const vector = (value = () => 0) => {
    const values = sim.workspace.allocate(Float64Array, lattice.length);
    lattice.forEachNode((_, index, _x, y) => {
      for (let axis = 0; axis < lattice.dimensions; axis++)
        values[index + axis * lattice.shape.width] = value(index + axis * lattice.shape.width, y);
    });
    return values;
  };
  const wavy = (phase) => vector((at, y) => 0.1 * y * Math.sin(phase * at * at));
  const points = new (options.spareCells ? FreePoints : VoxelPoints)(sim, body);
  points.reset?.(wavy(3));
  points.locate?.();
  const [u, direction, h] = [wavy(1), wavy(2), 1e-5];
  const [behind, here, ahead] = [-h, 0, h].map((step) => {
    const force = vector();
    return {
      force,
      energy: points.force(
        vector((at) => u[at] + step * direction[at]),
        force,
      ),
    };
  });
  expectNear(
    here.force.reduce((sum, force, at) => sum + force * direction[at], 0),
    (ahead.energy - behind.energy) / (2 * h),
    1e-6,
  );

  const linear = new LinearSolver(sim, lattice, [1, 1, 1], 'jacobi');
  const { matrix, work, x } = linear.stencil;
  work.set(u);
  points.stiffness(u, work, matrix);
  linear.prepare();
  x.set(direction);
  linear.stencil.multiply(work, x);
  const slope = ahead.force.map((force, at) => (force - behind.force[at]) / (2 * h));
  expect(farthest(work, slope) / Math.max(...slope)).toBeLessThan(1e-5);
});

test('300 layers of two laws, side by side in a rigid channel, share the load as their closed forms say', async () => {
  const quadratic = hyperelastic({
    name: 'quadratic',
    params: { modulus: {} },
    energy: ({ Cxx, Cyy }, { modulus }) => (modulus / 8) * (Cyy - 1) ** 2 + 1e3 * (Cxx - 1) ** 2,
  });
  const quartic = hyperelastic({
    name: 'quartic',
    params: { modulus: {} },
    energy: ({ Cxx, Cxy, Cyy }, { modulus }) =>
      modulus * (Cyy - 1) ** 4 + 1e3 * ((Cxx - 1) ** 2 + Cxy ** 2 + (Cyy - 1) ** 2),
  });
  const materials = Array.from({ length: 300 }, (_, label) =>
    (label % 2 ? quartic : quadratic)({ modulus: 100 + label }),
  );
  const phases = phasesOf([300, 4, 1], (x) => x, [1, 1, 1]);
  const { sim, force } = await pulled({ phases, materials, plane: 'strain' }, { ends: 'sliding', sides: 'confined' });
  const nominal = (label) =>
    2.2 * (label % 2 ? 4 * (100 + label) * 0.21 ** 3 + 2e3 * 0.21 : ((100 + label) / 4) * 0.21);
  expectNear(
    force,
    materials.reduce((sum, _, label) => sum + nominal(label), 0),
    1e-6,
  );
  expectNear(stressByPhase(sim).phases[299].meanAxial, nominal(299), 1e-6);
  expect(specimenOf(sim).names[299]).toBe('material 299');
});

test('a mistake in a law or its values is explained', async () => {
  expect(() => neoHookean({ shear: -1, bulk: 1 })).toThrow(/"shear" of neo-Hookean must be a finite number, above 0/);
  expect(() => neoHookean({ sheer: 1, bulk: 1 })).toThrow(/Did you mean "shear"/);
  const wrong = hyperelastic({ name: 'wrong', params: {}, energy: ({ I3 }) => I3 });
  const sim = await simulation();
  expect(() => materialResponse(sim, wrong({}), references.point.F)).toThrow(/wrong.*I3/);
});
