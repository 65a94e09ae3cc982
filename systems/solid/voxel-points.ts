// Points on a grid that is never reset. Each is only a label: its deformation follows from the nodes' displacements.

import type { Routine, RoutineCall, Simulation, Task } from '../../src/engine.ts';
import { deformationRoutine, forceRoutine, stiffnessRoutine } from './cell-routines.ts';
import { type Cells, labelCells, surveyCells } from './cells.ts';
import type { Quantity } from './constitutive.ts';
import { chunkOf, LANES, type Reals, type Triple, total } from './lattice.ts';
import {
  type Body,
  evaluateRecords,
  type PointLoop,
  type Points,
  pointLoop,
  type Responding,
  type StressPlane,
} from './points.ts';

interface CellLoop extends PointLoop, Cells {
  /** Left out if all points are sound. */
  readonly intact?: Float32Array;
  /** Along x: 1 for a cell and 0 for padding. A second row holds halves. */
  readonly isCell: Reals;
  readonly voxels: Triple;
  readonly pointsPerCell: Triple;
  readonly matrixLine: number;
}

/** Item n is the layer of cells at y = first + stride n, from `zFrom` to `zTo`. */
interface Pass extends CellLoop {
  readonly u: Reals;
  readonly output: Reals;
  /** For each layer and lane. */
  readonly energies: Float64Array;
  readonly first: number;
  readonly stride: number;
  readonly zFrom: number;
  readonly zTo: number;
}

type Deposit = (pass: Pass, x: number, y: number, z: number, thread: number, helpers: Helpers) => void;

interface Helpers extends Responding {
  deform: RoutineCall;
  gather: RoutineCall;
  deposit: Deposit;
  fillLane: typeof fillLane;
  evaluateRecords: typeof evaluateRecords;
}

/** Writes the materials of the cell that starts at a voxel into one lane of the records. */
function fillLane(pass: Pass, voxel: number, lane: number): void {
  const { lanes, labels, table, scratch, offsets, materialRows, recordRows, deformationRows } = pass;
  for (let point = 0; point < offsets.length; point++) {
    const [from, to] = [
      labels[voxel + offsets[point]] * materialRows,
      lane + (point * recordRows + deformationRows) * lanes,
    ];
    for (let row = 0; row < materialRows; row++) scratch[to + row * lanes] = table[from + row];
    if (pass.intact) scratch[to + materialRows * lanes] = pass.intact[voxel + offsets[point]];
  }
}

function run(pass: Pass, from: number, to: number, thread: number, helpers: Helpers): number {
  const { d, nx, ny, nz, width, lanes, scratch, cellLabels, u } = pass;
  const [px, py, pz] = pass.pointsPerCell;
  const [vx, vy] = pass.voxels;
  const bytes = 16 / lanes;
  const first = thread * pass.scratchLength;
  // Most cells are of one material, which their lane holds already.
  const inLane = [-1, -1, -1, -1];
  for (let item = from; item < to; item++) {
    const y = pass.first + pass.stride * item;
    for (let z = pass.zFrom; z < pass.zTo; z++) {
      for (let x = 0; x < nx - 1; x += lanes) {
        for (let lane = 0; lane < lanes; lane++) {
          const cell = Math.min(x + lane, nx - 2);
          const label = cellLabels[cell + (nx - 1) * (y + (ny - 1) * z)];
          if (label < 0 || label !== inLane[lane])
            helpers.fillLane(pass, cell * px + vx * (y * py + vy * z * pz), first + lane);
          inLane[lane] = label;
        }
        helpers.deform(1, u.byteOffset + ((z + nz * y) * d * width + x) * bytes, scratch.byteOffset + first * bytes);
        helpers.evaluateRecords(pass, thread, px * py * pz, helpers);
        helpers.deposit(pass, x, y, z, thread, helpers);
      }
    }
  }
  return -1;
}

const depositForce: Deposit = (pass, x, y, z, thread, helpers) => {
  const results = pass.scratch.byteOffset + 8 * (thread * pass.scratchLength + pass.resultsAt);
  const force = pass.output.byteOffset + 8 * ((z + pass.nz * y) * pass.d * pass.width + x);
  helpers.gather(1, results, pass.isCell.byteOffset + 8 * x, force, pass.energies.byteOffset + 16 * y);
};

const depositStiffness: Deposit = (pass, x, y, z, thread, helpers) => {
  const { d, width } = pass;
  const matrix = pass.output.byteOffset + 4 * ((z + pass.nz * y) * pass.matrixLine + x);
  let results = pass.scratch.byteOffset + 4 * (thread * pass.scratchLength + pass.resultsAt);
  for (let i = 0; i < d; i++) {
    for (let k = i; k < d; k++, results += 16 * d * d) {
      // Where i = k, an entry arrives both directly and as a transpose.
      const weights = pass.isCell.byteOffset + 4 * (i === k ? x + width : x);
      helpers.gather(1, results, weights, matrix + 4 * (d * i + k) * width, matrix + 4 * (d * k + i) * width);
    }
  }
};

const depositSample: Deposit = (pass, x, y, _z, thread) => {
  const { scratch, offsets, output, pointsPerCell } = pass;
  const results = thread * pass.scratchLength + pass.resultsAt;
  for (let lane = 0; lane < 2 && x + lane < pass.nx - 1; lane++) {
    const voxel = (x + lane) * pointsPerCell[0] + pass.voxels[0] * y * pointsPerCell[1];
    for (let point = 0; point < offsets.length; point++) {
      output[voxel + offsets[point]] = scratch[results + 4 * point + lane];
      output[voxel + offsets[point] + output.length / 2] = scratch[results + 4 * point + 2 + lane];
    }
  }
};

interface Stage {
  readonly loop: CellLoop;
  readonly task: Task<Pass>;
}

export class VoxelPoints implements Points {
  readonly #stages: Partial<Record<Quantity, Stage>> = {};
  /** The stresses of one layer of cells. */
  readonly #layer: Float32Array;
  readonly #energies: Float64Array;
  readonly #cells: Cells;
  #sampled = -1;

  constructor(
    private readonly sim: Simulation,
    private readonly body: Body,
    quantities: readonly Quantity[] = ['force', 'tangent', 'sample'],
  ) {
    const { lattice, voxels, pointsPerCell } = body;
    this.#cells = surveyCells(sim, body);
    for (const quantity of quantities) this.#stageOf(quantity);
    this.#energies = sim.workspace.allocate(Float64Array, LANES.f64 * lattice.shape.ny);
    this.#layer = sim.workspace.allocate(Float32Array, 2 * voxels[0] * voxels[1] * pointsPerCell[2]);
  }

  force(u: Float64Array, force: Float64Array): number {
    return this.addForce(u, force.fill(0));
  }

  addForce(u: Float64Array, force: Float64Array): number {
    const energies = this.#energies.fill(0);
    this.#scatter('force', u, force);
    return total(energies);
  }

  reweigh(): void {
    labelCells(this.body, this.#cells);
  }

  stiffness(_: Float64Array, rounded: Float32Array, matrix: Float32Array): void {
    this.#scatter('tangent', rounded, matrix);
  }

  /** Planes asked for in rising order share the work on their layer of cells. */
  stress(u: Float64Array, plane: number): StressPlane {
    const [vx, vy] = this.body.voxels;
    const depth = this.body.pointsPerCell[2];
    const z = Math.floor(plane / depth);
    if (z !== this.#sampled)
      this.#pass('sample', { u, output: this.#layer, first: 0, stride: 1, zFrom: z, zTo: z + 1 });
    this.#sampled = z;
    const part = (index: number): Float32Array => this.#layer.subarray(index * vx * vy, (index + 1) * vx * vy);
    return { vonMises: part(plane % depth), axial: part(depth + (plane % depth)) };
  }

  forgetStress(): void {
    this.#sampled = -1;
  }

  displacement(u: Float64Array, plane: number, axis: number): Float32Array {
    const { lattice, voxels, pointsPerCell } = this.body;
    const { d, nx, width } = lattice.shape;
    const values = new Float32Array(voxels[0] * voxels[1]);
    const line = new Float64Array(nx);
    const locate = (voxel: number, along: number): [number, number] => {
      const place = (voxel + 0.5) / pointsPerCell[along];
      return [Math.floor(place), place % 1];
    };
    const [z, c] = d === 3 ? locate(plane, 2) : [0, 0];
    const [up, back] = [lattice.index(0, 1, 0), lattice.index(0, 0, d - 2)];
    for (let row = 0, voxel = 0; row < voxels[1]; row++) {
      const [y, b] = locate(row, 1);
      for (let x = 0, at = lattice.index(0, y, z) + axis * width; x < nx; x++, at++)
        line[x] = (1 - c) * ((1 - b) * u[at] + b * u[at + up]) + c * ((1 - b) * u[at + back] + b * u[at + up + back]);
      for (let x = 0; x < nx - 1; x++)
        for (let point = 0.5; point < pointsPerCell[0]; point++)
          values[voxel++] = line[x] + ((line[x + 1] - line[x]) * point) / pointsPerCell[0];
    }
    return values;
  }

  /** Neighbouring layers share nodes, so the even ones go first and then the odd ones. */
  #scatter(quantity: Quantity, u: Reals, output: Reals): void {
    const zTo = Math.max(1, this.body.lattice.shape.nz - 1);
    for (const first of [0, 1]) this.#pass(quantity, { u, output, first, stride: 2, zFrom: 0, zTo });
  }

  #pass(quantity: Quantity, part: Omit<Pass, keyof CellLoop | 'energies'>): void {
    const { loop, task } = this.#stageOf(quantity);
    const layers = Math.ceil((loop.ny - 1 - part.first) / part.stride);
    task(
      { ...loop, ...part, energies: this.#energies },
      layers,
      chunkOf(8 * loop.offsets.length * loop.nx * (part.zTo - part.zFrom)),
    );
  }

  #stageOf(quantity: Quantity): Stage {
    this.#stages[quantity] ??= this.#compile(quantity);
    return this.#stages[quantity];
  }

  #compile(quantity: Quantity): Stage {
    const { sim, body } = this;
    const precision = quantity === 'tangent' ? 'f32' : 'f64';
    const deposit = { force: depositForce, tangent: depositStiffness, sample: depositSample }[quantity];
    const routines: Record<string, Routine> = { deform: deformationRoutine(body, precision) };
    if (quantity !== 'sample') routines.gather = (quantity === 'force' ? forceRoutine : stiffnessRoutine)(body);
    const { lattice, voxels, pointsPerCell } = body;
    const { offsets, cellLabels } = this.#cells;
    const type = precision === 'f32' ? Float32Array : Float64Array;
    const { nx, width } = lattice.shape;
    const isCell = sim.workspace
      .allocate<Reals>(type, 2 * width)
      .fill(1, 0, nx - 1)
      .fill(0.5, width, width + nx - 1);
    const loop = pointLoop(sim, body, quantity, LANES[precision], offsets.length);
    return {
      loop: {
        ...loop,
        ...(body.intact && { intact: body.intact }),
        offsets,
        cellLabels,
        isCell,
        voxels,
        pointsPerCell,
        matrixLine: lattice.matrixLine,
      },
      task: sim.workspace.task<Pass>(
        { run, fillLane, deposit, evaluateRecords },
        { ...routines, ...body.constitution.routines(quantity, precision) },
      ),
    };
  }
}
