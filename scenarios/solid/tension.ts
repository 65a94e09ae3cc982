// The tensile test of a vascularised gel, from Guilkey et al. 2006.

import { param, type Simulation, scenario, specimenOf } from 'cytoforge';
import { checkNumber } from 'cytoforge/engine';
import {
  addSpecimen,
  loadCurve,
  SPECIMEN_ENDS,
  SPECIMEN_SIDES,
  segmentationOf,
  specimenDimensions,
  specimenParams,
  stressByPhase,
  stressMaps,
  tensileTest,
  waistChange,
} from 'cytoforge/kits/specimen';

/** With um and Pa, force comes out in pN and energy in aJ. */
const forces = (sim: Simulation): number[] => loadCurve(sim).force.map((force) => force / 1000);

export default scenario({
  name: 'tension',
  title: 'A gel with vessels is stretched',
  about: 'Stretches or compresses a specimen from a microscope stack, and maps the stress in it.',
  description:
    'Each voxel of a microscope stack becomes a material point of gel or of stiffer vessel. The specimen is ' +
    'gripped at its top and bottom and pulled, and is drawn deformed, with the vessels outlined. Drop a TIFF ' +
    'stack on the page to test your own.',
  source: 'Guilkey, Hoying and Weiss 2006, Journal of Biomechanics',
  presets: { Compression: { strain: -0.1 }, 'No stiff vessels (control)': { ratio: 1 } },
  advanced: ['steps', 'reset', 'switchAfter', 'antiLocking', 'preconditioner', 'pointsPerCell'],
  resultUnits: {
    matrixVonMises: 'Pa',
    vesselVonMises: 'Pa',
    maxVonMises: 'Pa',
    meanVonMises: 'Pa',
    energyFemtojoule: 'fJ',
  },
  params: {
    ...specimenParams,
    strain: param.number({ default: 0.1, above: -1, about: 'Nominal strain along y; negative for compression' }),
    steps: param.number({
      default: null,
      integer: true,
      min: 1,
      about: 'Load steps, each a point of the force-strain curve; by default 5, or 2 above 4 million voxels',
    }),
    ends: param.choice(SPECIMEN_ENDS, { default: 'clamped', about: 'A sliding end is held along y alone' }),
    sides: param.choice(SPECIMEN_SIDES, { default: 'free', about: 'Confined sides slide along rigid walls' }),
    reset: param.flag({ default: false, about: 'Reset the grid before each load step, as standard MPM does' }),
    switchAfter: param.number({
      default: null,
      integer: true,
      min: 1,
      about: 'Change to the other grid mode after this many steps',
    }),
    antiLocking: param.flag({ default: false, about: 'Cures the locking of nearly incompressible materials' }),
    preconditioner: param.choice(['multigrid', 'jacobi'], { default: 'multigrid', about: 'For conjugate gradients' }),
    tolerance: param.number({
      default: 1e-7,
      above: 0,
      max: 1e-3,
      about: "Unbalanced force over reaction at which Newton's method stops",
    }),
  },
  units: { length: 'um', force: 'pN', time: 'load' },
  space: (params) => ({ dimensions: specimenDimensions(params) }),
  view: ({ image, materials }) => ({
    raster: 'vonMises',
    mode: 'slice',
    hide: ['GridNode'],
    maps: { vonMises: 'viridis', ...(image && { image: 'grey' }) },
    deform: 'u',
    grips: true,
    contours: Object.keys(materials).length === 0 ? { phase: 0.5 } : undefined,
  }),
  duration: () => 1,
  // The solver runs on the CPU, however many nodes there are.
  size: () => 0,

  setup(sim, params) {
    const { strain, ends, sides, reset, switchAfter, preconditioner, tolerance, antiLocking } = params;
    const roomFor = reset || switchAfter ? strain : undefined;
    addSpecimen(sim, params, { reset, preconditioner, tolerance, antiLocking, roomFor });
    const steps = params.steps ?? (specimenOf(sim).body.labels.length > 4e6 ? 2 : 5);
    if (switchAfter) checkNumber('Parameter switchAfter', switchAfter, { max: steps - 1 });
    sim.use(tensileTest({ strain, steps, ends, sides }));
    sim.on('switch-grid', () => sim.set(specimenOf(sim).entity, { resetsGrid: reset ? 0 : 1 }));
    if (switchAfter) sim.schedule('switch-grid', switchAfter / steps);
    sim.observe('strain', () => loadCurve(sim).strain.at(-1) ?? 0);
    sim.observe('forceNanonewton', () => forces(sim).at(-1) ?? 0, { unit: 'nN' });
  },

  results(sim) {
    const { entity, body, counts } = specimenOf(sim);
    const stress = stressByPhase(sim);
    const [matrix, vessel] = ['matrix', 'vessel'].map((wanted) => stress.phases.find(({ name }) => name === wanted));
    return {
      forceNanonewton: forces(sim).at(-1) ?? 0,
      vesselVoxels: vessel?.voxels ?? null,
      matrixVonMises: matrix?.meanVonMises ?? null,
      vesselVonMises: vessel?.meanVonMises ?? null,
      energyFemtojoule: sim.get(entity, 'strainEnergy') / 1000,
      waistChange: waistChange(sim),
      ...stress,
      strains: loadCurve(sim).strain,
      forcesNanonewton: forces(sim),
      voxels: [...body.voxels],
      voxelSize: [...body.voxelSize],
      thresholds: segmentationOf(sim),
      solver: { ...counts },
    };
  },

  plots: ({ strains, forcesNanonewton }) => [
    {
      title: 'Force against strain',
      xLabel: 'nominal strain',
      yLabel: 'force (nN)',
      curves: [{ name: 'force', x: strains as number[], y: forcesNanonewton as number[] }],
    },
  ],
  outputs: stressMaps,
});
