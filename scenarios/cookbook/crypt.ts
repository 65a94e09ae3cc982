import {
  Cell,
  Cycle,
  cells,
  component,
  conditionEvent,
  neighbourSum,
  pairForce,
  param,
  phasedCycle,
  rule,
  scenario,
  waiting,
} from 'cytoforge';

const Crypt = component('Crypt', { age: { unit: 'time' }, touching: 0, spacing: { unit: 'length' } });

// The generalised linear spring, whose rest length between sisters grows to 1 in their first hour.
const force = pairForce(
  (r, { mu, alpha }, a, b) => {
    const rest = a.parent >= 0 && a.parent === b.parent ? Math.min(0.5 + 0.5 * a.age, 1) : 1;
    return r < rest ? mu * rest * Math.log(r / rest) : mu * (r - rest) * Math.exp(-alpha * (r / rest - 1));
  },
  { mu: 50, alpha: 5, range: 1.5 },
  { components: [Crypt] },
);
const crowding = neighbourSum({ name: 'crowding', over: [Cell, Crypt], range: 1 }, ({ r }) => ({
  touching: 1,
  spacing: r,
}));

export default scenario({
  name: 'crypt',
  title: 'Clones compete in a crypt',
  about: 'Cells divide in the lower half of an unrolled intestinal crypt and are shed at its top, so clones drift out.',
  description: 'Each colour is a clone. Those that start at the floor form ribbons, and the others are washed out.',
  source: 'Osborne et al. 2017, https://doi.org/10.1371/journal.pcbi.1005387',
  presets: {
    'Control: no division': { threshold: 2 },
    'No contact inhibition': { threshold: 0 },
    "The paper's length": { duration: 1100 },
  },
  params: {
    duration: param.number({ default: 200, min: 0, unit: 'h', about: 'How long to run' }),
    markAt: param.number({ default: 100, min: 0, unit: 'h', about: 'When each cell becomes the founder of a clone' }),
    threshold: param.number({ default: 0.8, min: 0, about: 'G1 pauses below this share of the free area' }),
  },
  units: { length: 'cell diameters', time: 'h' },
  space: { dimensions: 2, x: { periodic: [0, 16] }, y: { walls: [-0.5, Infinity] } },
  view: { colour: 'lineage' },

  setup(sim, { markAt, threshold }) {
    sim.use(cells({ force, integrator: 'euler' }));
    sim.use(phasedCycle({ G1: waiting.normal(2, 1), SG2M: waiting.fixed(10) }));
    sim.use(conditionEvent({ kind: 'shedding', over: [Cell] }, (cell) => cell.y > 11.5));
    sim.on('shedding', ({ entity }) => sim.destroy(entity, 'shed'));
    sim.addSystem(crowding);
    const checkpoint = rule(
      { name: 'checkpoint', over: [Cell, Crypt, Cycle], params: { threshold } },
      (cell, p, step) => {
        const diameter = cell.touching > 0 ? cell.spacing / cell.touching : 1;
        cell.arrested = cell.phase === 0 && (cell.y > 6 || diameter ** 2 < p.threshold) ? 1 : 0;
        cell.age = step.time - cell.born;
      },
    );
    sim.addSystem(checkpoint);
    sim.onDivision(Crypt, ({ daughters }) => daughters.map((daughter) => sim.set(daughter, { age: 0 })));
    sim.on('mark', () => {
      for (const cell of sim.query(Cell)) sim.set(cell, { founder: sim.get(cell, 'id') });
    });
    sim.schedule('mark', markAt);
    for (let row = 0; row < 14; row++)
      for (let k = 0; k < 16; k++) sim.spawn([Cell, Cycle], { x: k + (row % 2) / 2, y: 0.866 * row });
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('clones', () => new Set(Array.from(sim.query(Cell), (cell) => sim.get(cell, 'founder'))).size);
  },
});
