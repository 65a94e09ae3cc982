import type { Simulation } from '../../../src/engine.ts';

type Snapshot = Awaited<ReturnType<Simulation['snapshot']>>;

/** Snapshots in a whole run, until they fill the memory that is allowed. */
const SNAPSHOTS = 50;
const MOST_BYTES = 256 * 2 ** 20;
/** What an event or a number of a state takes, roughly. */
const [EVENT_BYTES, CHARACTER_BYTES] = [120, 2];

function bytesOf({ columns, arrays, events, states }: Snapshot): number {
  const blocks = [...columns.map(({ values }) => values), ...Object.values(arrays)];
  const rest = EVENT_BYTES * events.queue.length + CHARACTER_BYTES * JSON.stringify(states).length;
  return blocks.reduce((sum, { byteLength }) => sum + byteLength, rest);
}

/**
 * Snapshots of a run, from which any moment is reached again by stepping. When they outgrow `mostBytes`, every other
 * one is dropped and later ones are taken half as often. The first is always kept.
 */
export class History {
  #kept: { time: number; snapshot: Snapshot; bytes: number }[] = [];
  #spacing: number;

  constructor(
    private readonly sim: Simulation,
    duration: number,
    private readonly mostBytes = MOST_BYTES,
  ) {
    this.#spacing = duration / SNAPSHOTS;
  }

  get bytes(): number {
    return this.#kept.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** Takes a snapshot if one is due. Call it between steps. */
  async record(): Promise<void> {
    const { time } = this.sim;
    const last = this.#kept.at(-1)?.time ?? -Infinity;
    if (time <= last || time < last + this.#spacing * (1 - 1e-9)) return;
    const snapshot = await this.sim.snapshot();
    this.#kept.push({ time, snapshot, bytes: bytesOf(snapshot) });
    while (this.bytes > this.mostBytes && this.#kept.length > 1) {
      this.#kept = this.#kept.filter((_, k) => k % 2 === 0);
      this.#spacing *= 2;
    }
  }

  /** Restores the last snapshot that is not after `time`, unless stepping on gets there sooner. Tells whether it did. */
  approach(time: number): boolean {
    const best = this.#kept.findLast((each) => each.time <= time) ?? this.#kept[0];
    if (!best || (this.sim.time <= time && this.sim.time >= best.time)) return false;
    this.sim.restore(best.snapshot);
    return true;
  }

  forgetAfter(time: number): void {
    this.#kept = this.#kept.filter((each) => each.time <= time);
  }
}
