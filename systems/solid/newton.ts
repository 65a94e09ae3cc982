// Newton's method for f(u) = loads, with a line search on the energy. A load step that fails is halved.
// Loads are ramped by homotopy: the force that is unbalanced at the start is held back, and let go in parts.

import { brief, type Simulation, SimulationError } from '../../src/engine.ts';
import { Extrapolation } from './extrapolation.ts';
import type { Lattice, Reals } from './lattice.ts';
import type { LinearSolver } from './linear-solver.ts';
import type { Points } from './points.ts';
import type { Stencil } from './stencil.ts';

const MOST_ITERATIONS = 30;
const MOST_BACKTRACKS = 12;
const MOST_HALVINGS = 8;
const LINEAR_TOLERANCE = 1e-3;
/** Under loads, contacts open and close between iterations, so an exact update would be wasted. */
const LOOSE_TOLERANCE = 0.05;
const LEAST_DAMPING = 1e-3;
/** The tangent is assembled again unless an iteration cuts the residual by this factor. */
const GOOD_CONTRACTION = { plain: 0.02, loaded: 0.3 };
/** Relative rounding in a force or an energy, with room to spare. */
const ROUNDING = 1e-14;
const UNSTABLE = 'the stiffness is not positive definite, as when a specimen buckles';
const INVERTED = 'a material point was turned inside out, or its energy was not finite';

/** The work done so far. */
export interface SolverCounts {
  loadSteps: number;
  halvings: number;
  newtonIterations: number;
  assemblies: number;
  linearIterations: number;
}

/** A force from outside the body, which has a potential. */
export interface Load {
  /** Takes itself from the nodes' internal forces. Gives its potential, and the sum of the sizes of its parts. */
  apply(u: Float64Array, force: Float64Array): { potential: number; size: number };
  /** Adds its tangent at the `u` of the last `apply`, if it depends on u. */
  stiffen?(stencil: Stencil): void;
}

function addScaled(out: Float64Array, scale: number, values: Reals): void {
  for (let at = 0; at < out.length; at++) out[at] += scale * values[at];
}

export class Newton {
  /** The displacement since the grid was last reset, and the internal force. */
  readonly u: Float64Array;
  readonly force: Float64Array;
  /** This step's move: imposed where held, and a first guess elsewhere. */
  readonly move: Float64Array;
  readonly state: SolverCounts & { energy: number };
  readonly #extrapolation: Extrapolation;
  readonly #start: Float64Array;
  #residual = 0;
  #reaction = 0;
  /** The strain energy and the loads' potential. */
  #total = 0;
  #loads: readonly Load[] = [];
  /** Under loads: the force that was unbalanced at the start, and the share of it that is still held back. */
  #unbalanced: Float64Array | undefined;
  #heldBack = 0;
  #damping = 0;

  constructor(
    private readonly sim: Simulation,
    lattice: Lattice,
    private readonly points: Points,
    private readonly linear: LinearSolver,
    private readonly settings: { tolerance: number; cellLength: number },
  ) {
    const { workspace } = sim;
    this.u = workspace.keep('solid.displacement', Float64Array, lattice.length);
    this.force = workspace.allocate(Float64Array, lattice.length);
    this.#extrapolation = new Extrapolation(workspace, lattice.length);
    [this.move, this.#start] = [0, 1].map(() => new Float64Array(lattice.length));
    const counts = { loadSteps: 0, halvings: 0, newtonIterations: 0, assemblies: 0, linearIterations: 0 };
    this.state = sim.state('solid.solver', { ...counts, energy: 0 });
  }

  /** Stops the next step from extrapolating its first guess, as is needed after a reset of the grid. */
  forget(): void {
    this.#extrapolation.forget();
  }

  /**
   * Makes the whole of `move`, in parts if need be. If it throws, `u` is the last equilibrium found.
   * `loads` must be given, even if empty, whenever `u` may not be in equilibrium at the start.
   */
  async advance(loads?: readonly Load[]): Promise<void> {
    const { u, move, state } = this;
    [this.#loads, this.#unbalanced, this.#damping] = [loads ?? [], undefined, 0];
    if (loads) {
      const { held } = this.linear.stencil;
      this.#evaluate();
      this.#unbalanced = this.force.map((part, at) => (held[at] > 0 ? 0 : part));
    }
    let mayExtrapolate = true;
    for (let done = 0, part = 1, successes = 0; done < 1; ) {
      this.#start.set(u);
      const likeness: number = mayExtrapolate && !loads ? this.#extrapolation.likeness(move, part) : 0;
      this.#heldBack = 1 - done - part;
      const problem: string | undefined = await this.#attempt(part, likeness, (fraction, detail) =>
        this.sim.reportProgress(done + part * fraction, detail),
      );
      mayExtrapolate = !problem;
      if (!problem) {
        this.#extrapolation.remember(u, this.#start, move, part, likeness);
        done += part;
        state.loadSteps++;
        if (++successes >= 2 && done % (2 * part) === 0) [part, successes] = [2 * part, 0];
        continue;
      }
      u.set(this.#start);
      if (likeness !== 0) continue;
      if (part <= 2 ** -MOST_HALVINGS) throw this.#failure(problem, done);
      [part, successes] = [part / 2, 0];
      state.halvings++;
    }
  }

  /** Sets `out` to K^-1 f, roughly, with the material's tangent alone. False if that is not positive definite. */
  async respond(f: Float64Array, out: Float32Array): Promise<boolean> {
    [this.#loads, this.#damping] = [[], 0];
    this.linear.solution.fill(0);
    if (
      !this.#assemble() ||
      (await this.#solve(
        LOOSE_TOLERANCE,
        f.map((part) => -part),
      ))
    )
      return false;
    out.set(this.linear.solution);
    return true;
  }

  /** Moves `u` by a guess, unless that turns a point inside out. */
  guess(scale: number, move: Float32Array): void {
    this.#start.set(this.u);
    addScaled(this.u, scale, move);
    if (!Number.isFinite(this.points.force(this.u, this.force))) this.u.set(this.#start);
  }

  #failure(problem: string, done: number): SimulationError {
    return new SimulationError(
      `No equilibrium was found ${brief(100 * done, 3)} % into the load step from t = ${brief(this.sim.time)}, ` +
        `even with 1/${2 ** MOST_HALVINGS} of that step: ${problem}. Use a smaller strain or load, or a thicker or more ` +
        'compressible specimen. A grid that is reset fails sooner than one that is not.',
    );
  }

  /** Gives what went wrong, if anything did. */
  async #attempt(part: number, likeness: number, report: Simulation['reportProgress']): Promise<string | undefined> {
    const { u, linear, state } = this;
    await report(0, 'assembling');
    const isLoaded = this.#unbalanced !== undefined;
    if (likeness !== 0) this.#extrapolation.apply(u, linear.stencil.held, likeness);
    const problem = likeness === 0 && (!isLoaded || this.move.some(Boolean)) && (await this.#predict(part));
    if (problem) return problem;
    addScaled(u, part, this.move);
    this.#evaluate();
    if (!Number.isFinite(state.energy + this.#residual)) return INVERTED;
    // An extrapolated start has no tangent yet, and one from an earlier step would make a resumed run differ.
    if (likeness !== 0 && !this.#assemble()) return UNSTABLE;
    const most = isLoaded ? 2 * MOST_ITERATIONS : MOST_ITERATIONS;
    for (let iteration = 0, last = likeness === 0 ? 0 : Infinity; iteration < most; iteration++) {
      const { tolerance, cellLength } = this.settings;
      const noise = ROUNDING * linear.stiffest * cellLength;
      const target = tolerance * this.#reaction + noise * Math.sqrt(u.length);
      if (this.#residual <= target) return undefined;
      // Most steps take two or three iterations, and the start takes about as long as two.
      await report(
        1 - 0.6 ** (iteration + 2),
        `unbalanced force ${(this.#residual / this.#reaction).toExponential(0)} of the reaction`,
      );
      const isStale = this.#residual > GOOD_CONTRACTION[isLoaded ? 'loaded' : 'plain'] * last;
      last = this.#residual;
      const relative = Math.max(isLoaded ? LOOSE_TOLERANCE : LINEAR_TOLERANCE, (0.5 * target) / last);
      const unsolved = await this.#descend(relative, isStale);
      if (unsolved) return unsolved;
      if (!this.#search(noise * cellLength * u.length + 10 * ROUNDING * Math.abs(this.#total)))
        return 'no step lowered the energy';
    }
    return `Newton's method had not converged after ${most} iterations`;
  }

  /** Finds an update. Under loads, a tangent that is not positive definite is damped until it is. */
  async #descend(relative: number, isStale: boolean): Promise<string | undefined> {
    for (let mustAssemble = isStale; ; mustAssemble = true) {
      this.linear.solution.fill(0);
      const problem = mustAssemble && !this.#assemble() ? UNSTABLE : await this.#solve(relative);
      if (problem !== UNSTABLE || !this.#unbalanced || this.#damping > 1) {
        this.#damping = this.#damping > LEAST_DAMPING ? this.#damping / 4 : 0;
        return problem;
      }
      this.#damping = Math.max(8 * this.#damping, LEAST_DAMPING);
    }
  }

  /** Corrects the guess by a linear solve with the tangent at the last equilibrium. */
  async #predict(part: number): Promise<string | undefined> {
    const { linear, move } = this;
    this.#evaluate();
    if (!this.#assemble()) return UNSTABLE;
    for (let at = 0; at < move.length; at++) linear.solution[at] = part * move[at];
    const problem = await this.#solve(LINEAR_TOLERANCE);
    addScaled(this.u, 1, linear.solution);
    return problem;
  }

  /** Solves K du = -(f + K v), with v the linear solver's present solution. */
  async #solve(relative: number, force = this.force): Promise<string | undefined> {
    const { linear, state } = this;
    const { stencil } = linear;
    const { b, work, inverse } = stencil;
    stencil.multiply(work, linear.solution);
    let largest = 0;
    for (let at = 0; at < b.length; at++) {
      b[at] = inverse[at] > 0 ? -force[at] - work[at] : 0;
      largest = Math.max(largest, Math.abs(b[at]));
    }
    const { status, iterations, problem } = await linear.solve(relative, largest || 1);
    state.newtonIterations++;
    state.linearIterations += iterations;
    // An unfinished solve still points downhill.
    if (status === 'converged' || status === 'iteration-limit') return undefined;
    return status === 'not-finite' ? problem : UNSTABLE;
  }

  /** Halves the update until the energy does not rise by more than `slack`. */
  #search(slack: number): boolean {
    const before = this.#total;
    for (let tries = 0, taken = 0; tries < MOST_BACKTRACKS; tries++) {
      addScaled(this.u, 2 ** -tries - taken, this.linear.solution);
      taken = 2 ** -tries;
      this.#evaluate();
      if (this.#total <= before + slack && Number.isFinite(this.#residual)) return true;
    }
    return false;
  }

  #evaluate(): void {
    const { u, force } = this;
    const { held } = this.linear.stencil;
    this.#total = this.state.energy = this.points.force(u, force);
    let [squared, reactions] = [0, 0];
    for (const load of this.#loads) {
      const { potential, size } = load.apply(u, force);
      this.#total += potential;
      reactions += size;
    }
    const unbalanced = this.#heldBack > 0 ? this.#unbalanced : undefined;
    for (let at = 0; unbalanced && at < force.length; at++) {
      force[at] -= this.#heldBack * unbalanced[at];
      this.#total -= this.#heldBack * unbalanced[at] * u[at];
    }
    for (let at = 0; at < force.length; at++) {
      if (held[at] > 0) reactions += Math.abs(force[at]);
      else squared += force[at] * force[at];
    }
    this.#residual = Math.sqrt(squared);
    // Each load or reaction has an equal and opposite one.
    this.#reaction = reactions / 2;
  }

  #assemble(): boolean {
    const { stencil } = this.linear;
    stencil.work.set(this.u);
    stencil.clearMatrix();
    this.points.stiffness(this.u, stencil.work, stencil.matrix);
    for (const load of this.#loads) load.stiffen?.(stencil);
    if (this.#damping > 0) stencil.damp(this.#damping);
    this.state.assemblies++;
    return this.linear.prepare();
  }
}
