// Moves vectors and the stiffness between a grid and a coarser one. P is linear interpolation from coarse to fine.

import { type RoutineCall, routine, type Simulation, type Task } from '../../src/engine.ts';
import { chunkOf, type Lattice, type Shape, slotOf } from './lattice.ts';
import { clearRoutine } from './vectors.ts';

/** Each thread's scratch starts with a cache line for a scale factor. */
const SCALE_ROOM = 16;

interface Grids extends Shape {
  readonly coarseNodes: readonly number[];
  readonly coarseWidth: number;
  /** 2 along an axis that is coarsened, or else 1. */
  readonly ratio: readonly number[];
  /** For fine node n along an axis, at 3 n + axis: the coarse node at or below it, and the weight of the one above. */
  readonly below: Int32Array;
  readonly share: Float64Array;
  readonly slots: number;
  /** One fine line of the stiffness for each thread, from `scratchLength * thread + scaleRoom`. */
  readonly scratch: Float32Array;
  readonly scratchLength: number;
  readonly scaleRoom: number;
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
  collect: typeof collect;
  collectBlocks: typeof collectBlocks;
  coarsenAlongX: typeof coarsenAlongX;
  addScaled: RoutineCall;
  clear: RoutineCall;
}

/** The entry of P along one axis. It is 0 for a fine node outside the grid. */
function weight({ below, share, nx, ny, nz }: Grids, axis: number, fine: number, coarse: number): number {
  if (fine < 0 || fine >= (axis === 0 ? nx : axis === 1 ? ny : nz)) return 0;
  const step = coarse - below[3 * fine + axis];
  return step === 0 ? 1 - share[3 * fine + axis] : step === 1 ? share[3 * fine + axis] : 0;
}

/** Adds `scale` times the values at an address to the scratch that starts at `first`, from `to` on. */
function collect(
  { scratch }: Move,
  first: number,
  to: number,
  scale: number,
  address: number,
  count: number,
  helpers: Helpers,
): void {
  for (let lane = 1; lane <= 4; lane++) scratch[first - lane] = scale;
  helpers.addScaled(count >> 2, scratch.byteOffset + 4 * (first - 4), address, scratch.byteOffset + 4 * (first + to));
}

/** coarse = P^T fine, for coarse lines. */
function restrictLines(move: Move, from: number, to: number, thread: number, helpers: Helpers): number {
  const { d, nx, nz, width, coarseWidth, ratio, below, share, scratch, coarse } = move;
  const first = thread * move.scratchLength + move.scaleRoom;
  for (let line = from; line < to; line++) {
    const [Y, Z] = [Math.floor(line / move.coarseNodes[2]), line % move.coarseNodes[2]];
    helpers.clear((d * width) >> 2, scratch.byteOffset + 4 * first);
    for (let y = ratio[1] * Y - 1; y <= ratio[1] * Y + 1; y++) {
      for (let z = ratio[2] * Z - 1; z <= ratio[2] * Z + 1; z++) {
        const scale = helpers.weight(move, 1, y, Y) * helpers.weight(move, 2, z, Z);
        if (scale > 0)
          helpers.collect(
            move,
            first,
            0,
            scale,
            move.fine.byteOffset + 4 * (z + nz * y) * d * width,
            d * width,
            helpers,
          );
      }
    }
    helpers.clear((d * coarseWidth) >> 2, coarse.byteOffset + 4 * line * d * coarseWidth);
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
  const first = thread * move.scratchLength + move.scaleRoom;
  for (let line = from; line < to; line++) {
    const [y, z] = [Math.floor(line / nz), line % nz];
    helpers.clear((d * coarseWidth) >> 2, scratch.byteOffset + 4 * first);
    for (let Y = below[3 * y + 1]; Y <= below[3 * y + 1] + 1; Y++) {
      for (let Z = below[3 * z + 2]; Z <= below[3 * z + 2] + 1; Z++) {
        const scale = helpers.weight(move, 1, y, Y) * helpers.weight(move, 2, z, Z);
        const source = move.coarse.byteOffset + 4 * (Z + move.coarseNodes[2] * Y) * d * coarseWidth;
        if (scale > 0) helpers.collect(move, first, 0, scale, source, d * coarseWidth, helpers);
      }
    }
    for (let i = 0; i < d; i++) {
      for (let x = 0, at = (line * d + i) * width; x < nx; x++, at++) {
        const left = first + i * coarseWidth + below[3 * x];
        if (inverse[at] > 0) fine[at] += scratch[left] + share[3 * x] * (scratch[left + 1] - scratch[left]);
      }
    }
  }
  return -1;
}

/** Collects the blocks that tie a fine line to the one at (dy, dz), from whichever of the two holds them. */
function collectBlocks(
  move: Move,
  first: number,
  to: number,
  scale: number,
  line: number,
  dy: number,
  dz: number,
  helpers: Helpers,
): void {
  const { d, width, fine } = move;
  const blocks = 3 * d * d * width;
  const slot = helpers.slotOf(dy, dz, d);
  if (slot >= 0) {
    helpers.collect(move, first, to, scale, fine.byteOffset + 4 * (line * move.slots + slot) * blocks, blocks, helpers);
    return;
  }
  const other = ((line + dz + move.nz * dy) * move.slots - slot) * blocks;
  for (let dx = -1; dx <= 1; dx++) {
    for (let i = 0; i < d; i++) {
      for (let k = 0; k < d; k++) {
        const source = fine.byteOffset + 4 * (other + (((1 - dx) * d + k) * d + i) * width + dx);
        helpers.collect(move, first, to + (((1 + dx) * d + i) * d + k) * width, scale, source, width, helpers);
      }
    }
  }
}

/** Turns the three blocks of one slot in the scratch into those of the coarse grid. */
function coarsenAlongX(move: Move, source: number, target: number, helpers: Helpers): void {
  const { d, nx, width, coarseWidth, scratch, coarse } = move;
  const [next, coarseNext] = [d * d * width, d * d * coarseWidth];
  for (let X = 0; X < move.coarseNodes[0]; X++) {
    const x = Math.min(nx - 1, move.ratio[0] * X);
    const left = helpers.weight(move, 0, x - 1, X);
    const right = helpers.weight(move, 0, x + 1, X);
    for (
      let ik = 0, at = source + next + x, to = target + coarseNext + X;
      ik < d * d;
      ik++, at += width, to += coarseWidth
    ) {
      // The row of P^T K, in the fine columns x - 1, x and x + 1. Those beyond belong wholly to the coarse neighbours.
      const before = left * scratch[at - 1] + scratch[at - next];
      const own = left * scratch[at - 1 + next] + scratch[at] + right * scratch[at + 1 - next];
      const after = right * scratch[at + 1] + scratch[at + next];
      coarse[to - coarseNext] = left * scratch[at - 1 - next] + (1 - left) * before;
      coarse[to] = left * before + own + right * after;
      coarse[to + coarseNext] = right * scratch[at + 1 + next] + (1 - right) * after;
    }
  }
}

/** coarse = P^T fine P, for coarse lines: first across y and z into the scratch, then along x. */
function coarsenLines(move: Move, from: number, to: number, thread: number, helpers: Helpers): number {
  const { d, nz, width, coarseWidth, ratio, slots, scratch } = move;
  const blocks = 3 * d * d * width;
  const first = thread * move.scratchLength + move.scaleRoom;
  for (let line = from; line < to; line++) {
    const [Y, Z] = [Math.floor(line / move.coarseNodes[2]), line % move.coarseNodes[2]];
    helpers.clear((slots * blocks) >> 2, scratch.byteOffset + 4 * first);
    for (let own = 0; own < 9; own++) {
      const [y, z] = [ratio[1] * Y + Math.floor(own / 3) - 1, ratio[2] * Z + (own % 3) - 1];
      const ownWeight = helpers.weight(move, 1, y, Y) * helpers.weight(move, 2, z, Z);
      for (let pair = 0; pair < 81 && ownWeight > 0; pair++) {
        const [dy, dz] = [Math.floor(pair / 27) - 1, (Math.floor(pair / 9) % 3) - 1];
        const [dY, dZ] = [(Math.floor(pair / 3) % 3) - 1, (pair % 3) - 1];
        const slot = helpers.slotOf(dY, dZ, d);
        const scale = ownWeight * helpers.weight(move, 1, y + dy, Y + dY) * helpers.weight(move, 2, z + dz, Z + dZ);
        if (slot >= 0 && scale > 0)
          helpers.collectBlocks(move, first, slot * blocks, scale, z + nz * y, dy, dz, helpers);
      }
    }
    for (let slot = 0; slot < slots; slot++)
      helpers.coarsenAlongX(move, first + slot * blocks, (line * slots + slot) * 3 * d * d * coarseWidth, helpers);
  }
  return -1;
}

export class Transfer {
  readonly #fixed: Omit<Move, 'fine' | 'coarse'>;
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
    this.#fixed = {
      ...fine.shape,
      coarseNodes: coarse.nodes,
      coarseWidth: coarse.shape.width,
      ratio: fine.nodes.map((count, axis) => (count === coarse.nodes[axis] ? 1 : 2)),
      slots: fine.slots.length,
      scratch: workspace.allocate(Float32Array, threads * (fine.matrixLine + SCALE_ROOM)),
      scratchLength: fine.matrixLine + SCALE_ROOM,
      scaleRoom: SCALE_ROOM,
      below,
      share,
      inverse,
    };
    const addScaled = routine({ name: 'addScaled', precision: 'f32', steps: [0, 4, 4] }, (f, scale, values, out) =>
      out.add(0, f.mul(scale.load(0), values.load(0))),
    );
    this.#tasks = [restrictLines, prolongLines, coarsenLines].map((run) =>
      workspace.task<Move>(
        { run, weight, slotOf, collect, collectBlocks, coarsenAlongX },
        { addScaled, clear: clearRoutine() },
      ),
    );
  }

  restrict(fine: Float32Array, coarse: Float32Array): void {
    this.#tasks[0]({ ...this.#fixed, fine, coarse }, this.coarse.lines, chunkOf(4 * this.fine.vectorLine));
  }

  prolong(fine: Float32Array, coarse: Float32Array): void {
    this.#tasks[1]({ ...this.#fixed, fine, coarse }, this.fine.lines, chunkOf(2 * this.fine.vectorLine));
  }

  coarsen(fine: Float32Array, coarse: Float32Array): void {
    this.#tasks[2]({ ...this.#fixed, fine, coarse }, this.coarse.lines, chunkOf(this.fine.matrixLine));
  }
}
