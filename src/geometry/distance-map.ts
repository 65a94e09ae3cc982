// The signed distance from a region's wall, sampled on a grid. It needs only the region's inside test, so a union has
// no wall along its seams. The wall is contoured; sweeps then pass the nearest vertex from node to node, and near the
// wall a walk over the faces makes the distance exact.

import { brief, checkNumber, InputError } from '../core/errors.ts';
import { closestOnFace } from './closest.ts';
import { contour, type NodeGrid, nodePosition } from './contour.ts';
import type { Surface } from './shape.ts';
import { type Bounds, type Point, plus, pointFrom } from './vector.ts';

export type InsideTest = (x: number, y: number, z: number) => boolean;

/** Plain data, which a kernel can take in its `params` and read with `distanceAt`. */
export interface DistanceMap extends NodeGrid {
  /** Negative inside the region. */
  readonly values: Float64Array;
}

export const MAX_MAP_NODES = 2 ** 22;
const BISECTIONS = 24;
/** In spacings. Beyond it, the distance to the nearest vertex is within a twentieth of a spacing of the true one. */
const EXACT_BAND = 6;

/** A grid that covers `bounds`, with two more nodes beyond each face. */
export function gridAround({ min, max }: Bounds, dimensions: number, spacing: number): NodeGrid {
  checkNumber('The spacing at which a region is sampled', spacing, { above: 0 });
  const size = pointFrom((axis) => (axis < dimensions ? Math.ceil((max[axis] - min[axis]) / spacing - 1e-6) + 4 : 1));
  const origin = pointFrom((axis) => (min[axis] + max[axis] - (size[axis] - 1) * spacing) / 2);
  if (size[0] * size[1] * size[2] <= MAX_MAP_NODES) return { origin, size, spacing: [spacing, spacing, spacing] };
  throw new InputError(
    `A spacing of ${brief(spacing)} samples the region at ${size.slice(0, dimensions).join(' x ')} points, and the ` +
      `limit is ${MAX_MAP_NODES}. Use a wider spacing, and check that it shares its unit with the region.`,
  );
}

/** The share of the way from a point inside to one outside at which the wall lies, by bisection. */
export function crossingOf(holds: InsideTest, inner: Point, outer: Point): number {
  const [x, y, z] = inner;
  const [dx, dy, dz] = plus(outer, inner, -1);
  let share = 0.5;
  for (let round = 0, half = 0.25; round < BISECTIONS; round++, half /= 2)
    share += holds(x + share * dx, y + share * dy, z + share * dz) ? half : -half;
  return share;
}

export function traceWall(holds: InsideTest, grid: NodeGrid): { isInside: Uint8Array; wall: Surface } {
  const { origin, spacing, size } = grid;
  const isInside = new Uint8Array(size[0] * size[1] * size[2]);
  for (let k = 0, node = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      const [y, z] = [origin[1] + j * spacing[1], origin[2] + k * spacing[2]];
      for (let i = 0; i < size[0]; i++) isInside[node++] = holds(origin[0] + i * spacing[0], y, z) ? 1 : 0;
    }
  }
  const wall = contour(grid, isInside, (inner, outer) =>
    crossingOf(holds, nodePosition(grid, inner), nodePosition(grid, outer)),
  );
  return { isInside, wall };
}

/** For each node, the vertex nearest to it and the square of its distance, in spacings. */
function nearestVertices({ size }: NodeGrid, places: Float64Array): { nearest: Int32Array; squares: Float64Array } {
  const [nx, ny, nz] = size;
  const nearest = new Int32Array(nx * ny * nz).fill(-1);
  const squares = new Float64Array(nearest.length).fill(Infinity);
  function offer(i: number, j: number, k: number, vertex: number): void {
    const node = i + nx * (j + ny * k);
    if (vertex < 0 || vertex === nearest[node]) return;
    const square =
      (places[3 * vertex] - i) ** 2 + (places[3 * vertex + 1] - j) ** 2 + (places[3 * vertex + 2] - k) ** 2;
    if (square >= squares[node]) return;
    squares[node] = square;
    nearest[node] = vertex;
  }
  for (let vertex = 0; 3 * vertex < places.length; vertex++) {
    for (let corner = 0; corner < (nz > 1 ? 8 : 4); corner++) {
      const at = (axis: number): number =>
        Math.min(Math.max(Math.floor(places[3 * vertex + axis]), 0) + ((corner >> axis) & 1), size[axis] - 1);
      offer(at(0), at(1), at(2), vertex);
    }
  }
  for (let sweep = 0; sweep < (nz > 1 ? 8 : 4); sweep++) {
    const [di, dj, dk] = pointFrom((axis) => ((sweep >> axis) & 1 ? -1 : 1));
    for (let c = 0, k = dk > 0 ? 0 : nz - 1; c < nz; c++, k += dk) {
      for (let b = 0, j = dj > 0 ? 0 : ny - 1; b < ny; b++, j += dj) {
        for (let a = 0, i = di > 0 ? 0 : nx - 1; a < nx; a++, i += di) {
          const node = i + nx * (j + ny * k);
          if (a > 0) offer(i, j, k, nearest[node - di]);
          if (b > 0) offer(i, j, k, nearest[node - dj * nx]);
          if (c > 0) offer(i, j, k, nearest[node - dk * nx * ny]);
        }
      }
    }
  }
  return { nearest, squares };
}

export function mapDistance(holds: InsideTest, grid: NodeGrid): DistanceMap {
  const { origin, spacing, size } = grid;
  const { isInside, wall } = traceWall(holds, grid);
  // With no wall that this spacing can find, every node is as far from one as the grid is long.
  const far = spacing[0] * Math.max(...size);
  if (wall.faces.length === 0) return { ...grid, values: Float64Array.from(isInside, (flag) => (flag ? -far : far)) };
  const places = Float64Array.from(
    wall.points.flatMap((at) => at.map((part, axis) => (part - origin[axis]) / spacing[0])),
  );
  const { nearest, squares } = nearestVertices(grid, places);
  const fans: number[][] = wall.points.map(() => []);
  for (const [index, face] of wall.faces.entries()) for (const vertex of face) fans[vertex].push(index);
  const [corners, weights] = [new Float64Array(9), new Float64Array(3)];
  const triedFrom = new Int32Array(wall.faces.length).fill(-1);

  /** Goes from face to adjoining face for as long as that comes nearer. */
  function walk(node: number): number {
    const row = Math.floor(node / size[0]);
    const at = [node % size[0], row % size[1], Math.floor(row / size[1])];
    let least = Infinity;
    for (let best: readonly number[] = [nearest[node]], last: unknown; best !== last; ) {
      last = best;
      for (const vertex of best) {
        for (const index of fans[vertex]) {
          if (triedFrom[index] === node) continue;
          triedFrom[index] = node;
          const face = wall.faces[index];
          for (let c = 0; c < 3; c++) {
            const first = 3 * face[Math.min(c, face.length - 1)];
            for (let axis = 0; axis < 3; axis++) corners[3 * c + axis] = places[first + axis] - at[axis];
          }
          const square = closestOnFace(corners, weights);
          if (square < least) [least, best] = [square, face];
        }
      }
    }
    return least;
  }
  const values = squares.map(
    (square, node) =>
      (isInside[node] ? -1 : 1) * spacing[0] * Math.sqrt(square < EXACT_BAND ** 2 ? walk(node) : square),
  );
  return { origin, spacing, size, values };
}

/**
 * The signed distance from the wall, and its gradient, which points out of the region. A kernel helper.
 * A quadratic B-spline joins the samples, so both are continuous, and exact beside a flat wall. Beyond the map,
 * the distance from the map is added.
 */
export function distanceAt(
  map: DistanceMap,
  x: number,
  y: number,
  z: number,
): { distance: number; x: number; y: number; z: number } {
  const along = (axis: number, coordinate: number) => {
    const place = (coordinate - map.origin[axis]) / map.spacing[axis];
    const within = Math.min(Math.max(place, 0.5), map.size[axis] - 1.5);
    const first = Math.min(Math.floor(within - 0.5), map.size[axis] - 3);
    const t = within - first - 0.5;
    const weights = [0.5 * (1 - t) * (1 - t), 0.5 + t * (1 - t), 0.5 * t * t];
    return { first, weights, slopes: [t - 1, 1 - 2 * t, t], beyond: place - within };
  };
  const isFlat = map.size[2] === 1;
  const [u, v] = [along(0, x), along(1, y)];
  const w = isFlat ? { first: 0, weights: [1], slopes: [0], beyond: 0 } : along(2, z);
  let [distance, du, dv, dw] = [0, 0, 0, 0];
  for (let k = 0; k < (isFlat ? 1 : 3); k++) {
    for (let j = 0; j < 3; j++) {
      const row = u.first + map.size[0] * (v.first + j + map.size[1] * (w.first + k));
      const [a, b, c] = [map.values[row], map.values[row + 1], map.values[row + 2]];
      const value = u.weights[0] * a + u.weights[1] * b + u.weights[2] * c;
      distance += v.weights[j] * w.weights[k] * value;
      du += v.weights[j] * w.weights[k] * (u.slopes[0] * a + u.slopes[1] * b + u.slopes[2] * c);
      dv += v.slopes[j] * w.weights[k] * value;
      dw += v.weights[j] * w.slopes[k] * value;
    }
  }
  const step = map.spacing[0];
  const beyond = step * Math.sqrt(u.beyond * u.beyond + v.beyond * v.beyond + w.beyond * w.beyond);
  return { distance: distance + (distance < 0 ? -beyond : beyond), x: du / step, y: dv / step, z: dw / step };
}
