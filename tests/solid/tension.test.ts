import { readFileSync } from 'node:fs';
import { startScenario } from 'cytoforge';
import { openImage } from 'cytoforge/io';
import { scenarios } from 'cytoforge/scenarios';
import { expect, onTestFinished, test } from 'vitest';
import { runBricks, smallBlock } from '../../bench/solid/bricks.ts';
import references from '../fixtures/mpm.json';
import { makeTiff } from '../images/make-tiff.ts';
import { sharedInput, testWithSharedInputs } from '../support/needs.ts';
import { expectNear, tension } from './specimens.ts';

function expectCase(found, { force, energy, matrixStress, vesselStress, peakStress, waist }) {
  expectNear(found.forceNanonewton, force, 1e-5, 'force');
  expectNear(found.energyFemtojoule, energy, 1e-5, 'energy');
  const ours = [found.matrixVonMises, found.vesselVonMises, found.maxVonMises, found.waistChange];
  for (const [index, value] of [matrixStress, vesselStress, peakStress, waist].entries())
    expectNear(ours[index], value, 1e-4);
}

test('a block with vessels matches an independent code, along its load curve', async () => {
  const { specimen, cases, curves } = references.block;
  const found = await tension({ ...specimen, bulkRatio: 25 });
  expectCase(
    found,
    cases.find(({ params }) => params.pointsPerCell[0] === 4 && params.ratio === 2 && params.bulkRatio === 25),
  );
  for (const [step, force] of curves[1].forces.entries()) expectNear(found.forcesNanonewton[step + 1], force, 1e-5);
});

test.each(['planeStress', 'planeStrain'])('a slice matches an independent code: %s', async (state) => {
  const { specimen, cases } = references[state];
  expectCase(await tension({ ...specimen, ...cases[0].params, steps: 1 }), cases[0]);
});

test('with Gauss points it matches CalculiX', async () => {
  const test = smallBlock();
  const [pulled, pushed] = [await runBricks(test), await runBricks({ ...test, strain: -test.strain })];
  expectNear((pulled.force - pushed.force) / 2000, references.calculix, 1e-6);
});

testWithSharedInputs('a real stack of liver vessels, from file to force', async () => {
  const { specimen, cases } = references.liver;
  const found = await tension(
    { ...specimen, image: sharedInput('images/vessels-liver.tif'), steps: 1 },
    { readFile: (name) => readFileSync(name) },
  );
  expectCase(found, cases[0]);
  expect([found.thresholds.voxels, found.vesselVoxels]).toEqual([91850, 86456]);
  expect(found.run.sim.warnings).toEqual([
    expect.stringMatching(/130 x 130 x 51 voxels do not divide .* 128 x 128 x 50/),
  ]);
});

/** 11 x 9 x 5 voxels: 10 below y = 5, and 200 from there on. */
const layers = Array.from({ length: 5 }, () => new Uint8Array(99).map((_, at) => (at < 55 ? 10 : 200)));
const calibrated = { description: 'ImageJ=1.54\nunit=um\nspacing=2\n', tags: { 282: [2, 1], 283: [1, 1] } };
const fromImage = (params, options = calibrated) =>
  tension(
    { image: 'a.tif', pointsPerCell: [2, 2, 2], steps: 1, ...params },
    { readFile: () => makeTiff(layers, 11, options) },
  );

test('the maps have the size of the crop and the calibration of the image', async () => {
  const found = await fromImage({ crop: { x: [2, 9], y: [1, 9], z: [1, 5] }, ends: 'sliding', ratio: 1 });
  expect([found.voxels, found.vesselVoxels]).toEqual([[6, 8, 4], 6 * 4 * 4]);
  expect(found.run.sim.warnings[0]).toMatch(/No thresholds were given/);
  const files = Object.fromEntries(
    found.run
      .outputs()
      .map(({ name, pieces }) => [name, Buffer.concat([...pieces].map((piece) => Buffer.from(piece)))]),
  );
  const [stress, displacement] = await Promise.all(
    ['stress.tif', 'displacement.tif'].map((name) => openImage({ name, bytes: files[name] })),
  );
  expect([stress.size, stress.voxelSize]).toEqual([
    [7, 8, 4],
    [0.5, 1, 2],
  ]);
  const cropped = [...layers[1]].filter((_, at) => at >= 11 && at % 11 >= 2 && at % 11 < 9);
  expect([...stress.planes({ channel: 1 })(0)]).toEqual(cropped);
  const inside = (value) =>
    cropped.map((_, at) => (at % 7 < 6 ? expect.closeTo(value(Math.floor(at / 7)), 3) : Number.NaN));
  expect([...stress.planes({ channel: 2 })(0)]).toEqual(inside(() => 126.92886));
  expect([...displacement.planes({ channel: 2 })(3)]).toEqual(inside((y) => 0.1 * (y + 0.5)));
  expect(files['specimen.vti'].toString('latin1', 0, 900)).toMatch(
    /WholeExtent="0 5 0 7 0 3".*Name="vonMises".*Name="displacement"/s,
  );
  expect(found.run.sim.rasters.map(({ name }) => name).sort()).toEqual([
    'displacement',
    'image',
    'phase',
    'ux',
    'uy',
    'uz',
    'vonMises',
  ]);
});

test('a label image takes a material for each label', async () => {
  const slice = { model: 'plane-strain', slice: 2, thickness: 3 };
  const labelled = await fromImage({
    ...slice,
    materials: { 10: { name: 'gel', shear: 100 }, other: { shear: 700, bulk: 1400 } },
  });
  const thresholded = await fromImage({ ...slice, low: 50, matrixModulus: 100, ratio: 7, thickness: 1 });
  expectNear(labelled.forceNanonewton, 3 * thresholded.forceNanonewton, 1e-6);
  expect(labelled.phases.map(({ name, voxels }) => [name, voxels])).toEqual([
    ['gel', 50],
    ['other', 30],
  ]);
});

test.each([
  [{}, {}, /a.tif does not give its voxel size along x, y, z.*Set voxelSize=\[x,y,z\]/],
  [{}, { ...calibrated, description: 'ImageJ=1.54\nunit=um\n' }, /Set voxelSize=\[0.5,1,z\]/],
  [{ pointsPerCell: [1, 2, 2] }, calibrated, /pointsPerCell along x must be a whole number, at least 2/],
  [{ pointsPerCell: [2, 2, 6] }, calibrated, /smaller than one cell/],
  [{ materials: { 10: { shear: 1 } } }, calibrated, /label 200, which has no material/],
  [{ materials: { other: { shear: 1 } }, low: 1 }, calibrated, /either materials/],
  [{ image: null, low: 1 }, calibrated, /low needs an image/],
  [{ image: null, size: [4096, 4096, 200] }, calibrated, /GiB of memory.*Crop it/],
])('refuses %j', async (params, options, message) => {
  await expect(fromImage(params, options)).rejects.toThrow(message);
});

test('the studies tabulate their runs', async () => {
  async function results(name, params) {
    const run = await startScenario(scenarios[name], { params: { size: [32, 32], steps: 2, ...params }, threads: 1 });
    onTestFinished(() => run.sim.dispose());
    const found = await run.results();
    expect(run.plots(found)[0].curves[0].x.length).toBeGreaterThan(1);
    return found;
  }
  const { grids } = await results('grid-resolution', { cellWidths: [4, 2] });
  expect(grids[0].forceNanonewton).toBeGreaterThan(grids[1].forceNanonewton);
  const { byRatio, byPoisson } = await results('stiffness-sensitivity', { ratios: [1, 2], bulkRatios: [2, 25] });
  expect(byRatio.map((row) => row.forceNanonewton)).toEqual([grids[0].gelForceNanonewton, grids[0].forceNanonewton]);
  expect(byPoisson[1].poisson).toBeCloseTo(0.48, 2);
  expect(byPoisson[1].forceNanonewton).toBeGreaterThan(byPoisson[0].forceNanonewton);
  const { runs } = await results('grid-reset', { cellWidths: [4] });
  expect(runs.map(({ reset }) => reset)).toEqual([true, false]);
  expect(runs[1].forceNanonewton).toBe(grids[0].forceNanonewton);
  expect(runs[0].axialScatter).toBeGreaterThan(runs[1].axialScatter);
});
