// The meshes of all deformable cells, packed into flat arrays, and the threaded loop that measures them. Vertices and faces are numbered by
// cell, and a segment is stored as a triangle whose third corner is its second.

import type { nearestImage } from '../../../src/engine.ts';

type Column = Float64Array | Float32Array | Int32Array;

export interface Packed {
  dimensions: number;
  periodX: number;
  periodY: number;
  periodZ: number;
  /** By cell: its slot, and where its vertices and faces start. */
  cells: Int32Array;
  firstVertex: Int32Array;
  firstFace: Int32Array;
  /** By vertex: its slot, its cell, and where the faces round it start in `fans`. By slot: the vertex, or -1. */
  slots: Int32Array;
  owners: Int32Array;
  firstFan: Int32Array;
  numbers: Int32Array;
  /** Three by corner of a face: the face, and its other corners in turn. In 2D both are the other end. */
  fans: Int32Array;
  /** Three by face. */
  corners: Int32Array;
  /** By vertex: three coordinates, those of the unit normal, and its share of the area. */
  points: Float64Array;
  normals: Float64Array;
  shares: Float64Array;
  areas: Float64Array;
  /** Eight by cell: volume, area, the centroid, its least and greatest squared edge, and its least cosine. */
  bodies: Float64Array;
  /** By vertex: how many cells it is near, and the root of its energy of adhesion. */
  touches: Int32Array;
  adhesions: Float64Array;
  /** Four records of ten by vertex: the other face's corners, the last two's weights, d, its gradient, and dw/dd. */
  contacts: Float64Array;
}

/** A cell whose vertices are where they were keeps its measures. */
export function measureCells(
  data: Packed & Record<'x' | 'y' | 'z', Column>,
  from: number,
  to: number,
  _thread: number,
  helpers: { nearestImage: typeof nearestImage },
): number {
  const { x, y, z, slots, corners, points, normals, shares, areas, bodies, dimensions } = data;
  const { periodX, periodY, periodZ } = data;
  for (let cell = from; cell < to; cell++) {
    const first = data.firstVertex[cell];
    const last = data.firstVertex[cell + 1];
    const ox = x[slots[first]];
    const oy = y[slots[first]];
    const oz = z[slots[first]];
    let hasMoved = false;
    for (let k = first; k < last; k++) {
      const px = periodX > 0 ? ox + helpers.nearestImage(x[slots[k]] - ox, periodX) : x[slots[k]];
      const py = periodY > 0 ? oy + helpers.nearestImage(y[slots[k]] - oy, periodY) : y[slots[k]];
      const pz = periodZ > 0 ? oz + helpers.nearestImage(z[slots[k]] - oz, periodZ) : z[slots[k]];
      hasMoved ||= px !== points[3 * k] || py !== points[3 * k + 1] || pz !== points[3 * k + 2];
      points[3 * k] = px;
      points[3 * k + 1] = py;
      points[3 * k + 2] = pz;
    }
    if (!hasMoved) continue;
    normals.fill(0, 3 * first, 3 * last);
    shares.fill(0, first, last);
    let volume = 0;
    let surface = 0;
    let momentX = 0;
    let momentY = 0;
    let momentZ = 0;
    let shortest = Infinity;
    let longest = 0;
    let bluntest = 0;
    for (let face = data.firstFace[cell]; face < data.firstFace[cell + 1]; face++) {
      const a = 3 * corners[3 * face];
      const b = 3 * corners[3 * face + 1];
      const c = 3 * corners[3 * face + 2];
      const ux = points[b] - points[a];
      const uy = points[b + 1] - points[a + 1];
      const uz = points[b + 2] - points[a + 2];
      const vx = points[c] - points[a];
      const vy = points[c + 1] - points[a + 1];
      const vz = points[c + 2] - points[a + 2];
      const uu = ux * ux + uy * uy + uz * uz;
      let nx = uy;
      let ny = -ux;
      let nz = 0;
      if (uu < shortest) shortest = uu;
      if (uu > longest) longest = uu;
      if (dimensions === 3) {
        nx = (uy * vz - uz * vy) / 2;
        ny = (uz * vx - ux * vz) / 2;
        nz = (ux * vy - uy * vx) / 2;
        const vv = vx * vx + vy * vy + vz * vz;
        const uv = ux * vx + uy * vy + uz * vz;
        const ww = uu + vv - 2 * uv;
        if (vv < shortest || ww < shortest) shortest = Math.min(vv, ww);
        if (vv > longest || ww > longest) longest = Math.max(vv, ww);
        if (uv < 0) bluntest = Math.min(bluntest, uv / Math.sqrt(uu * vv));
        else if (uu < uv) bluntest = Math.min(bluntest, (uu - uv) / Math.sqrt(uu * ww));
        else if (vv < uv) bluntest = Math.min(bluntest, (vv - uv) / Math.sqrt(vv * ww));
      }
      const area = Math.sqrt(nx * nx + ny * ny + nz * nz);
      const ax = points[a] - ox;
      const ay = points[a + 1] - oy;
      const az = points[a + 2] - oz;
      const cone = ax * nx + ay * ny + az * nz;
      const third = dimensions - 2;
      areas[face] = area;
      surface += area;
      volume += cone;
      momentX += cone * (dimensions * ax + ux + third * vx);
      momentY += cone * (dimensions * ay + uy + third * vy);
      momentZ += cone * (dimensions * az + uz + third * vz);
      for (let k = 0; k < dimensions; k++) {
        const corner = corners[3 * face + k];
        normals[3 * corner] += nx;
        normals[3 * corner + 1] += ny;
        normals[3 * corner + 2] += nz;
        shares[corner] += area;
      }
    }
    for (let k = first; k < last; k++) {
      const scale = 1 / Math.sqrt(normals[3 * k] ** 2 + normals[3 * k + 1] ** 2 + normals[3 * k + 2] ** 2 || 1);
      for (let axis = 3 * k; axis < 3 * k + 3; axis++) normals[axis] *= scale;
      shares[k] /= dimensions;
    }
    const scale = 1 / ((dimensions + 1) * volume);
    bodies.set(
      [
        volume / dimensions,
        surface,
        ox + scale * momentX,
        oy + scale * momentY,
        oz + scale * momentZ,
        shortest,
        longest,
        bluntest,
      ],
      8 * cell,
    );
  }
  return -1;
}
