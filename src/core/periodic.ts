import type { Simulation } from './api.ts';
import type { TimeGrid } from './clock.ts';
import { brief } from './errors.ts';
import type { Entry } from './system-entry.ts';

/** Whether a periodic system may be run early, for part of its period. */
export function catchesUp({ catchUp, traits }: Entry): boolean {
  return catchUp ?? (traits?.readsDt === true && traits.inNoTime !== 'acts');
}

/** Keeps the time of the systems that have `every`, so that each is given just the time for which it was on. */
export class PeriodicTime {
  /**
   * Set when a periodic system is enabled or disabled, until the disabled ones have run for their last part of a
   * period.
   */
  wasSwitched = false;
  /** By system name: when it last ran, or was enabled or disabled. */
  readonly #since: Record<string, number>;
  /** By system name: time for which it was enabled before the last switch, and has not yet run. */
  readonly #owed: Record<string, number>;
  readonly #warned = new Set<Entry>();

  constructor(private readonly sim: Simulation) {
    this.#since = sim.state('last runs of periodic systems', {});
    this.#owed = sim.state('time owed to periodic systems', {});
  }

  enter({ name }: Entry): void {
    this.#since[name] = this.sim.time;
  }

  /** Books a system's time so far. Call it just before its `enabled` changes. */
  noteSwitch(entry: Entry): void {
    const now = Math.max(this.sim.time, this.#since[entry.name] ?? 0);
    this.#owed[entry.name] = this.lag(entry, now);
    this.#since[entry.name] = now;
    this.wasSwitched = true;
  }

  isDue({ name, periods }: Entry, time: number): boolean {
    const grid = periods as TimeGrid;
    return grid.after(this.#since[name] ?? 0) <= time + grid.slack(time);
  }

  /** The time for which it has been on since it last ran. */
  lag({ name, enabled }: Entry, time: number): number {
    return (this.#owed[name] ?? 0) + (enabled ? time - (this.#since[name] ?? 0) : 0);
  }

  isBehind(entry: Entry): boolean {
    return this.lag(entry, this.sim.time) > (entry.periods as TimeGrid).slack(this.sim.time);
  }

  /** Books a run of the system at `time`, and gives its `dt`. */
  take(entry: Entry, time: number): number {
    const dt = this.lag(entry, time);
    this.#since[entry.name] = time;
    if (entry.name in this.#owed) this.#owed[entry.name] = 0;
    return dt;
  }

  /** Warns once of a system that integrates over its `dt`, is behind, and cannot make that up. */
  warnIfBehind(entry: Entry, occasion: string, remedy: string): void {
    const { name, periods, readsDt, system, catchUp } = entry;
    const mayReadDt = readsDt ?? ('run' in system && system.run.length > 1);
    if (catchUp === false || !mayReadDt || this.#warned.has(entry) || !this.isBehind(entry)) return;
    this.#warned.add(entry);
    const lag = brief(this.lag(entry, this.sim.time), 3);
    this.sim.warn(
      `"${name}" runs every ${periods?.spacing}, and was ${lag} behind when ${occasion} at t = ${brief(this.sim.time)}. ${remedy}`,
    );
  }
}
