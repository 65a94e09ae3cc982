// The cell lists (bins) of the neighbour search.
//
// Space is mapped on to a torus with 2^32 quanta along each axis. The difference of two 32-bit coordinates is then the
// nearest periodic image, and is exact, so a pair is judged alike whenever and from whichever end it is tested. An open
// axis is given a period too, far wider than the points. Each size class has its own grid, which wraps round on itself,
// so a far outlier costs one bin. Wrapping only adds candidates, and never loses one.

import type { Numbers } from '../core/heap.ts';
import { AXES, type Space } from '../core/space.ts';

/** Size classes halve in reach; the last takes all that are smaller still. */
export const MAX_LEVELS = 8;
/**
 * Numbers per level in the table: its greatest reach and first bin, and for each axis the bins per quantum, the number
 * of bins (0 in an empty level) and the bin at which the grid starts.
 */
export const LEVEL_STRIDE = 11;
/** On the GPU, bin coordinates are clamped to this. */
export const FARTHEST_BIN = 2 ** 29;
/** Pairs are tested in f32, so the test is widened by more than its rounding. */
export const ROUNDING_MARGIN = 1 + 2e-5;
export const QUANTA = 2 ** 32;

/** The least and greatest period of the torus, in reaches. The greatest keeps a quantum near 1/1000 of a reach. */
const [LEAST_PERIOD, GREATEST_PERIOD] = [2049.37, 1.0137 * 2 ** 22];
const [FEW_SAMPLES, MAX_SAMPLES] = [64, 4096];
const MAX_BINS_PER_POINT = 6;
/** The width estimated for a ball is 0.83 of its diameter. */
const WIDTH_MARGIN = 1.3;

export interface Points {
  readonly members: Int32Array;
  /** Coordinates and reach, by slot. Two points are neighbours when nearer than the sum of their reaches. */
  readonly coordinates: readonly Numbers[];
  readonly reach: Numbers;
}

/** Together with the points and their ranks, this fixes a list entry for entry. */
export interface Layout {
  /** Of the torus. */
  periods: number[];
  /** Reach is multiplied by this, for the skin. */
  stretch: number;
  /** The greatest reach when the list was laid out. */
  greatest: number;
  /** As in a PairList. */
  window: number;
  block: number;
}

/** The torus for points within `extent` of the origin. Each period divides that of the space, if it has one. */
export function torusFor(space: Space, extent: number, greatest: number): number[] {
  const open = Math.min(Math.max(4.137 * extent, LEAST_PERIOD * greatest), GREATEST_PERIOD * greatest);
  return AXES.map((axis) => {
    let period = space[axis].period || open;
    while (period > GREATEST_PERIOD * greatest) period /= 2;
    return period;
  });
}

/** A coordinate in quanta. It runs on pool threads, so it stands alone. */
export function onTorus(coordinate: number, period: number): number {
  return Math.floor((Math.abs(coordinate) < period ? coordinate : coordinate % period) * (4294967296 / period)) | 0;
}

/** The bin along one axis, whose three numbers start at `levels[axis]`. It runs on pool threads, so it stands alone. */
export function binAlong(levels: Float64Array, axis: number, quanta: number): number {
  const bins = levels[axis + 1] | 0;
  const bin = (((Math.floor(quanta * levels[axis]) | 0) - (levels[axis + 2] | 0)) % bins) | 0;
  return bin < 0 ? bin + bins : bin;
}

export function levelOf(reach: number, greatest: number): number {
  return 2 * reach > greatest ? 0 : 31 - Math.clz32(Math.min(greatest / reach, 1 << (MAX_LEVELS - 1)));
}

/** Fills `levels` by member, and gives each level's number of members and greatest reach. */
function classify({ members, reach }: Points, greatest: number, levels: Int32Array): [Int32Array, Float64Array] {
  const [counts, reaches] = [new Int32Array(MAX_LEVELS), new Float64Array(MAX_LEVELS)];
  for (let k = 0; k < members.length; k++) {
    const own = reach[members[k]];
    const level = levelOf(own, greatest);
    levels[k] = level;
    counts[level]++;
    if (own > reaches[level]) reaches[level] = own;
  }
  return [counts, reaches];
}

/** Some slots of a level, spread irregularly so that a lattice does not fool them. */
function sample(members: Int32Array, levels: Int32Array, level: number, count: number): number[] {
  const slots: number[] = [];
  const gap = count / Math.min(FEW_SAMPLES + count / 32, MAX_SAMPLES);
  for (let k = 0, seen = 0, next = 0; k < members.length; k++) {
    if (levels[k] !== level || seen++ < next) continue;
    slots.push(members[k]);
    next += 2 * gap * ((slots.length * 0.6180339887) % 1);
  }
  return slots;
}

/** How many bins the bulk spans along an axis: 1 / (the chance that two points share a bin). Outliers barely count. */
function bulkWidth(quanta: readonly number[], perQuantum: number): number {
  const counts = new Int32Array(2 ** Math.ceil(Math.log2(4 * quanta.length)));
  let sharing = 0;
  for (const place of quanta) sharing += counts[Math.floor(place * perQuantum) & (counts.length - 1)]++;
  return (quanta.length * (quanta.length - 1)) / 2 / Math.max(sharing, 1);
}

/** The middle of the longest run of bins with no sample. A grid that starts there does not wrap through the bulk. */
function widestGap(quanta: readonly number[], perQuantum: number, bins: number): number {
  const isTaken = new Uint8Array(bins);
  for (const place of quanta) isTaken[((Math.floor(place * perQuantum) % bins) + bins) % bins] = 1;
  let [middle, longest] = [0, 0];
  for (let bin = 0, run = 0; bin < 2 * bins; bin++) {
    run = isTaken[bin % bins] ? 0 : run + 1;
    if (run > longest) [middle, longest] = [(bin - (run >> 1)) % bins, run];
  }
  return middle;
}

/** Shrinks the widths, by a common factor, until there are at most `limit` bins. */
export function fitWidths(widths: readonly number[], limit: number): number[] {
  let fitted = widths.map((width) => Math.max(1, Math.ceil(width)));
  while (fitted[0] * fitted[1] * fitted[2] > limit)
    fitted = fitted.map((width) => Math.max(1, Math.floor(width * 0.9)));
  return fitted;
}

/**
 * Fills the level table and `levels`, and gives the total number of bins. Reaches in the table are multiplied by
 * `reachScale`. Bins are one range wide, and half that along x. Each row along x has two spare bins at its end, whose
 * starts mark the end of its points and of its room.
 */
export function layOutGrids(
  points: Points,
  { periods, greatest, stretch }: Layout,
  reachScale: number,
  levels: Int32Array,
  table: Float64Array,
): number {
  let bins = 0;
  table.fill(0);
  const [counts, reaches] = classify(points, greatest, levels);
  counts.forEach((count, level) => {
    if (count === 0) return;
    const range = 2.004 * stretch * Math.max(reaches[level], greatest / 2 ** MAX_LEVELS);
    const slots = sample(points.members, levels, level, count);
    const axes = periods.map((period, axis) => {
      const coordinate = points.coordinates[axis];
      if (!coordinate) return { quanta: [], around: 1, wanted: 1 };
      const quanta = slots.map((slot) => onTorus(coordinate[slot], period));
      const around = Math.max(Math.floor(((axis === 0 ? 2 : 1) * period) / range), 1);
      // Unequal widths keep a diagonal sheet or line from wrapping on to itself.
      const wanted = (WIDTH_MARGIN + 0.13 * axis) * bulkWidth(quanta, around / QUANTA) + 2;
      return { quanta, around, wanted: 2 * wanted > around ? around : wanted };
    });
    // The grid must fit a whole number of times round the torus. What is left over widens its bins, so it is kept small.
    const widths = fitWidths(
      axes.map(({ wanted }) => wanted),
      MAX_BINS_PER_POINT * count + 64,
    ).map((width, axis) => Math.floor(axes[axis].around / Math.floor(axes[axis].around / width)));
    const grid = axes.flatMap(({ quanta, around }, axis) => {
      const perQuantum = (around - (around % widths[axis])) / QUANTA;
      return [perQuantum, widths[axis], widestGap(quanta, perQuantum, widths[axis])];
    });
    table.set([reachScale * reaches[level] + 1, bins, ...grid], level * LEVEL_STRIDE);
    bins += (widths[0] + 2) * widths[1] * widths[2];
  });
  return bins;
}
