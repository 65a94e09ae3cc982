// Geometry: points, links and the boxes around them.

import { NEUTRAL, PLAIN_LINK } from '../../../src/draw/palette.ts';
import { type Box, type Shapes, triple } from './scene.ts';
import { type Group, maskOf, partWith, type Source } from './source.ts';

const AXES = ['x', 'y', 'z'] as const;
const SAMPLES = 512;

export const emptyBox = (): Box => ({ min: triple(() => Infinity), max: triple(() => -Infinity) });

export function shownRows(group: Group, hidden: readonly string[]): Int32Array {
  const parts = group.parts.filter(({ name }) => hidden.includes(name));
  if (parts.length === 0) return group.rows;
  const isHidden = maskOf(group, parts);
  return group.rows.filter((row) => !isHidden[row]);
}

function allocate(count: number, floats: number, colour: number): Shapes {
  return {
    coordinates: new Float32Array(count * floats),
    colours: new Uint32Array(count).fill(colour),
    ids: new Int32Array(count),
  };
}

/** A point without a size of its own gets a third of the mean spacing. */
function nominalRadius({ min, max }: Box, count: number): number {
  const sides = triple((k) => max[k] - min[k]);
  const spread = sides.filter((side) => side > 1e-3 * Math.max(...sides));
  const spacing = (spread.reduce((volume, side) => volume * side, 1) / count) ** (1 / spread.length);
  return spread.length === 0 ? 0.5 : Math.min(spacing / 3, Math.max(...sides) / 40);
}

export function pointShapes(points: Group, rows: Int32Array): { shapes: Shapes; box: Box; grain: number } {
  const shapes = allocate(rows.length, 4, NEUTRAL);
  const { coordinates, ids } = shapes;
  const box = emptyBox();
  if (rows.length === 0) return { shapes, box, grain: 0 };
  AXES.forEach((name, axis) => {
    const values = points.column(name);
    let [min, max] = [Infinity, -Infinity];
    for (let k = 0; k < rows.length; k++) {
      const value = values[rows[k]];
      coordinates[4 * k + axis] = value;
      if (value < min) min = value;
      if (value > max) max = value;
    }
    [box.min[axis], box.max[axis]] = [min, max];
  });
  const sized = partWith(points, 'radius');
  const [hasSize, radii] = [maskOf(points, sized ? [sized] : []), sized ? points.column('radius') : []];
  const [nominal, lasting] = [nominalRadius(box, rows.length), points.ids];
  let total = 0;
  for (let k = 0; k < rows.length; k++) {
    const radius = hasSize[rows[k]] ? radii[rows[k]] : nominal;
    coordinates[4 * k + 3] = radius;
    ids[k] = lasting[rows[k]];
    total += radius;
  }
  const grain = total / rows.length;
  return { shapes, grain, box: { min: triple((k) => box.min[k] - grain), max: triple((k) => box.max[k] + grain) } };
}

export function greatestRadius({ coordinates }: Shapes): number {
  let greatest = 0;
  for (let at = 3; at < coordinates.length; at += 4) if (coordinates[at] > greatest) greatest = coordinates[at];
  return greatest;
}

/** The box without points that have flown far from the rest. */
export function withoutStrays({ coordinates, ids }: Shapes, box: Box): Box {
  if (ids.length < 20) return box;
  const count = Math.min(ids.length, SAMPLES);
  const fences = [0, 1, 2].map((axis) => {
    const sample = Float32Array.from(
      { length: count },
      (_, k) => coordinates[4 * Math.floor((k * ids.length) / count) + axis],
    );
    sample.sort();
    return [sample[Math.floor(0.1 * count)], sample[Math.floor(0.9 * count)]];
  });
  const margin = Math.max(...fences.map(([low, high]) => high - low));
  return {
    min: triple((k) => Math.max(box.min[k], fences[k][0] - margin)),
    max: triple((k) => Math.min(box.max[k], fences[k][1] + margin)),
  };
}

/** Links with `corners` ends. One that crosses a periodic edge is drawn from its first end, at its true length. */
export function linkShapes(
  { points, space }: Source,
  links: readonly { group: Group; rows: Int32Array }[],
  corners: number,
): Shapes {
  const count = links.reduce((sum, { rows }) => sum + rows.length, 0);
  const shapes = allocate(count, 3 * corners, PLAIN_LINK);
  let first = 0;
  for (const { group, rows } of links) {
    AXES.forEach((name, axis) => {
      const [values, { period }, anchors] = [points.column(name), space[name], group.ends[0]];
      group.ends.forEach((ends, corner) => {
        for (let k = 0; k < rows.length; k++) {
          const value = values[ends[rows[k]]];
          const turns = period > 0 ? Math.round((value - values[anchors[rows[k]]]) / period) : 0;
          shapes.coordinates[3 * (corners * (first + k) + corner) + axis] = value - turns * period;
        }
      });
    });
    for (let k = 0; k < rows.length; k++) shapes.ids[first + k] = group.ids[rows[k]];
    first += rows.length;
  }
  return shapes;
}

/** The walls and periodic edges of a space. Along an open axis the box is empty. */
export function spaceBox({ space }: Pick<Source, 'space'>): Box {
  const closed = AXES.map((name) => (space[name].boundary === 'open' ? undefined : space[name]));
  return { min: triple((k) => closed[k]?.min ?? Infinity), max: triple((k) => closed[k]?.max ?? -Infinity) };
}
