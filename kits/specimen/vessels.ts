import seedrandom from 'seedrandom';
import { checkNumber, InputError, portableMath } from '../../src/engine.ts';
import { checkFits, type Extent, extent, type LabelImage } from '../../src/io/index.ts';

/** Each is x0, y0, z0, x1, y1, z1 and a radius, in voxels. For one slice, the two z may be left out. */
export type VesselSegments = readonly (readonly number[])[];

/** The chance that a vessel forks after a segment, and the ratio of radii at an even fork by Murray's law. */
const FORKING = 0.3;
const NARROWING = portableMath.cbrt(1 / 2);
const THINNEST = 1.5;

function emptyImage(size: Extent): Uint8Array {
  checkFits('The generated image', size, 1, 'Make it smaller.');
  return new Uint8Array(size[0] * size[1] * size[2]);
}

/** Marks the voxels whose centres are within the radius of a segment. Gives how many were new. */
function draw(values: Uint8Array, size: Extent, segment: readonly number[]): number {
  const [x0, y0, z0, x1, y1, z1, radius] = segment;
  const [dx, dy, dz] = [x1 - x0, y1 - y0, z1 - z0];
  const squared = dx * dx + dy * dy + dz * dz || 1;
  const from = extent((axis) => Math.max(0, Math.floor(Math.min(segment[axis], segment[axis + 3]) - radius)));
  const to = extent((axis) => Math.min(size[axis], Math.max(segment[axis], segment[axis + 3]) + radius));
  let added = 0;
  for (let z = from[2]; z < to[2]; z++) {
    for (let y = from[1]; y < to[1]; y++) {
      for (let x = from[0], at = x + size[0] * (y + size[1] * z); x < to[0]; x++, at++) {
        const along = Math.min(
          1,
          Math.max(0, ((x + 0.5 - x0) * dx + (y + 0.5 - y0) * dy + (z + 0.5 - z0) * dz) / squared),
        );
        const distance =
          (x + 0.5 - x0 - along * dx) ** 2 + (y + 0.5 - y0 - along * dy) ** 2 + (z + 0.5 - z0 - along * dz) ** 2;
        if (distance >= radius * radius) continue;
        added += 1 - values[at];
        values[at] = 1;
      }
    }
  }
  return added;
}

/** An image in which vessels are 1 and the rest is 0. */
export function vesselImage(size: Extent, voxelSize: Extent, segments: VesselSegments): LabelImage {
  const values = emptyImage(size);
  for (const [index, row] of segments.entries()) {
    const isFlat = size[2] === 1 && row?.length === 5;
    if (!Array.isArray(row) || !(isFlat || row.length === 7) || !row.every(Number.isFinite))
      throw new InputError(`Segment ${index + 1} must be seven numbers: x0, y0, z0, x1, y1, z1 and a radius.`);
    checkNumber(`The radius of segment ${index + 1}`, row.at(-1), { above: 0 });
    draw(values, size, isFlat ? [row[0], row[1], 0.5, row[2], row[3], 0.5, row[4]] : row);
  }
  return { size, voxelSize, values, names: ['matrix', 'vessel'] };
}

/** Vessels that wander and fork from random points until they fill a fraction of the image. */
export function vesselNetwork(size: Extent, { fraction, seed }: { fraction: number; seed: number }): number[][] {
  const values = emptyImage(size);
  const wanted = checkNumber('The vessel fraction', fraction, { min: 0, max: 0.8 }) * values.length;
  const random = seedrandom(`vessels ${seed}`);
  const spread = (most: number): number => (2 * random() - 1) * most;
  const span = Math.min(size[0], size[1]);
  const widest = Math.max(THINNEST, size[2] === 1 ? span / 50 : Math.min(span / 28, size[2] / 4));
  const segments: number[][] = [];
  const tips: { at: Extent; heading: number; radius: number }[] = [];
  for (let filled = 0; filled < wanted; ) {
    if (tips.length === 0) {
      const [at, heading] = [extent((axis) => (size[axis] === 1 ? 0.5 : random() * size[axis])), spread(Math.PI)];
      tips.push({ at, heading, radius: widest }, { at, heading: heading + Math.PI, radius: widest });
    }
    const [{ at, heading, radius }] = tips.splice(0, 1);
    const length = 3 * widest;
    const depth =
      size[2] === 1 ? at[2] : Math.min(0.85 * size[2], Math.max(0.15 * size[2], at[2] + spread(length / 3)));
    const end: Extent = [at[0] + length * portableMath.cos(heading), at[1] + length * portableMath.sin(heading), depth];
    segments.push([...at, ...end, radius]);
    filled += draw(values, size, segments[segments.length - 1]);
    if (end[0] < 0 || end[0] > size[0] || end[1] < 0 || end[1] > size[1]) continue;
    const thinner = radius * NARROWING;
    const forks = random() < FORKING && thinner > Math.max(THINNEST, widest / 2);
    for (const turn of forks ? [-0.6, 0.6] : [0])
      tips.push({ at: end, heading: heading + turn + spread(0.35), radius: forks ? thinner : radius });
  }
  return segments;
}
