// VTK's XML formats, with the data as raw little-endian blocks after the XML. The readers take only what is written here.

import type { Raster } from '../core/api.ts';
import { InputError } from '../core/errors.ts';
import { element, openTag, unescapeMarkup } from '../draw/markup.ts';
import { type ArrayTypeName, arrayFrom, bytesOf, type Piece, type TypedArray, typeNameOf } from './bytes.ts';
import type { Frame, FrameFields } from './frame.ts';
import { vectorsIn, withoutImages } from './paraview-frame.ts';

/** VTK's numbers for the cells with 1, 2, 3 and 4 corners. */
const CELL_TYPES = [1, 3, 5, 10];
const DATA_BEGINS = '<AppendedData encoding="raw">\n_';
const DATA_ENDS = '\n</AppendedData>\n</VTKFile>\n';
const SIZE_BYTES = 8;

const opening = (type: string): string =>
  `<?xml version="1.0"?>\n${openTag('VTKFile', { type, version: '1.0', byte_order: 'LittleEndian', header_type: 'UInt64' })}\n`;
const sizeHeader = (bytes: number): Uint8Array => bytesOf(BigUint64Array.of(BigInt(bytes)));

/**
 * Gives the XML that points to each array, and lays the arrays out last first. meshio looks arrays up by offset while
 * it rewrites those offsets, and in any other order it mistakes one array for another at some sizes.
 */
class Blocks {
  readonly pieces: Uint8Array[] = [];
  #offset: number;

  constructor(arrays: readonly TypedArray[]) {
    this.#offset = arrays.reduce((sum, { byteLength }) => sum + SIZE_BYTES + byteLength, 0);
  }

  add(Name: string, values: TypedArray, more: Record<string, number> = {}): string {
    this.pieces.unshift(sizeHeader(values.byteLength), bytesOf(values));
    this.#offset -= SIZE_BYTES + values.byteLength;
    const described = { type: typeNameOf(values), Name, ...more };
    return `${element('DataArray', { ...described, format: 'appended', offset: this.#offset })}\n`;
  }

  addAll(fields: FrameFields, more?: Record<string, number>): string {
    return Object.entries(fields)
      .map(([name, values]) => this.add(name, values, more))
      .join('');
  }
}

/** The points that no link uses. Each is made a vertex cell, since ParaView draws only cells. */
function lonePoints({ positions, lines, triangles, tetrahedra }: Frame): Int32Array {
  const isLinked = new Uint8Array(positions.length / 3);
  for (const corners of [lines, triangles, tetrahedra])
    for (let k = 0; k < corners.length; k++) isLinked[corners[k]] = 1;
  const lone = new Int32Array(isLinked.length);
  let count = 0;
  for (let point = 0; point < isLinked.length; point++) if (!isLinked[point]) lone[count++] = point;
  return lone.subarray(0, count);
}

/** Link fields with a value for each vertex cell before them: NaN, or -1 as the id. */
function padded(fields: FrameFields, vertices: number): FrameFields {
  if (vertices === 0) return fields;
  const entries = Object.entries(fields).map(([name, values]) => {
    const Type = name === 'id' ? Int32Array : values instanceof Float32Array ? Float32Array : Float64Array;
    const all = new Type(vertices + values.length).fill(name === 'id' ? -1 : Number.NaN, 0, vertices);
    all.set(values, vertices);
    return [name, all];
  });
  return Object.fromEntries(entries);
}

/** A .vtu file. */
export function framePieces(frame: Frame): Piece[] {
  const groups = [lonePoints(frame), frame.lines, frame.triangles, frame.tetrahedra];
  const cells = groups.reduce((sum, { length }, k) => sum + length / (k + 1), 0);
  const connectivity = new Int32Array(groups.reduce((sum, { length }) => sum + length, 0));
  const [offsets, types] = [new Int32Array(cells), new Uint8Array(cells)];
  let [cell, end] = [0, 0];
  groups.forEach((corners, k) => {
    connectivity.set(corners, end);
    for (let at = 0; at < corners.length; at += k + 1) {
      end += k + 1;
      offsets[cell] = end;
      types[cell++] = CELL_TYPES[k];
    }
  });
  const [moment, cellFields] = [Float64Array.of(frame.time), padded(frame.linkFields, groups[0].length)];
  const vectors = vectorsIn(frame.pointFields);
  const fields = [frame.pointFields, vectors, cellFields].flatMap((each) => Object.values(each));
  const blocks = new Blocks([moment, frame.positions, connectivity, offsets, types, ...fields]);
  const time = element('FieldData', {}, blocks.add('TimeValue', moment, { NumberOfTuples: 1 }));
  const parts = [
    element('Points', {}, blocks.add('Points', frame.positions, { NumberOfComponents: 3 })),
    element('Cells', {}, blocks.addAll({ connectivity, offsets, types })),
    element(
      'PointData',
      { Vectors: Object.keys(vectors)[0] },
      blocks.addAll(frame.pointFields) + blocks.addAll(vectors, { NumberOfComponents: 3 }),
    ),
    element('CellData', {}, blocks.addAll(cellFields)),
  ];
  const piece = element(
    'Piece',
    { NumberOfPoints: frame.positions.length / 3, NumberOfCells: cells },
    parts.join('\n'),
  );
  const xml = `${opening('UnstructuredGrid')}${element('UnstructuredGrid', {}, time + piece)}\n`;
  return [xml, DATA_BEGINS, ...blocks.pieces, DATA_ENDS];
}

/** One quantity on a grid. */
export interface ImageArray extends Pick<Raster, 'name' | 'plane'> {
  /** Values for each sample, which `plane` gives side by side. By default 1. */
  readonly components?: number;
}

/** A .vti file, made one plane at a time. */
export function* imagePieces(
  { origin, spacing, size }: Pick<Raster, 'origin' | 'spacing' | 'size'>,
  arrays: readonly ImageArray[],
): Generator<Piece> {
  const Extent = size.map((count) => `0 ${count - 1}`).join(' ');
  function planeOf(array: ImageArray, index: number): TypedArray {
    const [plane, length] = [array.plane(index), size[0] * size[1] * (array.components ?? 1)];
    if (plane.length !== length)
      throw new InputError(`Raster "${array.name}" gave ${plane.length} values for a plane. Give ${length}.`);
    return typeNameOf(plane) ? (plane as TypedArray) : Float64Array.from(plane);
  }
  let [offset, tags] = [0, ''];
  const lengths = arrays.map((array) => {
    const first = planeOf(array, 0);
    const described = { type: typeNameOf(first), Name: array.name, NumberOfComponents: array.components };
    tags += element('DataArray', { ...described, format: 'appended', offset });
    offset += SIZE_BYTES + first.byteLength * size[2];
    return first.byteLength * size[2];
  });
  const scalars = arrays.find(({ components = 1 }) => components === 1)?.name;
  const piece = element(
    'Piece',
    { Extent },
    element('PointData', { Scalars: scalars, Vectors: arrays.find(({ components }) => components === 3)?.name }, tags),
  );
  const grid = { WholeExtent: Extent, Origin: origin.join(' '), Spacing: spacing.join(' ') };
  yield `${opening('ImageData')}${element('ImageData', grid, piece)}\n${DATA_BEGINS}`;
  for (const [k, array] of arrays.entries()) {
    yield sizeHeader(lengths[k]);
    for (let index = 0; index < size[2]; index++) yield bytesOf(planeOf(array, index));
  }
  yield DATA_ENDS;
}

export const rasterPieces = (raster: Raster): Generator<Piece> => imagePieces(raster, [raster]);

function attributesOf(xml: string, tag: string): Record<string, string>[] {
  return [...xml.matchAll(new RegExp(`<${tag} ([^>]*)>`, 'g'))].map(([, inside]) =>
    Object.fromEntries([...inside.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [key, unescapeMarkup(value)])),
  );
}

function openFile(bytes: Uint8Array, name: string): { xml: string; arraysIn(section: string): FrameFields } {
  const decoder = new TextDecoder();
  const head = decoder.decode(bytes.subarray(0, 1 << 20));
  const xml = head.slice(0, head.indexOf(DATA_BEGINS) + DATA_BEGINS.length);
  if (!xml.endsWith(DATA_BEGINS) || decoder.decode(bytes.subarray(-DATA_ENDS.length)) !== DATA_ENDS)
    throw new InputError(`${name} is truncated, or was not written by Cytoforge. Run the scenario again.`);
  const data = bytes.subarray(bytesOf(xml).length);
  const sizes = new DataView(data.buffer, data.byteOffset, data.length);
  function arraysIn(section: string): FrameFields {
    const inside = xml.slice(xml.indexOf(`<${section}`), xml.indexOf(`</${section}>`));
    const entries = attributesOf(inside, 'DataArray').map(({ Name, type, offset }) => {
      const start = Number(offset) + SIZE_BYTES;
      const length = Number(sizes.getBigUint64(Number(offset), true));
      return [Name, arrayFrom(type as ArrayTypeName, data.subarray(start, start + length))];
    });
    return Object.fromEntries(entries);
  }
  return { xml, arraysIn };
}

export function decodeFrame(bytes: Uint8Array, name = 'The frame'): Frame {
  const { arraysIn } = openFile(bytes, name);
  const { connectivity, types } = arraysIn('Cells');
  let end = 0;
  const [vertices, lines, triangles, tetrahedra] = CELL_TYPES.map((type, k) => {
    const start = end;
    if (types.includes(type)) end += (k + 1) * (types.lastIndexOf(type) - types.indexOf(type) + 1);
    return connectivity.subarray(start, end) as Int32Array;
  });
  const ofLinks = Object.entries(arraysIn('CellData')).map(([key, values]) => [key, values.subarray(vertices.length)]);
  const positions = arraysIn('Points').Points as Frame['positions'];
  const scalars = Object.entries(arraysIn('PointData')).filter(([, { length }]) => 3 * length === positions.length);
  return withoutImages({
    time: arraysIn('FieldData').TimeValue[0],
    ...{ positions, lines, triangles, tetrahedra },
    pointFields: Object.fromEntries(scalars),
    linkFields: Object.fromEntries(ofLinks),
  });
}

export function decodeRaster(bytes: Uint8Array, name = 'The raster'): Raster {
  const { xml, arraysIn } = openFile(bytes, name);
  const [grid] = attributesOf(xml, 'ImageData');
  const triple = (text: string): [number, number, number] => text.split(' ').map(Number) as [number, number, number];
  const [, lastX, , lastY, , lastZ] = grid.WholeExtent.split(' ').map(Number);
  const size = [lastX + 1, lastY + 1, lastZ + 1] as const;
  const [[label, values]] = Object.entries(arraysIn('PointData'));
  const area = size[0] * size[1];
  const plane = (index: number): TypedArray => values.subarray(index * area, (index + 1) * area);
  return { name: label, origin: triple(grid.Origin), spacing: triple(grid.Spacing), size, plane };
}

/** A .pvd file is these, with an entry for each frame between them. */
export const INDEX_BEGINS = `${opening('Collection')}<Collection>\n`;
export const INDEX_ENDS = '</Collection>\n</VTKFile>\n';

export function indexEntry(time: number, file: string): string {
  return `${element('DataSet', { timestep: time, part: 0, file })}\n`;
}

export function decodeIndex(bytes: Uint8Array): { time: number; file: string }[] {
  const entries = attributesOf(new TextDecoder().decode(bytes), 'DataSet');
  return entries.map(({ timestep, file }) => ({ time: Number(timestep), file }));
}
