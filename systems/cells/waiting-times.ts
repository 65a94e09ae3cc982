import { checkNumber, type Entity, type Param, param, type Random } from '../../src/engine.ts';

/** Draws how long a cell waits, from its birth, for an event. Infinity means never. */
export type WaitingTime = (random: Random, cell: Entity) => number;

export function waitingOption(about: string): Param<WaitingTime | undefined> {
  const expected = 'a distribution, such as waiting.fixed(24) or waiting.erlang(24, 8)';
  return param.value<WaitingTime>({ optional: true, about, expected, accepts: (value) => typeof value === 'function' });
}

const POSITIVE = { above: 0 };

/**
 * Distributions for cycle times and lifetimes, in the model's unit of time.
 *
 * @example
 * sim.use(cells({ cycle: waiting.erlang(18, 8), lifetime: waiting.exponential(200) }));
 */
export const waiting = Object.freeze({
  fixed(time: number): WaitingTime {
    checkNumber('A fixed time', time, POSITIVE);
    return () => time;
  },

  uniform(min: number, max: number): WaitingTime {
    checkNumber('max of a uniform time', max, { min: checkNumber('min of a uniform time', min, { min: 0 }), above: 0 });
    return (random) => random.uniform(min, max);
  },

  exponential(mean: number): WaitingTime {
    checkNumber('mean of an exponential time', mean, POSITIVE);
    return (random) => random.exponential(mean);
  },

  /** Truncated: a value that is not positive is drawn again. */
  normal(mean: number, deviation: number): WaitingTime {
    checkNumber('mean of a normal time', mean, POSITIVE);
    checkNumber('deviation of a normal time', deviation, { min: 0 });
    return (random) => {
      for (;;) {
        const time = random.normal(mean, deviation);
        if (time > 0) return time;
      }
    };
  },

  /** The sum of `stages` exponential times. Its deviation is mean / sqrt(stages). */
  erlang(mean: number, stages: number): WaitingTime {
    checkNumber('mean of an Erlang time', mean, POSITIVE);
    checkNumber('stages of an Erlang time', stages, { integer: true, min: 1, max: 10_000 });
    return (random) => {
      let time = 0;
      for (let stage = 0; stage < stages; stage++) time += random.exponential(mean / stages);
      return time;
    };
  },
});
