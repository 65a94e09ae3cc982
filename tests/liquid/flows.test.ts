import {
  addLiquid,
  addWall,
  kineticEnergy,
  Liquid,
  liquid,
  liquidMedium,
  liquidStatistics,
  Mass,
  shapes,
  totalMomentum,
  WallParticle,
  wallForce,
  without,
} from 'cytoforge';
import { Matter } from 'cytoforge/engine';
import { energySummary, trackEnergy } from 'cytoforge/kits/sibernetic';
import { describe, expect, test } from 'vitest';
import { Dormant } from '../../components/liquid.ts';
import { damBreak, hydrostatic, mean, poiseuille, resultsOf } from '../../validate/liquid/flows.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { GPU, testOnGpu } from '../support/targets.ts';

const FLAT = { space: { dimensions: 2 } };

function expectIncompressible({ meanCompression, peakCompression, meanRounds }) {
  expect(meanCompression).toBeLessThanOrEqual(0.001);
  expect(peakCompression).toBeLessThanOrEqual(0.01);
  expect(meanRounds).toBeLessThanOrEqual(15);
}

/** Six by six particles, `lift` spacings above the floor of a tank. */
async function puddle(options = {}, lift = 0, execution = {}) {
  const sim = await simulation({ ...FLAT, ...execution });
  const spacing = 1e-3;
  sim.use(liquid({ spacing, viscosity: 0.1, gravity: [0, -9.81], ...options }));
  addLiquid(sim, shapes.block({ min: [0, lift * spacing], max: [6e-3, (6 + lift) * spacing], spacing }));
  addWall(sim, shapes.tank({ min: [0, 0], max: [6e-3, 0.04], spacing }));
  return sim;
}

describe('against references', () => {
  test('the front of a dam break follows Martin and Moyce, and the energy never rises', async () => {
    const { shiftedError, results } = await damBreak(12);
    expect(shiftedError).toBeLessThan(0.1);
    expect(results.highestEnergy).toBeLessThanOrEqual(1 + 1e-9);
    expectIncompressible(results);
  });

  test('still water has the hydrostatic gradient', async () => {
    const found = await hydrostatic(1e-3, 0.4);
    expect(Math.abs(found.gradient / found.exactGradient - 1)).toBeLessThan(0.05);
    expect(found.lost).toBe(0);
    expectIncompressible(found);
  });

  test.each([
    [2, 'f64', [0.025, 0.1]],
    [3, 'f32', [0.025]],
  ])('flow between plates starts as the series says, in %iD and %s', async (dimensions, precision, times) => {
    for (const { error } of await poiseuille(times, { dimensions, precision })) expect(error).toBeLessThan(0.02);
  });

  test('the hanging spring is exact to 0.2 % at second order, and Euler is first order', async () => {
    const errorAt = async (params) => (await resultsOf('hanging-spring', params)).worstLengthError;
    const coarse = await errorAt({});
    expect(coarse).toBeLessThan(0.002);
    expect(coarse / (await errorAt({ dt: 5e-6 }))).toBeCloseTo(4, 1);
    expect(await errorAt({ integrator: 'semi-implicit-euler' })).toBeGreaterThan(0.008);
  });

  test('a falling cube loses energy and never gains any', async () => {
    const results = await resultsOf('falling-cube', { across: 5, duration: 0.006 });
    expect(results.energy.highest / results.energy.start).toBeLessThanOrEqual(1 + 1e-12);
    expect(results.energy.final / results.energy.start).toBeLessThan(0.5);
    expectIncompressible(results);
  });
});

describe('walls', () => {
  test('bear the weight of the liquid', async () => {
    const sim = await puddle();
    await sim.run(0.1);
    const [load, loads] = [wallForce(), []];
    for (let step = 0; step < 100; step++) {
      await sim.step();
      loads.push((await load(sim))[1]);
    }
    expect(mean(loads) / (-9.81 * 36 * liquidMedium(sim).mass)).toBeCloseTo(1, 1);
  });

  test('sleep while nothing is near, which changes no result', async () => {
    const [sleepy, wakeful] = [await puddle({}, 12), await puddle({}, 12)];
    // A wall that travels never sleeps, even at no speed.
    for (const wall of wakeful.query(WallParticle)) wakeful.destroy(wall);
    addWall(wakeful, shapes.tank({ min: [0, 0], max: [6e-3, 0.04], spacing: 1e-3 }), { velocity: [0, 0] });
    for (const sim of [sleepy, wakeful]) await sim.run(0.15);
    expect(sleepy.count(WallParticle, without(Dormant))).toBeLessThan(
      0.7 * wakeful.count(WallParticle, without(Dormant)),
    );
    expect(Math.min(...valuesOf(sleepy, Liquid, 'y'))).toBeLessThan(5e-3);
    expect(farthest(valuesOf(sleepy, Liquid, 'y'), valuesOf(wakeful, Liquid, 'y'))).toBeLessThan(1e-7);
  });

  test('of any shape hold liquid', async () => {
    const sim = await simulation(FLAT);
    sim.use(liquid({ spacing: 1e-3, viscosity: 0.01, gravity: [3, -9.81] }));
    const bowl = shapes.shell({ centre: [0, 0], radius: 8e-3, spacing: 3e-3 });
    addWall(sim, bowl);
    addLiquid(
      sim,
      shapes.where(shapes.fill(bowl, { spacing: 1e-3, clearance: 1.2e-3 }), ([x]) => x < 0),
    );
    await sim.run(0.15);
    const [x, y] = ['x', 'y'].map((axis) => valuesOf(sim, Liquid, axis));
    expect(x.every((_, k) => shapes.insideOf(bowl)([x[k], y[k], 0]))).toBe(true);
    expect(mean(y)).toBeLessThan(-1e-3);
    expectIncompressible(liquidStatistics(sim));
  });

  test.each([
    ['no-slip', 1],
    ['free-slip', 0],
  ])('that are %s give the Couette profile that they should', async (walls, share) => {
    const sim = await simulation({ space: { dimensions: 2, x: { periodic: [0, 6] } } });
    sim.use(liquid({ spacing: 1, density: 1, viscosity: 1, walls }));
    addLiquid(sim, shapes.block({ min: [0, 0], max: [6, 6], spacing: 1 }));
    const plates = shapes.tank({ min: [0, 0], max: [6, 6], spacing: 1, open: ['-x', '+x'] });
    addWall(sim, plates, { velocity: ([, y]) => [y > 3 ? 1e-3 : 0, 0], moves: false });
    await sim.run(30);
    const expected = valuesOf(sim, Liquid, 'y').map((y) => (share * 1e-3 * y) / 6);
    expect(farthest(valuesOf(sim, Liquid, 'vx'), expected)).toBeLessThan(1e-5);
  });
});

describe('the solver', () => {
  test('conserves momentum when cohesive drops of unequal density collide', async () => {
    const sim = await simulation(FLAT);
    sim.use(liquid({ spacing: 1e-3, cohesion: 1e4 }));
    addLiquid(sim, shapes.ball({ centre: [0, 0], radius: 4e-3, spacing: 1e-3 }), { velocity: [0.3, 0.05] });
    const struck = addLiquid(sim, shapes.ball({ centre: [0.01, 0], radius: 3e-3, spacing: 1e-3 }), { density: 3000 });
    const before = await totalMomentum(sim);
    await sim.run(0.03);
    expect(farthest(await totalMomentum(sim), before)).toBeLessThan(1e-12 * before[0]);
    expect(mean(struck.map((particle) => sim.get(particle, 'vx')))).toBeGreaterThan(0.02);
  });

  test('cohesion draws two particles together at kappa W r', async () => {
    const sim = await simulation({ dt: 1e-6 });
    sim.use(liquid({ spacing: 1, viscosity: 0, cohesion: 5, integrator: 'semi-implicit-euler' }));
    const [first] = addLiquid(sim, { points: [0, 1.2].map((x) => [x, 0, 0]) });
    await sim.step();
    const poly6 = (315 / (64 * Math.PI * 2 ** 9)) * (2 ** 2 - 1.2 ** 2) ** 3;
    expect(sim.get(first, 'vx') / 1e-6).toBeCloseTo(5 * liquidMedium(sim).volume * poly6 * 1.2, 10);
  });

  test.each([0.1, 10])('is stable at a viscosity of %f Pa s, however long a step is asked for', async (viscosity) => {
    const sim = await puddle({ viscosity }, 0.5, { dt: 0.01 });
    sim.use(trackEnergy(1));
    await sim.run(0.02);
    expect(energySummary(sim).highest / energySummary(sim).start).toBeLessThan(1 + 1e-12);
    expectIncompressible(liquidStatistics(sim));
  });

  test('takes no harm from a sliver of a step', async () => {
    const sim = await puddle();
    await sim.run(0.05);
    const before = await kineticEnergy(sim);
    await sim.run(1e-10);
    await sim.run(3 * sim.dt);
    expect(await kineticEnergy(sim)).toBeLessThan(3 * before);
  });

  test('shows the pressure of a whole step in one that is cut short', async () => {
    const sim = await puddle();
    await sim.run(Math.round(0.1 / sim.dt) * sim.dt);
    const totalPressure = () => valuesOf(sim, Liquid, 'liquidPressure').reduce((sum, pressure) => sum + pressure);
    const whole = totalPressure();
    for (const share of [0.5, 0.01, 0.49, 1]) {
      await sim.run(share * sim.dt);
      expect(Math.abs(totalPressure() / whole - 1)).toBeLessThan(0.05);
    }
  });

  test('lets a slightly dense start settle, and refuses one that would explode', async () => {
    const started = async (spacing) => {
      const sim = await simulation(FLAT);
      sim.use(liquid({ spacing: 1e-3, viscosity: 0.1 }));
      addLiquid(sim, shapes.block({ min: [0, 0], max: [6e-3, 6e-3], spacing }));
      await sim.run(20 * sim.dt);
      return sim;
    };
    expect(Math.max(...valuesOf(await started(0.96e-3), Liquid, 'vx'))).toBeLessThan(1e-3);
    await expect(started(0.7e-3)).rejects.toThrow(/starts [\d.]+ % denser .* Shapes overlap/);
  });

  test('says so when walls crush a sealed liquid', async () => {
    const sim = await simulation({ space: { dimensions: 2, x: { periodic: [0, 6] } }, dt: 0.1 });
    sim.use(liquid({ spacing: 1, density: 1 }));
    const box = { min: [0, 0], max: [6, 4], spacing: 1 };
    addLiquid(sim, shapes.block(box));
    addWall(sim, shapes.tank({ ...box, open: ['-x', '+x'] }), { velocity: ([, y]) => [0, y > 2 ? -0.5 : 0] });
    await expect(sim.run(4)).rejects.toThrow(/no room|allows a step of only/);
  });

  testOnGpu('reads no particle state back from the GPU in its loop', async () => {
    const sim = await puddle({}, 0, GPU);
    const reads = [];
    await sim.run(2 * sim.dt);
    await sim.run(1, { pauseWhen: () => reads.push(sim.statistics.stateBytesDown) === 5 });
    expect(reads[0]).toBeGreaterThan(0);
    expect(new Set(reads).size).toBe(1);
  });
});

test('bad input is refused with its remedy', async () => {
  expect(() => liquid({})).toThrow(/spacing of liquid must be/);
  expect(() => liquid({ spacing: 1, viscosty: 1 })).toThrow(/Did you mean "viscosity"/);
  const sim = await simulation(FLAT);
  expect(() => addLiquid(sim, { points: [[0, 0, 0]] })).toThrow(/sim.use\(liquid/);
  sim.use(liquid({ spacing: 1e-5 }));
  expect(() => addLiquid(sim, { points: [[0, 0, 1]] })).toThrow(/z part in a 2D/);
  expect(() => addLiquid(sim, { points: [] })).toThrow(/empty/);
  sim.spawn([Matter, Mass]);
  await expect(sim.step()).rejects.toThrow(/addLiquid\(\) and addElastic\(\)/);
});
