// The grid's multilinear shape functions N at any place in a body whose grid is never reset.
// A site is four numbers in a list: where its cell's first node lies in a vector, and its place in that cell, 0 to 1.

import { countTo, type Reals, slotOf } from './lattice.ts';
import type { Body } from './points.ts';
import type { Stencil } from './stencil.ts';

export class ShapeFunctions {
  /** What `read` found. */
  readonly value = new Float64Array(3);
  /** For each node of a cell: where it lies from the first, in a vector, and its N at the last site. */
  readonly offsets: Int32Array;
  readonly #weights: Float64Array;

  constructor(private readonly body: Body) {
    const nodes = countTo(2 ** body.lattice.dimensions);
    this.offsets = Int32Array.from(nodes, (node) => body.lattice.index(node & 1, (node >> 1) & 1, node >> 2));
    this.#weights = new Float64Array(nodes.length);
  }

  /** Writes the site of a place that is given in voxels from the body's first corner. Beyond the body, it is the nearest. */
  locate(i: number, j: number, k: number, list: number[], at: number): void {
    const { lattice, pointsPerCell, corner } = this.body;
    const { d, nx, ny, nz } = lattice.shape;
    const a = Math.min(Math.max(i / pointsPerCell[0] + corner[0], 0), nx - 1);
    const b = Math.min(Math.max(j / pointsPerCell[1], 0), ny - 1);
    const c = Math.min(Math.max(k / pointsPerCell[2] + corner[2], 0), nz - 1);
    const x = Math.min(Math.floor(a), nx - 2);
    const y = Math.min(Math.floor(b), ny - 2);
    const z = d === 3 ? Math.min(Math.floor(c), nz - 2) : 0;
    list[at] = lattice.index(x, y, z);
    list[at + 1] = a - x;
    list[at + 2] = b - y;
    list[at + 3] = c - z;
  }

  /** Interpolates a vector of the nodes. */
  read(field: Reals, list: readonly number[], at: number): Float64Array {
    const { d, width } = this.body.lattice.shape;
    const { offsets, value } = this;
    const weights = this.#weigh(list, at);
    for (let axis = 0, first = list[at] | 0; axis < d; axis++, first += width) {
      let sum = 0;
      for (let node = 0; node < offsets.length; node++) sum += weights[node] * field[first + offsets[node]];
      value[axis] = sum;
    }
    return value;
  }

  /** The transpose of `read`: adds `scale` times the vector at `from` in the list to the nodes. */
  spread(field: Reals, list: readonly number[], at: number, from: number, scale: number): void {
    const { d, width } = this.body.lattice.shape;
    const { offsets } = this;
    const weights = this.#weigh(list, at);
    for (let axis = 0, first = list[at] | 0; axis < d; axis++, first += width) {
      const part = scale * list[from + axis];
      for (let node = 0; node < offsets.length; node++) field[first + offsets[node]] += weights[node] * part;
    }
  }

  /** Adds N_A N_B k to the stiffness, for a spring from a site to a fixed point. `k` is 3 x 3, by rows. */
  addSpring({ matrix, ground }: Stencil, list: readonly number[], at: number, k: Float64Array): void {
    const { shape, vectorLine, matrixLine } = this.body.lattice;
    const { d, width } = shape;
    const weights = this.#weigh(list, at);
    for (let a = 0; a < weights.length; a++) {
      const index = (list[at] | 0) + this.offsets[a];
      const rows = Math.floor(index / vectorLine) * matrixLine + (index % vectorLine);
      for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) ground[j][index + i * width] += weights[a] * k[3 * i + j];
      for (let b = 0; b < weights.length; b++) {
        const slot = slotOf(((b >> 1) & 1) - ((a >> 1) & 1), (b >> 2) - (a >> 2), d);
        if (slot < 0) continue;
        const weight = weights[a] * weights[b];
        const block = rows + (3 * slot + (b & 1) - (a & 1) + 1) * d * d * width;
        for (let i = 0; i < d; i++)
          for (let j = 0; j < d; j++) matrix[block + (d * i + j) * width] += weight * k[3 * i + j];
      }
    }
  }

  #weigh(list: readonly number[], at: number): Float64Array {
    const weights = this.#weights;
    const a = list[at + 1];
    const b = list[at + 2];
    const c = list[at + 3];
    for (let node = 0; node < weights.length; node++)
      weights[node] = (node & 1 ? a : 1 - a) * (node & 2 ? b : 1 - b) * (node & 4 ? c : 1 - c);
    return weights;
  }
}
