// The stiffness on one grid, in single precision, and its product with a vector.

import { type Routine, type RoutineCall, routine, type Simulation, type Task } from '../../src/engine.ts';
import { chunkOf, countTo, type Lattice, type Shape, slotOf } from './lattice.ts';
import { clearRoutine, type VectorOperation, type Vectors } from './vectors.ts';

interface Product extends Shape {
  readonly matrix: Float32Array;
  readonly matrixLine: number;
  readonly x: Float32Array;
  readonly out: Float32Array;
  /** Takes what each layer of nodes adds to the next, so that no two threads write to one place. */
  readonly carry: Float32Array;
  /** The vectors of `Stencil.ground`, if it has any. */
  readonly groundX?: Float32Array;
  readonly groundY?: Float32Array;
  readonly groundZ?: Float32Array;
}

interface Helpers {
  block: RoutineCall;
  ground: RoutineCall;
  clear: RoutineCall;
  interleave: RoutineCall;
  copy: RoutineCall;
  slotOf: typeof slotOf;
}

function routinesFor({ d, width }: Shape): Record<string, Routine> {
  const axes = countTo(d);
  const compile = (steps: number[], build: Parameters<typeof routine>[1]): Routine =>
    routine({ name: 'stiffness product', precision: 'f32', steps }, build);
  return {
    // The product sums K (x_other - x_own), which equals K x since a translation takes no force. In this form that stays exact
    // after rounding, so single precision cannot swamp the soft modes of a slender specimen.
    block: compile([4 * d * d, 4, 4, 4, 4], (f, matrix, ownX, otherX, ownOut, otherOut) => {
      const change = axes.map((k) => f.sub(otherX.load(k * width), ownX.load(k * width)));
      const entry = (i: number, k: number): ReturnType<typeof matrix.load> => matrix.load(4 * (d * i + k));
      for (const i of axes)
        ownOut.add(
          i * width,
          f.dot(
            axes.map((k) => entry(i, k)),
            change,
          ),
        );
      for (const k of axes)
        otherOut.store(
          k * width,
          f.sub(
            otherOut.load(k * width),
            f.dot(
              axes.map((i) => entry(i, k)),
              change,
            ),
          ),
        );
    }),
    ground: compile([4, 4, 4, 4, 4], (f, x, out, ...columns) => {
      const own = axes.map((k) => x.load(k * width));
      for (const i of axes)
        out.add(
          i * width,
          f.dot(
            axes.map((k) => columns[k].load(i * width)),
            own,
          ),
        );
    }),
    interleave: compile([4, 4 * d * d], (_, rows, packed) => {
      for (const row of countTo(d * d)) packed.store(4 * row, rows.load(row * width));
    }),
    copy: compile([4, 4], (_, from, to) => to.store(0, from.load(0))),
    clear: clearRoutine(),
  };
}

/** Reorders each block as [x / 4][i][k][x % 4], so that a product reads memory straight through. */
function packLayers(
  { d, nz, width, matrix, matrixLine, carry }: Product,
  from: number,
  to: number,
  _: number,
  helpers: Helpers,
): number {
  const block = d * d * width;
  for (let y = from; y < to; y++) {
    const spare = carry.byteOffset + 4 * y * block;
    for (let at = y * nz * matrixLine; at < (y + 1) * nz * matrixLine; at += block) {
      helpers.copy(block >> 2, matrix.byteOffset + 4 * at, spare);
      helpers.interleave(width >> 2, spare, matrix.byteOffset + 4 * at);
    }
  }
  return -1;
}

function multiplyLayers(product: Product, from: number, to: number, _: number, helpers: Helpers): number {
  const { d, nx, ny, nz, width } = product;
  const [x, out, carry] = [product.x.byteOffset, product.out.byteOffset, product.carry.byteOffset];
  const { groundX, groundY, groundZ = groundX } = product;
  const line = 4 * d * width;
  for (let y = from; y < to; y++) {
    helpers.clear((nz * line) >> 4, out + y * nz * line);
    helpers.clear((nz * line) >> 4, carry + ((y + 1) % ny) * nz * line);
    for (let z = 0; z < nz; z++) {
      const own = (z + nz * y) * line;
      const blocks = product.matrix.byteOffset + 4 * (z + nz * y) * product.matrixLine;
      if (groundX && groundY && groundZ)
        helpers.ground(
          (nx + 3) >> 2,
          x + own,
          out + own,
          groundX.byteOffset + own,
          groundY.byteOffset + own,
          groundZ.byteOffset + own,
        );
      for (let dy = 0; dy <= 1 && y + dy < ny; dy++) {
        for (let dz = Math.max(-dy, -z); dz <= 1 && z + dz < nz; dz++) {
          const slot = helpers.slotOf(dy, dz, d);
          for (let dx = slot === 0 ? 1 : -1; dx <= 1; dx++) {
            const other = own + (dz + nz * dy) * line + 4 * dx;
            const rounds = (nx - Math.max(0, dx) + 3) >> 2;
            helpers.block(
              rounds,
              blocks + (3 * slot + dx + 1) * d * line,
              x + own,
              x + other,
              out + own,
              (dy ? carry : out) + other,
            );
          }
        }
      }
    }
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
  #ground: Float32Array[] = [];
  readonly #carry: Float32Array;
  readonly #pack: Task<Product>;
  readonly #multiply: Task<Product>;

  constructor(
    private readonly sim: Simulation,
    readonly lattice: Lattice,
    private readonly vectors: Vectors,
  ) {
    const { workspace } = sim;
    this.matrix = lattice.matrix(workspace);
    [this.inverse, this.held, this.b, this.x, this.work] = countTo(5).map(() => lattice.vector(workspace));
    // While the matrix is packed, it lends each layer room for one block.
    this.#carry = lattice.vector(workspace, lattice.shape.ny * lattice.dimensions);
    const routines = routinesFor(lattice.shape);
    [this.#pack, this.#multiply] = [packLayers, multiplyLayers].map((run) =>
      workspace.task<Product>({ run, slotOf }, routines),
    );
  }

  get isGrounded(): boolean {
    return this.#ground.length > 0;
  }

  /**
   * K times a unit translation along each axis. It is 0 for the material alone, and products rely on that, so a spring
   * to something outside the body must be added here as well as to the matrix.
   */
  get ground(): readonly Float32Array[] {
    if (!this.isGrounded)
      this.#ground = countTo(this.lattice.dimensions).map(() => this.lattice.vector(this.sim.workspace));
    return this.#ground;
  }

  clearMatrix(): void {
    for (const out of [this.matrix, ...this.#ground]) this.vectors.apply('clear', this.lattice.lines, { out });
  }

  /** Marquardt's damping: raises each entry of the diagonal by this share of its size. */
  damp(share: number): void {
    const { lattice, matrix, ground } = this;
    const { d, nx, width } = lattice.shape;
    for (let line = 0; line < lattice.lines; line++) {
      for (let i = 0; i < d; i++) {
        const [row, start] = [lattice.diagonal(line, i), (line * d + i) * width];
        for (let x = 0; x < nx; x++) {
          const added = share * Math.abs(matrix[row + x]);
          matrix[row + x] += added;
          ground[i][start + x] += added;
        }
      }
    }
  }

  /** Call it when the matrix or `held` has changed. Gives the largest entry of the diagonal. */
  invertDiagonal(): number {
    const { lattice, matrix, held, inverse } = this;
    const { d, nx, width } = lattice.shape;
    let largest = 0;
    for (let line = 0; line < lattice.lines; line++) {
      for (let i = 0; i < d; i++) {
        const [row, start] = [lattice.diagonal(line, i), (line * d + i) * width];
        for (let x = 0; x < nx; x++) {
          const entry = Math.abs(matrix[row + x]);
          inverse[start + x] = held[start + x] > 0 || entry === 0 ? 0 : 1 / entry;
          largest = Math.max(largest, entry);
        }
      }
    }
    return largest;
  }

  /** Reorders the matrix for fast products. Its entries can no longer be read or added to. */
  pack(): void {
    this.#overLayers(this.#pack, this.work, this.x);
  }

  /** out = K x. Gives x . out. */
  multiply(out: Float32Array, x: Float32Array): number {
    return this.#product('multiply', out, x);
  }

  /** out = b - K x */
  residual(out: Float32Array, x: Float32Array): void {
    this.#product('residual', out, x);
  }

  /** out = x + weight (b - K x) / diagonal */
  relax(out: Float32Array, x: Float32Array, weight: number): void {
    this.#product('relax', out, x, weight);
  }

  /** out = a x + b y */
  add(out: Float32Array, a: number, x: Float32Array, b: number, y: Float32Array): void {
    this.vectors.apply('add', this.lattice.lines, { out, a, x, b, y });
  }

  /** out = a x / diagonal */
  divide(out: Float32Array, a: number, x: Float32Array): void {
    this.vectors.apply('scale', this.lattice.lines, { out, a, x, w: this.inverse });
  }

  dot(x: Float32Array, y: Float32Array): number {
    return this.vectors.apply('dot', this.lattice.lines, { out: x, y });
  }

  #product(finish: VectorOperation, out: Float32Array, x: Float32Array, a = 0): number {
    this.#overLayers(this.#multiply, out, x);
    return this.vectors.apply(finish, this.lattice.lines, { out, x, y: this.#carry, z: this.b, w: this.inverse, a });
  }

  #overLayers(task: Task<Product>, out: Float32Array, x: Float32Array): void {
    const { shape, matrixLine } = this.lattice;
    const ground = Object.fromEntries(this.#ground.map((vector, axis) => [`ground${'XYZ'[axis]}`, vector]));
    task(
      { ...shape, ...ground, matrix: this.matrix, matrixLine, carry: this.#carry, out, x },
      shape.ny,
      chunkOf((shape.nz * matrixLine) / 16),
    );
  }
}
