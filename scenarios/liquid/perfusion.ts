import {
  addLiquid,
  addWall,
  Cell,
  cells,
  component,
  couplingBalance,
  InputError,
  Liquid,
  laws,
  liquid,
  liquidStatistics,
  param,
  rule,
  scenario,
  shapes,
  suspension,
  Velocity,
} from 'cytoforge';
import { brief } from 'cytoforge/engine';

const Journey = component('Journey', { travelled: { unit: 'length', about: 'Along the channel' } });

export default scenario({
  name: 'perfusion',
  title: 'Cells are carried along a channel',
  about: 'Liquid flows along a channel and carries cells, faster in the middle. Cells and liquid push on each other.',
  description:
    'A pressure gradient drives liquid between two walls. Cells near the middle travel fastest, and blunt the ' +
    'parabolic profile of the flow around them.',
  source:
    'Plane Poiseuille flow, with the liquid of Palyanov, Khayrulin and Larson 2016, doi:10.1016/j.advengsoft.2016.03.002',
  presets: { 'No coupling (control)': { coupling: false }, Crowded: { cells: 24 } },
  advanced: ['across'],
  params: {
    height: param.number({
      default: 8e-5,
      above: 0,
      unit: 'm',
      about: 'Of the channel, which repeats after three heights',
    }),
    across: param.number({ default: 20, min: 10, max: 200, integer: true, about: 'Particles across the channel' }),
    cells: param.number({ default: 8, min: 1, max: 200, integer: true, about: 'How many' }),
    cellRadius: param.number({ default: 8e-6, above: 0, unit: 'm', about: 'At least the spacing of the particles' }),
    speed: param.number({
      default: 0.02,
      unit: 'm/s',
      about: 'That the middle of the channel would reach without cells',
    }),
    viscosity: param.number({ default: 1e-3, above: 0, unit: 'Pa s', about: 'Of the liquid' }),
    coupling: param.flag({ default: true, about: 'False lets the liquid pass the cells, as a control' }),
    duration: param.number({ default: 0.012, min: 0, unit: 's', about: 'How long to run' }),
  },
  units: { length: 'm', time: 's', mass: 'kg', force: 'N' },
  space: ({ height }) => ({ dimensions: 2, x: { periodic: [0, 3 * height] } }),
  view: { colour: 'speed', colourOnly: ['Liquid'], maps: { speed: 'blues' }, arrows: 'v' },

  setup(sim, { height, across, cells: count, cellRadius: radius, speed, viscosity, coupling }) {
    const spacing = height / across;
    if (radius < 0.999 * spacing || radius > height / 2 || count * Math.PI * radius ** 2 > 1.5 * height ** 2) {
      throw new InputError(
        `cellRadius must be from the spacing, ${brief(spacing)}, to half the height, and the cells fill at most half the channel.`,
      );
    }
    // A uniform acceleration stands for the pressure gradient.
    const drive = (8 * viscosity * speed) / (1000 * height ** 2);
    sim.use(liquid({ spacing, viscosity, gravity: [drive, 0] }));
    const channel = { min: [0, 0], max: [3 * height, height], spacing };
    addLiquid(sim, shapes.block(channel));
    addWall(sim, shapes.tank({ ...channel, open: ['-x', '+x'] }));

    // Two cells part at the rate at which viscosity crosses one, which is far faster than the flow shears them.
    const drag = 2 * Math.PI * viscosity * (radius / spacing) ** 2;
    const force = laws.linear.with({
      mu: (drag * viscosity) / (1000 * radius ** 2),
      rest: 2 * radius,
      range: 2 * radius,
    });
    sim.use(cells({ force, drag, integrator: 'euler' }));
    if (coupling) sim.use(suspension());
    const random = sim.random('places');
    for (let k = 0; k < count; k++) {
      sim.spawn([Cell, Velocity, Journey], {
        x: (3 * height * (k + 0.5)) / count,
        y: radius + (height - 2 * radius) * random.uniform(),
      });
    }
    sim.addSystem(
      rule({ name: 'journey', over: [Journey, Velocity] }, (cell, _, { dt }) => {
        cell.travelled += cell.vx * dt;
      }),
    );

    const mean = (entities: Int32Array, field: string): number =>
      Array.from(entities).reduce((sum, k) => sum + sim.get(k, field), 0) / entities.length;
    sim.observe('travelled', () => mean(sim.query(Cell), 'travelled'), { unit: 'm' });
    sim.observe('cellSpeed', () => mean(sim.query(Cell), 'vx'), { unit: 'm/s' });
    sim.observe('liquidSpeed', () => mean(sim.query(Liquid), 'vx'), { unit: 'm/s' });
    if (!coupling) return;
    sim.observe('couplingImbalance', async () => {
      const { net, gross } = await couplingBalance(sim);
      return gross > 0 ? net / gross : 0;
    });
  },

  results: async (sim) => ({ cells: sim.count(Cell), ...(await sim.measure()), ...liquidStatistics(sim) }),
});
