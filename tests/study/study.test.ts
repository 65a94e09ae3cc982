import { param, runStudy, SimulationError, scenario, startScenario, study, tablePlot } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { expect, onTestFinished, test } from 'vitest';
import { Sampler } from '../../src/study/series.ts';
import { studentFactor } from '../../src/study/statistics.ts';
import { simulation } from '../support/simulation.ts';

const product = scenario({
  name: 'product',
  params: { duration: 1, a: 1, b: 1 },
  setup: (sim) => sim.suggestStep(0.5),
  results(sim, { a, b }) {
    if (a < 0) throw new SimulationError('It blew up.');
    return { value: a * b, a: -a, nested: { seed: sim.seed }, list: [1] };
  },
});

async function start(definition, options = {}) {
  const run = await startScenario(definition, { seed: 3, threads: 1, ...options });
  onTestFinished(() => run.sim.dispose());
  return run;
}

test('a study passes its parameters on, and gives a table of its runs', async () => {
  const made = study({
    name: 'products',
    base: product,
    params: { b: 1, most: param.number({ default: 2 }) },
    plan: ({ most }) => ({ vary: { a: [1, most] }, commonSeeds: true }),
    shown: { duration: 7 },
  });
  const progress = [];
  const run = await start(made, { params: { b: 10, most: 4 }, study: { onProgress: (...at) => progress.push(at) } });
  expect([run.duration, run.params, run.scenario.name]).toEqual([7, { b: 10, most: 4 }, 'products']);
  expect((await run.results()).runs).toEqual([
    { a: 1, value: 10, 'results.a': -1, 'nested.seed': 3 },
    { a: 4, value: 40, 'results.a': -4, 'nested.seed': 3 },
  ]);
  expect(progress.join(' ')).toBe('0,2 1,2 2,2');
});

test('a failure names its run, and a signal ends a study', async () => {
  await expect(runStudy(product, { vary: { a: [1, -2] } })).rejects.toThrow(/Run 1 \(a=-2, seed \d+\) failed. It blew/);
  await expect(runStudy(product, {}, { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});

test("the convergence study finds each integrator's order", async () => {
  const run = await start(scenarios.convergence, { params: { case: 'pair' } });
  const results = await run.results();
  expect(results.orderEuler).toBeCloseTo(1, 1);
  for (const order of ['orderMidpoint', 'orderHeun', 'orderAdamsBashforth'])
    expect(Math.abs(results[order] - 2)).toBeLessThan(0.1);
  expect(run.plots(results)[0].curves.map(({ x }) => x.length)).toEqual([4, 4, 4, 4]);
});

test("Student's factor agrees with its closed forms and its limit", () => {
  expect(studentFactor(1)).toBeCloseTo(Math.tan(0.475 * Math.PI), 9);
  expect(studentFactor(2)).toBeCloseTo(0.95 * Math.sqrt(2 / (1 - 0.95 ** 2)), 9);
  expect([3, 4, 9, 30, 1e6].map((freedom) => studentFactor(freedom).toFixed(3)).join(' ')).toBe(
    '3.182 2.776 2.262 2.042 1.960',
  );
});

test('a plot of a table has means and their confidence band', () => {
  const rows = [1, 2, 3].flatMap((y) => [2, 1].map((x) => ({ x, y: x * y, kind: 'a' })));
  const [curve] = tablePlot(rows, { x: 'x', y: 'y', by: 'kind' }).curves;
  expect(curve).toMatchObject({ name: 'a', x: [1, 2], y: [2, 4] });
  expect(curve.high[0]).toBeCloseTo(2 + 4.3027 / Math.sqrt(3), 3);
  expect(() => tablePlot(rows, { x: 'x', y: 'z' })).toThrow(/Unknown column "z"/);
});

test('samples between steps are interpolated, and split no step', async () => {
  const sim = await simulation({ dt: 0.25 });
  sim.observe('square', () => sim.time ** 2);
  const sampler = new Sampler(sim, [0, 0.1, 0.2, 0.5, 1.625, 3]);
  for (await sampler.update(); sim.time < 2; await sampler.update())
    await sim.runUntil(2, { pauseWhen: () => sampler.isDue });
  expect(sim.steps).toBe(8);
  expect(sampler.state.series).toEqual({
    time: [0, 0.1, 0.2, 0.5, 1.625],
    values: { square: [0, 0.025, 0.05, 0.25, (1.5 ** 2 + 1.75 ** 2) / 2] },
  });
});
