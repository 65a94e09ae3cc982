// What the two ways of holding material points have in common.

import type { RoutineCall, Simulation } from '../../src/engine.ts';
import type { Constitution, Quantity } from './constitutive.ts';
import type { Lattice, Reals, Shape, Triple } from './lattice.ts';

/** The voxels of a specimen, and the grid over them. */
export interface Body {
  readonly lattice: Lattice;
  readonly constitution: Constitution;
  /** One for each voxel, with x running fastest. */
  readonly labels: Uint8Array | Int32Array;
  /** If points can degrade, for each voxel: from 1 for sound material to 0 for a void. */
  readonly intact?: Float32Array;
  /** Where the outer corner of the first voxel lies. */
  readonly origin: Triple;
  readonly voxels: Triple;
  /** In 2D the size along z is the thickness. */
  readonly voxelSize: Triple;
  readonly pointsPerCell: Triple;
  /** Where a cell's points start along each axis, between 0 and 1. */
  readonly places: readonly number[][];
  /** The node at the specimen's first corner. */
  readonly corner: Triple;
}

/** The stress in one plane of voxels. It holds until the next call. */
export interface StressPlane {
  readonly vonMises: Float32Array;
  /** The Cauchy stress along y. */
  readonly axial: Float32Array;
}

/** Sums over material points. `u` is the nodes' displacement since the grid was last reset. */
export interface Points {
  /** Sets the nodes' internal forces and gives the energy, which is NaN if a point is turned inside out. */
  force(u: Float64Array, force: Float64Array): number;
  /** Adds the tangent stiffness. `rounded` is `u` in single precision. */
  stiffness(u: Float64Array, rounded: Float32Array, matrix: Float32Array): void;
  stress(u: Float64Array, plane: number): StressPlane;
  /** Follows a change of the body's `intact`. */
  reweigh?(): void;
  /** Drops what `stress` has kept, once `u` has changed. */
  forgetStress?(): void;
  /** One component of the displacement since the start, for one plane of voxels. */
  displacement(u: Float64Array, plane: number, axis: number): Float32Array;
}

/** What a loop over points is given. Each thread has its own part of `scratch`: records, then results. */
export interface PointLoop extends Shape {
  readonly labels: Uint8Array | Int32Array;
  readonly table: Float64Array;
  readonly scratch: Reals;
  readonly scratchLength: number;
  readonly resultsAt: number;
  readonly lanes: number;
  readonly deformationRows: number;
  readonly materialRows: number;
  readonly recordRows: number;
  readonly resultRows: number;
  readonly isPlaneStress: boolean;
}

export interface Responding {
  respond: RoutineCall;
  thin: RoutineCall;
}

/** Sets aside room for `rounds` vectors of points, and `more` elements beyond, for each thread. */
export function pointLoop(
  sim: Simulation,
  { lattice, constitution, labels }: Pick<Body, 'lattice' | 'constitution' | 'labels'>,
  quantity: Quantity,
  lanes: number,
  rounds: number,
  more = 0,
): PointLoop {
  const { deformationRows, materialRows, recordRows, isPlaneStress } = constitution;
  const resultRows = constitution.resultRows(quantity);
  const scratchLength = 16 * Math.ceil((rounds * lanes * (recordRows + resultRows) + more) / 16);
  const scratch = sim.workspace.allocate<Reals>(lanes === 4 ? Float32Array : Float64Array, sim.threads * scratchLength);
  const table = sim.workspace.allocate(Float64Array, constitution.table.length);
  table.set(constitution.table);
  const rows = { deformationRows, materialRows, recordRows, resultRows, resultsAt: rounds * lanes * recordRows };
  return { ...lattice.shape, ...rows, labels, table, scratch, scratchLength, lanes, isPlaneStress };
}

/** Fills a thread's results from its records. In plane stress it first finds F33, which is NaN where that fails. */
export function evaluateRecords(loop: PointLoop, thread: number, rounds: number, routines: Responding): void {
  const { scratch, lanes } = loop;
  const first = thread * loop.scratchLength;
  const records = scratch.byteOffset + (first * 16) / lanes;
  const results = records + (loop.resultsAt * 16) / lanes;
  // Newton's error is the square of its last step.
  const tolerance = lanes === 4 ? 1e-3 : 1e-8;
  for (let iteration = 0, isSettled = !loop.isPlaneStress; !isSettled; iteration++) {
    routines.thin(rounds, records, results);
    isSettled = true;
    for (let point = 0; point < rounds * lanes; point++) {
      if (!(Math.abs(scratch[first + loop.resultsAt + point]) > tolerance)) continue;
      const lane = point % lanes;
      if (iteration < 50) isSettled = false;
      else scratch[first + (point - lane) * loop.recordRows + (loop.deformationRows - 1) * lanes + lane] = Number.NaN;
    }
  }
  routines.respond(rounds, records, results);
}
