import { brief, type Simulation, SimulationError } from '../../src/engine.ts';
import type { Lattice, Reals } from './lattice.ts';
import type { LinearSolver } from './linear-solver.ts';
import type { Points } from './points.ts';

const MOST_ITERATIONS = 30;
const MOST_BACKTRACKS = 12;
const MOST_HALVINGS = 8;
const LINEAR_TOLERANCE = 1e-3;
/** The tangent is assembled again unless an iteration cuts the residual by this factor. */
const GOOD_CONTRACTION = 0.02;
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

const isRepeat = (likeness: number): boolean => Math.abs(likeness - 1) < 1e-4;

function addScaled(out: Float64Array, scale: number, values: Reals): void {
  for (let at = 0; at < out.length; at++) out[at] += scale * values[at];
}

/** Finds the nodes' equilibrium by Newton's method, with a line search on the energy and halving of the load step. */
export class Newton {
  /** The displacement since the grid was last reset, and the internal force. */
  readonly u: Float64Array;
  readonly force: Float64Array;
  /** This step's move: imposed where held, and a first guess elsewhere. */
  readonly move: Float64Array;
  readonly state: SolverCounts & { energy: number };
  /** The last step's move, by how much the solution differed from it, and how that changed from the step before. */
  readonly #lastMove: Float32Array;
  readonly #lastCorrection: Float32Array;
  readonly #lastChange: Float32Array;
  readonly #start: Float64Array;
  #residual = 0;
  #reaction = 0;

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
    this.#lastMove = workspace.keep('solid.lastMove', Float32Array, lattice.length);
    this.#lastCorrection = workspace.keep('solid.lastCorrection', Float32Array, lattice.length);
    this.#lastChange = workspace.keep('solid.lastChange', Float32Array, lattice.length);
    [this.move, this.#start] = [0, 1].map(() => new Float64Array(lattice.length));
    const counts = { loadSteps: 0, halvings: 0, newtonIterations: 0, assemblies: 0, linearIterations: 0 };
    this.state = sim.state('solid.solver', { ...counts, energy: 0 });
  }

  /** The last step says nothing about the next, as after a reset of the grid. */
  forget(): void {
    this.#lastMove.fill(0);
  }

  /** Makes the whole of `move`, in parts if need be. If it throws, `u` is the last equilibrium found. */
  async advance(): Promise<void> {
    const { u, state } = this;
    let mayExtrapolate = true;
    for (let done = 0, part = 1, successes = 0; done < 1; ) {
      this.#start.set(u);
      const likeness: number = mayExtrapolate ? this.#likeness(part) : 0;
      const problem: string | undefined = await this.#attempt(part, likeness, (fraction, detail) =>
        this.sim.reportProgress(done + part * fraction, detail),
      );
      mayExtrapolate = !problem;
      if (!problem) {
        this.#remember(part, likeness);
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

  #remember(part: number, likeness: number): void {
    const [{ u, move }, start, lastCorrection] = [this, this.#start, this.#lastCorrection];
    for (let at = 0; at < u.length; at++) {
      const correction = u[at] - start[at] - part * move[at];
      this.#lastChange[at] = isRepeat(likeness) ? correction - lastCorrection[at] : 0;
      lastCorrection[at] = correction;
      this.#lastMove[at] = part * move[at];
    }
  }

  #failure(problem: string, done: number): SimulationError {
    return new SimulationError(
      `No equilibrium was found ${brief(100 * done, 3)} % into the load step from t = ${brief(this.sim.time)}, ` +
        `even with 1/${2 ** MOST_HALVINGS} of that step: ${problem}. Use a smaller strain, or a thicker or more ` +
        'compressible specimen. A grid that is reset fails sooner than one that is not.',
    );
  }

  /** The multiple of the last move that this one is, or 0 if they are unlike. */
  #likeness(part: number): number {
    const [last, move] = [this.#lastMove, this.move];
    let [across, lastSquared, squared] = [0, 0, 0];
    for (let at = 0; at < move.length; at++) {
      across += last[at] * move[at];
      lastSquared += last[at] * last[at];
      squared += move[at] * move[at];
    }
    return across * across > 0.999 * lastSquared * squared ? (part * across) / lastSquared : 0;
  }

  /** Gives what went wrong, if anything did. */
  async #attempt(part: number, likeness: number, report: Simulation['reportProgress']): Promise<string | undefined> {
    const { u, linear, state } = this;
    await report(0, 'assembling');
    const problem = likeness === 0 ? await this.#predict(part) : this.#extrapolate(likeness);
    if (problem) return problem;
    addScaled(u, part, this.move);
    this.#evaluate();
    if (!Number.isFinite(state.energy + this.#residual)) return INVERTED;
    // An extrapolated start has no tangent yet, and one from an earlier step would make a resumed run differ.
    if (likeness !== 0 && !this.#assemble()) return UNSTABLE;
    for (let iteration = 0, last = likeness === 0 ? 0 : Infinity; iteration < MOST_ITERATIONS; iteration++) {
      const { tolerance, cellLength } = this.settings;
      const noise = ROUNDING * linear.stiffest * cellLength;
      const target = tolerance * this.#reaction + noise * Math.sqrt(u.length);
      if (this.#residual <= target) return undefined;
      // Most steps take two or three iterations, and the start takes about as long as two.
      await report(
        1 - 0.6 ** (iteration + 2),
        `unbalanced force ${(this.#residual / this.#reaction).toExponential(0)} of the reaction`,
      );
      if (this.#residual > GOOD_CONTRACTION * last && !this.#assemble()) return UNSTABLE;
      last = this.#residual;
      linear.solution.fill(0);
      const unsolved = await this.#solve(Math.max(LINEAR_TOLERANCE, (0.5 * target) / last));
      if (unsolved) return unsolved;
      if (!this.#search(noise * cellLength * u.length + 10 * ROUNDING * Math.abs(state.energy)))
        return 'no step lowered the energy';
    }
    return `Newton's method had not converged after ${MOST_ITERATIONS} iterations`;
  }

  /** Corrects the guess as the last was corrected: along a parabola over equal steps, or else a line. */
  #extrapolate(likeness: number): undefined {
    const { u } = this;
    const { held } = this.linear.stencil;
    const [correction, change, bend] = [this.#lastCorrection, this.#lastChange, isRepeat(likeness) ? 1 : 0];
    for (let at = 0; at < u.length; at++) if (held[at] === 0) u[at] += likeness * correction[at] + bend * change[at];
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
  async #solve(relative: number): Promise<string | undefined> {
    const { force, linear, state } = this;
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
    const before = this.state.energy;
    for (let tries = 0, taken = 0; tries < MOST_BACKTRACKS; tries++) {
      addScaled(this.u, 2 ** -tries - taken, this.linear.solution);
      taken = 2 ** -tries;
      this.#evaluate();
      if (this.state.energy <= before + slack && Number.isFinite(this.#residual)) return true;
    }
    return false;
  }

  #evaluate(): void {
    const { force } = this;
    const { held } = this.linear.stencil;
    this.state.energy = this.points.force(this.u, force);
    let [squared, reactions] = [0, 0];
    for (let at = 0; at < force.length; at++) {
      if (held[at] > 0) reactions += Math.abs(force[at]);
      else squared += force[at] * force[at];
    }
    this.#residual = Math.sqrt(squared);
    // Each reaction has an equal and opposite one.
    this.#reaction = reactions / 2;
  }

  #assemble(): boolean {
    const { stencil } = this.linear;
    stencil.work.set(this.u);
    stencil.clearMatrix();
    this.points.stiffness(this.u, stencil.work, stencil.matrix);
    this.state.assemblies++;
    return this.linear.prepare();
  }
}
