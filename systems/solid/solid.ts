import { GridNode, MaterialPoint, SolidBody } from '../../components/solid.ts';
import { InputError, plugin, type Raster, type Simulation } from '../../src/engine.ts';
import { SOLID_OPTIONS } from './body.ts';
import { triple } from './lattice.ts';
import { Specimen } from './specimen.ts';

const specimens = new WeakMap<Simulation, Specimen>();

export function specimenOf(sim: Simulation): Specimen {
  const specimen = specimens.get(sim);
  if (!specimen)
    throw new InputError('This simulation has no specimen. Call sim.use(solid({ phases, materials })) first.');
  return specimen;
}

/** The specimen's voxels before loading, as the grid of a raster. */
export function voxelGrid({
  body: { voxels, voxelSize, lattice },
}: Specimen): Pick<Raster, 'origin' | 'spacing' | 'size'> {
  const origin = triple((axis) => (axis < lattice.dimensions ? voxelSize[axis] / 2 : 0));
  return { origin, spacing: voxelSize, size: voxels };
}

function addRasters(sim: Simulation, specimen: Specimen): void {
  const { voxels, labels } = specimen.body;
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
}

/**
 * The quasi-static implicit material point method of Guilkey et al. 2006. Each tick is a load step, and time only
 * measures the load. Systems of the force phase, such as that of `tensileTest`, say which nodes are held and moved.
 */
export const solid = plugin({
  name: 'solid',
  stage: 'mechanics',
  options: SOLID_OPTIONS,
  serves: [SolidBody],
  build(sim, options) {
    const specimen = new Specimen(sim, options);
    specimens.set(sim, specimen);
    const uses = [GridNode, SolidBody, MaterialPoint];
    sim.addSystem({ name: 'solid-locate', phase: 'neighbours', uses, run: () => specimen.locate() });
    sim.addSystem({ name: 'solid-equilibrium', phase: 'correction', uses, run: () => specimen.solve() });
    sim.addSystem({ name: 'solid-update', phase: 'integration', uses, run: () => specimen.publish() });
    addRasters(sim, specimen);
  },
});
