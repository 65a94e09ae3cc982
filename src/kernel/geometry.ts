// How a pair is measured, on every backend. These are kernel helpers.

import { directionFrom, keyedUniform, mix, type Vector } from '../core/hash.ts';
import { nearestImage, type Space } from '../core/space.ts';

/** Pairs closer than this are coincident, and are treated as this far apart. Its square is still a normal f32. */
export const COINCIDENT = 1e-15;

export interface Offset {
  dx: number;
  dy: number;
  dz: number;
  squared: number;
}

export interface Geometry {
  readonly space: Space;
  readonly floor: number;
  readonly nearestImage: typeof nearestImage;
  readonly directionFrom: typeof directionFrom;
  readonly keyedUniform: typeof keyedUniform;
  readonly mix: typeof mix;
  readonly pairId: typeof pairId;
}

export function geometryOf(space: Space): Geometry {
  return { space, floor: COINCIDENT, nearestImage, directionFrom, keyedUniform, mix, pairId };
}

export function offsetBetween(a: Vector, b: Vector, geometry: Geometry): Offset {
  const { space } = geometry;
  const dx = geometry.nearestImage(b.x - a.x, space.x.period);
  const dy = geometry.nearestImage(b.y - a.y, space.y.period);
  const dz = space.dimensions === 3 ? geometry.nearestImage(b.z - a.z, space.z.period) : 0;
  return { dx, dy, dz, squared: dx * dx + dy * dy + dz * dz };
}

/** What `step.offset` gives. */
export function separation(
  a: Vector,
  b: Vector,
  geometry: Geometry,
  measure: typeof offsetBetween,
): Record<'dx' | 'dy' | 'dz' | 'r', number> {
  const { dx, dy, dz, squared } = measure(a, b, geometry);
  return { dx, dy, dz, r: Math.sqrt(squared) };
}

/** What keys a pair's random draws: the same from both ends. */
export function pairId(idA: number, idB: number, scramble: typeof mix): number {
  return scramble(idA) ^ scramble(idB);
}

/** A seeded offset for a coincident pair, which is exactly opposite when seen from the other end. */
export function partingOffset(idA: number, idB: number, keyLow: number, keyHigh: number, geometry: Geometry): Offset {
  const { floor } = geometry;
  const pair = geometry.pairId(idA, idB, geometry.mix);
  const u = geometry.keyedUniform(geometry.mix, keyLow, keyHigh, pair, 0);
  const v = geometry.keyedUniform(geometry.mix, keyLow, keyHigh, pair, 1);
  const { x, y, z } = geometry.directionFrom(u, v, geometry.space.dimensions);
  const length = idA < idB ? floor : -floor;
  return { dx: x * length, dy: y * length, dz: z * length, squared: floor * floor };
}

/** The distance within which two entities are neighbours, for a range that follows a field. */
export function cutoffBetween(sizeA: number, sizeB: number, times: number): number {
  return times * (sizeA + sizeB);
}
