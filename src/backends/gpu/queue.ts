import { SimulationError } from '../../core/errors.ts';

export const WORKGROUP_SIZE = 64;
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [0x1, 0x4, 0x8, 0x40, 0x80];
const COMPUTE_STAGE = 0x4;
const ARGUMENT_BYTES = 1 << 19;

/** `words` 32-bit words of a buffer, from word `first`. */
export interface Stretch {
  readonly buffer: GPUBuffer;
  readonly first: number;
  readonly words: number;
}

export interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
}

export function limitError(what: string, limit: string, allowed: number): SimulationError {
  return new SimulationError(
    `${what} is past this GPU's limit ${limit} of ${allowed}. Use fewer entities, or run on the CPU with backend wasm.`,
  );
}

/** Records dispatches into one pass, and submits them together when something needs their outcome. */
export class Queue {
  /** State is entities' values and topology; control is arguments, faults and the results of reductions. */
  readonly counts = {
    dispatches: 0,
    invocations: 0,
    submissions: 0,
    /** Reads that the host cannot go on without. */
    waits: 0,
    stateBytesUp: 0,
    stateBytesDown: 0,
    controlBytesUp: 0,
    controlBytesDown: 0,
  };
  /** The most words that a shader can see in one buffer. */
  readonly maxWords: number;
  readonly #arguments = new Int32Array(ARGUMENT_BYTES / 4);
  readonly #argumentBuffer: GPUBuffer;
  readonly #buffers = new Set<GPUBuffer>();
  readonly #pipelines = new Map<string, Pipeline>();
  #argumentsUsed = 0;
  #recording: { encoder: GPUCommandEncoder; pass?: GPUComputePassEncoder } | undefined;
  #retired: GPUBuffer[] = [];
  #checks: Promise<GPUError | null>[] = [];
  #loss: string | undefined;

  constructor(readonly device: GPUDevice) {
    const { maxBufferSize, maxStorageBufferBindingSize } = device.limits;
    // Word indices stay within an i32.
    this.maxWords = Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize, 2 ** 31) / 4);
    this.#argumentBuffer = this.#create(ARGUMENT_BYTES, UNIFORM | COPY_DST);
    void device.lost.then(({ message, reason }) => {
      this.#loss = message.trim().replace(/\.$/, '') || reason;
    });
  }

  /** A zeroed storage buffer. */
  buffer(words: number, what: string): GPUBuffer {
    if (words > this.maxWords)
      throw limitError(`${what}, at ${4 * words} bytes,`, 'maxStorageBufferBindingSize', 4 * this.maxWords);
    return this.#create(4 * Math.max(words, 4), STORAGE | COPY_SRC | COPY_DST);
  }

  /** `buffer` if it is large enough, or else a new one without its contents. */
  atLeast(buffer: GPUBuffer | undefined, words: number, what: string): GPUBuffer {
    if (buffer && buffer.size >= 4 * words) return buffer;
    if (buffer) this.retire(buffer);
    return this.buffer(Math.max(words, Math.min(Math.ceil(1.5 * words), this.maxWords)), what);
  }

  /** Frees a buffer once the work recorded so far has been submitted. */
  retire(buffer: GPUBuffer): void {
    this.#retired.push(buffer);
  }

  pipeline(code: string, buffers: number): Pipeline {
    const { device } = this;
    const known = this.#pipelines.get(code);
    if (known) return known;
    const made = this.#checked(() => {
      const storage = Array.from({ length: buffers }, (): GPUBufferBindingLayout => ({ type: 'storage' }));
      const kinds: GPUBufferBindingLayout[] = [{ type: 'uniform', hasDynamicOffset: true }, ...storage];
      const layout = device.createBindGroupLayout({
        entries: kinds.map((buffer, binding) => ({ binding, buffer, visibility: COMPUTE_STAGE })),
      });
      const pipeline = device.createComputePipeline({
        layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module: device.createShaderModule({ code }) },
      });
      return { pipeline, layout };
    });
    this.#pipelines.set(code, made);
    return made;
  }

  bind({ layout }: Pipeline, argumentWords: number, buffers: readonly GPUBuffer[]): GPUBindGroup {
    const resources = [
      { buffer: this.#argumentBuffer, size: 4 * argumentWords },
      ...buffers.map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return this.#checked(() => this.device.createBindGroup({ layout, entries }));
  }

  dispatch({ pipeline }: Pipeline, group: GPUBindGroup, words: Int32Array, invocations: number): void {
    const { minUniformBufferOffsetAlignment, maxComputeWorkgroupsPerDimension } = this.device.limits;
    if (this.#argumentsUsed + words.length > this.#arguments.length) this.submit();
    const recording = this.#record();
    recording.pass ??= recording.encoder.beginComputePass();
    const groups = Math.ceil(invocations / WORKGROUP_SIZE);
    const rows = Math.ceil(groups / maxComputeWorkgroupsPerDimension);
    recording.pass.setPipeline(pipeline);
    recording.pass.setBindGroup(0, group, [4 * this.#argumentsUsed]);
    recording.pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
    this.#arguments.set(words, this.#argumentsUsed);
    const alignment = minUniformBufferOffsetAlignment / 4;
    this.#argumentsUsed += Math.ceil(words.length / alignment) * alignment;
    this.counts.dispatches++;
    this.counts.invocations += invocations;
  }

  copy({ buffer, first, words }: Stretch, to: GPUBuffer, toFirst: number): void {
    this.#endPass().copyBufferToBuffer(buffer, 4 * first, to, 4 * toFirst, 4 * words);
  }

  /** Takes effect after all that has been recorded. The values must not lie in shared memory. */
  write(buffer: GPUBuffer, first: number, values: Int32Array, kind: 'state' | 'control' = 'state'): void {
    this.submit();
    this.device.queue.writeBuffer(buffer, 4 * first, values.buffer, values.byteOffset, values.byteLength);
    this.counts[`${kind}BytesUp`] += values.byteLength;
  }

  /** Submits what has been recorded, and gives each stretch as it then stands. */
  async read(stretches: readonly Stretch[]): Promise<Int32Array[]> {
    const stagings = stretches.map((stretch) => {
      const staging = this.#create(4 * stretch.words, MAP_READ | COPY_DST);
      this.copy(stretch, staging, 0);
      return staging;
    });
    this.submit();
    const checks = Promise.all(this.#checks.splice(0));
    const mapped = await Promise.allSettled(stagings.map((staging) => staging.mapAsync(MAP_READ)));
    const error = (await checks).find(Boolean)?.message;
    const refusal = mapped.find((outcome) => outcome.status === 'rejected');
    if (error && this.#loss === undefined) {
      throw new SimulationError(`The GPU refused the work: ${error.trim()}\nRun on the CPU with backend wasm.`);
    }
    if (refusal || this.#loss !== undefined) {
      throw new SimulationError(
        `The GPU device was lost (${this.#loss ?? refusal?.reason}). What was written before is intact: ` +
          'resume from the last checkpoint, or run on the CPU with backend wasm.',
      );
    }
    return stagings.map((staging) => {
      const words = new Int32Array(staging.getMappedRange()).slice();
      this.#destroy(staging);
      return words;
    });
  }

  submit(): void {
    if (!this.#recording) return;
    const { queue } = this.device;
    const encoder = this.#endPass();
    const used = Math.min(4 * this.#argumentsUsed, ARGUMENT_BYTES);
    this.#checked(() => {
      if (used > 0) queue.writeBuffer(this.#argumentBuffer, 0, this.#arguments.buffer, 0, used);
      queue.submit([encoder.finish()]);
    });
    this.counts.submissions++;
    this.counts.controlBytesUp += used;
    this.#recording = undefined;
    this.#argumentsUsed = 0;
    for (const buffer of this.#retired.splice(0)) this.#destroy(buffer);
  }

  dispose(): void {
    this.#recording = undefined;
    for (const buffer of this.#buffers) this.#destroy(buffer);
  }

  #record(): { encoder: GPUCommandEncoder; pass?: GPUComputePassEncoder } {
    this.#recording ??= { encoder: this.device.createCommandEncoder() };
    return this.#recording;
  }

  #endPass(): GPUCommandEncoder {
    const recording = this.#record();
    recording.pass?.end();
    recording.pass = undefined;
    return recording.encoder;
  }

  #create(size: number, usage: number): GPUBuffer {
    const buffer = this.#checked(() => this.device.createBuffer({ size, usage }));
    this.#buffers.add(buffer);
    return buffer;
  }

  #destroy(buffer: GPUBuffer): void {
    this.#buffers.delete(buffer);
    buffer.destroy();
  }

  /** WebGPU reports mistakes late and carries on, so each read first awaits the verdict on all that led to it. */
  #checked<T>(work: () => T): T {
    const { device } = this;
    const filters = ['validation', 'out-of-memory', 'internal'] as const;
    for (const filter of filters) device.pushErrorScope(filter);
    try {
      return work();
    } finally {
      for (const _ of filters) this.#checks.push(device.popErrorScope().catch(() => null));
    }
  }
}
