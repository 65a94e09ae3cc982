// Finds and decodes the pages of a TIFF file. geotiff parses the directories and decompresses. Byte order and
// predictors are undone here, since geotiff 3.0.5 applies them in the wrong order to big-endian files.

import type { BaseDecoder, ImageFileDirectory } from 'geotiff';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { bytesAt, sizeOf } from '../io/excerpt.ts';
import { checkFits, type ImageCrop, type Samples, type SampleType } from './volume.ts';

/** By SampleFormat and BitsPerSample. */
const TYPES: Record<string, SampleType> = {
  '1 1': Uint8Array,
  '1 8': Uint8Array,
  '1 16': Uint16Array,
  '1 32': Uint32Array,
  '2 8': Int8Array,
  '2 16': Int16Array,
  '2 32': Int32Array,
  '3 32': Float32Array,
  '3 64': Float64Array,
};
const NONE = 1;
/** None, LZW, two numbers for deflate, PackBits and Zstandard. */
const COMPRESSIONS = [NONE, 5, 8, 32946, 32773, 50000];
const YCBCR = 6;
const DESCRIPTION_TAG = 270;
const SAVE_AGAIN = 'Open it in Fiji and save it as a TIFF.';

export interface Page {
  readonly file: InputFile;
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  readonly type: SampleType;
  readonly bits: number;
  readonly isBigEndian: boolean;
  readonly isPlanar: boolean;
  readonly predictor: number;
  /** Strips or tiles. */
  readonly blocks: { width: number; height: number; offsets: number[]; lengths: number[] };
  /** None if it is not compressed. */
  readonly decoder: BaseDecoder | undefined;
  readonly description: string;
  /** Pixels in a unit of length along x and y, or NaN. */
  readonly resolution: readonly number[];
  /** Whether the standard tag says that this unit is the centimetre. */
  readonly isPerCentimetre: boolean;
}

export function truncated({ name }: InputFile, detail: string): InputError {
  return new InputError(`${name} is truncated or damaged: ${detail}. Copy or export it again.`);
}

function rowBytes({ blocks, bits, isPlanar, samples }: Page): number {
  return Math.ceil((blocks.width * (isPlanar ? 1 : samples) * bits) / 8);
}

export function checkBlocks(page: Page, number: number): Page {
  const { file, blocks, width, height } = page;
  const count =
    Math.ceil(width / blocks.width) * Math.ceil(height / blocks.height) * (page.isPlanar ? page.samples : 1);
  if (!(count > 0 && blocks.offsets.length >= count && blocks.lengths.length >= count))
    throw truncated(file, `page ${number} lists too few strips or tiles for ${width} x ${height} pixels`);
  if (blocks.offsets.some((offset, block) => offset + blocks.lengths[block] > sizeOf(file)))
    throw truncated(file, `page ${number} runs past its end, at ${sizeOf(file)} bytes`);
  return page;
}

async function readPage(file: InputFile, directory: ImageFileDirectory): Promise<Page | undefined> {
  const list = async (tag: string): Promise<number[]> => {
    const value = (await directory.loadValue(tag as 'StripOffsets')) ?? [];
    return Array.from(typeof value === 'object' ? (value as ArrayLike<number>) : [value], Number);
  };
  const one = async (tag: string, otherwise: number): Promise<number> => (await list(tag))[0] ?? otherwise;
  const unsupported = (what: string): InputError =>
    new InputError(`${file.name} has ${what}, which is not supported. ${SAVE_AGAIN}`);
  const isThumbnail = (await one('NewSubfileType', 0)) % 2 === 1;
  if (isThumbnail) return undefined;
  const [width, height, samples] = [
    await one('ImageWidth', 0),
    await one('ImageLength', 0),
    await one('SamplesPerPixel', 1),
  ];
  const [depths, format, compression] = [
    await list('BitsPerSample'),
    await one('SampleFormat', 1),
    await one('Compression', NONE),
  ];
  const [bits = 1] = depths;
  const type = TYPES[`${format} ${bits}`];
  if (!type || depths.some((depth) => depth !== bits))
    throw unsupported(`samples of ${depths.join(', ')} bits in format ${format}`);
  if (!COMPRESSIONS.includes(compression))
    throw unsupported(`compression ${compression} (not LZW, deflate, PackBits or Zstandard)`);
  if ((await one('PhotometricInterpretation', 1)) === YCBCR) throw unsupported('YCbCr colour');
  if ((await one('FillOrder', 1)) !== 1) throw unsupported('reversed bits');
  if ((await one('ImageDepth', 1)) !== 1) throw unsupported('three-dimensional tiles');
  const predictor = compression === NONE ? 1 : await one('Predictor', 1);
  if (predictor !== 1 && (predictor !== (format === 3 ? 3 : 2) || bits === 1))
    throw unsupported(`predictor ${predictor}`);
  const isBigEndian = file.bytes[0] === 0x4d;
  // libtiff writes and reads these in different byte orders, so there is no telling which a file has.
  if (isBigEndian && predictor === 3) throw unsupported('predictor 3 in big-endian order');
  const kind = directory.hasTag('TileOffsets') ? 'Tile' : 'Strip';
  const blocks = {
    width: await one('TileWidth', width),
    height: kind === 'Tile' ? await one('TileLength', 0) : Math.min(height, await one('RowsPerStrip', height)),
    offsets: await list(`${kind}Offsets`),
    lengths: await list(`${kind}ByteCounts`),
  };
  // Of a large file's uncompressed page, a few rows can be read.
  if (compression !== NONE || !file.excerpt)
    checkFits(
      `One page or tile of ${file.name}`,
      file.excerpt ? [blocks.width, blocks.height] : [Math.max(width, blocks.width), Math.max(height, blocks.height)],
      samples * type.BYTES_PER_ELEMENT,
      'Crop or bin it first.',
    );
  const { getDecoder } = await import('geotiff');
  const ratios = [await list('XResolution'), await list('YResolution')];
  return {
    ...{ file, width, height, samples, type, bits, predictor, blocks },
    isBigEndian,
    isPlanar: (await one('PlanarConfiguration', 1)) === 2,
    decoder: compression === NONE ? undefined : await getDecoder(compression, {} as never),
    description: String((await directory.loadValue('ImageDescription')) ?? '').replace(/\0+$/, ''),
    isPerCentimetre: (await one('ResolutionUnit', 2)) === 3,
    resolution: ratios.map(([pixels, units]) => pixels / units),
  };
}

export const isOme = (description: string): boolean => /<(\w+:)?OME[\s>]/.test(description);

/** Every ImageDescription of a directory. Micro-Manager writes two, of which geotiff keeps one. */
function descriptionsAt(file: InputFile, directory: number): string[] {
  const isLittle = file.bytes[0] === 0x49;
  const word = file.bytes[isLittle ? 2 : 3] === 0x2b ? 8 : 4;
  const numberIn = (bytes: Uint8Array): number =>
    (isLittle ? bytes.toReversed() : bytes).reduce((sum, byte) => 256 * sum + byte, 0);
  const [countBytes, entryBytes] = [word === 8 ? 8 : 2, 4 + 2 * word];
  const count = Math.min(numberIn(bytesAt(file, directory, countBytes)), 2 ** 16);
  const entries = bytesAt(file, directory + countBytes, count * entryBytes);
  return Array.from({ length: count }, (_, k) => entries.subarray(k * entryBytes, (k + 1) * entryBytes))
    .filter((entry) => numberIn(entry.subarray(0, 2)) === DESCRIPTION_TAG)
    .slice(0, 2)
    .map((entry) => bytesAt(file, numberIn(entry.subarray(4 + word)), numberIn(entry.subarray(4, 4 + word))))
    .map((text) => new TextDecoder().decode(text).replace(/\0.*$/s, ''));
}

export const isTiff = (bytes: Uint8Array): boolean =>
  /^(II[*+]\0|MM\0[*+])/.test(String.fromCharCode(...bytes.subarray(0, 4)));

/** Every page but thumbnails. It checks that their data lie within the file, and decodes none. */
export async function readPages(file: InputFile): Promise<Page[]> {
  const { name, bytes } = file;
  if (!isTiff(bytes))
    throw new InputError(
      `${name} is ${bytes.length === 0 ? 'empty' : 'not a TIFF file'}. ${bytes.length === 0 ? 'Copy or export it again.' : SAVE_AGAIN}`,
    );
  const { GeoTIFF } = await import('geotiff');
  const fetch = async (slices: { offset: number; length: number }[]): Promise<ArrayBuffer[]> =>
    slices.map(({ offset, length }) => new Uint8Array(bytesAt(file, offset, length)).buffer);
  const pages: Page[] = [];
  try {
    const tiff = await GeoTIFF.fromSource({ fetch } as never);
    // geotiff 3.0.5 takes any array that it loads later, such as the offsets of strips, for little-endian.
    tiff.parser.eager = true;
    const seen = new Set<number>();
    for (let offset = tiff.firstIFDOffset; offset !== 0; ) {
      if (seen.has(offset)) throw truncated(file, 'its pages are chained in a circle');
      const directory = await tiff.requestIFD(seen.size);
      seen.add(offset);
      const page = await readPage(file, directory);
      const description = page && pages.length === 0 && descriptionsAt(file, offset).find(isOme);
      if (page) pages.push(checkBlocks(description ? { ...page, description } : page, pages.length + 1));
      offset = directory.nextIFDByteOffset;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw truncated(file, `the directory of page ${pages.length + 1} cannot be read`);
  }
  if (pages.length === 0) throw truncated(file, 'it has no pages');
  return pages;
}

/** A copy of `length` bytes of a block's data, from `start`. */
function inflate(
  { file, blocks, decoder }: Page,
  block: number,
  start: number,
  length: number,
): Uint8Array<ArrayBuffer> {
  const [offset, stored] = [blocks.offsets[block], blocks.lengths[block]];
  let bytes = new Uint8Array(
    decoder
      ? bytesAt(file, offset, stored)
      : bytesAt(file, offset + start, Math.max(Math.min(length, stored - start), 0)),
  );
  const { warn } = console;
  try {
    // geotiff prints a warning for LZW data without an end code, which is harmless if all the pixels are there.
    console.warn = () => {};
    if (decoder) bytes = new Uint8Array(decoder.decodeBlock(bytes.buffer) as ArrayBuffer).slice(start, start + length);
  } catch {
    throw truncated(file, `the data at byte ${offset} cannot be decompressed`);
  } finally {
    console.warn = warn;
  }
  if (bytes.length < length) throw truncated(file, `the data at byte ${offset} end early`);
  return bytes;
}

function accumulateRows(values: Samples, rowLength: number, step: number): void {
  for (let row = 0; row < values.length; row += rowLength)
    for (let at = row + step; at < row + rowLength; at++) values[at] += values[at - step];
}

function decodeBlock(page: Page, block: number, firstRow: number, rows: number): Samples {
  const { type, bits, predictor } = page;
  const step = page.isPlanar ? 1 : page.samples;
  const [size, perRow, stride] = [type.BYTES_PER_ELEMENT, page.blocks.width * step, rowBytes(page)];
  const bytes = inflate(page, block, firstRow * stride, rows * stride);
  if (bits === 1) {
    const bitAt = (row: number, column: number): number =>
      (bytes[row * stride + (column >> 3)] >> (7 - (column & 7))) & 1;
    return new Uint8Array(rows * perRow).map((_, at) => bitAt(Math.floor(at / perRow), at % perRow));
  }
  if (predictor === 3) {
    // Each row holds the differences of its most significant bytes first, then those of the next.
    accumulateRows(bytes, stride, step);
    const joined = bytes.map(
      (_, at) => bytes[at - (at % stride) + (size - 1 - (at % size)) * perRow + Math.floor((at % stride) / size)],
    );
    return new type(joined.buffer);
  }
  for (let at = 0; page.isBigEndian && size > 1 && at < bytes.length; at += size) {
    for (let low = at, high = at + size - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
  const values = new type(bytes.buffer);
  if (predictor === 2) accumulateRows(values, perRow, step);
  return values;
}

/** One sample of each pixel of a rectangle, by rows. Only the strips or tiles that it meets are read. */
export function decodePage(page: Page, sample: number, { corner: [x, y], size: [width, height] }: ImageCrop): Samples {
  const { blocks, isPlanar } = page;
  checkFits(`One page of ${page.file.name}`, [width, height], page.type.BYTES_PER_ELEMENT, 'Crop or bin it first.');
  const plane = new page.type(width * height);
  const [step, first] = isPlanar ? [1, 0] : [page.samples, sample];
  const [across, down] = [Math.ceil(page.width / blocks.width), Math.ceil(page.height / blocks.height)];
  for (let j = Math.floor(y / blocks.height); j * blocks.height < y + height; j++) {
    const top = Math.max(y, j * blocks.height);
    const rows = Math.min(y + height, (j + 1) * blocks.height) - top;
    for (let i = Math.floor(x / blocks.width); i * blocks.width < x + width; i++) {
      const left = Math.max(x, i * blocks.width);
      const columns = Math.min(x + width, (i + 1) * blocks.width) - left;
      const values = decodeBlock(
        page,
        ((isPlanar ? sample : 0) * down + j) * across + i,
        top - j * blocks.height,
        rows,
      );
      for (let row = 0; row < rows; row++) {
        const [from, to] = [
          (row * blocks.width + left - i * blocks.width) * step + first,
          (top - y + row) * width + left - x,
        ];
        if (step === 1) plane.set(values.subarray(from, from + columns), to);
        else for (let column = 0; column < columns; column++) plane[to + column] = values[from + column * step];
      }
    }
  }
  return plane;
}
