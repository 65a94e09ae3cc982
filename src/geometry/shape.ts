import { brief, checkNumber, InputError } from '../core/errors.ts';
import type { Point } from './vector.ts';

export { boundsOf, cross, distance, dot, type Point, plus, pointFrom, scaled, unit } from './vector.ts';

/** The indices of three points, or in 2D of two. */
export type Face = readonly number[];

/** Points, which in 2D have z = 0. With faces it is a surface, and without them a solid. */
export interface Shape {
  readonly points: readonly Point[];
  readonly faces?: readonly Face[];
  /** For the layers of a wall: how far each point lies behind its surface. */
  readonly depths?: readonly number[];
  /** For the layers of a wall: the room that each point stands for, in cells of the lattice. By default 1. */
  readonly volumes?: readonly number[];
  /** For a block: the box that it was asked to fill. */
  readonly box?: { readonly min: readonly number[]; readonly max: readonly number[] };
}

export interface Surface extends Shape {
  readonly faces: readonly Face[];
}

export const MAX_POINTS = 5_000_000;

export function checkSize(count: number): void {
  if (count <= MAX_POINTS) return;
  throw new InputError(
    `This shape would have about ${brief(count, 2)} points, and the limit is ${MAX_POINTS}. ` +
      'Check that its size and the spacing are in the same unit.',
  );
}

export function checkSpacing(spacing: number): number {
  return checkNumber('The spacing of a shape', spacing, { above: 0 });
}

export function checkShape(shape: Shape): Shape {
  if (!Array.isArray(shape?.points)) throw new InputError('Expected a shape, such as shapes.block(...) or { points }.');
  if (shape.points.length === 0 || shape.faces?.length === 0) {
    throw new InputError('The shape is empty. Make it larger than the spacing, and check that they share their unit.');
  }
  const stray = shape.faces?.findIndex((face) => face.some((corner) => shape.points[corner] === undefined)) ?? -1;
  if (stray >= 0) throw new InputError(`Face ${stray} has a corner that is not among the shape's points.`);
  return shape;
}

/** One number for an unordered pair of points. */
export function edgeKey(a: number, b: number): number {
  return Math.min(a, b) * 2 ** 26 + Math.max(a, b);
}

export function sidesOf(face: Face): [number, number][] {
  return face.length === 2 ? [[face[0], face[1]]] : face.map((corner, k) => [corner, face[(k + 1) % 3]]);
}

/** Each edge once. */
export function edgesOf(faces: readonly Face[]): [number, number][] {
  return [...new Map(faces.flatMap(sidesOf).map((side) => [edgeKey(...side), side])).values()];
}

/** The points at which a surface is open: the ends of edges, or in 2D the points, that an odd number of faces share. */
export function rimOf(faces: readonly Face[]): Set<number> {
  const odd = new Map<number, Face>();
  for (const face of faces) {
    for (const [a, b] of face.length === 2 ? face.map((corner) => [corner, corner]) : sidesOf(face)) {
      if (!odd.delete(edgeKey(a, b))) odd.set(edgeKey(a, b), [a, b]);
    }
  }
  return new Set([...odd.values()].flat());
}

/** Makes one point of those that have the same key, and drops the faces that this flattens and the points left unused. */
export function weld({ points, faces }: Surface, keyOf: (point: Point, index: number) => string | number): Surface {
  const kept: Point[] = [];
  const indexOf = new Map<string | number, number>();
  const renumber = (corner: number): number => {
    const key = keyOf(points[corner], corner);
    if (!indexOf.has(key)) indexOf.set(key, kept.push(points[corner]) - 1);
    return indexOf.get(key) as number;
  };
  const welded = faces.map((face) => face.map(renumber)).filter((face) => new Set(face).size === face.length);
  return { points: kept, faces: welded };
}
