// Surfaces of triangles, or in 2D of segments. Their points are a spacing apart or a little more.

import { checkKeys, checkNumber, InputError } from '../core/errors.ts';
import { portableMath } from '../kernel/portable-math.ts';
import { unitRing, unitSphere } from './geodesic.ts';
import { checkSize, checkSpacing, cross, type Face, type Point, plus, type Surface, unit, weld } from './shape.ts';
import { checkRound, type Round } from './solids.ts';
import { checkVector } from './vector.ts';

function indices(length: number): number[] {
  checkSize(length);
  return Array.from({ length }, (_, k) => k);
}

function divisions(what: string, length: number, spacing: number): number {
  checkNumber(what, length, { min: checkSpacing(spacing) * (1 - 1e-6) });
  return Math.max(Math.floor(length / spacing + 1e-6), 1);
}

/** Points in rows, with each cell cut along alternating diagonals so that no direction is stiffer than another. */
function grid(columns: number, rows: number, wraps: boolean, at: (i: number, j: number) => Point): Surface {
  const width = wraps ? columns : columns + 1;
  const points = indices(width * (rows + 1)).map((k) => at(k % width, Math.floor(k / width)));
  if (rows === 0) return { points, faces: indices(columns).map((i) => [i, (i + 1) % width]) };
  const faces = indices(columns * rows).flatMap((cell) => {
    const [i, j] = [cell % columns, Math.floor(cell / columns)];
    const [a, b] = [j * width + i, j * width + ((i + 1) % width)];
    const ring = (i + j) % 2 ? [a, b, b + width, a + width] : [b, b + width, a + width, a];
    return [ring.slice(0, 3), [ring[0], ring[2], ring[3]]];
  });
  return { points, faces };
}

/** The parallelogram from `corner` along `u` and `v`; in 2D, the line along `u`. */
export function sheet(options: {
  corner: readonly number[];
  u: readonly number[];
  v?: readonly number[];
  spacing: number;
}): Surface {
  checkKeys('option of sheet', options, ['corner', 'u', 'v', 'spacing']);
  const [corner, u] = [checkVector('corner', options.corner), checkVector('u', options.u)];
  const v = checkVector('v', options.v ?? [0, 0]);
  const isFlat = options.corner.length === 2;
  if (isFlat ? options.v : Math.hypot(...cross(u, v)) === 0) {
    throw new InputError('A sheet in 3D needs two sides, u and v, that are not parallel. In 2D it has only u.');
  }
  const columns = divisions('The length of u', Math.hypot(...u), options.spacing);
  const rows = isFlat ? 0 : divisions('The length of v', Math.hypot(...v), options.spacing);
  return grid(columns, rows, false, (i, j) => plus(plus(corner, u, i / columns), v, j / Math.max(rows, 1)));
}

function sidesRound(radius: number, spacing: number): number {
  return Math.floor(Math.PI / portableMath.asin(spacing / (2 * radius)) + 1e-6);
}

function onCircle(centre: Point, [u, v]: readonly Point[], radius: number, turns: number): Point {
  return plus(
    plus(centre, u, radius * portableMath.cos(2 * Math.PI * turns)),
    v,
    radius * portableMath.sin(2 * Math.PI * turns),
  );
}

/** A closed sphere of nearly equal triangles; in 2D, a ring. */
export function shell(round: Round): Surface {
  const centre = checkRound('shell', round);
  const { radius, spacing } = round;
  const isFlat = round.centre.length === 2;
  const parts = isFlat ? sidesRound(radius, spacing) : Math.floor((1.05 * radius) / spacing);
  checkSize(isFlat ? parts : 10 * parts ** 2);
  const { points, facets } = isFlat ? unitRing(parts) : unitSphere(parts);
  return { faces: facets, points: points.map((point) => plus(centre, point, radius)) };
}

/** The side of a cylinder; in 2D, two lines. `closed` adds a flat cap at each end. */
export function tube(options: {
  from: readonly number[];
  to: readonly number[];
  radius: number;
  spacing: number;
  closed?: boolean;
}): Surface {
  checkKeys('option of tube', options, ['from', 'to', 'radius', 'spacing', 'closed']);
  const { radius, spacing, closed } = options;
  const from = checkVector('from', options.from);
  const axis = plus(checkVector('to', options.to), from, -1);
  const rows = divisions('The length of a tube', Math.hypot(...axis), spacing);
  const rings = divisions('The radius of a tube', radius, spacing);
  const u = unit(cross(axis, Math.abs(unit(axis)[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  const [points, faces]: [Point[], Face[]] = [[], []];
  const add = (part: Surface): number => {
    const first = points.length;
    for (const point of part.points) points.push(point);
    for (const face of part.faces) faces.push(face.map((corner) => first + corner));
    return first;
  };
  if (options.from.length === 2) {
    const at = (side: number, along: number): Point => plus(plus(from, axis, along), u, side * radius);
    for (const side of [-1, 1]) add(grid(rows, 0, false, (i) => at(side, i / rows)));
    for (const end of closed ? [0, 1] : []) add(grid(2 * rings, 0, false, (i) => at(i / rings - 1, end)));
    return weld({ points, faces }, (point) => point.join());
  }
  const axes = [u, unit(cross(axis, u))];
  const sides = sidesRound(radius, spacing);
  add(grid(sides, rows, true, (i, j) => onCircle(plus(from, axis, j / rows), axes, radius, i / sides)));
  for (const end of closed ? [0, 1] : []) {
    let outer = indices(sides).map((i) => end * rows * sides + i);
    for (let ring = rings - 1; ring >= 0; ring--) {
      const size = (radius * ring) / rings;
      const count = ring > 0 ? sidesRound(size, spacing) : 1;
      const inner = indices(count).map((i) => points.push(onCircle(plus(from, axis, end), axes, size, i / count)) - 1);
      faces.push(...stitch(outer, inner));
      outer = inner;
    }
  }
  return { points, faces };
}

/** The triangles between two rings that start at the same angle. The inner one may be a single point. */
function stitch(outer: readonly number[], inner: readonly number[]): Face[] {
  const faces: Face[] = [];
  const innerSides = inner.length > 1 ? inner.length : 0;
  for (let [i, j] = [0, 0]; i < outer.length || j < innerSides; ) {
    const side = [outer[i % outer.length], inner[j % inner.length]];
    const takesOuter = j === innerSides || (i + 0.5) / outer.length < (j + 0.5) / inner.length;
    faces.push([...side, takesOuter ? outer[++i % outer.length] : inner[++j % inner.length]]);
  }
  return faces;
}
