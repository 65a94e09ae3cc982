import { Cell, cells, cellTypes, Motility, motility, param, type Simulation, scenario } from 'cytoforge';

/** The share of contacts that join unlike cells: 1/2 in a random mixture. */
function mixing(sim: Simulation): number {
  const { type } = sim.columns(Cell);
  let [unlike, contacts] = [0, 0];
  for (const cell of sim.query(Cell)) {
    for (const other of sim.neighbours(cell, [Cell], 1.3)) {
      contacts++;
      if (type[other] !== type[cell]) unlike++;
    }
  }
  return unlike / Math.max(contacts, 1);
}

export default scenario({
  name: 'sorting',
  title: 'Two cell types sort themselves',
  about: 'Two types of restless cell unmix, because like sticks to like more than to unlike.',
  description:
    'Restless cells of two types start mixed. Like sticks to like more than to unlike, so they gather into ' +
    'patches, and the share of unlike contacts falls from one half.',
  source: 'The differential adhesion hypothesis of Steinberg 1963, Science; the values are illustrative',
  presets: {
    'Equal adhesion (control)': { adhesionAB: 6 },
    'No adhesion': { adhesionAA: 0, adhesionBB: 0 },
    'One sticky type': { adhesionBB: 1, adhesionAB: 2 },
  },
  params: {
    duration: param.number({ default: 300, min: 0, unit: 'h', about: 'How long to run' }),
    side: param.number({ default: 36, min: 4, max: 1500, integer: true, about: 'Cells along the periodic box' }),
    adhesionAA: param.number({ default: 6, min: 0, about: 'The factor on the attraction between two cells of type a' }),
    adhesionBB: param.number({ default: 6, min: 0, about: 'The same for type b' }),
    adhesionAB: param.number({ default: 0, min: 0, about: 'The same between the types' }),
    speed: param.number({ default: 2, min: 0, unit: 'diameters/h', about: 'Of a free cell' }),
    persistence: param.number({ default: 0.1, above: 0, unit: 'h', about: 'The mean time between turns' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: ({ side }) => ({ dimensions: 2, x: { periodic: [0, side] }, y: { periodic: [0, side] } }),
  view: { colour: 'type', labels: { type: ['a', 'b'] } },
  live: {
    speed(sim, motileSpeed) {
      for (const cell of sim.query(Motility)) sim.set(cell, { motileSpeed });
    },
    persistence(sim, persistence) {
      for (const cell of sim.query(Motility)) sim.set(cell, { persistence });
    },
  },

  setup(sim, p) {
    const restless = { components: [Motility], motileSpeed: p.speed, persistence: p.persistence };
    const adhesion = { a: { a: p.adhesionAA, b: p.adhesionAB }, b: { b: p.adhesionBB } };
    const types = cellTypes({ a: restless, b: restless }, { adhesion });
    sim.use(cells({ types, integrator: 'euler' }));
    sim.use(motility());

    const random = sim.random('types');
    for (let k = 0; k < p.side ** 2; k++) {
      types.spawn(sim, random.uniform() < 0.5 ? 'a' : 'b', { x: (k % p.side) + 0.5, y: Math.floor(k / p.side) + 0.5 });
    }
    sim.observe('mixing', mixing);
  },
});
