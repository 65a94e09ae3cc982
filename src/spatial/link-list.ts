import { type Component, endsOf } from '../core/component.ts';
import type { Entities } from '../core/entities.ts';
import { type Numbers, Scratch } from '../core/heap.ts';
import type { Selection } from '../core/selection.ts';
import type { Column } from '../core/storage.ts';
import type { PairList } from './pair-list.ts';

/** The links whose ends are all different, and all flagged. */
function joiningLinks(links: Int32Array, ends: readonly Numbers[], flags: Int32Array, slots: number): Int32Array {
  const joining = new Int32Array(links.length);
  let count = 0;
  for (let n = 0; n < links.length; n++) {
    const link = links[n];
    let joins = true;
    for (let k = 0; k < ends.length; k++) {
      const slot = ends[k][link];
      if (slot >= slots || !flags[slot]) joins = false;
      for (let earlier = 0; earlier < k; earlier++) if (ends[earlier][link] === slot) joins = false;
    }
    if (joins) joining[count++] = link;
  }
  return joining.subarray(0, count);
}

/** Each member's links whose ends are all different members, in the order of the links' slots. */
export class LinkList {
  #list: PairList | undefined;
  #changes = -1;
  readonly #links: Selection;
  readonly #ends: Column[];
  readonly #arrays: Scratch<Int32Array>[];

  constructor(
    entities: Entities,
    private readonly selection: Selection,
    link: Component,
    private readonly lanes: number,
  ) {
    this.#links = entities.select([link]);
    this.#ends = endsOf(link).map((name) => entities.storage.column(name));
    this.#arrays = Array.from({ length: 5 }, () => new Scratch<Int32Array>(entities.storage.heap, Int32Array));
  }

  /** The same object for as long as nothing has changed. */
  current(): PairList {
    const changes = this.selection.changes + this.#links.changes;
    if (!this.#list || changes !== this.#changes) this.#list = this.#build();
    this.#changes = changes;
    return this.#list;
  }

  #build(): PairList {
    const { members, flags, end: slots } = this.selection.refresh();
    const ends = this.#ends.map(({ array }) => array);
    const count = members.length;
    const joining = joiningLinks(this.#links.refresh().members, ends, flags, slots);
    const order = this.#arrays[0].reserve(count + 1);
    const rank = this.#arrays[1].reserve(slots);
    const spans = this.#arrays[2].reserve(2 * count).fill(0, 0, 2 * count);
    order.set(members);
    order[count] = 0;
    for (let k = 0; k < count; k++) rank[members[k]] = k;
    for (const end of ends) for (let k = 0; k < joining.length; k++) spans[2 * rank[end[joining[k]]] + 1]++;
    const { lanes } = this;
    let total = 0;
    for (let k = 0; k < count; k++) {
      const length = (spans[2 * k + 1] + lanes - 1) & -lanes;
      spans[2 * k] = spans[2 * k + 1] = total;
      total += length;
    }
    const entries = this.#arrays[3].reserve(total).fill(count, 0, total);
    const links = this.#arrays[4].reserve(total).fill(0, 0, total);
    for (let n = 0; n < joining.length; n++) {
      const link = joining[n];
      for (let k = 0; k < ends.length; k++) {
        const place = spans[2 * rank[ends[k][link]] + 1]++;
        entries[place] = rank[ends[ends.length === 2 ? 1 - k : k][link]];
        links[place] = link;
      }
    }
    for (let k = 0; k < count; k++) spans[2 * k + 1] = (spans[2 * k + 1] + lanes - 1) & -lanes;
    return { count, order, rank, spans, entries, links };
  }
}
