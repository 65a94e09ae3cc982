// How intact each material point is. That number scales its energy, and so its stress and stiffness.

import { checkNumber, InputError, type Region, type Simulation, type Vector } from '../../src/engine.ts';
import type { SolidOptions } from './body.ts';
import type { Body } from './points.ts';

/** A point that is less intact becomes a void. It would bear almost nothing, and still stop a run by turning inside out. */
const LEAST_INTACT = 0.02;
/** A voxel on the wall of a region is sampled at this many points along each axis. */
const SAMPLES = 6;

/** The share of a voxel that lies in a region. Only one whose corners or centre disagree is sampled throughout. */
function shareIn({ holds, bounds, isBounded }: Region, { x, y, z }: Vector, { voxelSize, lattice }: Body): number {
  const [dx, dy, dz] = [voxelSize[0], voxelSize[1], lattice.dimensions === 3 ? voxelSize[2] : 0];
  const { min, max } = bounds;
  if (x + dx < min[0] || x - dx > max[0] || y + dy < min[1] || y - dy > max[1] || z + dz < min[2] || z - dz > max[2])
    return isBounded ? 0 : 1;
  const share = (count: number, spread: number): number => {
    const [layers, middle] = [dz > 0 ? count : 1, (count - 1) / 2];
    let inside = 0;
    for (let k = 0; k < layers; k++) {
      for (let j = 0; j < count; j++) {
        for (let i = 0; i < count; i++)
          if (holds(x + (i - middle) * spread * dx, y + (j - middle) * spread * dy, z + (k - middle) * spread * dz))
            inside++;
      }
    }
    return inside / (layers * count * count);
  };
  const atCorners = share(2, 1);
  return atCorners === Number(holds(x, y, z)) ? atCorners : share(SAMPLES, 1 / SAMPLES);
}

export class Soundness {
  /** `lost` counts voxels' worth of material. `drift` adds up the greatest change of a point, over all changes. */
  readonly state: { lost: number; drift: number };

  constructor(
    sim: Simulation,
    private readonly body: Body,
    readonly intact: Float32Array,
    { materials, cavity }: SolidOptions,
  ) {
    this.state = sim.state('solid.soundness', { lost: 0, drift: 0 });
    for (let voxel = 0; voxel < intact.length; voxel++) intact[voxel] = materials[body.labels[voxel]] ? 1 : 0;
    const before = intact.reduce((sum, part) => sum + part, 0);
    if (cavity) this.change((place, value) => value * (1 - shareIn(cavity, place, body)));
    if (cavity && this.state.lost === 0)
      throw new InputError('The cavity takes nothing from the solid. Check its place, and that both share a unit.');
    if (!(this.state.lost < before)) throw new InputError('All of the solid is void. Check its materials and cavity.');
  }

  /** `change` gets each point's place before loading, how intact it is, and its voxel. */
  change(change: (place: Vector, intact: number, voxel: number) => number): void {
    const { voxels, voxelSize, origin, lattice } = this.body;
    const { intact, state } = this;
    let greatest = 0;
    for (let k = 0, voxel = 0; k < voxels[2]; k++) {
      const z = lattice.dimensions === 3 ? origin[2] + (k + 0.5) * voxelSize[2] : 0;
      for (let j = 0; j < voxels[1]; j++) {
        const y = origin[1] + (j + 0.5) * voxelSize[1];
        for (let i = 0; i < voxels[0]; i++, voxel++) {
          const before = intact[voxel];
          const after = change({ x: origin[0] + (i + 0.5) * voxelSize[0], y, z }, before, voxel);
          if (after === before) continue;
          if (!(after >= 0 && after <= 1))
            checkNumber(`How intact voxel [${i}, ${j}, ${k}] is`, after, { min: 0, max: 1 });
          intact[voxel] = after < LEAST_INTACT ? 0 : after;
          state.lost += before - intact[voxel];
          greatest = Math.max(greatest, Math.abs(before - intact[voxel]));
        }
      }
    }
    state.drift += greatest;
  }
}
