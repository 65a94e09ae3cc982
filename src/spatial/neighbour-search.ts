// Builds Verlet lists from cell lists: a counting sort by bin, and then a scan of the bins around each run of points.

import { SimulationError } from '../core/errors.ts';
import { type Heap, Scratch } from '../core/heap.ts';
import { type Layout, LEVEL_STRIDE, layOutGrids, MAX_LEVELS, type Points, QUANTA, ROUNDING_MARGIN } from './grid.ts';
import { type Changes, ListPatcher } from './list-patcher.ts';
import type { PairList } from './pair-list.ts';
import type { Scanner, SearchData } from './search-tasks.ts';

/** 2 GiB of entries. */
const MAX_ENTRIES = 2 ** 29;
/** Entries for each point. */
const MAX_FIRST_GUESS = 64;
/** With fewer neighbours than about this, a half list saves less than its extra pass costs. */
const LEAST_HALVED = 16;
/** Room for patches: spare entries after each list, and as multiples of what a build needs, ranks, places and entries. */
const ROOM = { slack: 4, ranks: 1.25, places: 2.75, entries: 1.3 };

export interface SearchPasses {
  readonly scanner: Scanner;
  /** Runs one pass of search-tasks.ts over `total` items, and gives its result. */
  run(pass: 'assignBins' | 'fillPoints' | 'listNeighbours', data: SearchData, total: number): number;
}

export interface BuildOptions {
  /** By slot: 1 more than each member's rank. */
  readonly ranks: Int32Array;
  /** If set, the ranks and the layout's window and block are chosen and written. Otherwise they are obeyed. */
  readonly isFresh: boolean;
  readonly mayHalve: boolean;
}

function scannerConstants(heap: Heap): Int32Array {
  const constants = heap.allocate(Int32Array, 68);
  for (let mask = 0; mask < 16; mask++) {
    const lanes = [0, 1, 2, 3].filter((lane) => mask & (1 << lane));
    constants.set(
      lanes.map((lane) => 0x03020100 + 0x04040404 * lane),
      4 * mask,
    );
  }
  return constants;
}

/** A stable counting sort of the members by bin, which leaves each one's place in `binOf`. */
function sortByBin({ binOf, binStart }: SearchData, count: number, bins: number): void {
  binStart.fill(0, 0, bins + 1);
  for (let k = 0; k < count; k++) binStart[binOf[k]]++;
  for (let bin = 1; bin <= bins; bin++) binStart[bin] += binStart[bin - 1];
  for (let k = count - 1; k >= 0; k--) binOf[k] = --binStart[binOf[k]];
}

function giveRanks(data: SearchData, count: number, { ranks, isFresh }: BuildOptions, placeOf: Int32Array): void {
  const { members, binOf, order, points, pointStride } = data;
  for (let k = 0; k < count; k++) {
    const slot = members[k];
    const rank = isFresh ? binOf[k] : ranks[slot] - 1;
    ranks[slot] = rank + 1;
    data.rank[slot] = rank;
    order[rank] = slot;
    placeOf[rank] = binOf[k];
    points[4 * pointStride + binOf[k]] = rank;
  }
}

/** The mean number of points in a cube one range wide, as a point sees it. */
function occupancy(binStart: Int32Array, bins: number, count: number): number {
  let squares = 0;
  for (let bin = 0; bin + 2 <= bins; bin += 2) squares += (binStart[bin + 2] - binStart[bin]) ** 2;
  return squares / Math.max(count, 1);
}

/** The greatest difference in place between a point and one in the next row or plane of bins. */
function bandwidth({ levels, binStart }: SearchData): number {
  let widest = 0;
  for (let level = 0; level < levels.length; level += LEVEL_STRIDE) {
    const [first, stride, ny, nz] = [levels[level + 1], levels[level + 3] + 2, levels[level + 6], levels[level + 9]];
    for (let row = 0; row < ny * nz; row++) {
      const beyond = Math.min(row + (nz > 1 ? ny : 0) + 2, ny * nz);
      widest = Math.max(widest, binStart[first + beyond * stride] - binStart[first + row * stride]);
    }
  }
  return widest;
}

/**
 * Builds and patches one neighbour list. Its entries depend only on the points, their ranks and the layout: neither on
 * the number of threads, nor on whether it was built or patched.
 */
export class NeighbourSearch {
  readonly #ints: Record<
    | 'members'
    | 'binOf'
    | 'binStart'
    | 'rank'
    | 'order'
    | 'placeOf'
    | 'points'
    | 'candidates'
    | 'spans'
    | 'limits'
    | 'entries',
    Scratch<Int32Array>
  >;
  readonly #levels: Float64Array;
  readonly #counters: Int32Array;
  readonly #constants: Int32Array;
  readonly #probe: Int32Array;
  #patcher: ListPatcher | undefined;
  #wasPatched = false;
  #candidateRoom = 2000;
  #entriesPerPoint = 4;

  constructor(
    heap: Heap,
    private readonly dimensions: number,
    readonly lanes: number,
    private readonly threads: number,
    private readonly passes: SearchPasses,
  ) {
    const names = 'members binOf binStart rank order placeOf points candidates spans limits entries'.split(' ');
    this.#ints = Object.fromEntries(names.map((name) => [name, new Scratch<Int32Array>(heap, Int32Array)])) as never;
    this.#levels = heap.allocate(Float64Array, MAX_LEVELS * LEVEL_STRIDE);
    this.#counters = heap.allocate(Int32Array, 16 * (threads + 1));
    this.#constants = scannerConstants(heap);
    this.#probe = heap.allocate(Int32Array, 8);
  }

  /** Lists every pair nearer than the layout's `stretch` times the sum of its reaches. Arrays must lie in the heap. */
  build(points: Points, layout: Layout, options: BuildOptions): PairList {
    const count = points.members.length;
    const room = Math.ceil(ROOM.ranks * count) + 16;
    const data = this.#prepare(points, layout, room, options.ranks.length);
    const coordinates = points.coordinates.slice(0, this.dimensions);
    const bins = layOutGrids({ ...points, coordinates }, layout, data.reachScale, data.binOf, data.levels);
    const placeOf = this.#ints.placeOf.reserve(room);
    data.binStart = this.#ints.binStart.reserve(bins + 1);
    this.passes.run('assignBins', data, count);
    sortByBin(data, count, bins);
    giveRanks(data, count, options, placeOf);
    this.passes.run('fillPoints', data, count);
    const neighbours = (this.dimensions === 3 ? 4.19 : 3.14) * occupancy(data.binStart, bins, count);
    if (options.isFresh) {
      // Each block keeps sums for a window beyond itself, so a wide window would leave few blocks to share out.
      const isHalved = options.mayHalve && neighbours >= LEAST_HALVED;
      layout.window = isHalved ? Math.min(bandwidth(data), Math.max(Math.ceil(count / 6), 512)) : 0;
      // Buffers take 1 + window / block cells for each rank, so blocks are made long where there will still be many.
      const long = Math.min(count / 32, Math.max(layout.window, 4096));
      layout.block = Math.ceil(Math.max(layout.window / 2, long, 256));
    }
    data.window = layout.window;
    data.isInRankOrder = options.isFresh;
    data.padding = layout.window > 0 ? room : count;
    data.order[data.padding] = 0;
    this.#list(data, count, Math.min(neighbours / 2, MAX_FIRST_GUESS));
    this.#patcher = new ListPatcher(data, layout, this.passes.scanner, this.#probe, placeOf, count, room);
    this.#wasPatched = false;
    return this.#patcher.list;
  }

  /** Brings the last list up to date. If it runs out of room it gives undefined, and the list must be built again. */
  patch(points: Points, changes: Changes): PairList | undefined {
    this.#wasPatched = true;
    return this.#patcher?.apply(points, changes) ? this.#patcher.list : undefined;
  }

  #prepare(
    { members, coordinates, reach }: Points,
    { periods, stretch }: Layout,
    room: number,
    slots: number,
  ): SearchData {
    const ints = this.#ints;
    const count = members.length;
    const longest = Math.max(...periods.slice(0, this.dimensions));
    const scales = periods.map((period) => period / longest);
    const pointStride = Math.ceil(ROOM.places * count) + 64;
    const points = ints.points.reserve(5 * pointStride);
    const [x, y, z] = coordinates;
    new Float32Array(this.#constants.buffer, this.#constants.byteOffset + 256, 3).set(scales);
    ints.members.reserve(count).set(members);
    return {
      members: ints.members.array,
      x,
      y,
      z,
      reach,
      periods,
      scales,
      reachScale: (stretch * ROUNDING_MARGIN * QUANTA) / longest,
      levels: this.#levels,
      levelStride: LEVEL_STRIDE,
      binOf: ints.binOf.reserve(count),
      binStart: ints.binStart.array,
      rank: ints.rank.reserve(slots),
      order: ints.order.reserve(room + 1),
      points,
      pointReals: new Float32Array(points.buffer, points.byteOffset, points.length),
      pointStride,
      isInRankOrder: true,
      candidates: ints.candidates.array,
      candidateRoom: 0,
      entries: ints.entries.array,
      padding: count,
      lanes: this.lanes,
      slack: this.#wasPatched ? ROOM.slack : 0,
      window: 0,
      spans: ints.spans.reserve(2 * room),
      limits: ints.limits.reserve(room),
      counters: this.#counters,
      constants: this.#constants,
    };
  }

  /** The room that lists need is not known beforehand, so this tries again with more until they fit. */
  #list(data: SearchData, count: number, guess: number): void {
    const expected = count * Math.max(guess, this.#entriesPerPoint) * (this.#wasPatched ? ROOM.entries : 1);
    let wanted = Math.ceil(Math.min(expected, MAX_ENTRIES / 4)) + 16384 * this.threads;
    for (;;) {
      if (wanted > MAX_ENTRIES) {
        throw new SimulationError(
          `These ${count} entities have more than ${MAX_ENTRIES} neighbours between them, the most that can be listed. ` +
            'Check that the interaction range is in the same unit as the coordinates.',
        );
      }
      data.entries = this.#ints.entries.reserve(wanted);
      data.candidateRoom = this.#candidateRoom;
      data.candidates = this.#ints.candidates.reserve(7 * data.candidateRoom * this.threads);
      data.limits.fill(-1, 0, count);
      data.counters.fill(0);
      if (this.passes.run('listNeighbours', data, count) < 0) break;
      this.#candidateRoom = Math.max(this.#candidateRoom, 2 * data.counters[1]);
      if (data.counters[0] <= data.entries.length) continue;
      let listed = 0;
      for (let k = 0; k < count; k++) if (data.limits[k] >= 0) listed++;
      // Extrapolating from the part done refuses a hopeless case before it has filled the memory.
      wanted = Math.ceil(data.entries.length * Math.min(Math.max(count / Math.max(listed, 1), 1.05), 16));
      if (wanted > MAX_ENTRIES && listed * 4 > count && data.entries.length < MAX_ENTRIES / 2) wanted = MAX_ENTRIES / 2;
    }
    this.#entriesPerPoint = Math.max(0, data.counters[0] - 8192 * this.threads) / Math.max(count, 1024);
  }
}
