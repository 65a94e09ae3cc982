import { concentrationAt, fields, gradientAt, massBalance, Position, rule, substance } from 'cytoforge';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { consumingSphere, orderOf, spreadingGaussian } from '../../validate/tissue/diffusion.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const FLAT = { dimensions: 2 };

async function slab(options, execution = {}) {
  const dye = substance('dye', options);
  const sim = await simulation({ dt: 1, space: FLAT, ...execution });
  sim.use(fields({ substances: [dye], spacing: 0.1, x: [0, 1], y: [0, 0.3] }));
  return { sim, dye };
}

describe('closed forms', () => {
  test.each([2, 3])('a Gaussian spreads at second order in space, in %iD', async (dimensions) => {
    const [coarse, fine] = [await spreadingGaussian(dimensions, 12, 6), await spreadingGaussian(dimensions, 24, 24)];
    expect(fine.worst).toBeLessThan(0.05);
    expect(Math.abs(orderOf(coarse, fine) - 2)).toBeLessThan(0.2);
  });

  test('and at first order in time', async () => {
    const order = orderOf(await spreadingGaussian(2, 96, 5), await spreadingGaussian(2, 96, 10));
    expect(Math.abs(order - 1)).toBeLessThan(0.1);
  });

  test('a consuming sphere reaches its steady profile at second order', async () => {
    const [coarse, fine] = [await consumingSphere(12), await consumingSphere(24)];
    expect(fine.worst).toBeLessThan(0.005);
    expect(Math.abs(orderOf(coarse, fine) - 2)).toBeLessThan(0.25);
  });

  test.each([
    ['held values', { xMin: { value: 3 }, xMax: { value: 1 } }, 3, -2],
    ['a flux', { xMin: { flux: 4 }, xMax: { value: 1 } }, 3, -2],
    ['a membrane', { xMin: { value: 5, permeability: 2 }, xMax: { value: 1 } }, 3, -2],
  ])('%s give a straight profile', async (_, faces, start, slope) => {
    const { sim, dye } = await slab({ diffusion: 2, faces, tolerance: 1e-12 }, { dt: 1e12 });
    const probe = sim.spawn([dye.Gradient], { x: 0.37, y: 0.1 });
    await sim.step();
    expect(sim.get(probe, 'dye')).toBeCloseTo(start + 0.37 * slope, 9);
    expect(sim.get(probe, 'dyeDx')).toBeCloseTo(slope, 8);
    expect(concentrationAt(sim, dye, { x: 0.81 })).toBeCloseTo(start + 0.81 * slope, 9);
    expect(Object.values(gradientAt(sim, dye, { x: 0.99 }))).toEqual([slope, 0, 0].map((v) => expect.closeTo(v, 8)));
  });

  test('a wave in a periodic box of odd size fades by the exact factor of the scheme', async () => {
    const dye = substance('dye', {
      diffusion: 0.1,
      initial: ({ x }) => 1 + Math.sin(2 * Math.PI * x),
      tolerance: 1e-12,
    });
    const sim = await simulation({ dt: 0.5, space: { ...FLAT, x: { periodic: [0, 1] }, y: { periodic: [0, 1] } } });
    sim.use(fields({ substances: [dye], spacing: 1 / 15 }));
    await sim.step();
    const factor = 1 / (1 + 0.5 * 0.1 * (2 * 15 * Math.sin(Math.PI / 15)) ** 2);
    const exact = valuesOf(sim, dye.Node, 'nodeX').map((x) => 1 + factor * Math.sin(2 * Math.PI * x));
    expect(farthest(valuesOf(sim, dye.Node, 'dyeLevel'), exact)).toBeLessThan(1e-10);
    expect(concentrationAt(sim, dye, { x: 0, y: 7 })).toBeCloseTo(1, 10);
  });
});

test('mass balances and stays positive for any grid, boundary, step and tolerance', async () => {
  const scale = (low, high) => fc.integer({ min: low, max: high }).map((power) => 10 ** power);
  const boundary = fc.constantFrom('closed', { value: 2 }, { value: 0, permeability: 3 }, { flux: 0.5 });
  const size = fc.integer({ min: 1, max: 11 });
  const model = fc.record({ dt: scale(-3, 4), diffusion: scale(-4, 4), tolerance: scale(-8, -1), boundary });
  const property = fc.asyncProperty(
    model,
    size,
    size,
    fc.boolean(),
    fc.boolean(),
    async (given, nx, ny, flat, wraps) => {
      const { dt, ...options } = given;
      const dye = substance('dye', { ...options, decay: 0.2, initial: ({ x }) => (x < 2 ? 1 : 0) });
      const space = { dimensions: flat ? 2 : 3, x: { [wraps ? 'periodic' : 'walls']: [0, nx] } };
      const sim = await simulation({ dt, space, backend: 'js' });
      sim.use(fields({ substances: [dye], spacing: 1, y: [0, ny], ...(!flat && { z: [0, 3] }) }));
      const random = sim.random('cells');
      for (let k = 0; k < 9; k++) {
        const place = { x: random.uniform(0, nx), y: random.uniform(0, ny), z: flat ? 0 : random.uniform(0, 3) };
        sim.spawn([dye.Exchange], { ...place, dyeSecretion: k % 2, dyeUptake: k });
      }
      const first = massBalance(sim, dye).amount;
      let taken = 0;
      for (let step = 0; step < 3; step++) {
        await sim.step();
        taken += dt * valuesOf(sim, dye.Exchange, 'dye').reduce((sum, level, k) => sum + k * level, 0);
      }
      const { amount, secreted, takenUp, decayed, entered } = massBalance(sim, dye);
      const turnover = first + secreted + Math.abs(entered);
      expect(Math.abs(first + secreted + entered - takenUp - decayed - amount) / turnover).toBeLessThan(1e-9);
      expect(secreted / (12 * dt)).toBeCloseTo(1, 12);
      expect(Math.abs(takenUp - taken) / turnover).toBeLessThan(1e-12);
      expect(Math.min(...valuesOf(sim, dye.Node, 'dyeLevel'))).toBeGreaterThanOrEqual(0);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 40 });
});

test('each substance keeps its own period, longer or shorter than the step', async () => {
  const substances = [0.25, 1, 2].map((every, k) => substance(`s${k}`, { diffusion: 1, decay: 1, initial: 1, every }));
  const sim = await simulation({ dt: 1, space: FLAT });
  sim.use(fields({ substances, spacing: 1, x: [0, 2], y: [0, 2] }));
  await sim.run(2);
  const expected = [1.25 ** -8, 2 ** -2, 1 / 3].map((value) => expect.closeTo(value, 12));
  expect(substances.map((one) => concentrationAt(sim, one, {}))).toEqual(expected);
  expect(sim.rasters.map((raster) => raster.plane(0)[3])).toEqual(expected);
});

test('a rule over nodes makes one substance of another', async () => {
  const [a, b] = [substance('a', { diffusion: 1, decay: 2, initial: 1 }), substance('b', { diffusion: 0 })];
  const sim = await simulation({ dt: 0.1, space: FLAT });
  sim.use(fields({ substances: [a, b], spacing: 1, x: [0, 2], y: [0, 2] }));
  const convert = rule({ name: 'convert', over: [a.Node, b.Node] }, (node) => {
    node.bSource = 2 * node.aLevel;
  });
  sim.addSystem(convert, { after: 'diffuse-a', before: 'diffuse-b' });
  await sim.run(1);
  expect(concentrationAt(sim, a, {})).toBeCloseTo(1.2 ** -10, 12);
  expect(concentrationAt(sim, b, {})).toBeCloseTo(1 - 1.2 ** -10, 12);
});

test('a grid large enough to share gives the same bits on 1 and 3 threads', async () => {
  const hashes = [];
  for (const threads of [1, 3]) {
    const dye = substance('dye', { diffusion: 50, boundary: { value: 1 } });
    const sim = await simulation({ dt: 1, threads, space: { ...FLAT, x: { periodic: [0, 181] } } });
    sim.use(fields({ substances: [dye], spacing: 1, y: [0, 180] }));
    sim.spawn([dye.Exchange], { x: 0.2, y: 50, dyeSecretion: 9 });
    await sim.run(6);
    hashes.push(sim.stateHash());
  }
  expect(hashes[1]).toBe(hashes[0]);
});

test('a sensor reads from its birth, and one that leaves the grid is reported', async () => {
  const { sim, dye } = await slab({ diffusion: 0, initial: ({ x }) => x });
  const probe = sim.spawn([dye.Sensor], { x: 0.5, y: 0.1 });
  await sim.run(0);
  expect(sim.get(probe, 'dye')).toBeCloseTo(0.5, 12);
  await sim.step();
  expect(sim.warnings).toEqual([]);
  sim.set(probe, { x: 2 });
  await sim.step();
  expect(sim.warnings).toEqual([expect.stringMatching(/left the grid of dye/)]);
  expect(sim.count(Position)).toBe(1);
});

test('bad input is refused with its remedy', async () => {
  expect(() => substance('dye', {})).toThrow(/diffusion of dye/);
  expect(() => substance('dye', { diffusion: 1, boundary: 38 })).toThrow(/'closed', { value }/);
  expect(() => substance('dye', { diffusion: 1, faces: { xmin: 'closed' } })).toThrow(/Did you mean "xMin"/);
  await expect(slab({ diffusion: 1, faces: { zMin: { value: 1 } } })).rejects.toThrow(/no face zMin/);
  await expect(slab({ diffusion: 1, initial: () => Number.NaN })).rejects.toThrow(/initial value of dye/);
  const { sim, dye } = await slab({ diffusion: 1 });
  const open = await simulation();
  expect(() => concentrationAt(open, dye, {})).toThrow(/no field of dye/);
  const huge = fields({ substances: [dye], spacing: 1e-3, x: [0, 1], y: [0, 1], z: [0, 1] });
  expect(() => open.use(huge)).toThrow(/1000 x 1000 x 1000 voxels/);
  sim.spawn([dye.Exchange], { dyeUptake: -1 });
  await expect(sim.step()).rejects.toThrow(/dyeUptake = -1/);
});
