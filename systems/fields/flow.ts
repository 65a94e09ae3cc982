// A flow on the faces between voxels, and the substances that it carries: dc/dt + div(u c) = 0.
// The flow is first projected, u - grad phi with laplacian phi = div u, so that a uniform concentration stays uniform.
// Fluxes are upwind with Koren's limiter, stepped by Heun's method. That conserves mass, makes no new extremes, and is of
// second order, so it adds little numerical diffusion.

import {
  brief,
  type Point,
  plus,
  pointFrom,
  ScalarMultigrid,
  type Simulation,
  SimulationError,
} from '../../src/engine.ts';
import { FACES, valueOfProfile } from './boundary.ts';
import { nodeCentre } from './grid.ts';
import { ledgerOf, nodeValues } from './readings.ts';
import type { Substance } from './substance.ts';
import type { Voxels } from './voxels.ts';

/** A voxel's face on the edge of the grid. */
export interface Opening {
  readonly node: number;
  readonly axis: number;
  readonly side: number;
  readonly point: Point;
}

/** The share of its volume that may leave a voxel in one part of a step. Up to a half, levels cannot go negative. */
const COURANT = 0.45;
const MOST_PARTS = 10_000;
/** The divergence that the projection may leave, as a share of the flow. */
const TOLERANCE = 1e-8;

/** What a face adds to the upwind value, given the differences behind it and across it. */
function koren(behind: number, across: number): number {
  if (behind * across <= 0) return 0;
  return Math.sign(across) * Math.min(Math.abs(behind), Math.abs(across), Math.abs(behind + 2 * across) / 6);
}

export class Flow {
  /** By axis, for each node: the velocity through its upper face. The caller fills these, and then calls `project`. */
  readonly velocities: Float64Array[];
  /** The outward velocity through each opening. */
  readonly outward: Float64Array;
  readonly openings: Opening[] = [];
  /** By axis, for each node: the nodes that it is joined to, or else itself. */
  readonly #next: Int32Array[];
  readonly #previous: Int32Array[];
  readonly #solver: ScalarMultigrid;
  readonly #work: Float64Array[];
  /** Which openings the solver's matrix was last set for. */
  #vented: string | undefined;

  constructor(
    private readonly sim: Simulation,
    readonly voxels: Voxels,
    hasOpenings: boolean,
  ) {
    const { grid } = voxels;
    const axes = [0, 1, 2].slice(0, grid.dimensions);
    const joined = (axis: number, side: number): Int32Array =>
      new Int32Array(grid.count).map((_, node) =>
        voxels.joined(node, axis, side) < 0 ? node : voxels.joined(node, axis, side),
      );
    [this.#next, this.#previous] = [1, -1].map((side) => axes.map((axis) => joined(axis, side)));
    this.velocities = axes.map(() => new Float64Array(grid.count));
    this.#work = [0, 1, 2].map(() => new Float64Array(grid.count));
    for (let face = 0; hasOpenings && face < 2 * grid.dimensions; face++) {
      const [axis, side] = [face >> 1, face & 1 ? 1 : -1];
      const half = pointFrom((k) => (k === axis ? (side * grid.spacing[axis]) / 2 : 0));
      for (const node of voxels.nodes.filter((node) => voxels.beside(node, axis, side) < 0)) {
        const centre = nodeCentre(grid, node);
        if (voxels.exitAlong(centre, plus(half, half, -1e-6)) > 1)
          this.openings.push({ node, axis, side, point: plus(centre, half) });
      }
    }
    this.outward = new Float64Array(this.openings.length);
    this.#solver = new ScalarMultigrid(sim.workspace, grid.size, grid.periodic);
  }

  /** Makes the flow free of divergence. Gives how much that changed it, as a share of its root mean square. */
  async project(): Promise<number> {
    const { velocities, outward, openings, voxels } = this;
    const { spacing, count } = voxels.grid;
    const { places, supply, solution } = this.#solver;
    this.#vent();
    supply.fill(0);
    solution.fill(0);
    let [squares, changes] = [0, 0];
    for (const [axis, along] of velocities.entries()) {
      const next = this.#next[axis];
      for (let node = 0; node < count; node++) {
        squares += along[node] ** 2;
        // What a wall stops is part of the change.
        if (next[node] === node && voxels.beside(node, axis, 1) !== node)
          [changes, along[node]] = [changes + along[node] ** 2, 0];
        supply[places[node]] -= along[node] / spacing[axis];
        supply[places[next[node]]] += along[node] / spacing[axis];
      }
    }
    for (const [k, { node, axis }] of openings.entries()) supply[places[node]] -= outward[k] / spacing[axis];
    const absolute = Math.max((TOLERANCE * Math.sqrt(squares)) / spacing[0], 1e-100);
    const { problem } = await this.#solver.solve({ absolute, relative: TOLERANCE, maxIterations: 2000 });
    if (problem)
      throw new SimulationError(`At t = ${brief(this.sim.time)}, in the flow that carries substances, ${problem}.`);
    for (const [axis, along] of velocities.entries()) {
      const next = this.#next[axis];
      for (let node = 0; node < count; node++) {
        const change = (solution[places[node]] - solution[places[next[node]]]) / spacing[axis];
        along[node] += change;
        changes += change ** 2;
      }
    }
    for (const [k, { node, axis }] of openings.entries())
      if (outward[k] !== 0) outward[k] += (2 * solution[places[node]]) / spacing[axis];
    return Math.sqrt(changes / squares) || 0;
  }

  /** The greatest share of a voxel that flows out of it in unit time. */
  turnover(): number {
    const { spacing, count } = this.voxels.grid;
    const rates = this.#work[0].fill(0);
    for (const [axis, along] of this.velocities.entries()) {
      for (let node = 0; node < count; node++)
        rates[along[node] > 0 ? node : this.#next[axis][node]] += Math.abs(along[node]) / spacing[axis];
    }
    for (const [k, { node, axis }] of this.openings.entries())
      rates[node] += Math.max(this.outward[k], 0) / spacing[axis];
    return rates.reduce((most, rate) => Math.max(most, rate));
  }

  /** Carries a substance over the time `dt` that ends at `end`. */
  carry(substance: Substance, end: number, dt: number): void {
    const parts = Math.ceil((dt * this.turnover()) / COURANT);
    if (parts > MOST_PARTS) {
      throw new SimulationError(
        `At t = ${brief(end)}, the flow carries ${substance.name} across ${brief(parts * COURANT, 3)} voxels in one step. ` +
          'Shorten the step, and check the unit of the velocity.',
      );
    }
    const levels = nodeValues(this.sim, substance);
    const [now, middle, last] = this.#work;
    now.set(levels);
    let entered = 0;
    for (let left = parts; left > 0; left--) {
      const length = dt / parts;
      entered += this.#eulerStep(substance, now, middle, end - left * length, length) / 2;
      entered += this.#eulerStep(substance, middle, last, end - (left - 1) * length, length) / 2;
      for (let node = 0; node < now.length; node++) now[node] = Math.max((now[node] + last[node]) / 2, 0);
    }
    levels.set(now);
    ledgerOf(this.sim, substance).entered += entered * this.voxels.grid.volume;
  }

  /** Gives the sum of what the openings add to the levels. */
  #eulerStep({ name, options }: Substance, from: Float64Array, to: Float64Array, time: number, dt: number): number {
    const { spacing } = this.voxels.grid;
    to.set(from);
    for (const [axis, along] of this.velocities.entries()) {
      const [next, previous, scale] = [this.#next[axis], this.#previous[axis], dt / spacing[axis]];
      for (let node = 0; node < from.length; node++) {
        const upper = next[node];
        const rise = from[upper] - from[node];
        const value =
          along[node] > 0
            ? from[node] + koren(from[node] - from[previous[node]], rise)
            : from[upper] - koren(from[next[upper]] - from[upper], rise);
        const moved = scale * along[node] * value;
        to[node] -= moved;
        to[upper] += moved;
      }
    }
    let entered = 0;
    for (const [k, { node, axis, side, point }] of this.openings.entries()) {
      const boundary = options.faces?.[FACES[2 * axis + (side + 1) / 2]] ?? options.boundary ?? 'closed';
      const given = this.outward[k] < 0 && boundary !== 'closed' && 'value' in boundary ? boundary.value : 0;
      const inflowing = valueOfProfile(`boundary of ${name}`, given, { x: point[0], y: point[1], z: point[2] }, time);
      const gain = (-dt * this.outward[k] * (this.outward[k] > 0 ? from[node] : inflowing)) / spacing[axis];
      to[node] += gain;
      entered += gain;
    }
    return entered;
  }

  /** phi is 0 beyond the openings that carry flow. A compartment with none has it fixed at one node. */
  #vent(): void {
    const { grid, compartments } = this.voxels;
    const vented = this.outward.map((speed) => (speed === 0 ? 0 : 1)).join('');
    if (vented === this.#vented) return;
    this.#vented = vented;
    const vents = this.openings.filter((_, k) => this.outward[k] !== 0);
    const hasVent = new Set(vents.map(({ node }) => node));
    const pins = compartments
      .filter((nodes) => !nodes.some((node) => hasVent.has(node)))
      .map(([node]) => ({ node, axis: 0 }));
    this.#solver.setConductances(
      (node, axis) => (this.#next[axis][node] === node ? 0 : 1 / grid.spacing[axis] ** 2),
      [...vents, ...pins].map(({ node, axis }) => ({
        node,
        axis,
        perVoxel: grid.spacing[axis] ** 2,
        resistance: grid.spacing[axis] ** 2 / 2,
      })),
    );
  }
}
