import type { Term } from '../core/component.ts';
import type { Entities } from '../core/entities.ts';
import { SimulationError } from '../core/errors.ts';
import type { Streams } from '../core/random.ts';
import type { Space } from '../core/space.ts';
import type { Inputs, Kernel, Range, Reduction, Rule, Sum } from '../kernel/kernel.ts';
import type { Programs } from '../kernel/program.ts';
import type { PairList } from '../spatial/pair-list.ts';
import type { Pool } from './cpu/pool.ts';

export type BackendName = 'wasm' | 'js' | 'gpu';

/** What kernels read as `step`, and what keys their random draws. */
export interface Moment {
  time: number;
  dt: number;
  steps: number;
  /** How often a kernel of this name has drawn random numbers since `steps` last rose. */
  repeats: number;
}

/** The parts of a simulation that a backend works on. */
export interface Host {
  readonly entities: Entities;
  readonly space: Space;
  readonly streams: Streams;
  readonly moment: Moment;
  readonly programs: Programs;
  /** Neighbour lists reach this fraction beyond the range. */
  readonly skin: number;
  state<T extends object>(name: string, initial: T): T;
}

/** Counts of work done, by name. */
export type Statistics = Record<string, number>;

export interface Backend {
  readonly name: BackendName;
  readonly pool: Pool;
  /** The GPU's name. */
  readonly adapter?: string;
  readonly statistics: Statistics;
  /** Compiles a kernel, or throws what is wrong with it. */
  prepare(kernel: Rule | Sum | Reduction): void;
  dispatch(kernel: Rule | Sum, inputs: Inputs): void;
  /** Dispatches a kernel of the schedule. Unlike within a plain system, every write so far has been counted. */
  runAsSystem(kernel: Rule | Sum): void;
  reduce(kernel: Reduction, inputs: Inputs): Record<string, number> | Promise<Record<string, number>>;
  /** Finds a kernel's neighbours now, rather than when it is dispatched. */
  search(kernel: Kernel): void;
  /** For plain systems, with both ends of each pair. Positions must be current on the host. */
  pairs(over: readonly Term[], range: Range): PairList;
  /** Called between ticks; a promise holds the next one back. */
  pace(): Promise<void> | undefined;
  /** Waits for all work, and throws any fault that is still to be reported. */
  settle?(): Promise<void>;
  /** All state has been replaced from a snapshot. */
  reset(): void;
  dispose(): void;
}

export function faultError(kernel: string, message: string, time: number, id: number): SimulationError {
  return new SimulationError(`At t = ${Number(time.toPrecision(8))}, entity ${id}, in "${kernel}": ${message}`);
}
