// Plane geometry of polygons, whose corners run anticlockwise.

import { nearestImage, type Space } from '../../../src/engine.ts';

export type Place = readonly [x: number, y: number];

/** From `a` to `b`, by the nearest image. */
export function offset({ x, y }: Space, a: Place, b: Place): Place {
  return [nearestImage(b[0] - a[0], x.period), nearestImage(b[1] - a[1], y.period)];
}

export function moved(a: Place, by: Place, times = 1): Place {
  return [a[0] + times * by[0], a[1] + times * by[1]];
}

export function inner(a: Place, b: Place): number {
  return a[0] * b[0] + a[1] * b[1];
}

export function norm(a: Place): number {
  return Math.sqrt(inner(a, a));
}

/** Twice the signed area of a triangle: positive if `c` is on the left of the line from `a` to `b`. */
export function turn(a: Place, b: Place, c: Place): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** It rises with the direction's angle, by 4 in a full turn. Unlike atan2 it has the same bits on every platform. */
export function bearing([x, y]: Place): number {
  const slope = y / (Math.abs(x) + Math.abs(y));
  return x < 0 ? 2 - slope : y < 0 ? 4 + slope : slope;
}

/** The anticlockwise difference of two bearings. */
export function sweep(from: Place, to: Place): number {
  return (bearing(to) - bearing(from) + 4) % 4;
}

/** Whether the segments ab and cd have a point in common. */
export function meet(a: Place, b: Place, c: Place, d: Place): boolean {
  for (let k = 0; k < 2; k++)
    if (Math.max(a[k], b[k]) < Math.min(c[k], d[k]) || Math.max(c[k], d[k]) < Math.min(a[k], b[k])) return false;
  return turn(a, b, c) * turn(a, b, d) <= 0 && turn(c, d, a) * turn(c, d, b) <= 0;
}

export function areaOf(corners: readonly Place[]): number {
  let twice = 0;
  for (let k = 2; k < corners.length; k++) twice += turn(corners[0], corners[k - 1], corners[k]);
  return twice / 2;
}

/** The first two sides that meet without being adjacent, each by the number of its first corner. */
export function selfCrossing(corners: readonly Place[]): [number, number] | undefined {
  const count = corners.length;
  for (let i = 0; i < count - 2; i++) {
    for (let j = i + 2; j < (i === 0 ? count - 1 : count); j++)
      if (meet(corners[i], corners[i + 1], corners[j], corners[(j + 1) % count])) return [i, j];
  }
  return undefined;
}

export function isSimple(corners: readonly Place[]): boolean {
  return corners.length >= 3 && areaOf(corners) > 0 && !selfCrossing(corners);
}

export function encloses(corners: readonly Place[], point: Place): boolean {
  let crossings = 0;
  corners.forEach((a, k) => {
    const b = corners[(k + 1) % corners.length];
    if (a[1] > point[1] !== b[1] > point[1] && turn(a, b, point) > 0 === b[1] > a[1]) crossings++;
  });
  return crossings % 2 === 1;
}

/** The part of a convex polygon in which normal . point <= limit. */
export function clipped(corners: readonly Place[], normal: Place, limit: number): readonly Place[] {
  // A side that lies on the line already must not be cut by rounding.
  if (corners.every((corner) => inner(corner, normal) <= limit * (1 + 1e-9))) return corners;
  const kept: Place[] = [];
  corners.forEach((a, k) => {
    const b = corners[(k + 1) % corners.length];
    const [from, to] = [inner(a, normal) - limit, inner(b, normal) - limit];
    if (from <= 0) kept.push(a);
    if (from <= 0 !== to <= 0) kept.push(moved(a, moved(b, a, -1), from / (from - to)));
  });
  return kept;
}
