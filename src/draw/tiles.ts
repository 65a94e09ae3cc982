// Discs that meet along edges: the power diagram of the discs, with each of its cells cut down to its own disc.
// Discs i and j part along the line on which |p - c_i|^2 - r_i^2 = |p - c_j|^2 - r_j^2.

import { AXES } from '../core/space.ts';
import type { Point } from '../geometry/vector.ts';
import { PointIndex } from '../spatial/point-index.ts';
import { SLICE_AXES } from './scene.ts';
import type { Draft } from './shapes.ts';

/** In radii. Touching circles leave gaps, which close at 2 / sqrt(3). Particles must fill a cubic or uneven lattice. */
export const SWELLING = { cell: 1.2, continuum: 1.9 };

export interface Disc {
  readonly centre: Point;
  readonly radius: number;
  readonly colour: number;
  readonly id: number;
}

/** The part of a polygon, given as x and y in turn, in which x nx + y ny is at most `limit`. */
function clip(corners: number[], nx: number, ny: number, limit: number): number[] {
  const kept: number[] = [];
  for (let k = 0, last = corners.length - 2; k < corners.length; last = k, k += 2) {
    const before = corners[last] * nx + corners[last + 1] * ny - limit;
    const over = corners[k] * nx + corners[k + 1] * ny - limit;
    if (before > 0 !== over > 0) {
      const share = over / (over - before);
      kept.push(
        corners[k] + share * (corners[last] - corners[k]),
        corners[k + 1] + share * (corners[last + 1] - corners[k + 1]),
      );
    }
    if (over <= 0) kept.push(corners[k], corners[k + 1]);
  }
  return kept;
}

/** Adds a tile for each disc of a flat scene. A cell on its own keeps its true radius, and swells as it is surrounded. */
export function addTiles(draft: Draft, discs: readonly Disc[], kind: keyof typeof SWELLING): void {
  const { look, space } = draft;
  const [plane, swelling] = [SLICE_AXES[look.sliceAxis], SWELLING[kind]];
  const axes = plane.map((axis) => space[AXES[axis]]);
  // What crosses a periodic edge is drawn on both sides of it, and cut there.
  const sites = discs.flatMap((disc) => {
    const [reach, off] = [swelling * disc.radius, draft.offSlice(disc.centre)];
    const [xs, ys] = axes.map(({ period, min, max }, k) => {
      const at = disc.centre[plane[k]];
      return period ? [at, at - period, at + period].filter((each) => each > min - reach && each < max + reach) : [at];
    });
    const weight = disc.radius ** 2 - off ** 2;
    return xs.flatMap((x) => ys.map((y) => ({ disc, x, y, weight, outer: Math.sqrt(reach ** 2 - off ** 2) })));
  });
  if (sites.length === 0) return;
  const widest = sites.reduce((most, { outer }) => Math.max(most, outer), 0);
  const places = sites.map(({ x, y }) => [x, y]);
  const index = new PointIndex(places, 2 * widest);
  const sides = kind === 'continuum' ? 8 : sites.length < 400 ? 48 : 18;
  const circle = Array.from({ length: 2 * sides }, (_, k) =>
    (k & 1 ? Math.sin : Math.cos)((2 * Math.PI * ((k >> 1) + 0.5)) / sides),
  );

  sites.forEach(({ disc, x, y, weight, outer }, self) => {
    const walls: [nx: number, ny: number, limit: number][] = [];
    let [touching, towardsX, towardsY] = [0, 0, 0];
    for (const k of index.near(places[self], outer + widest)) {
      const other = sites[k];
      const [dx, dy] = [other.x - x, other.y - y];
      const distance = Math.sqrt(dx * dx + dy * dy);
      if (k === self || distance >= outer + other.outer) continue;
      if (distance < 1e-4 * disc.radius) {
        if (other.weight > weight + 1e-4 * disc.radius ** 2) return;
        continue;
      }
      walls.push([dx / distance, dy / distance, (distance ** 2 + weight - other.weight) / (2 * distance)]);
      if (distance > 0.92 * (outer + other.outer)) continue;
      touching++;
      towardsX += dx / distance;
      towardsY += dy / distance;
    }
    const inner = Math.sqrt(Math.max(weight, 0));
    const packed = Math.min(Math.max((touching - 1) / (kind === 'cell' ? 4 : 1), 0), 1);
    const radius = inner + packed * (outer - inner);
    // At a free surface the neighbours lie to one side, and a continuum ends one radius out on the other.
    const bias = Math.hypot(towardsX, towardsY);
    if (kind === 'continuum' && bias > 0.38 * touching) walls.push([-towardsX / bias, -towardsY / bias, disc.radius]);
    axes.forEach(({ period, min, max }, k) => {
      if (period) walls.push([1 - k, k, max - places[self][k]], [k - 1, -k, places[self][k] - min]);
    });
    let corners = circle.map((part) => radius * part);
    for (const [nx, ny, limit] of walls) if (limit < radius) corners = clip(corners, nx, ny, limit);
    if (corners.length < 6 || radius === 0) return;
    const placed = new Array<number>(1.5 * corners.length).fill(look.sliceAt);
    for (let k = 0; k < corners.length; k++) placed[3 * (k >> 1) + plane[k & 1]] = corners[k] + places[self][k & 1];
    draft.polygons.add(placed, disc.colour, disc.id);
  });
}
