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
  /** Set in a half list, which only the engine's own loops are given. */
  readonly half?: HalfList;
}

/** A pair whose ranks are at most `window` apart is listed under the lower one alone. Other pairs are under both. */
export interface HalfList {
  readonly window: number;
  /** The number of consecutive ranks that one thread works through. */
  readonly block: number;
  /** The entry that pads, in place of the count. It stays the same while members come and go. */
  readonly padding: number;
}

/**
 * Calls `visit` with the slot of each entity that is listed with `entity`, and for a list of links with the link's.
 * A neighbour list reaches a little beyond its range, so test the distance.
 *
 * @example
 * const list = sim.workspace.pairs([Cell], 1.5);
 * forEachListed(list, cell, (other) => candidates.push(other));
 */
export function forEachListed(list: PairList, entity: number, visit: (other: number, link: number) => void): void {
  const { count, order, spans, entries, links } = list;
  const rank = list.rank[entity];
  if (!(rank < count) || order[rank] !== entity) return;
  for (let k = spans[2 * rank]; k < spans[2 * rank + 1] && entries[k] < count; k++)
    visit(order[entries[k]], links ? links[k] : 0);
}

/** Removes the pairs of which both slots are flagged. */
export function dropPairsAmong(list: PairList, flags: Int32Array, lanes: number): void {
  const { count, order, spans, entries } = list;
  for (let rank = 0; rank < count; rank++) {
    if (!flags[order[rank]]) continue;
    const start = spans[2 * rank];
    let kept = start;
    for (let k = start; k < spans[2 * rank + 1] && entries[k] < count; k++) {
      if (!flags[order[entries[k]]]) entries[kept++] = entries[k];
    }
    while ((kept - start) % lanes) entries[kept++] = list.half?.padding ?? count;
    spans[2 * rank + 1] = kept;
  }
}
