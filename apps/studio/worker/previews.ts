// A first look at a dropped table or stack, by the readers that a run uses.

import { median } from 'd3-array';
import { spread } from '../../../src/draw/moments.ts';
import type { GivenParams, InputFile } from '../../../src/engine.ts';
import { givesPositions } from '../../../src/io/column-roles.ts';
import { openImage, readVolume, suggestThresholds } from '../../../src/io/index.ts';
import { readCells } from '../../../src/io/label-cells.ts';
import { findLayout, splitLine } from '../../../src/io/table-layout.ts';
import { tableText } from '../../../src/io/workbook.ts';
import type { StackPreview, TablePreview } from '../protocol.ts';

const [MOST_DOTS, SAMPLED_CELLS, MOST_SIDE] = [1500, 100, 768];

/** Those of the header that the reader finds, or else of the first line. An image has none. */
function headingsOf(file: InputFile): string[] {
  let text = '';
  try {
    text = tableText(file).text;
    const { headings = [] } = findLayout(file.name, text, (found) => givesPositions(found, {}), 'columns');
    return headings.map(({ label }) => label);
  } catch {
    const [first] = text.trimStart().split(/\r?\n/, 1);
    const splits = [',', ';', '\t'].map((delimiter) => splitLine(first, delimiter).filter(Boolean));
    return splits.reduce((most, each) => (each.length > most.length ? each : most));
  }
}

export async function previewTable(file: InputFile, params: GivenParams): Promise<TablePreview> {
  const headings = headingsOf(file);
  try {
    const { columns, rows, reading, lengthUnit, typeNames } = await readCells(file, { ...params, scale: 1 });
    const { x, y, z, type } = columns;
    const nearest = (row: number): number =>
      x.reduce(
        (least, _, k) =>
          k === row ? least : Math.min(least, (x[k] - x[row]) ** 2 + (y[k] - y[row]) ** 2 + (z[k] - z[row]) ** 2),
        Infinity,
      );
    const shown = spread(rows, MOST_DOTS);
    const curves = (typeNames.length > 0 ? typeNames : ['cells']).map((name, number) => {
      const own = shown.filter((row) => typeNames.length === 0 || type[row] === number);
      return { name, x: own.map((row) => x[row]), y: own.map((row) => y[row]), style: 'points' as const };
    });
    const unit = lengthUnit ? ` (${lengthUnit.replace('um', 'µm')})` : '';
    const spacing = rows > 1 ? Math.sqrt(median(spread(rows, SAMPLED_CELLS), nearest) ?? 0) : undefined;
    return {
      headings,
      reading: reading ?? '',
      spacing,
      plot: { title: `${rows} cells`, xLabel: `x${unit}`, yLabel: 'y', curves },
    };
  } catch (error) {
    return { headings, reading: (error as Error).message };
  }
}

/** The thresholds are suggested from this one slice. */
export async function previewStack(file: InputFile, { channel, frame }: GivenParams): Promise<StackPreview> {
  const stack = await openImage(file);
  const { size, channels, frames, voxelSize } = stack;
  const [width, height] = size.map((side) => Math.min(side, MOST_SIDE));
  const [x, y, z] = [width, height, 1].map((side, k) => [0, side].map((end) => Math.floor((size[k] - side) / 2) + end));
  const choice = { channel: Number(channel ?? 1), frame: Number(frame ?? 1) };
  const volume = readVolume(stack, { ...choice, crop: { x, y, z }, voxelSize: [1, 1, 1] });
  const sizes = voxelSize.every((side) => side !== null) ? `of ${voxelSize.join(' × ')} µm` : 'of unknown size';
  const about = `${size.join(' × ')} voxels ${sizes}; ${channels} channel(s), ${frames} frame(s). The middle of slice ${z[1]} is shown.`;
  return { about, width, height, values: Float32Array.from(volume.values), ...suggestThresholds(volume) };
}
