import type { Inputs } from '../../kernel/kernel.ts';
import type { Arena, Strip } from './arena.ts';
import { limitError, type Pipeline, type Queue, WORKGROUP_SIZE } from './queue.ts';

type Reader = (inputs: Inputs) => number;

/** Collects what a shader's text refers to: its arguments, buffers and functions. Each method gives WGSL. */
export class Shader {
  readonly arguments: { read: Reader; isReal: boolean }[] = [];
  readonly buffers = new Map<string, { get: () => GPUBuffer; type: string }>();
  readonly strips = new Set<Strip>();
  readonly #declarations = new Set<string>();
  readonly #named = new Map<unknown, string>();

  constructor(private readonly arena: Arena) {}

  /** An i32 that is read anew at each dispatch. Arguments with the same key are one. */
  int(read: Reader, key: unknown = read): string {
    return this.#argument(read, false, key);
  }

  real(read: Reader, key: unknown = read): string {
    return `bitcast<f32>(${this.#argument(read, true, key)})`;
  }

  /** WGSL has no literal for infinity or NaN, and a compiler may regroup arithmetic on literals. */
  constant(value: number): string {
    return this.real(() => value, `constant ${Object.is(value, -0) ? '-0' : value}`);
  }

  buffer(name: string, get: () => GPUBuffer, element = 'i32', type = `array<${element}>`): string {
    this.buffers.set(name, { get, type });
    return name;
  }

  /** A strip's value at a slot, as an i32 that can be assigned to. */
  at(strip: Strip, slot: string): string {
    const { page, first } = this.arena.place(strip);
    this.strips.add(strip);
    return `${this.buffer(`page${page}`, () => this.arena.pages[page])}[${this.int(() => first, strip)} + ${slot}]`;
  }

  declare(text: string): void {
    this.#declarations.add(text);
  }

  /** The body runs once for each `item` below `count`. */
  finish(count: Reader, body: string): string {
    const total = this.int(count);
    const bindings = [...this.buffers].map(
      ([name, { type }], k) => `@group(0) @binding(${k + 1}) var<storage, read_write> ${name}: ${type};`,
    );
    return `@group(0) @binding(0) var<uniform> args: array<vec4<i32>, ${Math.ceil(this.arguments.length / 4)}>;
${[...bindings, ...this.#declarations].join('\n')}
@compute @workgroup_size(${WORKGROUP_SIZE})
fn main(@builtin(global_invocation_id) invocation: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
let item = i32(invocation.x + invocation.y * groups.x * ${WORKGROUP_SIZE}u);
let items = ${total};
if (item >= items) { return; }
${body}
}`;
  }

  #argument(read: Reader, isReal: boolean, key: unknown): string {
    let text = this.#named.get(key);
    if (!text) {
      const index = this.arguments.push({ read, isReal }) - 1;
      text = `args[${index >> 2}].${'xyzw'[index & 3]}`;
      this.#named.set(key, text);
    }
    return text;
  }
}

/** Records one dispatch. */
export type Pass = (inputs?: Inputs) => void;

export interface PassContext {
  readonly queue: Queue;
  readonly arena: Arena;
  /** Brings the device's copy of these strips up to date. */
  ready(strips: ReadonlySet<Strip>): void;
}

/** A shader over `count` items. It is written when first run, and again when the arena's layout has changed. */
export function makePass(context: PassContext, name: string, count: Reader, write: (shader: Shader) => string): Pass {
  const { queue, arena } = context;
  let built: { stride: number; shader: Shader; pipeline: Pipeline; words: Int32Array; reals: Float32Array } | undefined;
  let bound: { buffers: GPUBuffer[]; group: GPUBindGroup } | undefined;

  function build(): NonNullable<typeof built> {
    const shader = new Shader(arena);
    const code = shader.finish(count, write(shader));
    const words = new Int32Array(4 * Math.ceil(shader.arguments.length / 4));
    const { maxStorageBuffersPerShaderStage, maxUniformBufferBindingSize } = queue.device.limits;
    if (shader.buffers.size > maxStorageBuffersPerShaderStage) {
      const what = `Kernel "${name}", whose columns fill ${shader.buffers.size} buffers,`;
      throw limitError(what, 'maxStorageBuffersPerShaderStage', maxStorageBuffersPerShaderStage);
    }
    if (words.byteLength > maxUniformBufferBindingSize) {
      throw limitError(
        `Kernel "${name}", with ${words.length} constants,`,
        'maxUniformBufferBindingSize',
        maxUniformBufferBindingSize,
      );
    }
    bound = undefined;
    const pipeline = queue.pipeline(code, shader.buffers.size);
    return { stride: arena.stride, shader, pipeline, words, reals: new Float32Array(words.buffer) };
  }

  return (inputs = {}) => {
    const items = count(inputs);
    if (items === 0) return;
    if (built?.stride !== arena.stride) built = build();
    const { shader, pipeline, words, reals } = built;
    context.ready(shader.strips);
    const buffers = Array.from(shader.buffers.values(), ({ get }) => get());
    if (!bound?.buffers.every((buffer, k) => buffer === buffers[k])) {
      bound = { buffers, group: queue.bind(pipeline, words.length, buffers) };
    }
    for (const [k, { read, isReal }] of shader.arguments.entries()) (isReal ? reals : words)[k] = read(inputs);
    queue.dispatch(pipeline, (bound as NonNullable<typeof bound>).group, words, items);
  };
}
