import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scenario } from 'cytoforge';
import { fitScenario } from 'cytoforge/node';
import { expect, test } from 'vitest';
import { readRows } from '../../src/node/study/read-rows.ts';
import { temporaryFolder } from '../support/command.ts';
import { read, rowsIn } from './support.ts';
import walk from './walk.js';

const RATE = { rate: { from: 0.1, to: 10, log: true } };
const CURVE = [0.5, 1, 2, 4].map((time) => ({ time, value: 3 * Math.exp(-0.7 * time) }));
const fitWalk = (plan, options = {}, model = walk) =>
  fitScenario(model, { set: { steps: 8 }, ...plan }, { out: temporaryFolder(), seed: 1, threads: 1, ...options });

function dataFile(contents) {
  const path = join(temporaryFolder(), 'data.csv');
  writeFileSync(path, contents);
  return path;
}

test('two parameters are recovered from a curve over time, and the fit is drawn', async () => {
  const { out, params, settled, cautions } = await fitWalk({
    free: { ...RATE, start: { from: 0, to: 10 } },
    data: CURVE,
  });
  expect([params.rate, params.start, settled, cautions]).toEqual([
    expect.closeTo(0.7, 5),
    expect.closeTo(3, 5),
    true,
    [],
  ]);
  expect(JSON.parse(read(out, 'best.json'))).toEqual({ ...params, steps: 8, duration: 4 });
  expect(rowsIn(out, 'fit.csv')[3]).toMatchObject({ time: 4, model: expect.closeTo(CURVE[3].value, 5) });
  expect(read(out, 'report.html')).toContain('value: data and fit');
});

test("a straight line has least squares' answer and standard error", async () => {
  const data = [1.1, 1.9, 3.2, 3.9].map((value, k) => ({ start: k + 1, value: value + 0.5 }));
  const plan = { set: { rate: 0, steps: 1 }, free: { 'shape.offset': { from: -2, to: 2 } } };
  const residuals = data.map(({ start, value }) => value - start - 0.525);
  const { params, standardErrors } = await fitWalk({ ...plan, data });
  expect(params['shape.offset']).toBeCloseTo(0.525, 8);
  expect(standardErrors['shape.offset']).toBeCloseTo(Math.hypot(...residuals) / Math.sqrt(3 * 4), 6);
  const weighted = await fitWalk({ ...plan, data: data.map((row) => ({ ...row, value_sd: 0.3 })) });
  expect(weighted.standardErrors['shape.offset']).toBeCloseTo(0.15, 6);
});

test.each([
  ['a table', { results: (_, { rate }) => ({ curve: [0, 1, 2].map((strain) => ({ strain, force: rate * strain })) }) }],
  ['two lists', { results: (_, { rate }) => ({ strain: [0, 1, 2], force: [0, rate, 2 * rate] }) }],
  [
    'two observers',
    {
      setup(sim, params) {
        walk.setup(sim, params);
        sim.observe('strain', () => sim.time);
        sim.observe('force', () => params.rate * sim.time);
      },
    },
  ],
])('a curve is compared with %s, between its points', async (_, parts) => {
  const plan = { free: RATE, along: 'strain', data: [{ strain: 1.37, force: 4 * 1.37 }] };
  expect((await fitWalk(plan, {}, scenario({ ...walk, ...parts }))).params.rate).toBeCloseTo(4, 4);
});

test('a minimum keeps within a limit', async () => {
  const plan = { free: RATE, minimise: 'value', limits: { fast: { max: 0 } } };
  const results = async (sim, { rate }) => ({ value: rate > 2 ? null : (await sim.measure()).value, fast: rate > 2 });
  const { params, withinLimits, cautions } = await fitWalk(plan, {}, scenario({ ...walk, results }));
  expect(cautions).toEqual([]);
  expect([params.rate <= 2, params.rate > 1.98, withinLimits]).toEqual([true, true, true]);
  expect((await fitWalk({ ...plan, free: { rate: { from: 3, to: 4 } } })).withinLimits).toBe(false);
});

test('a doubtful answer says so', async () => {
  const bounded = await fitWalk({ free: { rate: { from: 1, to: 2 } }, set: { start: 3 }, data: CURVE });
  expect(bounded.cautions).toEqual([expect.stringContaining('rate is at one of its bounds')]);
  const free = { start: { from: 0, to: 2 }, 'shape.offset': { from: 0, to: 2 } };
  const tied = await fitWalk({ free, set: { rate: 0, steps: 2 }, data: [1, 2].map((time) => ({ time, value: 2 })) });
  expect(tied.cautions.filter((caution) => caution.includes('does not determine'))).toHaveLength(2);
});

test('a fit that is stopped carries on to the same answer, repeating no run', async () => {
  const plan = { free: RATE, set: { start: 3, noise: 0.01, steps: 8 }, data: CURVE, replicates: 2 };
  const [straight, out, stopping] = [await fitWalk(plan), temporaryFolder(), new AbortController()];
  let made = 0;
  const counted = scenario({ ...walk, setup: (sim, params) => ++made && walk.setup(sim, params) });
  const onProgress = ({ done }) => done === 11 && stopping.abort();
  await expect(fitWalk(plan, { out, signal: stopping.signal, onProgress }, counted)).rejects.toThrow(/unfinished/);
  expect((await fitWalk(plan, { out, maxPoints: 8 }, counted)).settled).toBe(false);
  expect(await fitWalk(plan, { out }, counted)).toEqual({ ...straight, out });
  expect([made, read(out, 'results.csv')]).toEqual([straight.runs, read(straight.out, 'results.csv')]);
});

test.each([
  [{ data: [{ valeu: 1 }] }, /Did you mean "value"/],
  [{ data: [{ rate: 1, value: 1 }] }, /neither free nor set/],
  [{ data: [{ time: -1, value: 1 }] }, /Row 1 of the data: time/],
  [{ data: [] }, /too few/],
  [{ data: CURVE, maximise: 'value' }, /one aim/],
  [{ data: CURVE, set: { duration: 1 } }, /no value of value at time = 2/],
  [{ data: CURVE, set: { fault: 'throw' } }, /It broke/],
])('a fit of %j is refused', (plan, reason) => expect(fitWalk({ free: RATE, ...plan })).rejects.toThrow(reason));

test.each([
  ['plain', 'time,value,value_sd\n1,2.5,0.5\n2,,\n'],
  ['from a German spreadsheet', '\ufeffMessung 3\r\nTime;value;Value SD;Notes\r\n1;2,5;0,5;gut\r\n2;;;\r\n\r\n'],
  ['as UTF-16, with tabs', Buffer.from('\ufefftime\tvalue\tvalue_sd\n1\t2.5\t0.5\n2\tNA\tNA\n', 'utf16le')],
])('measurements are read %s', (_, contents) => {
  expect(readRows(dataFile(contents), walk, () => {}).rows).toEqual([
    { time: 1, value: 2.5, value_sd: 0.5 },
    { time: 2, value: null, value_sd: null },
  ]);
});

test.each([
  ['time,value\n1,2\n2,x\n', /line 3, column 2/],
  ['time,value,Value\n1,2,3\n', /two columns/],
  ['1,2\n3,4\n', /no header/],
  ['time,value\n', /no rows/],
])('the file %j is refused', (contents, reason) => {
  expect(() => readRows(dataFile(contents), walk, () => {})).toThrow(reason);
});
