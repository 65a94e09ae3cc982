import type { Stencil } from './stencil.ts';

/** A pivot this small beside its diagonal entry is rounding: its unknown depends on earlier ones, and is left at 0. */
const NEGLIGIBLE_PIVOT = 1e-6;
const CLEARLY_NEGATIVE_PIVOT = -1e-3;

/** Dense Cholesky, for the coarsest grid. */
export class DirectSolver {
  /** The vector index of each unknown. */
  #unknowns: number[] = [];
  #factor = new Float64Array();

  constructor(private readonly stencil: Stencil) {}

  /** False if the matrix is not positive definite. */
  factorise(): boolean {
    const L = this.#lowerTriangle();
    const count = this.#unknowns.length;
    let isDefinite = true;
    for (let row = 0; row < count; row++) {
      for (let column = 0; column <= row; column++) {
        const entry = L[row * count + column];
        let sum = entry;
        for (let k = 0; k < column; k++) sum -= L[row * count + k] * L[column * count + k];
        // The diagonal is kept inverted.
        if (column < row) L[row * count + column] = sum * L[column * count + column];
        else L[row * count + row] = sum > NEGLIGIBLE_PIVOT * Math.abs(entry) ? 1 / Math.sqrt(sum) : 0;
        if (column === row && sum < CLEARLY_NEGATIVE_PIVOT * Math.abs(entry)) isDefinite = false;
      }
    }
    this.#factor = L;
    return isDefinite;
  }

  /** x = K^-1 b */
  solve(): void {
    const [L, count] = [this.#factor, this.#unknowns.length];
    const values = Float64Array.from(this.#unknowns, (index) => this.stencil.b[index]);
    for (let row = 0; row < count; row++) {
      for (let k = 0; k < row; k++) values[row] -= L[row * count + k] * values[k];
      values[row] *= L[row * count + row];
    }
    this.stencil.x.fill(0);
    for (let row = count - 1; row >= 0; row--) {
      values[row] *= L[row * count + row];
      for (let k = 0; k < row; k++) values[k] -= L[row * count + k] * values[row];
      this.stencil.x[this.#unknowns[row]] = values[row];
    }
  }

  #lowerTriangle(): Float64Array<ArrayBuffer> {
    const { lattice, matrix, inverse } = this.stencil;
    const { d, nz, width } = lattice.shape;
    this.#unknowns = [...inverse.keys()].filter((index) => inverse[index] > 0);
    const rowOf = new Map(this.#unknowns.map((index, row) => [index, row]));
    const lower = new Float64Array(rowOf.size ** 2);
    for (const [index, row] of rowOf) {
      const [x, i, line] = [index % width, Math.floor(index / width) % d, Math.floor(index / lattice.vectorLine)];
      for (const [slot, [dy, dz]] of lattice.slots.entries()) {
        for (let dx = -1; dx <= 1; dx++) {
          for (let k = 0; k < d; k++) {
            const entry = matrix[line * lattice.matrixLine + (((3 * slot + dx + 1) * d + i) * d + k) * width + x];
            const column = rowOf.get(((line + dz + nz * dy) * d + k) * width + x + dx);
            if (column !== undefined && entry !== 0)
              lower[Math.max(row, column) * rowOf.size + Math.min(row, column)] = entry;
          }
        }
      }
    }
    return lower;
  }
}
