import { brief, checkKeys, checkNumber, InputError } from '../core/errors.ts';
import { closestOnFace } from './closest.ts';
import { boundsOf, checkShape, checkSpacing, pointFrom, rimOf, type Shape, type Surface } from './shape.ts';
import { type Box, block, latticeIn } from './solids.ts';
import { checkVector, partsOf, type VectorLike } from './vector.ts';
import { windingNumber } from './winding.ts';

/** Makes a test of whether a closed surface holds a point. It counts crossings, so the winding of faces plays no part. */
export function insideOf(surface: Surface): (point: VectorLike) => boolean {
  const { points, faces } = checkShape(surface);
  if (!faces) throw new InputError('Only a surface has an inside, and this shape has no faces.');
  const [open] = rimOf(faces);
  if (open !== undefined) {
    const place = points[open].map((part) => brief(part, 4)).join(', ');
    throw new InputError(`The surface has a hole at (${place}), so it has no inside. Close it first.`);
  }
  const [x, y, z] = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  const winding = windingNumber({ x, y, z, facets: faces });
  return (point) => {
    const [px, py, pz = 0] = partsOf(point) ?? checkVector('The point', point);
    return winding(px, py, pz) % 2 !== 0;
  };
}

/** Flags the points of `block(box)` that are nearer to a surface than `clearance`. */
function tooNear(box: Box, { points, faces }: Surface, clearance: number): Uint8Array {
  const { counts, at } = latticeIn(box);
  const first = at(0, 0, 0);
  const flags = new Uint8Array(counts[0] * counts[1] * counts[2]);
  const [corners, weights] = [new Float64Array(9), new Float64Array(3)];
  for (const [a, b, c = b] of faces) {
    const face = [points[a], points[b], points[c]];
    const { min, max } = boundsOf(face);
    const from = pointFrom((axis) => Math.max(Math.ceil((min[axis] - clearance - first[axis]) / box.spacing), 0));
    const to = pointFrom((axis) => Math.min((max[axis] + clearance - first[axis]) / box.spacing, counts[axis] - 1));
    for (let k = from[2]; k <= to[2]; k++) {
      for (let j = from[1]; j <= to[1]; j++) {
        for (let i = from[0]; i <= to[0]; i++) {
          const point = at(i, j, k);
          for (let part = 0; part < 9; part++) corners[part] = face[Math.floor(part / 3)][part % 3] - point[part % 3];
          if (closestOnFace(corners, weights) < clearance ** 2) flags[(k * counts[1] + j) * counts[0] + i] = 1;
        }
      }
    }
  }
  return flags;
}

/** The default gap between a surface and its filling, in spacings. With it, liquid beside a membrane starts at about its rest density. */
const CLEARANCE = 0.75;

function beside(surfaces: readonly Surface[], box: Box, isInside: boolean, given: number | undefined): Shape {
  const clearance = checkNumber('clearance', given ?? CLEARANCE * box.spacing, { min: 0 });
  const { points } = block(box);
  const tests = surfaces.map((surface) => ({ holds: insideOf(surface), near: tooNear(box, surface, clearance) }));
  return {
    points: points.filter((point, k) => tests.every(({ holds, near }) => !near[k] && holds(point) === isInside)),
  };
}

/** Fills a closed surface, keeping `clearance` from it. Give 1.2 spacings if the surface is to be a wall. */
export function fill(surface: Surface, options: { spacing: number; clearance?: number }): Shape {
  checkKeys('option of fill', options ?? {}, ['spacing', 'clearance']);
  const spacing = checkSpacing(options?.spacing);
  const { min, max } = boundsOf(checkShape(surface).points);
  const dimensions = surface.faces?.[0].length;
  // Against flat faces, shifting the lattice by half a spacing can win a whole layer.
  const [first, second] = [spacing, 1.5 * spacing].map((margin) => {
    const [low, high] = [min.map((part) => part - margin), max.map((part) => part + margin)];
    const box = { min: low.slice(0, dimensions), max: high.slice(0, dimensions), spacing };
    return beside([surface], box, true, options.clearance);
  });
  return checkShape(second.points.length > first.points.length ? second : first);
}

/** Fills a box, but for some closed surfaces and a `clearance` round them. */
export function around(surfaces: readonly Surface[], options: Box & { clearance?: number }): Shape {
  const { clearance, ...box } = options;
  return beside(surfaces, box, false, clearance);
}
