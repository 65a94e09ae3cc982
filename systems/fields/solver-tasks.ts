// The solver's loops. They reach other threads as text, so each stands alone.

/** One grid of the hierarchy. Its arrays have a ghost node beyond each face: 0, or a copy where the axis is periodic. */
export interface Layout {
  nx: number;
  ny: number;
  nz: number;
  /** The strides along y and z. The second is 0 in 2D. */
  sy: number;
  sz: number;
}

export interface StencilData extends Layout {
  /** The widths of voxels, and the conductance for unit area of the face below each. */
  wx: Float64Array;
  wy: Float64Array;
  wz: Float64Array;
  gx: Float64Array;
  gy: Float64Array;
  gz: Float64Array;
  diagonal: Float64Array;
  u: Float64Array;
  b: Float64Array;
  out: Float64Array;
  /** 0: Gauss-Seidel on u. 1: out = b - A u. 2: out = A u. */
  mode: number;
  /** Which nodes of the chequerboard: 0, 1, or -1 for all. */
  colour: number;
  /** For each row: the sum of out^2 in mode 1, else of u out. */
  sums: Float64Array;
}

export function applyStencil(data: StencilData, from: number, to: number): number {
  const { nx, ny, sy, sz, wx, wy, wz, gx, gy, gz, diagonal, u, b, out, mode, colour, sums } = data;
  const stride = colour < 0 ? 1 : 2;
  for (let row = from; row < to; row++) {
    const j = row % ny;
    const k = (row - j) / ny;
    const start = (1 + (j + 1) * sy + (k + 1) * sz) | 0;
    const area = wy[j] * wz[k];
    const south = gy[j] * wz[k];
    const north = gy[j + 1] * wz[k];
    const down = gz[k] * wy[j];
    const up = gz[k + 1] * wy[j];
    let sum = 0;
    for (let i = colour < 0 ? 0 : (j + k + colour) & 1; i < nx; i += stride) {
      const p = start + i;
      const inflow =
        area * (gx[i] * u[p - 1] + gx[i + 1] * u[p + 1]) +
        wx[i] * (south * u[p - sy] + north * u[p + sy] + (down * u[p - sz] + up * u[p + sz]));
      if (mode === 0) {
        u[p] = (b[p] + inflow) / diagonal[p];
      } else {
        const image = diagonal[p] * u[p] - inflow;
        const value = mode === 1 ? b[p] - image : image;
        out[p] = value;
        sum += value * (mode === 1 ? value : u[p]);
      }
    }
    sums[row] = sum;
  }
  return -1;
}

export interface LevelTransfer extends Layout {
  /** The coarser grid's rows along y, and its strides. */
  coarseNy: number;
  coarseSy: number;
  coarseSz: number;
  fine: Float64Array;
  coarse: Float64Array;
  /** Add each coarse value to its block of fine nodes, rather than set it to their sum. */
  spread: boolean;
}

/** Over the rows of the coarser grid. */
export function transferLevels(data: LevelTransfer, from: number, to: number): number {
  const { nx, ny, nz, sy, sz, coarseNy, coarseSy, coarseSz, fine, coarse, spread } = data;
  for (let row = from; row < to; row++) {
    const cj = row % coarseNy;
    const ck = (row - cj) / coarseNy;
    const target = (1 + (cj + 1) * coarseSy + (ck + 1) * coarseSz) | 0;
    if (!spread) for (let i = 0; 2 * i < nx; i++) coarse[target + i] = 0;
    for (let k = 2 * ck; k < 2 * ck + 2 && k < nz; k++) {
      for (let j = 2 * cj; j < 2 * cj + 2 && j < ny; j++) {
        const start = (1 + (j + 1) * sy + (k + 1) * sz) | 0;
        if (spread) for (let i = 0; i < nx; i++) fine[start + i] += coarse[target + (i >> 1)];
        else for (let i = 0; i < nx; i++) coarse[target + (i >> 1)] += fine[start + i];
      }
    }
  }
  return -1;
}

export interface VectorData {
  x: Float64Array;
  r: Float64Array;
  z: Float64Array;
  p: Float64Array;
  q: Float64Array;
  /** 0: sum r z. 1: p = z + factor p. 2: x += factor p, r -= factor q, and sum r^2. */
  mode: number;
  factor: number;
  chunk: number;
  sums: Float64Array;
}

export function updateVectors(data: VectorData, from: number, to: number): number {
  const { x, r, z, p, q, mode, factor } = data;
  let sum = 0;
  if (mode === 0) for (let n = from; n < to; n++) sum += r[n] * z[n];
  else if (mode === 1) for (let n = from; n < to; n++) p[n] = z[n] + factor * p[n];
  else {
    for (let n = from; n < to; n++) {
      x[n] += factor * p[n];
      r[n] -= factor * q[n];
      sum += r[n] * r[n];
    }
  }
  data.sums[from / data.chunk] = sum;
  return -1;
}
