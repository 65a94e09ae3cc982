// A handler may add systems, handlers or plugins in the middle of a run. Code cannot be saved, so a snapshot lists
// those changes with the events that made them, and a restore calls the same handlers again.

import { brief, InputError } from './errors.ts';
import type { SimulationEvent } from './event-queue.ts';

/** An event, and the index among its handlers of the one that made a change. */
export interface Trigger extends SimulationEvent {
  readonly handler: number;
}

export interface SavedChange {
  readonly label: string;
  readonly time: number;
  /** The number of events handled by then, so that the changes made for one event are replayed together. */
  readonly call: number;
  /** Null for a change made by a system or a hook, which cannot be replayed. */
  readonly trigger: Trigger | null;
}

export interface Circumstances {
  readonly isRunning: boolean;
  readonly time: number;
  readonly call: number;
  readonly trigger: Trigger | null;
}

export class ModelChanges {
  #made: { saved: SavedChange; undo(): void }[] = [];
  /** The labels of what the set-up has added. */
  readonly #setUp = new Set<string>();
  #replaying: SavedChange | undefined;

  constructor(private readonly now: () => Circumstances) {}

  get isReplaying(): boolean {
    return this.#replaying !== undefined;
  }

  /**
   * Notes a change to the model. `label` names it in messages. With `isRepeatable` the label is not unique, as with two
   * handlers of one event, so a restore cannot assume that the set-up has made this change.
   */
  record(label: string, undo: () => void, isRepeatable = false): void {
    const { isRunning, ...circumstances } = this.now();
    if (this.#replaying || isRunning)
      this.#made.push({ saved: { ...(this.#replaying ?? circumstances), label }, undo });
    else if (!isRepeatable) this.#setUp.add(label);
  }

  save(): SavedChange[] {
    return structuredClone(this.#made.map(({ saved }) => saved));
  }

  /** Whether the model is as it was after these changes. */
  matches(wanted: readonly SavedChange[]): boolean {
    const missing = this.#missing(wanted);
    return missing.length === this.#made.length && this.#sharedWith(missing) === missing.length;
  }

  /** Undoes and replays changes until they are the `wanted` ones. Gives the error for one that it could not make. */
  bringTo(wanted: readonly SavedChange[], replay: (trigger: Trigger) => void): InputError | undefined {
    const missing = this.#missing(wanted);
    this.#undoTo(this.#sharedWith(missing));
    while (this.#made.length < missing.length) {
      const before = this.#made.length;
      const next = missing[before];
      this.#replaying = next;
      try {
        if (next.trigger) replay(next.trigger);
      } catch {
        // The handler met another state than the one that it was written for. What it failed to add is reported below.
      }
      this.#replaying = undefined;
      const shared = this.#sharedWith(missing);
      const isWhole = missing[shared]?.call !== next.call || missing[shared].trigger?.handler !== next.trigger?.handler;
      if (shared > before && shared === this.#made.length && isWhole) continue;
      this.#undoTo(before);
      const { label, time } = missing[shared] ?? next;
      return new InputError(
        `The saved run added ${label} at t = ${brief(time)}, and that cannot be done again here, since code is not saved. ` +
          'Add it in the set-up instead. A system can be added with enabled: false, and switched on later.',
      );
    }
    return undefined;
  }

  #missing(wanted: readonly SavedChange[]): SavedChange[] {
    return wanted.filter(({ label }) => !this.#setUp.has(label));
  }

  #sharedWith(wanted: readonly SavedChange[]): number {
    const same = ({ label, call }: SavedChange, k: number): boolean =>
      label === wanted[k]?.label && call === wanted[k].call;
    const first = this.#made.findIndex(({ saved }, k) => !same(saved, k));
    return first < 0 ? this.#made.length : first;
  }

  #undoTo(length: number): void {
    for (const { undo } of this.#made.splice(length).reverse()) undo();
  }
}
