// What ImageJ, OME and tifffile say, in a file's description, about the order of its pages and the size of its voxels.

import { InputError } from '../core/errors.ts';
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
  runs = [{ page: 0, length: pages.length, start: { Z: 0, C: 0, T: 0 } }],
): (Page | undefined)[] {
  const strides = { Z: 1, C: 1, T: 1 };
  let planes = 1;
  for (const dimension of new Set([...order, ...'ZCT']) as Set<Dimension>) {
    strides[dimension] = planes;
    planes *= counts[dimension];
  }
  const stored: Page[] = [];
  const indexOf = ({ Z, C, T }: Counts): number => Z * strides.Z + C * strides.C + T * strides.T;
  for (const { page, length, start } of runs)
    for (const [step, found] of pages.slice(page, page + length).entries()) stored[indexOf(start) + step] = found;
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
  const pages = found.length === 1 && images > 1 && !first.decoder && !isSlice ? followingPages(first, images) : found;
  const { C, T } = countsOf(first, 1, keys.channels, keys.frames);
  const counts = countsOf(first, keys.slices ?? Math.max(images, pages.length) / C / T, C, T);
  if (counts.Z * C * T < pages.length)
    throw truncated(first.file, `it describes ${counts.Z * C * T} planes but has ${pages.length}`);
  const voxelSize = [
    inMicrometres(1 / first.resolution[0], keys.unit),
    inMicrometres(1 / first.resolution[1], keys.yunit ?? keys.unit),
    inMicrometres(Math.abs(Number(keys.spacing)), keys.zunit ?? keys.unit),
  ];
  return { counts, voxelSize, pages: arrange(pages, counts, 'CZT') };
}

/** The attributes and the contents of each element of this name. */
function elements(xml: string, name: string): { attributes: Record<string, string>; inside: string }[] {
  const pattern = new RegExp(`<((?:\\w+:)?${name})(\\s[^>]*?)?(?:/>|>(.*?)</\\1>)`, 'gs');
  return [...xml.matchAll(pattern)].map(([, , text = '', inside = '']) => {
    const pairs = [...text.matchAll(/(\w+)\s*=\s*(["'])(.*?)\2/gs)].map(([, key, , value]) => [key, value]);
    return { attributes: Object.fromEntries(pairs), inside };
  });
}

function omeLayout(pages: readonly Page[]): Layout {
  const [first] = pages;
  const images = elements(first.description, 'Pixels');
  if (images.length !== 1) {
    throw new InputError(
      `${first.file.name} describes ${images.length} OME images, and exactly one is needed. Open the series that you want in Fiji and save it as a TIFF.`,
    );
  }
  const [{ attributes: pixels, inside }] = images;
  const counts = countsOf(first, pixels.SizeZ, Math.ceil(Number(pixels.SizeC ?? 1) / first.samples), pixels.SizeT);
  const ownId = elements(first.description, 'OME')[0]?.attributes.UUID;
  const listed = elements(inside, 'TiffData');
  const runs = listed
    .filter((run) => elements(run.inside, 'UUID').every((id) => ownId === undefined || id.inside.trim() === ownId))
    .map(({ attributes: { IFD, PlaneCount, FirstZ = 0, FirstC = 0, FirstT = 0 } }) => ({
      page: Number(IFD ?? 0),
      length: Number(PlaneCount ?? (IFD === undefined ? pages.length : 1)),
      start: { Z: Number(FirstZ), C: Number(FirstC), T: Number(FirstT) },
    }));
  // Two planes can share a page only if they are in different files.
  const isSpread = new Set(runs.map(({ page }) => page)).size < runs.length;
  const order = (pixels.DimensionOrder ?? '').replace(/[^ZCT]/g, '');
  return {
    counts,
    voxelSize: [...'XYZ'].map((axis) =>
      inMicrometres(Number(pixels[`PhysicalSize${axis}`]), pixels[`PhysicalSize${axis}Unit`] ?? 'um'),
    ),
    pages: arrange(pages, counts, order, isSpread ? [] : listed.length > 0 ? runs : undefined),
  };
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

/** `isSlice` is for a file in a folder of slices, whose description may be that of the whole stack. */
export function layoutOf(pages: readonly Page[], isSlice: boolean): Layout {
  const { description } = pages[0];
  if (/<(\w+:)?OME[\s>]/.test(description)) return omeLayout(pages);
  return description.startsWith('ImageJ=') ? imageJLayout(pages, isSlice) : plainLayout(pages);
}
