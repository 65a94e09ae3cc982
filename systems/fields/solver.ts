// Solves loss x c - div(D grad c) = supply by finite volumes: conjugate gradients with a multigrid preconditioner.

import { conjugateGradient, type SolveOutcome, type Task, type Workspace } from '../../src/engine.ts';
import type { Face } from './boundary.ts';
import type { Grid } from './grid.ts';
import {
  applyStencil,
  type Layout,
  type LevelTransfer,
  type StencilData,
  transferLevels,
  updateVectors,
  type VectorData,
} from './solver-tasks.ts';

const CHUNK = 8192;
const MAX_ITERATIONS = 200;
const [RELAX, RESIDUAL, MULTIPLY] = [0, 1, 2];
const [DOT, TURN, ADVANCE] = [0, 1, 2];
const [RED, BLACK, ALL] = [0, 1, -1];

interface Level {
  readonly data: StencilData;
  readonly loss: Float64Array;
  /** The sum of each node's conductances. */
  readonly coupling: Float64Array;
  /** Pairs of a ghost and the node that it copies. */
  readonly ghosts: Int32Array;
  /** The nodes that still have a residual after a sweep: the red ones, unless an odd period joins like colours. */
  readonly unsettled: number;
}

/** Where a node lies in the arrays of a level. */
function placeOf({ sy, sz }: Layout, i: number, j: number, k: number): number {
  return i + 1 + (j + 1) * sy + (k + 1) * sz;
}

function total(values: Float64Array, count: number): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += values[k];
  return sum;
}

function mergePairs(widths: number[]): number[] {
  return widths.flatMap((width, k) => (k % 2 === 0 ? [width + (widths[k + 1] ?? 0)] : []));
}

export class FieldSolver {
  /** Where each node lies in the three arrays below. */
  readonly places: Int32Array;
  /** In volume/time and amount/time. The caller fills them, and the solution with a first guess. */
  readonly loss: Float64Array;
  readonly supply: Float64Array;
  readonly solution: Float64Array;
  readonly #levels: Level[] = [];
  readonly #vectors: VectorData;
  readonly #stencil: Task<StencilData>;
  readonly #transfer: Task<LevelTransfer>;
  readonly #update: Task<VectorData>;

  constructor(
    private readonly workspace: Workspace,
    private readonly grid: Grid,
    private readonly diffusion: number,
    private readonly faces: readonly Face[],
  ) {
    let widths = grid.size.map((count, axis) => Array<number>(count).fill(grid.spacing[axis]));
    this.#levels.push(this.#makeLevel(widths));
    while (widths.some(({ length }) => length > 1)) {
      widths = widths.map(mergePairs);
      this.#levels.push(this.#makeLevel(widths));
    }
    const [{ data, loss }] = this.#levels;
    const { nx, ny } = data;
    const [supply, x, p, q, sums] = Array.from({ length: 5 }, () => workspace.allocate(Float64Array, loss.length));
    this.places = Int32Array.from({ length: grid.count }, (_, n) =>
      placeOf(data, n % nx, Math.floor(n / nx) % ny, Math.floor(n / (nx * ny))),
    );
    [this.loss, this.supply, this.solution] = [loss, supply, x];
    this.#vectors = { x, r: data.b, z: data.u, p, q, sums, mode: DOT, factor: 0, chunk: CHUNK };
    this.#stencil = workspace.task({ run: applyStencil });
    this.#transfer = workspace.task({ run: transferLevels });
    this.#update = workspace.task({ run: updateVectors });
  }

  /** For unit area, between the outside of a face and a node this far within it. */
  conductance({ resistance }: Face, depth: number): number {
    return 1 / (resistance + depth / this.diffusion);
  }

  solve(relative: number, absolute: number): Promise<SolveOutcome> {
    const levels = this.#levels;
    levels.forEach(({ data: { diagonal }, loss, coupling }, depth) => {
      if (depth > 0) this.#between(depth - 1, levels[depth - 1].loss, loss, false);
      for (let p = 0; p < loss.length; p++) diagonal[p] = loss[p] + coupling[p];
    });
    const { x, r, p, q } = this.#vectors;
    return conjugateGradient(
      {
        start: () => Math.sqrt(this.#sweep(levels[0], RESIDUAL, ALL, { u: x, b: this.supply, out: r })),
        precondition: () => {
          this.#cycle(0);
          return this.#combine(DOT, 0);
        },
        turn: (beta) => void this.#combine(TURN, beta),
        multiply: () => this.#sweep(levels[0], MULTIPLY, ALL, { u: p, out: q }),
        advance: (alpha) => Math.sqrt(this.#combine(ADVANCE, alpha)),
      },
      { relative, absolute, maxIterations: MAX_ITERATIONS },
    );
  }

  /** A symmetric V-cycle from a guess of 0. */
  #cycle(depth: number): void {
    const [level, coarser] = [this.#levels[depth], this.#levels[depth + 1]];
    const { u, out } = level.data;
    u.fill(0);
    this.#sweep(level, RELAX, RED);
    if (!coarser) return;
    this.#sweep(level, RELAX, BLACK);
    this.#sweep(level, RESIDUAL, level.unsettled);
    this.#between(depth, out, coarser.data.b, false);
    this.#cycle(depth + 1);
    this.#between(depth, u, coarser.data.u, true);
    this.#sweep(level, RELAX, BLACK);
    this.#sweep(level, RELAX, RED);
  }

  #sweep({ data, ghosts }: Level, mode: number, colour: number, arrays?: Partial<StencilData>): number {
    const given = { ...data, ...arrays, mode, colour };
    const { u, nx, ny, nz, sums } = given;
    for (let k = 0; k < ghosts.length; k += 2) u[ghosts[k]] = u[ghosts[k + 1]];
    this.#stencil(given, ny * nz, Math.ceil(CHUNK / nx));
    return total(sums, ny * nz);
  }

  #between(depth: number, fine: Float64Array, coarse: Float64Array, spread: boolean): void {
    const { nx, ny, nz, sy, sz } = this.#levels[depth].data;
    const { ny: coarseNy, nz: coarseNz, sy: coarseSy, sz: coarseSz } = this.#levels[depth + 1].data;
    const data = { nx, ny, nz, sy, sz, coarseNy, coarseSy, coarseSz, fine, coarse, spread };
    this.#transfer(data, coarseNy * coarseNz, Math.ceil(CHUNK / (2 * nx)));
  }

  #combine(mode: number, factor: number): number {
    const { x, sums } = this.#vectors;
    this.#update({ ...this.#vectors, mode, factor }, x.length, CHUNK);
    return total(sums, Math.ceil(x.length / CHUNK));
  }

  #conductances(widths: number[], axis: number): number[] {
    const count = widths.length;
    return Array.from({ length: count + 1 }, (_, k) => {
      const [below, above] = [widths[(k + count - 1) % count], widths[k % count]];
      if ((k > 0 && k < count) || (this.grid.periodic[axis] && count > 1))
        return (2 * this.diffusion) / (below + above);
      const face = this.faces.find((open) => open.axis === axis && open.side * count === k);
      return face ? this.conductance(face, (k === 0 ? above : below) / 2) : 0;
    });
  }

  #makeLevel(widths: number[][]): Level {
    const { workspace, grid } = this;
    const shared = (values: number[]): Float64Array => {
      const array = workspace.allocate(Float64Array, values.length);
      array.set(values);
      return array;
    };
    const size = widths.map(({ length }) => length);
    const [nx, ny, nz] = size;
    const plane = (nx + 2) * (ny + 2);
    const layout = { nx, ny, nz, sy: nx + 2, sz: grid.dimensions === 3 ? plane : 0 };
    const length = grid.dimensions === 3 ? plane * (nz + 2) : plane;
    const [diagonal, u, b, out, loss] = Array.from({ length: 5 }, () => workspace.allocate(Float64Array, length));
    const [wx, wy, wz] = widths.map(shared);
    const [gx, gy, gz] = widths.map((along, axis) => shared(this.#conductances(along, axis)));
    const coupling = new Float64Array(length);
    const ghosts: number[] = [];
    const strides = [1, layout.sy, layout.sz];
    const wrap = (p: number, axis: number, index: number): void => {
      if (!grid.periodic[axis] || index > 0) return;
      const [step, last] = [strides[axis], p + (size[axis] - 1) * strides[axis]];
      ghosts.push(p - step, last, last + step, p);
    };
    for (let k = 0; k < nz; k++) {
      for (let j = 0; j < ny; j++) {
        for (let i = 0; i < nx; i++) {
          const p = placeOf(layout, i, j, k);
          coupling[p] =
            wy[j] * wz[k] * (gx[i] + gx[i + 1]) + wx[i] * (wz[k] * (gy[j] + gy[j + 1]) + wy[j] * (gz[k] + gz[k + 1]));
          wrap(p, 0, i);
          wrap(p, 1, j);
          wrap(p, 2, k);
        }
      }
    }
    const sums = workspace.allocate(Float64Array, ny * nz);
    return {
      data: { ...layout, wx, wy, wz, gx, gy, gz, diagonal, u, b, out, sums, mode: RELAX, colour: ALL },
      loss,
      coupling,
      ghosts: Int32Array.from(ghosts),
      unsettled: size.some((count, axis) => grid.periodic[axis] && count % 2 === 1) ? ALL : RED,
    };
  }
}
