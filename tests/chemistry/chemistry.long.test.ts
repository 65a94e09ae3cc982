import {
  booleanNetwork,
  cellOde,
  component,
  concentrationAt,
  fields,
  massBalance,
  reactions,
  stochasticReactions,
  substance,
} from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { birthAndDeath, ROBERTSON, robertson } from '../../validate/chemistry/models.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const FLAT = { dimensions: 2 };
const State = component('State', { a: 0, b: 0, c: 0, k: 1 });
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

async function population(plugin, count, values = {}, options = {}) {
  const sim = await simulation({ dt: 0.7, ...options });
  sim.use(plugin);
  for (let k = 0; k < count; k++) sim.spawn([State], typeof values === 'function' ? values(k) : values);
  return sim;
}

describe('cellOde with a tolerance', () => {
  test.each([
    ['wasm', 'f64', 1e-7, 1e-6],
    ['js', 'f64', 1e-5, 1e-4],
    ['wasm', 'f32', 1e-4, 2e-3],
  ])("follows Robertson's stiff reactions on %s in %s", async (backend, precision, tolerance, within) => {
    const found = await robertson(tolerance, { backend, precision });
    expect(
      farthest(
        found.map((value, k) => value / ROBERTSON[k]),
        [1, 1, 1],
      ),
    ).toBeLessThan(within);
  });

  test('gives each cell its own steps, whatever its stiffness and unit', async () => {
    // a' = -k (a - b sin t) + b cos t has the solution b sin t for every k.
    const follow = cellOde(
      { name: 'follow', over: [State], variables: ['a'], tolerance: 1e-7 },
      (cell, _, { time }) => ({
        a: -cell.k * (cell.a - cell.b * Math.sin(time)) + cell.b * Math.cos(time),
      }),
    );
    const sim = await population(follow, 7, (k) => ({ k: 37 ** (k - 1), b: 1e-4 ** (k - 3) }));
    await sim.run(2.1);
    const [a, b] = ['a', 'b'].map((field) => valuesOf(sim, State, field));
    expect(Math.max(...a.map((value, k) => Math.abs(value / b[k] - Math.sin(2.1))))).toBeLessThan(1e-6);
  });

  test('finds a jump within a step, starting from 0', async () => {
    const infuse = cellOde(
      { name: 'infuse', over: [State], variables: ['a', 'b'], tolerance: 1e-6 },
      (cell, _, { time }) => ({
        a: (time > 0.3 ? 1 : 0) - cell.a,
        b: cell.a,
      }),
    );
    const sim = await population(infuse, 1);
    await sim.run(1.4);
    expect(valuesOf(sim, State, 'b')[0]).toBeCloseTo(0.1 + Math.exp(-1.1), 5);
  });

  test('says when the solution blows up', async () => {
    const explode = cellOde({ name: 'explode', over: [State], variables: ['a'], tolerance: 1e-3 }, ({ a }) => ({
      a: a * a,
    }));
    await expect((await population(explode, 1, { a: 1 })).run(2)).rejects.toThrow(/blown up/);
  });
});

describe('stochastic reactions', () => {
  test('of birth and death have their Poisson distribution, at any step', async () => {
    for (const dt of [0.13, 2.6]) {
      const { chiSquared, degrees } = await birthAndDeath(4000, dt);
      expect(chiSquared).toBeLessThan(degrees + 3.5 * Math.sqrt(2 * degrees));
    }
  });

  const pairing = (rates) =>
    stochasticReactions(
      { name: 'pair', over: [State], reactions: { bind: { a: -2, b: 1 }, part: { a: 2, b: -1 } } },
      rates,
    );

  test('keep their stoichiometry and detailed balance, with the same draws on both backends', async () => {
    const counts = [];
    for (const backend of ['wasm', 'js']) {
      const sim = await population(
        pairing(({ a, b }) => ({ bind: a * (a - 1), part: 3 * b })),
        1500,
        { a: 3 },
        { backend },
      );
      await sim.run(1.4);
      const [a, b] = ['a', 'b'].map((field) => valuesOf(sim, State, field));
      expect(a.every((free, k) => free + 2 * b[k] === 3)).toBe(true);
      expect(Math.abs(mean(b) - 6 / 9)).toBeLessThan(0.04);
      counts.push(b);
    }
    expect(counts[1]).toEqual(counts[0]);
  });

  test('refuse what cannot be right', async () => {
    expect(() => pairing(() => ({ bind: 1 }))).toThrow(/nothing for part/);
    expect(() => pairing(() => ({ bind: 1, part: 1, parts: 1 }))).toThrow(/parts/);
    await expect(
      (
        await population(
          pairing(() => ({ bind: 50, part: 0 })),
          1,
        )
      ).run(1),
    ).rejects.toThrow(/bind has made a count negative/);
    await expect(
      (
        await population(
          pairing(({ a }) => ({ bind: 1, part: a - 1 })),
          1,
        )
      ).run(1),
    ).rejects.toThrow(/propensity of part/);
  });
});

describe('a Boolean network', () => {
  const options = { name: 'network', over: [State], variables: ['a', 'b'] };

  test.each([0.07, 0.7])('that is synchronous goes round its cycle, at a step of %f', async (dt) => {
    const sim = await population(
      booleanNetwork({ ...options, period: 0.2 }, ({ a, b }) => ({ a: !b, b: a })),
      1,
      {},
      { dt },
    );
    const states = [];
    for (let k = 0; k < 4; k++) {
      await sim.run(1.4);
      states.push(['a', 'b'].map((field) => valuesOf(sim, State, field)[0]).join(''));
    }
    // Seven updates of the cycle 00, 10, 11, 01 are one backward.
    expect(states).toEqual(['01', '11', '10', '00']);
  });

  test('that is asynchronous decides a race by its rates', async () => {
    const toggle = booleanNetwork({ ...options, rate: { a: [0.9, 5], b: 0.3 } }, ({ a, b }) => ({ a: !b, b: !a }));
    const sim = await population(toggle, 6000);
    await sim.run(1.4);
    const [a, b] = ['a', 'b'].map((field) => valuesOf(sim, State, field));
    expect(a.some((on, k) => on && b[k])).toBe(false);
    expect(
      farthest(
        [mean(a), mean(b)],
        [0.75, 0.25].map((share) => share * (1 - Math.exp(-1.2 * 1.4))),
      ),
    ).toBeLessThan(0.02);
    expect(() => booleanNetwork(options, () => ({ a: 1, b: 1 }))).toThrow(/a rate.*or else a period/);
  });
});

describe('reactions on the grid', () => {
  async function mixture(options, rates, dt = 0.1) {
    const substances = Object.entries(options).map(([name, own]) => substance(name, own));
    const sim = await simulation({ dt, space: FLAT });
    sim.use(reactions({ substances, tolerance: 1e-7 }, rates));
    sim.use(fields({ substances, spacing: 0.3, x: [0, 3.3], y: [0, 0.9] }));
    return { sim, substances };
  }

  test('follow second-order kinetics, and leave a catalyst alone', async () => {
    const given = { a: { diffusion: 1, initial: 3 }, e: { diffusion: 0, initial: 0.7 } };
    const { sim, substances } = await mixture(given, ({ a, e }) => ({ a: -e * a * a }));
    await sim.run(2);
    expect(substances.map((one) => concentrationAt(sim, one, {}))).toEqual(
      [3 / (1 + 0.7 * 3 * 2), 0.7].map((c) => expect.closeTo(c, 6)),
    );
    expect(sim.warnings).toEqual([]);
  });

  test('conserve mass at a front, however fast they are', async () => {
    const [left, right] = [({ x }) => (x < 1.5 ? 2 : 0), ({ x }) => (x < 1.5 ? 0 : 1)];
    const given = {
      a: { diffusion: 0.3, initial: left },
      b: { diffusion: 0.2, initial: right },
      c: { diffusion: 0.1 },
    };
    const { sim, substances } = await mixture(given, ({ a, b }) => ({
      a: -1e7 * a * b,
      b: -1e7 * a * b,
      c: 1e7 * a * b,
    }));
    await sim.run(2);
    const [a, b, c] = substances.map((one) => massBalance(sim, one));
    expect(c.amount).toBeGreaterThan(0.5);
    expect([a.amount + c.amount, b.amount + c.amount]).toEqual([2.7, 1.62].map((sum) => expect.closeTo(sum, 7)));
    expect(a.amount - a.reacted).toBeCloseTo(2.7, 11);
  });

  test('run a root down to 0, and let a trace of an autocatalyst take over', async () => {
    const root = await mixture({ a: { diffusion: 1, initial: 1 } }, ({ a }) => ({ a: -Math.sqrt(a) }), 1.3);
    await root.sim.run(1.3);
    expect(concentrationAt(root.sim, root.substances[0], {})).toBeCloseTo(0.35 ** 2, 6);
    await root.sim.run(1.3);
    expect(concentrationAt(root.sim, root.substances[0], {})).toBeLessThan(1e-9);
    const given = { a: { diffusion: 0, initial: 1 }, b: { diffusion: 0, initial: ({ x }) => (x < 1.5 ? 1e-25 : 0) } };
    const { sim, substances } = await mixture(given, ({ a, b }) => ({ a: -1e8 * a * b, b: 1e8 * a * b }));
    await sim.step();
    expect([0.5, 2.5].map((x) => concentrationAt(sim, substances[1], { x }))).toEqual([expect.closeTo(1, 6), 0]);
  });

  test('say when the splitting decides the result, or a substance is overdrawn', async () => {
    const fed = await mixture({ a: { diffusion: 500, initial: 1, boundary: { value: 1 } } }, ({ a }) => ({
      a: -9 * a,
    }));
    await fed.sim.run(0.5);
    expect(fed.sim.warnings).toEqual([expect.stringMatching(/depends on the step.*aSink/)]);
    const drained = await mixture({ a: { diffusion: 1, initial: 1 } }, () => ({ a: -3 }));
    await expect(drained.sim.run(1)).rejects.toThrow(/made a negative/);
    await expect(mixture({ a: { diffusion: 1 } }, () => ({ A: 1 }))).rejects.toThrow(/"A"/);
    await expect(mixture({ a: { diffusion: 1 }, b: { diffusion: 1, every: 1 } }, () => ({}))).rejects.toThrow(
      /share their "every"/,
    );
  });
});
