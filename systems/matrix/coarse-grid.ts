// The smooth part of the preconditioner. The viscous system is close to a Laplacian, so a grid a few spacings wide
// can correct the long waves that Jacobi scaling leaves. Any symmetric positive grid serves, so it may be out of date.

import { MatrixParticle } from '../../components/matrix.ts';
import {
  type Axis,
  type Columns,
  component,
  type FieldsOf,
  ScalarMultigrid,
  type Simulation,
} from '../../src/engine.ts';

type Column = Columns<'x'>['x'];

/** In spacings. */
const CELL_WIDTH = 3;
const STEPS_BETWEEN_BUILDS = 500;

/** The least and greatest value along x and along y. */
function boxAround(members: Int32Array, x: ArrayLike<number>, y: ArrayLike<number>): number[][] {
  return [x, y].map((values) => {
    let [least, most] = [Infinity, -Infinity];
    for (const member of members) {
      least = Math.min(least, values[member]);
      most = Math.max(most, values[member]);
    }
    return [least, most];
  });
}

/** The cell that held a particle when the grid was built, or -1, and where in it. As columns, they are saved. */
export const GridPlace = component(
  '$MatrixGridPlace',
  { $coarseCell: { type: 'int', default: -1 }, $coarseU: 0, $coarseV: 0 },
  { internal: true },
);

type Places = Columns<FieldsOf<[typeof GridPlace]>>;

interface Grid {
  columns: number;
  rows: number;
  /** For each node: its friction against what cannot move, and its conductance to the next along x and along y. */
  anchors: number[];
  links: number[][];
  left: number;
  bottom: number;
  width: number;
  height: number;
  builtAt: number;
  particles: number;
  /** A bound on how far any particle has moved since the grid was built. */
  travel: number;
}

/** Along one axis: the first node, the distance between nodes, and their number. */
function divide(axis: Axis, [least, most]: readonly number[], width: number): number[] {
  if (!axis.period) return [least - width / 2, width, Math.floor((most - least) / width + 0.5) + 2];
  const count = Math.max(Math.round(axis.period / width), 2);
  return [axis.min, axis.period / count, count];
}

function nodeAt({ columns, rows }: Grid, column: number, row: number): number {
  return ((row + rows) % rows) * columns + ((column + columns) % columns);
}

export class CoarseGrid {
  readonly #saved: { grid: Grid | null };
  /** By the grid's size. */
  readonly #multigrids = new Map<string, ScalarMultigrid>();
  /** `nodes` holds x and y for each node. */
  #solver: { grid: Grid; multigrid: ScalarMultigrid; nodes: Float64Array } | undefined;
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
    // The grid in a checkpoint of 0.1.0 has no links.
    if (!grid?.links || this.sim.steps >= grid.builtAt + STEPS_BETWEEN_BUILDS) return true;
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
    const [left, width, columns] = divide(space.x, box[0], wanted);
    const [bottom, height, rows] = divide(space.y, box[1], wanted);
    const particles = this.sim.count(MatrixParticle);
    const [anchors, ...links] = [0, 1, 2].map(() => Array<number>(columns * rows).fill(0));
    const grid = { columns, rows, anchors, links, left, bottom, width, height, builtAt: steps, particles, travel: 0 };
    this.#saved.grid = grid;
    $coarseCell.fill(-1);
    for (const slot of free) {
      const [across, up] = [(x[slot] - left) / width, (y[slot] - bottom) / height];
      const [column, row] = [Math.floor(across), Math.floor(up)];
      const [u, v] = [across - column, up - row];
      [$coarseCell[slot], $coarseU[slot], $coarseV[slot]] = [nodeAt(grid, column, row), u, v];
      const weights = [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v];
      const [alongX, alongY] = [conductance(slot) / (2 * width * width), conductance(slot) / (2 * height * height)];
      for (let corner = 0; corner < 4; corner++) {
        const node = nodeAt(grid, column + (corner & 1), row + (corner >> 1));
        anchors[node] += Math.max(anchoring[slot], 0) * weights[corner];
        if (corner % 2 === 0) links[0][node] += alongX;
        if (corner < 2) links[1][node] += alongY;
      }
    }
  }

  /** Call it once in a step, before `correct`. */
  prepare(particles: Int32Array, { $coarseCell, $coarseU, $coarseV }: Places): void {
    const grid = this.#saved.grid as Grid;
    if (this.#solver?.grid !== grid)
      this.#solver = { grid, multigrid: this.#multigridFor(grid), nodes: new Float64Array(2 * grid.anchors.length) };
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
    const { multigrid, nodes } = this.#solver as { multigrid: ScalarMultigrid; nodes: Float64Array };
    const { places, supply, solution } = multigrid;
    this.#eachCell(true, nodes.fill(0), x, y);
    let product = 0;
    for (let part = 0; part < 2; part++) {
      for (let node = 0; node < places.length; node++) supply[places[node]] = nodes[2 * node + part];
      multigrid.cycle();
      for (let node = 0; node < places.length; node++) {
        product += nodes[2 * node + part] * solution[places[node]];
        nodes[2 * node + part] = solution[places[node]];
      }
    }
    this.#eachCell(false, nodes, x, y);
    return product;
  }

  #multigridFor({ columns, rows, anchors, links }: Grid): ScalarMultigrid {
    const { workspace, space } = this.sim;
    const multigrid =
      this.#multigrids.get(`${columns} ${rows}`) ??
      new ScalarMultigrid(workspace, [columns, rows, 1], [space.x.period > 0, space.y.period > 0, false]);
    this.#multigrids.set(`${columns} ${rows}`, multigrid);
    multigrid.setConductances((node, axis) => links[axis][node]);
    for (const [node, place] of multigrid.places.entries()) multigrid.loss[place] = anchors[node];
    multigrid.prepare();
    return multigrid;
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
