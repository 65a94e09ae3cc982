import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { component, Position, Sphere, scenario } from 'cytoforge';
import { openRecording, plotToSvg } from 'cytoforge/io';
import { runScenario } from 'cytoforge/node';
import { expect, test } from 'vitest';
import { commandLine } from '../../src/io/command-line.ts';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';
import model from './model.ts';
import { contentsOf, QUIET, rowsIn, SEEDED, textIn } from './support.ts';

const AWKWARD = '=<b>"µ", & co';
const Dye = component('Dye', { [AWKWARD]: 0, batch: { type: 'int' } });
const Pinned = component('Pinned');
const Rod = component('Rod', { rodA: { type: 'entity' }, rodB: { type: 'entity' }, load: 0 });
const Face = component('Face', { faceA: { type: 'entity' }, faceB: { type: 'entity' }, faceC: { type: 'entity' } });

/** Four points that move along x at unit speed. The last has an early slot, so slots and ids differ in order. */
const shapes = scenario({
  name: 'shapes',
  about: AWKWARD,
  params: { duration: 1, note: AWKWARD },
  view: { colour: AWKWARD, labels: { batch: ['none', AWKWARD] } },
  setup(sim) {
    sim.dt = 0.25;
    const gone = sim.spawn([Position]);
    const [a, b, c] = [
      sim.spawn([Dye, Position], { [AWKWARD]: 0.5, batch: 1 }),
      sim.spawn([Pinned, Position], { y: 1 }),
      sim.spawn([Position], { z: 2 }),
    ];
    sim.destroy(gone);
    sim.spawn([Sphere], { y: 3 });
    sim.spawn([Rod], { rodA: c, rodB: a, load: 7 });
    sim.spawn([Face], { faceA: a, faceB: b, faceC: c });
    const run = (_, { dt }) => {
      for (const point of sim.query(Position)) sim.columns(Position).x[point] += dt;
    };
    sim.addSystem({ name: 'slide', run });
    sim.observe(AWKWARD, () => 2 * sim.time);
    const grid = { origin: [1, 2, 3], spacing: [0.5, 1, 2], size: [2, 1, 2] };
    sim.addRaster({ ...grid, name: 'fixed', plane: (z) => Uint8Array.of(z, 9) });
    sim.addRaster({ ...grid, name: 'rising', plane: (z) => [z, sim.time] });
  },
  outputs: () => [{ name: 'extra.txt', pieces: ['a', Uint8Array.of(98)] }],
});

async function runShapes(options = {}) {
  const { out = temporaryFolder() } = options;
  await runScenario(shapes, { ...SEEDED, frames: 2, out, ...options });
  return out;
}

const python = ['/usr/bin/python3', 'python3', 'python'].find(
  (name) => spawnSync(name, ['-c', 'import meshio']).status === 0,
);

const readWithMeshio = (folder) =>
  JSON.parse(execFileSync(python, ['tests/io/read-back.py', join(folder, 'frames.pvd')], { encoding: 'utf8' }));

test("the report shows a scenario's own SVG, as an image", async () => {
  const svg = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert("run")</script></svg>';
  const out = temporaryFolder();
  await runScenario({ ...shapes, outputs: () => [{ name: 'own.svg', pieces: [svg] }] }, { ...SEEDED, out });
  const report = readFileSync(join(out, 'report.html'), 'utf8');
  const [, source] = report.match(/<img alt="own.svg" src="data:image\/svg\+xml,([^"]*)">/);
  expect(decodeURIComponent(source)).toBe(svg);
  expect(report).not.toContain('<script');
});

testNeeding('Python with meshio', python)('meshio finds every point, link and field in the frames', async () => {
  const frames = readWithMeshio(await runShapes());
  expect(frames.map(({ time }) => time)).toEqual([0, 0.5, 1]);
  expect(frames[1]).toMatchObject({
    points: [
      [0.5, 0, 0],
      [0.5, 1, 0],
      [0.5, 0, 2],
      [0.5, 3, 0],
    ],
    cells: { vertex: [[3]], line: [[2, 0]], triangle: [[0, 1, 2]] },
    pointData: {
      id: [1, 2, 3, 4],
      [AWKWARD]: [0.5, null, null, null],
      batch: [1, null, null, null],
      Pinned: [0, 1, 0, 0],
      radius: [null, null, null, 0.5],
    },
    cellData: { id: [[-1], [5], [6]], load: [[null], [7], [null]], rodA: [[null], [3], [null]] },
  });
});

testNeeding('Python with meshio', python)('meshio tells the fields apart at every number of points', async () => {
  const defaults = Object.fromEntries(
    [...Array(12).keys()].map((k) => [`f${k}`, { default: k, type: k % 3 ? 'real' : 'int' }]),
  );
  const Many = component('Many', defaults);
  function setup(sim) {
    sim.dt = 1;
    const run = () => sim.spawn([Position, Many]);
    sim.addSystem({ name: 'add', run });
    run();
  }
  const out = temporaryFolder();
  await runScenario(scenario({ name: 'adding', params: { duration: 40 }, setup }), { ...QUIET, frames: 40, out });
  const frames = readWithMeshio(out);
  expect(frames).toHaveLength(41);
  for (const [index, { pointData }] of frames.entries())
    for (let k = 0; k < 12; k++) expect(pointData[`f${k}`]).toEqual(Array(index + 1).fill(k));
});

test('a recording replays frames, rasters and the series; a raster that stays the same is written once', async () => {
  const out = await runShapes({ precision: 'f32' });
  const recording = await openRecording((name) => readFileSync(join(out, name)));
  expect(await recording.frame(2)).toMatchObject({
    time: 1,
    positions: Float32Array.of(1, 0, 0, 1, 1, 0, 1, 0, 2, 1, 3, 0),
    lines: Int32Array.of(2, 0),
    triangles: Int32Array.of(0, 1, 2),
    pointFields: { [AWKWARD]: Float32Array.of(0.5, Number.NaN, Number.NaN, Number.NaN) },
    linkFields: { id: Int32Array.of(5, 6) },
  });
  const rasters = await recording.rasters(1);
  expect(rasters.map(({ plane }) => [...plane(1)])).toEqual([
    [1, 9],
    [1, 0.5],
  ]);
  expect(rasters[1]).toMatchObject({ name: 'rising', origin: [1, 2, 3], spacing: [0.5, 1, 2], size: [2, 1, 2] });
  expect(readdirSync(join(out, 'frames')).filter((name) => name.endsWith('.vti'))).toHaveLength(4);
  expect(await recording.series()).toMatchObject([
    { values: [0, 0.25, 0.5, 0.75, 1] },
    { name: AWKWARD, values: [0, 0.5, 1, 1.5, 2] },
  ]);
});

test('text stays text in tables and in the report, which needs no other file', async () => {
  const out = await runShapes();
  const quoted = `"'=<b>""µ"", & co"`;
  expect(textIn(out, 'series.csv').split('\n')[0]).toBe(`time,${quoted}`);
  expect(textIn(out, 'final.csv')).toContain(`\n1,1,0,0,0.5,1,${quoted},`);
  expect(textIn(out, 'extra.txt')).toBe('ab');
  const report = textIn(out, 'report.html');
  expect(report).toContain('=&lt;b&gt;&quot;µ&quot;, &amp; co');
  expect(report.replace(/base64,[^"]+/, '')).not.toMatch(/<b>|<script|(src|href)="(?!data:)|NaN|undefined/);
});

test("the report's picture shows a lone cell as a disc", async () => {
  const out = temporaryFolder();
  await runScenario('monolayer', { ...SEEDED, params: { duration: 0 }, out });
  const report = textIn(out, 'report.html');
  const corners = /<path d="M([\d. ]+)z" fill="#56b4e9"/.exec(report)[1].split(' ').map(Number);
  const [xs, ys] = [0, 1].map((axis) => corners.filter((_, k) => k % 2 === axis));
  const area = xs.reduce((sum, x, k) => sum + (x * (ys.at(k - 1) - ys[(k + 1) % ys.length])) / 2, 0);
  const [, bar] = /h([\d.]+)v3.0H0.0z[^>]+><text[^>]+>1 cell diameter</.exec(report);
  expect(Math.abs(area) / bar ** 2).toBeCloseTo(Math.PI / 4, 2);
});

test('writing changes no result, and lineage.csv has every cell, even those that no frame saw', async () => {
  const out = temporaryFolder();
  const { stateHash, results } = await runScenario(model, { ...SEEDED, out, frames: 1, samples: 97 });
  expect((await runScenario(model, SEEDED)).stateHash).toBe(stateHash);
  const lives = rowsIn(out, 'lineage.csv');
  const byId = new Map(lives.map((life) => [life.id, life]));
  expect(byId.size).toBe(lives.length);
  const living = lives.filter(({ fate, death }) => fate === 'alive' && death === '').map(({ id }) => id);
  expect(living).toEqual(rowsIn(out, 'final.csv').map(({ id }) => id));
  expect(living).toHaveLength(results.cells);
  const daughters = lives.filter(({ parent }) => parent !== '-1');
  expect(daughters).toHaveLength(2 * lives.filter(({ fate }) => fate === 'divided').length);
  for (const { parent, birth } of daughters) expect(byId.get(parent)).toMatchObject({ death: birth, fate: 'divided' });
  expect(daughters.filter(({ death }) => death !== '').length).toBeGreaterThan(3);
});

test('overwriting removes what a run wrote, and nothing else', async () => {
  const out = await runShapes();
  const mine = ['notes.txt', 'mine.csv', join('frames', 'mine.vtu'), join('frames', 'frame-000777.vtu')];
  for (const name of mine) writeFileSync(join(out, name), 'mine');
  const before = contentsOf(out);
  const relax = (options) =>
    runScenario('relax', { ...QUIET, out, frames: 0, overwrite: true, params: { duration: 0 }, ...options });
  await expect(relax({ overwrite: false })).rejects.toThrow(/not empty/);
  await expect(relax({ params: { duration: -1 } })).rejects.toThrow(/duration/);
  await expect(relax({ params: { cells: join(out, 'final.csv') } })).rejects.toThrow(/is an input of this run/);
  expect(contentsOf(out)).toEqual(before);
  await relax();
  const written = [
    'run.json',
    'summary.json',
    'final.csv',
    'series.csv',
    'lineage.csv',
    'report.html',
    'checkpoint.bin',
  ];
  expect(Object.keys(contentsOf(out)).sort()).toEqual([...mine, ...written].sort());
});

test("a user's file is never replaced, nor one outside the folder removed", async () => {
  const parent = temporaryFolder();
  const out = join(parent, 'out');
  mkdirSync(out);
  writeFileSync(join(out, 'final.csv'), 'mine');
  await expect(runShapes({ out, overwrite: true })).rejects.toThrow(/final.csv is in the way, and no run wrote it/);
  expect(readdirSync(out)).toEqual(['final.csv']);
  const other = await runShapes({ out: join(parent, 'other') });
  writeFileSync(join(other, 'run.json'), textIn(other, 'run.json').replace('extra.txt', '../out/final.csv'));
  await expect(runShapes({ out: other, overwrite: true })).rejects.toThrow(/run.json is damaged/);
  expect(textIn(out, 'final.csv')).toBe('mine');
});

testNeeding('a POSIX shell', existsSync('/bin/sh'))("the report's command repeats a run that was given no seed", () => {
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, 'in'));
  // Cells at one point part in a random direction.
  writeFileSync(join(cwd, 'in', "Bo's $cells.csv"), 'x,y\n0,0\n0,0\n');
  writeFileSync(join(cwd, 'in', 'p.yaml'), "cells: Bo's $cells.csv\nforceParams: {mu: 3}\nduration: 9\n");
  expect(
    cytoforge(['run', 'relax', '--params', 'in/p.yaml', '--set', 'duration=0.1', '--out', 'a'], { cwd }).status,
  ).toBe(0);
  const shown = /<pre>cytoforge (.*)<\/pre>/.exec(textIn(cwd, 'a', 'report.html'))[1];
  const line = shown.replaceAll('&#39;', "'").replaceAll('&quot;', '"');
  const words = execFileSync('/bin/sh', ['-c', `printf '%s\\n' ${line}`], { encoding: 'utf8' })
    .trimEnd()
    .split('\n');
  expect(cytoforge([...words, '--out', 'b'], { cwd }).status).toBe(0);
  const [first, { params, seed, stateHash }] = ['a', 'b'].map((name) => JSON.parse(textIn(cwd, name, 'summary.json')));
  expect(first).toMatchObject({ params, seed, stateHash, time: 0.1, adapter: null });
});

test('words are quoted as Windows programs read them', () => {
  expect(commandLine(['a=1', 'b={"c":2}', 'C:\\my data\\'], true)).toBe('a=1 "b={\'c\':2}" "C:\\my data\\\\"');
});

test('a plot places values in proportion, and leaves a gap for one that it cannot show', () => {
  const curves = [{ name: 'a', x: [0, 1, 3, 4, 5, 6], y: [1, 10, 1000, 0, 5, 5] }];
  const svg = plotToSvg({ title: 't', xLabel: 'x', yLabel: 'y', logY: true, curves });
  const lines = [...svg.matchAll(/d="M([^"]+)" fill="none" stroke="#0072b2"/g)];
  const [[a, b, c], rest] = lines.map(([, path]) => path.split('L').map((pixel) => pixel.split(',').map(Number)));
  expect([0, 1].map((k) => (c[k] - a[k]) / (b[k] - a[k]))).toEqual([expect.closeTo(3, 1), expect.closeTo(3, 1)]);
  expect(rest).toHaveLength(2);
});
