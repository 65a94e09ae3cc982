// NSPH: the velocities at which viscous forces balance all others. Both axes share one matrix and are solved as one.

import { MatrixNode, MatrixParticle } from '../../components/matrix.ts';
import {
  brief,
  type Columns,
  component,
  conjugateGradient,
  type LinearSystem,
  reduction,
  rule,
  type Simulation,
  SimulationError,
  type Sum,
} from '../../src/engine.ts';
import { CoarseGrid } from './coarse-grid.ts';
import { Balance, drive, viscousResponse } from './forces.ts';
import type { Material } from './material.ts';
import { hostColumns, type Walls } from './walls.ts';

const Solver = component(
  'MatrixSolver',
  {
    /** The residual. */
    imbalanceX: 0,
    imbalanceY: 0,

    /** 1 / friction, or 0 for a node whose velocity is not solved for. */
    compliance: 0,
    earlierVx: 0,
    earlierVy: 0,
  },
  { internal: true },
);

const name = 'matrix-velocities';
const over = [MatrixNode, Balance, Solver] as const;

/** Carries each velocity on at its last rate of change, as a first guess. */
const extrapolate = rule({ name, over, inputs: ['trend'] }, (node, _, { trend }) => {
  const { vx, vy } = node;
  node.vx += node.held ? 0 : trend * (vx - node.earlierVx);
  node.vy += node.held ? 0 : trend * (vy - node.earlierVy);
  node.earlierVx = vx;
  node.earlierVy = vy;
  node.trialX = node.vx;
  node.trialY = node.vy;
});

const begin = rule({ name, over, params: { drive } }, (node, p, step) => {
  const [fx, fy] = p.drive(node);
  const friction = node.particleFriction + node.wallFriction;
  if (!node.held && friction === 0 && (fx !== 0 || fy !== 0)) {
    step.fail('it bears a force but has no neighbour to resist it. The matrix has torn, or its spacing is wrong.');
  }
  const isSolved = !node.held && friction > 0;
  node.vx = isSolved || node.held ? node.vx : 0;
  node.vy = isSolved || node.held ? node.vy : 0;
  node.compliance = isSolved ? 1 / friction : 0;
  node.imbalanceX = isSolved ? fx - node.responseX : 0;
  node.imbalanceY = isSolved ? fy - node.responseY : 0;
});

const driving = reduction({ name, over, params: { drive }, combine: { squared: 'sum' } }, (node, p) => {
  const [fx, fy] = p.drive(node);
  return { squared: node.held ? 0 : fx * fx + fy * fy };
});

const imbalance = reduction({ name, over, combine: { squared: 'sum', scaled: 'sum' } }, (node) => {
  const squared = node.imbalanceX ** 2 + node.imbalanceY ** 2;
  return { squared, scaled: squared * node.compliance };
});

const turn = rule({ name, over, inputs: ['beta'] }, (node, _, { beta }) => {
  node.trialX = node.compliance * node.imbalanceX + beta * node.trialX;
  node.trialY = node.compliance * node.imbalanceY + beta * node.trialY;
});

const moveAsOne = rule({ name, over }, (node) => {
  node.trialX = node.held ? 0 : 1;
});

const curvature = reduction({ name, over, combine: { product: 'sum' } }, (node) => ({
  product: node.trialX * node.responseX + node.trialY * node.responseY,
}));

const advance = rule({ name, over, inputs: ['alpha'] }, (node, _, { alpha }) => {
  const length = node.compliance > 0 ? alpha : 0;
  node.vx += length * node.trialX;
  node.vy += length * node.trialY;
  node.imbalanceX -= length * node.responseX;
  node.imbalanceY -= length * node.responseY;
});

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
  #slots = new Int32Array(0);
  /** The particles that the grid corrects. */
  #free: Int32Array = new Int32Array(0);
  /** For each body that is solved for, the free particles whose mean correction it takes. */
  #grips: { body: number; particle: number; share: number }[] = [];
  #norms = { squared: 0, scaled: 0 };

  constructor(
    private readonly sim: Simulation,
    private readonly material: Material,
    private readonly walls: Walls,
  ) {
    this.#response = viscousResponse(material, true);
    this.#tally = solverTally(sim);
    this.#columns = sim.columns(MatrixParticle, Balance, Solver);
    if (material.preconditioner === 'multigrid') this.#grid = new CoarseGrid(sim, material.spacing);
  }

  async solve(): Promise<void> {
    const { sim, material } = this;
    const tally = this.#tally;
    // Taking these columns later would mark them as changed, and the pairs' friction would be found again.
    const places = this.#grid && (await hostColumns(sim, this.#columns, ['x', 'y']));
    sim.dispatch(extrapolate, { trend: tally.solves < 2 ? 0 : 1 });
    await this.#respond();
    sim.dispatch(begin);
    const first = await this.#measure();
    tally.scale = Math.max(tally.scale, first, Math.sqrt((await sim.reduce(driving)).squared));
    const absolute = tally.scale * (material.tolerance ?? (sim.precision === 'f32' ? 1e-5 : 1e-6));
    if (places && first > absolute) await this.#prepareGrid(places);
    const { iterations, problem } = await conjugateGradient(this, { absolute, maxIterations: material.maxIterations });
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
    const grid = this.#grid;
    if (!grid || this.#free.length === 0) return this.#norms.scaled;
    const { imbalanceX, imbalanceY } = await hostColumns(this.sim, this.#columns, ['imbalanceX', 'imbalanceY']);
    grid.gather(this.#free, imbalanceX, imbalanceY);
    for (const { body, particle, share } of this.#grips) {
      grid.add(particle, share * imbalanceX[body], share * imbalanceY[body]);
    }
    return this.#norms.scaled + grid.solve();
  }

  async turn(beta: number): Promise<void> {
    const grid = this.#grid;
    this.sim.dispatch(turn, { beta });
    if (!grid || this.#free.length === 0) return;
    const { trialX, trialY } = await hostColumns(this.sim, this.#columns, ['trialX', 'trialY']);
    grid.spread(this.#free, trialX, trialY);
    for (const { body, particle, share } of this.#grips) {
      trialX[body] += share * grid.at(particle, 0);
      trialY[body] += share * grid.at(particle, 1);
    }
  }

  async multiply(): Promise<number> {
    await this.#respond();
    return (await this.sim.reduce(curvature)).product;
  }

  advance(alpha: number): Promise<number> {
    this.sim.dispatch(advance, { alpha });
    return this.#measure();
  }

  #respond(): Promise<void> {
    this.sim.dispatch(this.#response);
    return this.walls.addResponse();
  }

  async #measure(): Promise<number> {
    this.#norms = await this.sim.reduce(imbalance);
    return this.start();
  }

  async #prepareGrid({ x, y }: Columns<'x' | 'y'>): Promise<void> {
    const { sim } = this;
    const grid = this.#grid;
    if (!grid) return;
    const { compliance } = await hostColumns(sim, this.#columns, ['compliance']);
    const particles = sim.query(MatrixParticle);
    if (this.#slots.length < particles.length) this.#slots = new Int32Array(particles.length);
    const slots = this.#slots;
    let count = 0;
    for (let k = 0; k < particles.length; k++) if (compliance[particles[k]] > 0) slots[count++] = particles[k];
    this.#free = slots.subarray(0, count);
    this.#grips = [];
    for (const { body, touches } of this.walls.rims) {
      for (const { particle, friction } of touches) {
        const share = friction * compliance[body];
        if (share > 0 && compliance[particle] > 0) this.#grips.push({ body, particle, share });
      }
    }
    if (count === 0) return;
    if (!grid.isDue) return grid.locate(this.#free, x, y);
    // When all that can move does so together, only the friction against the rest is left.
    sim.dispatch(moveAsOne);
    await this.#respond();
    const names = ['responseX', 'matrixViscosity', 'currentArea'] as const;
    const { responseX, matrixViscosity, currentArea } = await hostColumns(sim, this.#columns, names);
    for (const { body, particle, share } of this.#grips) responseX[particle] += share * responseX[body];
    grid.build(this.#free, x, y, (slot) => matrixViscosity[slot] * currentArea[slot], responseX);
  }
}
