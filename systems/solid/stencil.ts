// The stiffness on one grid, and the vector work of the linear solver. Values are single precision; sums are double.

import { type RoutineCall, routine, type Simulation, type Task } from '../../src/engine.ts';
import { chunkOf, countTo, type Lattice, type Shape, total } from './lattice.ts';

interface Product extends Shape {
  readonly matrix: Float32Array;
  readonly matrixLine: number;
  readonly inverse: Float32Array;
  readonly sums: Float64Array;
  readonly x: Float32Array;
  readonly b: Float32Array;
  readonly out: Float32Array;
  readonly mode: 'multiply' | 'residual' | 'relax';
  readonly weight: number;
}

interface Combination {
  readonly out: Float32Array;
  readonly x: Float32Array;
  readonly y: Float32Array;
  readonly a: number;
  readonly b: number;
  readonly mode: 'add' | 'scale' | 'dot';
  readonly vectorLine: number;
  readonly sums: Float64Array;
}

/**
 * (matrix, x, out). It sums K (x_other - x_own), which equals K x since a translation takes no force. In this form that
 * stays exact after rounding, so single precision cannot swamp the soft modes of a slender specimen.
 */
function productRoutine({
  shape: { d, nz, width },
  slots,
  vectorLine,
  matrixLine,
}: Lattice): ReturnType<typeof routine> {
  const axes = countTo(d);
  return routine({ name: 'product', precision: 'f32', steps: [4, 4, 4] }, (f, matrix, x, out) => {
    for (const i of axes) out.store(i * width, 0);
    for (const sign of [1, -1]) {
      for (const [slot, [dy, dz]] of slots.entries()) {
        for (const dx of [-1, 0, 1]) {
          if (slot === 0 && (sign < 0 || dx === 0)) continue;
          const lines = dz + nz * dy;
          const block = (3 * slot + dx + 1) * d * d * width - (sign < 0 ? lines * matrixLine + dx : 0);
          const change = axes.map((k) =>
            f.sub(x.load(sign * (lines * vectorLine + dx) + k * width), x.load(k * width)),
          );
          for (const i of axes) {
            const row = axes.map((k) => matrix.load(block + (sign < 0 ? d * k + i : d * i + k) * width));
            out.add(i * width, f.dot(row, change));
          }
        }
      }
    }
  });
}

function multiplyLines(data: Product, from: number, to: number, _: number, helpers: { product: RoutineCall }): number {
  const { matrix, inverse, x, b, out, weight, mode } = data;
  const length = data.d * data.width;
  for (let line = from; line < to; line++) {
    const [start, end] = [line * length, (line + 1) * length];
    const rows = matrix.byteOffset + 4 * line * data.matrixLine;
    helpers.product((data.nx + 3) >> 2, rows, x.byteOffset + 4 * start, out.byteOffset + 4 * start);
    if (mode === 'relax') {
      for (let at = start; at < end; at++) out[at] = x[at] + weight * inverse[at] * (b[at] - out[at]);
    } else if (mode === 'residual') {
      for (let at = start; at < end; at++) out[at] = inverse[at] > 0 ? b[at] - out[at] : 0;
    } else {
      let sum = 0;
      for (let at = start; at < end; at++) {
        if (inverse[at] > 0) sum += x[at] * out[at];
        else out[at] = 0;
      }
      data.sums[line] = sum;
    }
  }
  return -1;
}

function combineLines({ out, x, y, a, b, mode, vectorLine, sums }: Combination, from: number, to: number): number {
  for (let line = from; line < to; line++) {
    const [start, end] = [line * vectorLine, (line + 1) * vectorLine];
    let sum = 0;
    if (mode === 'add') for (let at = start; at < end; at++) out[at] = a * x[at] + b * y[at];
    else if (mode === 'scale') for (let at = start; at < end; at++) out[at] = a * x[at] * y[at];
    else for (let at = start; at < end; at++) sum += x[at] * y[at];
    sums[line] = sum;
  }
  return -1;
}

export class Stencil {
  readonly matrix: Float32Array;
  /** One over the diagonal, or 0 for a component that is held or has no stiffness. It masks every product. */
  readonly inverse: Float32Array;
  /** Above 0 where a component is held. */
  readonly held: Float32Array;
  /** A right-hand side, its solution, and room for work. */
  readonly b: Float32Array;
  readonly x: Float32Array;
  readonly work: Float32Array;
  readonly #sums: Float64Array;
  readonly #multiply: Task<Product>;
  readonly #combine: Task<Combination>;

  constructor(
    { workspace }: Simulation,
    readonly lattice: Lattice,
  ) {
    this.matrix = lattice.matrix(workspace);
    [this.inverse, this.held, this.b, this.x, this.work] = countTo(5).map(() => lattice.vector(workspace));
    this.#sums = workspace.allocate(Float64Array, lattice.lines);
    this.#multiply = workspace.task<Product>({ run: multiplyLines }, { product: productRoutine(lattice) });
    this.#combine = workspace.task<Combination>({ run: combineLines });
  }

  /** Call it when the matrix or `held` has changed. Gives the largest entry of the diagonal. */
  invertDiagonal(): number {
    const { lattice, matrix, held, inverse } = this;
    const { d, nx, width } = lattice.shape;
    let largest = 0;
    for (let line = 0; line < lattice.lines; line++) {
      for (let i = 0; i < d; i++) {
        const [row, start] = [line * lattice.matrixLine + (d * d + (d + 1) * i) * width, (line * d + i) * width];
        for (let x = 0; x < nx; x++) {
          const entry = Math.abs(matrix[row + x]);
          inverse[start + x] = held[start + x] > 0 || entry === 0 ? 0 : 1 / entry;
          largest = Math.max(largest, entry);
        }
      }
    }
    return largest;
  }

  /** out = K x. Gives x . out. */
  multiply(out: Float32Array, x: Float32Array): number {
    this.#product('multiply', out, x, 0);
    return total(this.#sums);
  }

  /** out = b - K x */
  residual(out: Float32Array, x: Float32Array): void {
    this.#product('residual', out, x, 0);
  }

  /** out = x + weight (b - K x) / diagonal */
  relax(out: Float32Array, x: Float32Array, weight: number): void {
    this.#product('relax', out, x, weight);
  }

  /** out = a x + b y */
  add(out: Float32Array, a: number, x: Float32Array, b: number, y: Float32Array): void {
    this.#combination({ mode: 'add', out, a, x, b, y });
  }

  /** out = a x / diagonal */
  divide(out: Float32Array, a: number, x: Float32Array): void {
    this.#combination({ mode: 'scale', out, a, x, b: 0, y: this.inverse });
  }

  dot(x: Float32Array, y: Float32Array): number {
    this.#combination({ mode: 'dot', out: x, a: 0, x, b: 0, y });
    return total(this.#sums);
  }

  #product(mode: Product['mode'], out: Float32Array, x: Float32Array, weight: number): void {
    const { matrix, inverse, b, lattice } = this;
    const { shape, lines, matrixLine } = lattice;
    const data = { ...shape, matrix, matrixLine, inverse, b, sums: this.#sums, mode, out, x, weight };
    this.#multiply(data, lines, chunkOf(matrixLine / 16));
  }

  #combination(parts: Omit<Combination, 'vectorLine' | 'sums'>): void {
    const { lines, vectorLine } = this.lattice;
    this.#combine({ ...parts, vectorLine, sums: this.#sums }, lines, chunkOf(vectorLine));
  }
}
