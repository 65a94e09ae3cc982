// What stops a kernel, what is refused, and integers and tables at their limits.

import { component, reduction, rule } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const Probe = component('Probe', { level: 0, count: { type: 'int' } });
const Other = component('Other');
const PARAMS = {
  rows: [{ rate: 2 }],
  halve(level) {
    while (level !== 1) level /= 2;
    return level;
  },
};
const ruleOf = (source, options) =>
  rule({ name: 'probe', over: [Probe], params: PARAMS, ...options }, new Function('e', 'p', 'step', source));

async function probes(target, rows) {
  const sim = await simulation({ ...target, dt: 1 });
  for (const row of rows) row ? sim.spawn([Probe], row) : sim.spawn([Other]);
  return sim;
}

describe.each(TARGETS)('on $backend $precision', (target) => {
  const test = testOn(target);

  test('a fault names its entity and remedy, and a slot that is no member causes none', async () => {
    for (const [source, message] of [
      ['e.level = p.halve(e.level)', /entity 2, .*limit of 1000 rounds.*maxRounds/],
      [
        'for (let k = 0; k < 10 * e.level; k++) for (let m = 0; m < 80 * e.count; m++) e.level += 0',
        /entity 2, .*limit of 1000/,
      ],
      ['e.level = p.rows[e.count].rate', /entity 2, .*propert.* of undefined/],
      ['e.level = p.rows[e.count]?.rate', /entity 2, .*"level" became NaN.*undefined/],
      ['e.count = (-e.count) >>> 0', /entity 2, .*too large for a whole-number field/],
    ]) {
      const sim = await probes(target, [{ level: 4 }, undefined, { level: 3, count: 1 }]);
      sim.addSystem(ruleOf(source, { maxRounds: 1000 }));
      await expect(sim.step(), source).rejects.toThrow(message);
    }
    const sim = await probes(target, [{ level: 4 }, undefined, { level: 3, count: 1 }]);
    const options = { name: 'total', over: [Probe], params: PARAMS, combine: { level: 'sum' } };
    const total = reduction(options, (e, p) => ({ level: p.halve(e.level) }));
    await expect((async () => sim.reduce(total))()).rejects.toThrow(/entity 2, .*limit of 10000 rounds/);
  });

  test('reductions of integers are exact', async () => {
    const counts = Array.from({ length: 9001 }, (_, k) => (k % 3 ? 1 : -1) * (2 ** 31 - 1 - 1001 * k));
    const sim = await probes(
      target,
      counts.map((count) => ({ count })),
    );
    const combine = { total: 'sum', least: 'min', most: 'max', bits: 'max' };
    const tally = reduction({ name: 'tally', over: [Probe], combine }, ({ count }) => ({
      total: count,
      least: count,
      most: count,
      bits: (count | 0x7fffff00) >>> 0,
    }));
    expect(await sim.reduce(tally)).toEqual({
      total: counts.reduce((a, b) => a + b),
      least: Math.min(...counts),
      most: Math.max(...counts),
      bits: Math.max(...counts.map((count) => (count | 0x7fffff00) >>> 0)),
    });
  });

  test('a birth-death process, drawn event by event, has its Poisson distribution', async () => {
    const sim = await probes(target, Array(2000).fill({}));
    sim.addSystem(
      rule({ name: 'gillespie', over: [Probe], params: { birth: 36, death: 3 } }, (cell, { birth, death }, step) => {
        for (let time = 0; ; ) {
          const total = birth + death * cell.count;
          time -= Math.log(step.random()) / total;
          if (time > step.dt) break;
          cell.count += step.random() * total < birth ? 1 : -1;
        }
      }),
    );
    await sim.run(3);
    const counts = valuesOf(sim, Probe, 'count');
    const moment = (power) => counts.reduce((sum, count) => sum + (count - 12) ** power, 0) / counts.length;
    // Four standard errors: the mean's is sqrt(12 / n), and the variance's sqrt((2 * 12^2 + 12) / n).
    expect(Math.abs(moment(1))).toBeLessThan(0.31);
    expect(Math.abs(moment(2) - 12)).toBeLessThan(1.55);
  });

  test('several lookups in a table of 65,536 give its entries', async () => {
    const table = Float32Array.from({ length: 65_536 }, (_, k) => (k * 7919) % 1013);
    const places = [0, 300, 40_001, 65_535];
    const sim = await probes(
      target,
      places.map((count) => ({ count })),
    );
    const source = 'for (const k of [0, -1, 1, -256, 256]) e.level += p.table[e.count + k] ?? 0.5';
    sim.addSystem(ruleOf(source, { params: { table } }));
    await sim.step();
    const around = (place) => [0, -1, 1, -256, 256].reduce((sum, k) => sum + (table[place + k] ?? 0.5), 0);
    expect(valuesOf(sim, Probe, 'level')).toEqual(places.map(around));
  });
});

test('what JavaScript would do and a kernel cannot stops the run', async () => {
  for (const [source, message] of [
    ['const bins = [0, 0]; bins[e.count] = 1; e.level = bins[1]', /assigns outside an array, at `bins\[e.count\] = 1`/],
    ['e.count = ((-e.count >>> 0) * 4294967291) | 0', /reached 2\^63.*Math.imul/],
  ]) {
    const sim = await probes({ precision: 'f32' }, [{ count: 2 }]);
    sim.addSystem(ruleOf(source));
    await expect(sim.step()).rejects.toThrow(message);
  }
});

test.each([
  ['let f = () => 1; while (e.level > f()) { const k = e.level--; f = () => k; }', /cannot keep a function/],
  ['let o = { k: 0 }; while (o.k < e.level) o = { k: o.k + 1 }; o.k++', /made in an earlier round/],
  ['e.level = +(p.rows[e.count] === p.rows[0])', /same object/],
  ['e.level = +(e.count == "1")', /Use ===/],
  ['e.level = Math.max(...(e.count ? [1] : [2, 3]))', /fixed length/],
  ['e.level = __pow(e.level, 2)', /"__pow" was put into its source by a bundler.*ES2020/],
  ['var it = _createForOfIteratorHelper([1])', /by a bundler/],
  ['cov_2x1ab9().s[0]++', /coverage with v8/],
  ['e.level = _scale', /Pass the value or helper function in params/],
])('`%s` is refused in words', async (source, message) => {
  const sim = await simulation();
  expect(() => sim.addSystem(ruleOf(source))).toThrow(message);
});
