import seedrandom from 'seedrandom';
import { portableMath } from '../kernel/portable-math.ts';
import { defineField } from './component.ts';
import type { Entity } from './entities.ts';
import { checkNumber } from './errors.ts';
import { directionFrom, keyedUniform, mix, normalFrom, type Vector } from './hash.ts';
import type { Storage } from './storage.ts';

export type StreamKey = readonly [low: number, high: number];

/** Draws from one seeded stream. */
export class Random {
  readonly #next: () => number;
  readonly #dimensions: number;

  constructor(next: () => number, dimensions: number) {
    this.#next = next;
    this.#dimensions = dimensions;
  }

  /** Between `min` and `max`, never either. */
  uniform(min = 0, max = 1): number {
    return min + (max - min) * this.#next();
  }

  normal(mean = 0, deviation = 1): number {
    return mean + deviation * normalFrom(this.#next(), this.#next(), portableMath);
  }

  exponential(mean = 1): number {
    return -mean * portableMath.log(this.#next());
  }

  /** The number of successes in `trials`, each with this probability. It is exact, and takes about log(trials) draws. */
  binomial(trials: number, probability: number): number {
    let left = checkNumber('The trials of a binomial draw', trials, { integer: true, min: 0 });
    let chance = checkNumber('The probability of a binomial draw', probability, { min: 0, max: 1 });
    let successes = 0;
    // The median of the trials' uniform numbers has a beta distribution, and settles half of the trials at once.
    while (left > 32) {
      const rank = Math.floor(left / 2) + 1;
      const below = this.#gamma(rank);
      const median = below / (below + this.#gamma(left + 1 - rank));
      if (median >= chance) [left, chance] = [rank - 1, chance / median];
      else [successes, left, chance] = [successes + rank, left - rank, (chance - median) / (1 - median)];
    }
    for (; left > 0; left--) if (this.#next() < chance) successes++;
    return successes;
  }

  /** A gamma value with a shape of at least 1, by the rejection method of Marsaglia and Tsang. */
  #gamma(shape: number): number {
    const base = shape - 1 / 3;
    for (;;) {
      const normal = this.normal();
      const root = 1 + normal / Math.sqrt(9 * base);
      const cube = root * root * root;
      if (
        cube > 0 &&
        portableMath.log(this.#next()) < 0.5 * normal * normal + base * (1 - cube + portableMath.log(cube))
      )
        return base * cube;
    }
  }

  /** A unit vector, within the plane in 2D. */
  direction(): Vector {
    return directionFrom(this.#next(), this.#next(), this.#dimensions, portableMath);
  }
}

/**
 * Named streams. seedrandom turns the seed and a name into a key; a draw is a hash of that key,
 * a lasting id and a count, so the counts are the only state.
 */
export class Streams {
  /** Draws made from each stream that belongs to no entity. */
  counts = new Map<string, number>();
  readonly #keys = new Map<string, StreamKey>();

  constructor(
    readonly seed: number,
    private readonly storage: Storage,
    private readonly dimensions: number,
  ) {}

  key(stream: string): StreamKey {
    let key = this.#keys.get(stream);
    if (!key) {
      const generator = seedrandom(`${this.seed}/${stream}\0`);
      key = [generator.int32(), generator.int32()];
      this.#keys.set(stream, key);
    }
    return key;
  }

  shared(stream: string): Random {
    const [low, high] = this.key(stream);
    return new Random(() => {
      const count = this.counts.get(stream) ?? 0;
      this.counts.set(stream, count + 1);
      return keyedUniform(mix, low, high, -1 - Math.floor(count / 2 ** 32), count);
    }, this.dimensions);
  }

  of(stream: string, entity: Entity): Random {
    const { storage } = this;
    const [low, high] = this.key(stream);
    const name = `draws of ${stream}`;
    const draws = storage.find(name) ?? storage.define(defineField(name, { type: 'int' }), 'random streams', true);
    const id = storage.ids.array[entity];
    return new Random(() => keyedUniform(mix, low, high, id, draws.array[entity]++), this.dimensions);
  }
}
