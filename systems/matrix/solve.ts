// NSPH: the velocities at which viscous forces balance all others. Both axes share one matrix and are solved as one.

import { MatrixNode, MatrixParticle } from '../../components/matrix.ts';
import {
  brief,
  component,
  conjugateGradient,
  type LinearSystem,
  reduction,
  rule,
  type Simulation,
  SimulationError,
  type Sum,
} from '../../src/engine.ts';
import { CoarseGrid, GridPlace } from './coarse-grid.ts';
import { Balance, drive, viscousResponse } from './forces.ts';
import type { Material } from './material.ts';
import { hostColumns, type Walls } from './walls.ts';

const CORRECTIONS = ['last', 'older'].map((age) => ({
  x: `$${age}CorrectionX`,
  y: `$${age}CorrectionY`,
  responseX: `$${age}ResponseX`,
  responseY: `$${age}ResponseY`,
}));

const Solver = component(
  '$MatrixSolver',
  {
    /** The residual. */
    $imbalanceX: 0,
    $imbalanceY: 0,

    /** The grid's part of the preconditioned residual. Before that, the residual that it is to work on. */
    $smoothX: 0,
    $smoothY: 0,
    /** 1 / friction, or 0 for a node whose velocity is not solved for. */
    $compliance: 0,
    $earlierVx: 0,
    $earlierVy: 0,
    /** What the last two solves added to their extrapolated velocities, and the viscous force against that. */
    ...Object.fromEntries(
      CORRECTIONS.flatMap((part) => [
        [part.x, 0],
        [part.y, 0],
        [part.responseX, 0],
        [part.responseY, 0],
      ]),
    ),
  },
  { internal: true },
);

/** Two corrections that differ by less than this share of their energy count as one. */
const LEAST_SPREAD = 1e-4;

const name = 'matrix-velocities';
const over = [MatrixNode, Balance, Solver, GridPlace] as const;

/** Carries each velocity on at its last rate of change, as a first guess. */
const extrapolate = rule({ name, over, inputs: ['trend'] }, (node, _, { trend }) => {
  const { vx, vy } = node;
  node.vx += node.held ? 0 : trend * (vx - node.$earlierVx);
  node.vy += node.held ? 0 : trend * (vy - node.$earlierVy);
  node.$earlierVx = vx;
  node.$earlierVy = vy;
  node.$trialX = node.vx;
  node.$trialY = node.vy;
});

/** The grid and the walls work on the host, so on a GPU all but the viscous sum does. An iteration then waits once. */
const onHost = { name, over, onHost: true } as const;

const begin = rule({ ...onHost, params: { drive } }, (node, p, step) => {
  const [fx, fy] = p.drive(node);
  const friction = node.$particleFriction + node.$wallFriction;
  if (!node.held && friction === 0 && (fx !== 0 || fy !== 0)) {
    step.fail('it bears a force but has no neighbour to resist it. The matrix has torn, or its spacing is wrong.');
  }
  const isSolved = !node.held && friction > 0;
  node.vx = isSolved || node.held ? node.vx : 0;
  node.vy = isSolved || node.held ? node.vy : 0;
  node.$smoothX = 0;
  node.$smoothY = 0;
  node.$compliance = isSolved ? 1 / friction : 0;
  node.$imbalanceX = isSolved ? fx - node.$responseX : 0;
  node.$imbalanceY = isSolved ? fy - node.$responseY : 0;
});

type Fields = Record<string, number>;
const params = { last: CORRECTIONS[0], older: CORRECTIONS[1] };

/** The corrections' products with the residual and with their own responses. */
const overlaps = reduction(
  { ...onHost, params, combine: { last: 'sum', older: 'sum', lastLast: 'sum', lastOlder: 'sum', olderOlder: 'sum' } },
  (view, { last, older }) => {
    const node = view as Fields;
    const dot = (part: typeof last, x: string, y: string): number =>
      node.$compliance > 0 ? node[part.x] * node[x] + node[part.y] * node[y] : 0;
    return {
      last: dot(last, '$imbalanceX', '$imbalanceY'),
      older: dot(older, '$imbalanceX', '$imbalanceY'),
      lastLast: dot(last, last.responseX, last.responseY),
      lastOlder: dot(last, older.responseX, older.responseY),
      olderOlder: dot(older, older.responseX, older.responseY),
    };
  },
);

/** Makes a blend of the corrections the direction to search. The last becomes the older, and a new one is opened. */
const recall = rule({ ...onHost, params, inputs: ['ofLast', 'ofOlder'] }, (view, { last, older }, step) => {
  const node = view as Fields;
  node.$trialX = node.$compliance > 0 ? step.ofLast * node[last.x] + step.ofOlder * node[older.x] : 0;
  node.$trialY = node.$compliance > 0 ? step.ofLast * node[last.y] + step.ofOlder * node[older.y] : 0;
  for (const part of ['x', 'y', 'responseX', 'responseY'] as const) node[older[part]] = node[last[part]];
  [node[last.x], node[last.y], node[last.responseX], node[last.responseY]] = [
    node.vx,
    node.vy,
    node.$imbalanceX,
    node.$imbalanceY,
  ];
});

const closeCorrection = rule({ ...onHost, params }, (view, { last }) => {
  const node = view as Fields;
  [node[last.x], node[last.y]] = [node.vx - node[last.x], node.vy - node[last.y]];
  node[last.responseX] -= node.$imbalanceX;
  node[last.responseY] -= node.$imbalanceY;
});

const driving = reduction({ ...onHost, params: { drive }, combine: { squared: 'sum', speed: 'max' } }, (node, p) => {
  const [fx, fy] = p.drive(node);
  return { squared: node.held ? 0 : fx * fx + fy * fy, speed: Math.max(Math.abs(node.vx), Math.abs(node.vy)) };
});

const imbalance = reduction({ ...onHost, combine: { squared: 'sum', scaled: 'sum' } }, (node) => {
  const squared = node.$imbalanceX ** 2 + node.$imbalanceY ** 2;
  return { squared, scaled: squared * node.$compliance };
});

const offerResidual = rule({ ...onHost }, (node) => {
  node.$smoothX = node.$coarseCell < 0 ? 0 : node.$imbalanceX;
  node.$smoothY = node.$coarseCell < 0 ? 0 : node.$imbalanceY;
});

const turn = rule({ ...onHost, inputs: ['beta'] }, (node, _, { beta }) => {
  const isSolved = node.$compliance > 0;
  node.$trialX = isSolved ? node.$compliance * node.$imbalanceX + node.$smoothX + beta * node.$trialX : 0;
  node.$trialY = isSolved ? node.$compliance * node.$imbalanceY + node.$smoothY + beta * node.$trialY : 0;
});

const moveAsOne = rule({ ...onHost }, (node) => {
  node.$trialX = node.held ? 0 : 1;
});

const curvature = reduction({ ...onHost, combine: { product: 'sum' } }, (node) => ({
  product: node.$trialX * node.$responseX + node.$trialY * node.$responseY,
}));

const advance = rule({ ...onHost, inputs: ['alpha'] }, (node, _, { alpha }) => {
  const length = node.$compliance > 0 ? alpha : 0;
  node.vx += length * node.$trialX;
  node.vy += length * node.$trialY;
  node.$imbalanceX -= length * node.$responseX;
  node.$imbalanceY -= length * node.$responseY;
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
  #hasGrid = false;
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
    for (const { body, particle, share } of this.#grips) {
      $smoothX[particle] += share * $imbalanceX[body];
      $smoothY[particle] += share * $imbalanceY[body];
    }
    const product = this.#grid.correct($smoothX, $smoothY);
    for (const { body, particle, share } of this.#grips) {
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
    this.#grips = [];
    for (const { node: body, touches } of this.walls.nodes) {
      for (const { particle, friction } of touches) {
        const share = friction * $compliance[body];
        if (share > 0 && $compliance[particle] > 0) this.#grips.push({ body, particle, share });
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
      for (const { body, particle, share } of this.#grips) $responseX[particle] += share * $responseX[body];
      grid.build(free, { ...places, x, y }, (slot) => matrixViscosity[slot] * $currentArea[slot], $responseX);
    }
    this.#grips = this.#grips.filter(({ particle }) => $coarseCell[particle] >= 0);
    grid.prepare(particles, places);
    return true;
  }
}
