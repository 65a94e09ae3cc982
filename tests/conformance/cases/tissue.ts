import {
  Attachment,
  attachments,
  Cell,
  Cycle,
  cellDeath,
  cellOde,
  colonyRadius,
  component,
  conditionEvent,
  contactInhibition,
  contactSignal,
  Drag,
  Dying,
  fields,
  Growth,
  growth,
  honeycomb,
  Motility,
  massBalance,
  motility,
  overdamped,
  phasedCycle,
  rateEvent,
  rule,
  Sticky,
  substance,
  trigger,
  Vitality,
  waiting,
} from 'cytoforge';
import { valuesOf } from '../../support/simulation.ts';

const COLONY = { box: [7.3, 6.1], dt: 0.02, duration: 0.6, motion: 'overdamped' };
const clump = (_, u) => honeycomb(1, 0.8).map(({ x, y }, k) => u.give(3.4 + x + 0.03 * k, 2.9 + y));
const onCells = (part, values) => ({ base: [Cell], make: (u) => ({ part, values: values(u) }) });

const Signal = component('Signal', { shown: 0, heard: 0 });
const Compass = component('Compass', { angle: { rate: 'spin' }, spin: 0 });

export default {
  'dividing cells': {
    ...COLONY,
    covers: ['cells'],
    subject: onCells(Cell, (u) => ({ radius: 0.52 * u.L })),
    use: (u) => [u.cells({ cycle: waiting.uniform(0.31 * u.T, 0.9 * u.T), lifetime: waiting.exponential(3 * u.T) })],
    populate: clump,
    measure: async (sim, u) => [(await colonyRadius(sim)) / u.L],
  },
  'a declared rate': {
    ...COLONY,
    covers: ['overdamped'],
    subject: { base: [Drag], make: () => ({ part: Compass, values: { angle: 2.3 } }) },
    use: ({ L, T, integrator }) => [
      overdamped({ integrator, length: L, tolerance: 1e-3 }),
      {
        name: 'steering',
        build(sim) {
          const steer = rule({ name: 'steer', over: [Compass, Drag], params: { L, T } }, (body, p) => {
            body.spin -= (1.7 * Math.sin(body.angle)) / p.T;
            body.fx += (p.L * Math.cos(body.angle)) / p.T;
          });
          sim.addSystem(steer, { phase: 'force' });
        },
      },
    ],
    populate: clump,
    measure: (sim) => valuesOf(sim, Compass, 'angle'),
  },
  growth: {
    ...COLONY,
    covers: ['growth'],
    subject: onCells(Growth, (u) => ({ growthRate: 2.3 / u.T, targetRadius: 0.6 * u.L })),
    use: (u) => [u.cells({ cycle: waiting.uniform(0.31 * u.T, 0.9 * u.T) }), growth({ every: 0.2 * u.T })],
    populate: clump,
    measure: (sim, u) => valuesOf(sim, Cell, 'radius').map((radius) => radius / u.L),
  },
  'an inhibited cycle': {
    ...COLONY,
    covers: ['phasedCycle', 'contactInhibition'],
    subject: onCells(Cycle, () => ({ cyclePace: 1.3 })),
    use: (u) => [
      u.cells({ pressure: true }),
      phasedCycle({ G1: waiting.uniform(0.1 * u.T, 0.5 * u.T), M: waiting.fixed(0.37 * u.T) }),
      contactInhibition({ threshold: 0.3 / u.T }),
    ],
    populate: clump,
    firstOrder: 0.03,
    measure: (sim) => valuesOf(sim, Cycle, 'phase'),
  },
  death: {
    ...COLONY,
    covers: ['cellDeath'],
    subject: onCells(Vitality, () => ({ vitality: 2 })),
    use: (u) => [u.cells(), cellDeath({ swellingTime: 0.23 * u.T, lysisTime: 0.9 * u.T })],
    populate: clump,
    measure: (sim, u) => valuesOf(sim, Dying, 'radius').map((radius) => radius / u.L),
  },
  motility: {
    ...COLONY,
    covers: ['motility'],
    subject: onCells(Motility, (u) => ({ motileSpeed: (1.3 * u.L) / u.T, persistence: 0.3 * u.T })),
    use: (u) => [u.cells(), motility()],
    populate: clump,
  },
  attachments: {
    ...COLONY,
    covers: ['attachments'],
    subject: onCells(Sticky, (u) => ({ attachRate: 3 / u.T, maxAttachments: 2 })),
    use: (u) => [u.cells(), attachments({ stiffness: 2.7 / u.T, lifetime: waiting.fixed(0.33 * u.T) })],
    populate: clump,
    measure: (sim) => [sim.count(Attachment)],
  },
  'signals and events': {
    ...COLONY,
    covers: ['contactSignal', 'cellOde', 'rateEvent', 'conditionEvent', 'trigger'],
    subject: onCells(Signal, () => ({ shown: 0.4 })),
    use: ({ T, cells }) => [
      cells(),
      contactSignal({ over: [Signal], from: 'shown', to: 'heard', combine: 'sum' }),
      cellOde({ name: 'relay', over: [Signal], variables: ['shown'], params: { T } }, (cell, p) => ({
        shown: (cell.heard - 0.7 * cell.shown) / p.T,
      })),
      rateEvent({ kind: 'ping', over: [Signal], params: { T } }, (cell, p) => (2 * cell.shown) / p.T),
      conditionEvent({ kind: 'ping', over: [Signal] }, (cell) => cell.shown > 0.8),
      trigger({ kind: 'ping' }, (sim) => sim.time > 0.25 * T),
    ],
    populate(sim, u) {
      const tally = sim.state('pings', { count: 0 });
      sim.on('ping', () => tally.count++);
      clump(sim, u);
    },
    measure: (sim) => [sim.state('pings', {}).count / 10, ...valuesOf(sim, Signal, 'shown')],
  },
  chemotaxis: {
    ...COLONY,
    covers: ['fields'],
    // The grid does not move, so the cells are shifted by whole voxels.
    box: [7.2, 6.3],
    shift: [3.6, 2.7],
    rounding: 1e-6,
    subject: {
      base: [Cell],
      make({ L, T }) {
        const food = substance('food', {
          diffusion: (3 * L * L) / T,
          decay: 0.4 / T,
          initial: 2,
          every: 0.1 * T,
          tolerance: 1e-9,
        });
        return { food, part: food.Exchange, values: { foodUptake: (0.9 * L * L) / T } };
      },
    },
    use: (u) => [u.cells(), fields({ substances: [u.food], spacing: 0.9 * u.L }), motility({ chemotaxis: u.food })],
    populate(sim, u) {
      clump(sim, u);
      const scout = { motileSpeed: u.L / u.T, persistence: 0.2 * u.T, motileBias: 0.7 };
      sim.spawn([Cell, Motility, u.food.Gradient], { ...u.at(5.7, 3.1), ...scout });
    },
    measure: (sim, u) => [massBalance(sim, u.food).takenUp / u.L ** 2, ...valuesOf(sim, u.food.Sensor, 'food')],
  },
};
