// What ImageJ, OME and tifffile say, in a file's description, about the order of its pages and the size of its voxels.

import { checkNumber, InputError } from '../core/errors.ts';
import type { Ome, OmeImage } from './ome.ts';
import { checkBlocks, type Page, truncated } from './tiff-pages.ts';

type Dimension = 'Z' | 'C' | 'T';
export type Counts = Record<Dimension, number>;

export interface Layout {
  readonly counts: Counts;
  /** In um. */
  readonly voxelSize: readonly (number | null)[];
  /** By z + Z (c + C t). A plane that the file lacks is undefined. */
  readonly pages: readonly (Page | undefined)[];
}

/** Inches and pixels are left out: they are what ImageJ shows for an image that was never calibrated. */
const MICROMETRES: readonly [RegExp, number][] = [
  [/^(u|µ|μ|Âµ|Î¼|\uFFFD|\\u00B5|\\u03BC|&#181;|&#xB5;)m$|^micro(n|meter|metre)s?$/i, 1],
  [/^nm$|^nano(meter|metre)s?$/i, 1e-3],
  [/^mm$|^milli(meter|metre)s?$/i, 1e3],
  [/^cm$|^centi(meter|metre)s?$/i, 1e4],
  [/^m$|^(meter|metre)s?$/i, 1e6],
];
const MOST_PLANES = 1e6;

function inMicrometres(length: number, unit = ''): number | null {
  const scale = MICROMETRES.find(([pattern]) => pattern.test(unit.trim()))?.[1];
  return scale && length > 0 && length < Infinity ? length * scale : null;
}

function countsOf({ file }: Page, Z: unknown = 1, C: unknown = 1, T: unknown = 1): Counts {
  const counts = { Z: Number(Z), C: Number(C), T: Number(T) };
  if (!Object.values(counts).every((count) => Number.isInteger(count) && count > 0))
    throw truncated(file, `it claims ${Z} slices, ${C} channels and ${T} time points`);
  if (counts.Z * counts.C * counts.T > MOST_PLANES)
    throw new InputError(
      `${file.name} claims ${counts.Z * counts.C * counts.T} planes, and the limit is ${MOST_PLANES}. Save a part of it.`,
    );
  return counts;
}

/** Places pages that run through the dimensions in `order`, fastest first. `runs` say which of them a file holds. */
function arrange(
  pages: readonly Page[],
  counts: Counts,
  order: string,
  runs = [{ pages, start: { Z: 0, C: 0, T: 0 } }],
): (Page | undefined)[] {
  const strides = { Z: 1, C: 1, T: 1 };
  let planes = 1;
  for (const dimension of new Set([...order, ...'ZCT']) as Set<Dimension>) {
    strides[dimension] = planes;
    planes *= counts[dimension];
  }
  const stored: Page[] = [];
  const indexOf = ({ Z, C, T }: Counts): number => Z * strides.Z + C * strides.C + T * strides.T;
  for (const run of runs) for (const [step, found] of run.pages.entries()) stored[indexOf(run.start) + step] = found;
  const { Z, C } = counts;
  return Array.from(
    { length: planes },
    (_, n) => stored[indexOf({ Z: n % Z, C: Math.floor(n / Z) % C, T: Math.floor(n / Z / C) })],
  );
}

/** ImageJ gives a large stack one directory, with the other planes following the first. */
function followingPages(first: Page, count: number): Page[] {
  const length = first.blocks.lengths.reduce((sum, bytes) => sum + bytes, 0);
  const planeBytes = Math.min(length, (first.width * first.height * first.samples * first.bits) / 8);
  return Array.from({ length: count }, (_, plane) => {
    const offsets = first.blocks.offsets.map((offset) => offset + plane * planeBytes);
    return checkBlocks({ ...first, blocks: { ...first.blocks, offsets } }, plane + 1);
  });
}

function imageJLayout(found: readonly Page[], isSlice: boolean): Layout {
  const [first] = found;
  const keys = Object.fromEntries(first.description.split(/\r?\n/).map((line) => line.split('=')));
  const { Z: images } = countsOf(first, keys.images ?? found.length);
  const pages =
    found.length === 1 && images > first.samples && !first.decoder && !isSlice ? followingPages(first, images) : found;
  // In 48-bit RGB, the channels are the samples of one page.
  const isInterleaved =
    first.samples > 1 &&
    Number(keys.channels) === first.samples &&
    (first.bits > 8 || pages.length % first.samples !== 0);
  const { C, T } = countsOf(first, 1, isInterleaved ? 1 : keys.channels, keys.frames);
  const counts = countsOf(
    first,
    keys.slices ?? (isInterleaved ? found.length : Math.max(images, pages.length)) / C / T,
    C,
    T,
  );
  if (counts.Z * C * T < pages.length)
    throw truncated(first.file, `it describes ${counts.Z * C * T} planes but has ${pages.length}`);
  const voxelSize = [
    inMicrometres(1 / first.resolution[0], first.isPerCentimetre ? 'cm' : keys.unit),
    inMicrometres(1 / first.resolution[1], first.isPerCentimetre ? 'cm' : (keys.yunit ?? keys.unit)),
    inMicrometres(Math.abs(Number(keys.spacing)), keys.zunit ?? keys.unit),
  ];
  return { counts, voxelSize, pages: arrange(pages, counts, 'CZT') };
}

/** A file of a folder, or the only one. */
export interface OmeFile {
  readonly pages: readonly Page[];
  readonly ome: Ome | undefined;
}

/** Lays out an image that `home` describes. Planes in files that are not among `files` are left undefined. */
function omeImageLayout(
  { pixels, runs }: OmeImage,
  home: OmeFile,
  files: readonly OmeFile[],
  firstPage: number,
): Layout {
  const [first] = home.pages;
  const counts = countsOf(first, pixels.SizeZ, Math.ceil(Number(pixels.SizeC ?? 1) / first.samples), pixels.SizeT);
  const byId = new Map(files.map((file) => [file.ome?.id, file]));
  const byName = new Map(files.map((file) => [file.pages[0].file.name.replace(/^.*[\\/]/, ''), file]));
  // A file that has been renamed and has no id of its own still holds the planes, if they are all in one.
  const isSingle =
    home.ome?.id === undefined &&
    new Set(home.ome?.images.flatMap((image) => image.runs.map(({ id }) => id))).size === 1;
  const listed = runs.map(({ id, fileName = '', page, length, start }) => {
    const { pages = [] } = (id === undefined || isSingle ? home : (byId.get(id) ?? byName.get(fileName))) ?? {};
    return { pages: pages.slice(page, page + (length ?? pages.length)), start };
  });
  const voxelSize = [...'XYZ'].map((axis) =>
    inMicrometres(Number(pixels[`PhysicalSize${axis}`]), pixels[`PhysicalSize${axis}Unit`] ?? 'um'),
  );
  const order = (pixels.DimensionOrder ?? '').replace(/[^ZCT]/g, '');
  return {
    counts,
    voxelSize,
    pages: arrange(home.pages.slice(firstPage), counts, order, runs.length > 0 ? listed : undefined),
  };
}

/** An OME file holds an image for each stage position or series. `position` counts from 1. */
export function omeLayout(name: string, home: OmeFile, files: readonly OmeFile[], position?: number): Layout {
  const images = home.ome?.images ?? [];
  if (images.length === 0)
    throw new InputError(`${name} holds only pixels, which another file describes. Name the folder that has them all.`);
  let firstPage = 0;
  const layouts = images.map((image) => {
    if (firstPage > MOST_PLANES)
      throw new InputError(`${name} claims more than the limit of ${MOST_PLANES} planes. Save a part of it.`);
    const layout = omeImageLayout(image, home, files, firstPage);
    firstPage += layout.pages.length;
    return layout;
  });
  if (position !== undefined)
    return layouts[checkNumber(`For ${name}, position`, position, { integer: true, min: 1, max: images.length }) - 1];
  // Micro-Manager writes a file for each position, and each describes them all.
  const present = layouts.filter(({ pages }) => pages.some(Boolean));
  if (present.length < 2) return present[0] ?? layouts[0];
  const names = images
    .map((image) => image.name)
    .filter(Boolean)
    .slice(0, 12);
  throw new InputError(
    `${name} describes ${images.length} OME images, such as stage positions${names.length > 0 ? ` (${names.join(', ')})` : ''}. Set position to a number from 1 to ${images.length}.`,
  );
}

/** Pages are slices, unless tifffile has noted that they run over more than one axis. */
function plainLayout(pages: readonly Page[]): Layout {
  const [first] = pages;
  const voxelSize = [null, null, null];
  const shape =
    first.description
      .match(/^\{.*"shape": \[([\d, ]+)\]/)?.[1]
      .split(',')
      .map(Number) ?? [];
  const axes = first.description.match(/"axes": "([ZCT]*)S?YXS?"/)?.[1];
  if (axes) {
    const counts = countsOf(first, ...[...'ZCT'].map((axis) => shape[axes.indexOf(axis)]));
    return { counts, voxelSize, pages: arrange(pages, counts, [...axes].reverse().join('')) };
  }
  const leading = shape
    .filter((count) => count > 1)
    .slice(0, -[first.width, first.height, first.samples].filter((count) => count > 1).length);
  if (leading.length > 1)
    throw new InputError(
      `${first.file.name} has the shape ${shape.join(' x ')} but does not name its axes. Save it as an ImageJ or OME TIFF.`,
    );
  const counts = countsOf(first, Math.max(pages.length, leading[0] ?? 1));
  return { counts, voxelSize, pages: arrange(pages, counts, 'Z') };
}

/** For a file without OME-XML. `isSlice` is for one in a folder of slices, whose description may be the whole stack's. */
export function layoutOf(pages: readonly Page[], isSlice: boolean): Layout {
  return pages[0].description.startsWith('ImageJ=') ? imageJLayout(pages, isSlice) : plainLayout(pages);
}
