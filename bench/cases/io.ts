import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { Cell, createSimulation, InputError, type InputFile, scenario, spawnTable } from 'cytoforge';
import { readCellTable } from 'cytoforge/io';
import { readInput, runScenario } from 'cytoforge/node';
import { cpuSeconds, readers } from '../readers.ts';
import type { Figure } from '../report.ts';

function tableOf(rows: number): InputFile {
  const lines = Array.from({ length: rows }, (_, row) => {
    const point = [1, 2, 3].map((axis) => (500 * Math.sin(row * axis + axis)).toFixed(6));
    return `${point},${(8 + Math.cos(row)).toFixed(3)},${row % 3 ? 'tumour' : 'T cell'}\n`;
  });
  return { name: 'cells.csv', bytes: Buffer.from(`x,y,z,radius,type\n${lines.join('')}`) };
}

async function load(file: InputFile): Promise<void> {
  const sim = await createSimulation({ threads: 1 });
  spawnTable(sim, readCellTable(file), [Cell]);
  sim.dispose();
}

function refuse(read: () => Uint8Array): void {
  try {
    readCellTable({ name: 'large.csv', bytes: read() });
  } catch (error) {
    if (error instanceof InputError && error.message.includes('limit')) return;
    throw error;
  }
  throw new Error('A table past the limits was read.');
}

/** 200 cells, all of which are replaced at each step, so that lineage.csv grows fast. */
const turnover = scenario({
  name: 'turnover',
  params: { duration: 2000 },
  setup(sim) {
    sim.dt = 1;
    for (let x = 0; x < 200; x++) sim.spawn([Cell], { x });
    function run(): void {
      for (const cell of sim.query(Cell)) {
        sim.clone(cell);
        sim.destroy(cell);
      }
    }
    sim.addSystem({ name: 'replace', run });
    sim.observe('cells', () => sim.count(Cell));
  },
});

/** Megabytes by which live memory grows between a tenth of a run and its end. */
async function growthOfMemory(): Promise<number> {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const out = mkdtempSync(join(tmpdir(), 'cytoforge-'));
  const used: number[] = [];
  try {
    await runScenario(turnover, {
      ...{ out, threads: 1, frames: 2000 },
      onProgress({ sim }) {
        if (sim.steps !== 200 && sim.steps !== 2000) return;
        collect();
        collect();
        const { heapUsed, arrayBuffers } = process.memoryUsage();
        used.push((heapUsed + arrayBuffers) / 1e6);
      },
    });
  } finally {
    rmSync(out, { recursive: true });
  }
  return used[1] - used[0];
}

export default async function* benchmark(): AsyncIterable<Figure> {
  const growth = await growthOfMemory();
  yield { name: 'Memory gained over 1,800 frames and 360,000 deaths', value: growth, unit: 'MB', atMost: 3 };
  const [small, large] = [tableOf(100_000), tableOf(1_000_000)];
  for (const [verb, work] of [
    ['Read', readCellTable],
    ['Read and spawn', load],
  ] as const) {
    await work(small);
    let ten = 0;
    for (let k = 0; k < 10; k++) ten += await cpuSeconds(() => work(small));
    const one = await cpuSeconds(() => work(large));
    yield { name: `${verb} a table of 1,000,000 rows`, value: one, unit: 'CPU s' };
    yield { name: '  over 10 tables of 100,000', value: one / ten, atMost: 1.5 };
  }
  yield* readers();
  const member = gzipSync(Buffer.alloc(1e8, '0,0\n'));
  const bomb = Buffer.concat(Array(100).fill(member));
  const quickly = { unit: 'CPU s', atMost: 1 };
  yield { name: 'Refuse a gzip bomb of 10 GB', value: await cpuSeconds(() => refuse(() => bomb)), ...quickly };
  const folder = mkdtempSync(join(tmpdir(), 'cytoforge-'));
  const path = join(folder, 'large.csv');
  try {
    writeFileSync(path, 'x,y\n');
    truncateSync(path, 1.9e9);
    const value = await cpuSeconds(() => refuse(() => readInput(path) as Uint8Array));
    yield { name: 'Refuse a table of 1.9 GB', value, ...quickly };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
