import {
  Cycle,
  cellDeath,
  cells,
  cellTypes,
  Dying,
  fields,
  honeycomb,
  Killer,
  killing,
  Motility,
  motility,
  param,
  phasedCycle,
  rule,
  scenario,
  substance,
  waiting,
  without,
} from 'cytoforge';

// A T cell stands still while it holds a victim.
const arrest = rule({ name: 'arrest', over: [Killer, Motility] }, (cell) => {
  cell.motileSpeed = cell.victim ? 0 : 6;
});

export default scenario({
  name: 't-cells',
  title: 'T cells hunt a tumour',
  about: 'T cells climb the gradient of a chemokine to a growing tumour, and kill its cells one at a time.',
  description:
    'Each kill takes time, so the outcome is a race between the growth of the tumour and the number of hunters.',
  source: 'An illustration, with parameters that were fitted to no experiment.',
  presets: { 'Control: blind T cells': { bias: 0 }, 'Too few': { hunters: 3 } },
  params: {
    duration: param.number({ default: 36, min: 0, unit: 'h', about: 'How long to run' }),
    hunters: param.number({ default: 12, min: 0, max: 1000, integer: true, about: 'How many T cells' }),
    bias: param.number({ default: 0.6, min: 0, max: 1, about: 'How strongly they follow the chemokine' }),
    killTime: param.number({ default: 1, min: 0, unit: 'h', about: 'How long a kill takes' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2, x: { walls: [-24, 24] }, y: { walls: [-24, 24] } },
  view: { colour: 'type', raster: 'chemokine' },

  setup(sim, { hunters, bias, killTime }) {
    const chemokine = substance('chemokine', { diffusion: 200, decay: 2, every: 0.25 });
    const hunter = { radius: 0.35, persistence: 0.2, motileBias: bias, killRate: 10, killTime };
    const types = cellTypes({
      tumour: { components: [Cycle, chemokine.Exchange], chemokineSecretion: 1 },
      tcell: { components: [Killer, Motility, chemokine.Gradient], ...hunter },
    });
    sim.use(cells({ types }));
    sim.use(fields({ substances: [chemokine], spacing: 2 }));
    sim.use(phasedCycle({ cycle: waiting.exponential(36) }));
    sim.use(cellDeath({ apoptosisTime: 1 }));
    sim.use(motility({ chemotaxis: chemokine }));
    sim.use(killing({ targets: [types.tag.tumour], kind: 'apoptosis' }));
    sim.addSystem(arrest);
    for (const point of honeycomb(6)) types.spawn(sim, 'tumour', point);
    const random = sim.random('entry');
    for (let k = 0; k < hunters; k++) types.spawn(sim, 'tcell', { x: k % 2 ? 22 : -22, y: random.uniform(-22, 22) });
    sim.observe('tumour', () => sim.count(types.tag.tumour, without(Dying)));
    sim.observe('kills', () => sim.query(Killer).reduce((sum, cell) => sum + sim.get(cell, 'kills'), 0));
  },
});
