// NSPH: the velocities at which viscous forces balance all others. Both axes share one matrix and are solved as one.

import { MatrixParticle } from '../../components/matrix.ts';
import {
  brief,
  conjugateGradient,
  type LinearSystem,
  type Simulation,
  SimulationError,
  type Sum,
} from '../../src/engine.ts';
import { CoarseGrid, GridPlace } from './coarse-grid.ts';
import { Balance, viscousResponse } from './forces.ts';
import type { Material } from './material.ts';
import {
  advance,
  begin,
  closeCorrection,
  curvature,
  driving,
  extrapolate,
  imbalance,
  moveAsOne,
  offerResidual,
  over,
  overlaps,
  recall,
  Solver,
  turn,
} from './solve-kernels.ts';
import { hostColumns, type Walls } from './walls.ts';

/** Two corrections that differ by less than this share of their energy count as one. */
const LEAST_SPREAD = 1e-4;

export interface SolverTally {
  solves: number;
  iterations: number;
  /** The greatest norm of a right-hand side so far. */
  scale: number;
}

export function solverTally(sim: Simulation): SolverTally {
  return sim.state('matrix solver', { solves: 0, iterations: 0, scale: 0 });
}

export class VelocitySolver implements LinearSystem {
  readonly #response: Sum<never>;
  readonly #tally: SolverTally;
  readonly #grid: CoarseGrid | undefined;
  readonly #columns;
  #hasGrid = false;
  /** A body has no place on the coarse grid, so it takes the mean correction of its particles, weighted by friction. */
  #bodyShares: { body: number; particle: number; share: number }[] = [];
  #norms = { squared: 0, scaled: 0 };

  constructor(
    private readonly sim: Simulation,
    private readonly material: Material,
    private readonly walls: Walls,
  ) {
    this.#response = viscousResponse(material, true);
    this.#tally = solverTally(sim);
    this.#columns = sim.columns(MatrixParticle, Balance, Solver, GridPlace);
    if (material.preconditioner === 'multigrid') this.#grid = new CoarseGrid(sim, material.spacing);
  }

  async solve(): Promise<void> {
    const { sim, material } = this;
    const tally = this.#tally;
    sim.dispatch(extrapolate, { trend: tally.solves < 2 ? 0 : 1 });
    await this.#respond();
    sim.dispatch(begin);
    const first = await this.#measure();
    const { squared, speed } = await sim.reduce(driving);
    tally.scale = Math.max(tally.scale, first, Math.sqrt(squared));
    this.#grid?.age(speed * sim.dt);
    const absolute = tally.scale * (material.tolerance ?? (sim.precision === 'f32' ? 1e-5 : 1e-6));
    const isOff = first > absolute;
    if (isOff) await this.#reuseCorrections();
    this.#hasGrid = this.start() > absolute && (await this.#prepareGrid());
    const { iterations, problem } = await conjugateGradient(this, { absolute, maxIterations: material.maxIterations });
    if (isOff) sim.dispatch(closeCorrection);
    tally.solves++;
    tally.iterations += iterations;
    if (!problem) return;
    throw new SimulationError(
      `At t = ${brief(sim.time, 8)}, the matrix's velocities did not converge: ${problem}. Check that every loaded ` +
        'piece of matrix is held by a wall or a body; otherwise raise maxIterations or the tolerance.',
    );
  }

  start(): number {
    return Math.sqrt(this.#norms.squared);
  }

  async precondition(): Promise<number> {
    const { sim } = this;
    if (!this.#grid || !this.#hasGrid) return this.#norms.scaled;
    sim.dispatch(offerResidual);
    const names = ['$imbalanceX', '$imbalanceY', '$smoothX', '$smoothY'] as const;
    const { $imbalanceX, $imbalanceY, $smoothX, $smoothY } = await hostColumns(sim, this.#columns, names);
    for (const { body, particle, share } of this.#bodyShares) {
      $smoothX[particle] += share * $imbalanceX[body];
      $smoothY[particle] += share * $imbalanceY[body];
    }
    const product = this.#grid.correct($smoothX, $smoothY);
    for (const { body, particle, share } of this.#bodyShares) {
      $smoothX[body] += share * $smoothX[particle];
      $smoothY[body] += share * $smoothY[particle];
    }
    return this.#norms.scaled + product;
  }

  turn(beta: number): void {
    this.sim.dispatch(turn, { beta });
  }

  async multiply(): Promise<number> {
    await this.#respond();
    return (await this.sim.reduce(curvature)).product;
  }

  advance(alpha: number): Promise<number> {
    this.sim.dispatch(advance, { alpha });
    return this.#measure();
  }

  /**
   * Noise in a few forces spoils the extrapolation in the same few ways at every step. So the best blend of the last two
   * corrections is tried first (a Galerkin projection), for one product and no preconditioning.
   */
  async #reuseCorrections(): Promise<void> {
    const { last, older, lastLast, lastOlder, olderOlder } = await this.sim.reduce(overlaps);
    const [shared, spread] = [lastOlder / lastLast, olderOlder - lastOlder * (lastOlder / lastLast)];
    const ofOlder = spread > LEAST_SPREAD * olderOlder ? (older - shared * last) / spread : 0;
    const ofLast = last / lastLast - shared * ofOlder;
    const isUsable = lastLast > 0 && Number.isFinite(ofLast + ofOlder);
    this.sim.dispatch(recall, isUsable ? { ofLast, ofOlder } : { ofLast: 0, ofOlder: 0 });
    if (!isUsable) return;
    // The stored responses are those of earlier steps, so the length comes from a true one.
    const length = (ofLast * last + ofOlder * older) / (await this.multiply());
    if (length > 0 && length < Infinity) await this.advance(length);
  }

  async #respond(): Promise<void> {
    const { sim } = this;
    sim.dispatch(this.#response);
    if (sim.backend === 'gpu') await sim.sync(over);
    return this.walls.addResponse();
  }

  async #measure(): Promise<number> {
    this.#norms = await this.sim.reduce(imbalance);
    return this.start();
  }

  /** False if there is no grid, or no free particle for it to correct. */
  async #prepareGrid(): Promise<boolean> {
    const { sim } = this;
    const grid = this.#grid;
    if (!grid) return false;
    const places = await hostColumns(sim, this.#columns, ['$compliance', '$coarseCell', '$coarseU', '$coarseV']);
    const { $compliance, $coarseCell } = places;
    const particles = sim.query(MatrixParticle);
    this.#bodyShares = [];
    for (const { node: body, touches } of this.walls.nodes) {
      for (const { particle, friction } of touches) {
        const share = friction * $compliance[body];
        if (share > 0 && $compliance[particle] > 0) this.#bodyShares.push({ body, particle, share });
      }
    }
    if (grid.isDue(particles)) {
      const free = particles.filter((particle) => $compliance[particle] > 0);
      if (free.length === 0) return false;
      // When all that can move does so together, only the friction against the rest is left.
      sim.dispatch(moveAsOne);
      await this.#respond();
      const names = ['x', 'y', '$responseX', 'matrixViscosity', '$currentArea'] as const;
      const { x, y, $responseX, matrixViscosity, $currentArea } = await hostColumns(sim, this.#columns, names);
      for (const { body, particle, share } of this.#bodyShares) $responseX[particle] += share * $responseX[body];
      grid.build(free, { ...places, x, y }, (slot) => matrixViscosity[slot] * $currentArea[slot], $responseX);
    }
    this.#bodyShares = this.#bodyShares.filter(({ particle }) => $coarseCell[particle] >= 0);
    grid.prepare(particles, places);
    return true;
  }
}
