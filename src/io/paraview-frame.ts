// What a frame's file holds for ParaView's sake: vectors, and links that do not stretch across a periodic box.

import { AXES, nearestImage, type Space } from '../core/space.ts';
import type { TypedArray } from './bytes.ts';
import type { Frame, FrameFields } from './frame.ts';

/** For each point: -1, or the point of which it is a periodic image. */
const IMAGE_OF = 'imageOf';
/** VTK's mark of a point that repeats another, which its filters then count once. */
const GHOST = 'vtkGhostType';

const VECTOR_NAMES: Record<string, string> = { v: 'velocity', u: 'displacement' };

const pick = (values: TypedArray, points: readonly number[]): TypedArray => {
  const all = new (values.constructor as new (length: number) => TypedArray)(values.length + points.length);
  all.set(values);
  all.set(
    points.map((point) => values[point]),
    values.length,
  );
  return all;
};

/** Moves each corner that lies across a periodic edge from its link's first to a copy of that point beside it. */
export function withImages(frame: Frame, space: Space): Frame {
  if (!AXES.some((axis) => space[axis].boundary === 'periodic')) return frame;
  const { positions } = frame;
  const [count, originals, places] = [positions.length / 3, [] as number[], [] as number[]];
  const [lines, triangles, tetrahedra] = [frame.lines, frame.triangles, frame.tetrahedra].map((corners, k) =>
    corners.map((point, at) => {
      const first = corners[at - (at % (k + 2))];
      const apart = [0, 1, 2].map((axis) => positions[3 * point + axis] - positions[3 * first + axis]);
      const nearest = apart.map((part, axis) => nearestImage(part, space[AXES[axis]].period));
      if (nearest.every((part, axis) => part === apart[axis])) return point;
      places.push(...nearest.map((part, axis) => positions[3 * first + axis] + part));
      return count + originals.push(point) - 1;
    }),
  );
  if (originals.length === 0) return frame;
  const imageOf = new Int32Array(count + originals.length).fill(-1);
  imageOf.set(originals, count);
  const moved = pick(
    positions,
    places.map(() => 0),
  ) as Frame['positions'];
  moved.set(places, positions.length);
  const fields = Object.entries(frame.pointFields).map(([name, values]) => [name, pick(values, originals)]);
  const pointFields = {
    ...Object.fromEntries(fields),
    [IMAGE_OF]: imageOf,
    [GHOST]: Uint8Array.from(imageOf, (point) => Number(point >= 0)),
  };
  return { ...frame, positions: moved, pointFields, lines, triangles, tetrahedra };
}

export function withoutImages(frame: Frame): Frame {
  const { [IMAGE_OF]: imageOf, [GHOST]: ghosts, ...own } = frame.pointFields;
  if (!ghosts) return frame;
  const count = ghosts.indexOf(1);
  const [lines, triangles, tetrahedra] = [frame.lines, frame.triangles, frame.tetrahedra].map((corners) =>
    corners.map((point) => (point < count ? point : imageOf[point])),
  );
  const pointFields = Object.fromEntries(
    Object.entries(own).map(([name, values]) => [name, values.subarray(0, count)]),
  );
  return { ...frame, positions: frame.positions.subarray(0, 3 * count), pointFields, lines, triangles, tetrahedra };
}

/** Each set of fields such as vx, vy and vz, or headingX and headingY, as one array of three parts a point. */
export function vectorsIn(fields: FrameFields): FrameFields {
  const entries = Object.keys(fields).flatMap((name) => {
    const [, stem, axes] = /^(.+)(X)$/.exec(name) ?? /^(.)(x)$/.exec(name) ?? [];
    const [x, y, z] = [...(axes === 'X' ? 'XYZ' : 'xyz')].map((axis) => fields[stem + axis]);
    const vector = Object.hasOwn(VECTOR_NAMES, stem) ? VECTOR_NAMES[stem] : stem;
    // A stem that ends in a capital belongs to a tensor, such as stressXX.
    if (!stem || !y || /[A-Z]$/.test(stem) || Object.hasOwn(fields, vector)) return [];
    const values = new Float32Array(3 * x.length);
    for (let point = 0; point < x.length; point++) {
      values[3 * point] = x[point];
      values[3 * point + 1] = y[point];
      values[3 * point + 2] = z ? z[point] : 0;
    }
    return [[vector, values]];
  });
  return Object.fromEntries(entries);
}
