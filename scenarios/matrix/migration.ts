import {
  addBody,
  fillMatrix,
  InputError,
  Migrating,
  matrix,
  matrixDegradation,
  matrixMigration,
  matrixSummary,
  param,
  scenario,
} from 'cytoforge';
import {
  MATRIX_LAYOUTS,
  MATRIX_UNITS,
  matrixOptionsFrom,
  matrixSolidParams,
  matrixSolverParams,
} from 'cytoforge/kits/matrix';

const [MICROMETRE, MINUTE] = [1e-6, 60];

export default scenario({
  name: 'migration',
  title: 'A cell tunnels through a matrix',
  about: 'A rigid cell pushes through a matrix that it degrades, and leaves a trail (Heck et al. 2017, 3.4).',
  description:
    'A rigid cell pushes itself along and degrades the matrix that it touches, which leaves a tunnel of liquid ' +
    'behind it. The defaults are those of Heck et al., and take minutes.',
  source: 'Heck et al. 2017, doi:10.1016/j.cma.2017.04.031',
  presets: {
    'Small and quick': { width: 440e-6, height: 200e-6, force: 0.04, degradationRate: 40, duration: 40 },
    'No degradation (control)': { width: 440e-6, height: 200e-6, force: 0.04, degradationRate: 0, duration: 40 },
  },
  opening: 'Small and quick',
  params: {
    ...matrixSolidParams({ youngModulus: 2500, poisson: 0.45, viscosity: 100, spacing: 10e-6 }),
    degradationRate: param.number({ default: 10, min: 0, unit: '1/s', about: "At the cell's surface" }),
    force: param.number({
      default: 0.01,
      min: 0,
      unit: 'N/m',
      about: 'Per unit thickness; fitted to the speed in Heck et al.',
    }),
    radius: param.number({ default: 40e-6, above: 0, unit: 'm', about: 'Of the cell' }),
    biasRate: param.number({ default: 0.1, min: 0, unit: '1/s', about: 'How fast the heading returns to +x' }),
    rotationalDiffusion: param.number({ default: 5e-5, min: 0, unit: 'rad^2/s', about: 'The noise in the heading' }),
    width: param.number({ default: 800e-6, above: 0, unit: 'm', about: 'The cell starts 3 radii from the left wall' }),
    height: param.number({ default: 600e-6, above: 0, unit: 'm', about: 'Between the walls' }),
    layout: param.choice(MATRIX_LAYOUTS, { default: 'rings', about: 'How particles are laid' }),
    duration: param.number({ default: 600, min: 0, unit: 's', about: 'How long to run' }),
    timedFrom: param.number({ default: 0, min: 0, unit: 's', about: 'The speed is the mean from this time on' }),
    ...matrixSolverParams,
    tolerance: { ...matrixSolverParams.tolerance, default: 1e-5, about: 'The relative residual at which a solve ends' },
  },
  space: { dimensions: 2 },
  units: MATRIX_UNITS,
  view: { colour: 'intact', ranges: { intact: [0, 1] }, maps: { intact: 'sand' }, tracks: true },
  live: { force: (sim, migrationForce) => sim.set(sim.query(Migrating)[0], { migrationForce }) },

  setup(sim, params) {
    const { radius, width, height, biasRate, rotationalDiffusion, timedFrom } = params;
    if (timedFrom > params.duration) throw new InputError(`timedFrom (${timedFrom}) is past the duration. Lower it.`);
    if (width < 5 * radius || height < 4 * radius) throw new InputError('Make width at least 5 radii, and height 4.');
    sim.use(matrix({ ...matrixOptionsFrom(params), smoothing: 'wendland' }));
    sim.use(matrixMigration({ biasRate, rotationalDiffusion }));
    sim.use(matrixDegradation({ rate: params.degradationRate }));

    const start = 3 * radius - width / 2;
    const cell = addBody(sim, { radius, centre: [start, 0] });
    sim.add(cell, Migrating, { migrationForce: params.force });
    const box = { x: [-width / 2, width / 2], y: [-height / 2, height / 2] };
    // The cell sticks to the matrix, so it can only start from a cavity that is degraded already.
    for (const particle of fillMatrix(sim, { ...box, layout: params.layout })) {
      const distance = Math.hypot(sim.get(particle, 'x') - start, sim.get(particle, 'y'));
      if (distance < 2.0001 * radius) sim.set(particle, { intact: 0 });
    }

    const timed = sim.state('timed from', { travel: 0 });
    const travel = () => sim.get(cell, 'ux') / MICROMETRE;
    sim.on('start timing', () => Object.assign(timed, { travel: travel() }));
    sim.schedule('start timing', timedFrom);
    const speed = () => (sim.time > timedFrom ? (MINUTE * (travel() - timed.travel)) / (sim.time - timedFrom) : 0);
    sim.observe('travel', travel, { unit: 'µm' });
    sim.observe('speed', speed, { unit: 'µm/min' });
    sim.observe('clearance', () => sim.get(cell, 'clearance') / MICROMETRE, { unit: 'µm' });
    sim.observe('iterationsPerSolve', async () => (await matrixSummary(sim)).iterationsPerSolve);
  },
});
