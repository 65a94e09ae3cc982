import { NodeForce, neoHookean, regions, solid, specimenOf } from 'cytoforge';
import { loadCurve, stressByPhase } from 'cytoforge/kits/specimen';
import { expect, test } from 'vitest';
import { expectNear, gel, mounted, phasesOf, pulled, speckled } from '../solid/specimens.ts';
import { simulation } from '../support/simulation.ts';

const SHEET = { phases: phasesOf([12, 16, 1]), plane: 'strain' };

test('forces on nodes stretch a bar as far as the displacement that needs those forces', async () => {
  const [options, origin] = [{ phases: phasesOf([2, 8, 1]), materials: [neoHookean({ shear: 3, bulk: 2 })] }, [5, -7]];
  const { force } = await pulled(options, { strain: 0.8, ends: 'one-clamped' });
  const sim = await simulation({ space: { dimensions: 2 }, dt: 1 });
  const held = regions.box({ min: [0, -8], max: [9, -6.9] });
  sim.use(solid({ ...options, pointsPerCell: [2, 2], origin, held }));
  const ends = Array.from(specimenOf(sim).nodes.slice(-2));
  for (const node of ends) sim.add(node, NodeForce, { nodeForceY: force / 2 });
  await sim.step();
  expectNear(sim.get(ends[0], 'y'), -7 + 12 * 1.8, 1e-6);
  for (const node of ends) sim.remove(node, NodeForce);
  await sim.step();
  expect(Math.abs(sim.get(ends[0], 'uy'))).toBeLessThan(1e-6);
});

test('a void carries no load, and a degraded point carries its share', async () => {
  const test = { strain: 0.2, ends: 'sliding' };
  const { force } = await pulled({ ...SHEET, phases: phasesOf([8, 16, 1]) }, test);
  const strip = await pulled(
    { ...SHEET, phases: phasesOf([12, 16, 1], (x) => Number(x >= 8)), materials: [gel(), null] },
    test,
  );
  expectNear(strip.force, force, 1e-4);
  expect(stressByPhase(strip.sim).phases[1].maxVonMises).toBe(0);
  const sim = await mounted(
    { ...SHEET, phases: phasesOf([8, 16, 1]), degradable: true },
    { ...test, strain: (t) => 0.2 * Math.min(t, 1) },
  );
  await sim.runUntil(1);
  specimenOf(sim).degrade((_, intact) => 0.3 * intact);
  await sim.runUntil(2);
  expectNear(loadCurve(sim).force[1], force, 1e-6);
  expectNear(loadCurve(sim).force[2], 0.3 * force, 1e-3);
  expect(() => specimenOf(sim).degrade(() => Number.NaN)).toThrow(/How intact voxel \[0, 0, 0\]/);
});

test('the cure for locking leaves a uniform strain alone, and frees a nearly incompressible sheet', async () => {
  const materials = [gel(1, 49.67), gel(5, 49.67)];
  const uniform = (antiLocking) => pulled({ ...SHEET, materials, antiLocking }, { strain: 0.3, ends: 'sliding' });
  const [plain, cured] = [await uniform(false), await uniform(true)];
  expectNear(cured.force, plain.force, 1e-6);
  expectNear(stressByPhase(cured.sim).phases[0].meanAxial, stressByPhase(plain.sim).phases[0].meanAxial, 1e-5);
  const clamped = async (side, antiLocking) =>
    (
      await pulled(
        {
          phases: phasesOf([side, side, 1], () => 0, [1 / side, 1 / side, 1]),
          plane: 'strain',
          materials,
          antiLocking,
        },
        { strain: 0.02 },
      )
    ).force;
  const fine = await clamped(96, true);
  expectNear(await clamped(20, true), fine, 0.03);
  expect((await clamped(20, false)) / fine).toBeGreaterThan(1.08);
});

test('cells of mixed materials are cured too', async () => {
  const twins = { ...SHEET, materials: [gel(1, 50), gel(1, 50)], antiLocking: true };
  const mixed = await pulled({ ...twins, phases: phasesOf([12, 16, 1], speckled) });
  expectNear(mixed.force, (await pulled(twins)).force, 1e-6);
});

test.each([
  [{ antiLocking: true, plane: 'stress' }, /Plane stress does not lock/],
  [{ degradable: true, spareCells: [1, 1] }, /never reset/],
  [{ cavity: regions.ball({ centre: [90, 0], radius: 2 }) }, /takes nothing/],
  [{ cavity: regions.ball({ centre: [0, 0], radius: 200 }) }, /All of the solid is void/],
  [{ held: regions.ball({ centre: [0, 0, 0], radius: 2 }) }, /must be 2D/],
  [{ held: regions.ball({ centre: [90, 0], radius: 2 }) }, /No node/],
])('refuses %j', (options, message) => expect(mounted({ ...SHEET, ...options }, {})).rejects.toThrow(message));
