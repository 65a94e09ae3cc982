import {
  addLiquid,
  addWall,
  Liquid,
  liquid,
  liquidStatistics,
  param,
  type Simulation,
  scenario,
  shapes,
} from 'cytoforge';
import { MATTERS } from 'cytoforge/engine';
import { energySummary, trackEnergy } from 'cytoforge/kits/sibernetic';

/** The greatest value of one coordinate among the liquid within `reach` of the back wall. */
function furthest(sim: Simulation, axis: 'x' | 'y', reach = Infinity): number {
  const columns = sim.columns(Liquid);
  return Array.from(sim.query(Liquid)).reduce(
    (most, k) => (columns.x[k] < reach ? Math.max(most, columns[axis][k]) : most),
    0,
  );
}

export default scenario({
  name: 'dam-break',
  title: 'A column of water collapses',
  about: 'A column of water, twice as high as wide, collapses on a dry floor, as measured by Martin and Moyce.',
  description:
    'A standard test of a liquid with a free surface. The place of the front and the height of the column are the ' +
    'two quantities that the experiment measured.',
  source: 'Martin and Moyce 1952, Philosophical Transactions of the Royal Society A',
  presets: { Finer: { across: 40 }, Syrup: { viscosity: 2 } },
  isCheck: true,
  advanced: ['across'],
  params: {
    width: param.number({ default: 0.05715, above: 0, unit: 'm', about: 'Of the column' }),
    across: param.number({ default: 20, min: 4, max: 400, integer: true, about: 'Particles across the column' }),
    dimensions: param.number({
      default: 2,
      min: 2,
      max: 3,
      integer: true,
      about: 'In 3D the tank is as deep as the column is wide',
    }),
    viscosity: param.number({ default: 1e-3, min: 0, unit: 'Pa s', about: 'Of the liquid' }),
    gravity: param.number({ default: 9.81, above: 0, unit: 'm/s^2', about: 'Downward' }),
    duration: param.number({ default: 0.24, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  space: ({ dimensions }) => ({ dimensions: dimensions as 2 | 3 }),
  view: { colour: 'speed', labels: { matter: MATTERS } },

  setup(sim, { width, across, dimensions, viscosity, gravity }) {
    const spacing = width / across;
    const corner = (x: number, y: number, z: number): number[] =>
      [x * width, y * width, z * width].slice(0, dimensions);
    sim.use(liquid({ spacing, viscosity, gravity: [0, -gravity] }));
    addLiquid(sim, shapes.block({ min: corner(0, 0, 0), max: corner(1, 2, 1), spacing }));
    addWall(sim, shapes.tank({ min: corner(0, 0, 0), max: corner(7, 3, 1), spacing }));
    sim.use(trackEnergy(0.05 * Math.sqrt(width / gravity)));
    sim.observe('front', () => (furthest(sim, 'x') + spacing / 2) / width, { unit: 'widths' });
    sim.observe('height', () => (furthest(sim, 'y', 3 * spacing) + spacing / 2) / (2 * width), {
      unit: 'of the first',
    });
  },

  async results(sim) {
    const { start, highest, final } = energySummary(sim);
    const energy = { highestEnergy: start ? highest / start : 1, finalEnergy: start ? final / start : 1 };
    return { ...(await sim.measure()), ...energy, ...liquidStatistics(sim) };
  },
});
