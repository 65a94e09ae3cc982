import { AXES, brief, checkKeys, checkNumber, InputError, type Vector } from '../../src/engine.ts';
import { centreOf, type Grid } from './grid.ts';

/** A constant, or a function of place and time. */
export type Profile = number | ((at: Vector, time: number) => number);

/**
 * What happens at a face of the grid: nothing passes; the concentration is held at `value`, behind a membrane if a
 * `permeability` (length/time) is given; or `flux` (amount/area/time) enters.
 */
export type FieldBoundary = 'closed' | { value: Profile; permeability?: number } | { flux: Profile };

export const FACES = ['xMin', 'xMax', 'yMin', 'yMax', 'zMin', 'zMax'] as const;
export type FaceName = (typeof FACES)[number];

/** A face through which something passes. */
export interface Face {
  readonly label: string;
  readonly axis: number;
  readonly side: number;
  /** Between the outside and the face itself: 0 for a held value, Infinity for a given flux. */
  readonly resistance: number;
  readonly profile: Profile;
  /** The nodes beside it, and the centre of each one's share of it. */
  readonly nodes: number[];
  readonly points: Vector[];
}

export function checkBoundary(label: string, boundary: FieldBoundary): void {
  if (boundary === 'closed') return;
  if (typeof boundary !== 'object' || boundary === null || 'value' in boundary === 'flux' in boundary) {
    throw new InputError(`The ${label} must be 'closed', { value }, { value, permeability } or { flux }.`);
  }
  checkKeys(`part of the ${label}`, boundary, 'flux' in boundary ? ['flux'] : ['value', 'permeability']);
  for (const [key, part] of Object.entries(boundary)) {
    if (key === 'permeability' || typeof part !== 'function')
      checkNumber(`The ${key} of the ${label}`, part, { min: 0 });
  }
}

export function valueOfProfile(label: string, profile: Profile, at: Vector, time: number): number {
  const value = typeof profile === 'function' ? profile(at, time) : profile;
  if (value >= 0 && value < Infinity) return value;
  const place = AXES.map((axis) => brief(at[axis])).join(', ');
  return checkNumber(`At t = ${brief(time)} and (${place}), the ${label}`, value, { min: 0 });
}

function makeFace(grid: Grid, index: number, label: string, boundary: Exclude<FieldBoundary, 'closed'>): Face {
  const { size, min, spacing } = grid;
  const [axis, side] = [index >> 1, index & 1];
  const [across, up] = [(axis + 1) % 3, (axis + 2) % 3];
  const [nodes, points]: [number[], Vector[]] = [[], []];
  const at = [0, 0, 0];
  at[axis] = side * (size[axis] - 1);
  for (at[up] = 0; at[up] < size[up]; at[up]++) {
    for (at[across] = 0; at[across] < size[across]; at[across]++) {
      const [x, y, z] = at.map((k, a) => (a === axis ? min[a] + side * size[a] * spacing[a] : centreOf(grid, a, k)));
      nodes.push(at[0] + size[0] * (at[1] + size[1] * at[2]));
      points.push({ x, y, z });
    }
  }
  const [profile, resistance] =
    'flux' in boundary ? [boundary.flux, Infinity] : [boundary.value, 1 / (boundary.permeability ?? Infinity)];
  const isSealed = 'value' in boundary && resistance === Infinity;
  return { label, axis, side, nodes, points, resistance, profile: isSealed ? 0 : profile };
}

/** The faces that are neither closed nor periodic. */
export function openFaces(
  grid: Grid,
  substance: string,
  boundary: FieldBoundary,
  faces: Partial<Record<FaceName, FieldBoundary>>,
): Face[] {
  return FACES.flatMap((name, index) => {
    const exists = index < 2 * grid.dimensions && !grid.periodic[index >> 1];
    if (!exists && faces[name]) {
      throw new InputError(
        `The space is 2D or periodic along ${name[0]}, so ${substance} has no face ${name}. Remove it.`,
      );
    }
    const own = faces[name] ?? boundary;
    return exists && own !== 'closed' ? [makeFace(grid, index, `boundary of ${substance} at ${name}`, own)] : [];
  });
}
