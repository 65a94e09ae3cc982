// The parallel passes of the neighbour search. They run on pool threads, so each function stands alone.

import type { Numbers } from '../core/heap.ts';
import type { binAlong, onTorus } from './grid.ts';

/** What all passes share. A point's place is its index in bin order, which in a fresh list is also its rank. */
export interface SearchData {
  members: Int32Array;
  x: Numbers;
  y: Numbers;
  z: Numbers;
  reach: Numbers;
  periods: number[];
  /** Distances are in quanta of the longest axis. This holds each axis's own quantum in that unit. */
  scales: number[];
  /** Turns a reach into that unit, skin included. */
  reachScale: number;
  levels: Float64Array;
  levelStride: number;
  /** By member: its level on entry to `assignBins`, its bin afterwards. */
  binOf: Int32Array;
  binStart: Int32Array;
  /** By slot, and by rank. */
  rank: Int32Array;
  order: Int32Array;
  /** By place: x, y and z in quanta, reach as f32 and rank, each `pointStride` long. The two views share memory. */
  points: Int32Array;
  pointReals: Float32Array;
  pointStride: number;
  isInRankOrder: boolean;
  /** For each thread, the same five parts of its candidates and then their stretches: 7 times `candidateRoom`. */
  candidates: Int32Array;
  candidateRoom: number;
  /** All lists. Each is in rising order, padded to a multiple of `lanes`, and followed by `slack` spare entries. */
  entries: Int32Array;
  padding: number;
  lanes: number;
  slack: number;
  window: number;
  /** By rank: where its list starts and ends in `entries`, and where its room ends. */
  spans: Int32Array;
  limits: Int32Array;
  /** Entries handed out so far, the room that candidates turned out to need, and each thread's cursor and limit. */
  counters: Int32Array;
  /** The scanner's constants. */
  constants: Int32Array;
}

/** The inner loops, in WASM SIMD. Arguments are addresses and lengths in bytes, and each loop may write 4 items more. */
export interface Scanner {
  /** Copies the points of some stretches of places to the candidates. */
  gather(
    stretches: number,
    stretchesEnd: number,
    points: number,
    pointBytes: number,
    to: number,
    roomBytes: number,
  ): number;
  /** Writes the ranks of the candidates that belong in a point's list, and gives their number. */
  select(
    candidates: number,
    roomBytes: number,
    count: number,
    point: number,
    pointBytes: number,
    window: number,
    to: number,
    constants: number,
  ): number;
  /**
   * `probe` holds x, y, z and reach before a move, and then after it. This writes the ranks that come within reach, and
   * the complements of those that leave it, and gives their number.
   */
  differ(
    stretches: number,
    stretchesEnd: number,
    points: number,
    pointBytes: number,
    probe: number,
    to: number,
    constants: number,
  ): number;
}

export interface SearchHelpers extends Scanner {
  onTorus: typeof onTorus;
  binAlong: typeof binAlong;
  findStretches: typeof findStretches;
}

export function assignBins(data: SearchData, from: number, to: number, _: number, helpers: SearchHelpers): number {
  const { members, binOf, levels, levelStride, x, y, z } = data;
  const [periodX, periodY, periodZ] = data.periods;
  const { binAlong, onTorus } = helpers;
  for (let k = from; k < to; k++) {
    const level = binOf[k] * levelStride;
    const slot = members[k];
    const plane = levels[level + 9] > 1 ? binAlong(levels, level + 8, onTorus(z[slot], periodZ)) : 0;
    const row = plane * levels[level + 6] + binAlong(levels, level + 5, onTorus(y[slot], periodY));
    binOf[k] =
      levels[level + 1] + row * (levels[level + 3] + 2) + binAlong(levels, level + 2, onTorus(x[slot], periodX));
  }
  return -1;
}

export function fillPoints(data: SearchData, from: number, to: number, _: number, helpers: SearchHelpers): number {
  const { order, points, pointReals, pointStride, reachScale, x, y, z, reach } = data;
  const [periodX, periodY, periodZ] = data.periods;
  const { onTorus } = helpers;
  for (let place = from; place < to; place++) {
    const slot = order[points[4 * pointStride + place]];
    points[place] = onTorus(x[slot], periodX);
    points[pointStride + place] = onTorus(y[slot], periodY);
    points[2 * pointStride + place] = onTorus(z[slot], periodZ);
    // One more quantum at each end covers the rounding of the coordinates.
    pointReals[3 * pointStride + place] = reachScale * reach[slot] + 1;
  }
  return -1;
}

/**
 * Finds the stretches of places that may be within reach of a box, in the order of their bins. `box` holds its least
 * and greatest corner and the reach, and receives the number of places. Places in [skipFrom, skipTo) may be left out.
 * Each stretch is written to `candidates` as a start and an end, from `cursor` on. Gives the cursor after the last.
 */
export function findStretches(
  data: SearchData,
  box: Float64Array,
  cursor: number,
  skipFrom: number,
  skipTo: number,
): number {
  const { levels, binStart, candidates, candidateRoom, scales } = data;
  let total = 0;
  for (let level = 0; level < levels.length; level += data.levelStride) {
    const nx = levels[level + 3] | 0;
    if (nx === 0) continue;
    const ny = levels[level + 6] | 0;
    const nz = levels[level + 9] | 0;
    const range = (box[6] + levels[level]) * 1.00001 + 1;
    // From here on, lengths are in bins.
    const perX = levels[level + 2];
    const perY = levels[level + 5];
    const perZ = levels[level + 8];
    const rangeX = (range * perX) / scales[0];
    const rangeY = (range * perY) / scales[1];
    const rangeZ = (range * perZ) / scales[2];
    const lowY = Math.floor(box[1] * perY - rangeY) | 0;
    const lowZ = Math.floor(box[2] * perZ - rangeZ) | 0;
    const spanY = (Math.floor(box[4] * perY + rangeY) - lowY + 1) | 0;
    const spanZ = (Math.floor(box[5] * perZ + rangeZ) - lowZ + 1) | 0;
    // A box wider than the grid visits each bin once, and its distance from a row says nothing.
    const acrossY = Math.min(spanY, ny);
    const acrossZ = Math.min(spanZ, nz);
    const weightY = spanY > ny ? 0 : 1 / rangeY;
    const weightZ = spanZ > nz ? 0 : 1 / rangeZ;
    const startY = ((((lowY - (levels[level + 7] | 0)) % ny) | 0) + ny) % ny;
    const startZ = ((((lowZ - (levels[level + 10] | 0)) % nz) | 0) + nz) % nz;
    const lowX = Math.floor(box[0] * perX - rangeX) | 0;
    const startX = ((((lowX - (levels[level + 4] | 0)) % nx) | 0) + nx) % nx;
    const left = box[0] * perX - lowX;
    const right = box[3] * perX - lowX;
    // Where the rows wrap, those after the wrap come first.
    for (
      let k = 0, dz = startZ + acrossZ > nz ? nz - startZ : 0;
      k < acrossZ;
      k++, dz = dz + 1 < acrossZ ? dz + 1 : 0
    ) {
      const plane = startZ + dz < nz ? startZ + dz : startZ + dz - nz;
      const above = lowZ + dz - box[5] * perZ;
      const below = box[2] * perZ - lowZ - dz - 1;
      const gapZ = Math.max(above, below, 0) * weightZ;
      for (
        let j = 0, dy = startY + acrossY > ny ? ny - startY : 0;
        j < acrossY;
        j++, dy = dy + 1 < acrossY ? dy + 1 : 0
      ) {
        const row =
          (levels[level + 1] | 0) + (plane * ny + (startY + dy < ny ? startY + dy : startY + dy - ny)) * (nx + 2);
        const rowStart = binStart[row];
        if (rowStart === binStart[row + nx] || (rowStart >= skipFrom && binStart[row + nx] <= skipTo)) continue;
        const ahead = lowY + dy - box[4] * perY;
        const behind = box[1] * perY - lowY - dy - 1;
        const gapY = Math.max(ahead, behind, 0) * weightY;
        const spare = 1 - gapY * gapY - gapZ * gapZ;
        if (spare < 0) continue;
        const chord = rangeX * Math.sqrt(spare);
        let first = startX + ((left - chord) | 0);
        let last = startX + ((right + chord) | 0) + 1;
        if (last - first >= nx) {
          first = 0;
          last = nx;
        }
        for (; first >= nx; first -= nx) last -= nx;
        for (let part = last > nx ? 0 : 1; part < 2; part++) {
          let start = part === 0 ? rowStart : binStart[row + first];
          const end = binStart[row + (part === 0 ? last - nx : Math.min(last, nx))];
          if (start >= skipFrom && start < skipTo) start = skipTo;
          if (start >= end) continue;
          total += end - start;
          if (total > candidateRoom) continue;
          candidates[cursor++] = start;
          candidates[cursor++] = end;
        }
      }
    }
  }
  box[7] = total;
  return cursor;
}

/** Lists neighbours. Gives 0 if the entries ran out of room and 1 if the candidates did. */
export function listNeighbours(
  data: SearchData,
  from: number,
  to: number,
  thread: number,
  helpers: SearchHelpers,
): number {
  const { points, pointReals, pointStride, candidates, candidateRoom, entries, spans, limits, counters } = data;
  const { padding, lanes, slack, window, isInRankOrder, scales } = data;
  const { gather, select, findStretches } = helpers;
  const stretches = (7 * thread + 5) * candidateRoom;
  const tableAddress = candidates.byteOffset | 0;
  const candidateAddress = (tableAddress + 28 * thread * candidateRoom) | 0;
  const pointAddress = points.byteOffset | 0;
  const entryAddress = entries.byteOffset | 0;
  const constants = data.constants.byteOffset | 0;
  const box = new Float64Array(8);
  const own = 16 * (thread + 1);
  let cursor = counters[own];
  let limit = counters[own + 1];
  for (let first = from, last = from; first < to; first = last) {
    // Consecutive points that are close together share their candidates.
    for (let axis = 0; axis < 3; axis++) box[axis] = box[3 + axis] = points[axis * pointStride + first];
    box[6] = pointReals[3 * pointStride + first];
    for (last = first + 1; last < to; last++) {
      const x = points[last];
      const y = points[pointStride + last];
      const z = points[2 * pointStride + last];
      const length = (last < first + 8 ? 8 : 2) * box[6];
      if (Math.abs(x - points[first]) * scales[0] > length) break;
      if (Math.abs(y - points[pointStride + first]) * scales[1] > 5 * box[6]) break;
      if (Math.abs(z - points[2 * pointStride + first]) * scales[2] > 5 * box[6]) break;
      box[0] = Math.min(box[0], x);
      box[1] = Math.min(box[1], y);
      box[2] = Math.min(box[2], z);
      box[3] = Math.max(box[3], x);
      box[4] = Math.max(box[4], y);
      box[5] = Math.max(box[5], z);
      box[6] = Math.max(box[6], pointReals[3 * pointStride + last]);
    }
    const end = findStretches(data, box, stretches, last - 1 - window, isInRankOrder ? first : 0);
    const count = box[7] | 0;
    if (count + 8 > candidateRoom) {
      counters[1] = Math.max(counters[1], count + 8);
      return 1;
    }
    const [tableStart, tableEnd] = [(tableAddress + 4 * stretches) | 0, (tableAddress + 4 * end) | 0];
    gather(tableStart, tableEnd, pointAddress, 4 * pointStride, candidateAddress, 4 * candidateRoom);

    for (let place = first; place < last; place++) {
      if (cursor + count + 16 > limit) {
        const page = Math.max(8192, 8 * (count + 16));
        if (Atomics.load(counters, 0) > entries.length) return 0;
        cursor = Atomics.add(counters, 0, page);
        limit = cursor + page;
        if (limit > entries.length) return 0;
      }
      const rank = points[4 * pointStride + place];
      const start = cursor;
      const point = (pointAddress + 4 * place) | 0;
      const list = (entryAddress + 4 * cursor) | 0;
      cursor += select(candidateAddress, 4 * candidateRoom, count, point, 4 * pointStride, window, list, constants);
      if (!isInRankOrder) entries.subarray(start, cursor).sort();
      entries[cursor] = entries[cursor + 1] = entries[cursor + 2] = padding;
      cursor = (cursor + lanes - 1) & -lanes;
      spans[2 * rank] = start;
      spans[2 * rank + 1] = cursor;
      cursor += slack;
      limits[rank] = cursor;
    }
    counters[own] = cursor;
    counters[own + 1] = limit;
  }
  return -1;
}
