// Moves vectors and the stiffness between a grid and a coarser one. P is linear interpolation from coarse to fine.

import type { Simulation, Task } from '../../src/engine.ts';
import { chunkOf, type Lattice, type Shape, slotOf } from './lattice.ts';

interface Grids extends Shape {
  readonly coarseNodes: readonly number[];
  readonly coarseWidth: number;
  /** 2 along an axis that is coarsened, or else 1. */
  readonly ratio: readonly number[];
  /** For fine node n along an axis, at 3 n + axis: the coarse node at or below it, and the weight of the one above. */
  readonly below: Int32Array;
  readonly share: Float64Array;
  readonly slots: number;
  /** One fine line of the stiffness for each thread. */
  readonly scratch: Float32Array;
}

interface Move extends Grids {
  readonly fine: Float32Array;
  readonly coarse: Float32Array;
  /** The fine grid's inverse diagonal. */
  readonly inverse: Float32Array;
}

interface Helpers {
  weight: typeof weight;
  slotOf: typeof slotOf;
  addScaled: typeof addScaled;
  addLine: typeof addLine;
}

/** The entry of P along one axis. It is 0 for a fine node outside the grid. */
function weight({ below, share, nx, ny, nz }: Grids, axis: number, fine: number, coarse: number): number {
  if (fine < 0 || fine >= (axis === 0 ? nx : axis === 1 ? ny : nz)) return 0;
  const step = coarse - below[3 * fine + axis];
  return step === 0 ? 1 - share[3 * fine + axis] : step === 1 ? share[3 * fine + axis] : 0;
}

function addScaled(
  out: Float32Array,
  to: number,
  scale: number,
  values: Float32Array,
  from: number,
  count: number,
): void {
  for (let index = 0; index < count; index++) out[to + index] += scale * values[from + index];
}

/** coarse = P^T fine, for coarse lines. */
function restrictLines(move: Move, from: number, to: number, thread: number, helpers: Helpers): number {
  const { d, nx, nz, width, coarseWidth, ratio, below, share, scratch, coarse } = move;
  const first = thread * move.slots * 3 * d * d * width;
  for (let line = from; line < to; line++) {
    const [Y, Z] = [Math.floor(line / move.coarseNodes[2]), line % move.coarseNodes[2]];
    scratch.fill(0, first, first + d * width);
    for (let y = ratio[1] * Y - 1; y <= ratio[1] * Y + 1; y++) {
      for (let z = ratio[2] * Z - 1; z <= ratio[2] * Z + 1; z++) {
        const scale = helpers.weight(move, 1, y, Y) * helpers.weight(move, 2, z, Z);
        if (scale > 0) helpers.addScaled(scratch, first, scale, move.fine, (z + nz * y) * d * width, d * width);
      }
    }
    coarse.fill(0, line * d * coarseWidth, (line + 1) * d * coarseWidth);
    for (let i = 0; i < d; i++) {
      const row = (line * d + i) * coarseWidth;
      for (let x = 0; x < nx; x++) {
        coarse[row + below[3 * x]] += (1 - share[3 * x]) * scratch[first + i * width + x];
        coarse[row + below[3 * x] + 1] += share[3 * x] * scratch[first + i * width + x];
      }
    }
  }
  return -1;
}

/** fine += P coarse, for fine lines, except where there is no unknown. */
function prolongLines(move: Move, from: number, to: number, thread: number, helpers: Helpers): number {
  const { d, nx, nz, width, coarseWidth, below, share, scratch, fine, inverse } = move;
  const first = thread * move.slots * 3 * d * d * width;
  for (let line = from; line < to; line++) {
    const [y, z] = [Math.floor(line / nz), line % nz];
    scratch.fill(0, first, first + d * coarseWidth);
    for (let Y = below[3 * y + 1]; Y <= below[3 * y + 1] + 1; Y++) {
      for (let Z = below[3 * z + 2]; Z <= below[3 * z + 2] + 1; Z++) {
        const scale = helpers.weight(move, 1, y, Y) * helpers.weight(move, 2, z, Z);
        const source = (Z + move.coarseNodes[2] * Y) * d * coarseWidth;
        if (scale > 0) helpers.addScaled(scratch, first, scale, move.coarse, source, d * coarseWidth);
      }
    }
    for (let i = 0; i < d; i++) {
      for (let x = 0, at = (line * d + i) * width; x < nx; x++, at++) {
        const left = first + i * coarseWidth + below[3 * x];
        if (inverse[at] > 0) fine[at] += (1 - share[3 * x]) * scratch[left] + share[3 * x] * scratch[left + 1];
      }
    }
  }
  return -1;
}

/** Adds the blocks that tie a fine line to the one at (dy, dz) to the scratch, from whichever line holds them. */
function addLine(move: Move, to: number, scale: number, line: number, dy: number, dz: number, helpers: Helpers): void {
  const { d, nx, width, scratch, fine } = move;
  const blocks = 3 * d * d * width;
  const slot = helpers.slotOf(dy, dz, d);
  if (slot >= 0) {
    helpers.addScaled(scratch, to, scale, fine, (line * move.slots + slot) * blocks, blocks);
    return;
  }
  const other = ((line + dz + move.nz * dy) * move.slots - slot) * blocks;
  for (let dx = -1; dx <= 1; dx++) {
    for (let i = 0; i < d; i++) {
      for (let k = 0; k < d; k++) {
        const from = other + (((1 - dx) * d + k) * d + i) * width + dx;
        helpers.addScaled(scratch, to + (((1 + dx) * d + i) * d + k) * width, scale, fine, from, nx);
      }
    }
  }
}

/** coarse = P^T fine P, for coarse lines: first across y and z into the scratch, then along x. */
function coarsenLines(move: Move, from: number, to: number, thread: number, helpers: Helpers): number {
  const { d, nx, nz, width, coarseWidth, ratio, below, slots, scratch, coarse } = move;
  const blocks = 3 * d * d * width;
  const first = thread * slots * blocks;
  for (let line = from; line < to; line++) {
    const [Y, Z] = [Math.floor(line / move.coarseNodes[2]), line % move.coarseNodes[2]];
    scratch.fill(0, first, first + slots * blocks);
    for (let own = 0; own < 9; own++) {
      const [y, z] = [ratio[1] * Y + Math.floor(own / 3) - 1, ratio[2] * Z + (own % 3) - 1];
      const ownWeight = helpers.weight(move, 1, y, Y) * helpers.weight(move, 2, z, Z);
      for (let pair = 0; pair < 81 && ownWeight > 0; pair++) {
        const [dy, dz] = [Math.floor(pair / 27) - 1, (Math.floor(pair / 9) % 3) - 1];
        const [dY, dZ] = [(Math.floor(pair / 3) % 3) - 1, (pair % 3) - 1];
        const slot = helpers.slotOf(dY, dZ, d);
        const scale = ownWeight * helpers.weight(move, 1, y + dy, Y + dY) * helpers.weight(move, 2, z + dz, Z + dZ);
        if (slot >= 0 && scale > 0) helpers.addLine(move, first + slot * blocks, scale, z + nz * y, dy, dz, helpers);
      }
    }
    const rows = line * slots * 3 * d * d * coarseWidth;
    coarse.fill(0, rows, rows + slots * 3 * d * d * coarseWidth);
    for (let x = 0; x < nx; x++) {
      for (let term = 0; term < 18; term++) {
        const [X, dx, dX] = [below[3 * x] + (term & 1), ((term >> 1) % 3) - 1, Math.floor(term / 6) - 1];
        const scale = helpers.weight(move, 0, x, X) * helpers.weight(move, 0, x + dx, X + dX);
        for (let slot = 0; slot < slots && scale > 0; slot++) {
          const source = first + (3 * slot + dx + 1) * d * d * width + x;
          const target = rows + (3 * slot + dX + 1) * d * d * coarseWidth + X;
          for (let ik = 0; ik < d * d; ik++) coarse[target + ik * coarseWidth] += scale * scratch[source + ik * width];
        }
      }
    }
  }
  return -1;
}

export class Transfer {
  readonly #grids: Grids & Pick<Move, 'inverse'>;
  readonly #tasks: Task<Move>[];

  /** `places` and `coarsePlaces` are the coordinates of each grid's nodes along each axis. */
  constructor(
    { workspace, threads }: Simulation,
    private readonly fine: Lattice,
    private readonly coarse: Lattice,
    inverse: Float32Array,
    places: readonly number[][],
    coarsePlaces: readonly number[][],
  ) {
    const below = workspace.allocate(Int32Array, 3 * Math.max(...fine.nodes));
    const share = workspace.allocate(Float64Array, below.length);
    for (const [axis, along] of coarsePlaces.entries()) {
      let lower = 0;
      for (const [node, place] of places[axis].entries()) {
        if (place >= along[lower + 1]) lower++;
        below[3 * node + axis] = lower;
        share[3 * node + axis] =
          place === along[lower] ? 0 : (place - along[lower]) / (along[lower + 1] - along[lower]);
      }
    }
    this.#grids = {
      ...fine.shape,
      coarseNodes: coarse.nodes,
      coarseWidth: coarse.shape.width,
      ratio: fine.nodes.map((count, axis) => (count === coarse.nodes[axis] ? 1 : 2)),
      slots: fine.slots.length,
      scratch: workspace.allocate(Float32Array, threads * fine.matrixLine),
      below,
      share,
      inverse,
    };
    this.#tasks = [restrictLines, prolongLines, coarsenLines].map((run) =>
      workspace.task<Move>({ run, weight, slotOf, addScaled, addLine }),
    );
  }

  restrict(fine: Float32Array, coarse: Float32Array): void {
    this.#tasks[0]({ ...this.#grids, fine, coarse }, this.coarse.lines, chunkOf(8 * this.fine.vectorLine));
  }

  prolong(fine: Float32Array, coarse: Float32Array): void {
    this.#tasks[1]({ ...this.#grids, fine, coarse }, this.fine.lines, chunkOf(2 * this.fine.vectorLine));
  }

  coarsen(fine: Float32Array, coarse: Float32Array): void {
    this.#tasks[2]({ ...this.#grids, fine, coarse }, this.coarse.lines, chunkOf(this.fine.matrixLine));
  }
}
