import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unitEdges, unitRing, unitSphere } from '../../src/geometry/geodesic.ts';
import { windingNumber } from '../../src/geometry/winding.ts';

function windingOf({ points, facets }) {
  const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  return windingNumber({ x, y, z, facets });
}

test('a geodesic sphere is closed, and its edges are nearly alike', () => {
  const sphere = unitSphere(9);
  const lengths = unitEdges(sphere).map(([a, b]) =>
    Math.hypot(...sphere.points[a].map((x, k) => x - sphere.points[b][k])),
  );
  expect([sphere.points.length, lengths.length, sphere.facets.length]).toEqual([812, 2430, 1620]);
  expect(Math.max(...lengths) / Math.min(...lengths)).toBeLessThan(1.2);
});

test.each([
  [2, unitRing(40)],
  [3, unitSphere(6)],
])('in %dD the winding number is 1 inside and 0 outside, even on rays through corners', (dimensions, surface) => {
  const winding = windingOf(surface);
  const check = (x, y, z) => {
    const radius = Math.hypot(x, y, z);
    if (Math.abs(radius - 1) > 0.02) expect(winding(x, y, z)).toBe(radius < 1 ? 1 : 0);
  };
  const coordinate = fc.integer({ min: -120, max: 120 }).map((value) => value / 100);
  const property = fc.property(coordinate, coordinate, coordinate, (x, y, z) => check(x, y, dimensions === 3 ? z : 0));
  fc.assert(property, { seed: 1, numRuns: 500 });
  for (const [, y, z] of surface.points) for (const x of [-2, 0]) check(x, y, z);
});

test('an outline that goes round twice winds twice', () => {
  const { points } = unitRing(5);
  expect(windingOf({ points, facets: points.map((_, k) => [k, (k + 2) % 5]) })(0, 0, 0)).toBe(2);
});
