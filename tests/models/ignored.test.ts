// What would be accepted and then ignored works, or draws one warning with the remedy.

import {
  Attachment,
  addBond,
  addLiquid,
  addWall,
  attachments,
  bonds,
  Cell,
  Cycle,
  cells,
  cellTypes,
  colonyRadius,
  component,
  fields,
  Growth,
  growth,
  honeycomb,
  inertial,
  Liquid,
  laws,
  linkSum,
  liquid,
  Motility,
  membranes,
  motility,
  neighbourSum,
  param,
  phasedCycle,
  plugin,
  rateEvent,
  rule,
  Sticky,
  shapes,
  substance,
  waiting,
} from 'cytoforge';
import { energySummary, trackEnergy } from 'cytoforge/kits/sibernetic';
import { describe, expect, test } from 'vitest';
import { valuesOf } from '../support/simulation.ts';
import { Drug, finished, flat, systemOf } from './support.ts';

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const push = rule({ name: 'push', over: [Cell] }, (cell) => {
  cell.fx += 1;
});

test('a component without its plugin is named, with the plugin', async () => {
  const [oxygen, glucose] = ['oxygen', 'glucose'].map((name) => substance(name, { diffusion: 5 }));
  const sim = await flat([cells(), fields({ substances: [oxygen], spacing: 2, x: [-4, 4], y: [-4, 4] })]);
  const cell = sim.spawn([Cell, glucose.Exchange, Motility, Cycle]);
  await sim.run(0.1);
  sim.add(cell, Growth);
  addBond(sim, cell, sim.spawn([Cell], { x: 2 }), { stiffness: 1 });
  await sim.run(0.1);
  expect(sim.warnings).toEqual(
    matching(/glucose to the substances/, /motility\(\)/, /phasedCycle/, /growth\(\)/, /bonds\(\)/),
  );
});

test('an event without its plugin names the plugin', async () => {
  const sim = await flat([cells(), rateEvent({ kind: 'apoptosis', over: [Cell] }, () => 100)]);
  sim.spawn([Cell]);
  await expect(sim.run(1)).rejects.toThrow('Nothing handles the event "apoptosis". Add sim.use(cellDeath())');
});

describe('a force', () => {
  const plain = { name: 'push', run: (sim) => sim.columns(Cell).fx.fill(1, 1, 2) };
  const overwrite = neighbourSum({ name: 'push', over: [Cell], range: 2 }, () => ({ fx: 0.1 }));
  test.each([
    ['in the default phase', push, undefined, /sets "fx" in the behaviour phase.*phase: 'force'/],
    ['from plain code', plain, undefined, /sets "fx" in the behaviour phase/],
    ['after the force phase', push, 'correction', /leaves it out of its later stages/],
    ['that overwrites the others', overwrite, 'force', /overwrites "fx".*accumulate: true/],
  ])('%s is reported', async (_, system, phase, warning) => {
    const sim = await flat();
    sim.addSystem(system, { phase });
    for (const x of [0, 0.5]) sim.spawn([Cell], { x });
    await sim.run(0.2);
    expect(sim.warnings).toEqual(matching(warning));
  });

  test('in its phase acts in silence', async () => {
    const sim = await flat();
    sim.addSystem(push, { phase: 'force' });
    const cell = sim.spawn([Cell]);
    await sim.run(1);
    expect([sim.get(cell, 'x'), sim.warnings]).toEqual([expect.closeTo(1, 12), []]);
  });
});

test('damping between cells is reported', async () => {
  const sim = await flat([cells(), bonds()]);
  addBond(sim, sim.spawn([Cell]), sim.spawn([Cell], { x: 5 }), { stiffness: 1, damping: 10, restLength: 3 });
  await sim.run(0.1);
  expect(sim.warnings).toEqual(matching(/damping does not act on cells/));
});

test('a sum over attachments needs no distance, and leaves other bonds out', async () => {
  const sim = await flat([cells(), attachments({ stiffness: 1 })]);
  sim.addSystem(linkSum({ name: 'count', over: [Drug], links: Attachment }, () => ({ dose: 1 })));
  const [a, , c] = [0, 1, 7].map((x) => sim.spawn([Cell, Sticky, Drug], { x, attachRate: 99 }));
  addBond(sim, a, c, { stiffness: 0 });
  await sim.run(0.5);
  expect(valuesOf(sim, Drug, 'dose')).toEqual([1, 1, 0]);
});

test('a uniform substance gives chemotaxis no cue', async () => {
  const cue = substance('signal', { diffusion: 10, initial: 38, decay: 0.05 });
  const grid = fields({ substances: [cue], spacing: 5, x: [-50, 50], y: [-50, 50] });
  const sim = await flat([cells({ force: laws.cubic.scaled(1e-6), dt: 0.05 }), grid, motility({ chemotaxis: cue })]);
  const starts = honeycomb(8, 3);
  for (const point of starts)
    sim.spawn([Cell, Motility, cue.Gradient], { ...point, motileBias: 0.8, persistence: 0.5 });
  await sim.run(20);
  const [x, y] = ['x', 'y'].map((axis) => valuesOf(sim, Cell, axis));
  const spread =
    starts.reduce((sum, start, k) => sum + (x[k] - start.x) ** 2 + (y[k] - start.y) ** 2, 0) / starts.length;
  expect(Math.abs(spread / 19.5 - 1)).toBeLessThan(3 * 0.07);
});

describe('in periodic space', () => {
  const space = { x: { periodic: [0, 10] }, y: { periodic: [0, 10] } };

  test('a colony across the edge has its own radius', async () => {
    const sim = await flat([cells()], { space });
    for (const { x, y } of honeycomb(1)) sim.spawn([Cell], { x: x + 0.3, y });
    await sim.run(0.1);
    expect(await colonyRadius(sim)).toBeCloseTo(1.5, 9);
  });

  test('a bond past half the box is refused, and one that nears it is reported', async () => {
    const sim = await flat([cells(), bonds()], { space });
    const [a, b] = [1, 7].map((x) => sim.spawn([Cell], { x }));
    expect(() => addBond(sim, a, b, { stiffness: 1, restLength: 6 })).toThrow(/more than half the periodic box/);
    addBond(sim, a, b, { stiffness: 1, restLength: 4.5 });
    await sim.run(0.1);
    expect(sim.warnings).toEqual(matching(/nearly half the period of 10 in x/));
  });

  test("a channel of 12.3 spacings has no crack, and carries Poiseuille's flow", async () => {
    const [spacing, length] = [1e-3, 0.0123];
    const sim = await flat([liquid({ spacing, viscosity: 0.05, gravity: [1, 0] })], {
      space: { x: { periodic: [0, length] } },
    });
    for (const y of [-0.002, 0.01]) addWall(sim, shapes.slab({ min: [0, y], max: [length, y + 0.002], spacing }));
    addLiquid(sim, shapes.block({ min: [0, 0], max: [length, 0.01], spacing }));
    await sim.run(1);
    const mean = valuesOf(sim, Liquid, 'vx').reduce((sum, speed) => sum + speed) / sim.count(Liquid);
    expect(Math.abs(mean / (1e-4 / 12 / 5e-5) - 1)).toBeLessThan(0.05);
    expect(sim.warnings).toEqual(matching(/stretched by 2.5 %.*spacing of 0.001025/));
  });
});

test("a tank's surface is that of its box, whatever the spacing", () => {
  const { points, depths } = shapes.tank({ min: [0, 0], max: [12.7, 5], spacing: 1 });
  const beside = points.flatMap(([x, y], k) => (y === 2.5 ? [[x, depths[k]]] : []));
  expect(beside).toEqual(
    [
      [-1.5, 1.5],
      [-0.5, 0.5],
      [13.2, 0.5],
      [14.2, 1.5],
    ].map((pair) => pair.map((value) => expect.closeTo(value, 9))),
  );
});

describe('liquid', () => {
  const drop = shapes.block({ min: [0, 0], max: [0.003, 0.003], spacing: 1e-3 });

  test('is refused on a wall of the space, and reported when it reaches one', async () => {
    const [resting, falling] = await Promise.all(
      [0, -0.002].map((floor) =>
        flat([liquid({ spacing: 1e-3, gravity: [0, -9.8] })], { space: { y: { walls: [floor, 1] } } }),
      ),
    );
    for (const sim of [resting, falling]) addLiquid(sim, drop);
    await expect(resting.run(0.1)).rejects.toThrow(/rests on a wall of the space.*addWall/);
    await falling.run(0.1);
    expect(falling.warnings).toEqual(matching(/reached a wall of the space/));
  });

  test.each([0, 1])('knows the gravity of inertial, in either order', async (turn) => {
    const plugins = [inertial({ integrator: 'leapfrog', gravity: [0, -9.8] }), liquid({ spacing: 1e-3 })];
    const sim = await flat([...(turn ? plugins.reverse() : plugins), trackEnergy(1)]);
    addLiquid(sim, drop);
    await sim.run(0.05);
    expect(energySummary(sim).final / energySummary(sim).start).toBeCloseTo(1, 6);
  });

  test('says that membranes cannot hold it under the trapezoidal rule', async () => {
    const sim = await flat([membranes(), liquid({ spacing: 1e-3, integrator: 'trapezoidal' })]);
    await sim.run(0);
    expect(sim.warnings).toEqual(matching(/Use leapfrog, or phi: 1/));
  });
});

describe('f32', () => {
  const oxygen = substance('oxygen', { diffusion: 1, initial: 38 });
  const LOSSES = {
    motion: [
      [motility()],
      [Cell, Motility],
      { x: 10_000, motileSpeed: 0.015, headingX: 1, persistence: 1e9 },
      /lose their motion/,
    ],
    growth: [
      [growth()],
      [Cell, Growth],
      { radius: 8, targetRadius: 9, growthRate: 1e-5 },
      /"growth" loses its changes to "radius"/,
    ],
    cycle: [[phasedCycle({ G1: waiting.fixed(1e5) })], [Cell, Cycle], {}, /"cycle" loses its changes to "phaseLeft"/],
    uptake: [
      [fields({ substances: [oxygen], spacing: 20, x: [0, 80], y: [0, 80] })],
      [oxygen.Exchange],
      { x: 40, y: 40, oxygenUptake: 0.004 },
      /field of oxygen loses/,
    ],
  };
  test.each(Object.keys(LOSSES))('says when it loses %s, and f64 does not', async (name) => {
    const [plugins, components, values, warning] = LOSSES[name];
    for (const precision of ['f32', 'f64']) {
      const sim = await flat([cells({ dt: 0.01 }), ...plugins], { precision });
      sim.spawn(components, values);
      await sim.run(20);
      expect(sim.warnings).toEqual(precision === 'f32' ? matching(warning) : []);
    }
  });

  test('is silent about what has merely come to rest', async () => {
    const sim = await flat([cells(), growth()], { precision: 'f32' });
    for (const point of honeycomb(3)) sim.spawn([Cell, Growth], { ...point, growthRate: 2, targetRadius: 0.6 });
    await sim.run(30);
    expect(sim.warnings).toEqual([]);
  });
});

describe('a scenario', () => {
  test('whose colony dies out has a result', async () => {
    const { sim, results } = await finished({
      setup: (each) => [each.use(cells({ lifetime: waiting.fixed(1) })), each.spawn([Cell])],
      results: (each) => ({ cells: each.count(Cell), meanRadius: 0 / each.count(Cell) }),
    });
    expect([results, sim.warnings]).toEqual([{ cells: 0, meanRadius: null }, matching(/results.meanRadius is NaN/)]);
  });

  test("is told of view hints that name nothing, and shows its types' names", async () => {
    const { sim, view } = await finished({
      view: { colour: 'radus', raster: 'nope', hide: ['Nope'], ranges: { z: [0, 1] } },
      setup: (each) => [each.use(cells({ types: cellTypes({ stem: {}, blast: {} }) })), each.spawn([Cell])],
    });
    expect(sim.warnings).toEqual(matching(/Did you mean "radius"/, /raster "nope"/, /hide "Nope"/));
    expect(view.labels).toEqual({ type: ['blast', 'stem'] });
  });
});

describe('a plugin', () => {
  const Glow = component('Glow', { glow: 0 });
  const built = [];
  const lamp = plugin({
    name: 'lamp',
    options: { power: param.number({ above: 0 }), colour: 'red' },
    serves: [Glow],
    build: () => built.push('lamp'),
  });
  const dimmer = plugin({ name: 'dimmer', needs: [lamp, cells], build: () => built.push('dimmer') });

  test('has its options checked by its schema', () => {
    expect(lamp({ power: 2 }).options).toEqual({ power: 2, colour: 'red' });
    expect(() => lamp()).toThrow('The power of lamp must be a finite number, above 0; got undefined.');
    expect(() => lamp({ power: 1, color: 'blue' })).toThrow(/Did you mean "colour"/);
  });

  test('waits for what it needs, which is added if it can be', async () => {
    const [whole, lacking, bare] = [
      await flat([dimmer(), lamp({ power: 2 })]),
      await flat([dimmer()]),
      await flat([], { dt: 1 }),
    ];
    await whole.run(0);
    expect([built, cells.optionsIn(whole).integrator]).toEqual([['lamp', 'dimmer'], 'midpoint']);
    await expect(lacking.run(1)).rejects.toThrow('The plugin "dimmer" needs "lamp". Add sim.use(lamp({ power })).');
    bare.spawn([Glow]);
    await bare.run(1);
    expect(bare.warnings).toEqual(matching(/Entities have Glow.*lamp\(\{ power \}\)/));
  });

  test("takes the model's own bonds, even when they come later", async () => {
    const sim = await flat([attachments({ stiffness: 1 }), cells(), bonds({ activation: () => 1 })]);
    expect(systemOf(sim, 'muscle-activation').phase).toBe('force');
  });
});
