// What must hold for every shape, and what is particular to rods, polarised cells and deformable cells.

import {
  Cell,
  CortexFace,
  cellDeath,
  cells,
  cellTypes,
  confinement,
  Deformable,
  deformableCells,
  fields,
  Growth,
  growth,
  honeycomb,
  Motility,
  motility,
  Polarised,
  polarity,
  Rod,
  regions,
  rods,
  rule,
  substance,
  touching,
  Vertex,
  vertexCells,
} from 'cytoforge';
import { describe, expect, test } from 'vitest';
import { cortexFault } from '../../validate/shapes/soundness.ts';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';

const FLAT = { space: { dimensions: 2 } };
const SHAPES = {
  spheres: undefined,
  rods: rods({ width: 0.5, length: 1.5 }),
  vertices: vertexCells(),
  polygons: deformableCells({ adhesion: 0.05, resolution: 0.5 }),
};

describe.each(Object.entries(SHAPES))('%s', (_, shape) => {
  test('take one model of types, growth, uptake, division, lineage and death', async () => {
    const sim = await simulation(FLAT);
    const food = substance('food', { diffusion: 1, initial: 1, every: 0.1 });
    const types = cellTypes({
      eater: { components: [Growth, food.Exchange], foodUptake: 0.5, growthRate: 0 },
      idle: {},
    });
    sim.use(cells({ shape, types, integrator: 'euler', pressure: true }));
    sim.use(growth());
    sim.use(cellDeath({ apoptosisTime: 0.1 }));
    sim.use(fields({ substances: [food], spacing: 1, x: [-4, 4], y: [-4, 4] }));
    const [eater, idle] = [types.spawn(sim, 'eater', { x: 0.1 }), types.spawn(sim, 'idle', { x: 2.6 })];
    const [id, radius] = [sim.get(eater, 'id'), sim.get(eater, 'radius')];
    sim.schedule('division', 0.1, { entity: eater });
    sim.schedule('apoptosis', 0.1, { entity: idle });
    await sim.run(0.3);
    expect([valuesOf(sim, Cell, 'parent'), valuesOf(sim, Cell, 'type'), sim.warnings]).toEqual([[id, id], [0, 0], []]);
    // A rod's new caps take some of its area.
    for (const each of valuesOf(sim, Cell, 'radius'))
      expect((each / radius) ** 2).toBeCloseTo(0.5, shape === SHAPES.rods ? 1 : 9);
    expect(touching(sim)).toHaveLength(1);
    expect(valuesOf(sim, food.Exchange, 'food').every((level) => level < 0.99)).toBe(true);
  });

  test('crawl at their motileSpeed when free', async () => {
    const sim = await simulation(FLAT);
    sim.use(cells({ shape, drag: 1.9, integrator: 'euler' }));
    sim.use(motility());
    const cell = sim.spawn([Cell, Motility], { motileSpeed: 0.7, persistence: 1e9, headingX: 0.6, headingY: 0.8 });
    await sim.run(0.2);
    expect(farthest([sim.get(cell, 'x'), sim.get(cell, 'y')], [0.084, 0.112])).toBeLessThan(1e-9);
  });
});

test("a rod's length and radius follow each other, and its daughters span what it did", async () => {
  const sim = await simulation();
  sim.use(cells({ shape: rods({ width: 0.8, tilt: 0 }) }));
  const rod = sim.spawn([Cell], { x: 1, axisZ: 1, radius: Math.cbrt(0.4 ** 3 + 0.75 * 0.4 ** 2 * 2) });
  sim.addSystem(
    rule({ name: 'elongate', over: [Rod] }, (cell, _, { dt }) => {
      cell.rodLength += 10 * dt;
    }),
  );
  await sim.run(0.1);
  expect([sim.get(rod, 'rodLength'), sim.get(rod, 'radius') ** 3]).toEqual([
    expect.closeTo(3, 9),
    expect.closeTo(0.064 + 0.36, 9),
  ]);
  sim.schedule('division', sim.time, { entity: rod });
  await sim.run(0);
  expect(
    farthest([...valuesOf(sim, Rod, 'rodLength'), ...valuesOf(sim, Rod, 'z')], [1.1, 1.1, 0.95, -0.95]),
  ).toBeLessThan(1e-9);
  sim.spawn([Cell], { x: 9, radius: 2, rodLength: 1 });
  await expect(sim.step()).rejects.toThrow(/disagree/);
});

test('a rod that is pressed on a wall lies down, at the depth of force over twice the stiffness', async () => {
  const sim = await simulation({ space: { dimensions: 2, y: { walls: [0, Infinity] } } });
  sim.use(cells({ shape: rods({ length: 2 }) }));
  const rod = sim.spawn([Cell], { y: 1, axisX: 0.9, axisY: 0.4 });
  sim.addSystem(
    rule({ name: 'press', over: [Rod] }, (cell) => {
      cell.fy -= 4;
    }),
    { phase: 'force' },
  );
  await sim.run(3);
  expect(farthest([sim.get(rod, 'y'), sim.get(rod, 'axisY')], [0.4, 0])).toBeLessThan(1e-6);
});

test('a row of constricted cells curls to the radius spacing / (2 sin(wedge / 2)), and a layer divides in its plane', async () => {
  const sim = await simulation(FLAT);
  sim.use(cells());
  sim.use(polarity());
  const row = [-1, 0, 1].map((x) => sim.spawn([Polarised], { x, axisY: 1, wedgeAngle: 0.5 }));
  await sim.run(30);
  expect(sim.get(row[0], 'y') - sim.get(row[1], 'y')).toBeCloseTo(Math.sin(0.25), 4);
  const layer = await simulation();
  layer.use(cells());
  layer.use(polarity());
  for (const point of honeycomb(1))
    layer.schedule('division', 0, { entity: layer.spawn([Polarised], { ...point, axisZ: 1 }) });
  await layer.run(0.1);
  expect(farthest(valuesOf(layer, Cell, 'z'), Array(14).fill(0))).toBeLessThan(1e-12);
});

test('a deformable cell divides along a given line into closed halves, and takes its mesh with it when it goes', async () => {
  const sim = await simulation({ space: { x: { periodic: [0, 4] } } });
  sim.use(cells({ shape: deformableCells(), orientation: { x: 1 }, integrator: 'euler' }));
  const mother = sim.spawn([Cell], { x: 0.05 });
  await sim.step();
  const volume = sim.get(mother, 'cellVolume');
  for (const face of sim.query(CortexFace)) sim.set(face, { extraTension: 0.01 });
  sim.schedule('division', sim.time, { entity: mother });
  await sim.run(1e-9);
  expect(farthest(valuesOf(sim, Deformable, 'cellVolume'), [volume / 2, volume / 2]) / volume).toBeLessThan(0.02);
  // The centroid of a half ball is 3/8 of its radius from the cut.
  expect(farthest(valuesOf(sim, Cell, 'x'), [0.05 + 3 / 16, 4.05 - 3 / 16])).toBeLessThan(0.01);
  expect([cortexFault(sim), [...new Set(valuesOf(sim, CortexFace, 'extraTension'))]]).toEqual([undefined, [0.01]]);
  for (const cell of [...sim.query(Cell)]) sim.destroy(cell);
  await sim.run(0.002);
  expect(sim.count()).toBe(0);
});

test('deformable cells report adhesion beyond what is sound, and refuse what cannot be', async () => {
  const start = async (options, ...places) => {
    const sim = await simulation(FLAT);
    sim.use(cells({ shape: deformableCells(options) }));
    for (const place of places) sim.spawn([Cell], place);
    await sim.step();
    return sim;
  };
  expect((await start({ adhesion: 0.075 }, { x: 0 }, { x: 1 }, { x: 2 })).warnings).toEqual([]);
  expect((await start({ adhesion: 0.08 }, { x: 0 }, { x: 1 }, { x: 2 })).warnings.join()).toContain('over 0.75 times');
  await expect(start({ adhesion: 0.2 }, {})).rejects.toThrow(/no tension/);
  await expect(start({}, {}, {})).rejects.toThrow(/no room/);
  await expect(start({}, { radius: 500 })).rejects.toThrow(/Give deformableCells that radius/);
  const sim = await start({}, {});
  expect(() => sim.destroy(sim.query(Vertex)[0])).toThrow(/Destroy the cell/);
});

test.each(['vertices', 'polygons'])('a region confines the outline of growing %s', async (name) => {
  const sim = await simulation(FLAT);
  sim.use(cells({ shape: SHAPES[name], integrator: 'euler' }));
  sim.use(growth());
  sim.use(
    confinement({ inside: regions.ball({ centre: [0, 0], radius: 0.6 }), over: [Vertex], stiffness: 0, spacing: 0.02 }),
  );
  sim.spawn([Cell, Growth], { targetRadius: 0.7, growthRate: 20 });
  await sim.run(0.3);
  const [x, y] = ['x', 'y'].map((axis) => valuesOf(sim, Vertex, axis));
  expect(
    farthest(
      x.map((_, k) => Math.hypot(x[k], y[k])),
      x.map(() => 0.6),
    ),
  ).toBeLessThan(1e-3);
});
