// The convergence study of Mathias et al. 2020, section 4.3.

import {
  Cell,
  cells,
  createSimulation,
  type ForceLaw,
  honeycomb,
  type IntegratorName,
  lawFrom,
  lawParams,
  lawUnits,
  param,
  type Simulation,
  scenario,
} from 'cytoforge';

/** Founders in cell diameters, whether each divides at the start, and the end in hours. */
const CASES = {
  pair: { founders: honeycomb(0), divide: true, hours: 1 },
  adhesion: {
    founders: [
      { x: 0, y: 0 },
      { x: 1.15, y: 0 },
    ],
    divide: false,
    hours: 3,
  },
  'monolayer-38': { founders: honeycomb(2), divide: true, hours: 4 },
  'monolayer-74': { founders: honeycomb(3), divide: true, hours: 4 },
};
type CaseName = keyof typeof CASES;

const SCHEMES = {
  euler: 'orderEuler',
  midpoint: 'orderMidpoint',
  heun: 'orderHeun',
  'adams-bashforth': 'orderAdamsBashforth',
};
const SAMPLES_PER_HOUR = 50;
const STEPS_PER_HOUR = [200, 400, 800, 1600];
const REFERENCE_STEPS_PER_HOUR = 12_800;

const hourIn = ({ force }: { force: string }): number => (force === 'physicell' ? 60 : 1);

function populate(sim: Simulation, name: CaseName, force: ForceLaw, integrator: IntegratorName, dt: number): void {
  const diameter = force.diameter ?? 1;
  sim.use(cells({ force, integrator, dt }));
  for (const { x, y } of CASES[name].founders) {
    const entity = sim.spawn([Cell], { x: x * diameter, y: y * diameter });
    if (CASES[name].divide) sim.schedule('division', 0, { entity });
  }
}

/** The least-squares slope of log(error) against log(dt). */
function order(errors: readonly { dt: number; error: number }[]): number | null {
  if (errors.some(({ error }) => error === 0)) return null;
  const middle = errors.reduce((sum, { dt }) => sum + Math.log(dt), 0) / errors.length;
  const covariance = errors.reduce((sum, { dt, error }) => sum + (Math.log(dt) - middle) * Math.log(error), 0);
  return covariance / errors.reduce((sum, { dt }) => sum + (Math.log(dt) - middle) ** 2, 0);
}

export default scenario({
  name: 'convergence',
  about: 'Measures the order of each fixed-step integrator against a run with a very small step.',
  params: {
    case: param.choice(Object.keys(CASES) as CaseName[], {
      default: 'monolayer-38',
      about: "Which of the paper's experiments",
    }),
    ...lawParams,
  },
  units: lawUnits,
  space: { dimensions: 2 },
  duration: (params) => CASES[params.case].hours * hourIn(params),

  setup(sim, params) {
    populate(sim, params.case, lawFrom(params), 'midpoint', hourIn(params) / SAMPLES_PER_HOUR / 10);
  },

  async results({ seed, backend, precision }, params) {
    const hour = hourIn(params);
    async function trajectory(integrator: IntegratorName, dt: number): Promise<number[]> {
      const sim = await createSimulation({ seed, backend, precision, space: { dimensions: 2 } });
      populate(sim, params.case, lawFrom(params), integrator, dt);
      const coordinates: number[] = [];
      for (let sample = 0; sample <= CASES[params.case].hours * SAMPLES_PER_HOUR; sample++) {
        await sim.runUntil((sample * hour) / SAMPLES_PER_HOUR);
        for (const cell of sim.query(Cell)) coordinates.push(sim.get(cell, 'x'), sim.get(cell, 'y'));
      }
      sim.dispose();
      return coordinates;
    }

    const reference = await trajectory('midpoint', hour / REFERENCE_STEPS_PER_HOUR);
    const norm = (values: number[]): number => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
    const errors: { integrator: string; dt: number; error: number }[] = [];
    for (const integrator of Object.keys(SCHEMES) as IntegratorName[]) {
      for (const dt of STEPS_PER_HOUR.map((steps) => hour / steps)) {
        const coarse = await trajectory(integrator, dt);
        // Eq. 20, over the whole trajectory.
        errors.push({ integrator, dt, error: norm(coarse.map((value, k) => value - reference[k])) / norm(reference) });
      }
    }
    const orders = Object.entries(SCHEMES).map(([name, key]) => [
      key,
      order(errors.filter(({ integrator }) => integrator === name)),
    ]);
    return { ...Object.fromEntries(orders), errors };
  },
});
