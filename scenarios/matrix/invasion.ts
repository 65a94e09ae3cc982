import {
  Cell,
  cells,
  fields,
  fillMatrix,
  laws,
  MatrixParticle,
  Migrating,
  matrix,
  matrixMigration,
  matrixSummary,
  param,
  portableMath,
  rule,
  scenario,
  substance,
  waiting,
} from 'cytoforge';

/** In µm. Stress is in Pa, which is pN/µm^2, and forces are per µm of thickness. */
const [RADIUS, SPACING, CAVITY] = [10, 5, 35];

export default scenario({
  name: 'invasion',
  title: 'Cells digest their way into a matrix',
  about: 'Dividing cells secrete a protease that degrades the matrix around them, and invade along the tracks.',
  description:
    'Four cells start in a cavity of an elastic matrix. They divide, push themselves along, and secrete a ' +
    'protease that turns the matrix around them to liquid. The lines are the paths that they took.',
  source: 'The matrix is that of Heck et al. 2017, doi:10.1016/j.cma.2017.04.031',
  presets: {
    'No protease (control)': { secretion: 0 },
    'Stiff matrix': { youngModulus: 400 },
    Wandering: { persistence: 2 },
  },
  params: {
    secretion: param.number({ default: 1, min: 0, about: 'Of protease, relative to the standard; 0 is the control' }),
    force: param.number({ default: 200, min: 0, unit: 'pN/µm', about: 'With which each cell pushes itself along' }),
    persistence: param.number({ default: 40, above: 0, unit: 'h', about: 'How long a cell keeps its heading' }),
    cycleTime: param.number({ default: 14, above: 0, unit: 'h', about: 'The mean time from birth to division' }),
    youngModulus: param.number({ default: 100, above: 0, unit: 'Pa', about: 'Of the matrix' }),
    width: param.number({ default: 260, min: 90, unit: 'µm', about: 'Of the square of matrix' }),
    duration: param.number({ default: 24, min: 0, unit: 'h', about: 'How long to run' }),
    tolerance: param.number({ default: 1e-4, min: 1e-14, max: 0.01, about: 'The residual at which a solve ends' }),
  },
  space: { dimensions: 2 },
  units: { length: 'µm', time: 'h', force: 'pN' },
  view: { colour: 'intact', ranges: { intact: [0, 1] }, maps: { intact: 'sand' }, raster: '', tracks: true },
  live: {
    secretion(sim, secretion) {
      for (const cell of sim.query(Cell)) sim.set(cell, { proteaseSecretion: 2000 * secretion });
    },
    force(sim, migrationForce) {
      for (const cell of sim.query(Cell)) sim.set(cell, { migrationForce });
    },
  },

  setup(sim, { secretion, force, persistence, cycleTime, youngModulus, width, tolerance }) {
    const box = { x: [-width / 2, width / 2], y: [-width / 2, width / 2] } as const;
    const protease = substance('protease', { diffusion: 150, decay: 10, every: 0.05 });
    const cycle = waiting.erlang(cycleTime, 8);
    sim.use(cells({ force: laws.cubic.with({ mu: 60 }), drag: 10, integrator: 'euler', cycle, separation: 0.15 }));
    // A little pressure keeps particles from clumping where the matrix is stretched.
    const material = { youngModulus, poisson: 0.2, viscosity: 0.8, backgroundPressure: 0.1 * youngModulus };
    sim.use(matrix({ ...material, spacing: SPACING, smoothing: 'wendland', tolerance }));
    sim.use(matrixMigration({ rotationalDiffusion: 1 / persistence }));
    const field = [-width / 2 - 4 * SPACING, width / 2 + 4 * SPACING] as const;
    sim.use(fields({ substances: [protease], spacing: SPACING, x: field, y: field }));
    sim.eventResolution = sim.dt;

    // A cell is also a rigid body of the matrix, so one solve gives the velocities of both.
    for (const angle of [0.25, 0.75, 1.25, 1.75].map((share) => share * Math.PI)) {
      const [x, y] = [2 * RADIUS * portableMath.cos(angle), 2 * RADIUS * portableMath.sin(angle)];
      const heading = { migrationForce: force, migrationAngle: angle };
      const state = { x, y, radius: RADIUS, proteaseSecretion: 2000 * secretion };
      sim.spawn([Cell, Migrating, protease.Exchange], { ...state, ...heading });
    }
    sim.require(MatrixParticle, protease.Sensor);
    for (const particle of fillMatrix(sim, { ...box, layout: 'voronoi' })) {
      if (Math.hypot(sim.get(particle, 'x'), sim.get(particle, 'y')) < CAVITY) sim.set(particle, { intact: 0 });
    }
    const degrade = rule({ name: 'degradation', over: [MatrixParticle, protease.Sensor] }, (particle, _, { dt }) => {
      particle.intact -= particle.held ? 0 : 20 * particle.protease * dt;
    });
    sim.addSystem(degrade, { phase: 'degradation' });

    const distances = () => Array.from(sim.query(Cell), (cell) => Math.hypot(sim.get(cell, 'x'), sim.get(cell, 'y')));
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('invaded', () => distances().filter((distance) => distance > CAVITY + RADIUS).length);
    sim.observe('depth', () => Math.max(Math.max(...distances()) + RADIUS - CAVITY, 0), { unit: 'µm' });
    sim.observe('degradedArea', async () => (await matrixSummary(sim)).degradedArea, { unit: 'µm^2' });
  },
});
