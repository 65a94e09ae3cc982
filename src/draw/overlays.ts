// Lines that are no entities: the walls of the space, arrows and tracks.

import { AXES } from '../core/space.ts';
import { type Bounds, cross, dot, type Point, plus, pointFrom, scaled, unit } from '../geometry/vector.ts';
import type { Bodies } from './bodies.ts';
import { formatQuantity } from './format.ts';
import { withAlpha } from './palette.ts';
import { type Legend, SLICE_AXES } from './scene.ts';
import { type Draft, inPlane } from './shapes.ts';
import { type Plane, sampleOf } from './sheet.ts';

const DASHES = 24;
/** Arrows along the longer side of the picture. */
const ARROWS = 22;

/** The part of each plane that faces the model: a line in 2D, and in 3D a square. */
function addPlanes({ look, space, lines, theme }: Draft, { min, max }: Bounds): void {
  const middle = pointFrom((k) => (min[k] + max[k]) / 2);
  for (const { point, normal, isMark } of look.walls ?? []) {
    const out = unit(pointFrom((k) => normal[k] ?? 0));
    const offset = pointFrom((k) => middle[k] - (point[k] ?? 0));
    const foot = plus(middle, out, -dot(out, offset));
    const along = unit(cross(Math.abs(out[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0], out));
    const [first, second] = [along, cross(out, along)].map((direction) =>
      scaled(direction, 0.52 * Math.hypot(...pointFrom((k) => direction[k] * (max[k] - min[k])))),
    );
    const at = (a: number, b: number): Point => plus(plus(foot, first, a), second, b);
    if (space.dimensions === 2) lines.line(at(-1, 0), at(1, 0), isMark ? theme.ink : theme.wall, isMark ? 1 : 4);
    for (const side of space.dimensions === 2 ? [] : [-1, 1]) {
      lines.line(at(side, -1), at(side, 1), theme.wall, 1.5);
      lines.line(at(-1, side), at(1, side), theme.wall, 1.5);
    }
  }
}

/** The edges of a closed space: solid along walls, and dashed where it wraps round. */
export function addWalls(draft: Draft, bounds: Bounds, focus: Bounds): void {
  const { space, look, isFlat, lines, theme } = draft;
  addPlanes(draft, focus);
  const ends = AXES.map((name, k) => {
    if (isFlat && k === look.sliceAxis) return [{ at: look.sliceAt, boundary: 'open' }];
    return (['min', 'max'] as const).map((side) => {
      const { [side]: at, boundary } = space[name];
      return Number.isFinite(at) ? { at, boundary } : { at: bounds[side][k], boundary: 'open' };
    });
  });
  ends.forEach(([from, to], along) => {
    const [first, second] = [(along + 1) % 3, (along + 2) % 3];
    for (const a of to ? ends[first] : []) {
      for (const b of ends[second]) {
        if (a.boundary === 'open' && b.boundary === 'open') continue;
        const isWall = a.boundary === 'walls' || b.boundary === 'walls';
        const pieces = isWall ? 1 : 2 * DASHES - 1;
        const at = (piece: number): Point =>
          pointFrom((k) => (k === first ? a.at : k === second ? b.at : from.at + ((to.at - from.at) * piece) / pieces));
        for (let k = 0; k < pieces; k += 2) lines.line(at(k), at(k + 1), theme.wall, isWall && isFlat ? 3 : 1.2);
      }
    }
  });
}

/** The mean place and the mean vector of the entities in each box of a coarse grid. */
export function meanVectors(draft: Draft, bodies: Bodies, stem: string, step: number): [Point, Point][] {
  const columns = AXES.map(
    (name) => bodies.group.column(stem + name) ?? bodies.group.column(stem + name.toUpperCase()),
  );
  const boxes = new Map<string, { place: Point; vector: Point; count: number }>();
  const { rows } = bodies;
  for (let k = 0; columns[0] && k < rows.length; k += Math.ceil(rows.length / 20_000)) {
    const [place, vector] = [bodies.at(rows[k]), pointFrom((axis) => columns[axis]?.[rows[k]] ?? 0)];
    const isLeftOut = bodies.colours[rows[k]] === 0 || draft.isCut(place) || Number.isNaN(vector[0]);
    if (isLeftOut || Math.abs(draft.offSlice(place)) > step / 2) continue;
    const key = String(place.map((part) => Math.floor(part / step)));
    const box = boxes.get(key) ?? { place: [0, 0, 0], vector: [0, 0, 0], count: 0 };
    boxes.set(key, { place: plus(box.place, place), vector: plus(box.vector, vector), count: box.count + 1 });
  }
  return [...boxes.values()].map(({ place, vector, count }) => [scaled(place, 1 / count), scaled(vector, 1 / count)]);
}

export function sampledVectors({ look }: Draft, planes: readonly Plane[], step: number): [Point, Point][] {
  const [xs, ys] = [0, 1].map((k) => {
    const { origin, spacing, size } = planes[0];
    return Array.from({ length: (size[k] * spacing[k]) / step }, (_, at) => origin[k] + (at + 0.5) * step);
  });
  const vectorAt = (x: number, y: number): Point =>
    inPlane({ ...look, sliceAt: 0 }, sampleOf(planes[0], x, y) || 0, sampleOf(planes[1], x, y) || 0);
  return xs.flatMap((x) => ys.map((y): [Point, Point] => [inPlane(look, x, y), vectorAt(x, y)]));
}

export function arrowSpacing({ isFlat }: Draft, { min, max }: Bounds): number {
  return Math.max(...plus(max, min, -1)) / (isFlat ? ARROWS : ARROWS / 2);
}

/** The longest arrow is as long as their spacing, and the legend gives its value. */
export function addArrows(draft: Draft, vectors: [Point, Point][], step: number, valueUnit: string): Legend[] {
  const { look, lines, theme } = draft;
  const longest = vectors.reduce((most, [, vector]) => Math.max(most, Math.hypot(...vector)), 0);
  if (!(longest > 0)) return [];
  const [right, up] = SLICE_AXES[look.sliceAxis];
  for (const [place, vector] of vectors) {
    if (Math.hypot(...vector) < 0.06 * longest) continue;
    const shaft = scaled(vector, (0.95 * step) / longest);
    const barb = pointFrom((k) => (k === right ? -shaft[up] : k === up ? shaft[right] : 0));
    const tip = plus(place, shaft, 0.5);
    for (const tail of [scaled(shaft, -1), ...[-0.17, 0.17].map((side) => plus(scaled(shaft, -0.3), barb, side))])
      lines.line(plus(tip, tail), tip, theme.ink, 1);
  }
  const title = `arrows: ${look.arrows}, up to ${formatQuantity(longest, valueUnit, 2)}`;
  return [{ kind: 'labels', key: 'arrows', title, entries: [], more: 0 }];
}

/** A track ends at its cell. A step across a periodic edge is left out. */
export function addTrack({ lines, space, theme }: Draft, places: readonly Point[], width: number): void {
  for (let k = 1; k < places.length; k++) {
    const step = plus(places[k], places[k - 1], -1);
    if (AXES.every((name, axis) => 2 * Math.abs(step[axis]) < (space[name].period || Infinity)))
      lines.line(places[k - 1], places[k], withAlpha(theme.ink, width > 1.5 ? 255 : 170), width);
  }
}
