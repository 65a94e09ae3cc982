import type { Simulation } from '../../../src/engine.ts';
import type { Progress } from '../protocol.ts';

/** Speeds and times per tick are averaged over about this many milliseconds of stepping. */
const AVERAGE_OVER = 400;

/** How fast a run steps, leaving out the time for which it waits. */
export class Speedometer {
  /** Milliseconds, ticks and model time since the averages were last renewed. */
  #sums = [0, 0, 0];
  #seconds: number[] = [];
  #speeds = { stepsPerSecond: 0, timePerSecond: 0, secondsPerTick: [] as number[], isRough: true };

  constructor(private readonly sim: Simulation) {
    sim.profiling = true;
  }

  async time(work: () => Promise<void>): Promise<void> {
    const read = (): number[] => [performance.now(), this.sim.steps, this.sim.time];
    const before = read();
    await work();
    this.#sums = read().map((now, k) => this.#sums[k] + now - before[k]);
  }

  read(duration: number): Pick<Progress, 'stepsPerSecond' | 'secondsLeft' | 'systems'> {
    const [{ systems, time }, [milliseconds, ticks, span]] = [this.sim, this.#sums];
    const isEnough = milliseconds >= AVERAGE_OVER;
    if (ticks > 0 && (isEnough || this.#speeds.isRough)) {
      const [stepsPerSecond, timePerSecond] = [ticks, span].map((sum) => (1000 * sum) / Math.max(milliseconds, 0.1));
      const secondsPerTick = systems.map(({ seconds }, k) => (seconds - (this.#seconds[k] ?? 0)) / ticks);
      this.#speeds = { stepsPerSecond, timePerSecond, secondsPerTick, isRough: !isEnough };
      if (isEnough) [this.#sums, this.#seconds] = [[0, 0, 0], systems.map(({ seconds }) => seconds)];
    }
    const { stepsPerSecond, timePerSecond, secondsPerTick, isRough } = this.#speeds;
    return {
      stepsPerSecond,
      secondsLeft: isRough ? undefined : (duration - time) / timePerSecond,
      systems: systems.map(({ name, phase, enabled }, k) => ({
        name,
        phase,
        enabled,
        secondsPerTick: secondsPerTick[k] ?? 0,
      })),
    };
  }
}
