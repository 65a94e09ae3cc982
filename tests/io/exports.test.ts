// Files as other programs export them. See tests/fixtures/exports/README.md.

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cell, startScenario } from 'cytoforge';
import { openImage, readCells, readCellTable, readSurface, readVolume } from 'cytoforge/io';
import { resumeRun, runScenario } from 'cytoforge/node';
import { scenarios } from 'cytoforge/scenarios';
import { zlibSync } from 'fflate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseSettings } from '../../apps/cli/run-session.ts';
import { cross, dot, plus, rimOf } from '../../src/geometry/shape.ts';
import { crc32 } from '../../src/io/crc32.ts';
import { readInput } from '../../src/node/files.ts';
import { makeTiff, numberedPages } from '../images/make-tiff.ts';
import { temporaryFolder } from '../support/command.ts';
import { valuesOf } from '../support/simulation.ts';
import { fileOf, rowsIn, SEEDED } from './support.ts';

const FOLDER = 'tests/fixtures/exports';
const EXPECTED = JSON.parse(readFileSync(join(FOLDER, 'expected.json'), 'utf8'));
const having = (key) => Object.keys(EXPECTED).filter((name) => key in EXPECTED[name]);

function input(name) {
  const contents = readInput(join(FOLDER, name), ['.tif']);
  return Array.isArray(contents) ? { name, bytes: new Uint8Array(), entries: contents } : { name, bytes: contents };
}

async function relax(cells, params = {}, readFile = readInput) {
  const run = await startScenario(scenarios.relax, { ...SEEDED, params: { cells, ...params }, readFile });
  onTestFinished(() => run.sim.dispose());
  return run;
}
const relaxText = (text, params) => relax('cells.csv', params, () => fileOf(text).bytes);

test.each(having('cells'))('%s gives its cells', async (name) => {
  const { args, cells, types } = EXPECTED[name];
  const { sim, view } = await relax(join(FOLDER, name), parseSettings(args));
  const found = ['x', 'y', 'z', 'radius'].map((field) => valuesOf(sim, Cell, field));
  expect(found[0]).toHaveLength(cells.length);
  for (const [row, cell] of cells.entries())
    for (const [k, value] of cell.entries()) expect(found[k][row]).toBeCloseTo(value ?? sim.defaultOf('radius'), 6);
  if (types) expect(valuesOf(sim, Cell, 'type').map((type) => view.labels.type[type])).toEqual(types);
  expect(new Set(valuesOf(sim, Cell, 'parent'))).toEqual(new Set([-1]));
  if (args.some((arg) => arg.startsWith('frame='))) expect(() => readCellTable(input(name))).toThrow(/--set frame=/);
});

test.each(having('cells').filter((name) => /\.csv$/.test(name) && !/imaris|mastodon|portal/.test(name)))(
  '%s reads alike with its columns reversed, and in capitals',
  (name) => {
    const options = parseSettings(EXPECTED[name].args);
    const lines = readFileSync(join(FOLDER, name), 'utf8').trimEnd().split(/\r?\n/);
    const [separator] = /[\t,]/.exec(lines[0]);
    const changed = lines.map((line, k) => (k ? line : line.toUpperCase()).split(separator).reverse().join(separator));
    const [a, b] = [input(name), fileOf(changed.join('\n'))].map((file) => readCellTable(file, options).columns);
    for (const role of ['x', 'y', 'z', 'radius', 'type']) expect(b[role], role).toEqual(a[role]);
  },
);

test.each([
  ['id,Nucleus centroid X,Nucleus centroid Y\n7,1,2', [1, 2, 0, undefined]],
  ['x,velocity x,velocity y,center_x,center_y\n7,8,9,1,2', [1, 2, 0, undefined]],
  ['# Each x and y is in um.\n# Made up.\nx,y\n1,2', [1, 2, 0, undefined]],
  ['axis-0,axis-1,axis-2,axis-3\n5,3,2,1', [1, 2, 3, undefined]],
  ['barcode,pxl_row_in_fullres,pxl_col_in_fullres\nA,2,1', [1, 2, 0, undefined]],
  [`x,y,%Area,Nucleus: Area µm^2,Cell: Area µm^2\n1,2,100,1,${9 * Math.PI}`, [1, 2, 0, 3]],
  ['Position X,Position Y,Position Z,Area,Category\n1,2,3,50,Surface', [1, 2, 3, undefined]],
])('other spellings: %s', (text, cell) => {
  const { columns } = readCellTable(fileOf(text));
  expect(['x', 'y', 'z', 'radius'].map((role) => columns[role]?.[0])).toEqual(cell);
});

test('columns can be named by hand, as the error for an unknown header shows', () => {
  const file = fileOf(',east,north,girth,T\n0,1,2,6,0.3\n1,3,4,8,0.4\n');
  expect(() => readCellTable(file)).toThrow(/line 1.*--set tableColumns.x=NAME/);
  const read = (more) => readCellTable(file, { tableColumns: { x: 'east', y: 'north', ...more } });
  expect(() => read({})).toThrow(/tableColumns.frame=null/);
  expect(() => read({ y: 'nort' })).toThrow(/Did you mean "north"/);
  const table = read({ diameter: 'girth', frame: null });
  expect([...table.columns.radius]).toEqual([3, 4]);
  expect(table.reading).toBe('cells.csv: 2 cells, with x from "east", y from "north", diameter from "girth".');
});

test('what may be misread is said', async () => {
  const warningsOf = async (text, params) => (await relaxText(text, params)).sim.warnings.join('\n');
  expect(await warningsOf('x,y\n0,0\n20,0\n0,20')).toMatch(/out of each other's range.*scale to about 0.05/);
  expect(await warningsOf('x,y\n0,0\n20,0\n0,20', { scale: 0.05 })).toBe('');
  expect(await warningsOf('center_x,center_y,z\n0,0,1\n1,0,2')).toMatch(/"z" is not named like "center_x"/);
  expect(await warningsOf(' ,Label,x,y\n1,a,0,0\n2,a,1,0\n3,Mean,0.5,0\n4,SD,,')).toMatch(
    /^[^\n]*2 row.*summary and left out.$/m,
  );
  expect(readCellTable(fileOf('type,x,y\nA,0,0\nSD,1,0\nA,2,0\nSD,3,0')).rows).toBe(4);
  expect(await warningsOf('Image,x,y\na.tif,0,0\nb.tif,1,0')).toMatch(/2 values of "Image"/);
});

test('further columns are written out under their names, and never set the lineage', async () => {
  const [folder, out] = [temporaryFolder(), temporaryFolder()];
  writeFileSync(
    join(folder, 'a.csv'),
    'x,y,CD45,Parent,Region,phase\n0,0,7.5,1000000001,core,1\n1,0,,4,rim,2\n2,0,3,4,core,3\n',
  );
  const summary = await runScenario('relax', { ...SEEDED, out, params: { cells: join(folder, 'a.csv'), duration: 0 } });
  expect(rowsIn(out, 'final.csv')).toMatchObject([
    { parent: '-1', Parent: '1000000001', CD45: '7.5', RegionName: 'core', 'phase in table': '1' },
    { CD45: '', RegionName: 'rim' },
    { CD45: '3' },
  ]);
  expect(summary.readings).toEqual([expect.stringMatching(/3 cells, with x from "x"/)]);
});

function png(rows) {
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    const word = (value) => Buffer.from(Uint32Array.of(value).buffer).reverse();
    return Buffer.concat([word(data.length), body, word(crc32(body))]);
  };
  const header = Buffer.from([0, 0, 0, rows[0].length, 0, 0, 0, rows.length, 16, 0, 0, 0, 0]);
  // Each row is stored as its difference from the one above.
  const bytes = rows.map((row) => row.flatMap((value) => [value >> 8, value & 255]));
  const data = Uint8Array.from(
    bytes.flatMap((row, y) => [2, ...row.map((byte, k) => byte - (bytes[y - 1]?.[k] ?? 0))]),
  );
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', header),
    chunk('IDAT', zlibSync(data)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

test('a label image gives a cell for each label, at its centroid and with its area or volume', async () => {
  const rows = [
    [300, 300, 0, 0, 0],
    [300, 300, 0, 7, 7],
    [0, 0, 0, 0, 7],
  ];
  for (const bytes of [png(rows), makeTiff([Uint16Array.from(rows.flat())], 5)]) {
    const { columns } = await readCells({ name: 'masks', bytes }, { scale: 0.3 });
    const expected = {
      label: [7, 300],
      x: [1.1, 0.15],
      y: [0.4, 0.15],
      radius: [3, 4].map((area) => 0.3 * Math.sqrt(area / Math.PI)),
    };
    for (const [key, values] of Object.entries(expected))
      expect([...columns[key]]).toEqual(values.map((value) => expect.closeTo(value, 12)));
  }
  const description =
    '<OME><Image><Pixels SizeZ="2" PhysicalSizeX="0.5" PhysicalSizeY="0.5" PhysicalSizeZ="3"/></Image></OME>';
  const { columns } = await readCells({
    name: 'masks',
    bytes: makeTiff([Uint8Array.of(0, 1), Uint8Array.of(0, 1)], 2, { description }),
  });
  expect([columns.x[0], columns.z[0], (4 / 3) * Math.PI * columns.radius[0] ** 3]).toEqual([
    0.5,
    1.5,
    expect.closeTo(1.5, 12),
  ]);
  const noise = makeTiff([Uint16Array.from({ length: 400 }, (_, k) => 1 + ((k * 7919) % 251))], 20);
  await expect(readCells({ name: 'a.tif', bytes: noise })).rejects.toThrow(/micrograph/);
});

test.each(having('image'))('%s gives its voxels, and prints nothing', async (name) => {
  const { args, image } = EXPECTED[name];
  const warn = vi.spyOn(console, 'warn');
  onTestFinished(() => warn.mockRestore());
  const stack = await openImage(input(name));
  expect([stack.size, stack.channels]).toEqual([image.size, image.channels ?? 1]);
  expect(stack.voxelSize).toEqual(image.voxelSize.map((size) => size && expect.closeTo(size, 6)));
  const { values } = readVolume(stack, { ...parseSettings(args), voxelSize: [1, 1, 1] });
  expect(createHash('sha256').update(values).digest('hex')).toBe(image.sha256);
  expect(warn).not.toHaveBeenCalled();
});

test('stage positions are chosen, never stacked', async () => {
  const file = input('micromanager-positions.ome.tif');
  await expect(openImage(file)).rejects.toThrow(/2 OME images.*Set position/);
  const [first, second] = await Promise.all([1, 2].map((position) => openImage(file, { position })));
  expect(second.size).toEqual([12, 8, 1]);
  expect(readVolume(second).values).not.toEqual(readVolume(first).values);
});

test('a rectangle of a page is that part of the whole page', async () => {
  for (const deflate of [false, true]) {
    const stack = await openImage({ name: 'a.tif', bytes: makeTiff(numberedPages(2), 4, { deflate }) });
    const whole = stack.planes()(1);
    expect([...stack.planes({ within: { corner: [1, 1, 0], size: [2, 2, 1] } })(1)]).toEqual(
      [5, 6, 9, 10].map((k) => whole[k]),
    );
  }
});

test('a crop of a large stack reads and writes only its part, and resumes without the file', async () => {
  const [folder, out] = [temporaryFolder(), temporaryFolder()];
  const page = Uint8Array.from({ length: 2 ** 20 }, (_, k) => (k % 8 < 4 ? 200 : 0));
  const image = join(folder, 'large.tif');
  writeFileSync(image, makeTiff(Array(20).fill(page), 1024));
  const params = {
    image,
    low: 100,
    steps: 1,
    voxelSize: [1, 1, 1],
    crop: { x: [500, 508], y: [700, 708], z: [9, 13] },
  };
  const { results } = await runScenario('tension', { ...SEEDED, out, frames: 0, params });
  expect(readdirSync(out).reduce((sum, name) => sum + statSync(join(out, name)).size, 0)).toBeLessThan(2e6);
  writeFileSync(image, '');
  expect((await resumeRun(join(out, 'checkpoint.bin'), { threads: 1 })).results).toEqual(results);
});

function measure({ points, faces }) {
  const corners = faces.map((face) => face.map((k) => points[k]));
  const area = corners.reduce((sum, [a, b, c]) => sum + Math.hypot(...cross(plus(b, a, -1), plus(c, a, -1))) / 2, 0);
  const volume = corners.reduce((sum, [a, b, c]) => sum + dot(a, cross(b, c)) / 6, 0);
  return { points: points.length, triangles: faces.length, area, volume };
}

test.each(having('surface'))('%s gives its surface', (name) => {
  const { area, volume, ...counts } = EXPECTED[name].surface;
  expect(measure(readSurface(input(name)))).toEqual({
    ...counts,
    area: expect.closeTo(area, 9),
    volume: expect.closeTo(volume, 9),
  });
});

test('a polygon keeps its corners on straight sides, in a PLY file of text', () => {
  const ring = ['0 0', '1 0', '2 0', '3 0', '3 1', '1 1', '1 2', '1 3', '0 3', '0 2', '0 1'];
  for (let start = 0; start < ring.length; start++) {
    const header = `ply\r\nformat ascii 1.0\nelement vertex 11\n${[...'xyz'].map((axis) => `property float ${axis}\n`).join('')}`;
    const face = ring.map((_, k) => (k + start) % 11).join(' ');
    const text = `${header}element face 1\nproperty list uchar int vertex_index\nend_header\n${ring.join(' 5\n')} 5\n11 ${face}\n`;
    const surface = readSurface(fileOf(text, 'a.ply'));
    expect(measure(surface)).toMatchObject({ points: 11, triangles: 9, area: 5, volume: expect.closeTo(25 / 3, 12) });
    expect(rimOf(surface.faces).size).toBe(11);
  }
});
