import { component, neighbourSum, rule, Sphere } from 'cytoforge';
import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

const Probe = component('Probe', { count: 0, digest: 0, label: 0 }, { requires: [Sphere] });
const RANGE = { field: 'radius', times: 1.25 };
const census = neighbourSum({ name: 'census', over: [Probe], range: RANGE }, (_, __, ___, b) => ({
  count: 1,
  digest: b.label,
}));

/** On this grid f32 holds every coordinate and squared distance, and no pair lies exactly at its range. */
const snap = (value) => Math.round(value * 32) / 32;
const snapRadius = (value) => snap(value) + 1 / 1024;
const PERIOD = 32;

const SHAPES = {
  cloud: (random) => [20 * random(), 20 * random(), 8 * random()],
  clump: (random) => [2 * random(), 2 * random(), 2 * random()],
  line: (random) => Array(3).fill(300 * random()),
  islands: (random) => [0, 1, 2].map(() => 4 * random() + 4096 * Math.floor(2 * random())),
  outliers: (random) =>
    [0, 1, 2].map(() => (random() < 0.02 ? 2 ** (20 + Math.floor(40 * random())) : 8 * random() - 4)),
};
const SIZES = {
  equal: () => 0.5,
  mixed: (random) => 0.2 + 1.8 * random(),
  'a few large': (random) => (random() < 0.03 ? 3 : 0.3),
};

const SPACES = [
  { dimensions: 3 },
  { dimensions: 2 },
  { dimensions: 3, x: { periodic: [0, PERIOD] }, z: { periodic: [-8, PERIOD - 8] } },
  { dimensions: 2, x: { periodic: [1, PERIOD + 1] }, y: { periodic: [0, PERIOD] } },
];

function bruteForce(sim) {
  const { x, y, z, radius } = sim.columns(Probe);
  const along = (values, axis, a, b) => {
    const { period } = sim.space[axis];
    const gap = values[b] - values[a];
    return period ? gap - period * Math.round(gap / period) : gap;
  };
  const all = Array.from(sim.query(Probe));
  return all.map((a) =>
    all.filter(
      (b) =>
        b !== a &&
        Math.hypot(along(x, 'x', a, b), along(y, 'y', a, b), along(z, 'z', a, b)) <
          RANGE.times * (radius[a] + radius[b]),
    ),
  );
}

const trial = fc.record({
  shape: fc.constantFrom(...Object.keys(SHAPES)),
  size: fc.constantFrom(...Object.keys(SIZES)),
  count: fc.integer({ min: 0, max: 260 }),
  seed: fc.nat(),
});

describe.each(TARGETS)('on $backend $precision', (target) => {
  for (const space of SPACES) {
    testOn(target)(
      `neighbours equal brute force through moves, births and deaths in ${JSON.stringify(space)}`,
      async () => {
        const sim = await simulation({ ...target, space, dt: 1 });
        sim.addSystem(census);
        let pairs = 0;
        const property = fc.asyncProperty(trial, async ({ shape, size, count, seed }) => {
          const random = seedrandom(String(seed));
          function spawn() {
            const [x, y, z] = SHAPES[space.x && shape === 'outliers' ? 'cloud' : shape](random).map(snap);
            const label = Math.floor(10_000 * random());
            sim.spawn([Probe], {
              x,
              y,
              z: space.dimensions === 3 ? z : 0,
              radius: snapRadius(SIZES[size](random)),
              label,
            });
          }
          for (const entity of sim.query(Probe)) sim.destroy(entity);
          for (let k = 0; k < count; k++) spawn();
          for (const change of ['none', 'nudge', 'nudge', 'grow', 'turnover']) {
            for (const entity of sim.query(Probe)) {
              const get = (field) => sim.get(entity, field);
              if (change === 'nudge' && get('x') < 1e4) sim.set(entity, { x: get('x') + snap(0.1 * random() - 0.05) });
              if (change === 'grow' && random() < 0.1) sim.set(entity, { radius: get('radius') + 0.125 });
              if (change === 'turnover' && random() < 0.2) random() < 0.5 ? sim.destroy(entity) : spawn();
            }
            await sim.step();
            const [expected, members, { count: counted, digest, label }] = [
              bruteForce(sim),
              Array.from(sim.query(Probe)),
              sim.columns(Probe),
            ];
            const sums = expected.map((others) => [
              others.length,
              others.reduce((sum, other) => sum + label[other], 0),
            ]);
            expect(members.map((entity) => `${counted[entity]},${digest[entity]}`).join(' ')).toBe(sums.join(' '));
            if (change === 'turnover')
              expect(members.map((entity) => sim.neighbours(entity, [Probe], RANGE)).join(' ')).toBe(
                expected.join(' '),
              );
            pairs += expected.flat().length;
          }
        });
        await fc.assert(property, { seed: 11, numRuns: 14, endOnFailure: true });
        expect(pairs).toBeGreaterThan(10_000);
      },
    );
  }

  testOn(target)('a sum that writes what it reads sees only the old values', async () => {
    const sim = await simulation({ ...target, dt: 1 });
    sim.addSystem(neighbourSum({ name: 'spread', over: [Probe], range: 1.5 }, (_, __, ___, b) => ({ count: b.count })));
    for (let k = 0; k < 7; k++) sim.spawn([Probe], { x: k, count: Number(k === 3) });
    await sim.run(3);
    expect(valuesOf(sim, Probe, 'count')).toEqual([1, 0, 3, 0, 3, 0, 1]);
  });
});

test('the list outlasts small moves, and is rebuilt before any pair can slip in', async () => {
  const sim = await simulation({ dt: 0.01 });
  sim.addSystem(
    rule({ name: 'approach', over: [Probe] }, (probe, _, { dt }) => {
      probe.x += dt * probe.label;
    }),
  );
  sim.addSystem(census);
  sim.spawn([Probe], { x: 0, label: 1 });
  sim.spawn([Probe], { x: 3.005, label: -1 });
  await sim.run(0.87);
  expect(valuesOf(sim, Probe, 'count')).toEqual([0, 0]);
  await sim.step();
  expect(valuesOf(sim, Probe, 'count')).toEqual([1, 1]);
  expect(sim.statistics.neighbourBuilds).toBeLessThan(10);
});

test('memory depends on the number of entities, not on how far apart they are', async () => {
  async function heapBytes(count, spread) {
    const sim = await simulation({ dt: 1 });
    const random = sim.random('places');
    sim.addSystem(census);
    for (let k = 0; k < count; k++)
      sim.spawn([Probe], { x: random.uniform(0, spread), y: random.uniform(0, spread), z: random.uniform(0, spread) });
    await sim.step();
    return sim.workspace.allocate(Uint8Array, 1 << 22).byteOffset;
  }
  expect(await heapBytes(20_000, 1e12)).toBeLessThan(1000 * 20_000);
  expect(await heapBytes(20_000, 25)).toBeLessThan(1000 * 20_000);
});
