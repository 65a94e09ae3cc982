// One backward Euler step of diffusion, decay and exchange together, on the same voxels as the split scheme:
//   (1 + decay dt + sum of w (S + U)) c - dt D laplacian(c) = old c + sum of (w S T + E dt / W).
// Held voxels are known values in it, and so keep their full effect.

import { ScalarMultigrid, SimulationError, type Workspace } from '../../../engine.ts';
import { type Domain, type Substrate, voxelCount } from '../read/microenvironment.ts';
import { type Exchange, foldingOf, type Held, type Stepper } from './split-solver.ts';

/** A solve ends at this share of its first residual, or at rounding beside its right-hand side. */
const [TOLERANCE, ROUNDING] = [1e-6, 1e-13];

/** In `cells`, gain is what the cells clear from a voxel in a tick and offset what they add, and `sums` adds up the new c. */
export function unsplitStepper(
  workspace: Workspace,
  domain: Domain,
  dt: number,
  substrate: Substrate,
  c: Float64Array,
  held: Held,
  cells: Exchange,
): Stepper {
  const [{ size, spacing }, { rows, plane, length }, count] = [domain, foldingOf(domain), voxelCount(domain)];
  const solver = new ScalarMultigrid(workspace, size, [false, false, false]);
  const { places, loss, supply, solution } = solver;
  const [strides, couplings] = [
    [1, size[0], size[0] * size[1]],
    spacing.map((edge) => (substrate.diffusion * dt) / (edge * edge)),
  ];
  const indexOf = (voxel: number, axis: number): number => Math.floor(voxel / strides[axis]) % size[axis];
  const folded = Int32Array.from(
    { length: count },
    (_, n) => 2 * indexOf(n, 0) + rows[indexOf(n, 1)] + plane * indexOf(n, 2),
  );
  const voxelAt = new Int32Array(length);
  for (const [voxel, place] of folded.entries()) voxelAt[place] = voxel;
  const known = new Map(held.places.map((place, k) => [voxelAt[place], held.values[k]]));
  const [lost, fed] = [new Float64Array(count).fill(1 + substrate.decay * dt), new Float64Array(count)];
  solver.setConductances((voxel, axis) => {
    const next = voxel + strides[axis];
    for (const [free, fixed] of [
      [voxel, next],
      [next, voxel],
    ]) {
      if (!known.has(fixed)) continue;
      lost[free] += couplings[axis];
      fed[free] += couplings[axis] * (known.get(fixed) as number);
    }
    return known.has(voxel) || known.has(next) ? 0 : couplings[axis];
  });
  return async (ticks) => {
    for (let tick = 0; tick < ticks; tick++) {
      for (let n = 0; n < count; n++) {
        loss[places[n]] = lost[n];
        solution[places[n]] = c[folded[n]];
        supply[places[n]] = c[folded[n]] + fed[n];
      }
      for (let k = 0; k < cells.count; k++) {
        loss[places[voxelAt[cells.places[k]]]] += cells.gain[k];
        supply[places[voxelAt[cells.places[k]]]] += cells.offset[k];
      }
      for (const [voxel, level] of known) {
        loss[places[voxel]] = 1;
        supply[places[voxel]] = solution[places[voxel]] = level;
      }
      let squares = 0;
      for (let n = 0; n < count; n++) squares += supply[places[n]] * supply[places[n]];
      const absolute = Math.max(ROUNDING * Math.sqrt(squares) * (1 + couplings[0]), 1e-100);
      const { problem } = await solver.solve({ relative: TOLERANCE, absolute, maxIterations: 200 });
      if (problem)
        throw new SimulationError(
          `In the field of ${substrate.name}, ${problem}. Check its rates, or use the split solver.`,
        );
      for (let n = 0; n < count; n++) c[folded[n]] = solution[places[n]];
      for (let k = 0; k < cells.count; k++) cells.sums[k] += c[cells.places[k]];
    }
  };
}
