// One grid of the scalar multigrid. Its strides are odd, so the parity of a node's index is its colour on the
// chequerboard. Each array holds the red nodes and then the black ones. A node's neighbours then lie at constant
// offsets in the other half, and a Gauss-Seidel sweep of one colour is a flat SIMD loop.

import type { Task, Workspace } from '../core/workspace.ts';
import { CHILDREN, type Pass, ROUND, routinesFor, runPass } from './multigrid-loops.ts';
import type { CycleLevel } from './v-cycle.ts';

export const [RED, BLACK] = [0, 1];
/** Nodes in a chunk: some ten microseconds of work. */
const CHUNK = 8192;

/** Along an axis: the node of the coarser grid that holds each node. A period stays even, or colours would clash. */
function parentsAlong(count: number, isPeriodic: boolean): number[] {
  const even = count > 2 ? 2 * Math.ceil(count / 4) : 1;
  return Array.from({ length: count }, (_, k) => (isPeriodic ? Math.floor((k * even) / count) : k >> 1));
}

export class Level implements CycleLevel {
  readonly size: number[];
  readonly length: number;
  /** The conductance of each node's lower face, for each axis that has more than one node. */
  readonly faces: (Float64Array | undefined)[];
  /** The diagonal is the loss plus the coupling, which is the sum of the node's conductances. */
  readonly loss: Float64Array;
  readonly coupling: Float64Array;
  /** The correction, the right-hand side and the residual. */
  readonly u: Float64Array;
  readonly b: Float64Array;
  readonly out: Float64Array;
  readonly coarser: Level | undefined;
  /** Along each axis, the index in `coarser` of each node. */
  readonly parents: number[][];
  readonly #matrix: Float64Array;
  readonly #strides: number[];
  readonly #ghostLayers: number[];
  /** Each half of an array has `span` nodes, and a margin of zeros at both ends. */
  readonly #span: number;
  readonly #margin: number;
  /** By colour: pairs of a ghost beyond a periodic edge and the node that it copies. */
  readonly #ghosts: Int32Array[];
  readonly #scalars: Float64Array;
  readonly #run: Task<Pass>;
  /** Byte offsets: of each red node's parent, and by colour of each coarse node's children. 0 is in the margin. */
  #parents: Int32Array | undefined;
  #children: Int32Array[] = [];

  /** `widths` are those of the nodes along each axis, in nodes of the finest grid. */
  constructor(
    workspace: Workspace,
    readonly widths: readonly number[][],
    readonly periodic: readonly boolean[],
  ) {
    const size = widths.map(({ length }) => length);
    this.size = size;
    this.#ghostLayers = size.map((count, axis) => (periodic[axis] && count > 1 ? 1 : 0));
    const padded = size.map((count, axis) => count + 2 * this.#ghostLayers[axis]);
    this.#strides = [1, padded[0] | 1, ((padded[0] | 1) * padded[1]) | 1];
    const coupled = [0, 1, 2].filter((axis) => size[axis] > 1);
    const strides = coupled.map((axis) => this.#strides[axis]);
    this.#span = ROUND * Math.ceil((this.#strides[2] * padded[2]) / 2 / ROUND);
    this.#margin = 2 * Math.ceil(Math.max(1, ...strides) / 4) + 2;
    const length = 2 * (this.#span + 2 * this.#margin);
    this.length = length;
    this.#matrix = workspace.allocate(Float64Array, (1 + coupled.length) * length);
    this.faces = size.map((_, axis) => {
      const first = (1 + coupled.indexOf(axis)) * length;
      return first > 0 ? this.#matrix.subarray(first, first + length) : undefined;
    });
    [this.loss, this.coupling, this.u, this.b, this.out] = Array.from({ length: 5 }, () =>
      workspace.allocate(Float64Array, length),
    );
    this.#scalars = workspace.allocate(Float64Array, 8 * (Math.ceil(this.#span / CHUNK) + 1));
    this.#run = workspace.task({ run: runPass }, routinesFor(strides, length));
    this.#ghosts = this.#findGhosts();
    this.parents = size.map((count, axis) => parentsAlong(count, periodic[axis]));
    if (coupled.length === 0) return;
    const merged = widths.map((along, axis) => {
      const sums: number[] = [];
      for (const [k, parent] of this.parents[axis].entries()) sums[parent] = (sums[parent] ?? 0) + along[k];
      return sums;
    });
    this.coarser = new Level(workspace, merged, periodic);
    this.#planTransfers(workspace, this.coarser);
  }

  /** Where a node lies in the arrays. Along a periodic axis, -1 and the count are its ghosts. */
  placeOf(at: readonly number[]): number {
    const [strides, ghosts] = [this.#strides, this.#ghostLayers];
    const index = at[0] + ghosts[0] + (at[1] + ghosts[1]) * strides[1] + (at[2] + ghosts[2]) * strides[2];
    return this.#margin + (index >> 1) + (index & 1) * (this.length / 2);
  }

  /** With x running fastest. `at` is reused, and a visitor that changes it must put it back. */
  eachNode(visit: (at: number[], place: number) => void): void {
    const [at, { size }] = [[0, 0, 0], this];
    for (at[2] = 0; at[2] < size[2]; at[2]++) {
      for (at[1] = 0; at[1] < size[1]; at[1]++) for (at[0] = 0; at[0] < size[0]; at[0]++) visit(at, this.placeOf(at));
    }
  }

  /** Adds a conductance between a node and the next along an axis. */
  join(at: number[], axis: number, conductance: number): void {
    const [faces, index] = [this.faces[axis] as Float64Array, at[axis]];
    this.coupling[this.placeOf(at)] += conductance;
    at[axis]++;
    if (at[axis] === this.size[axis]) {
      faces[this.placeOf(at)] += conductance;
      at[axis] = 0;
    }
    faces[this.placeOf(at)] += conductance;
    this.coupling[this.placeOf(at)] += conductance;
    at[axis] = index;
  }

  /** Brings the diagonals of this level and the coarser ones up to date with `loss`. */
  prepare(): void {
    for (const colour of [RED, BLACK]) this.pointwise('add', colour, [this.#matrix, this.loss, this.coupling]);
    if (!this.coarser) return;
    this.coarser.#gather('restrict', this.coarser.loss, this.#children[RED], this.loss);
    this.coarser.#gather('restrictMore', this.coarser.loss, this.#children[BLACK], this.loss);
    this.coarser.prepare();
  }

  descend(): void {
    this.divide(RED);
    this.stencil('relax', BLACK);
    this.restrict();
  }

  ascend(): void {
    this.prolong();
    this.stencil('relax', BLACK);
    this.stencil('relax', RED);
  }

  /** A sweep of one colour, while the other is 0. */
  divide(colour: number): void {
    this.pointwise('divide', colour, [this.u, this.b, this.#matrix]);
  }

  /** Follows a black sweep, after which only red nodes have a residual. */
  restrict(): void {
    if (!this.coarser) return;
    this.stencil('residual', RED);
    this.coarser.#gather('restrict', this.coarser.b, this.#children[RED], this.out);
  }

  /** To the red nodes alone, since a black sweep follows. */
  prolong(): void {
    if (this.coarser && this.#parents) this.#gather('prolong', this.u, this.#parents, this.coarser.u);
  }

  pointwise(name: string, colour: number, arrays: readonly Float64Array[], factor = 0): number {
    const skip = this.#bytesTo(colour);
    const ports = [0, 0, 0, 0, 0, 0];
    for (let k = 0; k < arrays.length; k++) ports[k] = arrays[k].byteOffset + skip;
    return this.#pass(name, ports, factor);
  }

  stencil(name: 'relax' | 'residual' | 'multiply', colour: number, u = this.u, b = this.b, out = this.out): number {
    const ghosts = this.#ghosts[1 - colour];
    for (let k = 0; k < ghosts.length; k += 2) u[ghosts[k]] = u[ghosts[k + 1]];
    // A black node's neighbours lie one place further on than a red node's.
    const own = this.#bytesTo(colour);
    const other = this.#bytesTo(1 - colour) + 8 * colour;
    const matrix = this.#matrix.byteOffset;
    const ports = [
      matrix + own,
      matrix + other,
      u.byteOffset + other,
      u.byteOffset + own,
      b.byteOffset + own,
      out.byteOffset + own,
    ];
    return this.#pass(name, ports, 0);
  }

  #bytesTo(colour: number): number {
    return 8 * this.#margin + 4 * colour * this.length;
  }

  /** Over as many colours as the table has rows for. */
  #gather(name: string, to: Float64Array, table: Int32Array, from: Float64Array): void {
    const count = name === 'prolong' ? 1 : CHILDREN;
    for (let colour = 0; colour * count * this.length < 2 * table.length; colour++) {
      const skip = this.#bytesTo(colour);
      this.#pass(
        name,
        [to.byteOffset + skip, table.byteOffset + (count * skip) / 2, from.byteOffset, 0, 0, 0],
        0,
        count,
      );
    }
  }

  #pass(name: string, ports: number[], factor: number, gathers = 0): number {
    const scalars = this.#scalars;
    scalars[0] = scalars[1] = factor;
    this.#run({ name, ports, gathers, chunk: CHUNK, scalars }, this.#span, CHUNK);
    let sum = 0;
    for (let slot = 8; slot < scalars.length; slot += 8) sum += scalars[slot] + scalars[slot + 1];
    return sum;
  }

  #findGhosts(): Int32Array[] {
    const lists: number[][] = [[], []];
    this.eachNode((at, place) => {
      for (let axis = 0; axis < 3; axis++) {
        const count = this.size[axis];
        if (!this.#ghostLayers[axis] || (at[axis] > 0 && at[axis] < count - 1)) continue;
        const ghost = this.placeOf(at.map((index, k) => (k !== axis ? index : index === 0 ? count : -1)));
        lists[2 * place < this.length ? RED : BLACK].push(ghost, place);
      }
    });
    return lists.map((list) => Int32Array.from(list));
  }

  #planTransfers(workspace: Workspace, coarser: Level): void {
    const parents = workspace.allocate(Int32Array, this.length / 2);
    this.#parents = parents;
    this.#children = [RED, BLACK].map(() => workspace.allocate(Int32Array, CHILDREN * coarser.length));
    const [xs, ys, zs] = this.parents;
    this.eachNode((at, place) => {
      const parent = coarser.placeOf([xs[at[0]], ys[at[1]], zs[at[2]]]);
      const children = this.#children[place < parents.length ? RED : BLACK];
      children[children.indexOf(0, CHILDREN * parent)] = 8 * place;
      if (place < parents.length) parents[place] = 8 * parent;
    });
  }
}
