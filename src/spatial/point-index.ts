import { AXES, nearestImage, type Space } from '../core/space.ts';

type Place = ArrayLike<number>;

/**
 * Finds which of some fixed points lie near a place, by the nearest image. The points need not be entities.
 * It is a hash of cubic bins, so memory follows the number of points and not their extent.
 */
export class PointIndex {
  readonly #periods: number[];
  /** Along each axis: the width of a bin, and how many fill the period, or 0. */
  readonly #widths: number[];
  readonly #counts: number[];
  /** The first point in each slot of the hash, and the one that follows each point; -1 ends a chain. */
  readonly #heads: Int32Array;
  readonly #next: Int32Array;

  /** `width` is about the reach of the usual query. A place has two or three numbers. */
  constructor(
    private readonly points: readonly Place[],
    width: number,
    space?: Space,
  ) {
    this.#periods = AXES.map((axis) => space?.[axis].period ?? 0);
    this.#counts = this.#periods.map((period) => period && Math.max(Math.floor(period / width), 1));
    this.#widths = this.#periods.map((period, axis) => (period ? period / this.#counts[axis] : width));
    this.#heads = new Int32Array(2 ** Math.ceil(Math.log2(2 * points.length + 1))).fill(-1);
    this.#next = new Int32Array(points.length);
    points.forEach((point, k) => {
      const slot = this.#slotOf(this.#binOf(point, 0, 0), this.#binOf(point, 1, 0), this.#binOf(point, 2, 0));
      this.#next[k] = this.#heads[slot];
      this.#heads[slot] = k;
    });
  }

  /** The indices of the points nearer than `reach`, in order. */
  near(place: Place, reach: number): number[] {
    const [from, to] = [-reach, reach].map((shift) =>
      AXES.map((_, axis) => this.#binOf(place, axis, axis < place.length ? shift : 0)),
    );
    const slots = new Set<number>();
    for (let k = from[2]; k <= to[2]; k++) {
      for (let j = from[1]; j <= to[1]; j++) for (let i = from[0]; i <= to[0]; i++) slots.add(this.#slotOf(i, j, k));
    }
    const found: number[] = [];
    for (const slot of slots) {
      for (let k = this.#heads[slot]; k >= 0; k = this.#next[k]) {
        let squared = 0;
        for (let axis = 0; axis < place.length; axis++)
          squared += nearestImage(this.points[k][axis] - place[axis], this.#periods[axis]) ** 2;
        if (squared < reach * reach) found.push(k);
      }
    }
    return found.sort((a, b) => a - b);
  }

  #binOf(place: Place, axis: number, shift: number): number {
    return Math.floor(((place[axis] ?? 0) + shift) / this.#widths[axis]);
  }

  #slotOf(i: number, j: number, k: number): number {
    const [x, y, z] = [i, j, k].map((bin, axis) =>
      this.#counts[axis] ? bin - this.#counts[axis] * Math.floor(bin / this.#counts[axis]) : bin,
    );
    return (Math.imul(x, 73856093) ^ Math.imul(y, 19349663) ^ Math.imul(z, 83492791)) & (this.#heads.length - 1);
  }
}
