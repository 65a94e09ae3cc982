import { addBond, bonds, inertial, Mass, Position, rupturedBonds } from 'cytoforge';
import { expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';

/** A unit mass on a unit spring, let go 1 beyond its rest length. */
async function swing(options, scheme = {}, bond = {}) {
  const sim = await simulation(options);
  sim.use(inertial({ integrator: 'trapezoidal', ...scheme }));
  sim.use(bonds());
  const bob = sim.spawn([Mass], { x: 101 });
  addBond(sim, sim.spawn([Position]), bob, { stiffness: 1, restLength: 100, ...bond });
  return { sim, bob, state: () => [sim.get(bob, 'x') - 100, sim.get(bob, 'vx')] };
}

for (const target of TARGETS) {
  testOn(target)(`a step turns a spring by 2 atan(dt / 2) on ${target.backend} ${target.precision}`, async () => {
    const { sim, state } = await swing({ ...target, dt: 0.5 });
    await sim.run(2);
    const angle = 8 * Math.atan(0.25);
    expect(state()).toEqual([Math.cos(angle), -Math.sin(angle)].map((value) => expect.closeTo(value, 4)));
  });
}

test('a step too long for the iteration is an error, and the adaptive step takes it in parts', async () => {
  await expect((await swing({ dt: 8 })).sim.run(16)).rejects.toThrow(/diverged.*adaptive step/);
  const { sim, state } = await swing({ dt: 8 }, { adaptive: true });
  await sim.run(16);
  expect(sim.time).toBe(16);
  expect(sim.steps).toBeGreaterThan(8);
  expect(Math.hypot(...state())).toBeCloseTo(1, 4);
  expect((await sim.measure()).unconvergedSteps).toBe(0);
});

test('the adaptive step resumes exactly, and grows back once the stiffness is gone', async () => {
  const [first, second] = [await swing({ dt: 8 }, { adaptive: true }), await swing({ dt: 8 }, { adaptive: true })];
  await first.sim.runUntil(16, { pauseWhen: () => first.sim.steps === 3 });
  second.sim.restore(await first.sim.snapshot());
  for (const { sim } of [first, second]) await sim.runUntil(16);
  expect(second.sim.stateHash()).toBe(first.sim.stateHash());
  const { sim } = first;
  sim.destroy(sim.find(2));
  await sim.runUntil(32);
  const { steps } = sim;
  await sim.runUntil(48);
  expect(sim.steps - steps).toBe(2);
});

test('steps that reach the cap on iterations are counted and reported', async () => {
  const { sim } = await swing({ dt: 1 }, { maxIterations: 3 });
  await sim.run(4);
  expect(await sim.measure()).toEqual({ iterationsPerStep: 3, unconvergedSteps: 4 });
  expect(sim.warnings).toEqual([expect.stringMatching(/unconverged/)]);
});

test('a trial state breaks no bond', async () => {
  // The first iterate stretches it by 2, and the accepted step by 1.6.
  const { sim, bob } = await swing({ dt: 1 }, {}, { breakStrain: 0.0198 });
  sim.set(bob, { x: 100, vx: 2 });
  await sim.run(2);
  expect(rupturedBonds(sim)).toBe(0);
});

test('its options are refused by other integrators', () => {
  expect(() => inertial({ phi: 0.5 })).toThrow(/Only the trapezoidal integrator has phi/);
});
