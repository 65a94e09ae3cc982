import { appendFileSync, existsSync, readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { param, runStudy, scenario, study } from 'cytoforge';
import { runScenario, sweepScenario } from 'cytoforge/node';
import { scenarios } from 'cytoforge/scenarios';
import { expect, test } from 'vitest';
import { parseVariation } from '../../apps/cli/study-values.ts';
import { shareCores } from '../../src/node/study/pool.ts';
import { temporaryFolder } from '../support/command.ts';
import { read, rowsIn } from './support.ts';
import walk from './walk.js';

const PLAN = { vary: { rate: [1, 2] }, set: { noise: 0.01 }, replicates: 3 };

test('the tables hold each run, and the mean and band of each case', async () => {
  const out = temporaryFolder();
  const outcome = await sweepScenario(walk, PLAN, { out, seed: 4, series: 4 });
  const rows = rowsIn(out, 'results.csv');
  expect(outcome).toMatchObject({ total: 6, done: 6, failed: 0, missing: 0 });
  expect(outcome.rows().map(({ value }) => value)).toEqual(rows.map(({ value }) => value));
  const alone = await runScenario(walk, { params: { rate: 2, noise: 0.01 }, seed: rows[4].seed });
  expect(rows[4]).toMatchObject({ run: 4, rate: 2, noise: 0.01, replicate: 1, value: alone.results.value });

  const values = rows.slice(3).map(({ value }) => value);
  const mean = (values[0] + values[1] + values[2]) / 3;
  const deviation = Math.hypot(...values.map((value) => value - mean)) / Math.SQRT2;
  const { value_mean, value_high } = rowsIn(out, 'means.csv')[1];
  expect(value_mean).toBeCloseTo(mean, 12);
  // Student's t for two degrees of freedom.
  expect((value_high - mean) / (deviation / Math.sqrt(3))).toBeCloseTo(4.302653, 5);
  expect(rowsIn(out, 'series.csv').at(-1)).toMatchObject({ rate: 2, time: 2, mean: value_mean, n: 3 });
  expect(read(out, 'report.html').match(/<svg/g)).toHaveLength(3);
});

test('sampling a colony on its way changes nothing', async () => {
  const params = { duration: 60.03, cycleTime: 12 };
  const { rows } = await sweepScenario(
    { ...scenarios.monolayer },
    { set: params },
    { out: temporaryFolder(), seed: 2 },
  );
  expect(rows()[0]).toMatchObject((await runScenario(scenarios.monolayer, { params, seed: 2 })).results);
});

test('a second call makes only what is missing, a record that was cut short included', async () => {
  const out = temporaryFolder();
  const made = [];
  const counted = scenario({ ...walk, setup: (sim, params) => made.push(sim.seed) && walk.setup(sim, params) });
  await sweepScenario(counted, PLAN, { out });
  const table = read(out, 'results.csv');
  const log = join(out, 'records', readdirSync(join(out, 'records'))[0]);
  truncateSync(log, read(log).length - 20);
  await sweepScenario(counted, PLAN, { out });
  await sweepScenario(counted, PLAN, { out });
  expect(made.slice(6)).toEqual([made[5]]);
  expect(read(out, 'results.csv')).toBe(table);
});

test('a folder that holds anything else is refused, and left as it was', async () => {
  const out = temporaryFolder();
  await sweepScenario(walk, PLAN, { out, seed: 1 });
  const table = read(out, 'results.csv');
  const others = [
    [walk, { ...PLAN, vary: { rate: [1, 3] } }, {}, /vary.rate was \[1,2\] and is now \[1,3\]/],
    [walk, PLAN, { seed: 2 }, /seed was 1 and is now 2/],
    [walk, PLAN, { precision: 'f32' }, /precision/],
    [scenario({ ...walk, results: () => ({}) }), PLAN, {}, /the model has changed/],
  ];
  for (const [model, plan, options, reason] of others)
    await expect(sweepScenario(model, plan, { out, ...options })).rejects.toThrow(reason);
  await expect(sweepScenario(walk, PLAN, { out: join(out, 'records'), overwrite: true })).rejects.toThrow(/no study/);
  expect(read(out, 'results.csv')).toBe(table);

  writeFileSync(join(out, 'notes.txt'), 'mine');
  expect((await sweepScenario(walk, {}, { out, overwrite: true })).total).toBe(1);
  expect(read(out, 'notes.txt')).toBe('mine');
});

test('the order of the settings makes no other study, but that of the varied parameters does', async () => {
  const out = temporaryFolder();
  await sweepScenario(walk, { set: { noise: 0, steps: 1 }, vary: { rate: [1], start: [1] } }, { out });
  const same = { vary: { rate: [1], start: [1] }, replicates: 1, set: { steps: 1, noise: 0 } };
  expect((await sweepScenario(walk, same, { out })).done).toBe(1);
  await expect(sweepScenario(walk, { ...same, vary: { start: [1], rate: [1] } }, { out })).rejects.toThrow(/order/);
});

test('a folder in use, and an input that has changed, are refused', async () => {
  const [out, input] = [temporaryFolder(), join(temporaryFolder(), 'input.txt')];
  const reader = scenario({ ...walk, params: { ...walk.params, input: param.file({ read: () => 0 }) } });
  const call = (options) => sweepScenario(reader, { set: { input }, replicates: 2 }, { out, ...options });
  writeFileSync(input, 'a');
  const calls = await Promise.allSettled([call(), call({ overwrite: true })]);
  expect(calls.map(({ reason }) => reason?.message)).toEqual([undefined, expect.stringContaining('is in use')]);
  const onProgress = () => appendFileSync(input, 'b');
  await expect(call({ overwrite: true, onProgress })).rejects.toThrow(/has changed since the study began/);
  await expect(call()).rejects.toThrow(/different study: .*input.txt has changed/);
});

test('failed runs are recorded, and made again only on request', async () => {
  const out = temporaryFolder();
  let fault = 'throw';
  const flaky = scenario({
    ...walk,
    setup: (sim, params) => walk.setup(sim, params.rate === 1 ? { ...params, fault } : params),
  });
  expect(await sweepScenario(flaky, PLAN, { out })).toMatchObject({ done: 3, failed: 3 });
  expect(rowsIn(out, 'results.csv')[0]).toMatchObject({
    status: 'failed',
    value: null,
    error: expect.stringContaining('"badly"'),
  });
  expect(rowsIn(out, 'means.csv')[0]).toMatchObject({ value_mean: null, value_n: 0 });
  fault = 'none';
  expect((await sweepScenario(flaky, PLAN, { out })).failed).toBe(3);
  expect((await sweepScenario(flaky, PLAN, { out, retryFailed: true })).failed).toBe(0);
  expect((await sweepScenario(flaky, PLAN, { out })).done).toBe(6);
});

test("a user's text stays text", async () => {
  const out = temporaryFolder();
  await sweepScenario(walk, { vary: { label: ['=1+1', '<b>a,"b"\n'] } }, { out });
  expect(rowsIn(out, 'results.csv').map(({ said }) => said)).toEqual(["'=1+1", '<b>a,"b"\n']);
  expect(read(out, 'report.html')).not.toContain('<b>');
});

test('a part of a JSON parameter can be varied', async () => {
  const runs = await runStudy(walk, { set: { rate: 0, shape: { kept: 1 } }, vary: { 'shape.offset': [1, 2] } });
  expect(runs.map(({ params, results }) => [params.shape.kept, results.value])).toEqual([
    [1, 2],
    [1, 3],
  ]);
  await expect(runStudy(walk, { vary: { 'shape.offset.x': [1] } })).rejects.toThrow(/names no part/);
});

test('a scenario that is a study follows its own plan, to the results of a plain run', async () => {
  const out = temporaryFolder();
  const outputs = ({ runs }) => [{ name: 'count.txt', pieces: [`${runs.length}`] }];
  const decays = study({ name: 'decays', base: walk, params: { start: 1 }, plan: PLAN, outputs });
  const { results } = await sweepScenario(decays, { set: { start: 3 } }, { out, seed: 9, keepRuns: true });
  expect(results).toEqual((await runScenario(decays, { params: { start: 3 }, seed: 9 })).results);
  expect([read(out, 'count.txt'), existsSync(join(out, 'runs', '5', 'final.csv'))]).toEqual(['6', true]);
});

test.each([
  ['rate', '1, 2,.5', [1, 2, 0.5]],
  ['rate', '0:0.3:4', [0, 0.1, 0.2, 0.3]],
  ['start', '-1:-3:3', [-1, -2, -3]],
  ['rate', '1e-2:1:3:log', [0.01, 0.1, 1]],
  ['rate', '1:9:log', { from: 1, to: 9, log: true }],
  ['steps', '1:10:3:log', [1, 3, 10]],
  ['shape', '{"a":[1,2]},{"b":"],"}', [{ a: [1, 2] }, { b: '],' }]],
  ['label', '1:2:3,"a,b"', ['1:2:3', 'a,b']],
])('--vary %s=%s', (key, text, values) => expect(parseVariation(walk, key, text)).toEqual(values));

test.each([
  ['rate', '1,,2', /no empty entry/],
  ['rate', '1:2:x', /lo:hi:n/],
  ['rate', '0:1:3:log', /logarithmic/],
  ['rate', '0:1:1e9', /at most 1000000/],
  ['steps', '1:3:9', /would repeat/],
  ['rtae', '1', /Did you mean "rate"/],
])('--vary %s=%s is refused', (key, text, reason) => expect(() => parseVariation(walk, key, text)).toThrow(reason));

test('cores go to runs first, and what is left to threads', () => {
  expect(shareCores(100, {}, 8)).toEqual({ jobs: 8, threads: 1 });
  expect(shareCores(2, {}, 8)).toEqual({ jobs: 2, threads: 4 });
  expect(shareCores(100, { threads: 4 }, 8)).toEqual({ jobs: 2, threads: 4 });
});
