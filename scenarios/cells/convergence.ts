// The convergence study of Mathias et al. 2020, section 4.3.

import {
  Cell,
  cells,
  combinations,
  honeycomb,
  type IntegratorName,
  param,
  scenario,
  study,
  tablePlot,
} from 'cytoforge';
import { lawFrom, lawParams, lawUnits } from 'cytoforge/kits/colony';

/** Founders in cell diameters, whether each divides at the start, and the end in hours. */
const CASES = {
  pair: { founders: honeycomb(0), divide: true, hours: 1 },
  adhesion: { founders: [0, 1.15].map((x) => ({ x, y: 0 })), divide: false, hours: 3 },
  'monolayer-38': { founders: honeycomb(2), divide: true, hours: 4 },
  'monolayer-74': { founders: honeycomb(3), divide: true, hours: 4 },
};
const ORDERS = {
  euler: 'orderEuler',
  midpoint: 'orderMidpoint',
  heun: 'orderHeun',
  'adams-bashforth': 'orderAdamsBashforth',
};
const INTEGRATORS = Object.keys(ORDERS) as IntegratorName[];
const SAMPLES_PER_HOUR = 50;

const hourIn = ({ force }: { force: string }): number => (force === 'physicell' ? 60 : 1);
const norm = (values: number[]): number => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

/** The least-squares slope of log(error) against log(dt). */
function order(errors: readonly { dt: number; error: number }[]): number | null {
  if (errors.some(({ error }) => error === 0)) return null;
  const middle = errors.reduce((sum, { dt }) => sum + Math.log(dt), 0) / errors.length;
  const covariance = errors.reduce((sum, { dt, error }) => sum + (Math.log(dt) - middle) * Math.log(error), 0);
  return covariance / errors.reduce((sum, { dt }) => sum + (Math.log(dt) - middle) ** 2, 0);
}

const params = {
  case: param.choice(Object.keys(CASES) as (keyof typeof CASES)[], {
    default: 'monolayer-38',
    about: 'Which experiment of Mathias et al.',
  }),
  ...lawParams,
};

const trajectory = scenario({
  name: 'trajectory',
  params: { ...params, integrator: param.choice(INTEGRATORS, { default: 'midpoint' }), stepsPerHour: 500 },
  units: lawUnits,
  space: { dimensions: 2 },
  duration: (params) => CASES[params.case].hours * hourIn(params),

  async setup(sim, params) {
    const { founders, divide } = CASES[params.case];
    const force = lawFrom(params);
    const diameter = force.diameter ?? 1;
    sim.use(cells({ force, integrator: params.integrator, dt: hourIn(params) / params.stepsPerHour }));
    for (const { x, y } of founders) {
      const entity = sim.spawn([Cell], { x: x * diameter, y: y * diameter });
      if (divide) sim.schedule('division', 0, { entity });
    }
    const path = sim.state('path', { coordinates: [] as number[] });
    const sample = (): void => {
      for (const cell of sim.query(Cell)) path.coordinates.push(sim.get(cell, 'x'), sim.get(cell, 'y'));
    };
    // Once the founders have divided. Later samples are no events, since an event restarts Adams-Bashforth.
    await sim.run(0);
    sample();
    sim.addSystem({ name: 'sample', phase: 'observation', every: hourIn(params) / SAMPLES_PER_HOUR, run: sample });
  },

  results: (sim) => sim.state('path', { coordinates: [] }),
});

export default study({
  name: 'convergence',
  title: 'Order of the integrators',
  about: 'Measures the order of each fixed-step integrator against a run with a very small step.',
  description:
    'One short experiment is repeated with each integrator at four steps, and compared with a run at a far ' +
    'smaller step. The slope of error against step is the order.',
  source: 'Mathias, Coulier, Bouchnita and Hellander 2020, Bulletin of Mathematical Biology',
  presets: { 'Two daughters': { case: 'pair' }, 'Two adhering cells': { case: 'adhesion' } },
  isCheck: true,
  base: trajectory,
  params,
  plan: {
    cases: [
      { integrator: 'midpoint', stepsPerHour: 12_800 },
      ...combinations({ integrator: INTEGRATORS, stepsPerHour: [200, 400, 800, 1600] }),
    ],
    commonSeeds: true,
  },
  shown: { stepsPerHour: 500 },

  results({ runs: [finest, ...coarse] }, params) {
    const reference = finest.results.coordinates as number[];
    const errors = coarse.map(({ params: { integrator, stepsPerHour }, results }) => ({
      integrator,
      dt: hourIn(params) / Number(stepsPerHour),
      // Eq. 20, over the whole trajectory.
      error: norm((results.coordinates as number[]).map((value, k) => value - reference[k])) / norm(reference),
    }));
    const orderOf = (name: string) => order(errors.filter(({ integrator }) => integrator === name));
    return { ...Object.fromEntries(Object.entries(ORDERS).map(([name, key]) => [key, orderOf(name)])), errors };
  },

  plots: ({ errors }, params) => [
    tablePlot(errors, {
      ...{ x: 'dt', y: 'error', by: 'integrator', logX: true, logY: true },
      ...{ title: 'Error against step', xLabel: `step (${lawUnits(params).time})`, yLabel: 'relative error' },
    }),
  ],
});
