// A model with every sort of state: division, death, a user's component, links, events with payloads, random streams
// and plain data. tests/fixtures/io/checkpoint-v1.bin was saved from it, so it may be added to but not changed.

import {
  addBond,
  bonds,
  Cell,
  cells,
  component,
  honeycomb,
  inertial,
  Mass,
  Sphere,
  scenario,
  waiting,
} from 'cytoforge';

export const Marker = component('Marker', { dose: 0, pulses: { type: 'int' } });
const INERTIAL = ['semi-implicit-euler', 'leapfrog', 'trapezoidal'];

export default scenario({
  name: 'everything',
  params: { duration: 3, integrator: 'euler' },
  space: { dimensions: 2 },
  setup(sim, { integrator }) {
    const isInertial = INERTIAL.includes(integrator);
    const life = { cycle: waiting.exponential(1.5), lifetime: waiting.exponential(4) };
    sim.use(cells({ ...life, integrator: isInertial ? 'euler' : integrator, dt: 0.02 }));
    sim.use(bonds());
    sim.require(Cell, Marker);
    const founders = honeycomb(1, 0.9).map((point) => sim.spawn([Cell], point));
    addBond(sim, founders[0], founders[3], { stiffness: 1 });
    if (isInertial) {
      sim.use(inertial({ integrator }));
      const [a, b] = [10, 11.5].map((x) => sim.spawn([Mass, Sphere], { x }));
      addBond(sim, a, b, { stiffness: 20, restLength: 1 });
    }
    const tally = sim.state('tally', { given: 0 });
    sim.on('pulse', ({ time, payload }) => {
      const { dose, pulses } = sim.columns(Marker);
      for (const cell of sim.query(Marker)) {
        dose[cell] += payload.size * sim.random('uptake', cell).uniform() + tally.given;
        pulses[cell]++;
      }
      tally.given += payload.size;
      sim.schedule('pulse', time + 0.37, { payload: { size: sim.random('sizes').uniform() } });
    });
    sim.schedule('pulse', 0.1, { payload: { size: 1 } });
    sim.observe('cells', () => sim.count(Cell));
    sim.observe('given', () => tally.given);
  },
});
