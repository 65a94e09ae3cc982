import type { Queue } from './queue.ts';
import type { Shader } from './shader.ts';

/** The tables of all of a simulation's kernels, end to end in one buffer, since a shader may bind only a few. */
export class Tables {
  readonly #starts = new WeakMap<readonly number[], number>();
  #buffer: GPUBuffer | undefined;
  #length = 0;

  constructor(private readonly queue: Queue) {}

  /** Declares `tables`, and gives the index at which this one starts. It is sent when first asked for. */
  start(shader: Shader, values: readonly number[]): string {
    const start = this.#starts.get(values) ?? this.#append(values);
    shader.buffer('tables', () => this.#buffer as GPUBuffer, 'f32');
    return shader.int(() => start, values);
  }

  #append(values: readonly number[]): number {
    const [queue, old, start] = [this.queue, this.#buffer, this.#length];
    this.#length += values.length;
    this.#buffer = queue.atLeast(old, this.#length, 'The tables in the params of kernels');
    if (old && old !== this.#buffer) queue.copy({ buffer: old, first: 0, words: start }, this.#buffer, 0);
    queue.write(this.#buffer, start, new Int32Array(Float32Array.from(values).buffer), 'control');
    this.#starts.set(values, start);
    return start;
  }
}
