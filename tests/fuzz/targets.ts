// Each target gives a function that damages a sound input and hands it to a parser.

import { readFileSync } from 'node:fs';
import { component, createSimulation, rule, startScenario } from 'cytoforge';
import {
  decodeCheckpoint,
  encodeCheckpoint,
  openImage,
  readCells,
  readCellTable,
  readDataFile,
  readSurface,
  readVolume,
  resumeScenario,
  takeCheckpoint,
} from 'cytoforge/io';
import { readMuscleActivity, readSibernetic } from 'cytoforge/kits/sibernetic';
import { scenarios } from 'cytoforge/scenarios';
import { gzipSync, unzipSync, zipSync } from 'fflate';
import { crc32 } from '../../src/io/crc32.ts';
import { makeTiff, numberedPages } from '../images/make-tiff.ts';
import { activityRows, binaryStl, CONFIGURATION, fileOf, OBJ, textStl } from '../liquid/files.ts';
import { mutateBytes, mutateFile, mutateText } from './mutate.ts';

const pick = (random, list) => list[Math.floor(random() * list.length)];

const KERNELS = [
  '(e, p, step) => { let sum = 0; for (let k = 0; k < 3; k++) { if (e.u > k) continue; sum += p.table[k] ** 2; } e.v = sum % 2; }',
  '(e, { table, half }, { dt }) => { const [a, b = 1] = table; const o = { a, b }; o.a += half(e.u); e.n = (o.a * dt) | 0; }',
  '(e, p, step) => { switch (e.n) { case 1: return; default: e.u = Math.max(e.v, step.random()) > 1 ? Math.exp(-e.u) : 2; } }',
  '(e, p, step) => { const f = (x) => x >> 2; for (const t of p.table) e.v += f(t) && e.u; while (e.v < 0) step.fail("low"); }',
];
const KERNEL_WORDS = (
  'null undefined this NaN arguments Math e p step "text" `a` [] ({}) (()=>1) (e=e) [...p] p?.q (p??1) (yield) ' +
  'length constructor __proto__ 1n /x/ typeof void delete new await var const break return in instanceof'
).split(' ');

const TABLES = [
  'x,y,z,type,radius\n1,2,3,tumour,0.5\n4,5,6,stroma,0.6\n7,8,9,tumour,0.7\n',
  'sep=;\nMy cells\nX (µm);Y (µm);"volume"\n1,5;2,5;100\n\n3,5;4,5;200\n',
  '# x y\n1.0e0 2.0e0\n3 4\n',
  'LABEL,ID,POSITION_X,POSITION_Y,POSITION_Z,FRAME,RADIUS\nLabel,Spot ID,X,Y,Z,Frame,Radius\nID1,1,2,3,0,0,2\nID2,2,4,5,0,0,2\n',
  'ImageNumber,ObjectNumber,AreaShape_Area,Location_Center_X,Location_Center_Y\n1,1,40,2,3\n1,2,50,9,8\n',
];

function textTarget(samples, read) {
  return () => (random) => {
    const [name, text] = pick(random, samples);
    const bytes = mutateFile(random, text);
    return read({ name, bytes: random() < 0.1 ? mutateBytes(random, gzipSync(bytes, { mtime: 0 })) : bytes });
  };
}

async function kernel() {
  const Probe = component('Probe', { u: 1, v: 2, n: { type: 'int' } });
  const sim = await createSimulation({ seed: 1, threads: 1, dt: 1 });
  const probe = sim.spawn([Probe]);
  return (random) => {
    // Only what JavaScript itself accepts can reach the compiler.
    let body: unknown;
    while (!body) {
      const [head, statements] = pick(random, KERNELS).split(/ => (.*)/);
      try {
        body = new Function(head.slice(1, -1), mutateText(random, statements, KERNEL_WORDS));
      } catch {}
    }
    sim.set(probe, { u: 1, v: 2, n: 0 });
    sim.dispatch(rule({ name: 'fuzzed', over: [Probe], params: { table: [1, 2, 3], half: (x) => x / 2 } }, body));
  };
}

/** The checksum is made good after the damage, or nothing would get past it. */
async function checkpoint() {
  const options = { threads: 1, onWarning() {} };
  const run = await startScenario(scenarios.monolayer, {
    ...options,
    seed: 1,
    params: { force: 'jkr', deathRate: 0.01 },
  });
  await run.sim.run(60);
  const sound = encodeCheckpoint(await takeCheckpoint(run));
  const treeEnd = 40 + Buffer.from(sound).readUInt32LE(28);
  return async (random) => {
    let [tree, blocks] = [sound.subarray(40, treeEnd), sound.subarray(treeEnd)];
    if (random() < 0.7) tree = Buffer.from(mutateText(random, Buffer.from(tree).toString()));
    else blocks = mutateBytes(random, blocks);
    const bytes = Buffer.concat([sound.subarray(0, 40), tree, blocks]);
    bytes.writeUInt32LE(tree.length, 28);
    bytes.writeBigUInt64LE(BigInt(bytes.length), 32);
    bytes.writeUInt32LE(crc32(bytes.subarray(28)), 24);
    const damaged = random() < 0.1 ? mutateBytes(random, bytes) : bytes;
    const { sim } = await resumeScenario(scenarios.monolayer, decodeCheckpoint(damaged), options);
    await sim.step().finally(() => sim.dispose());
  };
}

const TIFF_DESCRIPTIONS = [
  'ImageJ=1.54\nimages=4\nchannels=2\nslices=2\nunit=um\nspacing=2\n',
  '<OME><Image><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="2" SizeT="1" PhysicalSizeX="1"><TiffData IFD="0" PlaneCount="4"/></Pixels></Image></OME>',
  '{"shape": [2, 2, 3, 4], "axes": "CZYX"}',
];

const tiff = () => async (random) => {
  const [text, damagesText] = [pick(random, TIFF_DESCRIPTIONS), random() < 0.3];
  const options = {
    bigEndian: random() < 0.5,
    deflate: random() < 0.5,
    tags: pick(random, [{}, { 317: 2 }, { 259: 5 }]),
  };
  const sound = makeTiff(numberedPages(4), 4, {
    ...options,
    description: damagesText ? mutateText(random, text) : text,
  });
  const stack = await openImage({ name: 'stack.tif', bytes: damagesText ? sound : mutateBytes(random, sound) });
  readVolume(stack, { channel: 1, frame: 1, voxelSize: [1, 1, 1] });
};

const CUBE = readSurface(fileOf('cube.obj', OBJ));
const ACTIVITY = activityRows(3, (row, k) => (k === 0 ? row / 10 : k / 100));

const exported = (name) => readFileSync(`tests/fixtures/exports/${name}`);
const EXPORTS = [
  'mastodon-spots.csv',
  'imaris-position.csv',
  'halo-objects.csv',
  'qupath-cells.tsv',
  'regionprops-3d.csv',
];

/** Damage inside the archive reaches the XML, and damage to its bytes the unpacking. */
const workbook = () => (random) => {
  const parts = unzipSync(exported('workbook.xlsx'));
  const name = pick(
    random,
    Object.keys(parts).filter((path) => /sheet|workbook|Strings/.test(path)),
  );
  const damagesText = random() < 0.7;
  if (damagesText) parts[name] = Buffer.from(mutateText(random, Buffer.from(parts[name]).toString()));
  const bytes = zipSync(parts, { level: 0, mtime: 4e11 });
  return readCellTable({ name: 'cells.xlsx', bytes: damagesText ? bytes : mutateBytes(random, bytes) });
};

export const TARGETS = {
  workbook,
  exports: textTarget(
    EXPORTS.map((name) => [name, exported(name).toString()]),
    (file) => readCellTable(file, { frame: 'all' }),
  ),
  ply: () => (random) => readSurface(fileOf('box.ply', mutateBytes(random, exported('box-binary.ply')))),
  labels: () => (random) => readCells(fileOf('masks.tif', mutateBytes(random, makeTiff(numberedPages(2), 4)))),
  tiff,
  sibernetic: textTarget([['scene', CONFIGURATION]], readSibernetic),
  activity: textTarget(
    ['a.dat', 'log.txt'].map((name) => [name, ACTIVITY]),
    (file) => readMuscleActivity(file, { interval: 1 }),
  ),
  mesh: textTarget(
    [
      ['cube.obj', OBJ],
      ['cube.stl', textStl(CUBE)],
    ],
    readSurface,
  ),
  'binary-stl': () => (random) => readSurface(fileOf('cube.stl', mutateBytes(random, binaryStl(CUBE)))),
  kernel,
  checkpoint,
  table: textTarget(
    TABLES.map((text) => ['cells.csv', text]),
    readCellTable,
  ),
  parameters: textTarget(
    [
      ['p.json', '{ "duration": 24, "force": "cubic", "patches": [{ "centre": [1, 2e-6], "on": true }] }'],
      ['p.yaml', 'duration: 24\nbase: &b { mu: 5.7 }\nforceParams: *b\npatches:\n  - centre: [1, 2]\n'],
    ],
    readDataFile,
  ),
};
