import type { LinkList } from '../../spatial/link-list.ts';
import type { PairList } from '../../spatial/pair-list.ts';
import type { Queue } from './queue.ts';
import type { Shader } from './shader.ts';
import type { Pairing } from './sum-passes.ts';

/** A list of links, sent again only when links or members change: slot, start and end of each member, then other end and link of each entry. */
export class DeviceLinks implements Pairing {
  #sent: PairList | undefined;
  #buffer: GPUBuffer | undefined;

  constructor(
    private readonly queue: Queue,
    private readonly list: LinkList,
  ) {}

  update(): void {
    const list = this.list.current();
    if (list === this.#sent) return;
    const { count, order, spans, entries, links = entries } = list;
    const total = count > 0 ? spans[2 * count - 1] : 0;
    const words = new Int32Array(3 * count + 2 * total);
    for (let k = 0; k < count; k++) {
      words[3 * k] = order[k];
      words[3 * k + 1] = 3 * count + 2 * spans[2 * k];
      words[3 * k + 2] = 3 * count + 2 * spans[2 * k + 1];
    }
    for (let k = 0; k < total; k++) {
      words[3 * count + 2 * k] = order[entries[k]];
      words[3 * count + 2 * k + 1] = links[k];
    }
    this.#buffer = this.queue.atLeast(this.#buffer, words.length, 'A list of links');
    if (count > 0) this.queue.write(this.#buffer, 0, words);
    this.#sent = list;
  }

  own(shader: Shader): string {
    return `let slot = ${shader.buffer('links', () => this.#buffer as GPUBuffer)}[3 * item];`;
  }

  around(_: Shader, body: string): string {
    return `for (var entry = links[3 * item + 1]; entry < links[3 * item + 2]; entry += 2) {
let other = links[entry];
let link = links[entry + 1];
${body}
}`;
  }
}
