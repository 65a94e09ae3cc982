import { Cell, Contact, component, laws, pairForce, rule } from 'cytoforge';
import { calibrate, relaxationTime } from 'cytoforge/kits/colony';
import { describe, expect, test } from 'vitest';
import { coordinates, population, separation } from '../support/cells.ts';
import { farthest, valuesOf } from '../support/simulation.ts';
import { CPU_TARGETS } from '../support/targets.ts';

const NAMES = Object.keys(laws);

function slope(potential, r) {
  return (potential(r + 1e-6) - potential(r - 1e-6)) / 2e-6;
}

describe.each(CPU_TARGETS)('on $backend $precision', (target) => {
  test.each(NAMES)('the compiled %s law gives the force of its formula', async (force) => {
    const law = laws[force];
    const distances = [0.3, 0.6, 0.85, 0.97, ...(force === 'jkr' ? [] : [1.1, 1.4]), 1.6].map((r) => r * law.diameter);
    const points = distances.flatMap((r, k) => [
      [0, 5 * k * law.range],
      [r, 5 * k * law.range],
    ]);
    const sim = await population(points, { force, integrator: 'euler', dt: 1e-9 }, target);
    await sim.step();
    const expected = distances.flatMap((r) => [law.at(r), -law.at(r)]);
    const tolerance = (target.precision === 'f32' ? 1e-5 : 1e-12) * Math.max(...expected);
    expect(farthest(valuesOf(sim, Cell, 'fx'), expected)).toBeLessThan(tolerance);
  });
});

test.each(NAMES)('the %s law, once calibrated, relaxes daughters in the time asked for', async (name) => {
  const force = calibrate(laws[name], 2);
  const sim = await population([[0], [0.3 * force.diameter]], { force, integrator: 'adaptive', tolerance: 1e-7 });
  await sim.run(2);
  const relaxed = separation(sim);
  await sim.run(name === 'hertz' ? 2000 : 30);
  expect(relaxed / separation(sim)).toBeCloseTo(0.99, 4);
});

test('the laws match their closed forms', () => {
  expect(laws['piecewise-quadratic'].at(0.3)).toBeCloseTo(-3.84, 2);
  expect(laws['piecewise-quadratic'].at(1)).toBeCloseTo(0, 12);
  expect(laws['piecewise-polynomial'].with({ n: 2, p: 3 }).at(1)).toBeCloseTo(0, 12);
  expect(laws.gls.at(1.2)).toBeCloseTo(1.95 * 0.2 * Math.exp(-13.7649 * 0.2), 6);
  expect(laws.hertz.with({ mu: 2 }).at(0.75)).toBe(-0.25);
  expect(laws.morse.with({ mu: 8 }).at(0.8)).toBeCloseTo(
    slope((r) => (1 - Math.exp(2 - 2 * r)) ** 2, 0.8),
    6,
  );
  expect(laws['lennard-jones'].with({ mu: 72 }).at(1.2)).toBeCloseTo(
    slope((r) => r ** -12 - 2 * r ** -6, 1.2),
    6,
  );
  for (const contact of [0.55, 1, 2, 4]) {
    const overlap = contact ** 2 - Math.sqrt(2 * contact);
    const force = Math.sqrt(8 * contact ** 3) - (4 / 3) * contact ** 3;
    if (overlap < 10) expect(laws.jkr.with({ mu: 1 }).at(1 - 0.1 * overlap)).toBeCloseTo(force, 9);
  }
});

test('JKR cells pull only after they have touched, until the neck tears', async () => {
  const sim = await population([[0], [1.05]], { force: 'jkr', integrator: 'euler', dt: 1e-9 });
  async function pullAt(x) {
    sim.set(sim.find(1), { x });
    await sim.run(2e-9);
    return [valuesOf(sim, Cell, 'fx')[0], sim.count(Contact)];
  }
  expect(await pullAt(1.05)).toEqual([0, 0]);
  expect((await pullAt(0.99))[1]).toBe(1);
  expect(await pullAt(1.05)).toEqual([expect.closeTo(laws.jkr.at(1.05), 6), 1]);
  expect(laws.jkr.at(1.05)).toBeGreaterThan(0.05);
  expect(await pullAt(1.08)).toEqual([0, 0]);
  expect(await pullAt(1.05)).toEqual([0, 0]);
});

test('cells of unequal size come to rest touching', async () => {
  const sim = await population([[0], [2]]);
  sim.set(sim.find(1), { radius: 5 });
  await sim.run(10);
  expect(separation(sim)).toBeCloseTo(5.5, 6);
});

test('a radius that a rule changes is followed', async () => {
  const sim = await population([[0], [3]]);
  sim.addSystem(
    rule({ name: 'swell', over: [Cell] }, (cell, _, { dt }) => {
      cell.radius = Math.min(cell.radius + dt * (1 + cell.id), 2);
    }),
  );
  await sim.run(12);
  expect(separation(sim)).toBeCloseTo(4, 6);
});

test("a user's law reads a user's component", async () => {
  const Sticky = component('Sticky', { glue: 1 });
  const force = pairForce(
    (r, { rest }, a, b) => a.glue * b.glue * (r - rest),
    { rest: 1, range: 2 },
    { components: [Sticky] },
  );
  const sim = await population([[0], [1.5]], { force, dt: 0.001 });
  sim.set(sim.find(0), { glue: 3 });
  await sim.run(0.5);
  expect(separation(sim)).toBeCloseTo(1 + 0.5 * Math.exp(-3), 5);
  expect(relaxationTime(force)).toBeCloseTo(Math.log(70) / 2, 9);
});

describe.each(CPU_TARGETS)('coincident cells on $backend $precision', (target) => {
  test.each(NAMES)('separate under %s, about their centre', async (force) => {
    const sim = await population(
      [
        [2, 3, 4],
        [2, 3, 4],
        [2, 3, 4],
      ],
      { force },
      target,
    );
    await sim.run(force === 'physicell' ? 30 : 3);
    expect(separation(sim) / laws[force].diameter).toBeGreaterThan(0.85);
    const [ax, , , bx, , , cx] = coordinates(sim);
    expect((ax + bx + cx) / 3).toBeCloseTo(2, 3);
  });
});

test('mistakes in a law are named', async () => {
  await expect(population([], { force: 'cubik' })).rejects.toThrow(/Did you mean "cubic"/);
  expect(() => laws.cubic.with({ rnage: 2 })).toThrow(/Did you mean "range"/);
  expect(() => laws.cubic.with({ mu: -1 })).toThrow(/mu must be .*above 0; got -1/);
  expect(() => laws.cubic.with({ range: 0.5 })).toThrow(/range \(0.5\).*at least rest/);
  expect(() => pairForce((r) => r, {})).toThrow(/needs a parameter "range"/);
});
