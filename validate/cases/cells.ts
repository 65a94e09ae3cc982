import {
  Cell,
  type CellOptions,
  cells,
  createSimulation,
  type LawName,
  laws,
  type Results,
  startScenario,
} from 'cytoforge';
import type { Curve, Plot } from 'cytoforge/io';
import { calibrate, stepBounds } from 'cytoforge/kits/colony';
import { scenarios } from 'cytoforge/scenarios';
import cbmos from '../../tests/fixtures/cbmos.json' with { type: 'json' };
import physicell from '../../tests/fixtures/physicell.json' with { type: 'json' };
import { absoluteCheck, type Check, type Experiment, relativeCheck, type Validation } from '../experiment.ts';

type Points = readonly (readonly number[])[];

/** Tables 2 and 4 of Mathias et al. 2020. */
const TABLES = [
  { force: 'cubic', mu: 5.7, bound: 0.0609 },
  { force: 'piecewise-quadratic', mu: 9.1, bound: 0.0912 },
  { force: 'gls', mu: 1.95, bound: 0.1491 },
] as const;

/** The cells' positions at each of the times. */
async function follow(initial: Points, options: CellOptions, times: readonly number[]): Promise<Points[]> {
  const dimensions = initial[0].length as 2 | 3;
  const sim = await createSimulation({ seed: 1, space: { dimensions } });
  sim.use(cells({ integrator: 'midpoint', ...options }));
  const members = initial.map(([x, y, z = 0]) => sim.spawn([Cell], { x, y, z }));
  const frames: Points[] = [];
  for (const time of times) {
    await sim.runUntil(time);
    frames.push(members.map((cell) => ['x', 'y', 'z'].slice(0, dimensions).map((axis) => sim.get(cell, axis))));
  }
  sim.dispose();
  return frames;
}

function offBy(quantity: string, ours: Points, reference: Points, tolerance: number): Check {
  const expected = reference.flat();
  const error = Math.max(...ours.flat().map((value, k) => Math.abs(value - expected[k])));
  return { quantity, reference: `${reference.length} final positions`, ours: 'every coordinate', error, tolerance };
}

function overlay(title: string, unit: string, peer: string, ours: Points, reference: Points): Plot {
  const curve = (name: string, points: Points): Curve => ({
    name,
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    style: 'points',
  });
  return { title, xLabel: `x (${unit})`, yLabel: `y (${unit})`, curves: [curve(peer, reference), curve('ours', ours)] };
}

async function daughters(): Promise<Experiment> {
  const times = Array.from({ length: 51 }, (_, k) => k / 50);
  const [checks, curves]: [Check[], Curve[]] = [[], []];
  for (const { force, mu, bound } of TABLES) {
    const pair = [0, 0.3].map((x) => [x, 0]);
    const gaps = (await follow(pair, { force, dt: 0.001 }, times)).map(([[a], [b]]) => b - a);
    curves.push({ name: force, x: times, y: gaps });
    checks.push(
      absoluteCheck(`${force}: separation after 1 h`, gaps[50], 0.99, 5e-4),
      relativeCheck(
        `${force}: μ for a relaxation time of 1 h`,
        calibrate<{ mu: number }>(laws[force] as never, 1).params.mu,
        mu,
        0.01,
      ),
      absoluteCheck(`${force}: monotonicity bound (h)`, stepBounds(laws[force]).monotonicity, bound, 5e-5),
    );
  }
  return {
    title: 'Two daughters',
    about:
      'Daughters start 0.3 diameters apart. The references are Tables 2 and 4 of Mathias et al. 2020, ' +
      'whose stiffnesses are rounded.',
    checks,
    plots: [{ title: 'Daughters move apart', xLabel: 'time (h)', yLabel: 'separation (diameters)', curves }],
  };
}

async function convergence(params: Results): Promise<{ results: Record<string, number>; plots: readonly Plot[] }> {
  const run = await startScenario(scenarios.convergence, { seed: 1, params });
  await run.sim.runUntil(run.duration);
  const results = await run.results();
  run.sim.dispose();
  return { results: results as Record<string, number>, plots: run.plots(results) };
}

async function orders(): Promise<Experiment> {
  const [checks, plots]: [Check[], Plot[]] = [[], []];
  const studies: [string, Results][] = [
    ...TABLES.flatMap(({ force }) =>
      ['pair', 'adhesion'].map((name): [string, Results] => [`${force}, ${name}`, { force, case: name }]),
    ),
    ['cubic, monolayer', { force: 'cubic' }],
    ['piecewise-quadratic, monolayer', { force: 'piecewise-quadratic' }],
    ['gls, monolayer', { force: 'gls' }],
    ['gls with a jump of 1e-5, monolayer', { force: 'gls', forceParams: { edgeForce: 1e-5 } }],
  ];
  for (const [name, params] of studies) {
    const study = await convergence(params);
    const { orderEuler, orderMidpoint, orderAdamsBashforth } = study.results;
    const found = [
      absoluteCheck(`${name}: order of Euler`, orderEuler, 1, 0.1),
      absoluteCheck(`${name}: order of midpoint`, orderMidpoint, 2, 0.1),
      absoluteCheck(`${name}: order of Adams-Bashforth`, orderAdamsBashforth, 2, 0.1),
    ];
    checks.push(...found.map((check) => ({ ...check, isExplained: name === 'gls, monolayer' })));
    if (name === 'cubic, monolayer') plots.push({ ...study.plots[0], title: 'Cubic law' });
  }
  const rough = await convergence({ force: 'gls', forceParams: { alpha: 7.51 } });
  const ours = rough.results.orderMidpoint;
  checks.push({
    quantity: 'gls with α = 7.51: order of midpoint',
    reference: 'second order is lost: below 1.6',
    ours,
    error: Math.max(ours - 1.6, 0),
    tolerance: 0,
  });
  return {
    title: 'Order of convergence',
    about:
      'The `convergence` scenario, at steps from 1/200 to 1/1600 h, against Figures 13 and 14 of the paper. ' +
      'The monolayer has 38 cells. With α = 7.51 the generalised linear spring jumps far at its range.',
    notReproduced:
      "Second order on the monolayer with the paper's own generalised linear spring. That law jumps by 0.001 at its range, so each pair that " +
      'crosses it adds an error of first order, which shows at the finest steps. With the jump cut to 1e-5 the order is 2, as above.',
    checks,
    plots: [...plots, { ...rough.plots[0], title: 'Generalised linear spring, α = 7.51' }],
  };
}

async function peers(): Promise<Experiment> {
  const [checks, plots]: [Check[], Plot[]] = [[], []];
  for (const { name, duration, initial, final } of cbmos.cases) {
    for (const [force, reference] of Object.entries<Points>(final)) {
      const [ours] = await follow(initial, { force: force as LawName, dt: 0.001 }, [duration]);
      checks.push(offBy(`CBMOS, ${name}, ${force} (diameters)`, ours, reference, 1e-3));
      if (plots.length === 0) plots.push(overlay(`${name}, ${force} law`, 'diameters', 'CBMOS', ours, reference));
    }
  }
  const [ours] = await follow(physicell.initial, { force: 'physicell', dt: 0.01 }, [physicell.duration]);
  checks.push(offBy('PhysiCell, a block of cells (µm)', ours, physicell.final, 0.005));
  return {
    title: 'Trajectories of other simulators',
    about: `The same starting points, stepped by the midpoint rule. CBMOS: ${cbmos.source} PhysiCell: ${physicell.source}`,
    checks,
    plots,
  };
}

export default (async function* () {
  yield await daughters();
  yield await orders();
  yield await peers();
} satisfies Validation);
