import { Cell, component } from 'cytoforge';
import { behaviourRules, PhysiCell, projectPlugins } from 'cytoforge/kits/physicell';
import { dividing, named, read, variable } from '../../physicell/support.ts';

/** Its lengths and times are in the units of the case. The wall is left out, since its strength is fixed in µm/min. */
function project(L, T) {
  const rates = {
    fluid_change_rate: 0.3 / T,
    cytoplasmic_biomass_change_rate: 0.2 / T,
    nuclear_biomass_change_rate: 0.1 / T,
  };
  const body = {
    volume: { total: 0.6 * L ** 3, nuclear: 0.15 * L ** 3, ...rates },
    mechanics: {
      ...{ cell_cell_adhesion_strength: (0.1 * L) / T, cell_cell_repulsion_strength: (1.7 * L) / T },
      ...{ attachment_elastic_constant: 0.2 / T, attachment_rate: 2 / T, detachment_rate: 1 / T },
    },
  };
  const chemotaxis = { enabled: true, substrate: 's', direction: 1 };
  return read({
    ...{ size: [5, 3], dx: 2 * L },
    overall: { dt_diffusion: 0.05 * T, dt_mechanics: 0.1 * T, dt_phenotype: 0.5 * T },
    substrates: { s: variable((3 * L * L) / T, 0.2 / T, 1, { xmin: 2 }) },
    types: {
      a: { ...body, ...dividing(0.7 / T), secretion: named('substrate', { s: { uptake_rate: 2 / T } }) },
      b: {
        motility: {
          speed: (0.4 * L) / T,
          persistence_time: 0.3 * T,
          migration_bias: 0.5,
          options: { enabled: true, chemotaxis },
        },
        cell_interactions: {
          attack_rates: named('attack_rate', { a: 3 / T }),
          attack_damage_rate: 1 / T,
          attack_duration: T,
        },
      },
    },
    rules: `b,contact with a,decreases,migration speed,${(0.1 * L) / T},1,2,0`,
  });
}

const Tuned = component('Tuned', { tuning: 1 });

export default {
  'a PhysiCell project': {
    covers: ['projectPlugins'],
    ...{ space: { dimensions: 2 }, duration: 1.6 },
    use: ({ L, T }) => projectPlugins(project(L, T)),
    populate(sim, { L }) {
      for (let k = 0; k < 6; k++)
        sim.spawn([Cell], { x: (3 + 0.8 * k) * L, y: (2.7 + 0.5 * (k % 2)) * L, type: k % 3 === 1 ? 1 : 0 });
    },
    measure: (sim) => [...sim.query(PhysiCell)].flatMap((cell) => [sim.get(cell, 's'), sim.get(cell, 'damage')]),
  },
  'a table of rules': {
    covers: ['behaviourRules'],
    ...{ box: [9, 7], dt: 0.02, duration: 0.4 },
    use: (u) => [
      u.cells(),
      behaviourRules({
        table: `all,time,increases,radius,${0.7 * u.L},${0.2 * u.T},2,0\nall,contact with live cell,increases,tuning,3,1,2,0`,
        over: [Tuned],
      }),
    ],
    populate(sim, u) {
      for (let k = 0; k < 4; k++) sim.spawn([Cell, Tuned], u.at(2 + 0.8 * k, 3 + 0.3 * (k % 2)));
    },
    measure: (sim, { L }) =>
      [...sim.query(Tuned)].flatMap((cell) => [sim.get(cell, 'tuning'), sim.get(cell, 'radius') / L]),
  },
};
