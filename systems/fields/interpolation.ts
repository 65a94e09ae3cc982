// Interpolation from the grid to points, and deposition from points on the grid (cloud in cell). Both use the same
// multilinear weights, so what an entity takes up is what it senses. These functions reach other threads as text.

import type { Grid } from './grid.ts';

export type Reals = Float32Array | Float64Array | Int32Array;

export interface TransferData {
  grid: Grid;
  /** The entities, and their columns. */
  members: Int32Array;
  x: Reals;
  y: Reals;
  z: Reals;
  own: Reals;
  /** The values of the nodes. */
  nodal: Reals;
  /** Add `own` to the nodes, rather than set it from them. */
  deposits: boolean;
  /** 0, 1 or 2 gives the derivative along that axis in place of the value, and -1 the value. */
  axis: number;
  /** By voxel. Entities in one that is set are left to the caller, and marked in `isLeft` by their place in `members`. */
  isNearWall?: Uint8Array;
  isLeft: Uint8Array;
}

/** A position in voxels from the first node, wrapped, or held between the outermost nodes. */
export function settle(at: number, count: number, isPeriodic: boolean): number {
  if (at >= 0 && at <= count - 1) return at;
  if (!isPeriodic) return at < 0 ? 0 : count - 1;
  const wrapped = at - count * Math.floor(at / count);
  return wrapped < count ? wrapped : 0;
}

/**
 * Gives 0 if an entity is off the grid, and else -1. A derivative is the central difference over one voxel, which is
 * continuous in the position: a first round samples half a voxel behind, and a second half a voxel ahead.
 */
export function transfer(
  data: TransferData,
  from: number,
  to: number,
  _thread: number,
  use: { settle: typeof settle },
): number {
  const { grid, members, x, y, z, own, nodal, deposits, axis, isNearWall, isLeft } = data;
  const nx = grid.size[0] | 0;
  const ny = grid.size[1] | 0;
  const nz = grid.size[2] | 0;
  const [x0, y0, z0] = grid.min;
  const [wrapsX, wrapsY, wrapsZ] = grid.periodic;
  const perX = 1 / grid.spacing[0];
  const perY = 1 / grid.spacing[1];
  const perZ = 1 / grid.spacing[2];
  let outcome = -1;
  let behind = 0;
  for (let m = from; m < to; m++) {
    const entity = members[m];
    const atX = (x[entity] - x0) * perX - 0.5;
    const atY = (y[entity] - y0) * perY - 0.5;
    const atZ = (z[entity] - z0) * perZ - 0.5;
    let u = use.settle(atX, nx, wrapsX);
    let v = use.settle(atY, ny, wrapsY);
    let w = use.settle(atZ, nz, wrapsZ);
    if (
      Math.max(wrapsX ? 0 : Math.abs(u - atX), wrapsY ? 0 : Math.abs(v - atY), wrapsZ ? 0 : Math.abs(w - atZ)) > 0.501
    )
      outcome = 0;
    if (isNearWall) {
      isLeft[m] = isNearWall[(((u + 0.5) | 0) % nx) + nx * ((((v + 0.5) | 0) % ny) + ny * (((w + 0.5) | 0) % nz))];
      if (isLeft[m]) continue;
    }
    for (let shift = axis < 0 ? 0.5 : -0.5; shift < 1; shift++) {
      if (axis >= 0) {
        const count = grid.size[axis];
        const at = axis === 0 ? atX : axis === 1 ? atY : atZ;
        const middle = grid.periodic[axis] ? at : Math.min(Math.max(at, 0.5), count - 1.5);
        const moved = count > 1 ? use.settle(middle + shift, count, grid.periodic[axis]) : 0;
        if (axis === 0) u = moved;
        else if (axis === 1) v = moved;
        else w = moved;
      }
      const i = u | 0;
      const j = v | 0;
      const k = w | 0;
      const east = i + 1 < nx ? 1 : -i;
      const a = i + nx * (j + ny * k);
      const b = a + nx * (j + 1 < ny ? 1 : -j);
      const c = a + nx * ny * (k + 1 < nz ? 1 : -k);
      const d = b + c - a;
      // The weights of the rows a, b, c and d along x, and of each row's two ends.
      const wd = (v - j) * (w - k);
      const wb = v - j - wd;
      const wc = w - k - wd;
      const wa = (1 - (v - j)) * (1 - (w - k));
      const upper = u - i;
      const lower = 1 - upper;
      if (deposits) {
        const left = lower * own[entity];
        const right = upper * own[entity];
        nodal[a] += wa * left;
        nodal[a + east] += wa * right;
        nodal[b] += wb * left;
        nodal[b + east] += wb * right;
        nodal[c] += wc * left;
        nodal[c + east] += wc * right;
        nodal[d] += wd * left;
        nodal[d + east] += wd * right;
      } else {
        const value =
          lower * (wa * nodal[a] + wb * nodal[b] + wc * nodal[c] + wd * nodal[d]) +
          upper * (wa * nodal[a + east] + wb * nodal[b + east] + wc * nodal[c + east] + wd * nodal[d + east]);
        if (shift < 0) behind = value;
        else own[entity] = axis < 0 ? value : (value - behind) / grid.spacing[axis];
      }
    }
  }
  return outcome;
}
