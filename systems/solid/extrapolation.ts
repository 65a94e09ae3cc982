import type { Workspace } from '../../src/engine.ts';

const isRepeat = (likeness: number): boolean => Math.abs(likeness - 1) < 1e-4;

/** A first guess for a load step from the steps before it, for as long as their imposed moves are parallel. */
export class Extrapolation {
  /** The last step's move, by how much the solution differed from it, and how that changed from the step before. */
  readonly #move: Float32Array;
  readonly #correction: Float32Array;
  readonly #change: Float32Array;

  constructor(workspace: Workspace, length: number) {
    this.#move = workspace.keep('solid.lastMove', Float32Array, length);
    this.#correction = workspace.keep('solid.lastCorrection', Float32Array, length);
    this.#change = workspace.keep('solid.lastChange', Float32Array, length);
  }

  forget(): void {
    this.#move.fill(0);
  }

  /** Notes a step from `start` to `u`, which made this part of `move`. */
  remember(u: Float64Array, start: Float64Array, move: Float64Array, part: number, likeness: number): void {
    for (let at = 0; at < u.length; at++) {
      const correction = u[at] - start[at] - part * move[at];
      this.#change[at] = isRepeat(likeness) ? correction - this.#correction[at] : 0;
      this.#correction[at] = correction;
      this.#move[at] = part * move[at];
    }
  }

  /** The multiple of the last move that this part of `move` is, or 0 if they are not parallel. */
  likeness(move: Float64Array, part: number): number {
    const last = this.#move;
    let [across, lastSquared, squared] = [0, 0, 0];
    for (let at = 0; at < move.length; at++) {
      across += last[at] * move[at];
      lastSquared += last[at] * last[at];
      squared += move[at] * move[at];
    }
    return across * across > 0.999 * lastSquared * squared ? (part * across) / lastSquared : 0;
  }

  /** Corrects the free nodes as in the last step: along a parabola over equal steps, or else along a line. */
  apply(u: Float64Array, held: Float32Array, likeness: number): void {
    const [correction, change, bend] = [this.#correction, this.#change, isRepeat(likeness) ? 1 : 0];
    for (let at = 0; at < u.length; at++) if (held[at] === 0) u[at] += likeness * correction[at] + bend * change[at];
  }
}
