import {
  Agent,
  Cell,
  claims,
  component,
  engulfing,
  Fusing,
  fusion,
  honeycomb,
  Killer,
  killing,
  lifeCycle,
  neighbourSum,
  Oriented,
  orientation,
  Phagocyte,
  Position,
  rule,
  Unwrapped,
  unwrapping,
  waiting,
  without,
} from 'cytoforge';
import { valuesOf } from '../../support/simulation.ts';

const COLONY = { box: [7.3, 6.1], dt: 0.02, duration: 0.4, motion: 'overdamped' };
const clump = (_, u) => honeycomb(1, 0.8).map(({ x, y }, k) => u.give(3.4 + x + 0.03 * k, 2.9 + y));
const onCells = (part, values) => ({ base: [Cell], make: (u) => ({ part, values: values(u) }) });

const Suitor = component('Suitor', { sought: { type: 'reference' }, won: { type: 'reference' }, wins: 0 });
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
  'killing, engulfing and fusion': {
    ...COLONY,
    covers: ['killing', 'engulfing', 'fusion'],
    motion: undefined,
    subject: onCells(Killer, (u) => ({ killRate: 9 / u.T, killTime: 0.07 * u.T })),
    use: (u) => [u.cells(), killing({ targets: [Cell, without(Killer)] }), engulfing({ targets: [Killer] }), fusion()],
    populate(sim, u) {
      for (const x of [2.3, 4.1]) u.give(x, 2.2);
      for (const x of [2.1, 2.8, 3.7, 4.4]) sim.spawn([Cell, Fusing], { ...u.at(x, 2.9), fusionRate: 3 / u.T });
      sim.spawn([Cell, Phagocyte], { ...u.at(2.3, 1.4), engulfRate: 50 / u.T, engulfTime: 0.23 * u.T });
    },
    measure: (sim) => [
      ...valuesOf(sim, Killer, 'kills'),
      ...valuesOf(sim, Phagocyte, 'meals'),
      ...valuesOf(sim, Fusing, 'nuclei'),
    ],
  },
  claims: {
    ...COLONY,
    covers: ['claims'],
    motion: undefined,
    subject: onCells(Suitor, () => ({ wins: 1 })),
    use: (u) => [
      u.cells(),
      claims({ over: [Suitor], wants: 'sought', holds: 'won', kind: 'win' }),
      {
        name: 'courting',
        build(sim) {
          const seek = () => {
            for (const cell of sim.query(Suitor)) sim.set(cell, { sought: sim.nearest(u.at(3.3, 2.8), [Cell])[0] });
          };
          sim.addSystem({ name: 'seek', run: seek });
          sim.on('win', ({ entity }) => sim.set(entity, { won: 0, wins: sim.get(entity, 'wins') + 1 }));
        },
      },
    ],
    populate: clump,
    measure: (sim) => valuesOf(sim, Suitor, 'wins'),
  },
  'agents that divide': {
    dt: 0.05,
    duration: 0.6,
    covers: ['lifeCycle'],
    use: ({ T }) => [
      lifeCycle({ of: Spore, cycle: waiting.uniform(0.2 * T, 0.4 * T), lifetime: waiting.exponential(2 * T) }),
      {
        name: 'feeding',
        build: (sim) =>
          sim.addSystem(
            rule({ name: 'feed', over: [Spore] }, (spore) => {
              spore.stores += 2;
            }),
          ),
      },
    ],
    populate: (sim, u) => [1, 2, 3].map((x) => sim.spawn([Spore], { ...u.at(x, 0), stores: 100 })),
    measure: (sim) => valuesOf(sim, Spore, 'stores'),
  },
};
