// The implicit material point method: Newton's method on the nodes' balance of forces, sum V (dW/dF) grad N = loads.
// Guilkey, Hoying and Weiss 2006, https://doi.org/10.1016/j.jbiomech.2005.06.017

import { GridNode, MaterialPoint, SolidBody } from '../../components/solid.ts';
import { InputError, plugin, type Raster, type Simulation } from '../../src/engine.ts';
import { warnOfStrangers } from '../couplings/meetings.ts';
import { SOLID_OPTIONS } from './body.ts';
import { triple } from './lattice.ts';
import { Specimen } from './specimen.ts';
import { BY_AXIS } from './supports.ts';

/** The body of `solid` or `gel`, with its stresses and displacements. */
export function specimenOf(sim: Simulation): Specimen {
  const specimen = sim.workspace.shared.get('specimen') as Specimen | undefined;
  if (!specimen)
    throw new InputError('This simulation has no specimen. Call sim.use(solid({ phases, materials })) first.');
  return specimen;
}

/** The specimen's voxels before loading, as the grid of a raster. */
export function voxelGrid({
  body: { voxels, voxelSize, lattice, origin: corner },
}: Specimen): Pick<Raster, 'origin' | 'spacing' | 'size'> {
  const origin = triple((axis) => (axis < lattice.dimensions ? corner[axis] + voxelSize[axis] / 2 : 0));
  return { origin, spacing: voxelSize, size: voxels };
}

function addRasters(sim: Simulation, specimen: Specimen): void {
  const { voxels, labels, intact, lattice } = specimen.body;
  const [grid, area] = [voxelGrid(specimen), voxels[0] * voxels[1]];
  sim.addRaster({
    ...grid,
    name: 'phase',
    labels: specimen.names,
    plane: (z) => labels.slice(z * area, (z + 1) * area),
  });
  sim.addRaster({
    ...grid,
    name: 'vonMises',
    unit: 'force/length^2',
    plane: (z) => specimen.vonMises(z).slice(),
  });
  sim.addRaster({
    ...grid,
    name: 'displacement',
    unit: 'length',
    plane(z) {
      const [ux, uy, uz] = [0, 1, 2].map((axis) => specimen.displacement(z, axis));
      for (let at = 0; at < area; at++) ux[at] = Math.sqrt(ux[at] ** 2 + uy[at] ** 2 + uz[at] ** 2);
      return ux;
    },
  });
  for (const [axis, name] of BY_AXIS.displacement.slice(0, lattice.dimensions).entries())
    sim.addRaster({ ...grid, name, unit: 'length', plane: (z) => specimen.displacement(z, axis) });
  if (intact) sim.addRaster({ ...grid, name: 'intact', plane: (z) => intact.slice(z * area, (z + 1) * area) });
}

/**
 * A hyperelastic body with one material point for each voxel, in any consistent units. Each tick is a load step, and
 * time only measures the load. Load it with `tensileTest`, with `held` and `NodeForce`, or with a system of the force
 * phase that sets `heldX` and `moveX`. For cells in it, use `gel`.
 *
 * @example
 * sim.use(solid({ phases, materials: [neoHookean({ shear: 500, bulk: 25_000 }), null], antiLocking: true }));
 */
export const solid = plugin({
  name: 'solid',
  stage: 'mechanics',
  options: SOLID_OPTIONS,
  serves: [SolidBody],
  check: (sim) => warnOfStrangers(sim),
  build(sim, options) {
    const specimen = new Specimen(sim, options);
    sim.workspace.shared.set('specimen', specimen);
    const uses = [GridNode, SolidBody, MaterialPoint];
    sim.addSystem({ name: 'solid-locate', phase: 'neighbours', uses, run: () => specimen.locate() });
    sim.addSystem({ name: 'solid-equilibrium', phase: 'correction', uses, run: () => specimen.solve() });
    sim.addSystem({ name: 'solid-update', phase: 'integration', uses, run: () => specimen.publish() });
    addRasters(sim, specimen);
  },
});
