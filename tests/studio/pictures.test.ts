import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cell, cells, component, createSimulation, honeycomb, Position, Sphere, waiting } from 'cytoforge';
import { runScenario } from 'cytoforge/node';
import { lab, rgb } from 'd3-color';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { readingAt } from '../../apps/studio/view/picking.ts';
import { composeScene } from '../../src/draw/compose.ts';
import { composeAlike, figureOf } from '../../src/draw/figure.ts';
import { follow, liveSource } from '../../src/draw/live-source.ts';
import { censusOf, familyTree, measureNow } from '../../src/draw/measures.ts';
import { CATEGORIES, cssColour } from '../../src/draw/palette.ts';
import { triangulate } from '../../src/draw/shapes.ts';
import { Parents } from '../../src/draw/source.ts';
import { renderRun } from '../../src/node/render.ts';
import { temporaryFolder } from '../support/command.ts';

async function make(space) {
  const sim = await createSimulation({ seed: 1, threads: 1, space });
  onTestFinished(() => sim.dispose());
  return sim;
}

const sceneOf = (sim, look = {}) => composeScene(liveSource(sim), look, {});

/** That of the triangles which fill them, in the plane of x and y. */
function areaOf(polygons) {
  const [indices, at] = [triangulate(polygons, 2), polygons.coordinates];
  const side = (k, corner, axis) => at[3 * indices[k + corner] + axis] - at[3 * indices[k] + axis];
  return indices.reduce(
    (sum, _, k) => sum + (k % 3 ? 0 : Math.abs(side(k, 1, 0) * side(k, 2, 1) - side(k, 1, 1) * side(k, 2, 0)) / 2),
    0,
  );
}

test('crowded cells of any size tile a periodic dish, and a lone one keeps its area', async () => {
  const sim = await make({ dimensions: 2, x: { periodic: [-1, 6.7] }, y: { periodic: [3, 8.6] } });
  sim.spawn([Cell], { x: 6.6, y: 3.1, radius: 0.37 });
  expect(areaOf(sceneOf(sim).polygons) / (Math.PI * 0.37 ** 2)).toBeCloseTo(1, 2);
  const random = sim.random('sizes');
  for (let k = 0; k < 88; k++)
    sim.spawn([Cell], { x: 0.7 * (k % 11) - 0.9, y: 0.7 * Math.floor(k / 11) + 3.2, radius: random.uniform(0.5, 0.6) });
  expect(areaOf(sceneOf(sim).polygons)).toBeCloseTo(7.7 * 5.6, 3);
});

const Side = component('Side', { from: { type: 'entity' }, to: { type: 'entity' }, owner: { type: 'reference' } });
const Facet = component('Facet', {
  a: { type: 'entity' },
  b: { type: 'entity' },
  c: { type: 'entity' },
  owner: { type: 'reference' },
});

test('a cell with a boundary is its polygon, though that is not convex, or the section of its mesh', async () => {
  const flat = await make({ dimensions: 2 });
  const owner = flat.spawn([Cell], { x: 0.5, y: 0.5 });
  const corners = [
    [3, 0],
    [3, 1],
    [1, 1],
    [1, 3],
    [0, 3],
    [0, 0],
  ].map(([x, y]) => flat.spawn([Position], { x, y }));
  for (const [k, from] of corners.entries()) flat.spawn([Side], { from, to: corners[(k + 1) % 6], owner });
  const { polygons } = sceneOf(flat, { draw: { Side: { as: 'boundary', corners: ['from', 'to'], of: ['owner'] } } });
  expect([polygons.ids.length, areaOf(polygons)]).toEqual([1, 5]);

  const deep = await make({});
  const cell = deep.spawn([Cell]);
  const [o, x, y, z] = [{}, { x: 3 }, { y: 2 }, { z: 4 }].map((place) => deep.spawn([Position], place));
  for (const [a, b, c] of [
    [o, y, x],
    [o, x, z],
    [o, z, y],
    [x, y, z],
  ])
    deep.spawn([Facet], { a, b, c, owner: cell });
  const draw = { Facet: { as: 'boundary', corners: ['a', 'b', 'c'], of: ['owner'] } };
  expect(areaOf(sceneOf(deep, { draw, mode: 'slice', sliceAt: 1 }).polygons)).toBeCloseTo(3 * 0.75 ** 2, 6);
  expect(sceneOf(deep, { draw }).polygons.ids).toHaveLength(4);
});

test('the legend hides a label and keeps its entry, and a cutaway removes an eighth', async () => {
  const sim = await make({});
  for (let k = 0; k < 64; k++) sim.spawn([Cell], { x: k % 4, y: (k >> 2) % 4, z: k >> 4, type: k % 3 });
  const { points, legends } = sceneOf(sim, { colour: 'type', hidden: { type: [0] } });
  expect([points.ids.length, legends[0].entries.map(({ isHidden }) => isHidden)]).toEqual([42, [true, false, false]]);
  expect(sceneOf(sim, { mode: 'cutaway' }).points.ids).toHaveLength(56);
});

const raster = (name, value) => {
  const plane = () => Array.from({ length: 200 }, (_, k) => value((k % 20) + 0.5, Math.floor(k / 20) + 0.5));
  return { name, origin: [0.5, 0.5, 0], spacing: [1, 1, 1], size: [20, 10, 1], plane };
};

test('a raster is drawn where its displacement has taken it', async () => {
  const sim = await make({ dimensions: 2 });
  for (const each of [raster('height', (_, y) => y), raster('ux', () => 0), raster('uy', (_, y) => 0.25 * y)])
    sim.addRaster(each);
  const scene = sceneOf(sim, { deform: 'u' });
  const read = (y) => readingAt(scene, [7, y, 0]).replace('height: ', '');
  expect(Number(read(10))).toBeCloseTo(8, 1);
  expect([read(12.2) !== '', read(-0.5)]).toEqual([true, '']);
});

test('a field and a raster of one name have their own scales, and several moments share one', async () => {
  const sim = await make({ dimensions: 2 });
  const cell = sim.spawn([Sphere, component('Sensor', { oxygen: 3 })]);
  sim.addRaster(raster('oxygen', (x) => x));
  const { legends } = sceneOf(sim, { colour: 'oxygen', maps: { 'oxygen at cells': 'grey' } });
  expect(legends).toMatchObject([
    { title: 'oxygen at cells', map: 'grey' },
    { title: 'oxygen field', map: 'mist' },
  ]);
  const later = await make({ dimensions: 2 });
  later.spawn([Sphere], { radius: 9 });
  sim.set(cell, { radius: 1 });
  const scenes = composeAlike(
    [sim, later].map((each) => liveSource(each)),
    { colour: 'radius', raster: '' },
    {},
  );
  expect(scenes.map(({ legends: [{ min, max }] }) => [min, max])).toEqual([
    [1, 9],
    [1, 9],
  ]);
});

test('the vector and the software painter give the same picture', async () => {
  const sim = await make({ dimensions: 2 });
  for (const point of honeycomb(3, 0.9))
    sim.spawn([Cell], { x: point.x + 8, y: point.y + 7, type: Number(point.x > 0.2) });
  sim.addRaster(raster('c', (x, y) => x + 3 * y));
  const [vector, painted] = await Promise.all(
    [1e4, 0].map((mostShapes) => {
      const { svg } = figureOf([sceneOf(sim, { theme: 'light' })], { width: 300, mostShapes, legends: null });
      return sharp(Buffer.from(svg)).raw().toBuffer();
    }),
  );
  expect(new Set(vector).size).toBeGreaterThan(100);
  expect(vector.reduce((sum, byte, k) => sum + Math.abs(byte - painted[k]), 0) / vector.length).toBeLessThan(1.5);
});

test('the colours of labels stay apart for colour-blind readers', () => {
  // Machado, Oliveira and Fernandes 2009, at full severity: protan, deutan and tritan.
  const visions = [
    [0.152, 1.053, -0.205, 0.115, 0.786, 0.099, -0.004, -0.048, 1.052],
    [0.367, 0.861, -0.228, 0.28, 0.673, 0.047, -0.012, 0.043, 0.969],
    [1.256, -0.077, -0.179, -0.078, 0.931, 0.148, 0.005, 0.691, 0.304],
  ];
  for (const matrix of visions) {
    const seen = CATEGORIES.map((colour) => {
      const light = [0, 8, 16].map((shift) => (((colour >> shift) & 255) / 255) ** 2.2);
      const mixed = [0, 3, 6].map((row) => light.reduce((sum, part, k) => sum + matrix[row + k] * part, 0));
      return lab(rgb(...mixed.map((part) => 255 * Math.min(Math.max(part, 0), 1) ** (1 / 2.2))));
    });
    const gaps = seen.flatMap((a, k) => seen.slice(k + 1).map((b) => Math.hypot(a.l - b.l, a.a - b.a, a.b - b.b)));
    expect(Math.min(...gaps)).toBeGreaterThan(12);
  }
});

test('counts, histograms, profiles and family trees are those of the cells', async () => {
  const sim = await make({ dimensions: 2 });
  for (const { x, y } of honeycomb(4))
    sim.spawn([Cell], { x: x + 3, y, type: Number(Math.hypot(x, y) < 1.1), born: 2 * Math.hypot(x, y) });
  const [source, look] = [liveSource(sim), { labels: { type: ['rim', 'core'] } }];
  expect(censusOf(source, look).type).toEqual(
    [54, 7].map((count, k) => ({ count, label: look.labels.type[k], colour: cssColour(CATEGORIES[k]) })),
  );
  const [profile] = measureNow(source, { kind: 'profile', field: 'born' }, look, {}).curves;
  for (const [k, x] of profile.x.entries()) expect(profile.y[k]).toBeCloseTo(2 * x, 10);
  expect(measureNow(source, { kind: 'histogram', field: 'type' }, look, {}).curves[0].y).toEqual([54, 54, 7, 7]);
  expect(measureNow(source, { kind: 'histogram', field: 'born' }, look, {}).curves[0].y.reduce((a, b) => a + b)).toBe(
    2 * 61,
  );

  const [colony, parents] = [await make({ dimensions: 2 }), new Parents()];
  colony.use(cells({ cycle: waiting.fixed(1) }));
  colony.spawn([Cell]);
  const present = follow(colony, parents);
  await colony.run(2.5);
  const [relatives, own] = familyTree(present(), parents.lives(), 5, {}).curves;
  expect([own, relatives].map(({ x }) => x.filter((time) => time === 2.5).length)).toEqual([1, 3]);
  expect([...new Set(own.x.filter(Number.isFinite))].sort()).toEqual([0, 1, 2, 2.5]);
});

test("a run's folder is drawn as SVG, PNG and GIF with no browser, and bad requests are refused", async () => {
  const folder = temporaryFolder();
  const run = join(folder, 'run');
  await runScenario('monolayer', { seed: 1, threads: 1, params: { duration: 6, cycleTime: 2 }, frames: 3, out: run });
  const draw = (name, options = {}) =>
    renderRun(run, { out: join(folder, name), ...options }).then(() => readFileSync(join(folder, name)));
  expect(String(await draw('a.svg', { moments: 4 })).match(/t = \d h/g)).toEqual([
    't = 0 h',
    't = 2 h',
    't = 4 h',
    't = 6 h',
  ]);
  expect(await sharp(await draw('a.png', { width: '2in', dpi: 150 })).metadata()).toMatchObject({
    width: 300,
    density: 150,
  });
  expect(await sharp(await draw('a.gif', { width: 120, seconds: 3 })).metadata()).toMatchObject({
    pages: 4,
    delay: [1000, 1000, 1000, 1000],
  });
  expect(String(await draw('chart.svg', { chart: 'radius' }))).toContain('radius (cell diameters)');
  for (const [name, options, message] of [
    ['a.svg', {}, /exists/],
    ['b.pdf', {}, /\.svg, \.png, \.gif/],
    ['b.svg', { look: { colour: 'tpye' } }, /Did you mean "type"/],
    ['b.svg', { times: [99] }, /time to draw/],
    ['b.png', { width: '90 feet' }, /85mm/],
    ['b.png', { width: 1e6 }, /width in pixels/],
  ])
    await expect(draw(name, options)).rejects.toThrow(message);
});
