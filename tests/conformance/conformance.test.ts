// What every plugin must do. A plugin joins by being named in the `covers` of a case in cases/.

import * as cytoforge from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { forcingThreads } from '../support/threads.ts';
import { build, distance, outcome, waysOf } from './harness.ts';

const CASES = Object.assign({}, ...Object.values(import.meta.glob('./cases/*.ts', { eager: true, import: 'default' })));

const INTEGRATORS = {
  overdamped: ['euler', 'heun', 'adams-bashforth', 'adaptive', 'backward-euler', 'stabilised'],
  inertial: ['semi-implicit-euler', 'leapfrog', 'trapezoidal'],
};

/** Functions that make a plugin from more than options. The makers of `plugin()` are found by themselves. */
const WRAPPERS = 'phasedCycle cellOde contactSignal rateEvent conditionEvent trigger trackEnergy delivery'.split(' ');

/** A check that has no meaning for a case is not listed, since a skip would read as something missing. */
const testIf = (applies) => (applies ? test : () => {});

test('every plugin is covered by a case', () => {
  const makers = Object.entries(cytoforge).flatMap(([name, value]) => (value?.optionsIn ? [name] : []));
  const covered = Object.values(CASES).flatMap(({ covers }) => covers);
  expect(makers.length).toBeGreaterThan(15);
  expect([...makers, ...WRAPPERS].filter((name) => !covered.includes(name))).toEqual([]);
});

describe.each(Object.entries(CASES))('%s', (_, definition) => {
  const run = async (variation) => outcome(definition, await build(definition, variation));
  const { rounding = 1e-7 } = definition;
  let known: ReturnType<typeof run>;
  const plain = () => {
    known ??= run();
    return known;
  };

  test('does something, without a warning', async () => {
    const unmoved = await outcome(definition, { ...(await build(definition)), duration: 0 });
    expect(distance(definition, await plain(), unmoved)).toBeGreaterThan(Math.max(100 * rounding, 1e-3));
    expect((await plain()).warnings).toEqual([]);
  });

  test('is unchanged by other units of length and time', async () => {
    const scaled = await run({ L: 37e-6, T: definition.isQuasiStatic ? 1 : 0.31 });
    expect(distance(definition, await plain(), scaled)).toBeLessThan(rounding);
    expect(scaled.warnings).toEqual([]);
  });

  testIf(definition.box)('is unchanged by a shift across the periodic edges', async () => {
    const shift = definition.shift ?? definition.box.map((side) => 0.53 * side);
    expect(distance(definition, await plain(), await run({ shift }))).toBeLessThan(rounding);
  });

  test.each(['reversed', 'rotated'])('gives the same bits with its plugins %s', async (order) => {
    expect(await run({ order })).toEqual(await plain());
  });

  test('gives the same bits on 1 and 3 threads', async () => {
    const built = await forcingThreads(() => build(definition, { threads: 3 }));
    expect(await outcome(definition, built)).toEqual(await plain());
    expect(built.sim.statistics.sharedChunks).toBeGreaterThan(0);
  });

  testIf(definition.motion)('gives the same answer under each integrator at a fine step', async () => {
    const refine = 8;
    const reference = await run({ refine });
    for (const integrator of INTEGRATORS[definition.motion]) {
      const found = await run({ refine, integrator });
      expect(distance(definition, reference, found), integrator).toBeLessThan(definition.firstOrder ?? 0.01);
    }
  });

  testIf(definition.subject)('treats its component alike, however that is given', async () => {
    for (const way of waysOf(definition))
      expect(distance(definition, await plain(), await run({ way })), way).toBeLessThan(rounding);
  });

  test('resumes exactly from every tick', async () => {
    const [first, second] = [await build(definition), await build(definition)];
    // The second is restored at every tick, and must then take the very step that the first takes.
    while (first.sim.time < first.duration * (1 - 1e-9)) {
      second.sim.restore(await first.sim.snapshot());
      for (const { sim, duration } of [first, second]) await sim.runUntil(duration, { pauseWhen: () => true });
      expect(second.sim.stateHash(), `at step ${first.sim.steps}`).toBe(first.sim.stateHash());
    }
    expect(await outcome(definition, first)).toEqual(await plain());
    const [paused, fresh] = [await build(definition), await build(definition)];
    await paused.sim.runUntil(paused.duration, { pauseWhen: () => paused.sim.steps >= 0.4 * first.sim.steps });
    fresh.sim.restore(await paused.sim.snapshot());
    expect(await outcome(definition, fresh)).toEqual(await plain());
  });
});
