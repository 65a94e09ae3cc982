import { type Component, endsOf } from '../core/component.ts';
import type { Entities } from '../core/entities.ts';
import { Scratch } from '../core/heap.ts';
import type { Selection } from '../core/selection.ts';
import type { Column } from '../core/storage.ts';
import type { PairList } from './pair-list.ts';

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
    const joining = this.#links
      .refresh()
      .members.filter((link) =>
        ends.every(
          (end, k) =>
            end[link] < slots && flags[end[link]] && ends.findIndex((other) => other[link] === end[link]) === k,
        ),
      );
    const order = this.#arrays[0].reserve(count + 1);
    const rank = this.#arrays[1].reserve(slots);
    const spans = this.#arrays[2].reserve(2 * count).fill(0);
    order.set(members);
    order[count] = 0;
    for (let k = 0; k < count; k++) rank[members[k]] = k;
    for (const link of joining) for (const end of ends) spans[2 * rank[end[link]] + 1]++;
    const padded = (length: number): number => (length + this.lanes - 1) & -this.lanes;
    let total = 0;
    for (let k = 0; k < count; k++) {
      const length = padded(spans[2 * k + 1]);
      spans[2 * k] = spans[2 * k + 1] = total;
      total += length;
    }
    const entries = this.#arrays[3].reserve(total).fill(count, 0, total);
    const links = this.#arrays[4].reserve(total).fill(0, 0, total);
    const add = (link: number, self: number, other: number): void => {
      const place = spans[2 * rank[self] + 1]++;
      entries[place] = rank[other];
      links[place] = link;
    };
    for (const link of joining) {
      for (let k = 0; k < ends.length; k++) add(link, ends[k][link], ends[ends.length === 2 ? 1 - k : k][link]);
    }
    for (let k = 0; k < count; k++) spans[2 * k + 1] = padded(spans[2 * k + 1]);
    return { count, order, rank, spans, entries, links };
  }
}
