// The parallel passes of the neighbour search. They run on pool threads, so each function stands alone.

import type { Numbers } from '../core/heap.ts';

/** What all passes share. Points are numbered by rank: their place in bin order. */
export interface SearchData {
  members: Int32Array;
  x: Numbers;
  y: Numbers;
  z: Numbers;
  reach: Numbers;
  /** Reach is multiplied by this, for the skin. */
  stretch: number;
  dimensions: number;
  /** For each axis, its period or 0, and then for each axis the start of its box. */
  box: number[];
  levels: Float64Array;
  levelStride: number;
  farthestBin: number;
  /** By member: its level on entry to `assignBins`, its bin afterwards. */
  binOf: Int32Array;
  binStart: Int32Array;
  /** By slot. */
  rank: Int32Array;
  /** By rank. */
  order: Int32Array;
  sortedBin: Int32Array;
  /** x, y, z and reach, each `pointStride` long. */
  points: Float64Array;
  pointStride: number;
  /** For each thread: x, y, z, reach and rank of the candidates, each `candidateRoom` long. */
  candidates: Float32Array;
  candidateRanks: Int32Array;
  candidateRoom: number;
  /** All lists. Each is padded with `sentinel` to a multiple of `lanes`. */
  entries: Int32Array;
  /** By rank: where its list starts and ends in `entries`. */
  spans: Int32Array;
  sentinel: number;
  lanes: number;
  /** Entries handed out so far, the room that candidates turned out to need, and each thread's cursor and limit. */
  counters: Int32Array;
  /** For each 4-bit mask, the byte shuffle that packs its lanes to the front. */
  packings: Uint8Array;
}

/** The two inner loops, which exist as plain JavaScript and as WASM SIMD. Addresses are in bytes. */
export interface Scanner {
  /** Copies points [start, end) to the candidates, relative to an origin. It may write 3 more. */
  gather(
    points: number,
    pointBytes: number,
    start: number,
    end: number,
    to: number,
    roomBytes: number,
    x: number,
    y: number,
    z: number,
    data: SearchData,
  ): void;
  /** Writes the ranks of the candidates within reach, other than `self`, and gives their number. It may write 4 more. */
  select(
    candidates: number,
    roomBytes: number,
    count: number,
    self: number,
    to: number,
    packings: number,
    x: number,
    y: number,
    z: number,
    reach: number,
    data: SearchData,
  ): number;
}

interface Helpers extends Scanner {
  binAt: typeof binAt;
  wrap: typeof wrap;
  gatherBox: typeof gatherBox;
  gatherAround: typeof gatherAround;
}

export function binAt(scaled: number, farthest: number): number {
  return (scaled > farthest ? farthest : scaled < -farthest ? -farthest : Math.floor(scaled)) | 0;
}

/** `value` modulo `period`, from 0 up. */
export function wrap(value: number, period: number): number {
  return value - period * Math.floor(value / period);
}

export function assignBins(data: SearchData, from: number, to: number, _: number, helpers: Helpers): number {
  const { members, binOf, levels, levelStride, box, farthestBin } = data;
  const { binAt, wrap } = helpers;
  const coordinates = [data.x, data.y, data.z];
  for (let k = from; k < to; k++) {
    const level = binOf[k] * levelStride;
    let bin = 0;
    for (let axis = data.dimensions - 1; axis >= 0; axis--) {
      const raw = coordinates[axis][members[k]];
      const coordinate = box[axis] > 0 ? wrap(raw - box[3 + axis], box[axis]) : raw;
      const width = levels[level + 2 + axis];
      bin = bin * width + wrap(binAt(coordinate * levels[level], farthestBin), width);
    }
    binOf[k] = levels[level + 5] + bin;
  }
  return -1;
}

export function sortPoints(data: SearchData, from: number, to: number, _: number, helpers: Helpers): number {
  const { order, points, pointStride, box, stretch } = data;
  const columns = [data.x, data.y, data.z];
  for (let axis = 0; axis < 3; axis++) {
    const column = columns[axis];
    const [base, period, start] = [axis * pointStride, box[axis], box[3 + axis]];
    for (let k = from; k < to; k++)
      points[base + k] = period > 0 ? helpers.wrap(column[order[k]] - start, period) : column[order[k]];
  }
  for (let k = from; k < to; k++) points[3 * pointStride + k] = stretch * data.reach[order[k]];
  return -1;
}

/** Adds the points of one level whose bins meet a box: `centre` is the origin, and `extent` the box around it. */
export function gatherBox(
  data: SearchData,
  level: number,
  centre: Float64Array,
  extent: Float64Array,
  margin: number,
  first: number,
  gathered: number,
  helpers: Helpers,
): number {
  const { levels, binStart, farthestBin, candidateRoom, points } = data;
  const { binAt, wrap } = helpers;
  const perLength = levels[level];
  const nx = levels[level + 2] | 0;
  const ny = levels[level + 3] | 0;
  const nz = levels[level + 4] | 0;
  const lowX = binAt((centre[0] + extent[0] - margin) * perLength, farthestBin);
  const lowY = binAt((centre[1] + extent[1] - margin) * perLength, farthestBin);
  const lowZ = binAt((centre[2] + extent[2] - margin) * perLength, farthestBin);
  // A box wider than the grid visits each bin once.
  const acrossX = Math.min(nx, binAt((centre[0] + extent[3] + margin) * perLength, farthestBin) - lowX + 1);
  const acrossY = Math.min(ny, binAt((centre[1] + extent[4] + margin) * perLength, farthestBin) - lowY + 1);
  const acrossZ = Math.min(nz, binAt((centre[2] + extent[5] + margin) * perLength, farthestBin) - lowZ + 1);
  const startX = wrap(lowX, nx) | 0;
  const startY = wrap(lowY, ny) | 0;
  let count = gathered;
  for (let dz = 0, z = wrap(lowZ, nz) | 0; dz < acrossZ; dz++, z = z + 1 === nz ? 0 : z + 1) {
    for (let dy = 0, y = startY; dy < acrossY; dy++, y = y + 1 === ny ? 0 : y + 1) {
      const row = (levels[level + 5] | 0) + (z * ny + y) * nx;
      // Bins along x are one stretch of points, or two where the row wraps.
      for (let x = startX, left = acrossX; left > 0; left -= nx - x, x = 0) {
        const start = binStart[row + x];
        const end = binStart[row + Math.min(nx, x + left)];
        if (end > start && count + end - start + 8 <= candidateRoom) {
          const to = data.candidates.byteOffset + 4 * (first + count);
          helpers.gather(
            points.byteOffset | 0,
            8 * data.pointStride,
            start,
            end,
            to | 0,
            4 * candidateRoom,
            centre[0],
            centre[1],
            centre[2],
            data,
          );
        }
        count += end - start;
      }
    }
  }
  return count;
}

/** Gathers all that might be near a run of points, from every level and every periodic image. */
export function gatherAround(
  data: SearchData,
  origin: Float64Array,
  extent: Float64Array,
  centre: Float64Array,
  first: number,
  helpers: Helpers,
): number {
  const { levels, box } = data;
  let count = 0;
  for (let level = 0; level < levels.length; level += data.levelStride) {
    if (levels[level + 2] === 0) continue;
    const margin = extent[6] + levels[level + 1];
    if (box[0] + box[1] + box[2] === 0) {
      count = helpers.gatherBox(data, level, origin, extent, margin, first, count, helpers);
      continue;
    }
    for (let image = 0; image < 27; image++) {
      let meetsBox = true;
      for (let axis = 0, digits = image; axis < 3 && meetsBox; axis++, digits = (digits / 3) | 0) {
        const shift = (digits % 3) - 1;
        centre[axis] = origin[axis] + shift * box[axis];
        const overlaps =
          centre[axis] + extent[3 + axis] + margin >= 0 && centre[axis] + extent[axis] - margin <= box[axis];
        meetsBox = shift === 0 || (box[axis] > 0 && overlaps);
      }
      if (meetsBox) count = helpers.gatherBox(data, level, centre, extent, margin, first, count, helpers);
    }
  }
  return count;
}

/** Lists neighbours. Gives 0 if the entries ran out of room and 1 if the candidates did. */
export function listNeighbours(data: SearchData, from: number, to: number, thread: number, helpers: Helpers): number {
  const { points, pointStride, sortedBin, candidates, candidateRoom, entries, spans, counters, sentinel, lanes } = data;
  const firstCandidate = thread * 5 * candidateRoom;
  const candidateAddress = (candidates.byteOffset + 4 * firstCandidate) | 0;
  const [entryAddress, packings] = [entries.byteOffset, data.packings.byteOffset | 0];
  const origin = new Float64Array(3);
  const centre = new Float64Array(3);
  /** Least x, y, z and greatest x, y, z of a run about its origin, then its greatest reach. */
  const extent = new Float64Array(7);
  const own = 16 * (thread + 1);
  let [cursor, limit] = [counters[own], counters[own + 1]];
  for (let first = from, last = from; first < to; first = last) {
    // A run is the points of one bin, or of a few sparse ones, short of any from far away. They share their candidates.
    for (let axis = 0; axis < 3; axis++) {
      origin[axis] = points[axis * pointStride + first];
      extent[axis] = extent[3 + axis] = 0;
    }
    extent[6] = points[3 * pointStride + first];
    const nearby = 4 * extent[6];
    for (last = first + 1; last < to && (sortedBin[last] === sortedBin[last - 1] || last < first + 6); last++) {
      const dx = points[last] - origin[0];
      const dy = points[pointStride + last] - origin[1];
      const dz = points[2 * pointStride + last] - origin[2];
      if (dx * dx + dy * dy + dz * dz > 3 * nearby * nearby) break;
      extent[0] = Math.min(extent[0], dx);
      extent[1] = Math.min(extent[1], dy);
      extent[2] = Math.min(extent[2], dz);
      extent[3] = Math.max(extent[3], dx);
      extent[4] = Math.max(extent[4], dy);
      extent[5] = Math.max(extent[5], dz);
      extent[6] = Math.max(extent[6], points[3 * pointStride + last]);
    }
    const count = helpers.gatherAround(data, origin, extent, centre, firstCandidate, helpers);
    if (count + 8 > candidateRoom) {
      counters[1] = Math.max(counters[1], count + 8);
      return 1;
    }
    for (let k = 0; k < 4; k++) candidates[firstCandidate + count + k] = Number.NaN;

    for (let k = first; k < last; k++) {
      if (cursor + count + 8 > limit) {
        const page = Math.max(4096, 4 * (count + 8));
        if (Atomics.load(counters, 0) > entries.length) return 0;
        cursor = Atomics.add(counters, 0, page);
        limit = cursor + page;
        if (limit > entries.length) return 0;
      }
      const dx = points[k] - origin[0];
      const dy = points[pointStride + k] - origin[1];
      const dz = points[2 * pointStride + k] - origin[2];
      const reach = points[3 * pointStride + k];
      spans[2 * k] = cursor;
      cursor += helpers.select(
        candidateAddress,
        4 * candidateRoom,
        count,
        k,
        (entryAddress + 4 * cursor) | 0,
        packings,
        dx,
        dy,
        dz,
        reach,
        data,
      );
      entries[cursor] = entries[cursor + 1] = entries[cursor + 2] = sentinel;
      cursor = (cursor + lanes - 1) & -lanes;
      spans[2 * k + 1] = cursor;
    }
    counters[own] = cursor;
    counters[own + 1] = limit;
  }
  return -1;
}
