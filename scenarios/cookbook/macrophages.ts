import {
  Cell,
  cellDeath,
  cells,
  cellTypes,
  component,
  Dying,
  engulfing,
  Motility,
  motility,
  neighbourSum,
  Phagocyte,
  param,
  rateEvent,
  rule,
  scenario,
  VITALITIES,
} from 'cytoforge';

const Seeker = component('Seeker', { corpse: { type: 'reference' } }, { requires: [Motility] });

const seek = neighbourSum(
  { name: 'seek', over: [Seeker], among: [Dying], range: 15, combine: { corpse: 'argmin' } },
  ({ r }) => ({ corpse: r }),
);
const aim = rule({ name: 'aim', over: [Seeker], targets: [Dying] }, (cell, _, step) => {
  const { dx, dy } = step.offset(cell, step.target(cell.corpse) ?? cell);
  [cell.cueX, cell.cueY] = [dx, dy];
});

export default scenario({
  name: 'macrophages',
  title: 'Macrophages clear the dead',
  about:
    'Cells die at random, and macrophages crawl to the nearest corpse and eat it. Each corpse is exactly one meal.',
  description:
    'The large cells are the macrophages. Watch the count of meals, which ends at the number of cells that died.',
  source: 'An illustration, with parameters that were fitted to no experiment.',
  presets: { 'Control: no sense of the dead': { bias: 0 }, 'Slow eaters': { engulfTime: 4 } },
  params: {
    duration: param.number({ default: 72, min: 0, unit: 'h', about: 'How long to run' }),
    prey: param.number({ default: 300, min: 0, max: 1000, integer: true, about: 'How many cells will die' }),
    bias: param.number({ default: 0.8, min: 0, max: 1, about: 'How strongly a macrophage heads for a corpse' }),
    engulfTime: param.number({ default: 0.5, min: 0, unit: 'h', about: 'How long a meal takes' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2, x: { walls: [0, 40] }, y: { walls: [0, 40] } },
  view: { colour: 'vitality', labels: { vitality: VITALITIES } },

  setup(sim, { prey, bias, engulfTime }) {
    const crawling = { motileSpeed: 3, persistence: 0.2, motileBias: bias };
    const types = cellTypes({
      tissue: {},
      macrophage: { components: [Phagocyte, Seeker], radius: 0.8, engulfRate: 10, engulfTime, ...crawling },
    });
    sim.use(cells({ types }));
    sim.use(cellDeath({ lysisTime: Infinity }));
    sim.use(rateEvent({ kind: 'necrosis', over: [types.tag.tissue] }, () => 0.2));
    sim.use(motility());
    sim.use(engulfing({ targets: [Dying] }));
    sim.addSystem(seek);
    sim.addSystem(aim);
    const random = sim.random('places');
    for (let k = 0; k < prey + 10; k++)
      types.spawn(sim, k < prey ? 'tissue' : 'macrophage', { x: random.uniform(1, 39), y: random.uniform(1, 39) });
    sim.observe('corpses', () => sim.count(Cell, Dying));
    sim.observe('meals', () => sim.query(Phagocyte).reduce((sum, cell) => sum + sim.get(cell, 'meals'), 0));
  },
});
