import { portableMath } from '../kernel/portable-math.ts';
import { type Point, pointFrom, sidesOf, unit } from './shape.ts';

export type { Point };

/** Points at unit distance from the origin, and the facets between them, which face outward. */
export interface UnitSurface {
  readonly points: readonly Point[];
  readonly facets: readonly (readonly number[])[];
}

/** A counter-clockwise ring of segments that starts on the x axis. */
export function unitRing(count: number): UnitSurface {
  const angles = Array.from({ length: count }, (_, k) => (2 * Math.PI * k) / count);
  return {
    points: angles.map((angle) => [portableMath.cos(angle), portableMath.sin(angle), 0]),
    facets: angles.map((_, k) => [k, (k + 1) % count]),
  };
}

/** Two poles on the x axis, and two staggered rings of five between them. */
function icosahedron(): UnitSurface {
  const belt = unitRing(10).points.map(([y, z], k): Point => [(k % 2 ? -1 : 1) / 2, y, z]);
  const at = (k: number): number => k % 10;
  const facets = belt.flatMap((_, k) =>
    k % 2
      ? [
          [11, at(k + 2), k],
          [k, at(k + 2), at(k + 1)],
        ]
      : [
          [10, k, at(k + 2)],
          [k, at(k + 1), at(k + 2)],
        ],
  );
  return { points: [...belt.map(unit), [1, 0, 0], [-1, 0, 0]], facets };
}

/**
 * An icosahedron with each edge cut into `frequency` parts: 10 f^2 + 2 points and 20 f^2 triangles.
 * Weighting the corners by sines cuts each edge into equal arcs, which keeps the triangles nearly alike.
 */
export function unitSphere(frequency: number): UnitSurface {
  const base = icosahedron();
  const arc = portableMath.atan(2) / frequency;
  const points: Point[] = [];
  const known = new Map<string, number>();
  const facets: number[][] = [];
  for (const corners of base.facets) {
    const at = (i: number, j: number): number => {
      const shares = [frequency - i - j, i, j];
      const key = corners.flatMap((corner, k) => (shares[k] > 0 ? [`${corner}:${shares[k]}`] : [])).sort();
      const index = known.get(key.join()) ?? points.length;
      if (index < points.length) return index;
      const along = (axis: number): number =>
        corners.reduce((sum, corner, k) => sum + portableMath.sin(shares[k] * arc) * base.points[corner][axis], 0);
      known.set(key.join(), index);
      points.push(unit(pointFrom(along)));
      return index;
    };
    for (let i = 0; i < frequency; i++) {
      for (let j = 0; i + j < frequency; j++) {
        facets.push([at(i, j), at(i + 1, j), at(i, j + 1)]);
        if (i + j < frequency - 1) facets.push([at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]);
      }
    }
  }
  return { points, facets };
}

/** Each edge once. */
export function unitEdges({ facets }: UnitSurface): (readonly number[])[] {
  return facets.flatMap((facet) => (facet.length === 2 ? [facet] : sidesOf(facet).filter(([a, b]) => a < b)));
}
