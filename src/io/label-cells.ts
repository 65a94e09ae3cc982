// Cells from a label image, in which 0 is background and every other number is one cell.

import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { isPng, readLabelPng } from '../images/label-png.ts';
import { openImage } from '../images/open-image.ts';
import { isTiff } from '../images/tiff-pages.ts';
import type { ImageStack, Samples } from '../images/volume.ts';
import { bytesOf } from './bytes.ts';
import { type CellTable, type CellTableOptions, readCellTable } from './cell-table.ts';
import { MAX_ROWS } from './table.ts';

/** In a label image most pixels have the value of the one beside them. In a micrograph few do. */
const LEAST_CONTINUED = 0.3;

type Planes = Pick<ImageStack, 'size' | 'voxelSize'> & { plane(z: number): Samples };

async function planesOf(file: InputFile, frame: unknown): Promise<Planes> {
  if (isPng(file.bytes)) {
    if (frame !== null) throw new InputError(`${file.name} has no time points. Leave the parameter frame out.`);
    const { size, values } = readLabelPng(file);
    return { size, voxelSize: [null, null, null], plane: () => values };
  }
  const stack = await openImage(file);
  if (stack.channels > 1)
    throw new InputError(
      `${file.name} has ${stack.channels} channels, and a label image has one. Give the masks, not a picture of them.`,
    );
  return { ...stack, plane: stack.planes({ frame: (frame ?? undefined) as number }) };
}

/** For each label: its number of pixels, and the sums of their x, y and z. */
function sumsOf(name: string, { size: [width, height, depth], plane }: Planes): Map<number, number[]> {
  const sums = new Map<number, number[]>();
  let [pixels, runs] = [0, 0];
  for (let z = 0; z < depth; z++) {
    const values = plane(z);
    for (let y = 0; y < height; y++) {
      for (let x = 0, end = 1; x < width; x = end++) {
        const label = values[y * width + x];
        while (end < width && values[y * width + end] === label) end++;
        if (label === 0) continue;
        if (!Number.isInteger(label) || label < 0 || sums.size > MAX_ROWS)
          throw new InputError(
            `${name} has the value ${label} at (${x}, ${y}, ${z}). A label image has whole numbers from 0, and at most ${MAX_ROWS} of them.`,
          );
        const [sum, length] = [sums.get(label) ?? [0, 0, 0, 0], end - x];
        sums.set(label, [
          sum[0] + length,
          sum[1] + (length * (x + end - 1)) / 2,
          sum[2] + length * y,
          sum[3] + length * z,
        ]);
        [pixels, runs] = [pixels + length, runs + 1];
      }
    }
  }
  if (sums.size === 0) throw new InputError(`${name} is 0 everywhere, so it holds no cells. Check the segmentation.`);
  if (pixels > 100 && 1 - runs / pixels < LEAST_CONTINUED)
    throw new InputError(
      `${name} looks like a micrograph, not a label image. Segment it first, as with Cellpose or StarDist.`,
    );
  return sums;
}

/** Each cell lies at its centroid, counted from the centre of the first pixel, and has its label's area or volume. */
async function readLabelCells(file: InputFile, { scale = null, frame = null }: CellTableOptions): Promise<CellTable> {
  const { name } = file;
  const planes = await planesOf(file, frame);
  const axes = planes.size[2] > 1 ? [0, 1, 2] : [0, 1];
  const known = axes.filter((axis) => planes.voxelSize[axis] !== null).length;
  // A scale is the length of a pixel, whatever the file says; the file still gives the proportions.
  const [first] = planes.voxelSize;
  const unit = known === axes.length && scale === null ? 'um' : 'px';
  const voxel = axes.map((axis) =>
    known < axes.length ? 1 : (planes.voxelSize[axis] as number) / (unit === 'um' ? 1 : (first as number)),
  );
  const sums = [...sumsOf(name, planes)].sort(([a], [b]) => a - b);
  const rows = sums.map(([label, [count, ...totals]]) =>
    [label, ...axes.map((axis) => (voxel[axis] * totals[axis]) / count), voxel.reduce((a, b) => a * b, count)].join(),
  );
  const header = ['label', ...axes.map((axis) => `${'xyz'[axis]} (${unit})`), axes.length === 3 ? 'volume' : 'area'];
  const table = readCellTable({ name, bytes: bytesOf([header.join(), ...rows].join('\n')) }, { scale });
  const notes = [...table.notes];
  if (sums.length === 1)
    notes.push(`${name} has one label, so it gives one cell. If it is a mask, label its parts first.`);
  if (axes.length === 3 && known < 3)
    notes.push(`${name} does not give its voxel size, so its voxels were taken for cubes.`);
  return {
    ...table,
    format: 'label-image',
    notes,
    reading: `${name}: ${sums.length} labels give the cells' centres and sizes, in ${unit}.`,
  };
}

/** Reads cells from a table or a workbook, or from a label image in TIFF or PNG. */
export function readCells(file: InputFile, options: CellTableOptions = {}): CellTable | Promise<CellTable> {
  if (!isTiff(file.bytes) && !isPng(file.bytes)) return readCellTable(file, options);
  if (Object.keys(options.tableColumns ?? {}).length > 0)
    throw new InputError(`${file.name} is an image, and has no columns. Leave tableColumns out.`);
  return readLabelCells(file, options);
}
