// The threaded loops of deformable cells, over their meshes packed into flat arrays. Vertices and faces are numbered by
// cell, and a segment is stored as a triangle whose third corner is its second. Each function stands alone.

import type { closestOnFace, nearestImage } from '../../../src/engine.ts';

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
  fans: Int32Array;
  numbers: Int32Array;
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
  /** Four records of eight by vertex: the face, the weights of its last two corners, d, its gradient, and dw/dd. */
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
  for (let cell = from; cell < to; cell++) {
    const first = data.firstVertex[cell];
    const last = data.firstVertex[cell + 1];
    const ox = x[slots[first]];
    const oy = y[slots[first]];
    const oz = z[slots[first]];
    let hasMoved = false;
    for (let k = first; k < last; k++) {
      const px = ox + helpers.nearestImage(x[slots[k]] - ox, data.periodX);
      const py = oy + helpers.nearestImage(y[slots[k]] - oy, data.periodY);
      const pz = oz + helpers.nearestImage(z[slots[k]] - oz, data.periodZ);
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

export interface Search extends Packed {
  /** The neighbour list of the vertices. */
  count: number;
  order: Int32Array;
  rank: Int32Array;
  spans: Int32Array;
  entries: Int32Array;
  /** How far the nearest vertex of another cell is looked for, and how far adhesion reaches. */
  reach: number;
  range: number;
  /** By cell, its row in `roots`, which holds the square root, in 3D the cube root, of W by pair of types. */
  rows: Int32Array;
  roots: Float64Array;
  types: number;
}

interface SearchHelpers {
  nearestImage: typeof nearestImage;
  closestOnFace: typeof closestOnFace;
  closestInFan: typeof closestInFan;
}

/**
 * Improves `best`, which is a squared distance, a face and three weights, by the faces round a vertex. `at` is the point.
 * Gives the corner from which to go on if the nearest point is on the fan's far side, or else -1.
 */
export function closestInFan(
  data: Packed,
  vertex: number,
  at: Float64Array,
  best: Float64Array,
  seen: Float64Array,
  weights: Float64Array,
  closest: typeof closestOnFace,
): number {
  const { points, corners, fans } = data;
  const px = points[3 * vertex] - at[0];
  const py = points[3 * vertex + 1] - at[1];
  const pz = points[3 * vertex + 2] - at[2];
  const own = px * px + py * py + pz * pz;
  let next = -1;
  for (let k = data.firstFan[vertex]; k < data.firstFan[vertex + 1]; k++) {
    const face = fans[k];
    let isFacing = best[1] < 0;
    let centre = 0;
    for (let end = 0; end < 3; end++) {
      const corner = corners[3 * face + end];
      const dx = points[3 * corner] - at[0];
      const dy = points[3 * corner + 1] - at[1];
      const dz = points[3 * corner + 2] - at[2];
      seen[3 * end] = dx;
      seen[3 * end + 1] = dy;
      seen[3 * end + 2] = dz;
      if (corner !== vertex) isFacing ||= dx * px + dy * py + dz * pz < own;
      else if (end < data.dimensions) centre = end;
    }
    // If both of its sides lead away from the point, the vertex itself is the nearest point of the face.
    if (!isFacing) continue;
    const squared = closest(seen, weights);
    if (!(squared < best[0])) continue;
    best[0] = squared;
    best[1] = face;
    best[2] = weights[0];
    best[3] = weights[1];
    best[4] = weights[2];
    const onward = weights[(centre + 1) % 3] > weights[(centre + 2) % 3] ? centre + 1 : centre + 2;
    next = weights[centre] < 1e-9 && data.dimensions === 3 ? corners[3 * face + (onward % 3)] : -1;
  }
  return next;
}

/** For each vertex and each cell near it: the nearest point of that cell, sought among the faces at its nearest vertex. */
export function findContacts(data: Search, from: number, to: number, _thread: number, helpers: SearchHelpers): number {
  const { slots, owners, numbers, points, normals, corners, contacts, order, entries, spans, range } = data;
  const { periodX, periodY, periodZ } = data;
  const [at, best, seen, weights, distances] = [3, 5, 9, 3, 32].map((length) => new Float64Array(length));
  const nearest = new Int32Array(32);
  for (let vertex = from; vertex < to; vertex++) {
    const own = owners[vertex];
    const rank = data.rank[slots[vertex]];
    const px = points[3 * vertex];
    const py = points[3 * vertex + 1];
    const pz = points[3 * vertex + 2];
    // The nearest vertex of each other cell, in the order of the cells, so that the list's own order plays no part.
    let found = 0;
    const end = order[rank] === slots[vertex] ? spans[2 * rank + 1] : 0;
    for (let entry = spans[2 * rank]; entry < end && entries[entry] < data.count; entry++) {
      const other = numbers[order[entries[entry]]];
      if (!(other >= 0) || owners[other] === own) continue;
      const squared =
        helpers.nearestImage(points[3 * other] - px, periodX) ** 2 +
        helpers.nearestImage(points[3 * other + 1] - py, periodY) ** 2 +
        helpers.nearestImage(points[3 * other + 2] - pz, periodZ) ** 2;
      if (squared >= data.reach * data.reach) continue;
      let k = 0;
      while (k < found && owners[nearest[k]] < owners[other]) k++;
      if (k === found || owners[nearest[k]] > owners[other]) {
        for (let later = found++; later > k; later--) {
          nearest[later] = nearest[later - 1];
          distances[later] = distances[later - 1];
        }
      } else if (squared > distances[k] || (squared === distances[k] && other > nearest[k])) continue;
      nearest[k] = other;
      distances[k] = squared;
    }
    let touches = 0;
    let adhesion = 0;
    let stickiest = -1;
    for (let k = 0; k < found && touches < 4; k++) {
      const other = nearest[k];
      at[0] = points[3 * other] - helpers.nearestImage(points[3 * other] - px, periodX);
      at[1] = points[3 * other + 1] - helpers.nearestImage(points[3 * other + 1] - py, periodY);
      at[2] = points[3 * other + 2] - helpers.nearestImage(points[3 * other + 2] - pz, periodZ);
      best[0] = Infinity;
      best[1] = -1;
      const next = helpers.closestInFan(data, other, at, best, seen, weights, helpers.closestOnFace);
      if (next >= 0) helpers.closestInFan(data, next, at, best, seen, weights, helpers.closestOnFace);
      const record = 32 * vertex + 8 * touches;
      let outward = 0;
      let facing = 0;
      for (let axis = 0; axis < 3; axis++) {
        let gap = at[axis];
        let normal = 0;
        for (let end = 0; end < 3; end++) {
          const corner = 3 * corners[3 * best[1] + end] + axis;
          gap -= best[2 + end] * points[corner];
          normal += best[2 + end] * normals[corner];
        }
        contacts[record + 4 + axis] = gap;
        outward += gap * normal;
        facing += normal * normals[3 * vertex + axis];
      }
      const d = (outward < 0 ? -1 : 1) * Math.sqrt(best[0]);
      // A surface that faces the same way is the far side of a thin cell, which this vertex has not entered.
      if (d >= range || (d < 0 && facing > 0)) continue;
      contacts[record] = best[1];
      contacts[record + 1] = best[3];
      contacts[record + 2] = best[4];
      contacts[record + 3] = d;
      for (let axis = 4; axis < 7; axis++) contacts[record + axis] *= d === 0 ? 0 : 1 / d;
      contacts[record + 7] = 0;
      touches++;
      const root = data.roots[data.rows[own] * data.types + data.rows[owners[other]]];
      const closeness = d > 0 ? 1 - (d * d) / (range * range) : 1;
      if (!(root * closeness * closeness > adhesion)) continue;
      adhesion = root * closeness * closeness;
      if (stickiest >= 0) contacts[stickiest + 7] = 0;
      contacts[record + 7] = d > 0 ? (-4 * root * closeness * d) / (range * range) : 0;
      stickiest = record;
    }
    data.touches[vertex] = touches;
    data.adhesions[vertex] = adhesion;
  }
  return -1;
}
