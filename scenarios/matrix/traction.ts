import { fillMatrix, matrix, matrixSummary, param, scenario } from 'cytoforge';
import {
  type LoadPatch,
  loadPatch,
  MATRIX_UNITS,
  matrixOptionsFrom,
  matrixSolidParams,
  matrixSolverParams,
} from 'cytoforge/kits/matrix';

export default scenario({
  name: 'traction',
  title: 'Adhesions pull on a gel',
  about: 'Three adhesions pull on a viscoelastic square, 2 m wide and clamped at its sides (Heck et al. 2017, 3.1).',
  description:
    "Three patches pull on a viscoelastic sheet, as a cell's adhesions do in traction microscopy. The sheet " +
    'creeps to its elastic shape. Colours give the stress, and arrows the displacement.',
  source: 'Heck et al. 2017, doi:10.1016/j.cma.2017.04.031',
  presets: {
    'Uneven particles': { layout: 'voronoi' },
    'One adhesion': { patches: [{ centre: [0, 0], radius: 0.2, force: [1, 0] }] },
  },
  params: {
    ...matrixSolidParams({ youngModulus: 2.5, poisson: 0.45, viscosity: 100, spacing: 0.025 }),
    patches: param.data<LoadPatch[]>({
      default: [
        { centre: [0, 0.5], radius: 0.2, force: [0, -1] },
        { centre: [-0.45, -0.25], radius: 0.2, force: [0.8, 0.6] },
        { centre: [0.5, -0.3], radius: 0.2, force: [-0.6, 0.8] },
      ],
      about: 'Discs under a body force: centre and radius in m, force in N/m^3',
    }),
    layout: param.choice(['square', 'hexagonal', 'voronoi'], { default: 'square', about: 'How particles are laid' }),
    duration: param.number({ default: 1000, min: 0, unit: 's', about: 'How long to run' }),
    ...matrixSolverParams,
  },
  space: { dimensions: 2 },
  units: MATRIX_UNITS,
  view: { colour: 'vonMises', maps: { vonMises: 'blues' }, arrows: 'u' },

  setup(sim, params) {
    // A row of particles must lie on each wall.
    const spacing = 1 / Math.max(Math.round(1 / params.spacing), 1);
    if (Math.abs(spacing / params.spacing - 1) > 1e-9) sim.warn(`The spacing is ${spacing} m, which divides 1 m.`);
    sim.use(matrix({ ...matrixOptionsFrom(params), spacing }));
    fillMatrix(sim, { x: [-1, 1], y: [-1, 1], layout: params.layout });
    for (const [k, patch] of params.patches.entries()) loadPatch(sim, patch, `patches[${k}]`);
    sim.observe('peakDisplacement', async () => (await matrixSummary(sim)).peakDisplacement, { unit: 'm' });
    sim.observe('iterationsPerSolve', async () => (await matrixSummary(sim)).iterationsPerSolve);
  },
});
