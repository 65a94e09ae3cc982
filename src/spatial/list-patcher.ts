// Updates a neighbour list in place when a few points come, go or move. The bins around each such point are scanned
// once, for the pairs that come within reach and those that leave it. The result is the list that a build would give.

import { binAlong, type Layout, LEVEL_STRIDE, levelOf, onTorus, type Points } from './grid.ts';
import type { PairList } from './pair-list.ts';
import { findStretches, type Scanner, type SearchData } from './search-tasks.ts';

export interface Changes {
  /** The number of points afterwards. */
  readonly count: number;
  /** Ranks whose points have gone. */
  readonly vacated: readonly number[];
  /** Slots that have been given a rank, and slots that keep theirs but have moved or grown. */
  readonly added: readonly number[];
  readonly moved: readonly number[];
  /** By slot: 1 more than each member's rank. */
  readonly ranks: Int32Array;
}

/** As the bits of a reach this is NaN, which marks a place with no point. */
const NO_REACH = -1;
/** Where the probe holds the point after its move. */
const AFTER = 4;
/** A list that outgrows its room moves to the end of the entries, with this many to spare. */
const SPARE_ENTRIES = 8;

export class ListPatcher {
  readonly #probeReals: Float32Array;
  readonly #box = new Float64Array(8);
  /** The first places and entries that nothing uses. */
  #freePlace: number;
  #freeEntry: number;
  #isFull = false;

  constructor(
    private readonly data: SearchData,
    private readonly layout: Layout,
    private readonly scanner: Scanner,
    private readonly probe: Int32Array,
    private readonly placeOf: Int32Array,
    private count: number,
    private readonly room: number,
  ) {
    this.#probeReals = new Float32Array(probe.buffer, probe.byteOffset, probe.length);
    this.#freePlace = count;
    this.#freeEntry = data.counters[0];
  }

  /** A new object each time, by which loops can tell that it has changed. */
  get list(): PairList {
    const { order, rank, spans, entries, window, padding } = this.data;
    const half = window > 0 ? { window, padding, block: this.layout.block } : undefined;
    return { count: this.count, order, rank, spans, entries, half };
  }

  /** Gives false if it ran out of room, which leaves the list spoilt. */
  apply(points: Points, { count, vacated, added, moved, ranks }: Changes): boolean {
    const { data } = this;
    if (count > this.room || this.count === 0 || added.some((slot) => slot >= data.rank.length)) return false;
    for (const rank of vacated) this.#remove(rank);
    if (data.window === 0 && count !== this.count) this.#padWith(count);
    for (let rank = this.count; rank < count; rank++)
      data.spans[2 * rank] = data.spans[2 * rank + 1] = data.limits[rank] = 0;
    this.count = count;
    for (const slot of moved) this.#move(points, slot, ranks[slot] - 1, false);
    for (const slot of added) this.#move(points, slot, ranks[slot] - 1, true);
    return !this.#isFull;
  }

  #padWith(padding: number): void {
    const { spans, entries, order, padding: old } = this.data;
    for (let rank = 0; rank < this.count; rank++) {
      for (let k = spans[2 * rank + 1] - 1; k >= spans[2 * rank] && entries[k] === old; k--) entries[k] = padding;
    }
    order[padding] = 0;
    this.data.padding = padding;
  }

  /** Copies a rank's point to the probe, and takes it out of the bins. */
  #lift(rank: number): void {
    const { points, pointStride } = this.data;
    const place = this.placeOf[rank];
    for (let part = 0; part < 4; part++) this.probe[part] = points[part * pointStride + place];
    points[3 * pointStride + place] = NO_REACH;
  }

  #remove(rank: number): void {
    if (this.#isFull) return;
    this.#lift(rank);
    this.probe[AFTER + 3] = NO_REACH;
    this.data.spans[2 * rank + 1] = this.data.spans[2 * rank];
    this.#updatePairs(rank, 0, 0);
  }

  #move({ coordinates, reach }: Points, slot: number, rank: number, isNew: boolean): void {
    if (this.#isFull) return;
    const { data, probe } = this;
    if (isNew) probe[3] = NO_REACH;
    else this.#lift(rank);
    data.order[rank] = slot;
    data.rank[slot] = rank;
    let furthest = 0;
    for (let axis = 0; axis < 3; axis++) {
      probe[AFTER + axis] = onTorus(coordinates[axis][slot], data.periods[axis]);
      furthest = Math.max(furthest, Math.abs(probe[AFTER + axis] - probe[axis]) * data.scales[axis]);
    }
    this.#probeReals[AFTER + 3] = data.reachScale * reach[slot] + 1;
    if (!isNew && furthest > 2 * this.#probeReals[3]) {
      // One box round both ends of a jump would hold too much.
      const after = probe[AFTER + 3];
      probe[AFTER + 3] = NO_REACH;
      data.spans[2 * rank + 1] = data.spans[2 * rank];
      this.#updatePairs(rank, 0, 0);
      probe[3] = NO_REACH;
      probe[AFTER + 3] = after;
    }
    this.#updatePairs(rank, probe[3] === NO_REACH ? AFTER : 0, AFTER);
    this.#settle(rank, reach[slot]);
  }

  /** Searches the box between two points of the probe, and enters each pair that has changed in the lists. */
  #updatePairs(rank: number, from: number, to: number): void {
    const { data, probe } = this;
    const { candidates, candidateRoom, window } = data;
    const box = this.#box;
    for (let axis = 0; axis < 3; axis++) {
      box[axis] = Math.min(probe[from + axis], probe[to + axis]);
      box[3 + axis] = Math.max(probe[from + axis], probe[to + axis]);
    }
    box[6] = Math.max(this.#probeReals[from + 3], this.#probeReals[to + 3]);
    const end = findStretches(data, box, 5 * candidateRoom, 0, 0);
    if (box[7] > candidateRoom) this.#isFull = true;
    if (this.#isFull) return;
    const address = candidates.byteOffset | 0;
    const changed = this.scanner.differ(
      (address + 20 * candidateRoom) | 0,
      (address + 4 * end) | 0,
      data.points.byteOffset | 0,
      4 * data.pointStride,
      probe.byteOffset | 0,
      address,
      data.constants.byteOffset | 0,
    );
    for (let k = 0; k < changed && !this.#isFull; k++) {
      const found = candidates[k];
      if (found >= 0) {
        if (found > rank || rank - found > window) this.#insert(rank, found);
        if (rank > found || found - rank > window) this.#insert(found, rank);
        continue;
      }
      const other = ~found;
      if (to > 0 && (other > rank || rank - other > window)) this.#delete(rank, other);
      if (rank > other || other - rank > window) this.#delete(other, rank);
    }
  }

  #insert(rank: number, other: number): void {
    const { spans, limits, entries, lanes, padding } = this.data;
    let start = spans[2 * rank];
    let end = spans[2 * rank + 1];
    if (end === start || entries[end - 1] !== padding) {
      if (end + lanes > limits[rank]) {
        const length = end - start;
        const moved = this.#freeEntry;
        this.#freeEntry += length + Math.max(SPARE_ENTRIES, (length >> 4) << 2);
        if (this.#freeEntry > entries.length) this.#isFull = true;
        if (this.#isFull) return;
        for (let k = 0; k < length; k++) entries[moved + k] = entries[start + k];
        spans[2 * rank] = start = moved;
        limits[rank] = this.#freeEntry;
        end = start + length;
      }
      for (let lane = 0; lane < lanes; lane++) entries[end++] = padding;
      spans[2 * rank + 1] = end;
    }
    let k = end - 1;
    for (; k > start && entries[k - 1] > other; k--) entries[k] = entries[k - 1];
    entries[k] = other;
  }

  #delete(rank: number, other: number): void {
    const { spans, entries, lanes, padding } = this.data;
    const start = spans[2 * rank];
    const end = spans[2 * rank + 1];
    for (let k = end - 1, carried = padding; k >= start && carried !== other; k--) {
      const entry = entries[k];
      entries[k] = carried;
      carried = entry;
    }
    if (entries[end - lanes] === padding) spans[2 * rank + 1] = end - lanes;
  }

  /** Puts the probe's second point into its bin. */
  #settle(rank: number, reach: number): void {
    const { levels, binStart, points, pointStride } = this.data;
    const { probe } = this;
    let level = levelOf(reach, this.layout.greatest) * LEVEL_STRIDE;
    while (levels[level + 3] === 0) level = (level || levels.length) - LEVEL_STRIDE;
    levels[level] = Math.max(levels[level], this.#probeReals[AFTER + 3]);
    const nx = levels[level + 3] | 0;
    const plane = binAlong(levels, level + 8, probe[AFTER + 2]);
    const line = plane * levels[level + 6] + binAlong(levels, level + 5, probe[AFTER + 1]);
    const row = (levels[level + 1] + line * (nx + 2)) | 0;
    const bin = row + binAlong(levels, level + 2, probe[AFTER]);
    let place = binStart[bin];
    while (place < binStart[bin + 1] && points[3 * pointStride + place] !== NO_REACH) place++;
    if (place === binStart[bin + 1]) place = this.#widen(bin, row, row + nx);
    if (this.#isFull) return;
    for (let part = 0; part < 4; part++) points[part * pointStride + place] = probe[AFTER + part];
    points[4 * pointStride + place] = rank;
    this.placeOf[rank] = place;
  }

  /** Adds a place at the end of a bin, and gives it. Each later bin of the row passes its first point to its own end. */
  #widen(bin: number, row: number, rowEnd: number): number {
    const { binStart, pointStride } = this.data;
    if (binStart[rowEnd] === binStart[rowEnd + 1]) {
      const [start, moved] = [binStart[row], this.#freePlace];
      const length = binStart[rowEnd] - start;
      this.#freePlace += length + (length >> 2) + 4;
      if (this.#freePlace + 4 > pointStride) this.#isFull = true;
      if (this.#isFull) return 0;
      for (let k = 0; k < length; k++) this.#copyPoint(start + k, moved + k);
      for (let each = row; each <= rowEnd; each++) binStart[each] += moved - start;
      binStart[rowEnd + 1] = this.#freePlace;
    }
    let place = binStart[rowEnd]++;
    for (let later = rowEnd - 1; later > bin; later--) {
      const first = binStart[later]++;
      if (first < place) this.#copyPoint(first, place);
      place = first;
    }
    return place;
  }

  #copyPoint(from: number, to: number): void {
    const { points, pointStride } = this.data;
    for (let part = 0; part < 5; part++) points[part * pointStride + to] = points[part * pointStride + from];
    if (points[3 * pointStride + to] !== NO_REACH) this.placeOf[points[4 * pointStride + to]] = to;
  }
}
