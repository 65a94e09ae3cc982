import type { SavedGains } from './arrivals.ts';
import type { ClockState } from './clock.ts';
import type { Field } from './component.ts';
import type { EntityState } from './entities.ts';
import type { QueuedEvent } from './event-queue.ts';
import type { Numbers, Precision } from './heap.ts';
import type { SavedChange } from './model-changes.ts';
import type { SharedArray } from './workspace.ts';

/** A snapshot's record of one system. `enabled` is left out where the set-up decides it. */
export interface SavedSystem {
  readonly name: string;
  readonly enabled?: boolean;
  /** It was added by the model itself, rather than by a plugin with a stage. */
  readonly isOwn: boolean;
}

/** All that a simulation's future depends on, other than its code and its seed. */
export interface Snapshot {
  readonly precision: Precision;
  readonly dimensions: number;
  readonly clock: ClockState;
  readonly entities: EntityState;
  /** Each has one value for each slot, slot 0 included. */
  readonly columns: readonly {
    field: Field;
    owner: string;
    internal: boolean;
    initial: number;
    isShared?: boolean;
    values: Numbers;
  }[];
  readonly events: {
    readonly resolution: number;
    /** The pending events, in the array order of their binary heap. */
    readonly queue: readonly QueuedEvent[];
    readonly serial: number;
    readonly handled: number;
    readonly applied: number;
    /** The entities whose hooks have yet to run, and what each has gained. Format 1 lacks `gains`. */
    readonly newcomers: Float64Array;
    readonly gains?: SavedGains;
  };
  /** The systems, and what handlers have added to the model. Format 1 lacks it. */
  readonly model?: { readonly systems: readonly SavedSystem[]; readonly changes: readonly SavedChange[] };
  /** Draws made from each shared stream. */
  readonly draws: Readonly<Record<string, number>>;
  readonly states: Readonly<Record<string, object>>;
  /** The arrays made by `workspace.keep`, by name. */
  readonly arrays: Readonly<Record<string, SharedArray>>;
}
