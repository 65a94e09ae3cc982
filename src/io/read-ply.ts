// The Stanford polygon format, as text or binary. A header lists elements, such as vertex and face, and their properties.

import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import type { Point } from '../geometry/shape.ts';
import { numberIn, quoted, rowsOf } from './text-rows.ts';

type Getter = Extract<keyof DataView, `get${'Int' | 'Uint' | 'Float'}${8 | 16 | 32 | 64}`>;

const TYPES: Record<string, [Getter, bytes: number]> = {};
for (const [names, getter, bytes] of [
  ['char int8', 'getInt8', 1],
  ['uchar uint8', 'getUint8', 1],
  ['short int16', 'getInt16', 2],
  ['ushort uint16', 'getUint16', 2],
  ['int int32', 'getInt32', 4],
  ['uint uint32', 'getUint32', 4],
  ['float float32', 'getFloat32', 4],
  ['double float64', 'getFloat64', 8],
] as const)
  for (const name of names.split(' ')) TYPES[name] = [getter, bytes];

const MAX_HEADER_BYTES = 1 << 16;
const MAX_ITEMS = 6_000_000;

interface Element {
  readonly name: string;
  readonly count: number;
  /** A list has the type of its length too. */
  readonly properties: { name: string; type: string; lengthType?: string }[];
}

export const isPly = (bytes: Uint8Array): boolean =>
  /^(\xef\xbb\xbf)?ply\s/.test(String.fromCharCode(...bytes.subarray(0, 8)));

function readHeader({ name, bytes }: InputFile): {
  format: string;
  elements: Element[];
  length: number;
  lines: number;
} {
  const [header] =
    /^.*?\bend_header[ \t]*(\r\n|\n|\r)/s.exec(String.fromCharCode(...bytes.subarray(0, MAX_HEADER_BYTES))) ?? [];
  if (!header) throw new InputError(`${name} is cut short: its PLY header has no "end_header". Copy it again.`);
  const lines = header.trimEnd().split(/\r\n|\n|\r/);
  const elements: Element[] = [];
  let format = '';
  for (const [index, line] of lines.slice(1, -1).entries()) {
    const [word, ...rest] = line.trim().split(/\s+/);
    const types = rest.slice(rest[0] === 'list' ? 1 : 0, -1);
    if (word === 'format' && /^(ascii|binary_(little|big)_endian)$/.test(rest[0])) [format] = rest;
    else if (word === 'element' && /^\d+$/.test(rest[1]))
      elements.push({ name: rest[0], count: Number(rest[1]), properties: [] });
    else if (
      word === 'property' &&
      elements.length > 0 &&
      types.length === (rest[0] === 'list' ? 2 : 1) &&
      types.every((type) => Object.hasOwn(TYPES, type))
    )
      elements[elements.length - 1].properties.push({
        name: rest[rest.length - 1],
        type: types[types.length - 1],
        lengthType: types.at(-2),
      });
    else if (!['comment', 'obj_info', ''].includes(word))
      throw new InputError(`${name}, line ${index + 2}: ${quoted(line)} is no line of a PLY header. Export it again.`);
  }
  if (!format) throw new InputError(`${name} has no "format" line in its PLY header. Export it again.`);
  if (elements.reduce((sum, { count }) => sum + count, 0) > MAX_ITEMS)
    throw new InputError(`${name} has more than the limit of ${MAX_ITEMS} vertices and faces. Simplify it.`);
  return { format, elements, length: header.length, lines: lines.length };
}

/** Gives the function that reads the next value, and the one that says where that was. */
function valuesOf(
  file: InputFile,
  { format, length, lines }: ReturnType<typeof readHeader>,
): [(type: string) => number, () => string] {
  const { name, bytes } = file;
  const cutShort = new InputError(`${name} is cut short: it has fewer values than its header lists. Copy it again.`);
  let [at, line] = [format === 'ascii' ? 0 : length, 0];
  if (format === 'ascii') {
    const rows = rowsOf({ name, bytes: bytes.subarray(length) }, '#');
    const place = (): string => `${name}, line ${lines + line}`;
    let fields: readonly string[] = [];
    const next = (): number => {
      if (at >= fields.length) {
        const { value: row, done } = rows.next();
        if (done) throw cutShort;
        [fields, line, at] = [row.fields, row.line, 0];
      }
      return numberIn(fields[at++], place);
    };
    return [next, place];
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const next = (type: string): number => {
    const [getter, size] = TYPES[type];
    at += size;
    if (at > bytes.length) throw cutShort;
    return view[getter](at - size, format === 'binary_little_endian');
  };
  return [next, () => `${name}, byte ${at}`];
}

export function readPly(file: InputFile): { points: Point[]; polygons: number[][] } {
  const header = readHeader(file);
  const [next, place] = valuesOf(file, header);
  const vertices = header.elements.find(({ name }) => name === 'vertex')?.count ?? 0;
  const [points, polygons]: [Point[], number[][]] = [[], []];
  for (const { name, count, properties } of header.elements) {
    for (let item = 0; item < count; item++) {
      const values = new Map<string, number[]>();
      for (const { name: key, type, lengthType } of properties) {
        const list: number[] = [];
        for (let left = lengthType ? next(lengthType) : 1; left > 0; left--) list.push(next(type));
        values.set(key, list);
      }
      if (name === 'vertex') {
        const [x, y, z] = [...'xyz'].map((axis) => values.get(axis)?.[0] as number);
        if (![x, y, z].every(Number.isFinite))
          throw new InputError(`${place()}: a vertex needs a finite x, y and z. Export it again.`);
        points.push([x, y, z]);
      } else if (name === 'face') {
        const corners = values.get('vertex_indices') ?? values.get('vertex_index') ?? [];
        if (
          corners.length < 3 ||
          corners.length > 1000 ||
          !corners.every((k) => Number.isInteger(k) && k >= 0 && k < vertices)
        )
          throw new InputError(
            `${place()}: a face needs 3 to 1000 corners among the ${vertices} vertices. Export it again.`,
          );
        polygons.push(corners);
      }
    }
  }
  return { points, polygons };
}
