// Lists that are patched step after step, in half and in full form.

import { component, neighbourSum, Sphere } from 'cytoforge';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { forEachListed } from '../../src/spatial/pair-list.ts';
import { simulation } from '../support/simulation.ts';
import { forcingThreads } from '../support/threads.ts';

const Grain = component(
  'Grain',
  { count: 0, digest: 0, pull: 0, crowd: 0, rank: { type: 'int' }, label: 0 },
  { requires: [Sphere] },
);
const FOLLOWING = { field: 'radius', times: 1.25 };

/** `digest` differs between the two ends, `pull` changes sign, and `crowd` rounds differently in another order. */
const censusWithin = (range) =>
  neighbourSum({ name: 'census', over: [Grain], range }, ({ dx, r }, _, a, b) => ({
    count: 1,
    digest: b.label - 2 * a.label,
    pull: dx,
    crowd: 1 / r,
    rank: b.label > a.label ? 1 : 0,
  }));

/** On this grid f32 holds every coordinate and squared distance, and no pair lies exactly at its range. */
const snap = (value) => Math.round(value * 64) / 64;

const CASES = [
  { name: 'a half list', size: [22, 6, 6], count: 1500, isHalf: true },
  { name: 'a half list in f32', size: [22, 6, 6], count: 1500, isHalf: true, precision: 'f32' },
  { name: 'a periodic half list', size: [7, 9.5, 11], count: 1400, isHalf: true, periodic: ['x', 'z'] },
  { name: 'a flat half list of fixed range', size: [12, 15, 0], count: 1100, isHalf: true, range: 1.3 },
  { name: 'a sparse full list of fixed range', size: [40, 37, 0], count: 900, range: 1.3, periodic: ['y'] },
  { name: 'a full list of mixed sizes', size: [20, 20, 12], count: 900, isMixed: true, precision: 'f32' },
  { name: 'a full list on js', size: [12, 9, 9], count: 500, isMixed: true, backend: 'js', periodic: ['x'] },
];
const STEPS = 24;

describe.each(CASES)('$name', ({ size, count, range = FOLLOWING, periodic = [], isHalf, isMixed, ...target }) => {
  async function model(threads = 1) {
    const axes = periodic.map((axis) => [axis, { periodic: [0, size['xyz'.indexOf(axis)]] }]);
    const space = { dimensions: size[2] ? 3 : 2, ...Object.fromEntries(axes) };
    const sim = await simulation({
      backend: target.backend ?? 'wasm',
      precision: target.precision,
      space,
      dt: 1,
      threads,
    });
    sim.addSystem(censusWithin(range));
    return sim;
  }

  /** The population falls and then rises. Each step nudges some, makes one jump, and swells another. */
  async function disturb(sim, step) {
    const random = seedrandom(`step ${step}`);
    const place = () => Object.fromEntries(size.map((side, axis) => ['xyz'[axis], snap(side * random())]));
    const radius = () => snap(isMixed ? 0.1 + 0.9 * random() ** 3 : 0.5 + 0.1 * random()) + 1 / 1024;
    const any = () => sim.query(Grain)[Math.floor(random() * sim.count(Grain))];
    for (let k = 0; k < (step === 0 ? count : step < STEPS / 2 ? 1 : 3); k++)
      sim.spawn([Grain], { ...place(), radius: radius(), label: Math.floor(1000 * random()) });
    for (let k = 0; k < step % 5; k++) sim.destroy(any());
    for (let k = 0; k < 12; k++) {
      const [grain, axis] = [any(), 'xy'[k % 2]];
      sim.set(grain, { [axis]: sim.get(grain, axis) + snap(0.6 * random() - 0.3) });
    }
    sim.set(any(), place());
    sim.set(any(), { radius: radius() });
    await sim.step();
  }

  function bruteForce(sim) {
    const { x, y, z, radius, label } = sim.columns(Grain);
    const [px, py, pz] = ['x', 'y', 'z'].map((axis) => sim.space[axis].period);
    const image = (gap, period) => (period ? gap - period * Math.round(gap / period) : gap);
    const all = sim.query(Grain);
    return Array.from(all, (a) => {
      let [found, digest, pull, rank] = [0, 0, 0, 0];
      for (let k = 0; k < all.length; k++) {
        const b = all[k];
        const cutoff = range === FOLLOWING ? range.times * (radius[a] + radius[b]) : range;
        const dx = image(x[b] - x[a], px);
        if (a === b || dx > cutoff || dx < -cutoff) continue;
        if (dx * dx + image(y[b] - y[a], py) ** 2 + image(z[b] - z[a], pz) ** 2 >= cutoff * cutoff) continue;
        found++;
        digest += label[b] - 2 * label[a];
        pull += dx;
        if (label[b] > label[a]) rank++;
      }
      return `${found},${digest},${64 * pull},${rank}`;
    });
  }

  test('equals brute force, and has the same bits on 3 threads and when rebuilt from a snapshot', async () => {
    const [sim, threaded, resumed] = [await model(), await forcingThreads(() => model(3)), await model()];
    for (let step = 0; step < STEPS; step++) {
      if (step % 3 === 2) resumed.restore(await sim.snapshot());
      for (const each of [sim, threaded, resumed]) await disturb(each, step);
      expect([threaded.stateHash(), resumed.stateHash()], `step ${step}`).toEqual(Array(2).fill(sim.stateHash()));
      if (step % 4 < 3) continue;
      const { count: found, digest, pull, rank } = sim.columns(Grain);
      const sums = Array.from(
        sim.query(Grain),
        (a) => `${found[a]},${digest[a]},${Math.round(64 * pull[a])},${rank[a]}`,
      );
      expect(sums.join(' '), `step ${step}`).toBe(bruteForce(sim).join(' '));
    }
    expect(sim.statistics.neighbourPatches).toBeGreaterThan(STEPS / 2);
    expect(sim.statistics.neighbourBuilds).toBeLessThan(STEPS / 3);
    expect(threaded.statistics.sharedChunks > 0).toBe(target.backend !== 'js');

    // Plain code is always given both ends of each pair, which takes a build if the list was a half one.
    const builds = sim.statistics.neighbourBuilds;
    const list = sim.workspace.pairs([Grain], range);
    expect(sim.statistics.neighbourBuilds - builds).toBe(isHalf && target.backend !== 'js' ? 1 : 0);
    const pairs = new Set();
    for (const a of sim.query(Grain)) forEachListed(list, a, (b) => pairs.add(a * 1e4 + b));
    expect(pairs.size).toBeGreaterThan(count);
    expect([...pairs].filter((pair) => !pairs.has((pair % 1e4) * 1e4 + Math.floor(pair / 1e4)))).toEqual([]);
  });
});

test.each([1.1, FOLLOWING])('no pair slips in unseen, whatever its speed, with the range %j', async (range) => {
  for (const speed of [0.013, 0.057, 0.109, 0.17]) {
    const sim = await simulation({ dt: 1 });
    sim.addSystem(censusWithin(range));
    const [a, b] = [0, 2.713].map((x) => sim.spawn([Grain], { x, radius: 0.44 }));
    for (let gap = 2.713; gap > 0.7; gap -= 2 * speed) {
      sim.set(a, { x: (2.713 - gap) / 2 });
      sim.set(b, { x: (2.713 + gap) / 2 });
      await sim.step();
      expect(sim.get(a, 'count'), `gap ${gap}`).toBe(Number(gap < 1.1));
    }
  }
});
