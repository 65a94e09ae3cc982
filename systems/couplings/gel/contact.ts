// Cells and gel take turns. The gel is solved with the cells held still, and the cells then take many steps.
//
// A gel that stood still meanwhile would be felt as far too stiff. So it goes on moving along one mode, v = K^-1 f: its
// response to more of the load f that it bore at the solve. Galerkin's method gives the amplitude q at each evaluation,
//   (1 + q) v . f = v . (the cells' present forces),
// which is exact, to first order, for a load that keeps its shape. The gel is solved again when the load has changed.

import { Cell } from '../../../components/cell.ts';
import { Drag } from '../../../components/motion.ts';
import { InGel } from '../../../components/solid.ts';
import { component, portableMath, type Simulation, type StepLimit } from '../../../src/engine.ts';
import { type Triple, triple } from '../../solid/lattice.ts';
import type { Load } from '../../solid/newton.ts';
import type { Soundness } from '../../solid/soundness.ts';
import type { Coupling, Specimen } from '../../solid/specimen.ts';
import { castAround } from './cast.ts';
import type { Grasp } from './grasp.ts';
import { Grasps } from './grasps.ts';
import { Markers } from './markers.ts';

/** What each cell bore at the last solve, and the virial of its forces on the gel now. */
export const Borne = component(
  '$GelBorne',
  { $gelVirial: 0, $borneLoad: 0, $borneX: 0, $borneY: 0, $borneZ: 0 },
  { internal: true },
);

/** In bricks: the gel is solved again when the mode has moved it this far, and is never moved more than twice as far. */
const LONGEST_MOVE = 0.25;
/** After this many steps without a solve, ever smaller changes call for one, so that a model at rest ends exact. */
const PATIENCE = 50;
/** Net forces that are below this share of all the forces on markers are taken to be in balance. */
const LEAST_NET = 0.01;
const MOST_PARTS = 6;
const MOST_ROUNDS = 8;

export interface ContactSettings {
  /** For each material: the modulus of a cell that presses on it. */
  readonly moduli: readonly number[];
  readonly every: number | undefined;
  readonly lag: number;
  readonly casts: boolean;
}

export class GelContact implements Coupling {
  readonly state;
  /** The amplitude of the mode, and the grasps, at the last evaluation of the forces. */
  #q = 0;
  #felt: { cells: Int32Array; grasps: Grasp[] } = { cells: new Int32Array(), grasps: [] };
  #built: { markers: Markers; grasps: Grasps; parts: string; stamp: string } | undefined;
  readonly #mode: Float32Array;
  readonly #brick: number;
  readonly #soundness: Soundness;

  constructor(
    private readonly sim: Simulation,
    readonly specimen: Specimen,
    private readonly settings: ContactSettings,
  ) {
    const { lattice } = specimen.body;
    this.#soundness = specimen.soundness as Soundness;
    this.#mode = sim.workspace.keep('gel.mode', Float32Array, lattice.length);
    this.#brick = Math.min(...specimen.cellSize.slice(0, lattice.dimensions));
    this.state = sim.state('gel', {
      /** The least radius among the first cells, or 0 before there are any. */
      radius: 0,
      isCast: false,
      lostAtCast: 0,
      anchoredAt: -1,
      /** The amplitude of the mode; v . f; and the greatest move of a node in it. */
      q: 0,
      work: 0,
      farthest: 0,
      /** Of the last solve. */
      last: { time: 0, step: 0, gross: 0, drift: 0 },
      solves: 0,
    });
    sim.register(Cell, InGel, Borne);
  }

  get markers(): Markers {
    return this.#current().markers;
  }

  /** Once a step, before the forces: makes room for the first cells, and lets anchored ones take hold. */
  prepare(isStep: boolean): void {
    const { sim, state } = this;
    const cells = sim.query(Cell);
    if (state.radius === 0 && cells.length > 0) {
      const { radius } = sim.columns(Cell);
      state.radius = cells.reduce((least, cell) => Math.min(least, radius[cell]), Infinity);
    }
    if (!state.isCast && (isStep || cells.length > 0)) {
      if (this.settings.casts) castAround(sim, this.specimen);
      Object.assign(state, { isCast: true, lostAtCast: this.#soundness.state.lost });
    }
    if (!isStep || state.anchoredAt === sim.steps) return;
    state.anchoredAt = sim.steps;
    this.#current().grasps.anchor(state.q);
  }

  /** Adds the gel's forces to the cells. */
  push(): void {
    const { sim, state } = this;
    const cells = sim.query(Cell);
    let { q } = state;
    if (state.work > 0) {
      // One step of Newton's method, from the amplitude of the last step.
      let [excess, slope] = [-(1 + q) * state.work, state.work];
      for (const { work, curvature } of this.#respond(cells, q)) {
        excess += work;
        slope += curvature;
      }
      const most = (2 * LONGEST_MOVE * this.#brick) / state.farthest;
      q = Math.min(Math.max(q + excess / slope, -most), most);
    }
    this.#q = q;
    const { fx, fy, fz } = sim.columns(Cell);
    for (const [k, { force }] of this.#publish(cells, q).entries()) {
      fx[cells[k]] += force[0];
      fy[cells[k]] += force[1];
      fz[cells[k]] += force[2];
    }
  }

  /** Explicit Euler is stable for dt < 2 drag / stiffness. */
  stepLimit(stability: number): StepLimit | undefined {
    const { sim } = this;
    const [{ cells, grasps }, { drag }] = [this.#felt, sim.columns(Drag)];
    let time = Infinity;
    for (const [k, { stiffness }] of grasps.entries())
      if (drag[cells[k]] < time * stiffness && sim.has(cells[k], Drag)) time = drag[cells[k]] / stiffness;
    return time < Infinity
      ? { advised: stability * time, stable: 2 * stability * time, cause: "the gel's stable step" }
      : undefined;
  }

  isDue(): boolean {
    const [{ sim, state }, { every, lag }] = [this, this.settings];
    const { last } = state;
    state.q = this.#q;
    const isStrained = this.specimen.newton.state.energy > 0;
    const change = Math.max(this.#changeOfLoad(), isStrained ? this.#soundness.state.drift - last.drift : 0);
    if (change < 1e-6) return false;
    if (state.solves === 0) return true;
    if (every !== undefined) return sim.time - last.time >= every * (1 - 1e-9);
    const isFar = Math.abs(state.q) * state.farthest > LONGEST_MOVE * this.#brick;
    return isFar || change * Math.max((sim.steps - last.step) / PATIENCE, 1) > lag;
  }

  async solve(balance: (load: Load) => Promise<void>): Promise<void> {
    const { sim, state } = this;
    const { newton } = this.specimen;
    const cells = sim.query(Cell);
    newton.guess(this.#q, this.#mode);
    this.#mode.fill(0);
    Object.assign(state, { q: 0, work: 0, farthest: 0 });
    this.#q = 0;
    // A marker that was not listed may come into contact, and the solve is then made again.
    let load = this.#loadOf(cells);
    const forces = new Float64Array(newton.u.length);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      await balance(load);
      const listed = load.apply(newton.u, forces).size;
      load = this.#loadOf(cells);
      if (load.apply(newton.u, forces.fill(0)).size <= listed * (1 + 1e-4)) break;
    }
    await this.#findMode(forces.map((part) => -part));
    this.#note(cells);
  }

  /** Since the last solve, as a share: in how hard the cells press, or in their net forces, whichever is greater. */
  #changeOfLoad(): number {
    const { $borneLoad, $borneX, $borneY, $borneZ } = this.sim.columns(Borne);
    let [pressing, gross, turning, net] = [0, 0, 0, 0];
    for (const [k, grasp] of this.#felt.grasps.entries()) {
      const cell = this.#felt.cells[k];
      const [x, y, z] = grasp.force;
      pressing += Math.abs(grasp.load - $borneLoad[cell]);
      gross += grasp.gross;
      turning += Math.sqrt((x - $borneX[cell]) ** 2 + (y - $borneY[cell]) ** 2 + (z - $borneZ[cell]) ** 2);
      net += Math.sqrt(Math.max(x * x + y * y + z * z, $borneX[cell] ** 2 + $borneY[cell] ** 2 + $borneZ[cell] ** 2));
    }
    const before = this.state.last.gross;
    // Forces that are all rounding, as on a cell that fits its cavity, are no load.
    const whole = Math.max(gross, before, this.#leastForce());
    return Math.max(pressing / whole, Math.abs(gross - before) / whole, turning / (net + LEAST_NET * whole));
  }

  async #findMode(forces: Float64Array): Promise<void> {
    const [{ state }, mode] = [this, this.#mode];
    if (!forces.some(Boolean) || !(await this.specimen.newton.respond(forces, mode))) return;
    state.farthest = Math.sqrt(3) * mode.reduce((most, part) => Math.max(most, Math.abs(part)), 0);
  }

  #note(cells: Int32Array): void {
    const { sim, state } = this;
    this.#current().grasps.followMode();
    const { $borneLoad, $borneX, $borneY, $borneZ } = sim.columns(Borne);
    const last = { time: sim.time, step: sim.steps, gross: 0, drift: this.#soundness.state.drift };
    for (const [k, { load, force, gross, work, deepest }] of this.#publish(cells, 0).entries()) {
      [$borneLoad[cells[k]], $borneX[cells[k]], $borneY[cells[k]], $borneZ[cells[k]]] = [load, ...force];
      last.gross += gross;
      state.work += work;
      if (deepest < 0.75) continue;
      sim.warn(
        'Intact gel has reached the middle of a cell, so cells may slip through it. Raise cellModulus or lower the ' +
          'spacing, and give a cell that is added later a cavity with degrade().',
      );
    }
    Object.assign(state, { last, solves: state.solves + 1 });
  }

  /** The cells as they are now, as a load on the gel. */
  #loadOf(cells: Int32Array): Load {
    const { markers, grasps } = this.#current();
    grasps.forget();
    const near = grasps.of(cells, 0).filter(({ touches, anchors }) => touches.length + anchors.length > 0);
    const tangent = new Float64Array(9);
    return {
      apply(_, force) {
        const sums = { potential: 0, size: 0 };
        for (const grasp of near) {
          markers.place(grasp.touches);
          markers.place(grasp.anchors);
          grasp.spread(markers, force, -1);
          sums.potential += grasp.energy;
          sums.size += grasp.gross;
        }
        return sums;
      },
      stiffen(stencil) {
        for (const grasp of near) grasp.stiffen(markers, stencil, tangent);
      },
    };
  }

  #respond(cells: Int32Array, q: number): Grasp[] {
    const { markers, grasps } = this.#current();
    const found = grasps.of(cells, q);
    for (const grasp of found) grasp.respond(markers, q);
    return found;
  }

  #publish(cells: Int32Array, q: number): Grasp[] {
    const grasps = this.#respond(cells, q);
    const { gelPressure, gelForceX, gelForceY, gelForceZ, $gelVirial } = this.sim.columns(InGel, Borne);
    const isFlat = this.sim.space.dimensions === 2;
    for (const [k, { load, force, radius, virial }] of grasps.entries()) {
      gelPressure[cells[k]] = load / (2 * Math.PI * radius * (isFlat ? this.specimen.body.voxelSize[2] : 2 * radius));
      $gelVirial[cells[k]] = virial;
      gelForceX[cells[k]] = force[0];
      gelForceY[cells[k]] = force[1];
      gelForceZ[cells[k]] = force[2];
    }
    this.#felt = { cells, grasps };
    return grasps;
  }

  #leastForce(): number {
    const [x, y, z] = this.specimen.cellSize;
    return (1e-6 * Math.min(...this.settings.moduli) * x * y * z) / this.#brick;
  }

  /** Lists are derived from the state, so they are dropped whenever that is another, as after a restore. */
  #current(): { markers: Markers; grasps: Grasps } {
    const { sim, state, specimen } = this;
    const { body, newton, stamp } = specimen;
    const { voxelSize, lattice } = body;
    const d = lattice.dimensions;
    // Half a radius apart, markers still stop a daughter cell when the gel has been stretched to twice its size.
    const parts: Triple = triple((axis) =>
      axis < d ? Math.min(Math.ceil((2 * voxelSize[axis]) / (state.radius || Infinity) - 0.05) || 1, MOST_PARTS) : 1,
    );
    if (this.#built?.parts !== String(parts)) {
      const [x, y, z] = triple((axis) => voxelSize[axis] / parts[axis]);
      const spacing = d === 3 ? portableMath.cbrt(x * y * z) : Math.sqrt(x * y);
      const layout = { parts, area: (x * y * z) / spacing };
      const markers = new Markers(body, this.#soundness.intact, newton.u, this.#mode, this.settings.moduli, layout);
      this.#built = { markers, grasps: new Grasps(sim, markers, spacing, state), parts: String(parts), stamp: '' };
    }
    if (this.#built.stamp !== stamp) this.#built.grasps.forget();
    this.#built.stamp = stamp;
    return this.#built;
  }
}
