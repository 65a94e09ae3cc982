import { SimulationError } from '../core/errors.ts';
import { type Heap, Scratch } from '../core/heap.ts';
import { AXES, type Space } from '../core/space.ts';
import { FARTHEST_BIN, LEVEL_STRIDE, layOutGrids, MAX_LEVELS, type Points } from './grid.ts';
import type { PairList } from './pair-list.ts';
import type { SearchData } from './search-tasks.ts';

/** 2 GiB of entries. */
const MAX_ENTRIES = 2 ** 29;
/** Entries for each point. */
const MAX_FIRST_GUESS = 64;
/** Candidates are tested in f32, so the test is widened by more than its rounding. */
export const ROUNDING_MARGIN = 1 + 2e-5;

/** Runs one pass of search-tasks.ts over `total` items, and gives its result. */
export type RunPass = (pass: 'assignBins' | 'sortPoints' | 'listNeighbours', data: SearchData, total: number) => number;

function packingTable(heap: Heap): Uint8Array {
  const table = heap.allocate(Uint8Array, 256);
  for (let mask = 0; mask < 16; mask++) {
    const lanes = [0, 1, 2, 3].filter((lane) => mask & (1 << lane));
    table.set(
      lanes.flatMap((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)),
      16 * mask,
    );
  }
  return table;
}

/** A stable counting sort of the members by bin. Gives the number of ordered pairs that share a bin. */
function sortByBin(
  { members, binOf, binStart, rank, order, sortedBin }: SearchData,
  count: number,
  bins: number,
): number {
  binStart.fill(0, 0, bins + 1);
  let sharing = 0;
  for (let k = 0; k < count; k++) sharing += 2 * binStart[binOf[k]]++;
  for (let bin = 1; bin <= bins; bin++) binStart[bin] += binStart[bin - 1];
  for (let k = count - 1; k >= 0; k--) {
    const place = --binStart[binOf[k]];
    rank[members[k]] = place;
    order[place] = members[k];
  }
  for (let bin = 0, place = 0; bin < bins; bin++) while (place < binStart[bin + 1]) sortedBin[place++] = bin;
  return sharing;
}

/** Builds neighbour lists in spatial order. The same points always give the same lists, on any number of threads. */
export class NeighbourSearch {
  readonly #ints: Record<
    'members' | 'binOf' | 'binStart' | 'rank' | 'order' | 'sortedBin' | 'spans' | 'entries',
    Scratch<Int32Array>
  >;
  readonly #points: Scratch<Float64Array>;
  readonly #candidates: Scratch<Float32Array>;
  readonly #levels: Float64Array;
  readonly #counters: Int32Array;
  readonly #packings: Uint8Array;
  #candidateRoom = 2000;
  #entriesPerPoint = 4;

  constructor(
    heap: Heap,
    private readonly space: Space,
    readonly lanes: number,
    private readonly threads: number,
    private readonly run: RunPass,
  ) {
    const ints = (): Scratch<Int32Array> => new Scratch<Int32Array>(heap, Int32Array);
    this.#ints = {
      members: ints(),
      binOf: ints(),
      binStart: ints(),
      rank: ints(),
      order: ints(),
      sortedBin: ints(),
      spans: ints(),
      entries: ints(),
    };
    this.#points = new Scratch<Float64Array>(heap, Float64Array);
    this.#candidates = new Scratch<Float32Array>(heap, Float32Array);
    this.#levels = heap.allocate(Float64Array, MAX_LEVELS * LEVEL_STRIDE);
    this.#counters = heap.allocate(Int32Array, 16 * (threads + 1));
    this.#packings = packingTable(heap);
  }

  /** Lists every pair nearer than `stretch` times the sum of its reaches. Coordinates must lie in the heap. */
  build(points: Points, greatestReach: number, skinStretch: number): PairList {
    const { space } = this;
    const ints = this.#ints;
    const count = points.members.length;
    const stretch = skinStretch * ROUNDING_MARGIN;
    const binOf = ints.binOf.reserve(count);
    const coordinates = points.coordinates.slice(0, space.dimensions);
    const bins = layOutGrids({ ...points, coordinates }, greatestReach, stretch, binOf, this.#levels);
    const [x, y, z] = points.coordinates;
    const pointStride = count + 4;
    const data: SearchData = {
      members: ints.members.reserve(count),
      x,
      y,
      z,
      reach: points.reach,
      stretch,
      dimensions: space.dimensions,
      box: [
        ...AXES.map((axis) => space[axis].period),
        ...AXES.map((axis) => (space[axis].period > 0 ? space[axis].min : 0)),
      ],
      levels: this.#levels,
      levelStride: LEVEL_STRIDE,
      farthestBin: FARTHEST_BIN,
      binOf,
      binStart: ints.binStart.reserve(bins + 1),
      rank: ints.rank.reserve((points.members[count - 1] ?? 0) + 4),
      order: ints.order.reserve(count + 1),
      sortedBin: ints.sortedBin.reserve(count),
      points: this.#points.reserve(4 * pointStride),
      pointStride,
      candidates: this.#candidates.array,
      candidateRanks: binOf,
      candidateRoom: 0,
      entries: ints.entries.array,
      spans: ints.spans.reserve(2 * count),
      sentinel: count,
      lanes: this.lanes,
      counters: this.#counters,
      packings: this.#packings,
    };
    data.members.set(points.members);
    this.run('assignBins', data, count);
    const sharing = sortByBin(data, count, bins);
    data.order[count] = 0;
    this.run('sortPoints', data, count);
    // The sphere of interaction is about four bins in volume.
    this.#list(data, count, Math.min(4 * sharing, MAX_FIRST_GUESS * count, MAX_ENTRIES / 4));
    return { count, order: data.order, rank: data.rank, spans: data.spans, entries: data.entries };
  }

  /** The room that lists need is not known beforehand, so this tries again with more until they fit. */
  #list(data: SearchData, count: number, guess: number): void {
    let wanted = Math.ceil(Math.max(guess, count * this.#entriesPerPoint)) + 8192 * this.threads;
    for (;;) {
      if (wanted > MAX_ENTRIES) {
        throw new SimulationError(
          `These ${count} entities have more than ${MAX_ENTRIES} neighbours between them, the most that can be listed. ` +
            'Check that the interaction range is in the same unit as the coordinates.',
        );
      }
      data.entries = this.#ints.entries.reserve(wanted);
      data.candidateRoom = this.#candidateRoom;
      data.candidates = this.#candidates.reserve(5 * data.candidateRoom * this.threads);
      data.candidateRanks = new Int32Array(data.candidates.buffer, data.candidates.byteOffset, data.candidates.length);
      data.spans.fill(0, 0, 2 * count);
      data.counters.fill(0);
      if (this.run('listNeighbours', data, count) < 0) break;
      this.#candidateRoom = Math.max(this.#candidateRoom, 2 * data.counters[1]);
      if (data.counters[0] <= data.entries.length) continue;
      let listed = 0;
      for (let k = 0; k < count; k++) if (data.spans[2 * k + 1] > 0) listed++;
      // Extrapolating from the part done refuses a hopeless case before it has filled the memory.
      wanted = Math.ceil(data.entries.length * Math.min(Math.max(count / Math.max(listed, 1), 1.05), 16));
      if (wanted > MAX_ENTRIES && listed * 4 > count && data.entries.length < MAX_ENTRIES / 2) wanted = MAX_ENTRIES / 2;
    }
    this.#entriesPerPoint = Math.max(0, data.counters[0] - 4096 * this.threads) / Math.max(count, 1024);
  }
}
