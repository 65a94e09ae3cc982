// Writes a run's frames in the forms that pandas, R and NumPy read.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkChoice, checkKeys, InputError } from '../core/errors.ts';
import { bytesOf, type Piece } from '../io/bytes.ts';
import { FILES, openRecording, type Recording } from '../io/recording.ts';
import { csvPieces, parquetPieces, type TidyOptions, tidyTable } from '../io/tidy-table.ts';
import { readLarge, writeInterruptibly, writing } from './files.ts';
import { jsonText, RunFolder } from './run-folder.ts';

export interface ExportOptions extends TidyOptions {
  /** The folder to write to. By default `export`, inside the run's. */
  out?: string;
  /** Of the table of cells. By default csv. */
  format?: 'csv' | 'parquet';
  /** Replaces the files of an earlier export. */
  overwrite?: boolean;
  signal?: AbortSignal;
}

/** NumPy's .npy format, version 1: a header padded to 64 bytes, then the values with x running fastest. */
async function* rasterPieces(recording: Recording, raster: number): AsyncGenerator<Piece> {
  let shape: string | undefined;
  for (const index of recording.times.keys()) {
    const { name, size, plane } = await recording.raster(index, raster);
    const own = [recording.times.length, ...size.toReversed()].join(', ');
    if (shape === undefined) {
      const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${own}), }`.padEnd(117);
      yield Uint8Array.of(0x93, ...bytesOf('NUMPY'), 1, 0, header.length + 1, 0, ...bytesOf(`${header}\n`));
    } else if (own !== shape)
      throw new InputError(`The raster "${name}" changes its size, so it is no one array. Read its .vti files.`);
    shape = own;
    for (let z = 0; z < size[2]; z++) yield bytesOf(Float64Array.from(plane(z)));
  }
}

/** Names that every system accepts, and that differ even where case does not count. */
function fileNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let stem = name
      .replace(/[^\p{L}\p{N}_+-]+/gu, '-')
      .slice(0, 60)
      .replace(/^(con|prn|aux|nul|com\d|lpt\d|)$/i, '$1_');
    while (taken.has(stem.toLowerCase())) stem += '_';
    taken.add(stem.toLowerCase());
    return `${stem}.npy`;
  });
}

/**
 * Writes the cells of all a run's frames as one table, and each raster as an array by time, z, y and x, as
 * `cytoforge export` does. Gives the paths of the files.
 */
export async function exportRun(path: string, options: ExportOptions = {}): Promise<string[]> {
  checkKeys('option of exportRun', options, ['out', 'format', 'overwrite', 'signal', 'all', 'onWarning']);
  const format = checkChoice('format', options.format ?? 'csv', ['csv', 'parquet']);
  const [source, target] = [new RunFolder(path), new RunFolder(options.out ?? join(path, 'export'))];
  if (!source.has(FILES.run))
    throw new InputError(`${path} holds no run: it has no ${FILES.run}. Name the folder that cytoforge run wrote to.`);
  const recording = await openRecording((name) => readLarge(source.file(name)));
  const { run, times } = recording;
  if (times.length === 0)
    throw new InputError(`${path} has no frames. Its last state is in ${FILES.final}; for more, run it with --frames.`);
  const names = fileNames(run.rasters.map(({ name }) => name));
  const rasters = (await recording.rasters(0)).map(({ name, unit = '', labels, origin, spacing }, k) => ({
    name,
    file: names[k],
    unit,
    labels,
    origin,
    spacing,
  }));
  const table = await tidyTable(recording, options);
  const index = { format: 'cytoforge-export', version: 1, units: run.units, times, cells: `cells.${format}`, rasters };
  const files: [string, Iterable<Piece> | AsyncIterable<Piece>][] = [
    [index.cells, format === 'csv' ? csvPieces(table) : parquetPieces(table)],
    ...names.map((name, k): [string, AsyncIterable<Piece>] => [name, rasterPieces(recording, k)]),
    ['export.json', [jsonText(index)]],
  ];
  const existing = files.find(([name]) => target.has(name));
  if (existing && !options.overwrite)
    throw new InputError(`${target.file(existing[0])} exists. Choose another folder with --out, or add --overwrite.`);
  writing(target.path, () => mkdirSync(target.path, { recursive: true }));
  for (const [name, pieces] of files) await writeInterruptibly(target.file(name), pieces, options.signal);
  return files.map(([name]) => target.file(name));
}
