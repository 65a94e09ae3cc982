// Each cell's list of nearby markers, kept with a skin as a Verlet list is, and its anchors.

import { Dying } from '../../../components/cell.ts';
import { Anchored, InGel } from '../../../components/solid.ts';
import { checkNumber, type Entity, type Simulation, without } from '../../../src/engine.ts';
import type { Triple } from '../../solid/lattice.ts';
import { Grasp, NO_ANCHORS } from './grasp.ts';
import { HOLD, type Markers, MODE, PLACE, SIZE } from './markers.ts';

/** In radii of the cell. */
const SKIN = 0.3;

/** A list holds every marker that lay within `reach` of `centre` when the gel was at `q`. */
interface Kept {
  readonly grasp: Grasp;
  centre: Triple;
  reach: number;
  q: number;
}

export class Grasps {
  /** By the cell's lasting id. */
  readonly #anchors: Record<number, { since: number; markers: number[] }>;
  /** By slot. A list depends on the place alone, so it stays right when another cell takes the slot. */
  #kept: Kept[] = [];

  /** `spacing` is that of the markers. `mode.farthest` is the greatest move of a node in the mode. */
  constructor(
    private readonly sim: Simulation,
    private readonly markers: Markers,
    private readonly spacing: number,
    private readonly mode: { readonly farthest: number },
  ) {
    this.#anchors = sim.state('gel anchors', {});
  }

  /** Call it when the markers have changed. */
  forget(): void {
    this.#kept = [];
    this.markers.forget();
    for (const { markers } of Object.values(this.#anchors)) this.markers.place(markers);
  }

  /** Call it when only the mode has changed, and its amplitude is 0. */
  followMode(): void {
    for (const { touches, anchors } of this.#kept.flatMap(({ grasp }) => grasp)) {
      this.markers.place(touches);
      this.markers.place(anchors);
    }
  }

  /** The grasps of these cells as they are now. */
  of(cells: Int32Array, q: number): Grasp[] {
    const { sim } = this;
    const { x, y, z, radius, id } = sim.columns(InGel);
    const own = sim.components.includes(Anchored) ? sim.columns(Anchored) : undefined;
    return Array.from(cells, (cell) => {
      this.#kept[cell] ??= { grasp: new Grasp(), centre: [0, 0, 0], reach: -1, q };
      const { grasp } = this.#kept[cell];
      grasp.centre[0] = x[cell];
      grasp.centre[1] = y[cell];
      grasp.centre[2] = z[cell];
      grasp.radius = radius[cell];
      grasp.anchors = this.#anchors[id[cell]]?.markers ?? NO_ANCHORS;
      grasp.contraction = 0;
      if (own && grasp.anchors.length > 0) {
        const tilt = [own.contractionX[cell], own.contractionY[cell], own.contractionZ[cell]];
        const length = Math.sqrt(tilt[0] ** 2 + tilt[1] ** 2 + tilt[2] ** 2) || 1;
        for (let axis = 0; axis < 3; axis++) grasp.tilt[axis] = tilt[axis] / length;
        grasp.contraction = checkNumber(`The contraction of cell ${id[cell]}`, own.contraction[cell], {
          min: 0,
          max: 0.9,
        });
      }
      this.#cover(this.#kept[cell], q);
      return grasp;
    });
  }

  /** Drops the anchors of cells that have gone, died or let go, and gives new ones to those that hold nothing. */
  anchor(q: number): void {
    const { sim, markers } = this;
    if (!sim.components.includes(Anchored)) return;
    const { id, anchorTime, x, y, z, radius, anchorReach } = sim.columns(Anchored);
    const holders = new Map<number, Entity>(
      Array.from(sim.components.includes(Dying) ? sim.query(Anchored, without(Dying)) : sim.query(Anchored), (cell) => [
        id[cell],
        cell,
      ]),
    );
    for (const [key, { since }] of Object.entries(this.#anchors)) {
      const cell = holders.get(Number(key));
      const isOver = cell === undefined || (anchorTime[cell] > 0 && sim.time - since >= anchorTime[cell] * (1 - 1e-9));
      if (isOver) delete this.#anchors[Number(key)];
    }
    for (const [key, cell] of holders) {
      if (this.#anchors[key]) continue;
      const centre = [x[cell], y[cell], z[cell]] as const;
      // Markers scatter about a smooth surface by a share of their spacing.
      const reach = radius[cell] * (1 + anchorReach[cell]) + 0.25 * this.spacing;
      const list = markers.near(centre, reach, q, Math.abs(q) * this.mode.farthest);
      for (let at = 0; at < list.length; at += SIZE) {
        for (let axis = 0; axis < 3; axis++)
          list[at + HOLD + axis] = (list[at + PLACE + axis] + q * list[at + MODE + axis] - centre[axis]) / radius[cell];
      }
      if (list.length > 0) this.#anchors[key] = { since: sim.time, markers: list };
    }
  }

  #cover(kept: Kept, q: number): void {
    const { grasp, centre: was } = kept;
    const { centre, radius } = grasp;
    const { farthest } = this.mode;
    const moved = Math.sqrt((centre[0] - was[0]) ** 2 + (centre[1] - was[1]) ** 2 + (centre[2] - was[2]) ** 2);
    if (radius + moved + Math.abs(q - kept.q) * farthest <= kept.reach) return;
    Object.assign(kept, { centre: [...centre], reach: radius + Math.min(SKIN * radius, 2 * this.spacing), q });
    grasp.touches = this.markers.near(centre, kept.reach, q, Math.abs(q) * farthest);
  }
}
