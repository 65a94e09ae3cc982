import { SimulationError } from '../core/errors.ts';
import { Scratch } from '../core/heap.ts';
import type { Selection } from '../core/selection.ts';
import { AXES } from '../core/space.ts';
import type { Column } from '../core/storage.ts';
import type { Range } from '../kernel/kernel.ts';
import type { PairList } from '../spatial/pair-list.ts';
import { PointIndex } from '../spatial/point-index.ts';
import { checkReachFits } from '../spatial/reach.ts';
import { faultError, type Host } from './backend.ts';

/** The kernel tests the range again in its own precision, so the list reaches further by more than that rounds. */
const MARGIN = 1 + 1e-4;
const MAX_ENTRIES = 2 ** 27;

/**
 * For each member of one selection, the members of another within range, in slot order. No pair within the second is
 * looked for, so a few hunters with a long range cost little among many prey. It has no skin: it follows from the
 * present positions alone, and is built again when any has changed.
 */
export class CrossList {
  #list: PairList | undefined;
  #seen = -1;
  /** x, y, z, and the field that sets the range, if any. */
  readonly #columns: Column[];
  readonly #index: PointIndex;
  readonly #arrays: Scratch<Int32Array>[];

  constructor(
    private readonly host: Host,
    private readonly askers: Selection,
    private readonly others: Selection,
    private readonly range: Range,
    private readonly lanes: number,
  ) {
    const { storage } = host.entities;
    this.#columns = [...AXES, ...(typeof range === 'number' ? [] : [range.field])].map((name) => storage.column(name));
    this.#index = new PointIndex([], undefined, host.space);
    this.#arrays = Array.from({ length: 4 }, () => new Scratch<Int32Array>(storage.heap, Int32Array));
  }

  /** The same object for as long as nothing has changed. */
  current(): PairList {
    const state = this.#columns.reduce(
      (total, { version }) => total + version,
      this.askers.changes + this.others.changes,
    );
    if (!this.#list || state !== this.#seen) this.#list = this.#build();
    this.#seen = state;
    return this.#list;
  }

  /** Two entities are neighbours within the sum of their reaches. It refuses a place or size that is not finite. */
  #greatestReach(members: Int32Array): number {
    const { range, host } = this;
    const [x, y, z, size] = this.#columns.map(({ array }) => array);
    let greatest = 0;
    for (const slot of members) {
      const reach = typeof range === 'number' ? range / 2 : range.times * size[slot];
      if (!(Number.isFinite(x[slot] + y[slot] + z[slot] + reach) && reach >= 0)) {
        const message = 'its position is not finite, or its size is negative. Check the systems that set them.';
        throw faultError('neighbour-search', message, host.moment.time, host.entities.storage.ids.array[slot]);
      }
      if (reach > greatest) greatest = reach;
    }
    checkReachFits(host.space, greatest);
    return greatest;
  }

  #build(): PairList {
    const { range, lanes } = this;
    const [askers, others] = [this.askers.refresh().members, this.others.refresh().members];
    const [x, y, z, size] = this.#columns.map(({ array }) => array);
    this.#greatestReach(askers);
    const farthest = MARGIN * this.#greatestReach(others);
    this.#index.load(x, y, z, others);

    // The askers have the first ranks. Of the others, only those that are met get one, and it has no entries.
    const slots = this.host.entities.storage.capacity;
    const order = this.#arrays[0].reserve(askers.length + others.length + 1);
    const rank = this.#arrays[1].reserve(slots).fill(-1, 0, Math.max(this.askers.end, this.others.end));
    const spans = this.#arrays[2].reserve(2 * (askers.length + others.length));
    order.set(askers);
    for (let k = 0; k < askers.length; k++) rank[askers[k]] = k;
    const times = typeof range === 'number' ? 0 : MARGIN * range.times;
    const place = new Float64Array(3);
    let [count, total] = [askers.length, 0];
    let found = new Int32Array(1024);
    for (let k = 0; k < askers.length; k++) {
      const slot = askers[k];
      const own = typeof range === 'number' ? (MARGIN * range) / 2 : times * size[slot];
      place[0] = x[slot];
      place[1] = y[slot];
      place[2] = z[slot];
      const near = this.#index.near(place, own + farthest, slot, size, own, times);
      const end = total + ((near.length + lanes - 1) & -lanes);
      if (end > found.length) found = this.#longer(found, end);
      spans[2 * k] = total;
      spans[2 * k + 1] = end;
      for (const other of near) {
        if (rank[other] < 0) {
          rank[other] = count;
          order[count++] = other;
        }
        found[total++] = rank[other];
      }
      while (total < end) found[total++] = -1;
    }
    order[count] = 0;
    spans.fill(0, 2 * askers.length, 2 * count);
    const entries = this.#arrays[3].reserve(total);
    for (let k = 0; k < total; k++) entries[k] = found[k] < 0 ? count : found[k];
    return { count, order, rank, spans, entries };
  }

  #longer(found: Int32Array, needed: number): Int32Array<ArrayBuffer> {
    if (needed > MAX_ENTRIES) {
      throw new SimulationError(
        `There are more than ${MAX_ENTRIES} pairs between ${this.askers.key} and ${this.others.key}, the most that ` +
          'can be listed. Check that the range is in the same unit as the coordinates.',
      );
    }
    const longer = new Int32Array(2 * needed);
    longer.set(found);
    return longer;
  }
}
