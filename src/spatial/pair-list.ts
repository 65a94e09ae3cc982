/** For each member of a selection, the others that it is paired with. Members are numbered by rank. */
export interface PairList {
  /** The number of members. As an entry, it is padding. */
  readonly count: number;
  /** The slot of each rank, and the rank of each member's slot. */
  readonly order: Int32Array;
  readonly rank: Int32Array;
  /** Two for each rank: where its entries start and end. Each stretch is a whole number of SIMD lanes. */
  readonly spans: Int32Array;
  /** Ranks. */
  readonly entries: Int32Array;
  /** For a list of links: beside each entry, the link's slot. */
  readonly links?: Int32Array;
}

/** Removes the pairs of which both slots are flagged. */
export function dropPairsAmong({ count, order, spans, entries }: PairList, flags: Int32Array, lanes: number): void {
  for (let rank = 0; rank < count; rank++) {
    if (!flags[order[rank]]) continue;
    const start = spans[2 * rank];
    let kept = start;
    for (let k = start; k < spans[2 * rank + 1] && entries[k] < count; k++) {
      if (!flags[order[entries[k]]]) entries[kept++] = entries[k];
    }
    while ((kept - start) % lanes) entries[kept++] = count;
    spans[2 * rank + 1] = kept;
  }
}
