import {
  Cell,
  cells,
  component,
  conditionEvent,
  neighbourSum,
  param,
  reduction,
  rule,
  scenario,
  waiting,
} from 'cytoforge';
import { LAW, repulsion } from './openvt.ts';

const Monolayer = component('Monolayer', {
  preferredArea: { default: 1, division: 'halved', about: 'In areas of the first cell' },
  dividesAt: { about: 'The preferred area at which it divides' },
  freeSurface: { default: 1, about: 'f: the share of its outline that no other cell covers' },
  areaFraction: { default: 1, about: 'a: the share of its disc that it does not cede to others' },
});

/** In T. */
const CYCLE = 5;

// Both sums are taken from 1 by the rule that follows.
const overlaps = neighbourSum(
  { name: 'overlaps', over: [Cell, Monolayer], range: { field: 'radius', times: 1 } },
  ({ r }, _, a, b) => {
    const cos = Math.min(Math.max((r * r + a.radius ** 2 - b.radius ** 2) / (2 * r * a.radius), -1), 1);
    const sin = Math.sqrt(1 - cos * cos);
    return { freeSurface: sin / Math.PI, areaFraction: (Math.acos(cos) - cos * sin) / Math.PI };
  },
);

const census = reduction(
  { name: 'census', over: [Cell, Monolayer], combine: { x: 'sum', y: 'sum', squared: 'sum', f: 'sum', a: 'sum' } },
  ({ x, y, freeSurface, areaFraction }) => ({ x, y, squared: x * x + y * y, f: freeSurface, a: areaFraction }),
);

export default scenario({
  name: 'openvt-monolayer',
  title: "OpenVT's growing monolayer",
  about: 'One cell grows into a monolayer, in which cells that are too crowded or too enclosed stop growing.',
  description:
    'A cell adds its first area in each cycle of 5 T, while its area fraction is at least beta and its free surface at ' +
    'least gamma. It divides at an area drawn at its birth. Sweep beta or gamma, and read the cycles to 10,000 cells.',
  source: 'The growing monolayer of OpenVT, https://github.com/Chaste/OpenVT, which is a draft',
  presets: { 'Area inhibition': { beta: 0.9 }, 'Surface inhibition': { gamma: 0.2 }, Deterministic: { deviation: 0 } },
  advanced: ['period'],
  params: {
    duration: param.number({ default: 2000, min: 0, unit: 'time', about: 'The longest that it may run' }),
    maxCells: param.number({ default: 10_000, min: 1, max: 2e6, integer: true, about: 'The run stops at this many' }),
    beta: param.number({ default: 0, min: 0, max: 1, about: 'The least area fraction at which a cell grows' }),
    gamma: param.number({ default: 0, min: 0, max: 1, about: 'The least free surface at which a cell grows' }),
    deviation: param.number({ default: 0.4, min: 0, max: 1, about: 'Of the area at division, whose mean is 2' }),
    law: LAW,
    period: param.number({
      default: 0.02,
      above: 0,
      unit: 'time',
      about: 'Of growth, and of the handling of divisions',
    }),
  },
  units: { length: 'first radii', time: 'T' },
  space: { dimensions: 2 },
  view: { colour: 'areaFraction' },
  resultUnits: { cycles: 'cycles of 5 T' },

  setup(sim, { beta, gamma, period: every, ...p }) {
    sim.eventResolution = every;
    // At this separation the daughters just touch.
    sim.use(cells({ force: repulsion(p.law, 2), integrator: 'euler', separation: Math.SQRT1_2 }));
    const grow = rule({ name: 'grow', over: [Cell, Monolayer], params: { beta, gamma, CYCLE } }, (cell, q, { dt }) => {
      [cell.freeSurface, cell.areaFraction] = [Math.max(1 - cell.freeSurface, 0), Math.max(1 - cell.areaFraction, 0)];
      if (cell.areaFraction >= q.beta && cell.freeSurface >= q.gamma) cell.preferredArea += dt / q.CYCLE;
      cell.radius = Math.sqrt(cell.preferredArea);
    });
    const run = (): void => [overlaps, grow].forEach((kernel) => void sim.dispatch(kernel));
    sim.addSystem({ name: 'growth', every, catchUp: true, uses: [], run });
    sim.onAdd(Monolayer, ({ entity }) => {
      const dividesAt = waiting.normal(2, p.deviation)(sim.random('division area', entity), entity);
      sim.set(entity, { dividesAt, radius: Math.sqrt(sim.get(entity, 'preferredArea')) });
    });
    sim.use(
      conditionEvent(
        { kind: 'division', over: [Monolayer], every },
        (cell) => cell.preferredArea >= cell.dividesAt - 1e-5,
      ),
    );
    sim.spawn([Cell, Monolayer]);
    sim.stopWhen(() => sim.count(Cell) >= p.maxCells, `reached maxCells (${p.maxCells})`);
    const mean = async (part: 'x' | 'y' | 'squared' | 'f' | 'a'): Promise<number> =>
      (await sim.reduce(census))[part] / sim.count(Cell);
    const spread = async (): Promise<number> => {
      const [centreX, centreY] = [await mean('x'), await mean('y')];
      return (await mean('squared')) - centreX ** 2 - centreY ** 2;
    };
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('gyrationRadius', async () => Math.sqrt(Math.max(await spread(), 0)), { unit: 'length' });
    sim.observe('meanFreeSurface', () => mean('f'));
    sim.observe('meanAreaFraction', () => mean('a'));
  },

  results: async (sim) => ({ ...(await sim.measure()), cycles: sim.time / CYCLE }),
});
