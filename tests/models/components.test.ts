// Entities gain and lose components in many ways, and each must do what a birth does.

import {
  Attachment,
  addElastic,
  attachments,
  Bond,
  bonds,
  Cell,
  Cycle,
  cellDeath,
  cells,
  cellTypes,
  component,
  conditionEvent,
  contactInhibition,
  Drag,
  Dying,
  fields,
  Growth,
  growth,
  honeycomb,
  liquid,
  Motility,
  motility,
  pairForce,
  phasedCycle,
  pin,
  rule,
  Sticky,
  shapes,
  spawnTable,
  substance,
  unpin,
  waiting,
} from 'cytoforge';
import { readCellTable } from 'cytoforge/io';
import { describe, expect, test } from 'vitest';
import { valuesOf } from '../support/simulation.ts';
import { at, Drug, flat, gapOf } from './support.ts';

const oxygen = substance('oxygen', { diffusion: 10, initial: 38, boundary: { value: 38 }, every: 0.1 });
const dish = () => fields({ substances: [oxygen], spacing: 2, x: [-10, 10], y: [-10, 10] });
const tableOf = (text) => readCellTable({ name: 'cells.csv', bytes: new TextEncoder().encode(text) });
const become = (sim, entity, payload, time) => sim.schedule('differentiation', time, { entity, payload });
const drugged = pairForce(
  (r, { mu, rest, range }, a) => mu * (1 + a.dose) * (r - range) ** 2 * (r - rest),
  { mu: 5.7, rest: 1, range: 1.5 },
  { components: [Drug] },
);

test.each(['table', 'number', 'differentiation', 'add'])(
  'a Sensor given by %s reads the field at once',
  async (way) => {
    const types = cellTypes({ stem: {}, tumour: { components: [oxygen.Sensor] } });
    const starving = conditionEvent({ kind: 'necrosis', over: [oxygen.Sensor] }, (cell) => cell.oxygen < 5);
    const sim = await flat([cells({ types }), dish(), cellDeath(), starving]);
    if (way === 'table') spawnTable(sim, tableOf('x,y,type\n1,2,tumour\n'), [Cell]);
    const cell = way === 'table' ? 0 : sim.spawn([Cell]);
    if (way === 'number') sim.set(cell, { type: 1 });
    if (way === 'differentiation') become(sim, cell, 'tumour', 0.23);
    if (way === 'add') at(sim, 0.23, () => sim.add(cell, oxygen.Sensor));
    await sim.run(0.5);
    expect([sim.count(Dying), valuesOf(sim, oxygen.Sensor, 'oxygen')]).toEqual([0, [expect.closeTo(38, 9)]]);
  },
);

describe('differentiation', () => {
  test('leaves what the force law needs, and takes away the old dose', async () => {
    const types = cellTypes({ treated: { components: [Drug], dose: 1 }, plain: {} });
    const sim = await flat([cells({ force: drugged, types })]);
    const [a, b] = [types.spawn(sim, 'treated'), types.spawn(sim, 'plain', { x: 0.3 })];
    become(sim, a, 'plain', 0);
    await sim.run(5);
    expect([gapOf(sim, a, b), sim.has(a, Drug), sim.get(a, 'dose'), sim.warnings]).toEqual([
      expect.closeTo(1, 4),
      true,
      0,
      [],
    ]);
  });

  test('leaves a Sensor that a Gradient needs', async () => {
    const types = cellTypes({ active: { components: [oxygen.Exchange] }, resting: {} });
    const sim = await flat([cells({ types }), dish()]);
    sim.require(Cell, oxygen.Gradient);
    const cell = types.spawn(sim, 'active');
    become(sim, cell, 'resting', 0.2);
    await sim.run(1);
    expect([sim.get(cell, 'oxygen'), sim.has(cell, oxygen.Exchange)]).toEqual([expect.closeTo(38, 9), false]);
  });

  test('keeps a grown volume, and swaps a fixed size', async () => {
    const grows = { components: [Growth], targetRadius: 0.8, growthRate: 5 };
    const types = cellTypes({ young: { ...grows, radius: 0.45 }, old: grows, large: { radius: 0.7 }, plain: {} });
    const sim = await flat([cells({ types }), growth()]);
    become(sim, types.spawn(sim, 'young'), 'old', 3);
    become(sim, types.spawn(sim, 'large', { x: 9 }), 'plain', 3);
    await sim.run(3);
    expect(valuesOf(sim, Cell, 'radius')).toEqual([expect.closeTo(0.8, 5), 0.5]);
  });

  test('counts the bonds of a cell that becomes Sticky again', async () => {
    const types = cellTypes({ sticky: { components: [Sticky], attachRate: 50, maxAttachments: 1 }, loose: {} });
    const sim = await flat([cells({ types }), attachments({ stiffness: 1 })]);
    const middle = types.spawn(sim, 'sticky');
    types.spawn(sim, 'sticky', { x: -1 });
    become(sim, types.spawn(sim, 'loose', { x: 1 }), 'sticky', 2);
    become(sim, middle, 'loose', 1);
    become(sim, middle, 'sticky', 1.5);
    await sim.run(3);
    expect(sim.count(Attachment)).toBe(1);
  });

  const convert = rule({ name: 'convert', over: [Cell] }, (cell) => {
    cell.type = 1;
  });
  test.each(['rule', 'set', 'tag', 'clone'])('follows a type that is assigned by %s', async (way) => {
    const types = cellTypes({ a: {}, b: { components: [Drug], dose: 3 } });
    const sim = await flat([cells({ types })]);
    const cell = types.spawn(sim, 'a');
    if (way === 'rule') sim.addSystem(convert);
    if (way === 'set') at(sim, 0.1, () => sim.set(cell, { type: 1 }));
    if (way === 'tag') at(sim, 0.1, () => sim.add(cell, types.tag.b));
    if (way === 'clone') at(sim, 0.1, () => [sim.clone(cell, { type: 1 }), sim.destroy(cell)]);
    at(sim, 0.4, () => sim.schedule('division', 0.4, { entity: sim.query(Cell)[0] }));
    await sim.run(0.5);
    expect([sim.count(types.tag.a), sim.count(types.tag.b), valuesOf(sim, Drug, 'dose')]).toEqual([0, 2, [3, 3]]);
  });
});

describe('a table', () => {
  const types = cellTypes({ immune: {}, tumour: { components: [Motility], radius: 0.8, motileSpeed: 2 } });

  test("knows the model's types, and its values win over theirs", async () => {
    const sim = await flat([cells({ types }), motility()]);
    spawnTable(sim, tableOf('x,y,type,radius,motileSpeed\n0,0,tumour,0.49,0.3\n5,0,tumour,0.5,1\n9,0,tumour,0.6,0\n'), [
      Cell,
    ]);
    await sim.run(0.1);
    expect([sim.count(types.tag.tumour), sim.warnings]).toEqual([3, []]);
    expect([valuesOf(sim, Cell, 'radius'), valuesOf(sim, Motility, 'motileSpeed')]).toEqual([
      [0.49, 0.5, 0.6],
      [0.3, 1, 0],
    ]);
  });

  test('refuses a type that the model lacks, and warns of a value that a type cannot hold', async () => {
    const sim = await flat([cells({ types }), motility()]);
    expect(() => spawnTable(sim, tableOf('x,y,type\n0,0,tumor\n'), [Cell])).toThrow(/line 2.*Did you mean "tumour"/);
    spawnTable(sim, tableOf('x,y,type,motileSpeed\n0,0,immune,3\n'), [Cell]);
    expect(sim.warnings).toEqual([expect.stringMatching(/type immune has no field motileSpeed/)]);
  });
});

describe('calls mean the same in a handler as between runs', () => {
  const Tag = component('Tag', {}, { requires: [Cell] });
  const CALLS = {
    'remove, then add': (sim, cell) => [sim.remove(cell, Drug), sim.add(cell, Drug, { dose: 5 })],
    'remove, then add without values': (sim, cell) => [sim.remove(cell, Drug), sim.add(cell, Drug)],
    'pin, then unpin': (sim, cell) => [pin(sim, cell), unpin(sim, cell, 5)],
    'pin, then add': (sim, cell) => [pin(sim, cell), sim.add(cell, Tag)],
    'add, then clone': (sim, cell) => [sim.add(cell, Tag), sim.clone(cell, { x: 7 })],
    'remove, then clone': (sim, cell) => [sim.remove(cell, Drug), sim.clone(cell, { x: 7 })],
    'spawn, then require': (sim) => [sim.spawn([Cell], { x: 7 }), sim.require(Cell, Drug)],
    'spawn, then ask': (sim, cell) => {
      const fresh = sim.spawn([Cell], { x: 0.4 });
      sim.set(cell, {
        dose: sim.count(Cell) + 10 * sim.neighbours(fresh, [Cell], 1).length + 100 * sim.has(fresh, Cell),
      });
    },
    'destroy, then ask': (sim, cell) => {
      const [other] = sim.neighbours(cell, [Cell], 4);
      sim.destroy(other);
      sim.set(cell, {
        dose: sim.count(Cell) + 10 * sim.neighbours(cell, [Cell], 4).length + 100 * sim.has(other, Cell),
      });
    },
  };
  test.each(Object.keys(CALLS))('%s', async (name) => {
    const hashes = [];
    for (const isHandled of [true, false]) {
      const sim = await flat(undefined, { dt: 0.025 });
      const cell = sim.spawn([Cell, Drug], { dose: 1 });
      sim.spawn([Cell], { x: 3 });
      sim.register(Tag);
      if (isHandled) at(sim, 0.5, () => void CALLS[name](sim, cell));
      await sim.run(0.5);
      if (!isHandled) CALLS[name](sim, cell);
      await sim.run(0.5);
      hashes.push(sim.stateHash());
    }
    expect(hashes[0]).toBe(hashes[1]);
  });

  test('with the values that were asked for', async () => {
    const sim = await flat();
    const [a, b] = [sim.spawn([Cell, Drug], { dose: 1 }), sim.spawn([Cell], { x: 9 })];
    sim.addSystem({
      name: 'redose',
      run: () => sim.steps === 1 && [CALLS['remove, then add'](sim, a), CALLS['pin, then unpin'](sim, a)],
    });
    CALLS['pin, then add'](sim, b);
    await sim.run(0.1);
    expect([sim.get(a, 'dose'), sim.get(a, 'drag'), sim.has(b, Drag)]).toEqual([5, 5, false]);
  });

  test.each(['handler', 'system'])('a %s can add an elastic block', async (where) => {
    const sim = await flat([liquid({ spacing: 1e-3 }), bonds()], { dt: 1e-4 });
    const add = () =>
      void addElastic(sim, shapes.block({ min: [0, 0], max: [3e-3, 2e-3], spacing: 1e-3 }), { stiffness: 1 });
    if (where === 'handler') at(sim, 1e-4, add);
    else sim.addSystem({ name: 'add', run: () => sim.steps === 1 && add() });
    await sim.run(3e-4);
    expect(sim.count(Bond)).toBe(7 + 4);
  });
});

test('a required component stays, with a warning, and one that goes forgets its values', async () => {
  const sim = await flat([cells({ force: drugged }), growth()]);
  const cell = sim.spawn([Cell, Growth], { growthRate: 7 });
  for (const part of [Drug, Growth]) sim.remove(cell, part);
  sim.add(cell, Growth);
  expect([sim.has(cell, Drug), sim.get(cell, 'growthRate')]).toEqual([true, 0.25]);
  expect(sim.warnings).toEqual([expect.stringMatching(/left Drug in place, since Cell requires it/)]);
});

test('hooks are told the cause, and which values were given', async () => {
  const sim = await flat();
  const log = [];
  sim.onAdd(Drug, ({ cause, given }) => log.push(`${cause} ${given.includes('dose')}`));
  sim.onRemove(Drug, ({ entity, cause }) => log.push(`${cause} ${sim.get(entity, 'dose')}`));
  const [a, b] = [sim.spawn([Cell, Drug], { dose: 2 }), sim.spawn([Cell], { x: 5 })];
  at(sim, 0.1, () => [sim.add(b, Drug), sim.clone(a, { x: 9 })]);
  at(sim, 0.2, () => sim.remove(b, Drug));
  sim.schedule('division', 0.3, { entity: a });
  await sim.run(1);
  expect(log).toEqual([
    'spawn true',
    'add false',
    'clone false',
    'remove 0',
    'divided 2',
    'division false',
    'division false',
  ]);
});

test('a daughter is known by her cause, whenever she is born', async () => {
  const sim = await flat([cells(), growth()]);
  sim.schedule('division', 0, { entity: sim.spawn([Cell, Growth], { growthRate: 0, radius: 0.7 }) });
  at(sim, 0.5, () => sim.clone(sim.find(1), { x: 10 }));
  await sim.run(1);
  expect(valuesOf(sim, Cell, 'radius')).toEqual(Array(3).fill(expect.closeTo(0.7 * Math.SQRT1_2, 12)));
});

describe('the dead', () => {
  test('do not divide, and their copies are cleared too', async () => {
    const sim = await flat([cells(), cellDeath()]);
    let divisions = 0;
    sim.on('division', () => divisions++);
    const entity = sim.spawn([Cell]);
    sim.schedule('apoptosis', 1, { entity });
    at(sim, 2, () => [sim.schedule('division', 2, { entity }), sim.clone(entity, { x: 5 })]);
    await sim.run(10.5);
    expect([sim.count(Cell), divisions]).toEqual([0, 0]);
  });

  test('include a cell that is spawned with a vitality', async () => {
    const sim = await flat([cells(), phasedCycle({ G1: waiting.fixed(1) }), cellDeath()]);
    sim.spawn([Cell, Cycle], { vitality: 2 });
    await sim.run(5);
    expect([sim.count(Cell), sim.count(Dying)]).toEqual([1, 1]);
  });
});

test('values that make no sense are refused', async () => {
  const sim = await flat([cells({ pressure: true }), phasedCycle({ G1: waiting.fixed(1) }), cellDeath()]);
  const cell = sim.spawn([Cell]);
  for (const values of [{ drag: -1 }, { radius: -1 }, { vitality: 3 }])
    expect(() => sim.set(cell, values)).toThrow(/must be/);
  sim.use(contactInhibition({ threshold: 0, phase: 2 }));
  await expect(sim.run(1)).rejects.toThrow(/phase 2.*0 for G1/);
});

test.each([0.7, 5])("contact inhibition leaves the model's own arrest alone, at a spacing of %f", async (spacing) => {
  const sim = await flat([
    cells({ pressure: true }),
    phasedCycle({ G1: waiting.fixed(3) }),
    contactInhibition({ threshold: 0.05 }),
  ]);
  const [held] = honeycomb(1, spacing).map((point) => sim.spawn([Cell, Cycle], point));
  at(sim, 0.1, () => sim.set(held, { arrested: 1 }));
  await sim.run(9);
  expect([sim.find(0), sim.count(Cell) > 7]).toEqual([held, true]);
});
