import { GridNode } from '../../components/solid.ts';
import type { Simulation } from '../../src/engine.ts';
import { total } from './lattice.ts';
import { specimenOf } from './solid.ts';

/** Plain means over a material's points, of the Cauchy stress. They are null for a material with no points. */
export type PhaseStress = {
  name: string;
  voxels: number;
  meanVonMises: number | null;
  maxVonMises: number | null;
  /** Along y. */
  meanAxial: number | null;
};

export interface StressSummary {
  phases: PhaseStress[];
  maxVonMises: number;
  /** The standard deviation of the stress along y over the size of its mean, for all points together. */
  axialScatter: number;
}

export function stressByPhase(sim: Simulation): StressSummary {
  const specimen = specimenOf(sim);
  const { labels, voxels } = specimen.body;
  const [counts, sums, greatest, axialSums] = [0, 1, 2, 3].map(() => new Float64Array(specimen.names.length));
  // Deviations from one point's stress keep the variance accurate when the stress is nearly uniform.
  const [pivot] = specimen.stress(0).axial;
  let squares = 0;
  for (let z = 0, point = 0; z < voxels[2]; z++) {
    const { vonMises, axial } = specimen.stress(z);
    for (let at = 0; at < vonMises.length; at++, point++) {
      const label = labels[point];
      counts[label]++;
      sums[label] += vonMises[at];
      axialSums[label] += axial[at];
      if (vonMises[at] > greatest[label]) greatest[label] = vonMises[at];
      squares += (axial[at] - pivot) ** 2;
    }
  }
  const mean = total(axialSums) / labels.length;
  const variance = Math.max(0, squares / labels.length - (mean - pivot) ** 2);
  const phases = specimen.names.map((name, label) => {
    const ifAny = (value: number): number | null => (counts[label] > 0 ? value : null);
    return {
      name,
      voxels: counts[label],
      meanVonMises: ifAny(sums[label] / counts[label]),
      maxVonMises: ifAny(greatest[label]),
      meanAxial: ifAny(axialSums[label] / counts[label]),
    };
  });
  const maxVonMises = greatest.reduce((a, b) => Math.max(a, b));
  return { phases, maxVonMises, axialScatter: mean === 0 ? 0 : Math.sqrt(variance) / Math.abs(mean) };
}

/** The change in width along x, half way up the specimen and averaged over z. Null once the grid has been reset. */
export function waistChange(sim: Simulation): number | null {
  const specimen = specimenOf(sim);
  specimen.checkSolved();
  if (specimen.resetTime > 0) return null;
  const { lattice, corner, voxels, pointsPerCell } = specimen.body;
  const { nx, ny, nz } = lattice.shape;
  const { ux } = sim.columns(GridNode);
  const middle = voxels[1] / pointsPerCell[1] / 2;
  const changes: number[] = [];
  for (let z = corner[2]; z < nz - corner[2]; z++) {
    for (const y of [Math.floor(middle), Math.ceil(middle)]) {
      const row = nx * (y + ny * z);
      changes.push(ux[specimen.nodes[row + nx - 1 - corner[0]]] - ux[specimen.nodes[row + corner[0]]]);
    }
  }
  return total(changes) / changes.length;
}
