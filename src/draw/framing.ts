// The sizes of entities, and the boxes that the camera frames.

import { AXES } from '../core/space.ts';
import { type Bounds, plus, pointFrom } from '../geometry/vector.ts';
import type { Depictions } from './depictions.ts';
import { type Look, union } from './scene.ts';
import { type Group, partWith, type Source } from './source.ts';

const SAMPLES = 512;
/** A lone cell is framed with room for this many radii, so that it has somewhere to grow. */
const LEAST_FRAME = 12;

/** With `margins`, each entity reaches that far. */
function boxAround(points: Group, rows: Int32Array, margins?: Float32Array): Bounds {
  const ends = AXES.map((name) => {
    const values = points.column(name);
    let [min, max] = [Infinity, -Infinity];
    for (let k = 0; k < rows.length; k++) {
      const margin = margins ? margins[rows[k]] : 0;
      if (values[rows[k]] - margin < min) min = values[rows[k]] - margin;
      if (values[rows[k]] + margin > max) max = values[rows[k]] + margin;
    }
    return [min, max];
  });
  return { min: pointFrom((k) => ends[k][0]), max: pointFrom((k) => ends[k][1]) };
}

/** A point without a size of its own gets a third of the mean spacing. */
function nominalRadius({ min, max }: Bounds, count: number): number {
  const sides = plus(max, min, -1);
  const spread = sides.filter((side) => side > 1e-3 * Math.max(...sides));
  const spacing = (spread.reduce((volume, side) => volume * side, 1) / count) ** (1 / spread.length);
  return spread.length === 0 ? 0.5 : Math.min(spacing / 3, Math.max(...sides) / 40);
}

/** The radius of each entity, their mean among `rows`, and the box around those. */
export function radiiOf(points: Group, rows: Int32Array, { list, of }: Depictions) {
  const sized = partWith(points, 'radius')?.rows ?? [];
  const radii = new Float32Array(points.ids.length);
  if (sized.length < points.rows.length) radii.fill(nominalRadius(boxAround(points, rows), rows.length));
  const given = points.column('radius');
  for (let k = 0; k < sized.length; k++) radii[sized[k]] = given[sized[k]];
  let [total, count] = [0, 0];
  for (let k = 0; k < rows.length; k++) {
    if (list[of[rows[k]]].as === 'nothing') radii[rows[k]] = 0;
    else count++;
    total += radii[rows[k]];
  }
  return { radii, grain: total / count || 0, box: boxAround(points, rows, radii) };
}

/** The box without points that have flown far from the rest. */
function withoutStrays(points: Group, rows: Int32Array, box: Bounds): Bounds {
  if (rows.length < 20) return box;
  const count = Math.min(rows.length, SAMPLES);
  const fences = AXES.map(points.column).map((values) => {
    const sample = new Float32Array(count).map((_, k) => values[rows[Math.floor((k * rows.length) / count)]]).sort();
    return [sample[Math.floor(0.1 * count)], sample[Math.floor(0.9 * count)]];
  });
  const margin = Math.max(...fences.map(([low, high]) => high - low));
  return {
    min: pointFrom((k) => Math.max(box.min[k], fences[k][0] - margin)),
    max: pointFrom((k) => Math.min(box.max[k], fences[k][1] + margin)),
  };
}

/** Fills in axes along which there is nothing, and widens the box to at least `least`. */
function settle({ min, max }: Bounds, least: number): Bounds {
  const isKnown = (k: number): boolean => Number.isFinite(max[k] - min[k]);
  const sides = pointFrom((k) => (isKnown(k) ? max[k] - min[k] : 0));
  const middle = pointFrom((k) => (isKnown(k) ? (min[k] + max[k]) / 2 : 0));
  const floor = Math.max(...sides) < least ? least : Math.max(...sides) > 0 ? 0 : 1;
  const half = pointFrom((k) => Math.max(sides[k], floor) / 2);
  return { min: plus(middle, half, -1), max: plus(middle, half) };
}

/** `boxes` are those of the rasters in view. */
export function framing(
  { space, points }: Source,
  rows: Int32Array,
  { box, grain, boxes }: { box: Bounds; grain: number; boxes: readonly Bounds[] },
  { region }: Look,
): { bounds: Bounds; focus: Bounds } {
  const edge = (side: 'min' | 'max', none: number) =>
    pointFrom((k) => (Number.isFinite(space[AXES[k]][side]) ? space[AXES[k]][side] : none));
  const fixed = boxes.reduce(union, { min: edge('min', Infinity), max: edge('max', -Infinity) });
  const bounds = settle(union(box, fixed), 0);
  const focus = region
    ? { min: pointFrom((k) => region[0][k] ?? bounds.min[k]), max: pointFrom((k) => region[1][k] ?? bounds.max[k]) }
    : settle(union(withoutStrays(points, rows, box), fixed), rows.length < 20 ? LEAST_FRAME * grain : 0);
  return { bounds, focus };
}
