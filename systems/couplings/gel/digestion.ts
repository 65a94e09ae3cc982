import { type OptionsOf, param, plugin, portableMath } from '../../../src/engine.ts';
import { checkInUse, nodeValues } from '../../fields/readings.ts';
import type { Substance } from '../../fields/substance.ts';
import { transfersOf } from '../../fields/transfers.ts';
import { contactOf, gel } from './gel.ts';

/**
 * A diffusing protease weakens the gel: d(intact)/dt = -rate c intact, with c taken where each material point now is.
 * Stiffness falls in proportion, and a point that is under 2 % intact becomes a void.
 *
 * @example
 * const protease = substance('protease', { diffusion: 1, decay: 4, every: 0.5 });
 * sim.use(gelDigestion({ protease, rate: 3 }));
 */
export const gelDigestion = plugin({
  name: 'gel-digestion',
  options: {
    protease: param.value<Substance>({
      expected: "a substance, made as in substance('protease', { diffusion: 1 })",
      accepts: (value) => Boolean((value as Substance)?.Node),
    }),
    rate: param.number({ min: 0, unit: '1/time', about: 'At a concentration of 1' }),
    every: param.number({ optional: true, above: 0, unit: 'time', about: "Its period; by default the protease's" }),
  },
  needs: [gel],
  check: (sim, { protease }) => checkInUse(sim, protease),
  build(sim, { protease, rate, every = protease.options.every }) {
    const contact = contactOf(sim);
    const { soundness, body } = contact.specimen;
    const [[width, height], count] = [body.voxels, body.labels.length];
    const [x, y, z, levels] = [0, 1, 2, 3].map(() => sim.workspace.allocate(Float64Array, count));
    const voxels = Int32Array.from(levels.keys());
    sim.addSystem({
      name: 'gel-digestion',
      every,
      catchUp: true,
      uses: [protease.Node],
      run(_, { dt }) {
        const [nodal, { markers, state }] = [nodeValues(sim, protease), contact];
        if (!nodal.some(Boolean)) return;
        for (let voxel = 0; voxel < count; voxel++) {
          const row = Math.floor(voxel / width);
          const now = markers.placeOf(
            (voxel % width) + 0.5,
            (row % height) + 0.5,
            Math.floor(row / height) + 0.5,
            state.q,
          );
          x[voxel] = now[0];
          y[voxel] = now[1];
          z[voxel] = now[2];
        }
        const transfers = transfersOf(sim).select(voxels, { x, y, z });
        transfers.sample(nodal, levels);
        if (transfers.isOffGrid)
          sim.warn(
            `Part of the gel lies beyond the grid of ${protease.name}, and is digested as its nearest voxels are. Give the fields the gel's extent.`,
          );
        soundness?.change((_, intact, voxel) => {
          const dose = rate * dt * levels[voxel];
          // Single precision would drop a smaller loss anyway.
          return dose > 3e-8 ? intact * portableMath.exp(-dose) : intact;
        });
      },
    });
  },
});

export type GelDigestionOptions = OptionsOf<typeof gelDigestion>;
