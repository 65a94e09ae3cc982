import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { poissonRatio, type Results } from 'cytoforge';
import type { PhaseStress } from 'cytoforge/kits/specimen';
import { runScenario } from 'cytoforge/node';
import references from '../../tests/fixtures/mpm.json' with { type: 'json' };
import { absoluteCheck, type Check, type Experiment, relativeCheck, type Validation } from '../experiment.ts';

type Params = Record<string, unknown>;
type Case = Omit<(typeof references.block.cases)[number], 'waist'> & { waist?: number };
type Group = { specimen: Params; cases: readonly Case[]; curves: readonly { params: Params; forces: number[] }[] };

const LIVER = fileURLToPath(new URL('../../../shared/inputs/images/vessels-liver.tif', import.meta.url));
const INDEPENDENT = 'The reference is a separate finite element code that solves the same discrete problem.';
const QUANTITIES = {
  force: 'Force (nN)',
  energy: 'Energy (fJ)',
  matrixStress: 'Mean von Mises stress in the matrix (Pa)',
  vesselStress: 'Mean von Mises stress in the vessels (Pa)',
  peakStress: 'Greatest von Mises stress (Pa)',
  waist: 'Change of width at the waist (um)',
} as const;

async function tension(params: Params): Promise<Results> {
  const threads = params.size === references.fullSize.specimen.size ? undefined : 1;
  return (await runScenario('tension', { threads, params: { steps: 1, ...params }, onWarning() {} })).results;
}

function worst(checks: readonly Check[]): Check {
  const check = checks.reduce((a, b) => (b.error <= a.error ? a : b));
  return checks.length === 1 ? check : { ...check, quantity: `${check.quantity}, worst of ${checks.length}` };
}

/** Runs every case of a group. Gives the worst check of each quantity, and each case's force. */
async function compare({ specimen, cases, curves }: Group): Promise<{ checks: Check[]; forces: number[] }> {
  const found: Record<keyof typeof QUANTITIES, number>[] = [];
  for (const { params } of cases) {
    const { forceNanonewton, energyFemtojoule, phases, maxVonMises, waistChange } = await tension({
      ...specimen,
      ...params,
    });
    const [matrixStress, vesselStress] = (phases as PhaseStress[]).map(({ meanVonMises }) => Number(meanVonMises));
    const [force, energy, peakStress, waist] = [forceNanonewton, energyFemtojoule, maxVonMises, waistChange].map(
      Number,
    );
    found.push({ force, energy, matrixStress, vesselStress, peakStress, waist });
  }
  const keys = (Object.keys(QUANTITIES) as (keyof typeof QUANTITIES)[]).filter((key) => key in cases[0]);
  const checks = keys.map((key) => {
    const tolerance = key === 'force' || key === 'energy' ? 1e-5 : 1e-4;
    return worst(
      cases.map((each, index) => relativeCheck(QUANTITIES[key], found[index][key], Number(each[key]), tolerance)),
    );
  });
  const points: Check[] = [];
  for (const { params, forces } of curves) {
    const ours = (await tension({ ...specimen, ...params, steps: forces.length })).forcesNanonewton as number[];
    points.push(
      ...forces.map((force, step) => relativeCheck('Force along the load curves (nN)', ours[step + 1], force, 1e-5)),
    );
  }
  return { checks: points.length > 0 ? [...checks, worst(points)] : checks, forces: found.map(({ force }) => force) };
}

async function uniform(): Promise<Experiment> {
  const checks: Check[] = [];
  for (const { state, bulkRatio, stretch, nominal } of references.uniform) {
    for (const model of { uniaxial_stress: ['3d', 'plane-stress'], plane_strain: ['plane-strain'] }[state] ?? ['3d']) {
      const sides = state === 'confined' ? 'confined' : 'free';
      const shape = { size: [16, 16, 16], voxelSize: [1, 1, 1], vesselFraction: 0, ends: 'sliding' };
      const { forceNanonewton } = await tension({ ...shape, model, sides, bulkRatio, strain: stretch - 1 });
      checks.push(
        relativeCheck(
          'Nominal stress (Pa)',
          (1000 * Number(forceNanonewton)) / (model === '3d' ? 256 : 16),
          nominal,
          1e-6,
        ),
      );
    }
  }
  const square = { size: [128, 128], voxelSize: [4.2, 4.2], pointsPerCell: [2, 2], vesselFraction: 0 };
  const setUps: Check[] = [];
  for (const { model, ends, force } of references.setUps) {
    const { forceNanonewton } = await tension({ ...square, model, ends });
    setUps.push(
      absoluteCheck(`Force on the paper's square, ${model}, ${ends} (nN)`, Number(forceNanonewton), force, 0.005),
    );
  }
  return {
    title: 'Implicit MPM: uniform gel',
    about:
      'Closed forms for stretches of 0.9 to 1.5, in 3D, plane stress, plane strain and confined. Then the gel of Guilkey et al. 2006, 537.6 um square and 1 um thick, against a separate finite element code.',
    checks: [worst(checks), ...setUps],
    notReproduced:
      "The paper's 74.7 nN. None of the six set-ups gives it, and the paper states neither the thickness nor the plane state of its slice.",
  };
}

async function block(): Promise<Experiment> {
  const { cases, converged } = references.block;
  const { checks, forces } = await compare(references.block);
  const limits = converged.filter(({ ratio }) => ratio === 2).toSorted((a, b) => a.bulkRatio - b.bulkRatio);
  const excess = (width: number, { bulkRatio, limit }: (typeof limits)[number]): number => {
    const index = cases.findIndex(
      ({ params }) => params.ratio === 2 && params.bulkRatio === bulkRatio && params.pointsPerCell[0] === width,
    );
    return 100 * (forces[index] / limit - 1);
  };
  const curves = [8, 4, 2].map((width) => ({
    name: `cells ${width} voxels wide`,
    x: limits.map(({ bulkRatio }) => poissonRatio(bulkRatio)),
    y: limits.map((limit) => excess(width, limit)),
  }));
  return {
    title: 'Implicit MPM: a block with vessels, and locking',
    about: `64 x 64 x 16 voxels at 10 % strain, on three grids, with vessels 0.5 to 5 times as stiff as the gel and Poisson's ratios of 0.13 to 0.48. ${INDEPENDENT}`,
    checks,
    plots: [{ title: 'Locking', xLabel: "Poisson's ratio", yLabel: 'excess over the converged force (%)', curves }],
  };
}

async function slice(state: 'stress' | 'strain'): Promise<Experiment> {
  const group = state === 'stress' ? references.planeStress : references.planeStrain;
  const { checks, forces } = await compare(group);
  const table = [0.5, 1, 2, 5].map(
    (ratio) =>
      forces[
        group.cases.findIndex(
          ({ params }) => params.ratio === ratio && params.bulkRatio === 2 && params.pointsPerCell[0] === 4,
        )
      ],
  );
  const curve = (name: string, values: number[]) => ({
    name,
    x: [0.5, 1, 2, 5],
    y: values.map((force) => force / values[1]),
  });
  const curves = [
    curve('Cytoforge', table),
    { ...curve("the paper's Table 1", [65, 74.7, 85.2, 101.4]), style: 'points' as const },
  ];
  return {
    title: `Implicit MPM: a slice in plane ${state}`,
    about: `512 x 512 voxels on the paper's three grids, over the stiffnesses and Poisson's ratios of its Tables 1 and 2. ${INDEPENDENT}`,
    checks,
    plots: [
      {
        title: 'Stiffness of the vessels',
        xLabel: 'ratio of shear moduli',
        yLabel: 'force over that of uniform gel',
        curves,
      },
    ],
    notReproduced:
      "The paper's Tables 1 and 2, since its image is not available. Its gain of 14 % from vessels twice as stiff needs more vessel than the 10.4 % of this slice.",
  };
}

async function reset(): Promise<Experiment> {
  const checks: Check[] = [];
  for (const { cells, points, force, scatter } of references.reset) {
    const [width, grid] = [cells * points, `${cells} x ${cells} cells of ${points} x ${points} points`];
    const bar = {
      size: [width, width],
      voxelSize: [537.6 / width, 537.6 / width],
      pointsPerCell: [points, points],
      vesselFraction: 0,
    };
    const found = await tension({ ...bar, model: 'plane-strain', ends: 'sliding', reset: true, steps: 10 });
    checks.push(relativeCheck(`Force, ${grid} (nN)`, Number(found.forceNanonewton), force, 0.05));
    checks.push(absoluteCheck(`Scatter of the axial stress, ${grid}`, Number(found.axialScatter), scatter, 0.05));
  }
  return {
    title: 'Implicit MPM: the artefact of resetting the grid',
    about:
      'A uniform bar whose exact force is 69.42 nN, with no scatter. The reference is a separate code that also resets its grid. Agreement need only be rough, since the figures depend on how the moving end is held.',
    checks,
  };
}

export default (async function* () {
  yield await uniform();
  yield await block();
  yield await slice('stress');
  yield await slice('strain');
  yield await reset();
  if (existsSync(LIVER)) {
    const { checks } = await compare({ ...references.liver, specimen: { ...references.liver.specimen, image: LIVER } });
    const about = `A light-sheet stack of liver vessels (Lennart Kowitz, in MMV-Lab/vessel-express-napari), from file to force. ${INDEPENDENT}`;
    yield { title: 'Implicit MPM: a real stack', about, checks };
  }
  yield {
    title: "Implicit MPM: the paper's full size",
    about: `13,631,488 points and 1,347,921 unknowns, with generated vessels. ${INDEPENDENT}`,
    checks: (await compare(references.fullSize)).checks,
    notReproduced: "The paper's own specimen, whose image is not available.",
  };
} satisfies Validation);
