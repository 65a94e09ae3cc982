import { Cell, cells, component, pairForce, rule, scenario, waiting } from 'cytoforge';

const Drug = component('Drug', { dose: 0 });
// The cubic law, in which the drug weakens adhesion.
const force = pairForce(
  (r, { mu, rest, range }, a, b) => mu * (r - range) ** 2 * (r - rest) * (r > rest ? Math.exp(-a.dose - b.dose) : 1),
  { mu: 5.7, rest: 1, range: 1.5 },
  { components: [Drug] },
);
const clearance = rule({ name: 'clearance', over: [Drug] }, (cell, _, { dt }) => {
  cell.dose *= Math.exp(-dt / 24);
});

export default scenario({
  name: 'treatment',
  params: { duration: 168, dose: 2 },
  space: { dimensions: 2 },
  view: { colour: 'dose' },
  setup(sim, { dose }) {
    sim.use(cells({ force, cycle: waiting.erlang(18, 8) }));
    sim.addSystem(clearance);
    sim.on('treat', () => {
      for (const cell of sim.query(Cell)) sim.set(cell, { dose: dose * sim.random('uptake', cell).uniform() });
    });
    sim.schedule('treat', 120);
    sim.observe('cells', () => sim.count(Cell));
    sim.spawn([Cell]);
  },
});
