import { FAULT_CODES } from '../../kernel/program.ts';
import { faultError, type Moment } from '../backend.ts';
import type { Queue, Stretch } from './queue.ts';
import type { Shader } from './shader.ts';

/** Stands for "no entity", as the greatest value that atomicMin can meet. */
const NOBODY = 2 ** 31 - 1;

interface Watched {
  readonly serial: number;
  readonly kernel: string;
  readonly messages: readonly string[];
  readonly time: number;
}

/**
 * Faults on the device, which the host hears of some steps later. The first dispatch to meet one leaves its serial
 * number, and for each kind of fault the least lasting id; later dispatches then do nothing.
 */
export class Faults {
  readonly #buffer: GPUBuffer;
  #watched: Watched[] = [];
  #serial = 0;

  constructor(
    private readonly queue: Queue,
    private readonly moment: Moment,
  ) {
    this.#buffer = queue.buffer(FAULT_CODES, 'The record of faults');
    this.clear();
  }

  clear(): void {
    this.#watched = [];
    this.queue.write(this.#buffer, 0, new Int32Array(FAULT_CODES).fill(NOBODY, 1), 'control');
  }

  /** Call before each dispatch that can report. Code k stands for `messages[k - 1]`. */
  watch(kernel: string, messages: readonly string[]): void {
    this.#serial = (this.#serial % NOBODY) + 1;
    this.#watched.push({ serial: this.#serial, kernel, messages, time: this.moment.time });
  }

  /**
   * The statement with which a shader begins. It declares report(code, id). The serial number is not atomic, since
   * Direct3D turns an atomic load into a write, which every invocation would queue for. Within one dispatch all that
   * write it write the same number, and one that reads it goes on whether it sees that or 0.
   */
  guard(shader: Shader): string {
    const faults = shader.buffer('faults', () => this.#buffer, 'i32', 'Faults');
    const serial = shader.int(() => this.#serial);
    shader.declare(
      `struct Faults { serial: i32, ids: array<atomic<i32>, ${FAULT_CODES - 1}> }
fn report(code: i32, id: i32) { ${faults}.serial = ${serial}; atomicMin(&${faults}.ids[code - 1], id); }`,
    );
    return `let faulted = ${faults}.serial;\nif (faulted != 0 && faulted != ${serial}) { return; }`;
  }

  /** Reads from the device, and throws the first fault so far. Without `isWait`, the host goes on meanwhile. */
  async read(stretches: readonly Stretch[], kind: 'state' | 'control', isWait = true): Promise<Int32Array[]> {
    const { queue } = this;
    if (isWait) queue.counts.waits++;
    const watched = [...this.#watched];
    const [record, ...values] = await queue.read([
      { buffer: this.#buffer, first: 0, words: FAULT_CODES },
      ...stretches,
    ]);
    queue.counts.controlBytesDown += record.byteLength;
    for (const { byteLength } of values) queue.counts[`${kind}BytesDown`] += byteLength;
    const culprit = watched.find(({ serial }) => serial === record[0]);
    if (culprit) {
      const id = Math.min(...record.subarray(1));
      throw faultError(culprit.kernel, culprit.messages[record.indexOf(id, 1) - 1], culprit.time, id);
    }
    this.#watched.splice(0, this.#watched.indexOf(watched[watched.length - 1]) + 1);
    return values;
  }
}
