// Which voxels of the grid a region leaves open, and which of those are joined. A voxel is open if its centre is in the
// region, and two are joined if the line between their centres stays in it. So a wall thinner than a voxel still seals.

import {
  crossingOf,
  InputError,
  nearestImage,
  type Point,
  plus,
  pointFrom,
  type Region,
  type Simulation,
} from '../../src/engine.ts';
import { type Grid, nodeCentre, strideOf } from './grid.ts';
import { settle } from './interpolation.ts';

/** A line is tested at this many points, so a wall under a quarter of a voxel thick may be missed. */
const SAMPLES = 4;

interface Share {
  node: number;
  weight: number;
}

export class Voxels {
  /** The open nodes, and the parts of that list that walls divide from each other. */
  readonly nodes: Int32Array;
  readonly compartments: Int32Array[];
  readonly isOpen: Uint8Array;
  /** Bit k is set if the node is not joined to the next along axis k. */
  readonly #cuts: Uint8Array;
  /** Set within one voxel of a closed one or a cut, where plain interpolation would reach through the wall. */
  readonly isNearWall: Uint8Array | undefined;
  #nearestOpen: Int32Array | undefined;

  constructor(
    private readonly sim: Simulation,
    readonly grid: Grid,
    readonly region: Region | undefined,
  ) {
    const { count } = grid;
    this.isOpen = new Uint8Array(count).map((_, node) => (!region || region.holds(...nodeCentre(grid, node)) ? 1 : 0));
    this.#cuts = new Uint8Array(count);
    this.isNearWall = region && this.#findWalls();
    const compartments = region ? this.#findCompartments() : [Int32Array.from(this.isOpen.keys())];
    if (compartments.length === 0)
      throw new InputError('No voxel of the fields lies in their region. Use a finer spacing, and check the extent.');
    this.nodes = sim.workspace.allocate(
      Int32Array,
      compartments.reduce((sum, { length }) => sum + length, 0),
    );
    let end = 0;
    this.compartments = compartments.map((nodes) => {
      this.nodes.set(nodes, end);
      end += nodes.length;
      return this.nodes.subarray(end - nodes.length, end);
    });
  }

  /** The node one step along an axis, where `side` is 1 or -1. Beyond a face of the grid it is -1. */
  beside(node: number, axis: number, side: number): number {
    const { size, periodic } = this.grid;
    const stride = strideOf(this.grid, axis);
    const index = (Math.floor(node / stride) % size[axis]) + side;
    if (index >= 0 && index < size[axis]) return node + side * stride;
    return periodic[axis] ? node + side * stride * (1 - size[axis]) : -1;
  }

  /** The same, but also -1 where a wall is in the way. */
  joined(node: number, axis: number, side: number): number {
    const other = this.beside(node, axis, side);
    return other < 0 || (this.#cuts[side > 0 ? node : other] >> axis) & 1 ? -1 : other;
  }

  /** The share of a displacement after which it first leaves the region, roughly or to rounding. Infinity if never. */
  exitAlong(from: Point, way: Point, isExact = false): number {
    const { region } = this;
    for (let k = 1; region && k <= SAMPLES; k++) {
      const share = k / SAMPLES;
      if (region.holds(from[0] + share * way[0], from[1] + share * way[1], from[2] + share * way[2])) continue;
      if (!isExact) return share;
      return (k - 1 + crossingOf(region.holds, plus(from, way, (k - 1) / SAMPLES), plus(from, way, share))) / SAMPLES;
    }
    return Infinity;
  }

  /** The multilinear weights of the nodes that can be seen from a point. Within a wall, the nearest open node has all. */
  sharesAt(point: Point): { shares: Share[]; isInWall: boolean } {
    const { grid } = this;
    const { min, spacing, size, periodic } = grid;
    const at = pointFrom((axis) => settle((point[axis] - min[axis]) / spacing[axis] - 0.5, size[axis], periodic[axis]));
    const [nodes, weights] = [[0], [1]];
    for (let axis = 0; axis < grid.dimensions; axis++) {
      const lower = Math.floor(at[axis]);
      const stride = strideOf(grid, axis);
      for (let k = 0, count = nodes.length; k < count; k++) {
        nodes.push(nodes[k] + ((lower + 1) % size[axis]) * stride);
        weights.push(weights[k] * (at[axis] - lower));
        nodes[k] += lower * stride;
        weights[k] *= 1 - (at[axis] - lower);
      }
    }
    const open: Share[] = [];
    let corners = 0;
    for (let k = 0; k < nodes.length; k++) {
      if (!(weights[k] > 0 && this.isOpen[nodes[k]])) continue;
      open.push({ node: nodes[k], weight: weights[k] });
      corners |= 1 << k;
    }
    if (open.length === 0)
      return { shares: [{ node: this.#nearestTo(nodes[0]), weight: 1 }], isInWall: !this.region?.holds(...point) };
    const isSeen = ({ node }: Share): boolean => {
      const centre = nodeCentre(grid, node);
      const way = pointFrom((k) => nearestImage(centre[k] - point[k], periodic[k] ? size[k] * spacing[k] : 0));
      return this.exitAlong(point, way) > 1;
    };
    const seen = this.#areJoined(nodes, corners) ? open : open.filter(isSeen);
    if (seen.length === 0) seen.push(open.reduce((best, share) => (share.weight > best.weight ? share : best)));
    const total = seen.reduce((sum, { weight }) => sum + weight, 0);
    for (const share of seen) share.weight /= total;
    return { shares: seen, isInWall: false };
  }

  /** The derivative at a node, from the nodes that it is joined to. */
  slopeAt(values: ArrayLike<number>, node: number, axis: number): number {
    const [behind, ahead] = [this.joined(node, axis, -1), this.joined(node, axis, 1)];
    const rise = values[ahead < 0 ? node : ahead] - values[behind < 0 ? node : behind];
    return rise / ((ahead < 0 || behind < 0 ? 1 : 2) * this.grid.spacing[axis]);
  }

  /** Whether some corners of a cell, given as bits, can all be reached from each other along its edges. */
  #areJoined(nodes: readonly number[], corners: number): boolean {
    let reached = corners & -corners;
    for (let before = 0; before !== reached; ) {
      before = reached;
      for (let k = 0; k < nodes.length; k++) {
        for (let bit = 1; bit < nodes.length; bit *= 2) {
          const ends = (1 << k) | (1 << (k + bit));
          if (!(k & bit) && (corners & ends) === ends && reached & ends && !(this.#cuts[nodes[k]] & bit))
            reached |= ends;
        }
      }
    }
    return reached === corners;
  }

  #eachBeside(
    node: number,
    step: (node: number, axis: number, side: number) => number,
    visit: (other: number) => void,
  ): void {
    for (let face = 0; face < 6; face++) {
      const other = step.call(this, node, face >> 1, face & 1 ? 1 : -1);
      if (other >= 0) visit(other);
    }
  }

  #findWalls(): Uint8Array {
    const { grid, isOpen } = this;
    const near = this.sim.workspace.allocate(Uint8Array, grid.count);
    const ways = [0, 1, 2].map((axis) => pointFrom((k) => (k === axis ? grid.spacing[axis] : 0)));
    for (let node = 0; node < grid.count; node++) {
      if (!isOpen[node]) near[node] = 1;
      for (let axis = 0; axis < grid.dimensions; axis++) {
        const next = this.beside(node, axis, 1);
        if (next < 0 || (isOpen[node] && isOpen[next] && this.exitAlong(nodeCentre(grid, node), ways[axis]) > 1))
          continue;
        this.#cuts[node] |= 1 << axis;
        if (isOpen[node] && isOpen[next]) near[node] = near[next] = 1;
      }
    }
    for (let axis = 0; axis < grid.dimensions; axis++) {
      near.set(near.map((own, node) => own | near[this.beside(node, axis, -1)] | near[this.beside(node, axis, 1)]));
    }
    return near;
  }

  #findCompartments(): Int32Array[] {
    const isLeft = this.isOpen.slice();
    const compartments: Int32Array[] = [];
    for (let first = 0; first < isLeft.length; first++) {
      if (!isLeft[first]) continue;
      isLeft[first] = 0;
      const found = [first];
      for (const node of found) {
        this.#eachBeside(node, this.joined, (other) => {
          if (isLeft[other]) found.push(other);
          isLeft[other] = 0;
        });
      }
      compartments.push(Int32Array.from(found).sort());
    }
    return compartments;
  }

  #nearestTo(closed: number): number {
    if (!this.#nearestOpen) {
      const nearest = Int32Array.from(this.isOpen, (isOpen, node) => (isOpen ? node : -1));
      const found = Array.from(this.nodes);
      for (const node of found) {
        this.#eachBeside(node, this.beside, (other) => {
          if (nearest[other] >= 0) return;
          nearest[other] = nearest[node];
          found.push(other);
        });
      }
      this.#nearestOpen = nearest;
    }
    return this.#nearestOpen[closed];
  }
}
