// Between entities and nodes, with the same multilinear weights both ways. Tasks reach other threads as text.

import type { Grid } from './grid.ts';

type Reals = Float32Array | Float64Array | Int32Array;

/** The nodes around a point: along each axis the offsets of the lower and the upper one, and the upper one's weight. */
export interface Corners {
  readonly offsets: Int32Array;
  readonly weights: Float64Array;
}

export interface Helpers {
  locate: typeof locate;
  interpolate: typeof interpolate;
  slope: typeof slope;
}

/** Finds the corners along one axis. Beyond the outermost node, that node has all the weight. */
export function locate(grid: Grid, axis: number, coordinate: number, corners: Corners): void {
  const count = grid.size[axis];
  const stride = axis === 0 ? 1 : axis === 1 ? grid.size[0] : grid.size[0] * grid.size[1];
  let at = (coordinate - grid.min[axis]) / grid.spacing[axis] - 0.5;
  if (grid.periodic[axis]) at -= count * Math.floor(at / count);
  else at = Math.min(Math.max(at, 0), count - 1);
  const lower = at >= count ? count - 1 : at | 0;
  corners.offsets[2 * axis] = lower * stride;
  corners.offsets[2 * axis + 1] = lower + 1 < count ? (lower + 1) * stride : 0;
  corners.weights[axis] = at - lower;
}

export function interpolate(values: Reals, { offsets, weights }: Corners): number {
  const west = offsets[0];
  const east = offsets[1];
  let sum = 0;
  for (let edge = 0; edge < 4; edge++) {
    const row = offsets[2 + (edge & 1)] + offsets[4 + (edge >> 1)];
    const weight = (edge & 1 ? weights[1] : 1 - weights[1]) * (edge >> 1 ? weights[2] : 1 - weights[2]);
    sum += weight * ((1 - weights[0]) * values[row + west] + weights[0] * values[row + east]);
  }
  return sum;
}

/** The transpose of `interpolate`. */
export function deposit(values: Float64Array, { offsets, weights }: Corners, amount: number): void {
  for (let edge = 0; edge < 4; edge++) {
    const row = offsets[2 + (edge & 1)] + offsets[4 + (edge >> 1)];
    const share = amount * (edge & 1 ? weights[1] : 1 - weights[1]) * (edge >> 1 ? weights[2] : 1 - weights[2]);
    values[row + offsets[0]] += (1 - weights[0]) * share;
    values[row + offsets[1]] += weights[0] * share;
  }
}

/** A central difference over one voxel, which is continuous in the position. The corners are left as they were. */
export function slope(grid: Grid, values: Reals, axis: number, at: number, corners: Corners, use: Helpers): number {
  const spacing = grid.spacing[axis];
  if (grid.size[axis] === 1) return 0;
  const first = grid.min[axis] + spacing;
  const middle = grid.periodic[axis] ? at : Math.min(Math.max(at, first), first + (grid.size[axis] - 2) * spacing);
  use.locate(grid, axis, middle + spacing / 2, corners);
  const ahead = use.interpolate(values, corners);
  use.locate(grid, axis, middle - spacing / 2, corners);
  const behind = use.interpolate(values, corners);
  use.locate(grid, axis, at, corners);
  return (ahead - behind) / spacing;
}

export interface SampleData {
  grid: Grid;
  values: Reals;
  members: Int32Array;
  x: Reals;
  y: Reals;
  z: Reals;
  /** A gradient that changes the value by less than noise + rounding x value over a voxel is given as 0. */
  noise: number;
  rounding: number;
  /** Either the value is wanted, or the three parts of the gradient. */
  value?: Reals;
  dx?: Reals;
  dy?: Reals;
  dz?: Reals;
}

export function sample(data: SampleData, from: number, to: number, _thread: number, use: Helpers): number {
  const { grid, values, members, x, y, z, value, dx, dy, dz } = data;
  const corners = { offsets: new Int32Array(6), weights: new Float64Array(3) };
  for (let k = from; k < to; k++) {
    const entity = members[k];
    use.locate(grid, 0, x[entity], corners);
    use.locate(grid, 1, y[entity], corners);
    use.locate(grid, 2, z[entity], corners);
    if (value) value[entity] = use.interpolate(values, corners);
    if (!dx || !dy || !dz) continue;
    dx[entity] = use.slope(grid, values, 0, x[entity], corners, use);
    dy[entity] = use.slope(grid, values, 1, y[entity], corners, use);
    dz[entity] = use.slope(grid, values, 2, z[entity], corners, use);
    const { spacing } = grid;
    const rise =
      Math.abs(dx[entity]) * spacing[0] + Math.abs(dy[entity]) * spacing[1] + Math.abs(dz[entity]) * spacing[2];
    if (rise < data.noise + data.rounding * use.interpolate(values, corners)) dx[entity] = dy[entity] = dz[entity] = 0;
  }
  return -1;
}

export const HELPERS: Readonly<Helpers> = Object.freeze({ locate, interpolate, slope });

export function cornersAround(grid: Grid, x: number, y: number, z: number, reused?: Corners): Corners {
  const corners = reused ?? { offsets: new Int32Array(6), weights: new Float64Array(3) };
  locate(grid, 0, x, corners);
  locate(grid, 1, y, corners);
  locate(grid, 2, z, corners);
  return corners;
}
