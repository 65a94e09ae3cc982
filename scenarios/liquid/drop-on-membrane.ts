import {
  addElastic,
  addLiquid,
  addWall,
  bonds,
  ElasticParticle,
  Liquid,
  liquid,
  liquidStatistics,
  membranes,
  param,
  scenario,
  shapes,
} from 'cytoforge';
import { MATTERS } from 'cytoforge/engine';

export default scenario({
  name: 'drop-on-membrane',
  title: 'A membrane catches a drop',
  about:
    'A drop falls on a coarse elastic net. With its membrane the net holds every particle; bare, it lets them through.',
  description:
    "The net's springs are two particles apart, so liquid can pass between them. The triangles of a membrane " +
    'close those gaps without adding any particles.',
  source: 'Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: { 'Bare net (control)': { membranes: false }, 'Stiff net': { stiffness: 6e-5 } },
  advanced: ['across'],
  params: {
    membranes: param.flag({ default: true, about: 'False leaves the net bare' }),
    radius: param.number({ default: 2e-5, above: 0, unit: 'm', about: 'Of the drop' }),
    across: param.number({ default: 10, min: 4, max: 80, integer: true, about: 'Particles across the drop' }),
    stiffness: param.number({ default: 1.5e-5, min: 0, unit: 'N/m', about: "Of each of the net's springs" }),
    viscosity: param.number({ default: 5e-5, min: 0, unit: 'Pa s', about: "By default Sibernetic's; water has 0.001" }),
    duration: param.number({ default: 0.012, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  view: { labels: { matter: MATTERS }, hide: ['WallParticle'], draw: { ElasticParticle: { as: 'nothing' } } },

  setup(sim, { membranes: impermeable, radius, across, stiffness, viscosity }) {
    const spacing = (2 * radius) / across;
    const half = Math.round(1.2 * across) * spacing;
    const floor = -2 * across * spacing;
    sim.use(liquid({ spacing, viscosity, gravity: [0, -9.8] }));
    sim.use(bonds());
    sim.use(membranes({ impermeable }));
    addLiquid(sim, shapes.ball({ centre: [0, 2.5 * radius, 0], radius, spacing }));
    // The rim lies within the walls, so that no liquid can go round it.
    const rim = half + spacing / 2;
    const net = shapes.sheet({ corner: [-rim, 0, -rim], u: [2 * rim, 0, 0], v: [0, 0, 2 * rim], spacing: 2 * spacing });
    const pinned = ([x, , z]: readonly number[]): boolean => Math.max(Math.abs(x), Math.abs(z)) > half;
    addElastic(sim, net, { stiffness, restRatio: 0.8, pinned });
    addWall(sim, shapes.tank({ min: [-half, floor, -half], max: [half, -floor, half], spacing, open: ['+y'] }));

    const lowest = (): number => Math.min(...Array.from(sim.query(ElasticParticle), (k) => sim.get(k, 'y')));
    sim.observe('sag', () => -lowest(), { unit: 'm' });
    sim.observe(
      'passed',
      () => {
        const level = lowest();
        return sim.query(Liquid).filter((k) => sim.get(k, 'y') < level).length;
      },
      { unit: 'particles' },
    );
  },

  results: async (sim) => ({ liquid: sim.count(Liquid), ...(await sim.measure()), ...liquidStatistics(sim) }),
});
