import type { Emitter } from './emitter.ts';
import { type Code, type Local, v128 } from './encoding.ts';

/** Keeps in each lane the tuple of reals that comes first in dictionary order. */
export class LeastTuple {
  readonly #best: Local[];
  readonly #turned: Local[];
  readonly #isLess: Local;

  constructor(
    private readonly emitter: Emitter,
    length: number,
  ) {
    [this.#best, this.#turned] = [0, 1].map(() => Array.from({ length }, () => emitter.vector()));
    this.#isLess = emitter.vector();
  }

  begin(): Code {
    return this.#best.map((key) => key.set(this.emitter.constant(Infinity)));
  }

  /** Only the lanes in `mask` take part, if it is given. */
  offer(keys: readonly Code[], mask?: Code): Code {
    const { lanes } = this.emitter;
    const isLessFrom = (k: number): Code => {
      const [key, best] = [keys[k], this.#best[k].get];
      if (k === keys.length - 1) return lanes.lt(key, best);
      return v128.or(lanes.lt(key, best), v128.and(lanes.eq(key, best), isLessFrom(k + 1)));
    };
    return [
      this.#isLess.set(mask ? v128.and(isLessFrom(0), mask) : isLessFrom(0)),
      this.#best.map((best, k) => best.set(v128.bitselect(keys[k], best.get, this.#isLess.get))),
    ];
  }

  /** Stores the least of all lanes, each key at its place among the reals at `address`. */
  store(address: Code, places: readonly number[]): Code {
    const { lanes } = this.emitter;
    const fold = (order: number[]): Code => [
      this.#turned.map((turned, k) => turned.set(v128.shuffle(this.#best[k].get, this.#best[k].get, order))),
      this.offer(this.#turned.map(({ get }) => get)),
    ];
    return [
      fold([2, 3, 0, 1]),
      lanes.count === 4 ? fold([1, 0, 3, 2]) : [],
      this.#best.map((key, k) => lanes.storeFirst(address, key.get, places[k] * lanes.bytes)),
    ];
  }
}
