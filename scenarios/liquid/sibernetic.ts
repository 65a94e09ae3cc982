import {
  addElastic,
  addLiquid,
  addWall,
  Bond,
  bonds,
  ElasticParticle,
  enclosedLiquid,
  InputError,
  Liquid,
  liquid,
  liquidStatistics,
  MembraneTriangle,
  membranes,
  param,
  portableMath,
  type Simulation,
  scenario,
  shapes,
  WallParticle,
} from 'cytoforge';
import { MATTERS } from 'cytoforge/engine';
import {
  loadSibernetic,
  readMuscleActivity,
  readSibernetic,
  siberneticConstants,
  siberneticWave,
} from 'cytoforge/kits/sibernetic';

/** A scene in the manner of Sibernetic's, for when no file is given: a bag of liquid falls in a box. */
function fallingBag(sim: Simulation, constants: ReturnType<typeof siberneticConstants>, impermeable: boolean): void {
  const spacing = portableMath.cbrt(constants.mass / 1000);
  sim.use(liquid({ spacing, viscosity: constants.viscosity, gravity: [0, -9.8] }));
  sim.use(bonds());
  sim.use(membranes({ impermeable }));
  sim.suggestStep(constants.timeStep);
  const bag = shapes.shell({ centre: [0, 12 * spacing, 0], radius: 4.5 * spacing, spacing: 1.4 * spacing });
  addElastic(sim, bag, { stiffness: constants.stiffness, restRatio: 0.8 });
  addLiquid(sim, shapes.fill(bag, { spacing }));
  addWall(
    sim,
    shapes.tank({
      min: [-9 * spacing, 0, -9 * spacing],
      max: [9, 18, 9].map((n) => n * spacing),
      spacing,
      open: ['+y'],
    }),
  );
}

export default scenario({
  name: 'sibernetic',
  title: "Sibernetic's scenes",
  about: 'Runs a configuration file of Sibernetic, with membranes that do not leak.',
  description:
    'Sibernetic is the simulator of the OpenWorm project. Drop one of its configuration files on the page to run ' +
    'it. Without a file, a bag of liquid falls in a box.',
  source: 'Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: { 'Leaking bag (control)': { membranes: false }, "The paper's constants": { constants: 'paper' } },
  advanced: ['changes', 'logStep'],
  params: {
    file: param.file({
      read: readSibernetic,
      about: 'The configuration, plain or gzipped; by default a bag of liquid falls in a box',
    }),
    duration: param.number({ default: 0.01, min: 0, unit: 's', about: 'How long to run' }),
    membranes: param.flag({ default: true, about: 'False lets liquid through the triangles' }),
    constants: param.choice(['2016', '2021', 'paper'], {
      default: '2016',
      about: "The version of Sibernetic's constants",
    }),
    changes: param.data({
      default: {} as Record<string, number>,
      about: 'Overrides in SI: mass, simulationScale, timeStep, viscosity, stiffness, softShare, maxForce, cohesion',
    }),
    activity: param.file({ read: (file) => file, about: "Muscle activity: Sibernetic's log, or c302's .dat file" }),
    logStep: param.number({ default: 10, min: 1, integer: true, about: "Sibernetic's steps for each row of its log" }),
    wave: param.flag({ default: false, about: "Drives the muscles with Sibernetic's swimming wave" }),
    gravity: param.number({ default: 9.8, unit: 'm/s^2', about: 'Along -y, for a file' }),
    integrator: param.choice(['leapfrog', 'semi-implicit-euler'], { default: 'leapfrog', about: 'How to step a file' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  view: { labels: { matter: MATTERS }, hide: ['WallParticle', 'ElasticParticle'] },

  setup(sim, { file, activity, logStep, wave, gravity, integrator, ...params }) {
    if (activity && wave) throw new InputError('Give either activity or wave, not both.');
    if (!file && (activity || wave)) throw new InputError('The default scene has no muscles. Give a file with some.');
    const constants = siberneticConstants(params.constants, file?.parameters, params.changes);
    const table = activity && readMuscleActivity(activity, { interval: logStep * constants.timeStep });
    const activation = table ?? (wave ? siberneticWave : undefined);
    if (file)
      loadSibernetic(sim, file, {
        constants,
        activation,
        integrator,
        gravity: [0, -gravity],
        membranes: params.membranes,
      });
    else fallingBag(sim, constants, params.membranes);
    sim.observe('enclosed', enclosedLiquid, { unit: 'particles' });
  },

  results: (sim) => ({
    liquid: sim.count(Liquid),
    elastic: sim.count(ElasticParticle),
    boundary: sim.count(WallParticle),
    springs: sim.count(Bond),
    triangles: sim.count(MembraneTriangle),
    enclosed: [enclosedLiquid(sim)].find(Number.isFinite) ?? null,
    ...liquidStatistics(sim),
  }),
});
