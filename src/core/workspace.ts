import type { Backend } from '../backends/backend.ts';
import { encodeModule } from '../backends/wasm/encoding.ts';
import type { Routine } from '../backends/wasm/routine.ts';
import type { Helper, Range, Reduction } from '../kernel/kernel.ts';
import type { PairList } from '../spatial/pair-list.ts';
import type { Term } from './component.ts';
import { checkNumber, InputError } from './errors.ts';
import type { ArrayType, Numbers } from './heap.ts';
import type { Storage } from './storage.ts';

export type SharedArray = Numbers | Uint8Array;

/**
 * The functions of a task. They reach other threads as source text, so each must stand alone: no imports, outer names
 * or inner functions. `run` works on items [from, to) and finds the others in its last argument. It gives -1, or a
 * number of its own choosing to report a problem.
 */
export type TaskFunctions<D> = {
  run(data: D, from: number, to: number, thread: number, helpers: never): number;
} & Record<string, Helper>;

/**
 * Runs items [0, total) in chunks, on any thread and in any order, and gives the least problem reported, or -1.
 * `data` is a flat object of JSON values, columns and arrays of the workspace.
 */
export type Task<D> = (data: D, total: number, chunkSize: number) => number;

/**
 * Shared memory and threads, for work that cannot be written as a kernel, such as a multigrid cycle or a tridiagonal
 * solve.
 */
export interface Workspace {
  /** A zeroed array that tasks can use. It is not saved with the simulation. */
  allocate<T extends SharedArray>(type: ArrayType<T>, length: number): T;
  free(array: SharedArray): void;
  /** The array of this name, zeroed at first, which is saved with the simulation and refilled on a restore. */
  keep<T extends SharedArray>(name: string, type: ArrayType<T>, length: number): T;
  /** `routines` are SIMD loops made by `routine()`, which the functions find beside the other helpers. */
  task<D extends object>(functions: TaskFunctions<D>, routines?: Record<string, Routine>): Task<D>;
  /** Every pair within `range`, and some a little beyond. It holds until positions or members next change. */
  pairs(over: readonly Term[], range: Range): PairList;
  /** As `sim.reduce`, but on the CPU it gives the result itself, which spares a small model the wait for a promise. */
  reduce<O extends string>(kernel: Reduction<O, never>): Record<O, number> | Promise<Record<O, number>>;
  /** A number that rises whenever the field may have been written, by which work can be skipped. */
  version(field: string): number;
  /** Objects that a method's functions share, such as its solver, by name. The set-up makes them; they are not saved. */
  readonly shared: Map<string, unknown>;
}

export function makeWorkspace(storage: Storage, backend: Backend, kept: Map<string, SharedArray>): Workspace {
  const { heap } = storage;
  const allocate: Workspace['allocate'] = (type, length) =>
    heap.allocate(type, checkNumber('The length of an array', length, { integer: true, min: 0 }));
  return {
    allocate,
    shared: new Map(),
    free: (array) => heap.free(array),
    keep<T extends SharedArray>(name: string, type: ArrayType<T>, length: number): T {
      const array = kept.get(name) ?? allocate(type, length);
      if (!(array instanceof type) || array.length !== length) {
        throw new InputError(`The array "${name}" exists with another type or length. Give this one another name.`);
      }
      kept.set(name, array);
      return array as T;
    },
    task<D extends object>(functions: TaskFunctions<D>, routines?: Record<string, Routine>): Task<D> {
      const job = backend.pool.job<D>(routines && encodeModule(routines), functions);
      return (data, total, chunkSize) => {
        for (const name in data) {
          const value = data[name];
          if (ArrayBuffer.isView(value) && !heap.holds(value)) {
            throw new InputError(
              `Other threads cannot see the array "${name}". Make it with sim.workspace.allocate().`,
            );
          }
        }
        return backend.pool.run(job, data, total, chunkSize);
      };
    },
    pairs: (over, range) => backend.pairs(over, range),
    reduce: (kernel) => backend.reduce(kernel, {}) as never,
    version: (field) => storage.column(field).version,
  };
}
