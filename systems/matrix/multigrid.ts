// A V-cycle for a symmetric nine-point stencil on a torus, for two right-hand sides at once.
// Nodes whose stencil is empty take no part, so any shape can be cut from the torus.

/** Nine coefficients for each node, row by row from the offset (-1, -1) to (1, 1). */
export interface Stencil {
  columns: number;
  rows: number;
  coefficients: number[];
}

const CENTRE = 4;
const AROUND = [0, 1, 2, 3, 5, 6, 7, 8];
/** An even number. */
const COARSEST_SWEEPS = 8;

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
  /** Where its later neighbours begin, for those that come earlier are listed first. */
  readonly #splits: Int32Array;
  readonly #couplings: Float64Array;
  readonly #inverses: Float64Array;
  readonly #coarser: Multigrid | undefined;

  constructor(stencil: Stencil) {
    const { columns, rows, coefficients } = stencil;
    const canHalve = (count: number): boolean => count % 2 === 0 && count >= 4;
    const coarse = canHalve(columns) && canHalve(rows) ? coarsen(stencil) : undefined;
    const [nodes, neighbours, parents, splits, couplings, inverses]: number[][] = [[], [], [], [], [], []];
    for (let node = 0; node < columns * rows; node++) {
      if (!(coefficients[9 * node + CENTRE] > 0)) continue;
      const [column, row] = [node % columns, Math.floor(node / columns)];
      const others = AROUND.map((place) => nodeAt(stencil, column + (place % 3) - 1, row + Math.floor(place / 3) - 1));
      nodes.push(2 * node);
      inverses.push(1 / coefficients[9 * node + CENTRE]);
      for (const isLater of [false, true]) {
        if (isLater) splits.push(neighbours.length);
        others.forEach((other, k) => {
          if (other > node !== isLater) return;
          neighbours.push(2 * other);
          couplings.push(coefficients[9 * node + AROUND[k]]);
        });
      }
      if (coarse) eachParent(column, row, (i, j) => parents.push(2 * nodeAt(coarse, i, j)));
    }
    this.source = new Float64Array(2 * columns * rows);
    this.solution = new Float64Array(2 * columns * rows);
    const lists = [nodes, neighbours, parents, splits].map((list) => Int32Array.from(list));
    [this.#nodes, this.#neighbours, this.#parents, this.#splits] = lists;
    [this.#couplings, this.#inverses] = [couplings, inverses].map((list) => Float64Array.from(list));
    this.#coarser = coarse && new Multigrid(coarse);
  }

  /** Approximates the solution from zero. Sweeps run forward and then back, which makes the cycle symmetric. */
  cycle(): void {
    const coarser = this.#coarser;
    this.#sweep(true, true);
    if (coarser) {
      this.#restrict(coarser.source.fill(0));
      coarser.cycle();
      this.#correct(coarser.solution);
    }
    for (let sweep = 1; sweep < (coarser ? 2 : COARSEST_SWEEPS); sweep++) this.#sweep(sweep % 2 === 0, false);
  }

  /** Gauss-Seidel. From zero, the later neighbours add nothing. */
  #sweep(isForward: boolean, isFromZero: boolean): void {
    const { source, solution } = this;
    const nodes = this.#nodes;
    const neighbours = this.#neighbours;
    const couplings = this.#couplings;
    const inverses = this.#inverses;
    const splits = this.#splits;
    for (let done = 0; done < nodes.length; done++) {
      const k = isForward ? done : nodes.length - 1 - done;
      const node = nodes[k];
      const end = isFromZero ? splits[k] : 8 * k + 8;
      let x = source[node];
      let y = source[node + 1];
      for (let entry = 8 * k; entry < end; entry++) {
        const other = neighbours[entry];
        const coupling = couplings[entry];
        x -= coupling * solution[other];
        y -= coupling * solution[other + 1];
      }
      solution[node] = x * inverses[k];
      solution[node + 1] = y * inverses[k];
    }
  }

  /** After a forward sweep from zero, the residual is what the later neighbours add. */
  #restrict(coarse: Float64Array): void {
    const { solution } = this;
    const neighbours = this.#neighbours;
    const couplings = this.#couplings;
    const parents = this.#parents;
    const splits = this.#splits;
    for (let k = 0; k < splits.length; k++) {
      let x = 0;
      let y = 0;
      for (let entry = splits[k]; entry < 8 * k + 8; entry++) {
        const other = neighbours[entry];
        const coupling = 0.25 * couplings[entry];
        x -= coupling * solution[other];
        y -= coupling * solution[other + 1];
      }
      for (let entry = 4 * k; entry < 4 * k + 4; entry++) {
        const parent = parents[entry];
        coarse[parent] += x;
        coarse[parent + 1] += y;
      }
    }
  }

  #correct(coarse: Float64Array): void {
    const { solution } = this;
    const nodes = this.#nodes;
    const parents = this.#parents;
    for (let k = 0; k < nodes.length; k++) {
      const a = parents[4 * k];
      const b = parents[4 * k + 1];
      const c = parents[4 * k + 2];
      const d = parents[4 * k + 3];
      solution[nodes[k]] += 0.25 * (coarse[a] + coarse[b] + coarse[c] + coarse[d]);
      solution[nodes[k] + 1] += 0.25 * (coarse[a + 1] + coarse[b + 1] + coarse[c + 1] + coarse[d + 1]);
    }
  }
}
