import { Bond, Cell, cells, component, createSimulation, Position, Sphere, Velocity, waiting } from 'cytoforge';
import { captureFrame } from 'cytoforge/io';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { readLink, writeLink } from '../../apps/studio/page/link.ts';
import { pick } from '../../apps/studio/view/picking.ts';
import { Camera } from '../../src/draw/camera.ts';
import { composeScene } from '../../src/draw/compose.ts';
import { formatQuantity, roundRange, unitIn } from '../../src/draw/format.ts';
import { inspect } from '../../src/draw/inspect.ts';
import { follow } from '../../src/draw/live-source.ts';
import { CATEGORIES, NEUTRAL, themeOf } from '../../src/draw/palette.ts';
import { recordedSource } from '../../src/draw/recorded-source.ts';
import { describeScenarioRun } from '../../src/io/recording.ts';

const MAPS = themeOf({}).maps;
const Heat = component('Heat', { heat: { unit: 'K' }, fate: { type: 'int' } });
const Fixed = component('Fixed');
const Face = component('Face', { faceA: { type: 'entity' }, faceB: { type: 'entity' }, faceC: { type: 'entity' } });

async function make(space) {
  const sim = await createSimulation({ seed: 1, threads: 1, space });
  onTestFinished(() => sim.dispose());
  return sim;
}

/** Three points of different sorts, a bond across a periodic edge, and a triangle. */
async function mixture() {
  const sim = await make({ dimensions: 2, x: { periodic: [0, 10] } });
  const a = sim.spawn([Sphere, Heat, Velocity], { x: 0.5, radius: 0.25, heat: 0, vx: 3, vy: 4 });
  const b = sim.spawn([Sphere, Heat], { x: 9.5, y: 1, radius: 1, heat: 10, fate: 1 });
  const c = sim.spawn([Sphere, Fixed], { x: 2, y: 3 });
  sim.spawn([Bond], { bondA: a, bondB: b, bondStrain: 0.5 });
  sim.spawn([Face], { faceA: a, faceB: b, faceC: c });
  return sim;
}

const sceneOf = (sim, look = {}) => composeScene(follow(sim)(), look, {});

test("a user's own components are drawn by their shape", async () => {
  const { points, lines, films, legends, choices } = sceneOf(await mixture(), {
    colour: 'heat',
    linkColour: 'bondStrain',
  });
  expect([...points.coordinates]).toEqual([0.5, 0, 0, 0.25, 9.5, 1, 0, 1, 2, 3, 0, 0.5]);
  expect([...points.colours]).toEqual([MAPS.viridis[0], MAPS.viridis[255], NEUTRAL]);
  expect([...lines.coordinates.slice(0, 7)].toSpliced(3, 1)).toEqual([0.5, 0, 0, -0.5, 1, 0]);
  expect([...films.coordinates]).toEqual([0.5, 0, 0, -0.5, 1, 0, 2, 3, 0]);
  expect(legends).toMatchObject([
    { title: 'heat (K)', min: 0, max: 10 },
    { entries: [{ label: 'no heat' }] },
    { title: 'bondStrain' },
  ]);
  expect(choices.colour).toEqual(expect.arrayContaining(['kind', 'speed', 'heat']));
  expect(choices.colour).not.toContain('z');
});

test('hints name labels, fix ranges and hide components', async () => {
  const sim = await mixture();
  const labelled = sceneOf(sim, { colour: 'fate', labels: { fate: ['out', 'in'] }, hide: ['Fixed', 'Bond'] });
  expect([...labelled.points.colours]).toEqual(CATEGORIES.slice(0, 2));
  expect(labelled.legends[0].entries.map(({ label }) => label)).toEqual(['out', 'in']);
  expect(labelled.lines.ids.filter((id) => id >= 0)).toHaveLength(0);
  expect(sceneOf(sim, { colour: 'speed', ranges: { speed: [0, 25] } }).points.colours[0]).toBe(MAPS.viridis[51]);
  sim.set(sim.find(0), { heat: -4 });
  expect(sceneOf(sim, { colour: 'heat' }).legends[0]).toMatchObject({ map: 'blue-red', min: -10, max: 10 });
});

test('a recorded frame gives the scene and the inspection of the live state', async () => {
  const sim = await mixture();
  const run = describeScenarioRun({ scenario: {}, sim }, []);
  const [live, recorded] = [follow(sim)(), recordedSource(run, captureFrame(sim), [], () => -1)];
  for (const colour of ['heat', 'fate', 'speed', 'kind']) {
    const [a, b] = [live, recorded].map((source) => composeScene(source, { colour, linkColour: 'bondStrain' }, {}));
    for (const part of ['points', 'lines', 'films', 'legends', 'bounds']) expect(b[part]).toEqual(a[part]);
  }
  expect(inspect(recorded, 3, {}, {})).toEqual(inspect(live, 3, {}, {}));
  expect(inspect(live, 3, {}, {}).parts[0].fields[0].text).toBe('0, 1');
});

test('a raster is sliced across each axis, with its samples at the centres of the pixels', async () => {
  const sim = await make({});
  const plane = (z) => Array.from({ length: 6 }, (_, k) => (k % 2) + 2 * Math.floor(k / 2) + 6 * z);
  sim.addRaster({ name: 'c', origin: [0, 0, 10], spacing: [1, 1, 2], size: [2, 3, 4], plane });
  const slice = (sliceAxis, sliceAt) =>
    sceneOf(sim, { sliceAxis, sliceAt, ranges: { c: [0, 255] }, maps: { c: 'grey' } }).sheets[0];
  const valuesIn = ({ colours }) => [...colours].map((colour) => MAPS.grey.lastIndexOf(colour));
  const shades = (values) => values.map((value) => MAPS.grey.lastIndexOf(MAPS.grey[value]));
  expect(slice(2, 12.4)).toMatchObject({ corner: [-0.5, -0.5, 12], across: [2, 0, 0], up: [0, 3, 0] });
  expect(valuesIn(slice(2, 12.4))).toEqual(shades([6, 7, 8, 9, 10, 11]));
  expect(valuesIn(slice(1, 2))).toEqual(shades([4, 5, 10, 11, 16, 17, 22, 23]));
  expect(valuesIn(slice(0, 1))).toEqual(shades([1, 7, 13, 19, 3, 9, 15, 21, 5, 11, 17, 23]));
});

test('the clones of one founder keep their colours as they grow', async () => {
  const sim = await make({ dimensions: 2 });
  sim.use(cells({ cycle: waiting.fixed(1) }));
  sim.spawn([Cell]);
  const current = follow(sim);
  await sim.run(6.5);
  const sizes = new Map();
  for (const colour of composeScene(current(), {}, {}).polygons.colours)
    sizes.set(colour, (sizes.get(colour) ?? 0) + 1);
  expect([...sizes.values()]).toEqual(Array(8).fill(8));
});

test('a click finds the nearer of two cells, or the one in the slice', async () => {
  const sim = await make({});
  for (const z of [-2, 2]) sim.spawn([Position, Sphere], { z, radius: 1.9 });
  const pickMiddle = (look) => {
    const [scene, camera] = [sceneOf(sim, look), new Camera()];
    camera.resize(400, 400);
    camera.see(scene);
    camera.ease(0);
    return pick(scene, camera, 200, 200);
  };
  expect([{}, { mode: 'slice', sliceAt: -1 }, { mode: 'slice', sliceAt: 5 }].map(pickMiddle)).toEqual([
    1,
    0,
    undefined,
  ]);
});

test('a colour bar covers its values, without much to spare', () => {
  const check = (low, width, power) => {
    const [min, max] = [low * 10 ** power, (low + width) * 10 ** power];
    const [from, to] = roundRange(min, max);
    const slack = 1e-6 * (max - min);
    return from <= min + slack && to >= max - slack && to - from <= 1.41 * (max - min);
  };
  const within = (min, max) => fc.integer({ min, max });
  fc.assert(fc.property(within(-9999, 9999), within(1, 9999), within(-15, 9), check), { seed: 1 });
});

test('units are put into words', () => {
  expect(unitIn('force/length', { force: 'nN', length: 'µm' })).toBe('nN/µm');
  expect(unitIn('force/length', { length: 'µm' })).toBe('');
  expect(unitIn('force/length^2', { force: 'pN', length: 'um' })).toBe('Pa');
  const given = [
    [2e-5, 'm'],
    [1, 'cell diameters'],
    [6e-4, 's'],
    [4.27222e-9, 'N'],
    [0.15, 's'],
    [3.25e-14, 'kg'],
    [1e-3, 'm'],
  ];
  expect(given.map(([value, unit]) => formatQuantity(value, unit)).join(', ')).toBe(
    '20 µm, 1 cell diameter, 600 µs, 4.272 nN, 0.15 s, 32.5 pg, 1 mm',
  );
});

test('a link gives back what was put in, and a damaged or newer one says so', () => {
  const text = fc.string({ unit: 'grapheme' });
  const survives = (name, source, seed) => {
    const link = { scenario: 'a', seed, params: { name }, code: { entry: 'm.ts', files: { 'm.ts': source } } };
    expect(readLink(new URL(writeLink(link), 'http://localhost').hash)).toEqual(link);
  };
  fc.assert(fc.property(text, text, fc.nat(), survives), { seed: 1 });
  const whole = writeLink({ code: { entry: 'm.ts', files: { 'm.ts': 'export default 1;' } } });
  for (const hash of [whole.slice(0, -9), '#seed=-1', '#params=[1]', '#params={"a"'])
    expect(() => readLink(hash)).toThrow(/damaged/);
  expect(() => readLink('#v=2')).toThrow(/newer/);
});
