// Bins for the neighbour search. Each size class has its own grid, and a grid wraps round on itself,
// so that space needs no bounds and a far outlier costs one bin. Wrapping only adds candidates, never loses one.

import type { Numbers } from '../core/heap.ts';

/** Size classes halve in reach; the last takes all that are smaller still. */
export const MAX_LEVELS = 8;
/** Numbers per level in the table: 1/bin width, greatest reach, bins along x, y and z, first bin. */
export const LEVEL_STRIDE = 6;
/** Beyond this, bin coordinates are clamped. */
export const FARTHEST_BIN = 2 ** 29;

const [FEW_SAMPLES, MAX_SAMPLES] = [128, 4096];
const MAX_BINS_PER_POINT = 4;
/** The width estimated for a ball is 0.83 of its diameter. */
const WIDTH_MARGIN = 1.3;

export interface Points {
  readonly members: Int32Array;
  /** Coordinates and reach, by slot. Two points are neighbours when nearer than the sum of their reaches. */
  readonly coordinates: readonly Numbers[];
  readonly reach: Numbers;
}

/** Fills `levelOf` by member, and gives each level's members count and greatest reach. */
function classify(
  { members, reach }: Points,
  greatest: number,
  levelOf: Int32Array,
): { count: number; reach: number }[] {
  const levels = Array.from({ length: MAX_LEVELS }, () => ({ count: 0, reach: 0 }));
  for (let k = 0; k < members.length; k++) {
    const own = reach[members[k]];
    const index = 2 * own > greatest ? 0 : 31 - Math.clz32(Math.min(greatest / own, 1 << (MAX_LEVELS - 1)));
    const level = levels[index];
    levelOf[k] = index;
    level.count++;
    if (own > level.reach) level.reach = own;
  }
  return levels;
}

/** Some slots of a level, spread irregularly so that a lattice does not fool them. */
function sample(members: Int32Array, levelOf: Int32Array, level: number, count: number): number[] {
  const slots: number[] = [];
  const gap = count / Math.min(FEW_SAMPLES + count / 16, MAX_SAMPLES);
  for (let k = 0, seen = 0, next = 0; k < members.length; k++) {
    if (levelOf[k] !== level || seen++ < next) continue;
    slots.push(members[k]);
    next += 2 * gap * ((slots.length * 0.6180339887) % 1);
  }
  return slots;
}

/** How many bins the bulk spans along an axis: 1 / (the chance that two points share a bin). Outliers barely count. */
function bulkWidth(coordinate: Numbers, slots: readonly number[], perLength: number): number {
  const counts = new Int32Array(2 ** Math.ceil(Math.log2(4 * slots.length)));
  let sharing = 0;
  for (const slot of slots) sharing += counts[Math.floor(coordinate[slot] * perLength) & (counts.length - 1)]++;
  return (slots.length * (slots.length - 1)) / 2 / Math.max(sharing, 1);
}

/** Shrinks the widths, by a common factor, until there are at most `limit` bins. */
export function fitWidths(widths: readonly number[], limit: number): number[] {
  let fitted = widths.map((width) => Math.max(1, Math.ceil(width)));
  while (fitted[0] * fitted[1] * fitted[2] > limit)
    fitted = fitted.map((width) => Math.max(1, Math.floor(width * 0.9)));
  return fitted;
}

/** Fills the level table and `levelOf`, and gives the total number of bins. An empty level has no bins. */
export function layOutGrids(
  points: Points,
  greatestReach: number,
  stretch: number,
  levelOf: Int32Array,
  table: Float64Array,
): number {
  let bins = 0;
  table.fill(0);
  classify(points, greatestReach, levelOf).forEach(({ count, reach }, level) => {
    if (count === 0) return;
    const perLength = 1 / (2 * stretch * Math.max(reach, greatestReach / 2 ** MAX_LEVELS));
    const slots = sample(points.members, levelOf, level, count);
    const widths = [0, 1, 2].map((axis) => {
      const coordinate = points.coordinates[axis];
      // Unequal widths keep a diagonal sheet or line from wrapping on to itself.
      return coordinate ? (WIDTH_MARGIN + 0.13 * axis) * bulkWidth(coordinate, slots, perLength) + 2 : 1;
    });
    const [nx, ny, nz] = fitWidths(widths, MAX_BINS_PER_POINT * count + 64);
    table.set([perLength, stretch * reach, nx, ny, nz, bins], level * LEVEL_STRIDE);
    bins += nx * ny * nz;
  });
  return bins;
}
