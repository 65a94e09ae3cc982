import { addLiquid, addWall, liquid, liquidStatistics, param, scenario, shapes } from 'cytoforge';
import { MATTERS } from 'cytoforge/engine';
import { energyPlot, energySummary, trackEnergy } from 'cytoforge/kits/sibernetic';

export default scenario({
  name: 'falling-cube',
  title: 'Energy of a falling liquid',
  about: 'A cube of liquid falls in a box and comes to rest. Its total energy must never rise above the start.',
  description:
    'A cube of liquid falls, splashes and settles. Viscosity can only take energy away, so a rise in the total ' +
    'would be an error of the method.',
  source: 'Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: { Water: { viscosity: 1e-3 }, 'Higher drop': { drop: 2 } },
  isCheck: true,
  params: {
    across: param.number({
      default: 10,
      min: 2,
      max: 100,
      integer: true,
      about: 'Particles along an edge of the cube',
    }),
    spacing: param.number({ default: 1e-5, above: 0, unit: 'm', about: 'Between particles' }),
    drop: param.number({
      default: 0.8,
      min: 0,
      max: 10,
      unit: 'edges',
      about: 'The height of its base above the floor',
    }),
    viscosity: param.number({ default: 5e-5, min: 0, unit: 'Pa s', about: "By default Sibernetic's; water has 0.001" }),
    gravity: param.number({ default: 9.8, above: 0, unit: 'm/s^2', about: 'Downward' }),
    integrator: param.choice(['leapfrog', 'semi-implicit-euler'], { default: 'leapfrog', about: 'How to step' }),
    duration: param.number({ default: 0.025, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  view: { colour: 'speed', labels: { matter: MATTERS }, hide: ['WallParticle'] },

  setup(sim, { across, spacing, drop, viscosity, gravity, integrator }) {
    const edge = across * spacing;
    const margin = Math.ceil(across / 2) * spacing;
    const top = Math.ceil((drop + 1.2) * across) * spacing;
    sim.use(liquid({ spacing, viscosity, gravity: [0, -gravity], integrator }));
    addLiquid(sim, shapes.block({ min: [0, drop * edge, 0], max: [edge, (drop + 1) * edge, edge], spacing }));
    addWall(
      sim,
      shapes.tank({ min: [-margin, 0, -margin], max: [edge + margin, top, edge + margin], spacing, open: ['+y'] }),
    );
    sim.use(trackEnergy(Math.sqrt(edge / gravity) / 25));
  },

  results: (sim) => ({ ...liquidStatistics(sim), energy: energySummary(sim) }),
  plots: ({ energy }) => [energyPlot(energy as ReturnType<typeof energySummary>)],
});
