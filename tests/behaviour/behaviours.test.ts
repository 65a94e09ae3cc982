import {
  Attachment,
  attachments,
  Bond,
  ball,
  Cell,
  Cycle,
  cellDeath,
  cellOde,
  cellTypes,
  component,
  contactInhibition,
  contactSignal,
  Dying,
  fields,
  Growth,
  growth,
  laws,
  Motility,
  massBalance,
  motility,
  Pressure,
  phasedCycle,
  pin,
  rateEvent,
  Sticky,
  substance,
  trackLineage,
  unpin,
  waiting,
} from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { randomWalk } from '../../validate/tissue/populations.ts';
import { population, separation } from '../support/cells.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { GPU, testOnGpu } from '../support/targets.ts';

const FLAT = { space: { dimensions: 2 } };
const Signal = component('Signal', { shown: 0, heard: 0 });

describe('types', () => {
  test.each([
    ['a', 'a', 1.2, 3],
    ['a', 'b', 1.2, 0.5],
    ['b', 'b', 1.2, 1],
    ['a', 'a', 0.8, 1],
  ])('%s and %s at %f feel %f times the law', async (one, other, r, factor) => {
    const types = cellTypes({ b: {}, a: {} }, { adhesion: { a: { a: 3 }, b: { a: 0.5 } } });
    const sim = await population([], { types, integrator: 'euler', dt: 0.01 });
    types.spawn(sim, one);
    types.spawn(sim, other, { x: r });
    await sim.step();
    expect(separation(sim)).toBeCloseTo(r - 0.02 * factor * laws.cubic.at(r), 12);
  });

  test('differentiation swaps components and values, and a number alone gives a type', async () => {
    const types = cellTypes({
      stem: { components: [Growth, Signal], shown: 2, drag: 3 },
      wall: { components: [Signal], heard: 5, pinned: true },
    });
    const sim = await population([], { types });
    const cell = sim.spawn([Cell], { type: types.number.stem });
    const state = () => [
      sim.has(cell, Growth),
      sim.count(types.tag.wall),
      ...['shown', 'heard', 'drag'].map((f) => sim.get(cell, f)),
    ];
    sim.schedule('differentiation', 1, { entity: cell, payload: 'wall' });
    sim.schedule('differentiation', 2, { entity: cell, payload: 'stem' });
    await sim.run(0.5);
    expect(state()).toEqual([true, 0, 2, 0, 3]);
    await sim.run(1);
    expect(state()).toEqual([false, 1, 0, 5, 1]);
    await sim.run(1);
    expect(state()).toEqual([true, 0, 2, 0, 3]);
  });

  test('mistakes are named', async () => {
    expect(() => cellTypes({ a: { motileSpeed: 1 } })).toThrow(/list its component/);
    expect(() => cellTypes({ a: {}, b: {} }, { adhesion: { a: { b: 1 }, b: { a: 2 } } })).toThrow(/Give one/);
    expect(() => cellTypes({ stem: {} }, { adhesion: { stem: { stme: 1 } } })).toThrow(/Did you mean "stem"/);
    const sim = await population([[0]]);
    expect(() => cellTypes({ a: {} }).spawn(sim, 'a')).toThrow(/cells\({ types }\)/);
    sim.use(contactInhibition({ threshold: 1 }));
    await expect(sim.step()).rejects.toThrow(/pressure: true/);
  });
});

test('a pinned cell pushes and stays, until it is freed', async () => {
  const sim = await population([[0], [0.5]]);
  const [fixed] = sim.query(Cell);
  pin(sim, fixed);
  await sim.run(0.2);
  expect(valuesOf(sim, Cell, 'x')[0]).toBe(0);
  expect(separation(sim)).toBeGreaterThan(0.7);
  unpin(sim, fixed);
  await sim.run(0.2);
  expect(valuesOf(sim, Cell, 'x')[0]).toBeLessThan(-0.01);
});

test.each([2, 3])('volume nears its target exponentially and is shared at division, in %iD', async (dimensions) => {
  const sim = await population([], {}, { space: { dimensions } });
  sim.use(growth());
  const entity = sim.spawn([Cell, Growth], { radius: 0.4, targetRadius: 0.6, growthRate: 0.7 });
  sim.schedule('division', 2, { entity });
  await sim.run(2);
  const volume = 0.6 ** dimensions + (0.4 ** dimensions - 0.6 ** dimensions) * Math.exp(-1.4);
  expect(
    farthest(
      valuesOf(sim, Cell, 'radius').map((r) => r ** dimensions),
      [volume / 2, volume / 2],
    ),
  ).toBeLessThan(1e-12);
});

test.each(['euler', 'midpoint'])('pressure is repulsion over surface, and holds the cycle (%s)', async (integrator) => {
  const sim = await population([[-0.8], [0], [0.8], [2]], { pressure: true, integrator });
  sim.use(phasedCycle({ G1: waiting.fixed(1) }));
  sim.use(contactInhibition({ threshold: 0.25 }));
  for (const cell of sim.query(Cell)) {
    sim.add(cell, Cycle);
    pin(sim, cell);
  }
  await sim.run(0.5);
  const push = -laws.cubic.at(0.8) / Math.PI;
  expect(farthest(valuesOf(sim, Pressure, 'pressure'), [push, 2 * push, push, 0])).toBeLessThan(1e-12);
  await sim.run(0.6);
  expect(valuesOf(sim, Cell, 'generation')).toEqual([0, 1, 1, 1, 1, 1, 1]);
});

test('dying cells stop dividing, moving and secreting, change size, and go at the stated times', async () => {
  const dye = substance('dye', { diffusion: 1 });
  const sim = await population([], { cycle: waiting.fixed(2) }, FLAT);
  sim.use(fields({ substances: [dye], spacing: 5, x: [-10, 10], y: [-10, 10] }));
  sim.use(cellDeath({ apoptosisTime: 4, swellingTime: 2, swelling: 1.2, lysisTime: 5 }));
  sim.use(motility());
  const ends = [];
  trackLineage(sim, ({ fate, death }) => ends.push([fate, death]));
  for (const [kind, x] of [
    ['apoptosis', -5],
    ['necrosis', 5],
  ]) {
    const entity = sim.spawn([Cell, Motility, dye.Exchange], { x, dyeSecretion: 1 });
    sim.schedule(kind, 1, { entity });
    sim.schedule('apoptosis', 1.5, { entity });
  }
  await sim.run(1);
  const places = valuesOf(sim, Dying, 'x');
  await sim.run(2);
  expect(valuesOf(sim, Cell, 'x')).toEqual(places);
  expect(farthest(valuesOf(sim, Cell, 'radius'), [0.375, 0.6])).toBeLessThan(1e-12);
  await sim.run(6);
  expect(ends).toEqual([
    ['apoptosis', 5],
    ['necrosis', 8],
  ]);
  expect(massBalance(sim, dye).amount).toBeCloseTo(2, 10);
});

test.each([2, 3])('free cells follow the persistent random walk formula in %iD', async (dimensions) => {
  const { ours, exact } = await randomWalk(dimensions, 3000, [0.1, 0.5, 3]);
  expect(
    farthest(
      ours.map((value, k) => value / exact[k]),
      [1, 1, 1],
    ),
  ).toBeLessThan(0.05);
});

test('chemotaxis leads up a gradient, or down it, from the first step', async () => {
  const scent = substance('scent', { diffusion: 0, initial: ({ x, y }) => 100 + 3 * x + 4 * y });
  const sim = await population([], {}, FLAT);
  sim.use(fields({ substances: [scent], spacing: 1, x: [-8, 8], y: [-8, 8] }));
  sim.use(motility({ chemotaxis: scent }));
  for (const side of [1, -1]) sim.spawn([Cell, Motility, scent.Gradient], { x: side, motileBias: side });
  await sim.run(5);
  expect(farthest([...valuesOf(sim, Cell, 'x'), ...valuesOf(sim, Cell, 'y')], [4, -4, 4, -4])).toBeLessThan(1e-9);
});

test('an attachment drags a neighbour along, and ends at its lifetime', async () => {
  const sim = await population([], { force: 'hertz' });
  sim.use(motility());
  sim.use(attachments({ stiffness: 5, lifetime: waiting.fixed(3) }));
  const leader = sim.spawn([Cell, Sticky, Motility], { x: 1, attachRate: 1e4, headingX: 1, persistence: 1e20 });
  sim.spawn([Cell, Sticky], { attachRate: 0 });
  await sim.run(2.5);
  expect(valuesOf(sim, Sticky, 'attachments')).toEqual([1, 1]);
  expect(separation(sim)).toBeCloseTo(1 + 0.5 / 5, 6);
  sim.set(leader, { attachRate: 0 });
  await sim.run(1);
  expect([sim.count(Attachment), ...valuesOf(sim, Sticky, 'attachments')]).toEqual([0, 0, 0]);
});

test('lone pairs attach at the sum of their rates', async () => {
  const sim = await population([], {}, FLAT);
  sim.use(attachments({ stiffness: 1, every: 0.25 }));
  for (let k = 0; k < 2000; k++) sim.spawn([Cell, Sticky], { x: k % 2, y: 2 * (k >> 1), attachRate: 0.5 });
  await sim.run(1);
  expect(Math.abs(sim.count(Attachment) / 1000 - (1 - Math.exp(-1)))).toBeLessThan(0.05);
});

test.each(['mean', 'sum'])('a contact signal is the %s over touching cells, by brute force', async (combine) => {
  const sim = await population([], {}, FLAT);
  sim.use(contactSignal({ over: [Signal], from: 'shown', to: 'heard', combine }));
  const random = sim.random('cells');
  for (let k = 0; k < 60; k++) {
    const place = { x: random.uniform(0, 8), y: random.uniform(0, 8), radius: random.uniform(0.3, 0.6) };
    sim.spawn(k % 5 ? [Cell, Signal] : [Cell], k % 5 ? { ...place, shown: k } : place);
  }
  for (const cell of sim.query(Cell)) pin(sim, cell);
  await sim.step();
  const { x, y, radius, shown, heard } = sim.columns(Cell, Signal);
  for (const a of sim.query(Signal)) {
    const near = sim
      .query(Cell)
      .filter((b) => a !== b && Math.hypot(x[a] - x[b], y[a] - y[b]) < 1.2 * (radius[a] + radius[b]));
    const sum = near.reduce((total, b) => total + shown[b], 0);
    expect(heard[a]).toBeCloseTo(combine === 'sum' ? sum : sum / (near.length || 1), 10);
  }
});

test('an ODE is solved at fourth order, and a blow-up is reported', async () => {
  const solve = async (maxStep, gain = 1) => {
    const sim = await simulation({ dt: 1 });
    const options = { name: 'swing', over: [Signal], variables: ['shown', 'heard'], params: { gain }, maxStep };
    sim.use(cellOde(options, (cell, p, { time }) => ({ shown: p.gain * cell.heard, heard: time - cell.shown })));
    const cell = sim.spawn([Signal], { shown: 1, heard: 1 });
    await sim.run(2);
    return Math.abs(sim.get(cell, 'shown') - 2 - Math.cos(2));
  };
  expect(Math.abs(Math.log2((await solve(0.1)) / (await solve(0.05))) - 4)).toBeLessThan(0.2);
  await expect(solve(0.1, 1e12)).rejects.toThrow(/lower maxStep/);
});

describe('everything together', () => {
  async function tissue(order, execution) {
    const food = substance('food', { diffusion: 5, initial: 1, boundary: { value: 1 }, every: 0.1 });
    const definitions = {
      stem: { components: [Cycle, Growth, Sticky, Signal, food.Exchange], foodUptake: 1, shown: 1, attachRate: 5 },
      scout: { components: [Motility, Sticky, Signal, food.Gradient], motileBias: 0.5, radius: 0.4 },
      rock: { pinned: true },
    };
    const adhesion = { stem: { stem: 2, scout: 0.5 }, rock: { scout: 0 } };
    const types = cellTypes(Object.fromEntries(order.map((name) => [name, definitions[name]])), { adhesion });
    const sim = await population([], { types, pressure: true, integrator: 'euler' }, { ...FLAT, ...execution });
    sim.eventResolution = 0.1;
    sim.use(fields({ substances: [food], spacing: 2, x: [-8, 8], y: [-8, 8] }));
    sim.use(growth());
    sim.use(phasedCycle({ G1: waiting.exponential(0.4), M: waiting.fixed(0.3) }));
    sim.use(cellDeath({ apoptosisTime: 0.3 }));
    sim.use(motility({ chemotaxis: food }));
    sim.use(attachments({ stiffness: 2, breakStrain: 0.2, lifetime: waiting.exponential(0.5) }));
    sim.use(contactSignal({ over: [Signal], from: 'shown', to: 'heard' }));
    sim.use(
      rateEvent({ kind: 'differentiation', payload: 'scout', over: [types.tag.stem, Signal] }, (cell) => cell.heard),
    );
    sim.use(rateEvent({ kind: 'apoptosis', over: [Cell] }, () => 0.3));
    for (const [k, point] of ball(14, 2).entries()) types.spawn(sim, ['rock', 'stem', 'stem', 'scout'][k % 4], point);
    return sim;
  }

  const ORDER = ['stem', 'scout', 'rock'];

  test('the order in which types are declared changes nothing, and a resume is exact', async () => {
    const [first, second] = [await tissue(ORDER), await tissue(['rock', 'stem', 'scout'])];
    await first.run(0.55);
    const snapshot = await first.snapshot();
    await second.run(0.55);
    expect(second.stateHash()).toBe(first.stateHash());
    const resumed = await tissue(ORDER);
    resumed.restore(snapshot);
    for (const sim of [first, resumed]) await sim.runUntil(1.2);
    expect(resumed.stateHash()).toBe(first.stateHash());
    expect(first.count(Bond)).toBeGreaterThan(0);
    expect(valuesOf(first, Sticky, 'attachments').reduce((a, b) => a + b)).toBe(2 * first.count(Bond));
  });

  test('adhesion and attachment forces sum to zero', async () => {
    const sim = await tissue(ORDER);
    await sim.run(0.5);
    for (const system of sim.systems) if (system.name === 'motility') system.enabled = false;
    await sim.evaluateForces(0);
    const forces = valuesOf(sim, Cell, 'fx');
    expect(Math.abs(forces.reduce((a, b) => a + b)) / Math.max(...forces)).toBeLessThan(1e-12);
  });

  testOnGpu('the GPU agrees with the CPU', async () => {
    const [cpu, gpu] = [await tissue(ORDER), await tissue(ORDER, GPU)];
    for (const sim of [cpu, gpu]) await sim.run(0.7);
    expect(farthest(valuesOf(cpu, Cell, 'x'), valuesOf(gpu, Cell, 'x'))).toBeLessThan(1e-3);
  });
});

test.each([2, 3])('a ball is closely packed and round in %iD', (dimensions) => {
  const points = ball(dimensions === 2 ? 19 : 55, dimensions, 2);
  const distances = points.map(({ x, y, z }) => Math.hypot(x, y, z));
  expect(distances.filter((r) => Math.abs(r - 2) < 1e-9).length).toBe(dimensions === 2 ? 6 : 12);
  expect(Math.max(...distances)).toBeCloseTo(4, 12);
});
