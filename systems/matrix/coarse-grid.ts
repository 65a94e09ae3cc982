// The smooth part of the preconditioner. The viscous system is close to a Laplacian, so a grid a few spacings wide
// can correct the long waves that Jacobi scaling leaves. Any symmetric positive grid serves, so it may be out of date.

import { MatrixParticle } from '../../components/matrix.ts';
import { type Axis, type Columns, component, type FieldsOf, type Simulation } from '../../src/engine.ts';
import { boxAround } from './bins.ts';
import { emptyStencil, Multigrid, nodeAt, type Stencil, stencilPlace } from './multigrid.ts';

type Column = Columns<'x'>['x'];

/** In spacings. */
const CELL_WIDTH = 3;
const STEPS_BETWEEN_BUILDS = 500;

/** The cell that held a particle when the grid was built, or -1, and where in it. As columns, they are saved. */
export const GridPlace = component(
  '$MatrixGridPlace',
  { $coarseCell: { type: 'int', default: -1 }, $coarseU: 0, $coarseV: 0 },
  { internal: true },
);

type Places = Columns<FieldsOf<[typeof GridPlace]>>;

interface Grid extends Stencil {
  left: number;
  bottom: number;
  width: number;
  height: number;
  builtAt: number;
  particles: number;
  /** A bound on how far any particle has moved since. */
  travel: number;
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
  /** The particles in order of cell, with their places in it. */
  #sortedFrom: Int32Array | undefined;
  #starts = new Int32Array(0);
  #slots = new Int32Array(0);
  #across = new Float64Array(0);
  #up = new Float64Array(0);

  constructor(
    private readonly sim: Simulation,
    private readonly spacing: number,
  ) {
    this.#saved = sim.state('matrix preconditioner', { grid: null });
  }

  age(travel: number): void {
    if (this.#saved.grid) this.#saved.grid.travel += travel;
  }

  isDue(particles: Int32Array): boolean {
    const { grid } = this.#saved;
    if (!grid || this.sim.steps >= grid.builtAt + STEPS_BETWEEN_BUILDS) return true;
    return grid.travel > this.spacing || Math.abs(particles.length / grid.particles - 1) > 0.01;
  }

  /** `conductance` is viscosity times area. `anchoring` is the friction against whatever cannot move. */
  build(
    free: Int32Array,
    fields: Places & Columns<'x' | 'y'>,
    conductance: (slot: number) => number,
    anchoring: Column,
  ): void {
    const { x, y, $coarseCell, $coarseU, $coarseV } = fields;
    const { space, steps } = this.sim;
    const box = boxAround(free, x, y);
    const lengths = [space.x, space.y].map(({ period }, axis) => period || box[axis][1] - box[axis][0]);
    // Scattered particles get wider cells rather than a vast grid.
    const wanted = Math.max(CELL_WIDTH * this.spacing, Math.sqrt((lengths[0] * lengths[1]) / free.length));
    const levels = Math.max(Math.floor(Math.log2(Math.min(...lengths) / wanted / 2.5)), 0);
    const [left, width, columns] = divide(space.x, box[0], wanted, levels);
    const [bottom, height, rows] = divide(space.y, box[1], wanted, levels);
    const particles = this.sim.count(MatrixParticle);
    const grid = { ...emptyStencil(columns, rows), left, bottom, width, height, builtAt: steps, particles, travel: 0 };
    this.#saved.grid = grid;
    $coarseCell.fill(-1);
    for (const slot of free) {
      const [across, up] = [(x[slot] - left) / width, (y[slot] - bottom) / height];
      const [column, row] = [Math.floor(across), Math.floor(up)];
      const [u, v] = [across - column, up - row];
      [$coarseCell[slot], $coarseU[slot], $coarseV[slot]] = [nodeAt(grid, column, row), u, v];
      const weights = [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v];
      const [alongX, alongY] = [conductance(slot) / (2 * width * width), conductance(slot) / (2 * height * height)];
      // By which corners differ: in neither direction, along x, along y, or in both.
      const laplacian = [alongX + alongY, -alongX, -alongY, 0];
      for (let a = 0; a < 4; a++) {
        const first = 9 * nodeAt(grid, column + (a & 1), row + (a >> 1));
        for (let b = 0; b < 4; b++) {
          grid.coefficients[first + stencilPlace((b & 1) - (a & 1), (b >> 1) - (a >> 1))] +=
            laplacian[a ^ b] + Math.max(anchoring[slot], 0) * weights[a] * weights[b];
        }
      }
    }
  }

  /** Comes before the corrections of a step. */
  prepare(particles: Int32Array, { $coarseCell, $coarseU, $coarseV }: Places): void {
    const grid = this.#saved.grid as Grid;
    if (this.#solver?.grid !== grid) this.#solver = { grid, multigrid: new Multigrid(grid) };
    else if (this.#sortedFrom === particles) return;
    this.#sortedFrom = particles;
    const placed = particles.filter((slot) => $coarseCell[slot] >= 0);
    const starts = new Int32Array(grid.columns * grid.rows + 1);
    for (const slot of placed) starts[$coarseCell[slot] + 1]++;
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    const [next, slots] = [starts.slice(), new Int32Array(placed.length)];
    for (const slot of placed) slots[next[$coarseCell[slot]]++] = slot;
    [this.#starts, this.#slots] = [starts, slots];
    [this.#across, this.#up] = [$coarseU, $coarseV].map((part) => Float64Array.from(slots, (slot) => part[slot]));
  }

  /** Replaces the particles' residuals by their corrections, and gives the product of the two. */
  correct(x: Column, y: Column): number {
    const { multigrid } = this.#solver as { multigrid: Multigrid };
    const { source, solution } = multigrid;
    source.fill(0);
    this.#eachCell(true, source, x, y);
    multigrid.cycle();
    this.#eachCell(false, solution, x, y);
    let product = 0;
    for (let k = 0; k < source.length; k++) product += source[k] * solution[k];
    return product;
  }

  #eachCell(isGathering: boolean, nodes: Float64Array, x: Column, y: Column): void {
    const { columns, rows } = this.#saved.grid as Grid;
    const starts = this.#starts;
    for (let row = 0, cell = 0; row < rows; row++) {
      const above = 2 * columns * (row + 1 < rows ? 1 : -row);
      for (let column = 0; column < columns; column++, cell++) {
        if (starts[cell] === starts[cell + 1]) continue;
        const beside = 2 * (column + 1 < columns ? 1 : -column);
        if (isGathering) this.#gather(cell, beside, above, nodes, x, y);
        else this.#spread(cell, beside, above, nodes, x, y);
      }
    }
  }

  /** The transpose of `spread`, from the moments of 1, u, v and uv over a cell's particles. */
  #gather(cell: number, beside: number, above: number, nodes: Float64Array, x: Column, y: Column): void {
    const slots = this.#slots;
    const across = this.#across;
    const up = this.#up;
    let x1 = 0;
    let xU = 0;
    let xV = 0;
    let xUV = 0;
    let y1 = 0;
    let yU = 0;
    let yV = 0;
    let yUV = 0;
    for (let k = this.#starts[cell], end = this.#starts[cell + 1]; k < end; k++) {
      const u = across[k];
      const v = up[k];
      const atX = x[slots[k]];
      const atY = y[slots[k]];
      x1 += atX;
      xU += u * atX;
      xV += v * atX;
      xUV += u * v * atX;
      y1 += atY;
      yU += u * atY;
      yV += v * atY;
      yUV += u * v * atY;
    }
    const node = 2 * cell;
    nodes[node] += x1 - xU - xV + xUV;
    nodes[node + 1] += y1 - yU - yV + yUV;
    nodes[node + beside] += xU - xUV;
    nodes[node + beside + 1] += yU - yUV;
    nodes[node + above] += xV - xUV;
    nodes[node + above + 1] += yV - yUV;
    nodes[node + above + beside] += xUV;
    nodes[node + above + beside + 1] += yUV;
  }

  /** Bilinear interpolation from a cell's corners to its particles. */
  #spread(cell: number, beside: number, above: number, nodes: Float64Array, x: Column, y: Column): void {
    const slots = this.#slots;
    const across = this.#across;
    const up = this.#up;
    const node = 2 * cell;
    const x1 = nodes[node];
    const y1 = nodes[node + 1];
    const xU = nodes[node + beside] - x1;
    const yU = nodes[node + beside + 1] - y1;
    const xV = nodes[node + above] - x1;
    const yV = nodes[node + above + 1] - y1;
    const xUV = nodes[node + above + beside] - x1 - xU - xV;
    const yUV = nodes[node + above + beside + 1] - y1 - yU - yV;
    for (let k = this.#starts[cell], end = this.#starts[cell + 1]; k < end; k++) {
      const u = across[k];
      const v = up[k];
      x[slots[k]] = x1 + u * xU + v * (xV + u * xUV);
      y[slots[k]] = y1 + u * yU + v * (yV + u * yUV);
    }
  }
}
