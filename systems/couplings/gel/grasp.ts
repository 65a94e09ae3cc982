// The forces between one cell and the gel's markers. With k = E A f / R, for a marker of area A that is a share f intact:
//   a marker at a distance r < R from the centre is pushed out with k (R - r), and
//   an anchor is pulled with k times its distance from the place where the cell holds it.

import type { Stencil } from '../../solid/stencil.ts';
import { FORCE, HOLD, type Markers, MODE, PLACE, SIZE, STRENGTH, VOXEL } from './markers.ts';

export const NO_ANCHORS: number[] = [];

/** Fields start as 0.5, so that V8 stores them as doubles. */
export class Grasp {
  /** The cell. `tilt` is its unit axis of contraction, or 0 if it contracts evenly. */
  readonly centre = [0.5, 0, 0] as [number, number, number];
  readonly tilt = [0.5, 0, 0];
  radius = 0.5;
  contraction = 0.5;
  /** Markers that it may touch, and those that it holds. */
  touches: number[] = [];
  anchors = NO_ANCHORS;

  // What `respond` found.
  /** On the cell. */
  readonly force = [0.5, 0, 0];
  energy = 0.5;
  /** The sum of the outward parts of the forces on markers, and that of their sizes. */
  load = 0.5;
  gross = 0.5;
  /** The sum of each force times its marker's offset from the centre. */
  virial = 0.5;
  /** The sum of k, which bounds the stiffness that the cell feels. */
  stiffness = 0.5;
  /** The forces' work along the mode, and the rate at which it falls as the gel moves along the mode. */
  work = 0.5;
  curvature = 0.5;
  /** The greatest overlap with a marker that is mostly intact, in radii. */
  deepest = 0.5;

  /** Finds the forces when the gel has moved by `q` times its mode, and leaves each with its marker. */
  respond({ intact }: Markers, q: number): void {
    const { touches, anchors, centre, tilt, radius, contraction } = this;
    const reach = radius * (1 - contraction);
    this.force.fill(0);
    this.energy = this.virial = this.load = this.gross = this.stiffness = this.work = this.curvature = this.deepest = 0;
    for (let at = 0; at < touches.length; at += SIZE) {
      const dx = touches[at + PLACE] + q * touches[at + MODE] - centre[0];
      const dy = touches[at + PLACE + 1] + q * touches[at + MODE + 1] - centre[1];
      const dz = touches[at + PLACE + 2] + q * touches[at + MODE + 2] - centre[2];
      const squared = dx * dx + dy * dy + dz * dz;
      if (squared >= reach * reach || squared === 0) continue;
      const [r, share] = [Math.sqrt(squared), intact[touches[at + VOXEL]]];
      const k = (touches[at + STRENGTH] * share) / radius;
      const gap = (reach - r) / r;
      this.#add(touches, at, k, q, gap * dx, gap * dy, gap * dz);
      this.load += k * (reach - r);
      this.curvature +=
        (k * (dx * touches[at + MODE] + dy * touches[at + MODE + 1] + dz * touches[at + MODE + 2]) ** 2) / squared;
      if (share > 0.9) this.deepest = Math.max(this.deepest, 1 - r / reach);
    }
    const even = tilt[0] === 0 && tilt[1] === 0 && tilt[2] === 0 ? reach : radius;
    for (let at = 0; at < anchors.length; at += SIZE) {
      const hx = anchors[at + HOLD];
      const hy = anchors[at + HOLD + 1];
      const hz = anchors[at + HOLD + 2];
      const drawn = radius * contraction * (hx * tilt[0] + hy * tilt[1] + hz * tilt[2]);
      const dx = centre[0] + even * hx - drawn * tilt[0] - (anchors[at + PLACE] + q * anchors[at + MODE]);
      const dy = centre[1] + even * hy - drawn * tilt[1] - (anchors[at + PLACE + 1] + q * anchors[at + MODE + 1]);
      const dz = centre[2] + even * hz - drawn * tilt[2] - (anchors[at + PLACE + 2] + q * anchors[at + MODE + 2]);
      const k = this.#anchorStiffness(intact, at);
      this.#add(anchors, at, k, q, dx, dy, dz);
      this.load += (k * (dx * hx + dy * hy + dz * hz)) / (Math.sqrt(hx * hx + hy * hy + hz * hz) || 1);
      this.curvature += k * (anchors[at + MODE] ** 2 + anchors[at + MODE + 1] ** 2 + anchors[at + MODE + 2] ** 2);
    }
  }

  /** As `respond` at the last solve, and adds `scale` times the markers' forces to the nodes. */
  spread(markers: Markers, nodes: Float64Array, scale: number): void {
    const { touches, anchors } = this;
    for (let at = 0; at < touches.length; at += SIZE)
      touches[at + FORCE] = touches[at + FORCE + 1] = touches[at + FORCE + 2] = 0;
    this.respond(markers, 0);
    for (const list of [touches, anchors]) {
      for (let at = 0; at < list.length; at += SIZE)
        if (list[at + FORCE] || list[at + FORCE + 1] || list[at + FORCE + 2])
          markers.shapes.spread(nodes, list, at, at + FORCE, scale);
    }
  }

  /** Adds the tangent of the last `spread`. A contact's is k n n^T: the part from the turning of n is negative, and left out. */
  stiffen({ intact, shapes }: Markers, stencil: Stencil, k: Float64Array): void {
    const { touches, anchors } = this;
    for (let at = 0; at < touches.length; at += SIZE) {
      const squared = touches[at + FORCE] ** 2 + touches[at + FORCE + 1] ** 2 + touches[at + FORCE + 2] ** 2;
      if (squared === 0) continue;
      const scale = (touches[at + STRENGTH] * intact[touches[at + VOXEL]]) / this.radius / squared;
      for (let i = 0; i < 3; i++)
        for (let j = 0; j < 3; j++) k[3 * i + j] = scale * touches[at + FORCE + i] * touches[at + FORCE + j];
      shapes.addSpring(stencil, touches, at, k);
    }
    k.fill(0);
    for (let at = 0; at < anchors.length; at += SIZE) {
      k[0] = k[4] = k[8] = this.#anchorStiffness(intact, at);
      shapes.addSpring(stencil, anchors, at, k);
    }
  }

  #anchorStiffness(intact: Float32Array, at: number): number {
    return (this.anchors[at + STRENGTH] * intact[this.anchors[at + VOXEL]]) / this.radius;
  }

  /** A spring of stiffness k, which would be at rest if its marker moved by (dx, dy, dz). */
  #add(list: number[], at: number, k: number, q: number, dx: number, dy: number, dz: number): void {
    const squared = dx * dx + dy * dy + dz * dz;
    list[at + FORCE] = k * dx;
    list[at + FORCE + 1] = k * dy;
    list[at + FORCE + 2] = k * dz;
    this.force[0] -= k * dx;
    this.force[1] -= k * dy;
    this.force[2] -= k * dz;
    for (let axis = 0; axis < 3; axis++)
      this.virial +=
        list[at + FORCE + axis] * (list[at + PLACE + axis] + q * list[at + MODE + axis] - this.centre[axis]);
    this.energy += 0.5 * k * squared;
    this.gross += k * Math.sqrt(squared);
    this.stiffness += k;
    this.work += k * (dx * list[at + MODE] + dy * list[at + MODE + 1] + dz * list[at + MODE + 2]);
  }
}
