import { addBond, bonds, Collider, contacts, fluidDrag, inertial, kineticEnergy, Mass, totalMomentum } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { GPU, testOnGpu } from '../support/targets.ts';

const FLOOR = { point: [0, 0], normal: [0, 1] };
const velocities = (sim) => ['vx', 'vy', 'vz'].flatMap((field) => valuesOf(sim, Mass, field));

/** Unlike spheres on a tight lattice, flying inward. */
async function crowd(options, law, motion = {}) {
  const sim = await simulation({ dt: 2e-3, ...options });
  sim.use(inertial(motion));
  sim.use(contacts(law));
  const random = sim.random('crowd');
  const isFlat = sim.space.dimensions === 2;
  for (let k = 0; k < (isFlat ? 9 : 27); k++) {
    const [x, y, z] = [k % 3, Math.floor(k / 3) % 3, isFlat ? 1 : Math.floor(k / 9)].map((place) => place - 1);
    const [vx, vy, vz] = [x, y, z].map((place) => random.uniform(-0.5, 0.5) - place);
    const sphere = { radius: random.uniform(0.47, 0.5), mass: random.uniform(0.2, 3), contactModulus: 2e4 };
    sim.spawn([Collider, Mass], { ...sphere, x, y, z, vx, vy, vz: isFlat ? 0 : vz });
  }
  return sim;
}

const LAWS = [
  { model: 'hertz', damping: 0.1, friction: 0.3 },
  { model: 'impulse', restitution: 0.8, friction: 0.3 },
];

describe.each(LAWS)('$model contact', (law) => {
  test.each([2, 3])('keeps the momentum of a crowd and takes energy from it, in %dD', async (dimensions) => {
    for (const seed of [1, 2, 3]) {
      const sim = await crowd({ seed, space: { dimensions } }, law);
      const [momentum, energy] = [await totalMomentum(sim), await kineticEnergy(sim)];
      await sim.run(1);
      expect(farthest(await totalMomentum(sim), momentum)).toBeLessThan(1e-11);
      expect(await kineticEnergy(sim)).toBeLessThan(0.8 * energy);
    }
  });

  testOnGpu('moves a crowd against a wall on the GPU as on the CPU', async () => {
    const walled = { ...law, walls: [{ point: [0, -1.46, 0], normal: [0, 1, 0] }] };
    const [onCpu, onGpu] = [await crowd({}, walled), await crowd(GPU, walled)];
    const before = velocities(onCpu);
    for (const sim of [onCpu, onGpu]) await sim.run(0.05);
    expect(farthest(velocities(onCpu), before)).toBeGreaterThan(0.5);
    expect(farthest(velocities(onCpu), velocities(onGpu))).toBeLessThan(2e-3);
  });

  test('holds a sphere on a floor, and slows its slide at friction times gravity', async () => {
    const sim = await simulation({ dt: 1e-3 });
    sim.use(inertial({ gravity: [0, -10] }));
    sim.use(contacts({ ...law, walls: [FLOOR] }));
    const ball = sim.spawn([Collider, Mass], { y: 0.5, vx: 6, vz: 8, contactModulus: 1e5 });
    await sim.run(1);
    const rest = sim.get(ball, 'y');
    await sim.run(1);
    expect(farthest(velocities(sim), [0.6 * 4, 0, 0.8 * 4])).toBeLessThan(0.01);
    expect(sim.get(ball, 'y')).toBeCloseTo(rest, 5);
    // Hertz: weight = 4/3 E* sqrt(R) depth^(3/2).
    const depth = law.model === 'hertz' ? ((0.75 * 10 * 0.9375) / 1e5 / Math.SQRT1_2) ** (2 / 3) : 0;
    expect(0.5 - rest).toBeCloseTo(depth, 4);
  });
});

test.each([0, 0.35, 1])('an impulse gives the restitution %d, with a sphere, an obstacle or a wall', async (e) => {
  const sim = await simulation({ dt: 1e-3, space: { y: { walls: [-10, 10] } } });
  sim.use(inertial());
  sim.use(contacts({ model: 'impulse', restitution: e }));
  const normal = [2 / 7, 3 / 7, 6 / 7];
  const along = (size, prefix = '') =>
    Object.fromEntries([...'xyz'].map((axis, k) => [prefix + axis, size * normal[k]]));
  const light = sim.spawn([Collider, Mass], { mass: 1, ...along(3, 'v') });
  const heavy = sim.spawn([Collider, Mass], { mass: 4, ...along(1.1), ...along(-2, 'v') });
  const blocked = sim.spawn([Collider, Mass], { x: 20, vx: 2 });
  const obstacle = sim.spawn([Collider], { x: 21.1 });
  const walled = sim.spawn([Collider, Mass], { x: -20, y: 9.4, vy: 2 });
  await sim.run(0.2);
  expect(sim.get(light, 'vz') / normal[2]).toBeCloseTo(-1 - 4 * e, 12);
  expect(sim.get(heavy, 'vx') / normal[0]).toBeCloseTo(-1 + e, 12);
  expect(sim.get(blocked, 'vx')).toBeCloseTo(-2 * e, 12);
  expect(sim.get(obstacle, 'x')).toBe(21.1);
  expect(sim.get(walled, 'vy')).toBeCloseTo(-2 * e, 12);
});

test.each([1, 30])('Hertz restitution follows its closed form at speed %d, across a periodic edge', async (speed) => {
  const sim = await simulation({ space: { x: { periodic: [0, 10] } } });
  sim.use(inertial());
  sim.use(contacts({ damping: 0.25 }));
  const a = sim.spawn([Collider, Mass], { x: 9.5, vx: speed, contactModulus: 1e8 });
  const b = sim.spawn([Collider, Mass], { x: 0.25, radius: 0.25, mass: 3, contactModulus: 3e8, contactPoisson: 0.4 });
  sim.dt /= 100;
  await sim.run(1500 * sim.dt);
  const ratio = 0.25 * Math.sqrt(6);
  const restitution = Math.exp((-Math.PI * ratio) / Math.sqrt(5 - ratio ** 2));
  expect((sim.get(b, 'vx') - sim.get(a, 'vx')) / speed).toBeCloseTo(restitution, 2);
});

test('drag brings a sphere to the speed of the flow', async () => {
  const sim = await simulation({ dt: 1e-3 });
  sim.use(inertial());
  sim.use(fluidDrag({ coefficient: 2, flow: [0, 0, 5], over: [Collider] }));
  const [dragged, free] = [sim.spawn([Collider, Mass], { mass: 4 }), sim.spawn([Mass])];
  await sim.run(2);
  expect(sim.get(dragged, 'vz')).toBeCloseTo(5 * (1 - Math.exp(-1)), 2);
  expect(sim.get(free, 'vz')).toBe(0);
});

describe('the step', () => {
  async function falling(options = {}, law = {}) {
    const sim = await simulation(options);
    sim.use(inertial({ gravity: [0, -10] }));
    sim.use(contacts({ walls: [FLOOR], ...law }));
    return { sim, ball: sim.spawn([Collider, Mass], { y: 20, contactModulus: 1e6, contactPoisson: 0 }) };
  }

  test('is a fifth of the shortest collision, or less where bonds are stiff', async () => {
    const { sim } = await falling({}, { impactSpeed: 2 });
    expect(sim.dt / ((2.87 * 1e-12 ** 0.2) / 5)).toBeCloseTo(1, 1);
    const bonded = await falling({}, { impactSpeed: 2 });
    bonded.sim.use(bonds());
    addBond(bonded.sim, bonded.ball, bonded.sim.spawn([Mass]), { stiffness: 2e8 });
    expect(bonded.sim.dt).toBe(2e-5);
  });

  test('cannot be chosen while nothing moves', async () => {
    await expect((await falling()).sim.step()).rejects.toThrow(/impactSpeed, or set dt/);
  });

  test('draws one warning when the spheres become too fast for it', async () => {
    const { sim } = await falling({ dt: 0.0035 });
    await sim.run(0.5);
    expect(sim.warnings).toEqual([]);
    await sim.run(1.4);
    expect(sim.warnings).toEqual([expect.stringMatching(/too fast for dt = 0.0035.*Use dt = 0.001\d/)]);
  });
});

test('bad options and materials are refused', async () => {
  expect(() => contacts({ restitution: 0.5 })).toThrow(/hertz model has no restitution. Give its damping/);
  expect(() => contacts({ model: 'impulse', restitution: 1.5 })).toThrow(/restitution/);
  expect(() => contacts({ frction: 1 })).toThrow(/Did you mean "friction"/);
  const walled = await simulation();
  expect(() => walled.use(contacts({ walls: [{ point: [0, 0], normal: [0, 0] }] }))).toThrow(/wall's normal/);
  const sim = await crowd({}, {});
  sim.spawn([Collider, Mass], { x: 9, contactModulus: 0 });
  await expect(sim.step()).rejects.toThrow(/entity 27.*contactModulus above 0/s);
});
