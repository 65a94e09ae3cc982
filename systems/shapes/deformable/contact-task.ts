// The threaded search for the contacts between deformable cells. For each vertex and each other cell near it, the
// nearest point of that cell is sought on the faces at its nearest vertex. Each function stands alone, as tasks must.

import type { closestOnFace, nearestImage } from '../../../src/engine.ts';
import type { Packed } from './measure-task.ts';

export interface Search extends Packed {
  /** The neighbour list of the vertices. */
  count: number;
  order: Int32Array;
  spans: Int32Array;
  entries: Int32Array;
  /** By rank in that list: the vertex, its cell, and its three coordinates. */
  ranked: Int32Array;
  rankedOwners: Int32Array;
  rankedPoints: Float64Array;
  /** How far the nearest vertex of another cell is looked for, and how far adhesion reaches. */
  reach: number;
  range: number;
  /** By cell, its row in `roots`, which holds the square root, in 3D the cube root, of W by pair of types. */
  rows: Int32Array;
  roots: Float64Array;
  types: number;
}

interface Helpers {
  nearestImage: typeof nearestImage;
  closestOnFace: typeof closestOnFace;
  closestInFan: typeof closestInFan;
}

/** Copies the vertices into the order of the list, in which neighbours lie close in memory. */
export function rankVertices(data: Search, from: number, to: number): number {
  const { order, numbers, owners, points, ranked, rankedOwners, rankedPoints } = data;
  for (let rank = from; rank < to; rank++) {
    // A vertex that is about to go is still listed, and is put out of reach.
    const vertex = order[rank] < numbers.length ? numbers[order[rank]] : -1;
    ranked[rank] = vertex;
    rankedOwners[rank] = vertex < 0 ? -1 : owners[vertex];
    for (let axis = 0; axis < 3; axis++)
      rankedPoints[3 * rank + axis] = vertex < 0 ? Number.NaN : points[3 * vertex + axis];
  }
  return -1;
}

/**
 * `best` holds a point, and then the squared distance, the three corners and the last two's weights of the nearest point so far.
 * This tries the two faces beside the edge of `vertex` that leads most nearly towards the point. It gives the vertex
 * from which to go on if the nearest point is on the far side of one of them, or else -1.
 */
export function closestInFan(
  points: Float64Array,
  fans: Int32Array,
  first: number,
  last: number,
  vertex: number,
  best: Float64Array,
  seen: Float64Array,
  weights: Float64Array,
  closest: typeof closestOnFace,
): number {
  const ox = points[3 * vertex];
  const oy = points[3 * vertex + 1];
  const oz = points[3 * vertex + 2];
  const px = best[0];
  const py = best[1];
  const pz = best[2];
  seen[0] = ox - px;
  seen[1] = oy - py;
  seen[2] = oz - pz;
  let spoke = -1;
  let steepest = -Infinity;
  for (let k = first; k < last; k += 3) {
    const end = 3 * fans[k + 1];
    const dx = points[end] - ox;
    const dy = points[end + 1] - oy;
    const dz = points[end + 2] - oz;
    const along = dx * (px - ox) + dy * (py - oy) + dz * (pz - oz);
    const slope = (along * Math.abs(along)) / (dx * dx + dy * dy + dz * dz);
    if (slope <= steepest) continue;
    steepest = slope;
    spoke = fans[k + 1];
  }
  let next = -1;
  for (let k = first; k < last; k += 3) {
    const b = fans[k + 1];
    const c = fans[k + 2];
    if (b !== spoke && c !== spoke && b !== c) continue;
    seen[3] = points[3 * b] - px;
    seen[4] = points[3 * b + 1] - py;
    seen[5] = points[3 * b + 2] - pz;
    seen[6] = points[3 * c] - px;
    seen[7] = points[3 * c + 1] - py;
    seen[8] = points[3 * c + 2] - pz;
    const squared = closest(seen, weights);
    if (!(squared < best[3])) continue;
    best[3] = squared;
    best[4] = vertex;
    best[5] = b;
    best[6] = c;
    best[7] = weights[1];
    best[8] = weights[2];
    next = weights[0] < 1e-9 && b !== c ? (weights[1] > weights[2] ? b : c) : -1;
  }
  return next;
}

export function findContacts(data: Search, from: number, to: number, _thread: number, helpers: Helpers): number {
  const { ranked, rankedOwners, rankedPoints, points, normals, fans, firstFan, contacts, entries, spans } = data;
  const { count, range, rows, roots, types, periodX, periodY, periodZ } = data;
  const { nearestImage, closestInFan, closestOnFace } = helpers;
  const isPeriodic = periodX + periodY + periodZ > 0;
  const reach = data.reach * data.reach;
  const best = new Float64Array(9);
  const seen = new Float64Array(9);
  const weights = new Float64Array(3);
  const distances = new Float64Array(32);
  const nearest = new Int32Array(32);
  const cells = new Int32Array(32);
  for (let rank = from; rank < to; rank++) {
    const vertex = ranked[rank];
    if (vertex < 0) continue;
    const own = rankedOwners[rank];
    const px = rankedPoints[3 * rank];
    const py = rankedPoints[3 * rank + 1];
    const pz = rankedPoints[3 * rank + 2];
    // The nearest vertex of each other cell, in the order of the cells, so that the list's own order plays no part.
    let found = 0;
    for (let entry = spans[2 * rank], end = spans[2 * rank + 1]; entry < end; entry++) {
      const other = entries[entry];
      if (other >= count) break;
      const cell = rankedOwners[other];
      if (cell === own) continue;
      let dx = rankedPoints[3 * other] - px;
      let dy = rankedPoints[3 * other + 1] - py;
      let dz = rankedPoints[3 * other + 2] - pz;
      if (isPeriodic) {
        dx = nearestImage(dx, periodX);
        dy = nearestImage(dy, periodY);
        dz = nearestImage(dz, periodZ);
      }
      const squared = dx * dx + dy * dy + dz * dz;
      if (!(squared < reach)) continue;
      let k = 0;
      while (k < found && cells[k] < cell) k++;
      if (k === found || cells[k] > cell) {
        for (let later = found++; later > k; later--) {
          cells[later] = cells[later - 1];
          nearest[later] = nearest[later - 1];
          distances[later] = distances[later - 1];
        }
      } else if (squared > distances[k] || (squared === distances[k] && ranked[other] > nearest[k])) continue;
      cells[k] = cell;
      nearest[k] = ranked[other];
      distances[k] = squared;
    }
    let touches = 0;
    let adhesion = 0;
    let stickiest = -1;
    for (let k = 0; k < found && touches < 4; k++) {
      let other = nearest[k];
      best[0] = isPeriodic ? points[3 * other] - nearestImage(points[3 * other] - px, periodX) : px;
      best[1] = isPeriodic ? points[3 * other + 1] - nearestImage(points[3 * other + 1] - py, periodY) : py;
      best[2] = isPeriodic ? points[3 * other + 2] - nearestImage(points[3 * other + 2] - pz, periodZ) : pz;
      const height =
        (best[0] - points[3 * other]) * normals[3 * other] +
        (best[1] - points[3 * other + 1]) * normals[3 * other + 1] +
        (best[2] - points[3 * other + 2]) * normals[3 * other + 2];
      // A point this far above the tangent plane is out of range, even over a hollow.
      if (height > 1.2 * range) continue;
      best[3] = Infinity;
      for (let round = 0; round < 2 && other >= 0; round++)
        other = closestInFan(
          points,
          fans,
          3 * firstFan[other],
          3 * firstFan[other + 1],
          other,
          best,
          seen,
          weights,
          closestOnFace,
        );
      const record = 40 * vertex + 10 * touches;
      const a = 3 * (best[4] | 0);
      const b = 3 * (best[5] | 0);
      const c = 3 * (best[6] | 0);
      const onB = best[7];
      const onC = best[8];
      let outward = 0;
      let facing = 0;
      for (let axis = 0; axis < 3; axis++) {
        const start = points[a + axis];
        const gap = best[axis] - start - onB * (points[b + axis] - start) - onC * (points[c + axis] - start);
        const normal = (1 - onB - onC) * normals[a + axis] + onB * normals[b + axis] + onC * normals[c + axis];
        seen[axis] = gap;
        outward += gap * normal;
        facing += normal * normals[3 * vertex + axis];
      }
      const apart = Math.sqrt(best[3]);
      // At a sharp rim, as after a cut, a far point outside can lie just under the tangent plane. One that is deep
      // inside lies along the normal.
      const d = outward < (apart > range / 2 ? -apart / 2 : 0) ? -apart : apart;
      // A surface that faces the same way is the far side of a thin cell, which this vertex has not entered.
      if (!(d < range) || (d < 0 && facing > 0)) continue;
      for (let part = 0; part < 5; part++) contacts[record + part] = best[4 + part];
      contacts[record + 5] = d;
      for (let axis = 0; axis < 3; axis++) contacts[record + 6 + axis] = d === 0 ? 0 : seen[axis] / d;
      contacts[record + 9] = 0;
      touches++;
      const root = roots[rows[own] * types + rows[cells[k]]];
      const closeness = d > 0 ? 1 - (d * d) / (range * range) : 1;
      if (!(root * closeness * closeness > adhesion)) continue;
      adhesion = root * closeness * closeness;
      if (stickiest >= 0) contacts[stickiest + 9] = 0;
      contacts[record + 9] = d > 0 ? (-4 * root * closeness * d) / (range * range) : 0;
      stickiest = record;
    }
    data.touches[vertex] = touches;
    data.adhesions[vertex] = adhesion;
  }
  return -1;
}
