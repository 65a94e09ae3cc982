// Random models from the plugins. At its default step each agrees with itself at a tenth of that, or has warned.

import {
  addBond,
  attachments,
  bonds,
  Cell,
  Cycle,
  cellDeath,
  cellOde,
  cells,
  cellTypes,
  component,
  contactSignal,
  fields,
  Growth,
  growth,
  honeycomb,
  laws,
  Motility,
  motility,
  nearestImage,
  phasedCycle,
  pin,
  rule,
  Sticky,
  substance,
  waiting,
} from 'cytoforge';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { valuesOf } from '../support/simulation.ts';
import { at, Drug, flat, infuse, systemOf } from './support.ts';

const RUNS = Number(process.env.CYTOFORGE_RANDOM_MODELS ?? 40);
const DURATION = 2.4;

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((k) => min * (max / min) ** (k / 1000));
const period = fc.constantFrom(undefined, 0.12, 0.3, 0.8);
const ACTIONS = ['divide', 'die', 'differentiate', 'add', 'remove', 'switch', 'drag', 'pin', 'bond', 'tether', 'spawn'];

const MODEL = fc.record({
  law: fc.constantFrom('cubic', 'hertz', 'piecewise-quadratic', 'gls'),
  integrator: fc.constantFrom(
    'midpoint',
    'euler',
    'heun',
    'adams-bashforth',
    'adaptive',
    'backward-euler',
    'stabilised',
  ),
  size: between(0.13, 17),
  isPeriodic: fc.boolean(),
  drags: fc.tuple(between(0.1, 4), between(0.1, 4)),
  radii: fc.tuple(between(0.41, 0.56), between(0.41, 0.56)),
  periods: fc.tuple(period, period, period, period),
  plugins: fc.shuffledSubarray(['growth', 'cycle', 'fields', 'motility', 'attachments', 'signal', 'ode']),
  events: fc.array(
    fc.record({
      action: fc.constantFrom(...ACTIONS),
      time: between(0.05, 1.7),
      cell: fc.nat(20),
      strength: between(0.05, 20),
    }),
    { maxLength: 7 },
  ),
});

const Relay = component('Relay', { shown: 0.3, heard: 0 });
const Tether = component('Tether', { tether: 0, anchor: 0 });
const pull = rule({ name: 'pull', over: [Tether, Cell] }, (cell) => {
  cell.fy += cell.tether * (cell.anchor - cell.y);
});

async function build({ law, integrator, size, isPeriodic, drags, radii, periods, plugins, events }, dt) {
  const food = substance('food', { diffusion: 2 * size ** 2, initial: 3, decay: 0.1, every: periods[0] });
  const own = { growth: Growth, cycle: Cycle, fields: food.Exchange, attachments: Sticky, motility: Motility };
  const settings = {
    growth: { growthRate: 0.9, targetRadius: 0.57 * size },
    fields: { foodUptake: 0.3 * size ** 2 },
    // Nothing is left to chance that depends on the number of steps.
    motility: { motileSpeed: 0.2 * size, persistence: 1e9, headingX: 1 },
    attachments: { attachRate: 0 },
  };
  const typeOf = (k, names) => ({
    components: [Relay, Tether, ...names.flatMap((name) => own[name] ?? [])],
    ...Object.assign({ drag: drags[k], radius: radii[k] * size }, ...names.map((name) => settings[name])),
  });
  const types = cellTypes({ a: typeOf(0, plugins), b: typeOf(1, plugins.slice(2)) });
  const { params } = laws[law];
  const scale = { cubic: size ** -2, hertz: size ** -0.5, 'piecewise-quadratic': size, gls: 1 }[law];
  const force =
    law === 'gls'
      ? laws.gls
      : laws[law].with({ mu: params.mu * scale, rest: size, ...(params.range && { range: 1.5 * size }) });
  const extent = [-4.1 * size, 4.4 * size];
  const makers = {
    growth: () => growth({ every: periods[1] }),
    cycle: () => phasedCycle({ G1: waiting.uniform(1.3, 9) }),
    fields: () => fields({ substances: [food], spacing: 1.7 * size, x: extent, y: extent }),
    motility,
    attachments: () => attachments({ stiffness: 9 }),
    signal: () => contactSignal({ over: [Relay], from: 'shown', to: 'heard', reach: 3 }),
    ode: () =>
      cellOde({ name: 'relay', over: [Relay], variables: ['shown'], every: periods[2] }, (cell) => ({
        shown: 1 - 2 * cell.shown,
      })),
  };
  const all = [
    ...plugins.map((name) => makers[name]()),
    cellDeath({ apoptosisTime: 1.1 }),
    bonds(),
    cells({ force, types, integrator, orientation: { x: 1, y: 0.37 } }),
  ];
  const sim = await flat(all, { dt, space: isPeriodic ? { x: { periodic: extent } } : {} });
  sim.addSystem(infuse, { every: periods[3] });
  sim.addSystem(pull, { phase: 'force' });
  honeycomb(1, 0.9 * size).map(({ x, y }, k) =>
    types.spawn(sim, k % 2 ? 'a' : 'b', { x: x + (isPeriodic ? 3.1 * size : 0), y: y + 0.02 * k * size }),
  );
  const act = {
    divide: (entity, time) => sim.schedule('division', time, { entity }),
    die: (entity, time) => sim.schedule('apoptosis', time, { entity }),
    differentiate: (entity, time) =>
      sim.schedule('differentiation', time, { entity, payload: sim.get(entity, 'type') ? 'a' : 'b' }),
    add: (entity) => sim.add(entity, Drug, { dose: 1 }),
    remove: (entity) => [Drug, Growth].map((part) => sim.remove(entity, part)),
    switch: () => Object.assign(systemOf(sim, 'infuse'), { enabled: !systemOf(sim, 'infuse').enabled }),
    drag: (entity, _, strength) => sim.set(entity, { drag: strength }),
    pin: (entity) => pin(sim, entity),
    bond: (entity, _, strength, other) =>
      entity !== other && addBond(sim, entity, other, { stiffness: 5 * strength, restLength: 1.1 * size }),
    tether: (entity, _, strength) =>
      sim.set(entity, { tether: 20 * strength, anchor: sim.get(entity, 'y') + 0.1 * size }),
    spawn: (_, time) => types.spawn(sim, 'a', { y: (1.6 + time) * size }),
  };
  events.forEach(({ action, time, cell, strength }, k) => {
    const happen = () => {
      const members = [...sim.query(Cell)].sort((a, b) => sim.get(a, 'id') - sim.get(b, 'id'));
      act[action](members[cell % members.length], time, strength, members[(cell + 1) % members.length]);
    };
    at(sim, time, happen, `event-${k}`);
  });
  await sim.run(DURATION);
  return { sim, food, period: isPeriodic ? extent[1] - extent[0] : 0 };
}

test('a random model agrees with itself at a tenth of its default step', async () => {
  let warned = 0;
  const agrees = async (model) => {
    const coarse = await build(model);
    if (coarse.sim.warnings.length > 0) return void warned++;
    const fine = await build(model, Math.min(coarse.sim.dt, DURATION / coarse.sim.steps) / 10);
    const differences = (part, field) => {
      const [a, b] = [coarse, fine].map(({ sim }) => valuesOf(sim, part, field));
      expect(a.length).toBe(b.length);
      return a.map((value, k) => value - b[k]);
    };
    const worst = (values) => Math.max(0, ...values.map(Math.abs));
    const moves = [...differences(Cell, 'x').map((dx) => nearestImage(dx, coarse.period)), ...differences(Cell, 'y')];
    expect(worst(moves) / model.size, 'positions').toBeLessThan(0.1);
    expect(worst(differences(Cell, 'radius')) / model.size, 'radii').toBeLessThan(0.01);
    expect(worst(differences(Drug, 'dose')), 'doses').toBeLessThan(1e-9);
    expect(worst(differences(Relay, 'shown')), 'signals').toBeLessThan(0.01);
    if (model.plugins.includes('fields'))
      expect(worst(differences(coarse.food.Sensor, 'food')), 'food').toBeLessThan(0.05);
    for (const { sim } of [coarse, fine]) sim.dispose();
  };
  await fc.assert(fc.asyncProperty(MODEL, agrees), {
    seed: Number(process.env.CYTOFORGE_RANDOM_SEED ?? 15),
    numRuns: RUNS,
    endOnFailure: true,
  });
  expect(warned / RUNS).toBeLessThan(0.25);
});
