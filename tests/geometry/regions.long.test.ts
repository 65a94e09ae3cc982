import { openImage } from 'cytoforge/io';
import { describe, expect, test } from 'vitest';
import { shapes } from '../../src/geometry/index.ts';
import { distanceAt, regions } from '../../src/geometry/public.ts';
import { rimOf } from '../../src/geometry/shape.ts';
import { cross, dot } from '../../src/geometry/vector.ts';
import { makeTiff } from '../images/make-tiff.ts';
import { simulation } from '../support/simulation.ts';

/** By the divergence theorem, so it is positive only if the faces point outward. */
const sizeOf = ({ points, faces }) =>
  faces.reduce((sum, face) => {
    const [a, b, c] = face.map((corner) => points[corner]);
    return sum + (c ? dot(a, cross(b, c)) / 6 : cross(a, b)[2] / 2);
  }, 0);

const disc = regions.ball({ centre: { x: 0.3, y: -0.2 }, radius: 1.7 });
const pixels = Array.from({ length: 41 * 23 }, (_, k) =>
  Math.hypot((k % 41) - 20, 2 * (Math.floor(k / 41) - 11)) < 17 ? 7 : 2,
);

describe('the wall is closed, and encloses the right size, of', () => {
  test.each([
    ['a disc', disc, Math.PI * 1.7 ** 2],
    ['a ball', regions.ball({ centre: [1, 2, 3], radius: 1.1 }), (4 / 3) * Math.PI * 1.1 ** 3],
    ['a slanted cylinder', regions.cylinder({ from: [0, 0, 0], to: [1, 2, 2], radius: 0.9 }), 3 * Math.PI * 0.81],
    ['a capsule', regions.capsule({ from: [0, 0], to: [3, 4], radius: 0.9 }), 9 + Math.PI * 0.81],
    ['a polygon', regions.polygon([[0, 0], [4, 0], [4, 3], { x: 2, y: 1 }, [0, 3]]), 8],
    ['a function', regions.where(({ x, y }) => y > x * x, { min: [-3, -1], max: [3, 4] }), 32 / 3],
    [
      'a mask',
      regions.mask({ size: [41, 23], voxelSize: [0.1, 0.2], values: pixels }, { label: 7 }),
      Math.PI * 1.7 ** 2,
    ],
    [
      'a mesh',
      regions.mesh(shapes.shell({ centre: [0, 0, 1], radius: 1.1, spacing: 0.1 })),
      (4 / 3) * Math.PI * 1.1 ** 3,
    ],
    ['a ring', disc.difference(disc.place({ scale: 0.5 })), 0.75 * Math.PI * 1.7 ** 2],
    [
      'a prism',
      disc.intersection(regions.box({ min: [0.3, -5], max: [5, 5] })).extrude(1, 2.3),
      0.65 * Math.PI * 1.7 ** 2,
    ],
  ])('%s', (_, region, size) => {
    const wall = region.surface(region.dimensions === 2 ? 0.05 : 0.15);
    expect(rimOf(wall.faces).size).toBe(0);
    expect(Math.abs(sizeOf(wall) / size - 1)).toBeLessThan(0.025);
  });
});

test.each([2, 3])('the distance from a sphere and its gradient converge at second order, in %iD', (dimensions) => {
  const ball = regions.ball({ centre: [0.1, 0.2, 0].slice(0, dimensions), radius: 2 });
  const [coarse, fine] = [0.4, 0.2].map((spacing) => {
    const map = ball.distanceMap(spacing);
    const errors = Array.from({ length: 200 }, (_, k) => {
      const [r, height] = [1.3 + 0.004 * k, dimensions === 3 ? Math.sin(7 * k) : 0];
      const out = [Math.cos(k) * Math.sqrt(1 - height ** 2), Math.sin(k) * Math.sqrt(1 - height ** 2), height];
      const { distance, x, y, z } = distanceAt(map, 0.1 + r * out[0], 0.2 + r * out[1], r * out[2]);
      expect(dot([x, y, z], out)).toBeCloseTo(1, 1);
      return Math.abs(distance - (r - 2));
    });
    return Math.max(...errors);
  });
  expect(fine).toBeLessThan(0.015);
  expect(coarse / fine).toBeGreaterThan(3.3);
});

test('a union has no wall along its seam', () => {
  const [left, right] = [0, 3].map((x) => regions.box({ min: [x, 0], max: [x + 3, 4] }));
  const found = distanceAt(left.union(right).distanceMap(0.23), 3, 1.1, 0);
  expect(Object.values(found)).toEqual([-1.1, 0, -1, 0].map((value) => expect.closeTo(value, 6)));
  expect(left.outside().contains([40, 0])).toBe(true);
  expect(distanceAt(left.outside().distanceMap(0.23), 40, 2, 0).distance).toBeCloseTo(-37, 5);
});

test.each([2, 3])('points are close packed and clear of the wall, in %iD', (dimensions) => {
  const points = regions.ball({ centre: [0, 0, 0].slice(0, dimensions), radius: 2.6 }).points({ spacing: 0.7 });
  const apart = (a) => points.map((b) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z)).filter((r) => r > 0);
  expect(Math.min(...points.map((point) => Math.min(...apart(point))))).toBeCloseTo(0.7, 9);
  expect(apart({ x: 0, y: 0, z: 0 }).filter((r) => r < 0.71)).toHaveLength(6 * (dimensions - 1));
  const farthest = Math.max(...apart({ x: 0, y: 0, z: 0 }));
  expect(farthest).toBeLessThan(2.25);
  expect(farthest).toBeGreaterThan(2);
});

test('random points are uniform', async () => {
  const points = disc.randomPoints(4000, (await simulation()).random('seeding'));
  const squares = points.map(({ x, y }) => ((x - 0.3) ** 2 + (y + 0.2) ** 2) / 1.7 ** 2);
  expect(Math.max(...squares)).toBeLessThan(1);
  expect(squares.reduce((sum, square) => sum + square) / 4000).toBeCloseTo(0.5, 1.5);
});

test('bad input is refused with its remedy', () => {
  expect(() => regions.box({ min: [0, 0], max: [1, 1, 1] })).toThrow(/all have a z, or none/);
  expect(() => regions.box({ min: [0, 2], max: [1, 1] })).toThrow(/must exceed/);
  expect(() => regions.ball({ center: [0, 0], radius: 1 })).toThrow(/centre/);
  expect(() => disc.union(disc.extrude(0, 1))).toThrow(/Extrude the 2D one/);
  expect(() => disc.outside().points({ spacing: 1 })).toThrow(/intersection with a box/);
  expect(() => disc.difference(disc).points({ spacing: 0.1 })).toThrow(/No point fits/);
  expect(() => disc.distanceMap(1e-6)).toThrow(/wider spacing/);
  expect(() => regions.where(({ x }) => x, { min: [0, 0], max: [1, 1] }).contains([0.5, 0.5])).toThrow(/true or false/);
  expect(() => regions.mask({ size: [41, 23], voxelSize: [1, 1], values: pixels }, { above: 9 })).toThrow(/empty/);
  expect(() =>
    regions.mesh({
      points: [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
      ],
      faces: [[0, 1, 2]],
    }),
  ).toThrow(/hole/);
});

test('shapes take vectors as objects too', () => {
  const spacing = 0.3;
  expect(shapes.tank({ min: { x: 0, y: 1 }, max: { x: 2, y: 3 }, spacing })).toEqual(
    shapes.tank({ min: [0, 1], max: [2, 3], spacing }),
  );
  const shell = shapes.shell({ centre: { x: 1, y: 0, z: 0 }, radius: 1, spacing });
  expect(shell).toEqual(shapes.shell({ centre: [1, 0, 0], radius: 1, spacing }));
  expect([{ x: 1.9 }, { x: 2.1 }].map(shapes.insideOf(shell))).toEqual([true, false]);
  expect(() => shapes.ball({ centre: { u: 1 }, radius: 1, spacing })).toThrow(/\[x, y, z\] or { x, y, z }/);
});

test('a mask is read from a TIFF of one slice, which needs no depth', async () => {
  const bytes = makeTiff([Uint8Array.of(0, 9, 9, 0, 0, 9)], 3);
  const image = await openImage({ name: 'duct.tif', bytes });
  expect(() => regions.mask(image)).toThrow(/duct.tif does not give the size of its pixels/);
  const duct = regions.mask(image, { voxelSize: [2, 5], origin: [10, 0] });
  expect(
    [
      [11, 2],
      [13, 2],
      [13, 8],
      [15, 8],
      [17, 8],
    ].map((point) => duct.contains(point)),
  ).toEqual([false, true, false, true, false]);
});
