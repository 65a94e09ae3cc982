import { checkNumber } from '../core/errors.ts';
import type { Vector } from '../core/hash.ts';

/**
 * A hexagon of points round the origin, `spacing` apart (a length, by default 1): 1, 7, 19 ... for 0, 1, 2 ... rings.
 *
 * @example
 * for (const point of honeycomb(3)) sim.spawn([Cell], point);
 */
export function honeycomb(rings: number, spacing = 1): { x: number; y: number }[] {
  checkNumber('rings', rings, { integer: true, min: 0, max: 2000 });
  const points = [];
  for (let row = -rings; row <= rings; row++) {
    for (let column = Math.max(-rings, -rings - row); column <= Math.min(rings, rings - row); column++) {
      points.push({ x: spacing * (column + row / 2), y: (spacing * row * Math.sqrt(3)) / 2 });
    }
  }
  return points;
}

/**
 * The `count` points of a close packing that lie nearest the origin: a disc in 2D, a ball in 3D. `spacing` is a length,
 * by default 1.
 *
 * @example
 * for (const point of ball(500, 3)) sim.spawn([Cell], point);
 */
export function ball(count: number, dimensions: 2 | 3, spacing = 1): Vector[] {
  checkNumber('The number of points in a ball', count, { integer: true, min: 0, max: 4_000_000 });
  checkNumber('spacing', spacing, { above: 0 });
  const isFlat = checkNumber('dimensions', dimensions, { integer: true, min: 2, max: 3 }) === 2;
  // Face-centred cubic: the points of a cubic lattice whose indices have an even sum.
  const reach = Math.ceil(isFlat ? Math.sqrt(count / 2) : Math.cbrt(count / 2)) + 1;
  const points = isFlat ? honeycomb(reach).map((point) => ({ ...point, z: 0 })) : [];
  for (let i = -reach; i <= reach && !isFlat; i++) {
    for (let j = -reach; j <= reach; j++) {
      for (let k = -reach + ((i + j + reach) & 1); k <= reach; k += 2) {
        points.push({ x: i * Math.SQRT1_2, y: j * Math.SQRT1_2, z: k * Math.SQRT1_2 });
      }
    }
  }
  const squared = ({ x, y, z }: Vector): number => Math.round(x * x + y * y + z * z);
  const nearest = points.sort((a, b) => squared(a) - squared(b)).slice(0, count);
  return nearest.map(({ x, y, z }) => ({ x: spacing * x, y: spacing * y, z: spacing * z }));
}
