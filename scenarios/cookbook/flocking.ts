import { Cell, cells, neighbourSum, Oriented, orientation, param, reduction, rule, scenario } from 'cytoforge';

const swim = rule({ name: 'swim', over: [Cell, Oriented] }, (cell) => {
  cell.fx += cell.axisX;
  cell.fy += cell.axisY;
});
const headings = reduction({ name: 'headings', over: [Oriented], combine: { x: 'sum', y: 'sum' } }, (cell) => ({
  x: cell.axisX,
  y: cell.axisY,
}));

export default scenario({
  name: 'flocking',
  title: 'Crawling cells form a flock',
  about: 'Each cell turns towards the headings of its neighbours, against noise, until all move one way.',
  description:
    'The order is the length of the mean heading. It is near 0 for random headings, and 1 for a perfect flock.',
  source: 'A form in continuous time of Vicsek et al. 1995, https://doi.org/10.1103/PhysRevLett.75.1226',
  presets: { 'Control: no alignment': { alignment: 0 }, 'Near the transition': { noise: 1.5 } },
  params: {
    duration: param.number({ default: 60, min: 0, unit: 'h', about: 'How long to run' }),
    side: param.number({ default: 30, min: 5, max: 1000, unit: 'cell diameters', about: 'Of the periodic box' }),
    alignment: param.number({ default: 1, min: 0, max: 2, unit: '1/h', about: 'How fast one neighbour turns a cell' }),
    noise: param.number({ default: 0.3, min: 0, unit: 'rad^2/h', about: 'The rotational diffusion' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: ({ side }) => ({ dimensions: 2, x: { periodic: [0, side] }, y: { periodic: [0, side] } }),
  view: { colour: 'axisX', arrows: 'axis' },

  setup(sim, { side, alignment, noise }) {
    sim.use(cells());
    sim.use(orientation());
    const align = neighbourSum(
      { name: 'align', over: [Oriented], range: 2, params: { alignment }, accumulate: true },
      (_, p, a, b) => ({ torqueZ: p.alignment * (a.axisX * b.axisY - a.axisY * b.axisX) }),
    );
    sim.addSystem(align, { phase: 'force' });
    sim.addSystem(swim, { phase: 'force' });
    const random = sim.random('places');
    for (let k = 0; k < 0.5 * side ** 2; k++)
      sim.spawn([Cell, Oriented], {
        x: random.uniform(0, side),
        y: random.uniform(0, side),
        rotationalDiffusion: noise,
      });
    sim.observe('order', async () => Math.hypot(...Object.values(await sim.reduce(headings))) / sim.count(Cell));
  },
});
