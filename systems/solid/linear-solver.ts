import { conjugateGradient, type Simulation, type SolveOutcome } from '../../src/engine.ts';
import type { Lattice, Triple } from './lattice.ts';
import { Multigrid } from './multigrid.ts';
import { Stencil } from './stencil.ts';
import { Vectors } from './vectors.ts';

export const PRECONDITIONERS = ['multigrid', 'jacobi'] as const;
export type Preconditioner = (typeof PRECONDITIONERS)[number];

const MOST_ITERATIONS = { multigrid: 500, jacobi: 20_000 };

/** Solves K du = b, where `stencil` holds K and b. Newton's method makes up for its single precision. */
export class LinearSolver {
  readonly stencil: Stencil;
  readonly solution: Float32Array;
  /** The largest entry on the diagonal of K. */
  stiffest = 0;
  readonly #direction: Float32Array;
  readonly #multigrid: Multigrid | undefined;

  constructor(
    sim: Simulation,
    lattice: Lattice,
    cellSize: Triple,
    private readonly preconditioner: Preconditioner,
  ) {
    const vectors = new Vectors(sim.workspace, sim.threads, lattice.lines);
    this.stencil = new Stencil(sim, lattice, vectors);
    this.solution = lattice.vector(sim.workspace);
    this.#direction = lattice.vector(sim.workspace);
    this.#multigrid = preconditioner === 'multigrid' ? new Multigrid(sim, this.stencil, cellSize, vectors) : undefined;
  }

  /** Follows a change of K. False if that is found not to be positive definite. */
  prepare(): boolean {
    this.stiffest = this.stencil.invertDiagonal();
    if (!this.#multigrid) this.stencil.pack();
    return Number.isFinite(this.stiffest) && (this.#multigrid?.prepare() ?? true);
  }

  /** Overwrites b. `size` is about the norm of b, which is divided by it to stay within single precision's range. */
  async solve(relative: number, size: number): Promise<SolveOutcome> {
    const { stencil, solution } = this;
    const { b: residual, x: preconditioned, work: image } = stencil;
    const direction = this.#direction.fill(0);
    const norm = (): number => Math.sqrt(stencil.dot(residual, residual));
    solution.fill(0);
    stencil.add(residual, 1 / size, residual, 0, solution);
    const outcome = await conjugateGradient(
      {
        start: norm,
        precondition: () => {
          if (this.#multigrid) this.#multigrid.cycle();
          else stencil.divide(preconditioned, 1, residual);
          return stencil.dot(residual, preconditioned);
        },
        turn: (beta) => stencil.add(direction, 1, preconditioned, beta, direction),
        multiply: () => stencil.multiply(image, direction),
        advance(alpha) {
          stencil.add(solution, 1, solution, alpha, direction);
          stencil.add(residual, 1, residual, -alpha, image);
          return norm();
        },
      },
      { relative, maxIterations: MOST_ITERATIONS[this.preconditioner] },
    );
    stencil.add(solution, size, solution, 0, solution);
    return outcome;
  }
}
