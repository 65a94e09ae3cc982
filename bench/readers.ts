// How the time of the readers of other programs' files grows with their size.

import { readCells, readSurface } from 'cytoforge/io';
import { strToU8, zipSync } from 'fflate';
import { hyperstackPieces } from '../src/images/write-tiff.ts';
import type { Figure } from './report.ts';

export async function cpuSeconds(work: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

const lines = (count: number, line: (k: number) => string): string =>
  Array.from({ length: count }, (_, k) => line(k)).join('\n');

function qupath(cells: number): Uint8Array {
  const markers = Array.from({ length: 20 }, (_, k) => k + 0.5);
  const header = [
    'Object ID',
    'Classification',
    'Centroid X µm',
    'Centroid Y µm',
    'Cell: Area',
    ...markers.map((k) => `Mean ${k}`),
  ];
  return strToU8(
    `${header.join('\t')}\n${lines(cells, (k) => [`id-${k}`, 'Tumor', k, k / 7, 80, ...markers].join('\t'))}`,
  );
}

function workbook(cells: number): Uint8Array {
  const row = (type: string, values: unknown[]): string =>
    `<row>${values.map((value) => `<c t="${type}"><v>${value}</v></c>`).join('')}</row>`;
  const parts = {
    'xl/workbook.xml': '<workbook><sheet name="a" r:id="1"/></workbook>',
    'xl/_rels/workbook.xml.rels': '<Relationships><Relationship Id="1" Target="a.xml"/></Relationships>',
    'xl/a.xml': `<worksheet>${row('str', ['x', 'y', 'area'])}${lines(cells, (k) => row('n', [k, k / 7, 80]))}</worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, text]) => [path, strToU8(text)])), { level: 0 });
}

/** Each cell is a square of 10 by 10 pixels. */
function labels(cells: number): Uint8Array {
  const plane = (): Float32Array =>
    new Float32Array(100 * cells).map((_, k) => 1 + 100 * Math.floor(k / 1e4) + Math.floor((k % 1e3) / 10));
  const channels = [{ name: 'labels', range: [0, cells] as const, colours: [[0, 0, 0]], plane }];
  return Buffer.concat([
    ...hyperstackPieces({ size: [1000, cells / 10, 1], voxelSize: [1, 1, 1], mode: 'color', channels }),
  ]);
}

function ply(points: number): Uint8Array {
  const header = `ply\nformat ascii 1.0\nelement vertex ${points}\n${lines(3, (k) => `property float ${'xyz'[k]}`)}`;
  const faces = `element face ${points - 2}\nproperty list uchar int vertex_indices\nend_header`;
  return strToU8(
    [header, faces, lines(points, (k) => `${k} ${k % 2} 0`), lines(points - 2, (k) => `3 ${k} ${k + 1} ${k + 2}`)].join(
      '\n',
    ),
  );
}

export async function* readers(): AsyncIterable<Figure> {
  for (const [what, make, read] of [
    ['a QuPath table of 100,000 cells', qupath, readCells],
    ['a workbook of 100,000 cells', workbook, readCells],
    ['a label image of 100,000 cells', labels, readCells],
    ['a PLY mesh of 100,000 points', ply, readSurface],
  ] as const) {
    const [small, large] = [1e4, 1e5].map((size) => ({ name: 'input', bytes: make(size) }));
    await read(small);
    const ten = await cpuSeconds(async () => {
      for (let k = 0; k < 10; k++) await read(small);
    });
    const one = await cpuSeconds(() => read(large));
    yield { name: `Read ${what}`, value: one, unit: 'CPU s' };
    yield { name: '  over 10 of a tenth the size', value: one / ten, atMost: 1.5 };
  }
}
