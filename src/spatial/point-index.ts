// Range and k-nearest queries among fixed points, by the nearest image.
// Points are counting-sorted into a uniform grid of about 1.5 to a bin. A grid that would have many more bins than
// points is folded on to itself, so memory follows their number and not their extent.

import { AXES, nearestImage, type Space } from '../core/space.ts';
import { GridAxis, layOut } from './point-index-grid.ts';

type Numbers = ArrayLike<number>;

const PER_BIN = 1.5;
/** If a point shares its slice of a bin with this many on average, the points are clustered, and narrower bins are tried. */
const CROWDED = 4;
/** Up to this many results are ranked by counting the lesser ones, which needs no branch. */
const FEW = 24;

/** Finds which of some fixed points lie near a place. The points need not be entities. */
export class PointIndex {
  readonly #x: GridAxis;
  readonly #y: GridAxis;
  readonly #z: GridAxis;
  readonly #axes: GridAxis[];
  readonly #isPeriodic: boolean;
  #width = 1;
  #size = 0;
  /** A factor on the first radius of `nearest`, which settles where one search in twenty must widen. No result depends on it. */
  #stretch = 1;
  /** In order of bin: each point's three coordinates, and its label. `starts` has the first point of each bin. */
  #places = new Float64Array(0);
  #labels = new Int32Array(0);
  #starts = new Int32Array(0);
  /** The outcome of a scan: labels, and squared distances. */
  #hits = new Int32Array(0);
  #squares = new Float64Array(0);
  /** For ranking a few hits: their rounded distances, and then their labels in order. */
  readonly #keys = new Int32Array(2 * FEW);

  /** A place has two or three numbers, and its label is its index. The width of a bin is chosen from the points. */
  constructor(points: readonly Numbers[], _width?: number, space?: Space) {
    this.#axes = AXES.map((axis) => new GridAxis(space?.[axis].period ?? 0));
    [this.#x, this.#y, this.#z] = this.#axes;
    this.#isPeriodic = this.#axes.some(({ period }) => period > 0);
    const [x, y, z] = AXES.map((_, axis) => points.map((point) => point[axis] ?? 0));
    this.load(x, y, z, Int32Array.from(points.keys()));
  }

  /** Replaces the points by those with these labels, which index the three columns. */
  load(x: Numbers, y: Numbers, z: Numbers, labels: Int32Array): void {
    const size = labels.length;
    this.#size = size;
    if (this.#labels.length < size) {
      const room = size + (size >> 2);
      [this.#labels, this.#hits] = [new Int32Array(room), new Int32Array(room)];
      [this.#places, this.#squares] = [new Float64Array(3 * room), new Float64Array(room)];
    }
    for (const [k, values] of [x, y, z].entries()) this.#axes[k].measure(values, labels);
    const extents = this.#axes.map(({ extent }) => extent).sort((a, b) => b - a);
    // A line or a sheet has no volume, so the width is the greatest that one, two or three axes call for.
    let [volume, width] = [PER_BIN / Math.max(size, 1), 0];
    for (const [k, extent] of extents.entries()) {
      volume *= extent;
      width = Math.max(width, volume ** (1 / (k + 1)));
    }
    if (this.#sort(x, y, z, labels, width || 1) <= CROWDED) return;
    const spacing = this.#localSpacing();
    if (spacing > 0 && spacing < width) this.#sort(x, y, z, labels, spacing);
  }

  /** Whether the columns still have the values that were loaded. */
  isCurrent(x: Numbers, y: Numbers, z: Numbers): boolean {
    const [places, labels] = [this.#places, this.#labels];
    for (let k = 0; k < this.#size; k++) {
      const label = labels[k];
      if (x[label] !== places[3 * k] || y[label] !== places[3 * k + 1] || z[label] !== places[3 * k + 2]) return false;
    }
    return true;
  }

  /**
   * The labels of the points nearer than `reach`, in rising order. With `sizes`, by label, a point must also be nearer
   * than `own` + `times` x its size.
   */
  near(place: Numbers, reach: number, except = -1, sizes?: Numbers, own = 0, times = 1): number[] {
    let total = this.#scan(place, reach, except);
    const hits = this.#hits;
    if (sizes) {
      const squares = this.#squares;
      const candidates = total;
      total = 0;
      for (let k = 0; k < candidates; k++) {
        const limit = own + times * sizes[hits[k]];
        hits[total] = hits[k];
        total += +(squares[k] < limit * limit);
      }
    }
    if (total > FEW) return Array.from(hits.subarray(0, total).sort());
    const found = new Array<number>(total);
    for (let k = 0; k < total; k++) {
      const label = hits[k];
      let rank = 0;
      for (let other = 0; other < total; other++) rank += (hits[other] - label) >>> 31;
      found[rank] = label;
    }
    return found;
  }

  /** The labels of up to `count` points nearer than `reach`, nearest first. Of two equally near, the lesser comes first. */
  nearest(place: Numbers, count: number, reach = Infinity, except = -1, keep?: (label: number) => boolean): number[] {
    // A ball that is expected to hold a few more points than are wanted. It grows until it holds enough.
    const expected = (count + 2) / PER_BIN;
    let radius = this.#width * (this.#z.slots === 1 ? Math.sqrt(0.4 * expected) : Math.cbrt(0.3 * expected));
    radius *= this.#stretch;
    this.#stretch = Math.max(0.999 * this.#stretch, 0.5);
    let kept: number[] | undefined;
    for (let seen = 0; ; radius *= 1.5) {
      const total = this.#scan(place, Math.min(radius, reach), except);
      const isLast =
        radius >= reach ||
        total === this.#size ||
        (total === this.#size - 1 && this.#labels.subarray(0, this.#size).includes(except));
      if (!keep) {
        if (total >= count || isLast) return this.#ranked(total, Math.min(count, total), radius);
        this.#stretch = Math.min(1.02 * this.#stretch, 1.5);
        continue;
      }
      kept ??= [];
      for (const label of this.#ranked(total, total, radius).slice(seen))
        if (keep(label) && kept.push(label) === count) return kept;
      if (isLast) return kept;
      seen = total;
    }
  }

  /** The labels of the `count` nearest hits, all of which are within `radius`. */
  #ranked(total: number, count: number, radius: number): number[] {
    const hits = this.#hits;
    const squares = this.#squares;
    if (count === 1) {
      let best = 0;
      for (let k = 1; k < total; k++)
        if (squares[k] < squares[best] || (squares[k] === squares[best] && hits[k] < hits[best])) best = k;
      return [hits[best]];
    }
    if (total > FEW) return this.#sorted(total, count);
    // Whole numbers compare faster. Two distances that round to the same one are left to the exact sort.
    const keys = this.#keys;
    const scale = 2 ** 30 / (radius * radius);
    for (let k = 0; k < total; k++) keys[k] = squares[k] * scale;
    let filled = 0;
    for (let k = 0; k < total; k++) {
      const key = keys[k];
      let rank = 0;
      for (let other = 0; other < total; other++) rank += (keys[other] - key) >>> 31;
      keys[FEW + rank] = hits[k];
      filled |= 1 << rank;
    }
    if (filled !== (1 << total) - 1) return this.#sorted(total, count);
    const found = new Array<number>(count);
    for (let k = 0; k < count; k++) found[k] = keys[FEW + k];
    return found;
  }

  #sorted(total: number, count: number): number[] {
    const [hits, squares] = [this.#hits, this.#squares];
    const order = Array.from(hits.subarray(0, total).keys()).sort(
      (a, b) => squares[a] - squares[b] || hits[a] - hits[b],
    );
    return order.slice(0, count).map((k) => hits[k]);
  }

  /** Lists the points nearer than `reach` in `hits` and `squares`, and gives their number. */
  #scan(place: Numbers, reach: number, except: number): number {
    const alongX = this.#x;
    const alongY = this.#y;
    const alongZ = this.#z;
    const x = place[0];
    const y = place[1];
    const z = place[2] ?? 0;
    // The margin covers rounding at the edge of a bin.
    const padded = reach + 1e-6 * this.#width;
    alongX.cover(x, padded);
    alongY.cover(y, padded);
    alongZ.cover(z, padded);
    const starts = this.#starts;
    const { first, count, slots } = alongX;
    const limit = reach * reach;
    let total = 0;
    for (let k = 0, layer = alongZ.first; k < alongZ.count; k++, layer = layer + 1 < alongZ.slots ? layer + 1 : 0) {
      for (let j = 0, row = alongY.first; j < alongY.count; j++, row = row + 1 < alongY.slots ? row + 1 : 0) {
        // A run of bins along x is contiguous, unless it wraps round.
        const base = (layer * alongY.slots + row) * slots;
        const beyond = first + count - slots;
        total = this.#collect(
          starts[base + first],
          starts[base + (beyond > 0 ? slots : first + count)],
          x,
          y,
          z,
          limit,
          except,
          total,
        );
        if (beyond > 0) total = this.#collect(starts[base], starts[base + beyond], x, y, z, limit, except, total);
      }
    }
    return total;
  }

  /** Adds the near ones among the points of ranks [from, to) to the `found` hits, and gives the new number. */
  #collect(
    from: number,
    to: number,
    x: number,
    y: number,
    z: number,
    limit: number,
    except: number,
    found: number,
  ): number {
    const places = this.#places;
    const labels = this.#labels;
    const hits = this.#hits;
    const squares = this.#squares;
    const isPeriodic = this.#isPeriodic;
    let total = found;
    for (let rank = from, at = 3 * from; rank < to; rank++, at += 3) {
      let dx = places[at] - x;
      let dy = places[at + 1] - y;
      let dz = places[at + 2] - z;
      if (isPeriodic) {
        dx = nearestImage(dx, this.#x.period);
        dy = nearestImage(dy, this.#y.period);
        dz = nearestImage(dz, this.#z.period);
      }
      const squared = dx * dx + dy * dy + dz * dz;
      const label = labels[rank];
      // Writing every candidate and counting only the near ones spares a branch that cannot be predicted.
      hits[total] = label;
      squares[total] = squared;
      total += +(squared < limit) & +(label !== except);
    }
    return total;
  }

  /** Sorts the points into bins of this width, and gives the mean number of points in a point's bin. */
  #sort(x: Numbers, y: Numbers, z: Numbers, labels: Int32Array, width: number): number {
    this.#width = width;
    const [alongX, alongY, alongZ] = layOut(this.#axes, width, labels.length);
    const [size, slots] = [labels.length, alongX.slots * alongY.slots * alongZ.slots];
    if (this.#starts.length < slots + 2) this.#starts = new Int32Array(2 * slots + 2);
    const [starts, slotOf, places] = [this.#starts.fill(0, 0, slots + 2), this.#hits, this.#places];
    let crowding = 0;
    for (let k = 0; k < size; k++) {
      const label = labels[k];
      const row = alongZ.slotOf(z[label]) * alongY.slots + alongY.slotOf(y[label]);
      slotOf[k] = row * alongX.slots + alongX.slotOf(x[label]);
      crowding += 2 * starts[slotOf[k] + 2]++ + 1;
    }
    for (let slot = 2; slot < slots + 2; slot++) starts[slot] += starts[slot - 1];
    for (let k = 0; k < size; k++) {
      const label = labels[k];
      const rank = starts[slotOf[k] + 1]++;
      this.#labels[rank] = label;
      places[3 * rank] = x[label];
      places[3 * rank + 1] = y[label];
      places[3 * rank + 2] = z[label];
    }
    return size > 0 ? crowding / size : 0;
  }

  /** Over a few points spread through the order: the median distance to the fifth nearest other. */
  #localSpacing(): number {
    const distances = Array.from({ length: 7 }, (_, k) => {
      const at = 3 * Math.floor(((k + 0.5) / 7) * this.#size);
      const total = this.#scan(this.#places.subarray(at, at + 3), this.#width, -1);
      const least = new Float64Array(6).fill(Infinity);
      for (let hit = 0; hit < total; hit++) if (this.#squares[hit] < least[5]) least.fill(this.#squares[hit], 5).sort();
      return Math.sqrt(least[5]);
    });
    return distances.sort((a, b) => a - b)[3];
  }
}
