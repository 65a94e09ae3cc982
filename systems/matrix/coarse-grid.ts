// The smooth part of the preconditioner. The viscous system is close to a Laplacian, so a grid a few spacings wide
// can correct the long waves that Jacobi scaling leaves. Any symmetric positive grid serves, so it may be out of date.

import type { Axis, Columns, Simulation } from '../../src/engine.ts';
import { boxAround } from './bins.ts';
import { emptyStencil, Multigrid, nodeAt, type Stencil, stencilPlace } from './multigrid.ts';

type Column = Columns<'x'>['x'];

/** In spacings. */
const CELL_WIDTH = 3;
const STEPS_BETWEEN_BUILDS = 500;

interface Grid extends Stencil {
  left: number;
  bottom: number;
  width: number;
  height: number;
  builtAt: number;
}

/** Nodes along one axis: a small number times 2^levels. An open axis gets spare ones, which part its two ends. */
function divide(axis: Axis, [least, most]: readonly number[], width: number, levels: number): number[] {
  const block = 2 ** levels;
  if (!axis.period) return [least - width / 2, width, block * (Math.ceil(((most - least) / width + 1) / block) + 1)];
  const count = block * Math.max(Math.round(axis.period / width / block), 2);
  return [axis.min, axis.period / count, count];
}

export class CoarseGrid {
  readonly #saved: { grid: Grid | null };
  #solver: { grid: Grid; multigrid: Multigrid } | undefined;
  /** By slot: the cell that holds a particle, and where in it. */
  #cells = new Int32Array(0);
  #across = new Float64Array(0);
  #up = new Float64Array(0);
  /** For each cell, the coefficients of 1, u, v and uv, for x and for y. */
  #moments = new Float64Array(0);

  constructor(
    private readonly sim: Simulation,
    private readonly spacing: number,
  ) {
    this.#saved = sim.state('matrix preconditioner', { grid: null });
  }

  get isDue(): boolean {
    const { grid } = this.#saved;
    return !grid || this.sim.steps >= grid.builtAt + STEPS_BETWEEN_BUILDS;
  }

  /** `conductance` is viscosity times area. `anchoring` is the friction against whatever cannot move. */
  build(free: Int32Array, x: Column, y: Column, conductance: (slot: number) => number, anchoring: Column): void {
    const { space, steps } = this.sim;
    const box = boxAround(free, x, y);
    const lengths = [space.x, space.y].map(({ period }, axis) => period || box[axis][1] - box[axis][0]);
    // Scattered particles get wider cells rather than a vast grid.
    const wanted = Math.max(CELL_WIDTH * this.spacing, Math.sqrt((lengths[0] * lengths[1]) / free.length));
    const levels = Math.max(Math.floor(Math.log2(Math.min(...lengths) / wanted / 2.5)), 0);
    const [left, width, columns] = divide(space.x, box[0], wanted, levels);
    const [bottom, height, rows] = divide(space.y, box[1], wanted, levels);
    const grid = { ...emptyStencil(columns, rows), left, bottom, width, height, builtAt: steps };
    this.#saved.grid = grid;
    this.locate(free, x, y);
    for (const slot of free) {
      const [cell, u, v] = [this.#cells[slot] / 8, this.#across[slot], this.#up[slot]];
      const weights = [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v];
      const [alongX, alongY] = [conductance(slot) / (2 * width * width), conductance(slot) / (2 * height * height)];
      // By which corners differ: in neither direction, along x, along y, or in both.
      const laplacian = [alongX + alongY, -alongX, -alongY, 0];
      for (let a = 0; a < 4; a++) {
        const first = 9 * nodeAt(grid, (cell % columns) + (a & 1), Math.floor(cell / columns) + (a >> 1));
        for (let b = 0; b < 4; b++) {
          grid.coefficients[first + stencilPlace((b & 1) - (a & 1), (b >> 1) - (a >> 1))] +=
            laplacian[a ^ b] + Math.max(anchoring[slot], 0) * weights[a] * weights[b];
        }
      }
    }
  }

  locate(free: Int32Array, x: Column, y: Column): void {
    const { left, bottom, width, height, columns, rows } = this.#saved.grid as Grid;
    if (this.#cells.length < x.length) {
      this.#cells = new Int32Array(x.length);
      [this.#across, this.#up] = [new Float64Array(x.length), new Float64Array(x.length)];
    }
    if (this.#moments.length !== 8 * columns * rows) this.#moments = new Float64Array(8 * columns * rows);
    const [cells, across, up, perWidth, perHeight] = [this.#cells, this.#across, this.#up, 1 / width, 1 / height];
    for (let k = 0; k < free.length; k++) {
      const slot = free[k];
      const u = (x[slot] - left) * perWidth;
      const v = (y[slot] - bottom) * perHeight;
      const column = u < 0 ? 0 : u >= columns ? columns - 1 : u | 0;
      const row = v < 0 ? 0 : v >= rows ? rows - 1 : v | 0;
      cells[slot] = 8 * (row * columns + column);
      across[slot] = u - column;
      up[slot] = v - row;
    }
  }

  /** Starts a correction from the particles' residuals. */
  gather(free: Int32Array, residualX: Column, residualY: Column): void {
    this.#moments.fill(0);
    for (let k = 0; k < free.length; k++) this.add(free[k], residualX[free[k]], residualY[free[k]]);
  }

  /** Adds a residual where a particle is. */
  add(slot: number, x: number, y: number): void {
    const moments = this.#moments;
    const cell = this.#cells[slot];
    const u = this.#across[slot];
    const v = this.#up[slot];
    moments[cell] += x;
    moments[cell + 1] += u * x;
    moments[cell + 2] += v * x;
    moments[cell + 3] += u * v * x;
    moments[cell + 4] += y;
    moments[cell + 5] += u * y;
    moments[cell + 6] += v * y;
    moments[cell + 7] += u * v * y;
  }

  /** Turns the residuals into a correction, and gives their product. */
  solve(): number {
    const grid = this.#saved.grid as Grid;
    if (this.#solver?.grid !== grid) this.#solver = { grid, multigrid: new Multigrid(grid) };
    const { multigrid } = this.#solver;
    const { source, solution } = multigrid;
    source.fill(0);
    this.#transfer(grid, source, true);
    multigrid.cycle();
    this.#transfer(grid, solution, false);
    let product = 0;
    for (let k = 0; k < source.length; k++) product += source[k] * solution[k];
    return product;
  }

  /** The correction where a particle is, along axis 0 or 1. */
  at(slot: number, axis: number): number {
    const moments = this.#moments;
    const first = this.#cells[slot] + 4 * axis;
    const u = this.#across[slot];
    return moments[first] + u * moments[first + 1] + this.#up[slot] * (moments[first + 2] + u * moments[first + 3]);
  }

  /** Adds the correction to the particles' values. */
  spread(free: Int32Array, x: Column, y: Column): void {
    for (let k = 0; k < free.length; k++) {
      x[free[k]] += this.at(free[k], 0);
      y[free[k]] += this.at(free[k], 1);
    }
  }

  /** From the cells' moments to their corners, or back by the transpose. */
  #transfer({ columns, rows }: Grid, nodes: Float64Array, isToNodes: boolean): void {
    const moments = this.#moments;
    for (let row = 0, first = 0; row < rows; row++) {
      const lower = 2 * columns * row;
      const upper = row + 1 < rows ? lower + 2 * columns : 0;
      for (let near = 0; near < 2 * columns; near++, first += 4) {
        const far = near + 2 < 2 * columns ? near + 2 : near & 1;
        if (isToNodes) {
          const both = moments[first + 3];
          nodes[lower + near] += moments[first] - moments[first + 1] - moments[first + 2] + both;
          nodes[lower + far] += moments[first + 1] - both;
          nodes[upper + near] += moments[first + 2] - both;
          nodes[upper + far] += both;
        } else {
          moments[first] = nodes[lower + near];
          moments[first + 1] = nodes[lower + far] - nodes[lower + near];
          moments[first + 2] = nodes[upper + near] - nodes[lower + near];
          moments[first + 3] = nodes[upper + far] - nodes[upper + near] - moments[first + 1];
        }
      }
    }
  }
}
