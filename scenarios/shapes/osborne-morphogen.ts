import { Cell, cellOde, component, honeycomb, param, rateEvent, type Simulation, scenario, touching } from 'cytoforge';
import { COMMON, PERIOD, profile, profilePlot, SHAPE, useCells } from './osborne.ts';

const Morphogen = component('Morphogen', {
  morphogen: { about: 'Its concentration in the cell' },
  morphogenInflow: { unit: '1/time', about: 'By diffusion from its neighbours' },
  cellMass: { division: 'halved' },
  massRate: { unit: '1/time', about: 'Drawn at its birth' },
});

/** Spheres that are this much larger share, on a honeycomb, the sides of its hexagons. */
const HEXAGONAL_REACH = 2 / Math.sqrt(3);

/** Finite volumes: each contact passes diffusion x its length x the difference over the distance. The rim passes nothing. */
function diffuse(sim: Simulation, diffusion: number, isSheet: boolean): void {
  const { x, y, morphogen, morphogenInflow } = sim.columns(Cell, Morphogen);
  const areaOf = (cell: number): number => (isSheet ? sim.get(cell, 'cellArea') : Math.sqrt(3) / 2);
  for (const cell of sim.query(Cell)) morphogenInflow[cell] = 0;
  for (const { a, b, size } of touching(sim, HEXAGONAL_REACH)) {
    const flow =
      (diffusion * size * (morphogen[b] - morphogen[a])) / Math.sqrt((x[b] - x[a]) ** 2 + (y[b] - y[a]) ** 2);
    morphogenInflow[a] += flow / areaOf(a);
    morphogenInflow[b] -= flow / areaOf(b);
  }
}

function spreadAlong(sim: Simulation, axis: 'x' | 'y'): number {
  const values = Array.from(sim.query(Cell), (cell) => sim.get(cell, axis));
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
}

export default scenario({
  ...COMMON,
  name: 'osborne-morphogen',
  title: 'A morphogen drives growth',
  about: 'A stripe makes a morphogen that speeds growth, and the growing tissue carries it outward.',
  description:
    'The morphogen diffuses on the tissue alone, and hardly further than a cell, so it is spread mostly by the cells ' +
    'that hold it. The results give its level against the distance from the stripe, and the width of the tissue over its height.',
  presets: { Spheres: { shape: 'spheres' }, 'No response': { response: 0 }, "The paper's length": { duration: 100 } },
  params: {
    duration: param.number({ default: 50, min: 0, unit: 'h', about: 'How long to run' }),
    shape: SHAPE,
    radius: param.number({ default: 5, min: 1, max: 100, unit: 'length', about: 'Of the first disc' }),
    response: param.number({ default: 10, min: 0, about: 'How much a unit of morphogen speeds growth' }),
    divisionRate: param.number({ default: 0.1, min: 0, unit: '1/h', about: 'Of a cell of mass 1' }),
    diffusion: param.number({ default: 1e-4, min: 0, max: 0.05, unit: 'diameters²/h', about: 'Of the morphogen' }),
  },
  space: { dimensions: 2 },
  view: { colour: 'morphogen' },

  setup(sim, params) {
    const every = PERIOD;
    useCells(sim, params.shape);
    sim.addSystem({
      name: 'diffusion',
      every: 5 * every,
      catchUp: false,
      run: () => diffuse(sim, params.diffusion, params.shape === 'vertices'),
    });
    sim.use(
      cellOde(
        { name: 'morphogen', over: [Cell, Morphogen], variables: ['morphogen', 'cellMass'], params, every },
        (cell, { response }) => ({
          morphogen: cell.morphogenInflow - 0.01 * cell.morphogen + (Math.abs(cell.x) < 1 ? 0.01 : 0),
          cellMass: cell.massRate * (1 + response * cell.morphogen) * cell.cellMass * (1 - cell.cellMass),
        }),
      ),
    );
    sim.use(
      rateEvent({ kind: 'division', over: [Morphogen], params, every }, (cell, p) => p.divisionRate * cell.cellMass),
    );
    sim.onAdd(Morphogen, ({ entity }) =>
      sim.set(entity, { massRate: Math.max(sim.random('growth', entity).normal(0.05, 0.01), 0.01) }),
    );
    for (const point of honeycomb(Math.ceil(1.2 * params.radius)))
      if (Math.hypot(point.x, point.y) < params.radius + 1e-6)
        sim.spawn([Cell, Morphogen], { ...point, cellMass: sim.random('mass').uniform(0.5, 1) });
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('peak', () => sim.query(Cell).reduce((most, cell) => Math.max(most, sim.get(cell, 'morphogen')), 0));
    sim.observe('widthOverHeight', () => spreadAlong(sim, 'x') / spreadAlong(sim, 'y'));
  },

  async results(sim) {
    const { x, morphogen } = sim.columns(Cell, Morphogen);
    const bins = 1 + Math.floor(sim.query(Cell).reduce((most, cell) => Math.max(most, Math.abs(x[cell])), 0));
    return {
      ...(await sim.measure()),
      morphogenByDistance: profile(
        sim,
        bins,
        (cell) => Math.abs(x[cell]),
        (cell) => morphogen[cell],
      ),
    };
  },
  plots: ({ morphogenByDistance }) => [
    profilePlot('Morphogen', 'distance from the middle of the stripe', morphogenByDistance),
  ],
});
