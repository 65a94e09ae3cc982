import { Cell, Drag, laws, overdamped, pairForce, rule, SimulationError } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import cbmos from '../fixtures/cbmos.json';
import { coordinates, population, separation } from '../support/cells.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { F64_TARGETS, GPU, TARGETS, testOn, testOnGpu } from '../support/targets.ts';

const ORDERS = { euler: 1, midpoint: 2, heun: 2, 'adams-bashforth': 2, 'backward-euler': 1 };
const SPRING = laws.linear.with({ mu: 1 });
const exactGap = (time) => 1 - 0.7 * Math.exp(-2 * time);

/** The least-squares slope of log(error) against log(dt), as dt is halved. */
async function orderOf(errorAt, dt, runs = 3) {
  const middle = (runs - 1) / 2;
  let [covariance, variance] = [0, 0];
  for (let k = 0; k < runs; k++) {
    covariance -= (k - middle) * Math.log2(await errorAt(dt / 2 ** k));
    variance += (k - middle) ** 2;
  }
  return covariance / variance;
}

describe.each(F64_TARGETS)('on $backend', (target) => {
  test.each(Object.entries(ORDERS))('%s has order %i against the exact spring', async (integrator, order) => {
    async function errorAt(dt) {
      const sim = await population([[0], [0.3]], { force: SPRING, integrator, dt, tolerance: 1e-8 }, target);
      await sim.run(1);
      return Math.abs(separation(sim) - exactGap(1));
    }
    expect(Math.abs((await orderOf(errorAt, 0.02)) - order)).toBeLessThan(0.05);
  });

  /** Eq. 20: the error over the whole trajectory of a monolayer. */
  function monolayerOrder(force, integrator) {
    async function trajectory(scheme, dt) {
      const sim = await population(cbmos.cases[0].initial, { force, integrator: scheme, dt }, target);
      const samples = [];
      for (let k = 1; k <= 10; k++) samples.push(...(await sim.runUntil(k / 25).then(() => coordinates(sim))));
      return samples;
    }
    const reference = trajectory('midpoint', 1 / 12_800);
    const errorAt = async (dt) => {
      const [coarse, fine] = [await trajectory(integrator, dt), await reference];
      return Math.hypot(...coarse.map((value, k) => value - fine[k]));
    };
    return orderOf(errorAt, 1 / 200, 4);
  }

  test.each(['euler', 'midpoint', 'adams-bashforth'])(
    '%s has the order of Fig. 13 on a monolayer',
    async (integrator) => {
      expect(Math.abs((await monolayerOrder('cubic', integrator)) - ORDERS[integrator])).toBeLessThan(0.1);
    },
  );

  test('a spring with a jump at its range loses second order, as in Fig. 14', async () => {
    expect(await monolayerOrder(laws.gls.with({ alpha: 7.51 }), 'midpoint')).toBeLessThan(1.6);
  });
});

test('Adams-Bashforth keeps second order through divisions that fall between steps', async () => {
  async function final(integrator, dt) {
    const sim = await population([[0], [0.9, 0.2]], { integrator, dt });
    for (const [k, time] of [0.1237, 0.3141].entries()) sim.schedule('division', time, { entity: sim.find(k) });
    sim.on('nothing', () => {});
    sim.schedule('nothing', 0.40001);
    await sim.run(0.6);
    return coordinates(sim);
  }
  const reference = await final('midpoint', 2e-5);
  const order = await orderOf(async (dt) => farthest(await final('adams-bashforth', dt), reference), 0.002, 4);
  expect(Math.abs(order - 2)).toBeLessThan(0.1);
});

test.each(['midpoint', 'heun', 'adaptive'])('%s evaluates a force at the time of each stage', async (integrator) => {
  const sim = await simulation({ dt: 0.25 });
  sim.use(overdamped({ integrator }));
  const push = rule({ name: 'push', over: [Drag] }, (entity, _, { time }) => {
    entity.fx += time;
  });
  sim.addSystem(push, { phase: 'force' });
  sim.spawn([Drag], { drag: 2 });
  await sim.run(2);
  expect(valuesOf(sim, Drag, 'x')[0]).toBeCloseTo(1, 12);
});

test('the adaptive error follows the tolerance, and steps lengthen at rest', async () => {
  for (const tolerance of [1e-3, 1e-6, 1e-9]) {
    const sim = await population([[0], [0.3]], { force: SPRING, integrator: 'adaptive', tolerance, dt: 1 });
    await sim.run(1);
    expect(Math.abs(separation(sim) - exactGap(1))).toBeLessThan(2 * tolerance);
    const early = sim.steps;
    await sim.runUntil(15);
    const late = sim.steps;
    await sim.run(1);
    expect(sim.steps - late).toBeLessThan(early / 2);
  }
});

test.each(['adaptive', 'stabilised'])('%s gives the same on the js backend', async (integrator) => {
  const runs = await Promise.all(
    ['js', 'wasm'].map((backend) => population([[0], [0.3, 0.1]], { integrator }, { backend })),
  );
  for (const sim of runs) await sim.run(0.3);
  expect(farthest(coordinates(runs[0]), coordinates(runs[1]))).toBeLessThan(1e-9);
});

test('backward Euler solves its equation, and stays calm far past the explicit bound', async () => {
  const pair = await population([[0], [0.3]], { force: SPRING, integrator: 'backward-euler', dt: 2, tolerance: 1e-10 });
  await pair.step();
  expect(separation(pair)).toBeCloseTo(1 - 0.7 / 5, 8);
  const [{ initial, final, duration }] = cbmos.cases;
  const sheet = await population(initial, { integrator: 'backward-euler', dt: 0.5 }, { space: { dimensions: 2 } });
  await sheet.run(duration);
  const spread = (values) => Math.hypot(...values);
  expect(spread(coordinates(sheet, 2)) / spread(final.cubic.flat())).toBeCloseTo(1, 1);
  expect([sheet.steps, sheet.warnings]).toEqual([8, []]);
});

for (const integrator of ['heun', 'adams-bashforth', 'adaptive', 'backward-euler', 'stabilised']) {
  testOnGpu(`${integrator} on the GPU agrees with wasm`, async () => {
    const runs = [
      await population([[0], [0.3, 0.1]], { integrator }, GPU),
      await population([[0], [0.3, 0.1]], { integrator }),
    ];
    for (const sim of runs) await sim.run(0.3);
    expect(farthest(coordinates(runs[0]), coordinates(runs[1]))).toBeLessThan(1e-4);
  });
}

for (const target of TARGETS) {
  testOn(target)(
    `a blow-up on ${target.backend} ${target.precision} names the time, the entity and the remedy`,
    async () => {
      const sim = await population([[9], [0], [0.3]], { integrator: 'euler', dt: 2 }, target);
      const error = await sim.run(1e9).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(SimulationError);
      expect(error.message).toMatch(/^At t = 0, entity 1, .*blown up. Use a smaller dt/);
      await expect(sim.run(1)).rejects.toThrow(/failed part-way/);
    },
  );
}

test('a law that gives NaN stops the run, and no position holds one', async () => {
  const force = pairForce((r) => -Math.sqrt(0.8 - r) - 1, { range: 2 });
  const sim = await population([[0], [0.3]], { force, dt: 0.01 });
  await expect(sim.run(5)).rejects.toThrow(/At t = 0\.\d+, entity 0, in "cell-forces": "fx" became NaN/);
  expect(valuesOf(sim, Cell, 'x').every(Number.isFinite)).toBe(true);
});

test('an adaptive step that collapses stops with the time, the entity and the remedy', async () => {
  const force = pairForce((r) => 1 / r ** 3, { range: 2 });
  const sim = await population([[0], [1]], { force, integrator: 'adaptive', dt: 1 });
  await expect(sim.run(5)).rejects.toThrow(/At t = 0\.12\d+, the step collapsed.*entity \d.*singular/);
});

describe('the stabilised integrator', () => {
  test('has an error in proportion to its tolerance', async () => {
    const errors = [];
    for (const tolerance of [1e-6, 1e-7]) {
      const sim = await population([[0], [0.3]], { force: SPRING, integrator: 'stabilised', tolerance, dt: 1 });
      await sim.run(1);
      errors.push(Math.abs(separation(sim) - exactGap(1)));
    }
    expect(errors[0]).toBeLessThan(300 * 1e-6);
    expect(errors[0] / errors[1]).toBeGreaterThan(7);
  });

  test("relaxes a chain, with steps past Euler's stable one, and follows a rise in stiffness", async () => {
    const chain = Array.from({ length: 12 }, (_, k) => [0.9 * k + 0.03 * (-1) ** k]);
    const sim = await population(chain, { force: laws.linear.with({ mu: 5 }), integrator: 'stabilised' });
    const gaps = () => valuesOf(sim, Cell, 'x').flatMap((x, k, all) => (k > 0 ? [x - all[k - 1]] : []));
    await sim.run(10);
    // The greatest eigenvalue is 2 mu (1 + cos(pi / 12)), so Euler needs 98 steps.
    expect(sim.steps).toBeLessThan(85);
    for (const cell of sim.query(Cell)) sim.set(cell, { drag: 0.2 });
    await sim.run(8);
    expect(farthest(gaps(), Array(11).fill(1))).toBeLessThan(1e-3);
    expect(sim.warnings).toEqual([]);
  });

  test("takes under half of Euler's steps through hourly divisions, and is no less accurate", async () => {
    async function grow(options) {
      const sim = await population(cbmos.cases[0].initial, options, { space: { dimensions: 2 } });
      for (let hour = 0; hour < 5; hour++) {
        sim.schedule('division', hour, { entity: sim.query(Cell)[3 * hour] });
        await sim.runUntil(hour + 1);
      }
      return { steps: sim.steps, places: coordinates(sim, 2) };
    }
    const exact = await grow({ integrator: 'midpoint', dt: 0.004 });
    const [euler, ours] = [
      await grow({ integrator: 'euler' }),
      await grow({ integrator: 'stabilised', tolerance: 5e-5 }),
    ];
    expect(ours.steps).toBeLessThan(euler.steps / 2);
    expect(farthest(ours.places, exact.places)).toBeLessThan(farthest(euler.places, exact.places));
  });

  test('lets noise in the forces spread particles as it should', async () => {
    const sim = await simulation({ dt: 0.1 });
    sim.use(overdamped({ integrator: 'stabilised' }));
    const noise = rule({ name: 'noise', over: [Drag] }, (particle, _, step) => {
      particle.fx += Math.sqrt((2 * 0.003) / step.dt) * step.normal();
    });
    sim.addSystem(noise, { phase: 'force' });
    for (let k = 0; k < 1500; k++) sim.spawn([Drag]);
    await sim.run(4);
    const variance = valuesOf(sim, Drag, 'x').reduce((sum, x) => sum + x * x, 0) / 1500;
    expect(Math.abs(variance / (2 * 0.003 * 4) - 1)).toBeLessThan(0.1);
  });
});
