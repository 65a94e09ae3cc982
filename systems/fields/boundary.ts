import {
  AXES,
  brief,
  checkKeys,
  checkNumber,
  InputError,
  type Point,
  plus,
  pointFrom,
  portableMath,
  type Region,
  type Vector,
} from '../../src/engine.ts';
import { nodeCentre } from './grid.ts';
import type { Voxels } from './voxels.ts';

/** A constant, or a function of place and time. */
export type Profile = number | ((at: Vector, time: number) => number);

/**
 * What happens at a face of the grid or a wall: nothing passes; the concentration is held at `value`, behind a membrane if a
 * `permeability` (length/time) is given; or `flux` (amount/area/time) enters.
 */
export type FieldBoundary = 'closed' | { value: Profile; permeability?: number } | { flux: Profile };

export const FACES = ['xMin', 'xMax', 'yMin', 'yMax', 'zMin', 'zMax'] as const;
export type FaceName = (typeof FACES)[number];

export interface Boundaries {
  /** At every face of the grid that is not periodic; by default `closed`. */
  boundary?: FieldBoundary;
  /** Exceptions to `boundary`. */
  faces?: Partial<Record<FaceName, FieldBoundary>>;
  /** At the wall of the fields' `region`; by default `closed`. */
  wall?: FieldBoundary;
}

/** One voxel's share of a face or wall through which something passes. */
export interface Patch {
  readonly label: string;
  readonly node: number;
  readonly axis: number;
  /** 1 or -1 on a face of the grid, for the end of the axis, and 0 on the region's wall. */
  readonly side: number;
  readonly point: Vector;
  /** From the node to the boundary. */
  readonly depth: number;
  /** The true area, which on a slanted wall is less than that of the voxel's face. */
  readonly area: number;
  /** Of the membrane, for unit area: 0 for a held value, and Infinity for a given flux. */
  readonly resistance: number;
  readonly profile: Profile;
}

/** A wall nearer to a node than this share of a voxel is put at that distance, which bounds its conductance. */
const LEAST_DEPTH = 0.01;
const NORMAL_SAMPLES = 128;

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

/** |n . e| for the wall's normal n and an axis e. The inside points of a small sphere round the wall average to -n. */
function slantOf({ holds, dimensions }: Region, at: Point, radius: number, axis: number): number {
  let sum: Point = [0, 0, 0];
  for (let k = 0.5; k < NORMAL_SAMPLES; k++) {
    // Even steps round a circle, or a Fibonacci spiral over a sphere.
    const angle = dimensions === 2 ? (2 * Math.PI * k) / NORMAL_SAMPLES : Math.PI * (3 - Math.sqrt(5)) * k;
    const height = dimensions === 2 ? 0 : 1 - (2 * k) / NORMAL_SAMPLES;
    const across = Math.sqrt(1 - height * height);
    const way: Point = [across * portableMath.cos(angle), across * portableMath.sin(angle), height];
    sum = plus(sum, way, holds(...plus(at, way, radius)) ? 1 : -1);
  }
  return Math.abs(sum[axis]) / portableMath.hypot(sum[0], portableMath.hypot(sum[1], sum[2])) || 1;
}

function checkAllApply(substance: string, { boundary, faces = {}, wall }: Boundaries, met: Set<string>): void {
  const idle = FACES.find((name) => faces[name] && !met.has(name));
  if (idle) {
    throw new InputError(
      `The space is 2D or periodic along ${idle[0]}, or the region does not reach that far, so ${substance} has no ` +
        `face ${idle}. Remove it.`,
    );
  }
  if ((wall ?? 'closed') !== 'closed' && !met.has('wall'))
    throw new InputError(
      `The grid meets no wall of a region. Give fields a region, or ${substance} a boundary in place of its wall.`,
    );
  if ((boundary ?? 'closed') !== 'closed' && met.has('wall') && met.size === 1)
    throw new InputError(
      `The region reaches no face of the grid, so the boundary of ${substance} would do nothing. Give it as wall.`,
    );
}

/** Where a region ends on a face of the grid, that is its wall, unless the face has a condition of its own. */
export function findPatches(voxels: Voxels, substance: string, given: Boundaries): Patch[] {
  const { grid, region } = voxels;
  const patches: Patch[] = [];
  const met = new Set<string>();
  for (let face = 0; face < 2 * grid.dimensions; face++) {
    const [axis, side, name] = [face >> 1, face & 1 ? 1 : -1, FACES[face]];
    const width = grid.spacing[axis];
    const half = pointFrom((k) => (k === axis ? (side * width) / 2 : 0));
    const own = given.faces?.[name] ?? given.boundary;
    const toFace = plus(half, half, own ? -1e-6 : 1e-6);
    for (const node of voxels.nodes) {
      if (voxels.joined(node, axis, side) >= 0) continue;
      const centre = nodeCentre(grid, node);
      const isFace = voxels.beside(node, axis, side) < 0 && voxels.exitAlong(centre, toFace) > 1;
      const boundary = (isFace ? own : given.wall) ?? 'closed';
      met.add(isFace ? name : 'wall');
      if (boundary === 'closed' || ('value' in boundary && boundary.permeability === 0)) continue;
      const exit = isFace ? 0.5 : Math.min(voxels.exitAlong(centre, plus(half, half), true), 1);
      const [x, y, z] = plus(centre, half, 2 * exit);
      const resistance = 'flux' in boundary ? Infinity : 1 / (boundary.permeability ?? Infinity);
      const slant = isFace || !region || resistance === 0 ? 1 : slantOf(region, [x, y, z], width / 16, axis);
      patches.push({
        label: isFace ? `boundary of ${substance} at ${name}` : `wall value of ${substance}`,
        ...{ node, axis, side: isFace ? side : 0, point: { x, y, z }, resistance },
        depth: Math.max(exit, LEAST_DEPTH) * width,
        area: (slant * grid.volume) / width,
        profile: 'flux' in boundary ? boundary.flux : boundary.value,
      });
    }
  }
  checkAllApply(substance, given, met);
  return patches;
}
