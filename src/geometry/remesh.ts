import { InputError } from '../core/errors.ts';
import { portableMath } from '../kernel/portable-math.ts';
import {
  checkShape,
  checkSize,
  checkSpacing,
  cross,
  distance,
  dot,
  edgeKey,
  edgesOf,
  type Face,
  type Point,
  plus,
  type Shape,
  type Surface,
  scaled,
  sidesOf,
  unit,
  weld,
} from './shape.ts';

function normalOf([a, b, c]: readonly Point[]): Point {
  return cross(plus(b, a, -1), plus(c, a, -1));
}

/** Halves edges until none exceeds `longest`. Both faces at an edge halve it alike, so no crack opens. */
export function splitLongEdges(shape: Shape, longest: number): Surface {
  const points = [...shape.points];
  const waiting = [...(shape.faces ?? [])].reverse();
  const expected = (face: Face): number => {
    const corners = face.map((corner) => points[corner]);
    return face.length === 3
      ? Math.hypot(...normalOf(corners)) / longest ** 2
      : distance(corners[0], corners[1]) / longest;
  };
  checkSize(waiting.reduce((total, face) => total + expected(face), 0));
  const middles = new Map<number, number>();
  const faces: Face[] = [];
  for (let face = waiting.pop(); face; face = waiting.pop()) {
    const lengthOf = ([a, b]: Face): number => distance(points[a], points[b]);
    const [a, b] = sidesOf(face).reduce((best, side) => (lengthOf(side) > lengthOf(best) ? side : best));
    if (!(lengthOf([a, b]) > longest)) {
      faces.push(face);
      continue;
    }
    const middle = middles.get(edgeKey(a, b)) ?? points.push(scaled(plus(points[a], points[b]), 0.5)) - 1;
    middles.set(edgeKey(a, b), middle);
    checkSize(points.length);
    for (const end of [a, b]) waiting.push(face.map((corner) => (corner === end ? middle : corner)));
  }
  return { points, faces };
}

/** Merges the ends of edges under `shortest`, unless that tears the surface, folds it or passes `longest`. */
function collapseShortEdges({ points, faces: given }: Surface, shortest: number, longest: number): Surface {
  const facesAt = points.map(() => new Set<number[]>());
  const faces = new Set(given.map((face) => [...face]));
  for (const face of faces) for (const corner of face) facesAt[corner].add(face);
  const facing = (face: Face): Point => unit(normalOf(face.map((corner) => points[corner])));
  const ringOf = (corner: number): Set<number> => new Set([...facesAt[corner]].flat());
  const isFlat = given[0].length === 2;
  // The end at which the surface bends more, or is open, is the one to keep.
  const sharpness = points.map((point, corner) => {
    const ring = [...ringOf(corner)];
    if (isFlat)
      return Math.hypot(...ring.reduce((sum: Point, k) => plus(sum, unit(plus(points[k], point, -1))), [0, 0, 0]));
    const angles = [...facesAt[corner]].map((face) => {
      const [u, v] = face.filter((k) => k !== corner).map((k) => unit(plus(points[k], point, -1)));
      return portableMath.acos(Math.min(Math.max(dot(u, v), -1), 1));
    });
    const normals = [...facesAt[corner]].map(facing);
    const crease = Math.max(...normals.map((normal) => 1 - Math.abs(dot(normal, normals[0]))));
    return Math.abs(2 * Math.PI - angles.reduce((a, b) => a + b, 0)) + 0.1 * crease;
  });

  function merge(gone: number, kept: number): boolean {
    const shared = [...facesAt[gone]].filter((face) => face.includes(kept));
    const moved = [...facesAt[gone]].filter((face) => !face.includes(kept));
    const around = ringOf(kept);
    const common = [...ringOf(gone)].filter((corner) => around.has(corner)).length - 2;
    if (shared.length === 0 || faces.size <= 4 || common !== (isFlat ? 0 : shared.length)) return false;
    if ([...ringOf(gone)].some((corner) => distance(points[corner], points[kept]) > longest)) return false;
    const after = (face: Face): number[] => face.map((corner) => (corner === gone ? kept : corner));
    if (!isFlat && moved.some((face) => dot(facing(face), facing(after(face))) < 0.2)) return false;
    for (const face of shared) {
      faces.delete(face);
      for (const corner of face) facesAt[corner].delete(face);
    }
    for (const face of moved) facesAt[kept].add(Object.assign(face, after(face)));
    facesAt[gone].clear();
    return true;
  }

  for (let hasMerged = true; hasMerged; ) {
    hasMerged = false;
    const short = edgesOf([...faces])
      .map(([a, b]) => ({ a, b, length: distance(points[a], points[b]) }))
      .filter(({ length }) => length < shortest)
      .sort((first, second) => first.length - second.length);
    for (const { a, b } of short) {
      const [gone, kept] = sharpness[a] < sharpness[b] ? [a, b] : [b, a];
      if (merge(gone, kept) || merge(kept, gone)) hasMerged = true;
    }
  }
  return weld({ points, faces: [...faces] }, (_, corner) => corner);
}

/** The shortest edge that is kept, in spacings. */
const SHORTEST_EDGE = 0.8;
/**
 * The longest edge that merging may make, in spacings, for two passes. The tight bound keeps the mesh even, and the
 * loose one lets the few short edges that are left be merged too.
 */
const LONGEST_EDGES = [2.2, 2.9];

/** Makes any mesh fit to be a membrane, with points on the same surface that are about one to two spacings apart. */
export function remesh(surface: Surface, spacing: number): Surface {
  if (!checkShape(surface).faces) throw new InputError('Only a surface can be remeshed, and this shape has no faces.');
  const shortest = SHORTEST_EDGE * checkSpacing(spacing);
  return LONGEST_EDGES.reduce(
    (mesh, longest) => collapseShortEdges(mesh, shortest, longest * spacing),
    splitLongEdges(surface, shortest),
  );
}
