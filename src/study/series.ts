import type { Simulation } from '../core/api.ts';
import { brief } from '../core/errors.ts';

/** Observers at chosen times. A value that is not finite is null. */
export interface Series {
  time: number[];
  values: Record<string, (number | null)[]>;
}

/** Plain data, so that it can be saved beside a snapshot. */
export interface SamplerState {
  series: Series;
  /** The last measurement. */
  before?: { time: number; values: Record<string, number | null> };
}

/** Times closer than this fraction are the same. */
const ROUNDING = 1e-11;

export function equalIntervals(duration: number, intervals: number): number[] {
  if (intervals === 0 || duration === 0) return [];
  return Array.from({ length: intervals + 1 }, (_, k) => brief((k * duration) / intervals, 13));
}

/** Samples the observers at given times. It interpolates between the steps on either side, and so never splits one. */
export class Sampler {
  constructor(
    private readonly sim: Simulation,
    private readonly times: readonly number[],
    readonly state: SamplerState = { series: { time: [], values: {} } },
  ) {}

  get #next(): number {
    return this.times[this.state.series.time.length] ?? Infinity;
  }

  /** Whether the next step could pass a sample's time, or the last one has. */
  get isDue(): boolean {
    const { sim } = this;
    return sim.observers.length > 0 && (sim.steps === 0 || sim.time + sim.dt >= this.#next * (1 - ROUNDING));
  }

  /** Call it at the start, and whenever the run has paused. */
  async update(): Promise<void> {
    const { sim, state } = this;
    if (this.#next === Infinity || !this.isDue || state.before?.time === sim.time) return;
    const measured = Object.entries(await sim.measure());
    const values = Object.fromEntries(measured.map(([name, value]) => [name, Number.isFinite(value) ? value : null]));
    const { series, before = { time: sim.time, values } } = state;
    for (let time = this.#next; time * (1 - ROUNDING) <= sim.time; time = this.#next) {
      const isOnStep = time * (1 + ROUNDING) >= sim.time;
      const fraction = (time - before.time) / (sim.time - before.time);
      for (const [name, late] of Object.entries(values)) {
        const early = before.values[name] ?? null;
        const between = early === null || late === null ? null : early + fraction * (late - early);
        series.values[name] ??= series.time.map(() => null);
        series.values[name].push(isOnStep ? late : between);
      }
      series.time.push(time);
    }
    state.before = { time: sim.time, values };
  }

  /** Gives all the times that are left the present values, for a run that has stopped and would not change. */
  async holdToEnd(): Promise<void> {
    const { series } = this.state;
    const values = Object.entries(await this.sim.measure());
    for (const time of values.length > 0 ? this.times.slice(series.time.length) : []) {
      for (const [name, value] of values) {
        series.values[name] ??= series.time.map(() => null);
        series.values[name].push(Number.isFinite(value) ? value : null);
      }
      series.time.push(time);
    }
  }
}
