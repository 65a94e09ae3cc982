// Writes an ImageJ hyperstack of 32-bit floats, one plane at a time.

import { InputError } from '../core/errors.ts';
import type { Extent } from './volume.ts';

export interface TiffChannel {
  readonly name: string;
  /** The values that Fiji shows as darkest and brightest. */
  readonly range: readonly [number, number];
  /** Red, green and blue from 0 to 255, evenly spaced over the range. */
  readonly colours: readonly (readonly number[])[];
  plane(z: number): ArrayLike<number>;
}

export interface Hyperstack {
  readonly size: Extent;
  /** In um. */
  readonly voxelSize: Extent;
  readonly channels: readonly TiffChannel[];
  /** `composite` lays the channels over one another; `color` shows one at a time. */
  readonly mode: 'composite' | 'color';
}

const [BYTE, ASCII, SHORT, LONG, RATIONAL] = [1, 2, 3, 4, 5];
const TYPE_BYTES = [0, 1, 1, 2, 4, 8];
const LAST_OFFSET = 2 ** 32 - 1;

type Entry = readonly [tag: number, type: number, value: Uint8Array];

const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
const longs = (...values: number[]): Uint8Array => bytesOf(Uint32Array.from(values));
const short = (tag: number, value: number): Entry => [tag, SHORT, bytesOf(Uint16Array.of(value))];

function lookupTable(colours: TiffChannel['colours']): Uint8Array {
  return new Uint8Array(768).map((_, index) => {
    const [part, place] = [index >> 8, ((index & 255) / 255) * (colours.length - 1)];
    const [below, above] = [colours[Math.floor(place)][part], colours[Math.ceil(place)][part]];
    return Math.round(below + (place % 1) * (above - below));
  });
}

/** ImageJ's own two tags: a list of lengths, then a header and blocks for slice labels, ranges and colours. */
function displayEntries({ channels, size }: Hyperstack): Entry[] {
  const labels = channels.map(({ name }) => bytesOf(Uint16Array.from(name, (letter) => letter.charCodeAt(0))));
  const kinds = {
    labl: Array.from({ length: size[2] }, () => labels).flat(),
    rang: [bytesOf(Float64Array.from(channels.flatMap(({ range }) => range)))],
    luts: channels.map(({ colours }) => lookupTable(colours)),
  };
  const code = (word: string): number => [...word].reduce((sum, letter) => 256 * sum + letter.charCodeAt(0), 0);
  const header = longs(code('IJIJ'), ...Object.entries(kinds).flatMap(([kind, { length }]) => [code(kind), length]));
  const blocks = [header, ...Object.values(kinds).flat()];
  return [
    [50838, LONG, bytesOf(Uint32Array.from(blocks, ({ length }) => length))],
    [50839, BYTE, Uint8Array.from(blocks.flatMap((block) => [...block]))],
  ];
}

/** A directory at `offset`, followed by the values too long for it. `next` gives the next one's offset from its end. */
function directory(entries: readonly Entry[], offset: number, next: (end: number) => number): Uint8Array {
  const room = ({ length }: Uint8Array): number => (length > 4 ? length + (length % 2) : 0);
  let end = 6 + 12 * entries.length;
  const bytes = new Uint8Array(entries.reduce((sum, [, , value]) => sum + room(value), end));
  const view = new DataView(bytes.buffer);
  view.setUint16(0, entries.length, true);
  view.setUint32(end - 4, next(offset + bytes.length), true);
  for (const [index, [tag, type, value]] of entries.toSorted((a, b) => a[0] - b[0]).entries()) {
    const at = 2 + 12 * index;
    bytes.set(longs(tag + 65536 * type, value.length / TYPE_BYTES[type], room(value) > 0 ? offset + end : 0), at);
    bytes.set(value, room(value) > 0 ? end : at + 8);
    end += room(value);
  }
  return bytes;
}

/** The pieces of a TIFF file, as a scenario's `outputs` take them. */
export function* hyperstackPieces(stack: Hyperstack): Generator<Uint8Array> {
  const { size, voxelSize, channels, mode } = stack;
  const [planeBytes, images] = [4 * size[0] * size[1], size[2] * channels.length];
  const resolution = (length: number): Uint8Array => {
    const units = Math.round(2e9 * Math.min(1, length));
    return longs(Math.round(units / length), units);
  };
  const common = (dataAt: number): Entry[] => [
    ...[size[0], size[1]].map((count, axis): Entry => [256 + axis, LONG, longs(count)]),
    // 32 bits, no compression, 0 is black, one sample, no standard unit, floating point.
    ...[short(258, 32), short(259, 1), short(262, 1), short(277, 1), short(296, 1), short(339, 3)],
    [273, LONG, longs(dataAt)],
    [278, LONG, longs(size[1])],
    [279, LONG, longs(planeBytes)],
    [282, RATIONAL, resolution(voxelSize[0])],
    [283, RATIONAL, resolution(voxelSize[1])],
  ];
  const keys = {
    ImageJ: '1.54',
    images,
    channels: channels.length,
    slices: size[2],
    hyperstack: true,
    mode,
    unit: 'micron',
    spacing: voxelSize[2],
  };
  const description = Object.entries(keys).map(([key, value]) => `${key}=${value}\n`);
  const own: Entry[] = [[270, ASCII, new TextEncoder().encode(`${description.join('')}\0`)], ...displayEntries(stack)];
  const dataAt = 8 + directory([...common(0), ...own], 0, () => 0).length;
  const [dataEnd, laterBytes] = [dataAt + images * planeBytes, directory(common(0), 0, () => 0).length];
  // Past 4 GiB only the first directory can be addressed. ImageJ then counts on the planes following one another.
  const directories = dataEnd + images * laterBytes > LAST_OFFSET ? 1 : images;
  yield longs(0x2a4949, 8);
  yield directory([...common(dataAt), ...own], 8, () => (directories > 1 ? dataEnd : 0));
  for (let z = 0; z < size[2]; z++) {
    for (const { name, plane } of channels) {
      const values = new Float32Array(plane(z));
      if (values.byteLength !== planeBytes)
        throw new InputError(
          `Channel "${name}" gave ${values.length} values for a plane. Give ${size[0]} x ${size[1]}.`,
        );
      yield bytesOf(values);
    }
  }
  for (let image = 1; image < directories; image++)
    yield directory(common(dataAt + image * planeBytes), dataEnd + (image - 1) * laterBytes, (end) =>
      image + 1 < images ? end : 0,
    );
}
