// A V-cycle for a symmetric nine-point stencil on a torus, for two right-hand sides at once.
// Nodes whose stencil is empty take no part, so any shape can be cut from the torus.

/** Nine coefficients for each node, row by row from the offset (-1, -1) to (1, 1). */
export interface Stencil {
  columns: number;
  rows: number;
  coefficients: number[];
}

const CENTRE = 4;
const COARSEST_SWEEPS = 4;

export function stencilPlace(dx: number, dy: number): number {
  return CENTRE + dx + 3 * dy;
}

export function nodeAt({ columns, rows }: Stencil, column: number, row: number): number {
  return ((row + rows) % rows) * columns + ((column + columns) % columns);
}

export function emptyStencil(columns: number, rows: number): Stencil {
  return { columns, rows, coefficients: new Array(9 * columns * rows).fill(0) };
}

/** Calls `visit` with the four coarse nodes around a fine one, each worth a quarter. Some or all may be the same. */
function eachParent(column: number, row: number, visit: (column: number, row: number) => void): void {
  for (let k = 0; k < 4; k++) visit((column + (k & 1)) >> 1, (row + (k >> 1)) >> 1);
}

/** The Galerkin product with bilinear interpolation. */
function coarsen(fine: Stencil): Stencil {
  const coarse = emptyStencil(fine.columns / 2, fine.rows / 2);
  fine.coefficients.forEach((coefficient, index) => {
    if (coefficient === 0) return;
    const [node, place] = [Math.floor(index / 9), index % 9];
    const [column, row] = [node % fine.columns, Math.floor(node / fine.columns)];
    eachParent(column, row, (i, j) => {
      const first = 9 * nodeAt(coarse, i, j);
      eachParent(column + (place % 3) - 1, row + Math.floor(place / 3) - 1, (otherI, otherJ) => {
        coarse.coefficients[first + stencilPlace(otherI - i, otherJ - j)] += coefficient / 16;
      });
    });
  });
  return coarse;
}

export class Multigrid {
  /** The right-hand sides and the solutions, as x and y for each node. */
  readonly source: Float64Array;
  readonly solution: Float64Array;
  /** For each node in use: where it, its eight neighbours and its four parents lie in those arrays. */
  readonly #nodes: Int32Array;
  readonly #neighbours: Int32Array;
  readonly #parents: Int32Array;
  readonly #couplings: Float64Array;
  readonly #diagonal: Float64Array;
  readonly #coarser: Multigrid | undefined;

  constructor(stencil: Stencil) {
    const { columns, rows, coefficients } = stencil;
    const canHalve = (count: number): boolean => count % 2 === 0 && count >= 4;
    const coarse = canHalve(columns) && canHalve(rows) ? coarsen(stencil) : undefined;
    const [nodes, neighbours, parents, couplings, diagonal]: number[][] = [[], [], [], [], []];
    for (let node = 0; node < columns * rows; node++) {
      if (!(coefficients[9 * node + CENTRE] > 0)) continue;
      const [column, row] = [node % columns, Math.floor(node / columns)];
      nodes.push(2 * node);
      diagonal.push(coefficients[9 * node + CENTRE]);
      for (let place = 0; place < 9; place++) {
        if (place === CENTRE) continue;
        neighbours.push(2 * nodeAt(stencil, column + (place % 3) - 1, row + Math.floor(place / 3) - 1));
        couplings.push(coefficients[9 * node + place]);
      }
      if (coarse) eachParent(column, row, (i, j) => parents.push(2 * nodeAt(coarse, i, j)));
    }
    this.source = new Float64Array(2 * columns * rows);
    this.solution = new Float64Array(2 * columns * rows);
    [this.#nodes, this.#neighbours, this.#parents] = [nodes, neighbours, parents].map((list) => Int32Array.from(list));
    [this.#couplings, this.#diagonal] = [couplings, diagonal].map((list) => Float64Array.from(list));
    this.#coarser = coarse && new Multigrid(coarse);
  }

  /** Approximates the solution from zero. Sweeps run forward and then back, which makes the cycle symmetric. */
  cycle(): void {
    const coarser = this.#coarser;
    this.solution.fill(0);
    for (let sweeps = coarser ? 1 : COARSEST_SWEEPS; sweeps > 0; sweeps--) {
      this.#sweep(1);
      if (coarser) {
        this.#sweep(0, coarser.source.fill(0));
        coarser.cycle();
        this.#correct(coarser.solution);
      }
      this.#sweep(-1);
    }
  }

  /** Gauss-Seidel in one direction. Given a coarser source, it hands the residuals to that instead. */
  #sweep(direction: number, coarse?: Float64Array): void {
    const { source, solution } = this;
    const nodes = this.#nodes;
    const neighbours = this.#neighbours;
    const couplings = this.#couplings;
    for (let done = 0; done < nodes.length; done++) {
      const k = direction < 0 ? nodes.length - 1 - done : done;
      const node = nodes[k];
      const diagonal = this.#diagonal[k];
      let x = source[node];
      let y = source[node + 1];
      for (let entry = 8 * k; entry < 8 * k + 8; entry++) {
        x -= couplings[entry] * solution[neighbours[entry]];
        y -= couplings[entry] * solution[neighbours[entry] + 1];
      }
      if (!coarse) {
        solution[node] = x * (1 / diagonal);
        solution[node + 1] = y * (1 / diagonal);
        continue;
      }
      for (let entry = 4 * k; entry < 4 * k + 4; entry++) {
        coarse[this.#parents[entry]] += 0.25 * (x - diagonal * solution[node]);
        coarse[this.#parents[entry] + 1] += 0.25 * (y - diagonal * solution[node + 1]);
      }
    }
  }

  #correct(coarse: Float64Array): void {
    const { solution } = this;
    const nodes = this.#nodes;
    const parents = this.#parents;
    for (let entry = 0; entry < parents.length; entry++) {
      solution[nodes[entry >> 2]] += 0.25 * coarse[parents[entry]];
      solution[nodes[entry >> 2] + 1] += 0.25 * coarse[parents[entry] + 1];
    }
  }
}
