// Solves loss_i x_i + sum over neighbours j of g_ij (x_i - x_j) = supply_i on a regular grid, for any conductances g.
// This is the finite-volume form of k x - div(D grad x) = f. The method is conjugate gradients on the black nodes, with
// the red ones eliminated, preconditioned by a V-cycle with red-black Gauss-Seidel and piecewise constant transfers.
// A node without loss or conductance takes no part, so any shape can be cut from the grid.

import type { Workspace } from '../core/workspace.ts';
import { conjugateGradient, type SolveOptions, type SolveOutcome } from './conjugate-gradient.ts';
import { BLACK, Level, RED } from './multigrid-level.ts';
import { vCycle } from './v-cycle.ts';

/** A path from a node to the outside, where x is 0. */
export interface Outlet {
  readonly node: number;
  readonly axis: number;
  readonly resistance: number;
  /** The resistance across one whole voxel, by which the path is lengthened on coarser grids. */
  readonly perVoxel: number;
}

export class ScalarMultigrid {
  /** Where each node, counted with x running fastest, lies in the three arrays below. */
  readonly places: Int32Array;
  /** The caller fills these, the solution with a first guess. */
  readonly loss: Float64Array;
  readonly supply: Float64Array;
  readonly solution: Float64Array;
  readonly #levels: Level[] = [];
  readonly #direction: Float64Array;
  /** Triples of a seam node and its two neighbours. */
  readonly #seam: number[] = [];

  /**
   * An odd period would join two nodes of one colour, so it gets a seam: a layer of no width, whose two conductances
   * in series equal the one that they replace.
   */
  constructor(
    workspace: Workspace,
    private readonly size: readonly number[],
    periodic: readonly boolean[],
  ) {
    const widths = size.map((count, axis) => {
      const hasSeam = periodic[axis] && count > 1 && count % 2 === 1;
      return [...Array<number>(count).fill(1), ...(hasSeam ? [0] : [])];
    });
    const finest = new Level(workspace, widths, periodic);
    for (let level: Level | undefined = finest; level; level = level.coarser) this.#levels.push(level);
    this.loss = finest.loss;
    [this.supply, this.solution, this.#direction] = [0, 1, 2].map(() =>
      workspace.allocate(Float64Array, finest.length),
    );
    this.places = workspace.allocate(Int32Array, size[0] * size[1] * size[2]);
    let node = 0;
    finest.eachNode((at, place) => {
      const axis = at[0] === size[0] ? 0 : at[1] === size[1] ? 1 : at[2] === size[2] ? 2 : -1;
      if (axis < 0) this.places[node++] = place;
      else
        this.#seam.push(
          place,
          ...[0, size[axis] - 1].map((end) => finest.placeOf(at.map((k, a) => (a === axis ? end : k)))),
        );
    });
  }

  /** `between` gives the conductance from a node to the next along an axis, which wraps round if it is periodic. */
  setConductances(between: (node: number, axis: number) => number, outlets: readonly Outlet[] = []): void {
    const [levels, { size }] = [this.#levels, this];
    const [finest] = levels;
    for (const { coupling, faces } of levels) for (const array of [coupling, ...faces]) array?.fill(0);
    let node = 0;
    finest.eachNode((at) => {
      if (at[0] === size[0] || at[1] === size[1] || at[2] === size[2]) return;
      for (let axis = 0; axis < 3; axis++) {
        const isLast = at[axis] === size[axis] - 1;
        if (size[axis] === 1 || (isLast && !finest.periodic[axis])) continue;
        const isSplit = isLast && finest.size[axis] > size[axis];
        const conductance = between(node, axis) * (isSplit ? 2 : 1);
        finest.join(at, axis, conductance);
        if (isSplit)
          finest.join(
            at.map((k, a) => (a === axis ? k + 1 : k)),
            axis,
            conductance,
          );
      }
      node++;
    });
    for (const level of levels) if (level.coarser) coarsen(level, level.coarser);
    for (const { node, axis, resistance, perVoxel } of outlets) {
      const at = [node % size[0], Math.floor(node / size[0]) % size[1], Math.floor(node / (size[0] * size[1]))];
      for (const level of levels) {
        const deeper = (level.widths[axis][at[axis]] - 1) / 2;
        level.coupling[level.placeOf(at)] += 1 / (resistance + (deeper > 0 ? deeper * perVoxel : 0));
        for (let a = 0; a < 3; a++) at[a] = level.parents[a][at[a]];
      }
    }
  }

  /** Follows a change of the losses or conductances. `solve` does this itself. */
  prepare(): void {
    this.#levels[0].prepare();
  }

  /** Sets the solution to one V-cycle's estimate, which is a symmetric positive function of the supply. */
  cycle(): void {
    const [{ u, b }] = this.#levels;
    b.set(this.supply);
    vCycle(this.#levels);
    this.solution.set(u);
  }

  /** `relative` is a share of the first guess's residual. */
  async solve({ relative = 0, absolute = 0, maxIterations }: SolveOptions): Promise<SolveOutcome> {
    const [finest, ...coarser] = this.#levels;
    const { u: z, b: r, out: q, length } = finest;
    const [{ solution: x, supply }, p, seam] = [this, this.#direction, this.#seam];
    for (let k = 0; k < seam.length; k += 3) x[seam[k]] = (x[seam[k + 1]] + x[seam[k + 2]]) / 2;
    this.prepare();
    const first = Math.sqrt(finest.stencil('residual', RED, x, supply) + finest.stencil('residual', BLACK, x, supply));
    // Red nodes are always in balance with the black ones, so their residual stays 0.
    r.fill(0, 0, length / 2);
    const outcome = await conjugateGradient(
      {
        start() {
          finest.stencil('relax', RED, x, supply);
          return Math.sqrt(finest.stencil('residual', BLACK, x, supply, r));
        },
        precondition() {
          z.fill(0, 0, length / 2);
          finest.divide(BLACK);
          finest.restrict();
          vCycle(coarser);
          finest.prolong();
          return finest.stencil('relax', BLACK);
        },
        turn: (beta) => void finest.pointwise('turn', BLACK, [p, z], beta),
        multiply() {
          finest.stencil('relax', RED, p, r);
          return finest.stencil('multiply', BLACK, p);
        },
        advance: (alpha) => Math.sqrt(finest.pointwise('advance', BLACK, [x, p, r, q], alpha)),
      },
      { absolute: Math.max(absolute, relative * first), maxIterations },
    );
    finest.stencil('relax', RED, x, supply);
    return outcome;
  }
}

/** A coarse face has the conductance of the fine ones in it, in parallel, over the longer way between coarse nodes. */
function coarsen(fine: Level, coarse: Level): void {
  const parent = [0, 0, 0];
  fine.eachNode((at, place) => {
    for (let axis = 0; axis < 3; axis++) {
      const conductance = fine.faces[axis]?.[place];
      if (!conductance) continue;
      const [upper, lower] = [at[axis], (at[axis] || fine.size[axis]) - 1];
      const [parents, widths, wider] = [fine.parents[axis], fine.widths[axis], coarse.widths[axis]];
      if (parents[lower] === parents[upper]) continue;
      for (let a = 0; a < 3; a++) parent[a] = fine.parents[a][a === axis ? lower : at[a]];
      const shortening = (widths[lower] + widths[upper]) / (wider[parents[lower]] + wider[parents[upper]]);
      coarse.join(parent, axis, conductance * shortening);
    }
  });
}
