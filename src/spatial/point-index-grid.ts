// The grid of a PointIndex: which slot holds a coordinate, and which slots a query must visit.

type Numbers = ArrayLike<number>;

/** Each bin is cut into this many along x. A query reads a row of them as one run, so thin ones cost it nothing. */
const SLICES = 3;

/** One axis of the grid. Its `bins` are folded on to `slots`, and those of a periodic axis repeat. */
export class GridAxis {
  low = 0;
  extent = 0;
  bins = 1;
  slots = 1;
  perLength = 0;
  /** Set by `cover`: the first slot that a query visits, and how many. */
  first = 0;
  count = 0;

  constructor(readonly period: number) {}

  measure(values: Numbers, items: Numbers): void {
    let [low, high] = [Infinity, -Infinity];
    for (let k = 0; k < items.length && this.period === 0; k++) {
      const value = values[items[k]];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    const isSpread = Number.isFinite(high - low);
    [this.low, this.extent] = isSpread ? [low, high - low] : [0, this.period];
  }

  slotOf(value: number): number {
    const bin = Math.floor((value - this.low) * this.perLength);
    return (bin >= 0 && bin < this.slots ? bin : bin - this.slots * Math.floor(bin / this.slots)) | 0;
  }

  cover(value: number, reach: number): void {
    const { slots } = this;
    this.first = 0;
    this.count = slots;
    if (slots === 1) return;
    let from = Math.floor((value - reach - this.low) * this.perLength);
    let to = Math.floor((value + reach - this.low) * this.perLength);
    if (this.period === 0) {
      from = Math.max(from, 0);
      to = Math.min(to, this.bins - 1);
    }
    if (to - from + 1 >= slots) return;
    this.first = (from >= 0 && from < slots ? from : from - slots * Math.floor(from / slots)) | 0;
    this.count = to < from ? 0 : (to - from + 1) | 0;
  }
}

/** Gives the three axes bins of this width, folded so that there are at most a few for each of `size` points. */
export function layOut(axes: readonly GridAxis[], width: number, size: number): readonly GridAxis[] {
  for (const axis of axes) {
    axis.bins = Math.min(Math.floor((axis.extent / width) * (axis === axes[0] ? SLICES : 1)) + 1, 2 ** 40);
    axis.slots = Math.min(axis.bins, 2 ** 28) | 0;
  }
  while (axes[0].slots * axes[1].slots * axes[2].slots > 4 * SLICES * size + 64) {
    const longest = axes.reduce((a, b) =>
      b.slots / (b === axes[0] ? SLICES : 1) > a.slots / (a === axes[0] ? SLICES : 1) ? b : a,
    );
    longest.slots = (longest.slots + 1) >> 1;
  }
  for (const axis of axes) {
    // A period must hold a whole number of folds.
    if (axis.period > 0) axis.bins = axis.slots * Math.ceil(axis.bins / axis.slots);
    axis.perLength = axis.extent > 0 ? (axis.bins - (axis.period > 0 ? 0 : 0.5)) / axis.extent : 0;
  }
  return axes;
}
