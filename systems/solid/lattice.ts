// How values on the grid's nodes lie in memory.
//
// Nodes along x form a line, and line = z + nz y. A vector is [line][component][x]. The stiffness is
// [line][slot][dx + 1][i][k][x], where a slot is a neighbouring line; symmetry supplies the other half. Rows are padded
// with zeros to `width`, and both have zeros before and after them, so that no loop along x tests for the edge.

import type { Point, Workspace } from '../../src/engine.ts';

export { type Point as Triple, pointFrom as triple } from '../../src/engine.ts';
export type Reals = Float32Array | Float64Array;

export const LANES = { f32: 4, f64: 2 } as const;
/** About this many values make a chunk worth handing to a thread. */
const CHUNK_VALUES = 20_000;

export function countTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function chunkOf(valuesPerItem: number): number {
  return Math.ceil(CHUNK_VALUES / valuesPerItem);
}

export function total(values: ArrayLike<number>, count = values.length): number {
  let sum = 0;
  for (let index = 0; index < count; index++) sum += values[index];
  return sum;
}

/** What a task needs to find its way in a lattice. */
export interface Shape {
  readonly d: number;
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;
  readonly width: number;
}

/** The slot that holds the line at (dy, dz), or a negative number if that line holds the transpose. */
export function slotOf(dy: number, dz: number, d: number): number {
  return d === 3 ? 3 * dy + dz : dy;
}

function padded(workspace: Workspace, length: number): Float32Array {
  return workspace.allocate(Float32Array, length + 32).subarray(16, -16);
}

export class Lattice {
  readonly shape: Shape;
  readonly lines: number;
  /** The (dy, dz) of each slot. */
  readonly slots: readonly (readonly [number, number])[];
  /** Elements in one line of a vector, and of the stiffness. */
  readonly vectorLine: number;
  readonly matrixLine: number;
  readonly length: number;

  /** In 2D there is one node along z. */
  constructor(
    readonly nodes: Point,
    readonly dimensions: number,
  ) {
    const [nx, ny, nz] = nodes;
    const width = 4 * Math.ceil((nx - 1) / 4) + 4;
    this.shape = { d: dimensions, nx, ny, nz, width };
    this.lines = ny * nz;
    this.slots =
      dimensions === 3
        ? countTo(5).map((slot) => [slot > 1 ? 1 : 0, ((slot + 1) % 3) - 1])
        : countTo(2).map((dy) => [dy, 0]);
    this.vectorLine = dimensions * width;
    this.matrixLine = this.slots.length * 3 * dimensions * this.vectorLine;
    this.length = this.lines * this.vectorLine;
  }

  get count(): number {
    return this.nodes[0] * this.lines;
  }

  /** Where a node's first component lies. The others follow at intervals of `width`. */
  index(x: number, y: number, z: number): number {
    return (z + this.shape.nz * y) * this.vectorLine + x;
  }

  /** Where the stiffness holds the diagonal entries of one component, for the nodes of a line. */
  diagonal(line: number, component: number): number {
    const { d, width } = this.shape;
    return line * this.matrixLine + (d * d + (d + 1) * component) * width;
  }

  /** Visits the nodes with x running fastest, then y, then z. */
  forEachNode(visit: (node: number, index: number, x: number, y: number, z: number) => void): void {
    const { nx, ny, nz } = this.shape;
    for (let z = 0, node = 0; z < nz; z++)
      for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) visit(node++, this.index(x, y, z), x, y, z);
  }

  /** A zeroed vector, with room for `lines` if that is more than the lattice has. */
  vector(workspace: Workspace, lines = 0): Float32Array {
    return padded(workspace, Math.max(lines, this.lines) * this.vectorLine);
  }

  matrix(workspace: Workspace): Float32Array {
    return padded(workspace, this.lines * this.matrixLine);
  }
}
