import { createSimulation, neoHookean, solid } from 'cytoforge';
import type { LabelImage } from 'cytoforge/io';
import { loadCurve, tensileTest, vesselImage } from 'cytoforge/kits/specimen';
import references from '../../tests/fixtures/mpm.json' with { type: 'json' };
import type { VoxelTest } from './calculix.ts';

/** Takes `factor` times as many voxels along each axis, each with the label of the one that it starts in. */
export function resample({ size, voxelSize, values }: LabelImage, factor: number): LabelImage {
  const [nx, ny, nz] = size.map((count) => count * factor);
  const labels = new Uint8Array(nx * ny * nz).map((_, voxel) => {
    const [x, y, z] = [voxel % nx, Math.floor(voxel / nx) % ny, Math.floor(voxel / nx / ny)].map((at) =>
      Math.floor(at / factor),
    );
    return values[x + size[0] * (y + size[1] * z)];
  });
  return {
    size: [nx, ny, nz],
    voxelSize: [voxelSize[0] / factor, voxelSize[1] / factor, voxelSize[2] / factor],
    values: labels,
  };
}

/** 32 x 32 x 8 voxels with stiff vessels, at a strain small enough for a linear analysis. */
export function smallBlock(): VoxelTest {
  const phases = resample(vesselImage([64, 64, 16], [1.05, 1.05, 1], references.block.specimen.segments), 1 / 2);
  return { phases, shears: [520.8, 5 * 520.8], bulkRatio: 2, strain: 1e-4 };
}

/** Solves with one Gauss-integrated cell for each voxel, on one thread. The time includes compiling and the set-up. */
export async function runBricks({
  phases,
  shears,
  bulkRatio,
  strain,
}: VoxelTest): Promise<{ force: number; seconds: number }> {
  const began = performance.now();
  const sim = await createSimulation({ backend: 'wasm', threads: 1 });
  const materials = shears.map((shear) => neoHookean({ shear, bulk: bulkRatio * shear }));
  sim.use(solid({ phases: resample(phases, 2), materials, pointsPerCell: [2, 2, 2], gaussPoints: true }));
  sim.use(tensileTest({ strain, steps: 1 }));
  await sim.run(1);
  sim.dispose();
  return { force: loadCurve(sim).force[1], seconds: (performance.now() - began) / 1000 };
}
