// Points on a grid that can be reset. Each keeps its place on the grid and its F, as they were at the last reset.

import { type Simulation, SimulationError, type Task } from '../../src/engine.ts';
import type { Quantity } from './constitutive.ts';
import { chunkOf, LANES, type Reals, slotOf, type Triple, total, triple } from './lattice.ts';
import {
  type Body,
  evaluateRecords,
  type PointLoop,
  type Points,
  pointLoop,
  type Responding,
  type StressPlane,
} from './points.ts';

/** Points that are evaluated together. */
const BATCH = 64;

interface Fixed extends PointLoop {
  /** For each point: its place in units of cells, then F by rows. */
  readonly state: Float64Array;
  readonly cellSize: Triple;
  readonly pointVolume: number;
  readonly matrixLine: number;
  readonly batch: number;
  /** Where each thread's scratch holds, for each point and node: N, and its gradient by the initial position. */
  readonly shapesAt: number;
}

/** Item n is the points order[starts[m]] to order[starts[m + 1]], for m = first + stride n. */
interface Pass extends Fixed {
  readonly u: Float64Array;
  readonly output: Reals;
  readonly energies: Float64Array;
  readonly order: Int32Array;
  readonly starts: Int32Array;
  readonly first: number;
  readonly stride: number;
}

/** `place` is the point's place in its batch, and `first` the start of the thread's scratch. */
type Deposit = (pass: Pass, point: number, place: number, first: number, group: number, helpers: Helpers) => void;

interface Helpers extends Responding {
  deposit: Deposit;
  deform: typeof deform;
  nodeOf: typeof nodeOf;
  slotOf: typeof slotOf;
  evaluateRecords: typeof evaluateRecords;
}

/** The line of one node of a point's cell, times `lineLength`, plus its x. */
function nodeOf({ d, nz, state }: Fixed, point: number, node: number, lineLength: number): number {
  const at = point * d * (d + 1);
  const z = d === 3 ? Math.floor(state[at + 2]) + (node >> 2) : 0;
  return (z + nz * (Math.floor(state[at + 1]) + ((node >> 1) & 1))) * lineLength + Math.floor(state[at]) + (node & 1);
}

/** Fills a point's record and shapes: F = (I + sum u G^T) F_old = F_old + sum u (F_old^T G)^T. */
function deform(pass: Pass, point: number, place: number, first: number, helpers: Helpers): void {
  const { d, width, state, scratch, u, cellSize, materialRows } = pass;
  const at = point * d * (d + 1);
  const record = first + (place >> 1) * 2 * pass.recordRows + (place & 1);
  for (let row = 0; row < pass.deformationRows; row++)
    scratch[record + 2 * row] = row < d * d ? state[at + d + row] : 1;
  for (let row = 0; row < materialRows; row++)
    scratch[record + 2 * (pass.deformationRows + row)] = pass.table[pass.labels[point] * materialRows + row];
  for (let node = 0; node < 1 << d; node++) {
    const shape = first + pass.shapesAt + 4 * (8 * place + node);
    const [sx, sy, sz] = [2 * (node & 1) - 1, (node & 2) - 1, (node >> 2) * 2 - 1];
    const a = 0.5 + sx * (state[at] - Math.floor(state[at]) - 0.5);
    const b = 0.5 + sy * (state[at + 1] - Math.floor(state[at + 1]) - 0.5);
    const c = d === 3 ? 0.5 + sz * (state[at + 2] - Math.floor(state[at + 2]) - 0.5) : 1;
    const index = helpers.nodeOf(pass, point, node, d * width);
    scratch[shape + 3] = a * b * c;
    for (let j = 0; j < d; j++) {
      let slope = (state[at + d + j] * sx * b * c) / cellSize[0] + (state[at + 2 * d + j] * a * sy * c) / cellSize[1];
      if (d === 3) slope += (state[at + 3 * d + j] * a * b * sz) / cellSize[2];
      scratch[shape + j] = slope;
      for (let i = 0; i < d; i++) scratch[record + 2 * (d * i + j)] += u[index + i * width] * slope;
    }
  }
}

function run(pass: Pass, from: number, to: number, thread: number, helpers: Helpers): number {
  const { order, starts, batch } = pass;
  const first = thread * pass.scratchLength;
  for (let item = from; item < to; item++) {
    const group = pass.first + pass.stride * item;
    for (let start = starts[group]; start < starts[group + 1]; start += batch) {
      const count = Math.min(batch, starts[group + 1] - start);
      for (let place = 0; place < count + (count & 1); place++)
        helpers.deform(pass, order[start + Math.min(place, count - 1)], place, first, helpers);
      helpers.evaluateRecords(pass, thread, (count + 1) >> 1, helpers);
      for (let place = 0; place < count; place++)
        helpers.deposit(pass, order[start + place], place, first, group, helpers);
    }
  }
  return -1;
}

const depositForce: Deposit = (pass, point, place, first, group, helpers) => {
  const { d, width, scratch, output, pointVolume } = pass;
  const stress = first + pass.resultsAt + (place >> 1) * 2 * pass.resultRows + (place & 1);
  for (let node = 0; node < 1 << d; node++) {
    const shape = first + pass.shapesAt + 4 * (8 * place + node);
    const index = helpers.nodeOf(pass, point, node, d * width);
    for (let i = 0; i < d; i++)
      for (let j = 0; j < d; j++)
        output[index + i * width] += pointVolume * scratch[stress + 2 * (d * i + j)] * scratch[shape + j];
  }
  pass.energies[group] += pointVolume * scratch[stress + 2 * d * d];
};

const depositStiffness: Deposit = (pass, point, place, first, _group, helpers) => {
  const { d, width, scratch, output, pointVolume } = pass;
  const tangent = first + pass.resultsAt + (place >> 1) * 2 * pass.resultRows + (place & 1);
  const shapes = first + pass.shapesAt + 32 * place;
  for (let a = 0; a < 1 << d; a++) {
    const rows = helpers.nodeOf(pass, point, a, pass.matrixLine);
    for (let ik = 0; ik < d * d; ik++) {
      const k = ik % d;
      const i = (ik - k) / d;
      const low = Math.min(i, k);
      const pair = tangent + 2 * d * d * (low * d - (low * (low + 1)) / 2 + Math.max(i, k));
      const [byJ, byL] = [i <= k ? 2 * d : 2, i <= k ? 2 : 2 * d];
      let [tx, ty, tz] = [0, 0, 0];
      for (let j = 0; j < d; j++) {
        const slope = pointVolume * scratch[shapes + 4 * a + j];
        tx += slope * scratch[pair + j * byJ];
        ty += slope * scratch[pair + j * byJ + byL];
        if (d === 3) tz += slope * scratch[pair + j * byJ + 2 * byL];
      }
      for (let b = 0; b < 1 << d; b++) {
        const slot = helpers.slotOf(((b >> 1) & 1) - ((a >> 1) & 1), (b >> 2) - (a >> 2), d);
        if (slot < 0) continue;
        const shape = shapes + 4 * b;
        output[rows + ((3 * slot + (b & 1) - (a & 1) + 1) * d * d + ik) * width] +=
          tx * scratch[shape] + ty * scratch[shape + 1] + tz * scratch[shape + 2];
      }
    }
  }
};

/** Writes both stresses and then the displacement since the last reset, each over one plane of voxels. */
const depositSample: Deposit = (pass, point, place, first, _group, helpers) => {
  const { d, width, scratch, output, u } = pass;
  const size = output.length / 5;
  for (let row = 0; row < 2; row++)
    output[row * size + (point % size)] = scratch[first + pass.resultsAt + (place >> 1) * 4 + 2 * row + (place & 1)];
  for (let i = 0; i < d; i++) {
    let sum = 0;
    for (let node = 0; node < 1 << d; node++)
      sum +=
        scratch[first + pass.shapesAt + 4 * (8 * place + node) + 3] *
        u[helpers.nodeOf(pass, point, node, d * width) + i * width];
    output[(2 + i) * size + (point % size)] = sum;
  }
};

/** Moves the point with the grid, and keeps its F. */
const depositState: Deposit = (pass, point, place, first, _group, helpers) => {
  const { d, width, scratch, state, u } = pass;
  const at = point * d * (d + 1);
  const moves = [0, 0, 0];
  for (let node = 0; node < 1 << d; node++) {
    const index = helpers.nodeOf(pass, point, node, d * width);
    for (let i = 0; i < d; i++)
      moves[i] += scratch[first + pass.shapesAt + 4 * (8 * place + node) + 3] * u[index + i * width];
  }
  for (let i = 0; i < d; i++) state[at + i] += moves[i] / pass.cellSize[i];
  for (let row = 0; row < d * d; row++)
    state[at + d + row] = scratch[first + (place >> 1) * 2 * pass.recordRows + (place & 1) + 2 * row];
};

type Stage = (part: Pick<Pass, 'u' | 'output' | 'order' | 'starts' | 'first' | 'stride'>, items: number) => void;

export class FreePoints implements Points {
  readonly #state: Float64Array;
  readonly #stages: Record<Quantity | 'state', Stage>;
  /** The points by layer of cells along y. */
  readonly #layers: { order: Int32Array; starts: Int32Array };
  /** The points of one plane of voxels, by row. */
  readonly #rows: { order: Int32Array; starts: Int32Array };
  readonly #energies: Float64Array;
  readonly #plane: Float32Array;
  readonly #stride: number;

  constructor(
    private readonly sim: Simulation,
    private readonly body: Body,
  ) {
    const { workspace } = sim;
    const { labels, lattice, voxels } = body;
    const { d, ny } = lattice.shape;
    this.#stride = d * (d + 1);
    this.#state = workspace.keep('solid.points', Float64Array, labels.length * this.#stride);
    for (let point = 0; point < labels.length; point++) {
      for (let axis = 0; axis < d; axis++) {
        this.#state[point * this.#stride + axis] = this.#home(point, axis);
        this.#state[point * this.#stride + d + axis * (d + 1)] = 1;
      }
    }
    const groups = (points: number, count: number): { order: Int32Array; starts: Int32Array } => ({
      order: workspace.allocate(Int32Array, points),
      starts: workspace.allocate(Int32Array, count + 1),
    });
    this.#layers = groups(labels.length, ny - 1);
    this.#rows = groups(voxels[0] * voxels[1], voxels[1]);
    for (let row = 0; row <= voxels[1]; row++) this.#rows.starts[row] = row * voxels[0];
    this.#energies = workspace.allocate(Float64Array, ny);
    this.#plane = workspace.allocate(Float32Array, 5 * voxels[0] * voxels[1]);
    this.#stages = {
      force: this.#stage('force', depositForce),
      tangent: this.#stage('tangent', depositStiffness),
      sample: this.#stage('sample', depositSample),
      state: this.#stage('sample', depositState),
    };
  }

  /** Finds each point's cell. Gives 1 at the vector index of each node that is in use. */
  locate(): Uint8Array {
    const { lattice } = this.body;
    const { order, starts } = this.#layers;
    const [state, stride] = [this.#state, this.#stride];
    const shape = { ...lattice.shape, state } as Fixed;
    const isTouched = new Uint8Array(lattice.length);
    starts.fill(0);
    for (let point = 0; point < order.length; point++) {
      for (let axis = 0; axis < shape.d; axis++) {
        const place = state[point * stride + axis];
        if (place >= 0 && place < lattice.nodes[axis] - 1) continue;
        throw new SimulationError(
          `A material point has left the grid along ${'xyz'[axis]}. Give more spareCells, or take smaller load steps.`,
        );
      }
      starts[Math.floor(state[point * stride + 1])]++;
      for (let node = 0; node < 1 << shape.d; node++) isTouched[nodeOf(shape, point, node, lattice.vectorLine)] = 1;
    }
    for (let layer = 1; layer < starts.length; layer++) starts[layer] += starts[layer - 1];
    for (let point = order.length - 1; point >= 0; point--)
      order[--starts[Math.floor(state[point * stride + 1])]] = point;
    return isTouched;
  }

  /** Hands the displacement over to the points, and clears it. */
  reset(u: Float64Array): void {
    for (let plane = 0; plane < this.body.voxels[2]; plane++) this.#overPlane('state', u, plane);
    u.fill(0);
  }

  force(u: Float64Array, force: Float64Array): number {
    this.#energies.fill(0);
    this.#scatter('force', u, force.fill(0));
    return total(this.#energies);
  }

  stiffness(u: Float64Array, _: Float32Array, matrix: Float32Array): void {
    this.#scatter('tangent', u, matrix);
  }

  stress(u: Float64Array, plane: number): StressPlane {
    this.#overPlane('sample', u, plane);
    return { vonMises: this.#part(0), axial: this.#part(1) };
  }

  displacement(u: Float64Array, plane: number, axis: number): Float32Array {
    const cellSize = this.body.pointsPerCell[axis] * this.body.voxelSize[axis];
    this.stress(u, plane);
    return this.#part(2 + axis).map((recent, index) => {
      const point = this.#rows.order[index];
      return recent + (this.#state[point * this.#stride + axis] - this.#home(point, axis)) * cellSize;
    });
  }

  #overPlane(stage: 'sample' | 'state', u: Float64Array, plane: number): void {
    const { order, starts } = this.#rows;
    for (let index = 0; index < order.length; index++) order[index] = plane * order.length + index;
    this.#stages[stage]({ order, starts, u, output: this.#plane, first: 0, stride: 1 }, starts.length - 1);
  }

  #part(index: number): Float32Array {
    const size = this.#rows.order.length;
    return this.#plane.subarray(index * size, (index + 1) * size);
  }

  /** Where a point starts, in units of cells. */
  #home(point: number, axis: number): number {
    const { voxels, pointsPerCell, corner, places } = this.body;
    const voxel = Math.floor(point / (axis === 0 ? 1 : axis === 1 ? voxels[0] : voxels[0] * voxels[1])) % voxels[axis];
    return corner[axis] + Math.floor(voxel / pointsPerCell[axis]) + places[axis][voxel % pointsPerCell[axis]];
  }

  /** Neighbouring layers share nodes, so the even ones go first and then the odd ones. */
  #scatter(quantity: Quantity, u: Float64Array, output: Reals): void {
    for (const first of [0, 1])
      this.#stages[quantity](
        { ...this.#layers, u, output, first, stride: 2 },
        (this.#layers.starts.length - first) >> 1,
      );
  }

  #stage(quantity: Quantity, deposit: Deposit): Stage {
    const { sim, body } = this;
    const { voxelSize, pointsPerCell } = body;
    const loop = pointLoop(sim, body, quantity, LANES.f64, BATCH / LANES.f64, 32 * BATCH);
    const fixed = {
      ...loop,
      state: this.#state,
      energies: this.#energies,
      cellSize: triple((axis) => voxelSize[axis] * pointsPerCell[axis]),
      pointVolume: voxelSize[0] * voxelSize[1] * voxelSize[2],
      matrixLine: body.lattice.matrixLine,
      batch: BATCH,
      shapesAt: loop.scratchLength - 32 * BATCH,
    };
    const functions = { run, deposit, deform, nodeOf, slotOf, evaluateRecords };
    const task: Task<Pass> = sim.workspace.task<Pass>(functions, body.constitution.routines(quantity, 'f64'));
    return (part, items) => task({ ...fixed, ...part }, items, chunkOf((30 * part.order.length) / part.starts.length));
  }
}
