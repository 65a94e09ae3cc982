import { Cell, component, livingLineage, trackLineage, waiting } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { coordinates, population, separation } from '../support/cells.ts';
import { valuesOf } from '../support/simulation.ts';

const apart = (count) => Array.from({ length: count }, (_, k) => [10 * k]);

async function lineageOf(sim, duration) {
  const records = [];
  trackLineage(sim, (record) => records.push(record));
  await sim.run(duration);
  return [...records, ...livingLineage(sim)].sort((a, b) => a.id - b.id);
}

function erlangDistribution(t, mean, stages) {
  const x = (t * stages) / mean;
  let [term, sum] = [1, 1];
  for (let k = 1; k < stages; k++) {
    term *= x / k;
    sum += term;
  }
  return 1 - Math.exp(-x) * sum;
}

test('daughters start 0.3 diameters apart along the given axis, and inherit every component', async () => {
  const Marker = component('Marker', { dye: 0 });
  const sim = await population([[1, 1, 1]], { cycle: waiting.fixed(1), orientation: { x: 3, y: 4 } });
  sim.add(sim.find(0), Marker, { dye: 7 });
  await sim.run(1);
  expect(coordinates(sim)).toEqual([1.09, 1.12, 1, 0.91, 0.88, 1].map((value) => expect.closeTo(value, 12)));
  expect(valuesOf(sim, Marker, 'dye')).toEqual([7, 7]);
  expect(valuesOf(sim, Cell, 'parent')).toEqual([0, 0]);
  expect(separation(sim)).toBeCloseTo(0.3, 12);
});

test.each([2, 3])('random axes are isotropic in %iD', async (dimensions) => {
  const sim = await population(apart(4000), { cycle: waiting.fixed(0.025) }, { space: { dimensions } });
  await sim.run(0.025);
  const meanSquare = (axis) => valuesOf(sim, Cell, axis).reduce((sum, value) => sum + (value / 0.15) ** 2, 0) / 8000;
  expect(Math.abs(meanSquare('y') - 1 / dimensions)).toBeLessThan(0.02);
  expect(Math.abs(meanSquare('z') - (dimensions - 2) / 3)).toBeLessThan(0.02);
});

describe.each([
  ['uniform', waiting.uniform(1, 3), (t) => (t - 1) / 2],
  ['exponential', waiting.exponential(2), (t) => 1 - Math.exp(-t / 2)],
  ['Erlang', waiting.erlang(2, 5), (t) => erlangDistribution(t, 2, 5)],
  // Within 2e-4 of the normal distribution.
  [
    'normal',
    waiting.normal(2, 0.3),
    (t) => 1 / (1 + Math.exp(-1.5976 * ((t - 2) / 0.3) - 0.070566 * ((t - 2) / 0.3) ** 3)),
  ],
])('%s lifetimes', (_, lifetime, distribution) => {
  test('follow their distribution, even with a coarse event resolution', async () => {
    const sim = await population(apart(3000), { lifetime, integrator: 'euler', dt: 0.05 }, { eventResolution: 1 });
    const times = (await lineageOf(sim, 40)).map(({ death }) => death).sort((a, b) => a - b);
    // Kolmogorov-Smirnov at the 1 % level.
    const gap = Math.max(...times.map((time, k) => Math.abs(distribution(time) - (k + 0.5) / times.length)));
    expect(gap).toBeLessThan(1.63 / Math.sqrt(3000));
  });
});

test('an event resolution changes no birth or death in the lineage, and saves steps', async () => {
  const options = { cycle: waiting.erlang(0.6, 4), lifetime: waiting.exponential(4) };
  const [exact, coarse] = [
    await population(apart(3), options),
    await population(apart(3), options, { eventResolution: 0.5 }),
  ];
  const tree = await lineageOf(exact, 4);
  expect(tree.length).toBeGreaterThan(200);
  expect(await lineageOf(coarse, 4)).toEqual(tree);
  // The grid has 160 steps. A few are split, where many daughters are born on one spot at the end of a window.
  expect([coarse.steps < 165, exact.steps > 260]).toEqual([true, true]);
  for (const { parent, birth, generation } of tree.slice(3)) {
    expect(tree[parent]).toMatchObject({ death: birth, fate: 'divided', generation: generation - 1 });
  }
  expect(new Set(tree.map(({ fate }) => fate))).toEqual(new Set(['divided', 'died', 'alive']));
});

test('bad cycles and founders are refused', async () => {
  await expect(population([], { cycle: 24 })).rejects.toThrow(/cycle of cells must be a distribution/);
  expect(() => waiting.erlang(24, 2.5)).toThrow(/stages .* whole number/);
  await expect((await population([[0]], { cycle: () => -1 })).run(1)).rejects.toThrow(/Cell 0 drew -1/);
  await expect((await population([[9]], {}, { space: { x: { walls: [0, 5] } } })).run(1)).rejects.toThrow(
    /outside the walls/,
  );
});
