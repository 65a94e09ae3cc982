import {
  Agent,
  Cell,
  component,
  honeycomb,
  lifeCycle,
  neighbourSum,
  Oriented,
  orientation,
  Position,
  rule,
  Unwrapped,
  unwrapping,
  waiting,
} from 'cytoforge';
import { valuesOf } from '../../support/simulation.ts';

const COLONY = { box: [7.3, 6.1], dt: 0.02, duration: 0.4, motion: 'overdamped' };
const clump = (_, u) => honeycomb(1, 0.8).map(({ x, y }, k) => u.give(3.4 + x + 0.03 * k, 2.9 + y));
const onCells = (part, values) => ({ base: [Cell], make: (u) => ({ part, values: values(u) }) });

const Spore = component('Spore', { stores: { type: 'int', division: 'binomial' } }, { requires: [Agent, Position] });

export default {
  'turning cells': {
    ...COLONY,
    covers: ['orientation', 'unwrapping'],
    subject: onCells(Oriented, (u) => ({ turnDrag: 0.7 * u.T })),
    use: (u) => [
      u.cells(),
      orientation(),
      unwrapping({ of: Cell }),
      {
        name: 'face the crowd',
        build(sim) {
          const face = neighbourSum(
            { name: 'face', over: [Oriented], range: 2.5 * u.L, accumulate: true },
            ({ dx, dy, r }, _, a) => ({ torqueZ: (0.3 * (a.axisX * dy - a.axisY * dx)) / r }),
          );
          const swim = rule({ name: 'swim', over: [Cell, Oriented], params: { speed: u.L / u.T } }, (cell, p) => {
            cell.fx += p.speed * cell.axisX;
          });
          for (const system of [face, swim]) sim.addSystem(system, { phase: 'force' });
        },
      },
    ],
    populate: clump,
    measure: (sim, u) => [
      ...valuesOf(sim, Oriented, 'axisY'),
      ...[...sim.query(Unwrapped)].map((cell) =>
        Math.cos((2 * Math.PI * (sim.get(cell, 'unwrappedX') - sim.get(cell, 'x'))) / (7.3 * u.L)),
      ),
    ],
  },
  'agents that divide': {
    dt: 0.05,
    duration: 0.6,
    covers: ['lifeCycle'],
    use: ({ T }) => [
      lifeCycle({ of: Spore, cycle: waiting.uniform(0.2 * T, 0.4 * T), lifetime: waiting.exponential(2 * T) }),
    ],
    populate: (sim, u) => [1, 2, 3].map((x) => sim.spawn([Spore], { ...u.at(x, 0), stores: 100 })),
    measure: (sim) => valuesOf(sim, Spore, 'stores'),
  },
};
