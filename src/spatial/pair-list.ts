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
