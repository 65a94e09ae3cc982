import type { Selection } from '../../core/selection.ts';
import type { Node } from '../../kernel/graph.ts';
import type { Kernel } from '../../kernel/kernel.ts';
import type { Host } from '../backend.ts';
import { inputReader } from '../step-inputs.ts';
import { Arena, type Strip } from './arena.ts';
import { Faults } from './faults.ts';
import { DeviceMirror } from './mirror.ts';
import { Queue } from './queue.ts';
import type { PassContext, Shader } from './shader.ts';
import { Tables } from './tables.ts';

/** What all of one simulation's shaders share. */
export class GpuContext implements PassContext {
  readonly queue: Queue;
  readonly arena: Arena;
  readonly faults: Faults;
  readonly mirror: DeviceMirror;
  readonly #tables: Tables;
  readonly #flags = new Map<Selection, Strip & { version: number }>();

  constructor(
    readonly host: Host,
    device: GPUDevice,
  ) {
    this.queue = new Queue(device);
    this.#tables = new Tables(this.queue);
    this.arena = new Arena(this.queue);
    this.faults = new Faults(this.queue, host.moment);
    this.mirror = new DeviceMirror(host.entities.storage, this.queue, this.arena, this.faults);
  }

  ready(strips?: Iterable<Strip>): void {
    this.mirror.ready(strips);
  }

  /** Brings a selection and the device's state up to date. Call it before passes over that selection. */
  refresh(selection: Selection): void {
    const flags = this.#flagsOf(selection.refresh());
    if (flags.version !== selection.version) this.mirror.touch(flags);
    flags.version = selection.version;
    this.ready();
  }

  /** For a pass with an item for each slot of a selection's span: declares `slot`, and leaves unless it is a member. */
  eachMember(shader: Shader, selection: Selection): string {
    return `let slot = ${shader.int(() => selection.start)} + item;\nif (!${this.isMember(shader, selection)}) { return; }`;
  }

  isMember(shader: Shader, selection: Selection): string {
    return `(${shader.at(this.#flagsOf(selection), 'slot')} != 0)`;
  }

  word(shader: Shader, field: string, slot: string): string {
    return shader.at(this.host.entities.storage.column(field), slot);
  }

  /** An input of the step, a table's start, or a field or flag of the entity in `slot` or of one that it names. */
  load(shader: Shader, kernel: Kernel, { op, source, name, type, via, values }: Node, slot: string): string {
    if (values) return this.#tables.start(shader, values);
    if (op === 'isTarget') return shader.at(this.#flagsOf(this.host.entities.select(kernel.targets)), slot);
    if (source === 'step')
      return shader[type === 'int' ? 'int' : 'real'](inputReader(this.host, kernel, name), `input ${name}`);
    const word = this.word(shader, name, via === undefined ? slot : this.word(shader, via, slot));
    return type === 'int' ? word : `bitcast<f32>(${word})`;
  }

  #flagsOf(selection: Selection): Strip & { version: number } {
    let flags = this.#flags.get(selection);
    if (!flags) {
      flags = {
        version: -1,
        get array() {
          return selection.flags;
        },
      };
      this.#flags.set(selection, flags);
    }
    return flags;
  }
}
