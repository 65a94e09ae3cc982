import { type CycleLevel, type Simulation, vCycle } from '../../src/engine.ts';
import { DirectSolver } from './direct.ts';
import { countTo, Lattice, type Triple, triple } from './lattice.ts';
import { Stencil } from './stencil.ts';
import { Transfer } from './transfer.ts';
import type { Vectors } from './vectors.ts';

const MOST_DIRECT_UNKNOWNS = 300;
/** An axis whose cells are this much longer than the shortest waits, since smoothing does little along it. */
const LONGEST_COARSENED = { first: 2.5, later: 1.5 };
const POWER_ITERATIONS = 12;
/** The power iteration falls short of the largest eigenvalue, and a smoother tuned too low would amplify errors. */
const SAFETY = 1.25;
/** The roots of the Chebyshev polynomial of degree 2 over [0.1, 1]. */
const ROOTS = [1, -1].map((sign) => 0.55 + sign * 0.45 * Math.SQRT1_2);

class Level implements CycleLevel {
  weights: number[] = [];

  constructor(
    readonly stencil: Stencil,
    readonly transfer: Transfer,
    readonly coarse: Stencil,
  ) {}

  descend(): void {
    const { stencil, weights } = this;
    const { x, b, work } = stencil;
    stencil.divide(work, weights[0], b);
    stencil.relax(x, work, weights[1]);
    stencil.residual(work, x);
    this.transfer.restrict(work, this.coarse.b);
  }

  ascend(): void {
    const { stencil, weights } = this;
    const { x, work } = stencil;
    this.transfer.prolong(x, this.coarse.x);
    stencil.relax(work, x, weights[1]);
    stencil.relax(x, work, weights[0]);
  }
}

/** An upper estimate for diag(K)^-1 K. */
function largestEigenvalue(stencil: Stencil): number {
  const { x, work, inverse } = stencil;
  for (let at = 0, noise = 1; at < x.length; at++) {
    noise = Math.imul(noise, 1664525) + 1013904223;
    x[at] = (Math.sqrt(inverse[at]) * (noise | 0)) / 2 ** 31;
  }
  let estimate = 1;
  for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
    const energy = stencil.multiply(work, x);
    stencil.divide(x, 1 / estimate, work);
    if (energy !== 0) estimate *= Math.abs(stencil.dot(x, work) / energy);
  }
  return SAFETY * estimate;
}

/** One V-cycle of geometric multigrid, with Galerkin coarse matrices and Chebyshev smoothing. */
export class Multigrid {
  readonly #levels: Level[] = [];
  readonly #coarsest: Stencil;
  readonly #direct: DirectSolver;

  constructor(sim: Simulation, finest: Stencil, cellSize: Triple, vectors: Vectors) {
    let stencil = finest;
    let places = finest.lattice.nodes.map((count, axis) => countTo(count).map((node) => node * cellSize[axis]));
    while (stencil.lattice.count * stencil.lattice.dimensions > MOST_DIRECT_UNKNOWNS) {
      const spacings = places.map((along) => (along.length > 2 ? along[1] : Infinity));
      const longest = Math.min(...spacings) * LONGEST_COARSENED[stencil === finest ? 'first' : 'later'];
      const coarser = places.map((along, axis) =>
        along.filter((_, node) => spacings[axis] > longest || node % 2 === 0 || node === along.length - 1),
      );
      const lattice = new Lattice(
        triple((axis) => coarser[axis].length),
        stencil.lattice.dimensions,
      );
      const transfer = new Transfer(sim, stencil.lattice, lattice, stencil.inverse, places, coarser);
      const coarse = new Stencil(sim, lattice, vectors);
      this.#levels.push(new Level(stencil, transfer, coarse));
      [stencil, places] = [coarse, coarser];
    }
    this.#coarsest = stencil;
    this.#direct = new DirectSolver(stencil);
  }

  /** Follows a change of the finest matrix, and packs it. False if that is found not to be positive definite. */
  prepare(): boolean {
    for (const level of this.#levels) {
      const { stencil, transfer, coarse } = level;
      coarse.clearMatrix();
      transfer.coarsen(stencil.matrix, coarse.matrix);
      if (stencil.isGrounded)
        for (const [axis, fine] of stencil.ground.entries()) transfer.restrict(fine, coarse.ground[axis]);
      // A coarse unknown is held if it would move any fine one that is.
      transfer.restrict(stencil.held, coarse.held);
      coarse.invertDiagonal();
      stencil.pack();
      const largest = largestEigenvalue(stencil);
      level.weights = ROOTS.map((root) => 1 / (root * largest));
    }
    const isDefinite = this.#direct.factorise();
    this.#coarsest.pack();
    return isDefinite;
  }

  /** Sets the finest stencil's x from its b. */
  cycle(): void {
    vCycle(this.#levels, () => this.#direct.solve());
  }
}
