// The cure for locking: selective reduced integration. A multilinear cell cannot keep its volume at each of its points,
// so most of the volumetric energy is taken with the one J at its centre. A uniform strain has the same energy as before.

import type { Simulation } from '../../src/engine.ts';
import { forEachCell, pointOffsets } from './cells.ts';
import { Constitution } from './constitutive.ts';
import { triple } from './lattice.ts';
import type { Body, Points, StressPlane } from './points.ts';
import { VoxelPoints } from './voxel-points.ts';

/** The body with one point in each cell, or undefined if a cell holds several materials. */
function merged({ workspace }: Simulation, body: Body): Body | undefined {
  const { labels, voxels, voxelSize, pointsPerCell } = body;
  const offsets = pointOffsets(body);
  let isMixed = false;
  forEachCell(body, (_, first) => {
    isMixed ||= offsets.some((offset) => labels[first + offset] !== labels[first]);
  });
  if (isMixed) return undefined;
  const shared = workspace.allocate(Int32Array, labels.length / offsets.length);
  forEachCell(body, (cell, first) => {
    shared[cell] = labels[first];
  });
  return {
    ...body,
    labels: shared,
    intact: body.intact && workspace.allocate(Float32Array, shared.length),
    voxels: triple((axis) => voxels[axis] / pointsPerCell[axis]),
    voxelSize: triple((axis) => voxelSize[axis] * pointsPerCell[axis]),
    pointsPerCell: [1, 1, 1],
    places: [[0.5], [0.5], [0.5]],
  };
}

export class CentredPoints implements Points {
  readonly #points: VoxelPoints;
  /** The same points, each with the F of its cell's centre. */
  readonly #centred: VoxelPoints;
  /** Those again, or one for each cell where that gives the same sums. */
  readonly #summed: VoxelPoints;
  readonly #merged: Body | undefined;
  readonly #axial: Float32Array;

  constructor(
    sim: Simulation,
    private readonly body: Body,
  ) {
    const { materials, dimensions, treatment } = body.constitution;
    const constitution = new Constitution(materials, dimensions, false, { ...treatment, part: 'centre' });
    const centred = { ...body, constitution, places: body.places.map((along) => along.map(() => 0.5)) };
    this.#points = new VoxelPoints(sim, body, ['force']);
    this.#centred = new VoxelPoints(sim, centred, []);
    this.#merged = merged(sim, centred);
    this.#summed = this.#merged ? new VoxelPoints(sim, this.#merged, []) : this.#centred;
    this.#axial = new Float32Array(body.voxels[0] * body.voxels[1]);
  }

  reweigh(): void {
    const [{ intact }, means, offsets] = [this.body, this.#merged?.intact, pointOffsets(this.body)];
    if (!intact) return;
    if (means) {
      forEachCell(this.body, (cell, first) => {
        let sum = 0;
        for (const offset of offsets) sum += intact[first + offset];
        means[cell] = sum / offsets.length;
      });
    }
    for (const points of new Set([this.#points, this.#centred, this.#summed])) points.reweigh();
  }

  force(u: Float64Array, force: Float64Array): number {
    return this.#points.force(u, force) + this.#summed.addForce(u, force);
  }

  stiffness(u: Float64Array, rounded: Float32Array, matrix: Float32Array): void {
    this.#points.stiffness(u, rounded, matrix);
    this.#summed.stiffness(u, rounded, matrix);
  }

  /** The centre's part is a pressure, which adds nothing to von Mises stress. */
  stress(u: Float64Array, plane: number): StressPlane {
    const [{ vonMises, axial }, centre] = [this.#points.stress(u, plane), this.#centred.stress(u, plane).axial];
    for (let at = 0; at < axial.length; at++) this.#axial[at] = axial[at] + centre[at];
    return { vonMises, axial: this.#axial };
  }

  forgetStress(): void {
    this.#points.forgetStress();
    this.#centred.forgetStress();
  }

  displacement(u: Float64Array, plane: number, axis: number): Float32Array {
    return this.#points.displacement(u, plane, axis);
  }
}
