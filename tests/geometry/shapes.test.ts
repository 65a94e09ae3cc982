import { shapes } from 'cytoforge';
import { readSurface } from 'cytoforge/io';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { closestOnFace } from '../../src/geometry/closest.ts';
import { distance, edgesOf, rimOf } from '../../src/geometry/shape.ts';
import { binaryStl, fileOf, OBJ, textStl } from '../liquid/files.ts';

const lengthsOf = ({ points, faces }) => edgesOf(faces).map(([a, b]) => distance(points[a], points[b]));
const eulerOf = ({ points, faces }) => points.length - edgesOf(faces).length + faces.length;
const cube = readSurface(fileOf('cube.obj', OBJ));

test('a tank wraps a block in two layers of the same lattice', () => {
  const box = { min: [0, 0, 0], max: [3, 4, 5], spacing: 1 };
  expect(shapes.block(box).points).toHaveLength(60);
  expect(shapes.tank(box).points).toHaveLength(7 * 8 * 9 - 60);
  const { points, depths } = shapes.tank({ min: [0, 0], max: [1, 1], spacing: 1, open: ['-x', '+x', '+y'] });
  expect(points).toEqual([
    [0.5, -1.5, 0],
    [0.5, -0.5, 0],
  ]);
  expect(depths).toEqual([1.5, 0.5]);
});

test.each([
  ['a shell', shapes.shell({ centre: [1, 2, 3], radius: 9, spacing: 1 }), (4 / 3) * Math.PI * 729],
  ['a ring', shapes.shell({ centre: [1, 2], radius: 20, spacing: 1 }), Math.PI * 400],
  [
    'a closed tube',
    shapes.tube({ from: [0, 0, 0], to: [6, 8, 0], radius: 7, spacing: 1, closed: true }),
    Math.PI * 490,
  ],
  ['a closed 2D tube', shapes.tube({ from: [0, 0], to: [30, 40], radius: 7, spacing: 1, closed: true }), 700],
])('%s is closed, evenly spaced, and holds its volume', (_, surface, volume) => {
  expect(Math.min(...lengthsOf(surface))).toBeGreaterThan(0.99);
  expect(Math.max(...lengthsOf(surface))).toBeLessThan(1.7);
  expect(
    Math.abs(
      (shapes.fill(surface, { spacing: 0.7, clearance: 0 }).points.length * 0.7 ** surface.faces[0].length) / volume -
        1,
    ),
  ).toBeLessThan(0.04);
});

test('a ball holds its volume, and an open surface holds nothing', () => {
  expect(shapes.ball({ centre: [0, 0, 0], radius: 10, spacing: 1 }).points.length / ((4000 / 3) * Math.PI)).toBeCloseTo(
    1,
    1,
  );
  const sheet = shapes.sheet({ corner: [0, 0, 0], u: [3, 0, 0], v: [0, 2, 0], spacing: 1 });
  expect([sheet.points.length, sheet.faces.length]).toEqual([12, 12]);
  expect(() => shapes.fill(sheet, { spacing: 1 })).toThrow(/has a hole at/);
});

test('fill and around keep their clearance', () => {
  expect(shapes.fill(cube, { spacing: 1 }).points).toHaveLength(9 ** 3);
  // Beside an edge of the cube the nearest points are 0.71 away, and beside a corner 0.87.
  expect(shapes.around([cube], { min: [-2, -2, -2], max: [12, 12, 12], spacing: 1 }).points).toHaveLength(
    14 ** 3 - 12 ** 3 + 8,
  );
});

test.each([
  ['coarse', cube, 1000],
  ['fine', shapes.shell({ centre: [0, 0, 0], radius: 7, spacing: 0.4 }), (4 / 3) * Math.PI * 343],
])('remeshing a %s surface keeps it closed and spaces its points', (_, surface, volume) => {
  const mesh = shapes.remesh(surface, 1);
  expect([rimOf(mesh.faces).size, eulerOf(mesh)]).toEqual([0, 2]);
  expect(lengthsOf(mesh).filter((length) => length < 0.8).length).toBeLessThan(0.02 * mesh.faces.length);
  expect(Math.max(...lengthsOf(mesh))).toBeLessThan(3);
  expect(Math.abs(shapes.fill(mesh, { spacing: 0.5, clearance: 0 }).points.length / 8 / volume - 1)).toBeLessThan(0.04);
});

test('a shape in the wrong unit is refused at once', () => {
  expect(() => shapes.block({ min: [0, 0, 0], max: [10, 10, 10], spacing: 1e-6 })).toThrow(/same unit/);
  expect(() => shapes.remesh(cube, 1e-6)).toThrow(/same unit/);
  expect(() => shapes.block({ min: [0, 0], max: [1e-5, 1e-5], spacing: 1 })).toThrow(/at least the spacing/);
});

test('the closest point of a face is as near as any on a fine grid over it', () => {
  const coordinate = fc.integer({ min: -4, max: 4 });
  const property = fc.property(fc.array(coordinate, { minLength: 9, maxLength: 9 }), (corners) => {
    const weights = new Float64Array(3);
    const found = Math.sqrt(closestOnFace(Float64Array.from(corners), weights));
    const at = (...shares) =>
      Math.hypot(...[0, 1, 2].map((axis) => shares.reduce((sum, share, k) => sum + share * corners[3 * k + axis], 0)));
    let least = Infinity;
    for (let i = 0; i <= 12; i++)
      for (let j = 0; i + j <= 12; j++) least = Math.min(least, at(1 - (i + j) / 12, i / 12, j / 12));
    return Math.min(...weights) > -1e-12 && Math.abs(at(...weights) - found) < 1e-9 && found <= least + 1e-9;
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe('a mesh file', () => {
  test('gives the same cube as OBJ, text STL and binary STL', () => {
    expect([cube.points.length, cube.faces.length, rimOf(cube.faces).size]).toEqual([8, 12, 0]);
    expect(readSurface(fileOf('a.stl', textStl(cube)))).toEqual(cube);
    expect(readSurface(fileOf('a.stl', binaryStl(cube)))).toEqual(cube);
    expect(readSurface(fileOf('a.obj', Buffer.from(`\ufeff${OBJ}`, 'utf16le')))).toEqual(cube);
  });

  test('keeps the outline of a face that is not convex', () => {
    const { points, faces } = readSurface(fileOf('a.obj', 'v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf 1 2 3 4'));
    expect(edgesOf(faces).some(([a, b]) => points[a][1] === 0 && points[b][1] === 0)).toBe(false);
  });

  test.each([
    [OBJ.replace('f 3 4 8 7', 'f 3 4 9 7'), /line 16: there is no vertex 9/],
    [OBJ.replace('v 10 0 0', 'v 10 nan 0'), /line 4: "nan" is not a finite number/],
    [textStl(cube).replace('endsolid cube', ''), /cut short/],
    [binaryStl(cube).slice(0, 300), /cut short: 12 facets need 684 bytes/],
    ['x,y,z\n1,2,3', /line 1: .* STL or OBJ/],
    ['', /has no faces/],
  ])('that is broken says where (%#)', (contents, message) => {
    expect(() => readSurface(fileOf('mesh', contents))).toThrow(message);
  });
});
