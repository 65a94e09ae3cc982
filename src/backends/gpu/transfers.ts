import type { Arena, Strip } from './arena.ts';
import type { Faults } from './faults.ts';
import type { Queue } from './queue.ts';
import { makePass, type Pass } from './shader.ts';

/** Some slots of one strip. */
export interface Rows {
  readonly strip: Strip;
  readonly slots: readonly number[];
}

/** Moves scattered values between host and device, as a list of places and a list of words. */
export class Transfers {
  #buffer: GPUBuffer | undefined;
  #page = 0;
  #count = 0;
  readonly #scatter: Pass;
  readonly #gather: Pass;

  constructor(
    private readonly queue: Queue,
    private readonly arena: Arena,
    private readonly faults: Faults,
  ) {
    const pass = (statement: string): Pass =>
      makePass(
        { queue, arena, ready() {} },
        'transfer',
        () => this.#count,
        (shader) => {
          shader.buffer('page', () => arena.pages[this.#page]);
          shader.buffer('list', () => this.#buffer as GPUBuffer);
          return statement;
        },
      );
    this.#scatter = pass('page[list[item]] = list[items + item];');
    this.#gather = pass('list[items + item] = page[list[item]];');
  }

  send(rows: readonly Rows[], wordsOf: (strip: Strip) => Int32Array): void {
    for (const group of this.#byPage(rows)) {
      const list = this.#list(group);
      let k = this.#count;
      for (const { strip, slots } of group) {
        const words = wordsOf(strip);
        for (const slot of slots) list[k++] = words[slot];
      }
      this.queue.write(this.#buffer as GPUBuffer, 0, list);
      this.#scatter();
    }
  }

  async fetch(rows: readonly Rows[], wordsOf: (strip: Strip) => Int32Array): Promise<void> {
    for (const group of this.#byPage(rows)) {
      const places = this.#list(group).subarray(0, this.#count);
      const buffer = this.#buffer as GPUBuffer;
      this.queue.write(buffer, 0, places, 'control');
      this.#gather();
      const [values] = await this.faults.read([{ buffer, first: places.length, words: places.length }], 'state');
      let k = 0;
      for (const { strip, slots } of group) {
        const words = wordsOf(strip);
        for (const slot of slots) words[slot] = values[k++];
      }
    }
  }

  /** Groups that each lie in one page and fit in one buffer. */
  #byPage(rows: readonly Rows[]): Rows[][] {
    const most = Math.floor(this.queue.maxWords / 2);
    const groups: { page: number; count: number; rows: Rows[] }[] = [];
    for (const { strip, slots } of rows) {
      const { page } = this.arena.place(strip);
      for (let first = 0; first < slots.length; first += most) {
        const part = slots.slice(first, first + most);
        let group = groups.find((open) => open.page === page && open.count + part.length <= most);
        if (!group) {
          group = { page, count: 0, rows: [] };
          groups.push(group);
        }
        group.count += part.length;
        group.rows.push({ strip, slots: part });
      }
    }
    return groups.map((group) => group.rows);
  }

  /** Aims the next pass at a group, and gives its list with the places filled in. */
  #list(group: readonly Rows[]): Int32Array {
    this.#page = this.arena.place(group[0].strip).page;
    this.#count = group.reduce((total, { slots }) => total + slots.length, 0);
    this.#buffer = this.queue.atLeast(this.#buffer, 2 * this.#count, 'A transfer');
    const list = new Int32Array(2 * this.#count);
    let k = 0;
    for (const { strip, slots } of group) {
      const { first } = this.arena.place(strip);
      for (const slot of slots) list[k++] = first + slot;
    }
    return list;
  }
}
