import {
  Cell,
  cellOde,
  component,
  conditionEvent,
  contactSignal,
  honeycomb,
  param,
  rateEvent,
  rule,
  scenario,
  touching,
} from 'cytoforge';
import { COMMON, PERIOD, profile, profilePlot, SHAPE, useCells } from './osborne.ts';

const DeltaNotch = component('DeltaNotch', {
  delta: { about: 'The ligand that it shows' },
  notch: { about: 'The activity of its receptor' },
  deltaAround: { about: 'The mean ligand of the cells that it touches' },
  hasLeft: { type: 'int', about: '1 once it has been outside the zone of division' },
});

export default scenario({
  ...COMMON,
  name: 'osborne-inhibition',
  title: 'Lateral inhibition in a flowing tissue',
  about: 'Delta-Notch signalling patterns a disc of cells that divide in its middle and are shed at its rim.',
  description:
    'A cell with much Delta represses it in the cells that it touches. Division keeps upsetting that pattern in the ' +
    'middle, and it settles as the cells flow outward. The results give the share of such cells at each radius.',
  presets: {
    Spheres: { shape: 'spheres' },
    'No division': { divisionRate: 0 },
    "The paper's length": { duration: 1000 },
  },
  params: {
    duration: param.number({ default: 60, min: 0, unit: 'h', about: 'How long to run' }),
    shape: SHAPE,
    radius: param.number({ default: 15, min: 2, max: 200, unit: 'length', about: 'Cells beyond it are removed' }),
    zone: param.number({ default: 5, min: 0, unit: 'length', about: 'Cells that have stayed within it divide' }),
    divisionRate: param.number({ default: 0.1, min: 0, unit: '1/h', about: 'Of those cells' }),
  },
  space: { dimensions: 2 },
  view: { colour: 'delta' },

  setup(sim, params) {
    const every = PERIOD;
    useCells(sim, params.shape, { range: 1 });
    sim.use(
      contactSignal({
        over: [Cell, DeltaNotch],
        from: 'delta',
        to: 'deltaAround',
        reach: params.shape === 'spheres' ? 1 : undefined,
        every,
      }),
    );
    sim.use(
      cellOde(
        { name: 'delta-notch', over: [DeltaNotch], variables: ['delta', 'notch'], every },
        ({ delta, notch, deltaAround }) => ({
          notch: deltaAround ** 2 / (0.01 + deltaAround ** 2) - notch,
          delta: 1 / (1 + 100 * notch ** 2) - delta,
        }),
      ),
    );
    const leave = rule({ name: 'leave-zone', over: [Cell, DeltaNotch], params }, (cell, { zone }) => {
      if (Math.hypot(cell.x, cell.y) > zone) cell.hasLeft = 1;
    });
    sim.addSystem(leave);
    sim.use(
      rateEvent({ kind: 'division', over: [DeltaNotch], params, every }, (cell, p) =>
        cell.hasLeft ? 0 : p.divisionRate,
      ),
    );
    sim.use(
      conditionEvent(
        { kind: 'shedding', over: [Cell], params, every },
        ({ x, y }, { radius }) => Math.hypot(x, y) > radius,
      ),
    );
    sim.on('shedding', ({ entity }) => sim.destroy(entity, 'shed'));

    const random = sim.random('levels');
    for (const point of honeycomb(Math.ceil(1.2 * params.radius), 0.98))
      if (Math.hypot(point.x, point.y) < params.radius - 0.5)
        sim.spawn([Cell, DeltaNotch], { ...point, delta: random.uniform(), notch: random.uniform() });
    const isHigh = (cell: number): boolean => sim.get(cell, 'delta') > 0.5;
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('highShare', () => sim.query(Cell).filter(isHigh).length / sim.count(Cell));
    sim.observe('highPairs', () => touching(sim, 1).filter(({ a, b }) => isHigh(a) && isHigh(b)).length);
  },

  async results(sim, { radius }) {
    const { x, y, delta } = sim.columns(Cell, DeltaNotch);
    const highShareByRadius = profile(
      sim,
      Math.ceil(radius),
      (cell) => Math.hypot(x[cell], y[cell]),
      (cell) => Number(delta[cell] > 0.5),
    );
    return { ...(await sim.measure()), highShareByRadius };
  },
  plots: ({ highShareByRadius }) => [profilePlot('Share of high-Delta cells', 'radius', highShareByRadius)],
});
