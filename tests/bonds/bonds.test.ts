import {
  addBond,
  Bond,
  bondEnergy,
  bonds,
  Drag,
  Fibre,
  inertial,
  Mass,
  overdamped,
  Position,
  rule,
  rupturedBonds,
  Velocity,
} from 'cytoforge';
import { bondStepLimit } from 'cytoforge/engine';
import { describe, expect, test } from 'vitest';
import { simulation } from '../support/simulation.ts';
import { CPU_TARGETS } from '../support/targets.ts';

/** An overdamped bead at x = 1, tied to the origin. */
async function tethered(options, properties, target = {}) {
  const sim = await simulation({ ...target, dt: 0.05 });
  sim.use(overdamped());
  sim.use(bonds(options));
  const bead = sim.spawn([Drag], { x: 1 });
  return { sim, bead, bond: addBond(sim, sim.spawn([Position]), bead, { stiffness: 4, ...properties }) };
}

describe.each(CPU_TARGETS)('on $backend $precision', (target) => {
  test('a fibre shortens until its spring balances it, under any kind of signal', async () => {
    const table = {
      times: [0, 1],
      rows: [
        [0, 0],
        [0, 0.5],
      ],
    };
    for (const activation of [(muscle, time) => (time > 1 ? muscle / 2 : 0), table, undefined]) {
      const { sim, bead } = await tethered({ activation }, { maxForce: 2, muscle: 1 }, target);
      const drive = rule({ name: 'drive', over: [Fibre] }, (fibre, _, { time }) => {
        fibre.activation = time > 1 ? 0.5 : 0;
      });
      if (!activation) sim.addSystem(drive);
      await sim.run(0.9);
      expect(sim.get(bead, 'x')).toBe(1);
      await sim.run(5);
      expect(sim.get(bead, 'x')).toBeCloseTo(0.75, 5);
      expect(sim.components).not.toContain(Velocity);
    }
  });

  test('the length-tension table weakens a short fibre', async () => {
    const lengthTension = [
      [0.5, 0],
      [1, 1],
      [2, 0],
    ];
    const { sim, bead } = await tethered({ activation: () => 1, lengthTension }, { maxForce: 2 }, target);
    await sim.run(5);
    // 4 (1 - x) = 2 (2 x - 1)
    expect(sim.get(bead, 'x')).toBeCloseTo(0.75, 5);
  });

  test('damage is gradual and lasting, and a rupture is an event', async () => {
    const { sim, bead, bond } = await tethered({}, { breakStrain: 0.5, damageStrain: 0.1 }, target);
    sim.remove(bead, Drag);
    const seen = [];
    sim.on('rupture', ({ entity }) => seen.push(sim.get(entity, 'bondB')));
    for (const [x, tension] of [
      [1.05, 0.2],
      [1.3, 0.6],
      [1.05, 0.1],
    ]) {
      sim.set(bead, { x });
      await sim.step();
      expect(sim.get(bond, 'bondTension')).toBeCloseTo(tension, 5);
    }
    expect(bondEnergy(sim)).toBeCloseTo(0.0025, 6);
    sim.set(bead, { x: 1.5 });
    await sim.step();
    expect([seen, sim.count(Bond), rupturedBonds(sim), sim.get(bead, 'fx')]).toEqual([[bead], 0, 1, 0]);
  });
});

test('a table can be interpolated, and must cover every muscle', async () => {
  const activation = { times: [0, 1], rows: [[0], [1]], interpolate: true };
  const { sim, bond } = await tethered({ activation }, { maxForce: 1 });
  await sim.run(0.5);
  expect(sim.get(bond, 'activation')).toBeCloseTo(0.475, 12);
  sim.set(bond, { muscle: 1 });
  await expect(sim.step()).rejects.toThrow(/muscle 1, but the activation table has muscles 0 to 0/);
});

test.each([
  [0.98, true],
  [1.02, false],
])('at %d of the step limit, a damped pair is stable: %s', async (share, isStable) => {
  const sim = await simulation();
  sim.use(inertial());
  sim.use(bonds());
  const [a, b] = [sim.spawn([Mass]), sim.spawn([Mass], { x: 1 + 1e-6 })];
  addBond(sim, a, b, { stiffness: 3, damping: 0.7, restLength: 1 });
  sim.dt = share * bondStepLimit(sim);
  await sim.run(100 * sim.dt);
  expect(Math.abs(sim.get(b, 'x') - sim.get(a, 'x') - 1) < 1e-6).toBe(isStable);
});

test('bad bonds are refused', async () => {
  const { sim, bead } = await tethered({}, {});
  const other = sim.spawn([Position], { x: 1 });
  expect(() => addBond(sim, bead, bead, { stiffness: 1 })).toThrow(/two different ends/);
  expect(() => addBond(sim, bead, other, { stiffness: -1 })).toThrow(/stiffness/);
  expect(() => addBond(sim, bead, other, { stiffness: 1, breakStrain: 1 })).toThrow(/restLength/);
  expect(() => bonds({ activation: { times: [1, 1], rows: [[0], [0]] } })).toThrow(/Time 1/);
  expect(() =>
    bonds({
      lengthTension: [
        [1, 1],
        [0.5, 0],
      ],
    }),
  ).toThrow(/point 1/);
});
