import { type Heap, Scratch } from '../../core/heap.ts';
import type { PairList } from '../../spatial/pair-list.ts';

/** A chunk writes only to its own members. A pair that spans two chunks is in both. */
const RANKS_PER_CHUNK = 1024;

/** The byte offsets in a pair's record: two slots, how many of them get the terms, and the link's slot. */
export const PAIR = { self: 0, other: 4, sides: 8, link: 12, bytes: 16 } as const;

export function countEntries({ count, spans }: PairList): number {
  let entries = 0;
  for (let rank = 0; rank < count; rank++) entries += spans[2 * rank + 1] - spans[2 * rank];
  return entries;
}

/** A pair list as one run of records for each chunk, padded to whole vectors with records that have no side. */
export class FlatPairs {
  chunks = 0;
  readonly records: Scratch<Int32Array>;
  /** As long as `records`, for the pairs found within range. */
  readonly hits: Scratch<Int32Array>;
  /** For each chunk, the byte offsets of its start and end. */
  readonly bounds: Scratch<Int32Array>;

  constructor(
    heap: Heap,
    private readonly lanes: number,
  ) {
    [this.records, this.hits, this.bounds] = [0, 1, 2].map(() => new Scratch<Int32Array>(heap, Int32Array));
  }

  fill(list: PairList): void {
    const { count, order, spans, entries, links } = list;
    const stride = 4 * this.lanes;
    this.chunks = Math.ceil(count / RANKS_PER_CHUNK);
    const records = this.records.reserve(4 * countEntries(list) + 2 * stride * this.chunks);
    const bounds = this.bounds.reserve(2 * this.chunks);
    let at = 0;
    for (let chunk = 0; chunk < this.chunks; chunk++) {
      const first = chunk * RANKS_PER_CHUNK;
      const last = Math.min(first + RANKS_PER_CHUNK, count);
      bounds[2 * chunk] = 4 * at;
      for (let rank = first; rank < last; rank++) {
        for (let entry = spans[2 * rank]; entry < spans[2 * rank + 1] && entries[entry] < count; entry++) {
          const other = entries[entry];
          if (other >= first && other < rank) continue;
          records[at++] = order[rank];
          records[at++] = order[other];
          records[at++] = other > rank && other < last ? 2 : 1;
          records[at++] = links ? links[entry] : 0;
        }
      }
      for (; at % stride > 0; at += 4) records.copyWithin(at, at - 4, at)[at + 2] = 0;
      bounds[2 * chunk + 1] = 4 * at;
      // The hits of a chunk are padded anew, into this gap.
      at += stride;
    }
    if (!links) this.hits.reserve(at);
  }
}
