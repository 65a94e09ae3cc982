import { concentrationAt, fields, gradientAt, massBalance, regions, rule, substance } from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { simulation, valuesOf } from '../support/simulation.ts';

const FLAT = { dimensions: 2 };
const box = (min, max) => regions.box({ min, max });

async function within(region, options, spacing, dt = 1e9) {
  const dye = substance('dye', { tolerance: 1e-10, ...options });
  const sim = await simulation({ dt, space: { dimensions: region.dimensions } });
  sim.use(fields({ substances: [dye], spacing, region }));
  return { sim, dye };
}

describe.each([
  ['thick', 1.3],
  ['thinner than a voxel', 0.15],
])('a wall that is %s', (_, thickness) => {
  const divided = (from) =>
    box([0, 0], [7, 23]).difference(box([3.55 - thickness / 2, from], [3.55 + thickness / 2, 30]));

  test('lets nothing through, even at a loose tolerance and from a cell that touches it', async () => {
    const { sim, dye } = await within(divided(-1), { diffusion: 2.3, decay: 0.1, tolerance: 0.1 }, 0.5, 3);
    sim.spawn([dye.Exchange], { x: 3.54 - thickness / 2, y: 11.1, dyeSecretion: 1.7 });
    const probe = sim.spawn([dye.Gradient], { x: 3.56 + thickness / 2, y: 11.1 });
    await sim.run(12);
    const [x, levels] = ['nodeX', 'dyeLevel'].map((field) => valuesOf(sim, dye.Node, field));
    expect(Math.max(...levels.filter((_, k) => x[k] > 3.55))).toBe(0);
    expect(['dye', 'dyeDx', 'dyeDy'].map((field) => sim.get(probe, field))).toEqual([0, 0, 0]);
    const { amount, decayed } = massBalance(sim, dye);
    expect(amount + decayed).toBeCloseTo(1.7 * 12, 11);
    expect(sim.warnings).toEqual([]);
  });

  test('of a U-shaped duct makes a substance go the long way round', async () => {
    const { sim, dye } = await within(divided(3), { diffusion: 9, decay: 1 }, 0.5);
    sim.spawn([dye.Exchange], { x: 1.5, y: 22.9, dyeSecretion: 1 });
    await sim.step();
    const at = (x, y) => concentrationAt(sim, dye, [x, y]);
    // Along a channel it falls as exp(-s / 3), and towards a closed end as cosh(s / 3).
    expect(at(1.5, 15.25) / at(1.5, 12.25) / Math.E).toBeCloseTo(1, 2);
    expect(at(5.5, 12.25) / at(5.5, 18.25) / (Math.cosh(10.75 / 3) / Math.cosh(4.75 / 3))).toBeCloseTo(1, 2);
    expect(at(5.5, 22) / at(1.5, 22)).toBeLessThan(3e-6);
  });
});

describe.each([2, 3])('a source in a sphere, in %iD', (dimensions) => {
  const [radius, diffusion, source] = [1.3, 0.7, 2.1];
  async function errorOf(wall, spacing, surface) {
    const region = regions.ball({ centre: [0.1, 0, 0].slice(0, dimensions), radius });
    const { sim, dye } = await within(region, { diffusion, wall }, spacing);
    for (const node of sim.query(dye.Node)) sim.set(node, { dyeSource: source });
    await sim.step();
    return concentrationAt(sim, dye, [0.1, 0]) / (surface + (source * radius ** 2) / (2 * dimensions * diffusion)) - 1;
  }

  test('converges at second order where the wall holds a value', async () => {
    const [coarse, fine] = [await errorOf({ value: 0.2 }, 0.26, 0.2), await errorOf({ value: 0.2 }, 0.13, 0.2)];
    expect(Math.abs(fine)).toBeLessThan(0.005);
    expect(Math.abs(coarse / fine)).toBeGreaterThan(3);
  });

  test('leaves through a membrane of the true area, not that of the staircase', async () => {
    const surface = (source * radius) / (dimensions * 0.3);
    expect(Math.abs(await errorOf({ value: 0, permeability: 0.3 }, 0.13, surface))).toBeLessThan(0.02);
  });
});

test('the gradient beside a wall runs along it, and the mouth of a channel takes a face of its own', async () => {
  const channel = box([0, 0], [4, 1]).union(box([0, 2], [4, 3]));
  const { sim, dye } = await within(channel, { diffusion: 1, faces: { xMin: { value: 9 }, xMax: { value: 1 } } }, 0.25);
  const probe = sim.spawn([dye.Gradient], { x: 1.3, y: 0.97 });
  await sim.step();
  const exact = [6.4, -2, 0].map((value) => expect.closeTo(value, 6));
  expect(['dye', 'dyeDx', 'dyeDy'].map((field) => sim.get(probe, field))).toEqual(exact);
  const { x, y } = gradientAt(sim, dye, [1.3, 2.02]);
  expect([concentrationAt(sim, dye, [1.3, 2.02]), x, y]).toEqual(exact);
  sim.set(probe, { y: 1.5 });
  await sim.step();
  expect(sim.warnings).toEqual([expect.stringMatching(/outside the region of dye/)]);
});

test('layers of different diffusion add their resistances, and a rule can change them', async () => {
  const faces = { xMin: { value: 1 }, xMax: { value: 0 } };
  const dye = substance('dye', { diffusion: ({ x }) => (x < 0.3 ? 0.02 : 5), faces, tolerance: 1e-12 });
  const sim = await simulation({ dt: 1e13, space: FLAT });
  sim.use(fields({ substances: [dye], spacing: 0.1, x: [0, 1], y: [0, 0.3] }));
  await sim.step();
  expect(concentrationAt(sim, dye, [0.65, 0.1])).toBeCloseTo(0.35 / 5 / (0.3 / 0.02 + 0.7 / 5), 9);
  const digest = rule({ name: 'digest', over: [dye.Node] }, (node) => {
    node.dyeDiffusion = 5;
  });
  sim.addSystem(digest, { before: 'diffuse-dye' });
  await sim.step();
  expect(concentrationAt(sim, dye, [0.65, 0.1])).toBeCloseTo(0.35, 9);
});

test('a winding channel converges, and a channel as long as the period has no ends', async () => {
  const baffles = Array.from({ length: 15 }, (_, k) => box([k + 0.9, k % 2 ? 1 : -1], [k + 1.1, k % 2 ? 17 : 15]));
  const maze = await within(
    box([0, 0], [16, 16]).difference(...baffles),
    { diffusion: 1, faces: { xMin: { value: 1 } } },
    0.25,
    1e12,
  );
  await maze.sim.step();
  expect(concentrationAt(maze.sim, maze.dye, [15.5, 8])).toBeCloseTo(1, 5);

  const dye = substance('dye', { diffusion: 1, decay: 1, tolerance: 1e-10 });
  const sim = await simulation({ dt: 1, space: { ...FLAT, x: { periodic: [0, 4.5] } } });
  sim.use(fields({ substances: [dye], spacing: 0.5, region: box([0, 0], [4.5, 1]) }));
  sim.spawn([dye.Exchange], { x: 0.25, y: 0.5, dyeSecretion: 1 });
  await sim.step();
  expect(concentrationAt(sim, dye, [3.75, 0.5])).toBeCloseTo(concentrationAt(sim, dye, [1.25, 0.5]), 9);
});

test('a condition that would do nothing is refused', async () => {
  const disc = regions.ball({ centre: [0, 0], radius: 1 });
  await expect(within(disc, { diffusion: 1, boundary: { value: 1 } }, 0.2)).rejects.toThrow(/Give it as wall/);
  await expect(within(disc, { diffusion: 1, faces: { xMin: { value: 1 } } }, 0.2)).rejects.toThrow(/no face xMin/);
  await expect(within(disc, { diffusion: () => -1 }, 0.2)).rejects.toThrow(/diffusion of dye/);
  await expect(within(disc.difference(disc), { diffusion: 1 }, 0.2)).rejects.toThrow(/No voxel/);
  const substances = [substance('dye', { diffusion: 1, wall: { value: 1 } })];
  const [flat, deep] = [await simulation({ space: FLAT }), await simulation()];
  expect(() => flat.use(fields({ substances, spacing: 1, x: [0, 2], y: [0, 2] }))).toThrow(/meets no wall/);
  expect(() => deep.use(fields({ substances, spacing: 1, region: disc }))).toThrow(/2D, and the space is 3D/);
});
