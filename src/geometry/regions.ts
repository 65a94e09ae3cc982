// The makers of regions. Vectors of two numbers make a 2D region, and of three a 3D one.

import { checkKeys, checkNumber, InputError, showValue } from '../core/errors.ts';
import type { Vector } from '../core/hash.ts';
import { type ImageStack, readVolume } from '../images/volume.ts';
import type { InsideTest } from './distance-map.ts';
import { insideOf } from './interior.ts';
import { Region } from './region.ts';
import type { Surface } from './shape.ts';
import { boundsOf, checkParts, checkVector, dot, type Point, plus, pointFrom, type VectorLike } from './vector.ts';

interface Corners {
  min: VectorLike;
  max: VectorLike;
}

interface Rod {
  from: VectorLike;
  to: VectorLike;
  radius: number;
}

/** One value for each pixel or voxel, with x running fastest, as `readVolume` gives. */
export interface MaskImage {
  readonly size: readonly number[];
  readonly voxelSize: readonly number[];
  readonly values: ArrayLike<number>;
}

export interface MaskOptions {
  /** A voxel is inside if its value is above this: by default 0. */
  above?: number;
  /** Or if its value is this. */
  label?: number;
  /** Where the outer corner of the first voxel lies; by default at the origin. */
  origin?: VectorLike;
  /** In place of the image's own, which a file gives in um. */
  voxelSize?: readonly number[];
}

/** The dimensions that some vectors share, and the vectors as points. */
function sameKind(owner: string, vectors: Record<string, VectorLike>): [2 | 3, ...Point[]] {
  const lists = Object.entries(vectors).map(([name, vector]) => checkParts(`The ${name} of ${owner}`, vector));
  if (lists.some(({ length }) => length !== lists[0].length))
    throw new InputError(`The vectors of ${owner} must all have a z, or none.`);
  return [lists[0].length as 2 | 3, ...lists.map(([x, y, z = 0]): Point => [x, y, z])];
}

function box(options: Corners): Region {
  checkKeys('option of regions.box', options ?? {}, ['min', 'max']);
  const [dimensions, min, max] = sameKind('a box', { min: options?.min, max: options?.max });
  if (min.some((part, axis) => axis < dimensions && part >= max[axis]))
    throw new InputError(`The max of a box must exceed its min along every axis; got ${showValue(options)}.`);
  const holds: InsideTest = (x, y, z) =>
    x >= min[0] && x <= max[0] && y >= min[1] && y <= max[1] && (dimensions === 2 || (z >= min[2] && z <= max[2]));
  return new Region(dimensions, { min, max }, holds);
}

function rod(kind: string, options: Rod): Region {
  checkKeys(`option of regions.${kind}`, options ?? {}, ['from', 'to', 'radius']);
  const [dimensions, from, to] = sameKind(`a ${kind}`, { from: options?.from, to: options?.to });
  const radius = checkNumber(`The radius of a ${kind}`, options.radius, { above: 0 });
  const axis = plus(to, from, -1);
  const squared = dot(axis, axis);
  const isBlunt = kind === 'cylinder';
  if (isBlunt && squared === 0) throw new InputError('The ends of a cylinder are the same point. Move one of them.');
  const reach = pointFrom((k) =>
    k < dimensions ? radius * (isBlunt ? Math.sqrt(Math.max(1 - axis[k] ** 2 / squared, 0)) : 1) : 0,
  );
  const bounds = boundsOf([from, to].flatMap((end) => [plus(end, reach), plus(end, reach, -1)]));
  return new Region(dimensions, bounds, (x, y, z) => {
    const dx = x - from[0];
    const dy = y - from[1];
    const dz = dimensions === 2 ? 0 : z - from[2];
    const along = squared > 0 ? (dx * axis[0] + dy * axis[1] + dz * axis[2]) / squared : 0;
    const t = Math.min(Math.max(along, 0), 1);
    if (isBlunt && t !== along) return false;
    return (dx - t * axis[0]) ** 2 + (dy - t * axis[1]) ** 2 + (dz - t * axis[2]) ** 2 <= radius * radius;
  });
}

function ball(options: { centre: VectorLike; radius: number }): Region {
  checkKeys('option of regions.ball', options ?? {}, ['centre', 'radius']);
  const centre = checkParts('The centre of a ball', options?.centre);
  return rod('ball', { from: centre, to: centre, radius: options.radius });
}

function mesh(surface: Surface): Region {
  const isInside = insideOf(surface);
  const dimensions = surface.faces[0].length as 2 | 3;
  return new Region(dimensions, boundsOf(surface.points), (x, y, z) => isInside([x, y, z]));
}

function polygon(corners: readonly VectorLike[]): Region {
  if (!Array.isArray(corners) || corners.length < 3)
    throw new InputError(`A polygon needs a list of at least three corners; got ${showValue(corners)}.`);
  const points = corners.map((corner) => checkVector('A corner of a polygon', corner));
  if (points.some(([, , z]) => z !== 0))
    throw new InputError("A polygon's corners have no z. For a prism, extrude it.");
  return mesh({ points, faces: points.map((_, k) => [k, (k + 1) % points.length]) });
}

function where(isInside: (at: Vector) => boolean, within: Corners): Region {
  if (typeof isInside !== 'function' || !within)
    throw new InputError('regions.where takes a test and a box, as in (({ x, y }) => y > x * x, { min, max }).');
  const { dimensions, bounds, holds } = box(within);
  return new Region(dimensions, bounds, (x, y, z) => {
    const answer = holds(x, y, z) && isInside({ x, y, z });
    if (typeof answer === 'boolean') return answer;
    throw new InputError(
      `The test of regions.where must give true or false; got ${showValue(answer)}. For a level set, compare it with 0.`,
    );
  });
}

/** A single slice needs no depth. */
function decode(stack: ImageStack, given: readonly number[] | undefined): MaskImage {
  const [x, y, z] = given ?? stack.voxelSize;
  const depth = stack.size[2] === 1 ? 1 : z;
  if (x && y && depth) return readVolume(stack, { voxelSize: [x, y, depth] });
  throw new InputError(
    `${stack.name} does not give the size of its pixels. Set it in Fiji under Image > Properties, or give the mask a voxelSize.`,
  );
}

function mask(given: MaskImage | ImageStack, options: MaskOptions = {}): Region {
  checkKeys('option of regions.mask', options, ['above', 'label', 'origin', 'voxelSize']);
  const { voxelSize } = options;
  const image = (given as ImageStack)?.planes
    ? decode(given as ImageStack, voxelSize)
    : ({ ...given, ...(voxelSize && { voxelSize }) } as MaskImage);
  if (!image?.size || !image.voxelSize || !image.values)
    throw new InputError('A mask needs an image from openImage, or { size, voxelSize, values }.');
  const size = pointFrom((axis) =>
    checkNumber('Each size of a mask', image.size[axis] ?? 1, { integer: true, min: 1 }),
  );
  const [nx, ny, nz] = size;
  const dimensions = nz > 1 ? 3 : 2;
  const widths = pointFrom((axis) =>
    axis < dimensions ? checkNumber('Each voxelSize of a mask', image.voxelSize[axis], { above: 0 }) : 0,
  );
  if (image.values.length !== nx * ny * nz)
    throw new InputError(`A mask of ${size.join(' x ')} needs ${nx * ny * nz} values; got ${image.values.length}.`);
  const { above = 0, label } = options;
  if (label !== undefined && options.above !== undefined) throw new InputError('Give a mask above or label, not both.');
  checkNumber('The threshold or label of a mask', label ?? above);
  const flags = new Uint8Array(image.values.length);
  for (let k = 0; k < flags.length; k++)
    flags[k] = (label === undefined ? image.values[k] > above : image.values[k] === label) ? 1 : 0;
  if (!flags.includes(1)) {
    const wanted = label === undefined ? `above ${above}` : label;
    throw new InputError(`No value of the mask is ${wanted}, so the region is empty. Set above or label.`);
  }
  const frame = box({
    min: [0, 0, 0].slice(0, dimensions),
    max: size.map((n, k) => n * widths[k]).slice(0, dimensions),
  });
  // The wall is where the multilinear interpolant of the flags is a half, which rounds off the voxels' corners.
  const holds: InsideTest = (x, y, z) => {
    if (!frame.holds(x, y, z)) return false;
    const u = Math.min(Math.max(x / widths[0] - 0.5, 0), nx - 1);
    const v = Math.min(Math.max(y / widths[1] - 0.5, 0), ny - 1);
    const w = nz > 1 ? Math.min(Math.max(z / widths[2] - 0.5, 0), nz - 1) : 0;
    let share = 0;
    for (let k = Math.floor(w); k <= Math.ceil(w); k++) {
      for (let j = Math.floor(v); j <= Math.ceil(v); j++) {
        const weight = (1 - Math.abs(w - k)) * (1 - Math.abs(v - j));
        for (let i = Math.floor(u); i <= Math.ceil(u); i++)
          share += weight * (1 - Math.abs(u - i)) * flags[i + nx * (j + ny * k)];
      }
    }
    return share > 0.5;
  };
  const region = new Region(dimensions, frame.bounds, holds);
  return options.origin ? region.place({ shift: options.origin }) : region;
}

/**
 * Makers of a `Region`, in the model's unit of length. Vectors of two numbers make a 2D one, and of three a 3D one.
 *
 * @example
 * const duct = regions.box({ min: [0, 0], max: [9, 12] }).difference(regions.box({ min: [4, 4], max: [5, 12] }));
 * sim.use(confinement({ inside: duct }));
 * for (const point of duct.points({ spacing: 1 })) sim.spawn([Cell], point);
 */
export const regions = Object.freeze({
  box,
  /** A sphere or a disc. */
  ball,
  /** With flat ends. In 2D it is a rectangle at any angle. */
  cylinder: (options: Rod): Region => rod('cylinder', options),
  /** All that is within `radius` of a segment. */
  capsule: (options: Rod): Region => rod('capsule', options),
  polygon,
  /** The points of a box that pass a test. */
  where,
  /** The voxels of an image that are above a threshold, or have a label. An image of one slice gives a 2D region. */
  mask,
  /** The inside of a closed surface, such as `readSurface` gives. */
  mesh,
});
