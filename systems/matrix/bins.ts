import { type Axis, nearestImage, type Space } from '../../src/engine.ts';

type Coordinates = ArrayLike<number>;

/** The bins along one axis. */
class Ruler {
  readonly start: number;
  readonly count: number;
  readonly perLength: number;
  readonly period: number;

  constructor(axis: Axis, [least, most]: readonly number[], reach: number, maxCount: number) {
    const length = axis.period || most - least + 2 * reach;
    this.period = axis.period;
    this.start = axis.period ? axis.min : least - reach;
    this.count = Math.max(Math.min(Math.floor((2 * length) / reach), maxCount), 1);
    this.perLength = this.count / length;
  }

  at(coordinate: number): number {
    return Math.floor((coordinate - this.start) * this.perLength);
  }

  /** -1 beyond an end that is not periodic. */
  wrap(bin: number): number {
    if (bin >= 0 && bin < this.count) return bin;
    return this.period ? ((bin % this.count) + this.count) % this.count : -1;
  }

  /** How many bins, from that of `coordinate - reach`, hold all that is within reach. */
  span(coordinate: number, reach: number): number {
    const span = this.at(coordinate + reach) - this.at(coordinate - reach) + 1;
    return this.period ? Math.min(span, this.count) : span;
  }
}

/** The least and greatest value along x and along y. */
export type Box = readonly [x: readonly number[], y: readonly number[]];

export function boxAround(members: Int32Array, x: Coordinates, y: Coordinates, margin = 0): Box {
  const along = (values: Coordinates): number[] => {
    let [least, most] = [Infinity, -Infinity];
    for (const member of members) {
      least = Math.min(least, values[member]);
      most = Math.max(most, values[member]);
    }
    return [least - margin, most + margin];
  };
  return [along(x), along(y)];
}

/**
 * Finds entities near the segments of an outline. The engine's lists pair entities with entities, and segments are
 * none: they are made afresh as a cell grows or divides. Pairing by the bodies' centres would instead widen every
 * bin to the largest body.
 */
export class Bins {
  /** What `near` found, and the offset of each from the point. */
  readonly found: number[] = [];
  readonly dx: number[] = [];
  readonly dy: number[] = [];
  #first = new Int32Array(0);
  #next = new Int32Array(0);
  #rulers: Ruler[] = [];
  #coordinates: Coordinates[] = [];
  #reach = 0;

  constructor(private readonly space: Space) {}

  /** Prepares for points within `box`. */
  fill(members: Int32Array, x: Coordinates, y: Coordinates, box: Box, reach: number): void {
    const maxCount = Math.ceil(2 * Math.sqrt(members.length));
    const columns = new Ruler(this.space.x, box[0], reach, maxCount);
    const rows = new Ruler(this.space.y, box[1], reach, maxCount);
    [this.#rulers, this.#coordinates, this.#reach] = [[columns, rows], [x, y], reach];
    const size = columns.count * rows.count;
    if (this.#first.length < size) this.#first = new Int32Array(2 * size);
    if (this.#next.length < x.length) this.#next = new Int32Array(x.length);
    const first = this.#first.fill(-1, 0, size);
    const next = this.#next;
    for (let k = 0; k < members.length; k++) {
      const member = members[k];
      const column = columns.wrap(columns.at(x[member]));
      const row = column < 0 ? -1 : rows.wrap(rows.at(y[member]));
      if (row < 0) continue;
      next[member] = first[row * columns.count + column];
      first[row * columns.count + column] = member;
    }
  }

  /** Gives the number of members within reach. */
  near(pointX: number, pointY: number): number {
    const [columns, rows] = this.#rulers;
    const [x, y] = this.#coordinates;
    const reach = this.#reach;
    const first = this.#first;
    const next = this.#next;
    const left = columns.at(pointX - reach);
    const right = left + columns.span(pointX, reach);
    const bottom = rows.at(pointY - reach);
    let count = 0;
    for (let j = bottom + rows.span(pointY, reach) - 1; j >= bottom; j--) {
      const row = rows.wrap(j);
      for (let i = left; i < right && row >= 0; i++) {
        const column = columns.wrap(i);
        for (let member = column < 0 ? -1 : first[row * columns.count + column]; member >= 0; member = next[member]) {
          const dx = nearestImage(x[member] - pointX, columns.period);
          const dy = nearestImage(y[member] - pointY, rows.period);
          if (dx * dx + dy * dy >= reach * reach) continue;
          this.found[count] = member;
          this.dx[count] = dx;
          this.dy[count++] = dy;
        }
      }
    }
    return count;
  }
}
