// Discs that meet along edges: the power diagram of the discs, with each of its cells cut down to its own disc.
// Discs i and j part along the line on which |p - c_i|^2 - r_i^2 = |p - c_j|^2 - r_j^2.

import { AXES } from '../core/space.ts';
import type { Point } from '../geometry/vector.ts';
import { PointIndex } from '../spatial/point-index.ts';
import { extent } from './colouring.ts';
import { SLICE_AXES } from './scene.ts';
import type { Draft } from './shapes.ts';

/** In radii. Touching circles leave gaps, which close at 2 / sqrt(3). Particles must fill a cubic or uneven lattice. */
export const SWELLING = { cell: 1.2, continuum: 1.9 };

export interface Disc {
  readonly centre: Point;
  readonly radius: number;
  readonly colour: number;
  readonly id: number;
  /** A wall is shaped by other walls alone, and lies over the rest. */
  readonly isWall: boolean;
}

type Wall = [nx: number, ny: number, limit: number];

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

/**
 * A continuum ends one radius beyond its last particles. `towards` is the sum of the directions to the `touching`
 * neighbours, and `margins` are the distances to the outermost particle on each side.
 */
function surfacesOf(
  { radius, isWall }: Disc,
  neighbours: Wall[],
  towards: number[],
  touching: number,
  margins: Wall[],
): Wall[] {
  // A wall's particles lie on a lattice, so it has a face opposite each near neighbour that has no counterpart.
  const isBare = ([nx, ny, limit]: Wall): boolean =>
    limit < 1.2 * radius && neighbours.every(([x, y]) => x * nx + y * ny > -0.5);
  if (isWall) return neighbours.filter(isBare).map(([nx, ny]) => [-nx, -ny, radius]);
  const box = margins.map(([nx, ny, gap]): Wall => [nx, ny, gap + 0.8 * radius]);
  const bias = Math.hypot(...towards);
  const [nx, ny] = towards.map((part) => -part / bias);
  const isAtBox = box.some(([x, y, limit]) => limit < 1.8 * radius && x * nx + y * ny > 0.6);
  return bias > 0.38 * touching && !isAtBox ? [...box, [nx, ny, 1.25 * radius]] : box;
}

/** Adds a tile for each disc of a flat scene. A cell on its own keeps its true radius, and swells as it is surrounded. */
export function addTiles(draft: Draft, discs: readonly Disc[], kind: keyof typeof SWELLING): void {
  const { look, space } = draft;
  const [plane, swelling] = [SLICE_AXES[look.sliceAxis], SWELLING[kind]];
  const axes = plane.map((axis) => space[AXES[axis]]);
  // What crosses a periodic edge is drawn on both sides of it, and cut there.
  const sites = discs
    .toSorted((a, b) => Number(a.isWall) - Number(b.isWall))
    .flatMap((disc) => {
      const [reach, off] = [swelling * disc.radius, draft.offSlice(disc.centre)];
      const [xs, ys] = axes.map(({ period, min, max }, k) => {
        const at = disc.centre[plane[k]];
        return period
          ? [at, at - period, at + period].filter((each) => each > min - reach && each < max + reach)
          : [at];
      });
      const weight = disc.radius ** 2 - off ** 2;
      return xs.flatMap((x) => ys.map((y) => ({ disc, x, y, weight, outer: Math.sqrt(reach ** 2 - off ** 2) })));
    });
  if (sites.length === 0) return;
  const widest = sites.reduce((most, { outer }) => Math.max(most, outer), 0);
  const places = sites.map(({ x, y }) => [x, y]);
  const index = new PointIndex(places, 2 * widest);
  const ends = [0, 1].map((k) => extent([places.map((place) => place[k])]));
  const sides = kind === 'continuum' ? 8 : sites.length < 400 ? 48 : 18;
  const circle = Array.from({ length: 2 * sides }, (_, k) =>
    (k & 1 ? Math.sin : Math.cos)((2 * Math.PI * ((k >> 1) + 0.5)) / sides),
  );

  const margins = (self: number): Wall[] =>
    ends.flatMap(([min, max], k): Wall[] =>
      axes[k].period
        ? []
        : [
            [1 - k, k, max - places[self][k]],
            [k - 1, -k, places[self][k] - min],
          ],
    );

  sites.forEach(({ disc, x, y, weight, outer }, self) => {
    const walls: Wall[] = [];
    let [touching, towardsX, towardsY] = [0, 0, 0];
    for (const k of index.near(places[self], outer + widest)) {
      const other = sites[k];
      const [dx, dy] = [other.x - x, other.y - y];
      const distance = Math.sqrt(dx * dx + dy * dy);
      if (k === self || distance >= outer + other.outer || (disc.isWall && !other.disc.isWall)) continue;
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
    if (kind === 'continuum') walls.push(...surfacesOf(disc, walls, [towardsX, towardsY], touching, margins(self)));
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
