// What the columns of a table of cells mean, in each program's dialect.

import { checkNumber, InputError, showValue } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { portableMath } from '../kernel/portable-math.ts';
import {
  checkColumns,
  gatherColumns,
  type NumberTable,
  onlyColumn,
  type ParsedColumn,
  type ParsedTable,
  parseRows,
  placeIn,
} from './table.ts';
import { findLayout, type Heading, headingOf, type Layout, splitLine } from './table-layout.ts';
import { decodeText } from './text.ts';

export type TableFormat = 'plain' | 'physicell-v1' | 'physicell-v2' | 'trackmate-spots' | 'cellprofiler-objects';

/** Cells read from a file, one for each row. */
export interface CellTable extends NumberTable {
  readonly name: string;
  readonly format: TableFormat;
  /** 2 if every z is 0. */
  readonly dimensions: 2 | 3;
  /** The file's own, before any scale, if it is known. */
  readonly lengthUnit: string | null;
  /** x, y and z; radius if the file gives a size; type if it gives types; then the further columns. */
  readonly columns: Readonly<Record<'x' | 'y' | 'z', Float64Array> & Record<string, Float64Array>>;
  /** If the types are names: those of 0, 1, 2 ..., in alphabetical order. */
  readonly typeNames: readonly string[];
}

export interface CellTableOptions {
  /** Model length for one of the file's. It multiplies positions and sizes. */
  readonly scale?: unknown;
  /** The TrackMate frame or CellProfiler image to take, or 'all'. */
  readonly frame?: unknown;
}

const axisKeys = (axis: string): string[] => [
  axis,
  ...['position', 'locationcenter', 'areashapecenter', 'centroid', 'center', 'centre', 'pos'].map(
    (stem) => stem + axis,
  ),
  ...['position', 'pos', 'centroid', 'coord', 'coordinate'].map((stem) => axis + stem),
];

/** The headings of each role, best first. */
const ROLES = {
  x: axisKeys('x'),
  y: axisKeys('y'),
  z: axisKeys('z'),
  radius: ['radius', 'r'],
  diameter: ['diameter', 'areashapeequivalentdiameter'],
  volume: ['volume', 'areashapevolume'],
  area: ['areashapearea'],
  type: ['type', 'celltype', 'typeid'],
  frame: ['frame', 'imagenumber'],
};
type Role = keyof typeof ROLES;

/** For each measure of size: its power of length, and the radius that it gives. The first that a row has is used. */
const SIZES = {
  radius: [1, (radius: number) => radius],
  diameter: [1, (diameter: number) => diameter / 2],
  volume: [3, (volume: number) => portableMath.cbrt((3 * volume) / (4 * Math.PI))],
  area: [2, (area: number) => Math.sqrt(area / Math.PI)],
} as const;

const NANOMETRES: Record<string, number> = { nm: 1, um: 1e3, mm: 1e6, cm: 1e7, m: 1e9 };

function withRole<H extends Heading>(headings: readonly H[], role: Role): H[] {
  // Beside g and b, r is a colour.
  const isColour = (key: string): boolean => key === 'r' && headings.some((other) => other.key === 'g');
  const best = ROLES[role].find((key) => !isColour(key) && headings.some((heading) => heading.key === key));
  return headings.filter(({ key }) => key === best);
}

function lengthUnitOf({ unit }: Heading): string {
  const base = unit.toLowerCase().replace(/\s*(\^?[23]|[²³])$/, '');
  return /^([µμ]m|micron|micromet)/.test(base) ? 'um' : base.startsWith('pixel') ? 'px' : base;
}

function bareHeadings(name: string, { first, delimiter }: Layout): Heading[] {
  const width = splitLine(first.text, delimiter).findLastIndex((field) => field.trim() !== '') + 1;
  if (width <= 4) return ['x', 'y', 'z', 'type'].slice(0, width).map(headingOf);
  throw new InputError(
    `${name}, line ${first.number} has ${width} numbers, and there is no header to say what they are. Add one, such as x,y,z,radius,type.`,
  );
}

function formatOf({ headings }: Layout, keys: readonly string[]): TableFormat {
  if (!headings) return keys.length === 4 ? 'physicell-v1' : 'plain';
  if (keys.includes('positionx') && keys.includes('frame')) return 'trackmate-spots';
  if (keys.includes('locationcenterx') || keys.includes('areashapecenterx')) return 'cellprofiler-objects';
  return keys.slice(0, 4).join() === 'x,y,z,type' ? 'physicell-v2' : 'plain';
}

/** Brings a column of lengths, areas or volumes to the unit of x, and then to the model's. */
function rescale(table: ParsedTable, column: ParsedColumn, x: ParsedColumn, power: number, scale: number): void {
  const [from, to] = [lengthUnitOf(column), lengthUnitOf(x)];
  const ratio = !from || !to || from === to ? 1 : NANOMETRES[from] / NANOMETRES[to];
  if (Number.isNaN(ratio)) {
    throw new InputError(
      `${table.name}: column "${column.label}" is in ${column.unit}, but "${x.label}" is in ${x.unit}. Give both in one unit.`,
    );
  }
  const factor = Array<number>(power)
    .fill(ratio * scale)
    .reduce((product, part) => product * part);
  if (factor !== 1) column.values = column.values.map((value) => value * factor);
}

function refuseRow(table: ParsedTable, column: ParsedColumn, isWrong: (value: number) => boolean, why: string): void {
  const row = column.values.findIndex(isWrong);
  if (row >= 0) throw new InputError(`${placeIn(table, column, table.lines[row])}: ${column.values[row]} ${why}.`);
}

/** Turns names into numbers, in place, and gives the names. */
function numberTypes(table: ParsedTable, column: ParsedColumn, format: TableFormat): string[] {
  if (!column.first.text) {
    const remedy =
      format === 'physicell-v1' ? '. If the fourth column is no type, add a header such as x,y,z,radius' : '';
    refuseRow(table, column, (value) => Math.abs(value % 1) > 0, `is not a whole number or a name${remedy}`);
    return [];
  }
  const spellings = new Map([...new Set(column.texts)].map((text) => [text, text.normalize().replace(/\s+/g, ' ')]));
  const texts = (column.texts as string[]).map((text) => spellings.get(text) as string);
  // "S" and "none" can be real names, so only these two mean no type.
  const names = [...new Set(spellings.values())].filter((text) => text !== '' && text !== 'skip').sort();
  const numbers = new Map(names.map((text, index) => [text, index]));
  column.values = Float64Array.from(texts, (text) => numbers.get(text) ?? Number.NaN);
  for (const sort of ['text', 'comma', 'either'] as const) delete column.first[sort];
  if (names.some((text) => /^\d+$/.test(text)))
    table.notes.push(`${table.name}: column "${column.label}" mixes numbers and names, so all were read as names.`);
  return names;
}

/** The rows of the chosen frame, or undefined for all. */
function chooseRows(table: ParsedTable, column: ParsedColumn | undefined, frame: unknown): number[] | undefined {
  if (frame === 'all' || (frame === null && !column)) return undefined;
  if (!column) throw new InputError(`${table.name} has no column FRAME or ImageNumber. Leave the parameter frame out.`);
  checkColumns(table, [column], [column]);
  const frames = [...new Set(column.values)].sort((a, b) => a - b);
  const held = `${table.name} holds ${frames.length} value(s) of ${column.name}, from ${frames[0]} to ${frames.at(-1)}`;
  if (frame === null && frames.length === 1) return undefined;
  if (frame === null)
    throw new InputError(`${held}. Choose one with the parameter frame, as in --set frame=${frames[0]}.`);
  if (!frames.includes(frame as number))
    throw new InputError(`${held}, and ${showValue(frame)} is not among them. Set frame to one that is.`);
  return [...column.values.keys()].filter((row) => column.values[row] === frame);
}

/**
 * Reads a plain, PhysiCell, TrackMate or CellProfiler table, however it was saved.
 * As the `read` of a file parameter, it takes `scale` and `frame` from the scenario's parameters of those names.
 */
export function readCellTable(file: InputFile, { scale = null, frame = null }: CellTableOptions = {}): CellTable {
  const { name } = file;
  const factor = checkNumber('scale', scale ?? 1, { above: 0 });
  const { text, notes } = decodeText(file);
  const isHeader = (found: readonly Heading[]): boolean =>
    withRole(found, 'x').length > 0 && withRole(found, 'y').length > 0;
  const layout = findLayout(name, text, isHeader, 'the columns x, y and perhaps z');
  const headings = layout.headings ?? bareHeadings(name, layout);
  const keys = headings.map(({ key }) => key);
  const format = formatOf(layout, keys);
  const table = parseRows(name, text, layout, headings, ({ key }) => ROLES.type.includes(key));
  table.notes.unshift(...notes);
  const find = (role: Role): ParsedColumn | undefined =>
    onlyColumn(name, layout.headerLine, withRole(table.columns, role));

  const [x, y, z, type] = [find('x') as ParsedColumn, find('y') as ParsedColumn, find('z'), find('type')];
  const axes = z ? [x, y, z] : [x, y];
  const sizes = Object.entries(SIZES).flatMap(([role, [power, toRadius]]) => {
    const column = find(role as Role);
    return column ? [{ column, power, toRadius }] : [];
  });
  const checked = [...axes, ...sizes.map(({ column }) => column)];
  checkColumns(table, layout.headings ? checked : table.columns, layout.headings ? axes : table.columns);
  if (!layout.headings && headings.length > 2 && x.values.length > 2 && x.values.every(isRowNumber))
    table.notes.push(`${name}: the first column was read as x. If it numbers the rows, add a header such as id,x,y.`);
  for (const { column, power } of sizes) {
    refuseRow(table, column, (value) => value <= 0, 'is no size. Give a value above 0, or leave it empty');
    rescale(table, column, x, power, factor);
  }
  for (const axis of axes) rescale(table, axis, x, 1, factor);
  const typeNames = type ? numberTypes(table, type, format) : [];

  const blank = (label: string, value: number): ParsedColumn => {
    return { ...headingOf(label), first: {}, values: new Float64Array(table.lines.length).fill(value) };
  };
  const radius = blank('radius', Number.NaN);
  for (const { column, toRadius } of sizes)
    radius.values = radius.values.map((known, row) => (Number.isNaN(known) ? toRadius(column.values[row]) : known));
  const main = Object.entries({
    x,
    y,
    z: z ?? blank('z', 0),
    ...(sizes.length > 0 && { radius }),
    ...(type && { type }),
  });
  const taken = [...axes, type, find('radius')];
  const further = table.columns
    .filter((column) => column.name && !taken.includes(column) && !main.some(([role]) => role === column.name))
    .map((column) => [column.name, column] as const);
  const found = gatherColumns(table, [...main, ...further], checked);

  const rows = chooseRows(table, find('frame'), frame);
  const pick = (values: Float64Array): Float64Array => (rows ? Float64Array.from(rows, (row) => values[row]) : values);
  const picked = Object.entries(found.columns).map(([key, values]) => [key, pick(values)]);
  const columns: CellTable['columns'] = Object.fromEntries(picked);
  const lines = rows ? Int32Array.from(rows, (row) => found.lines[row]) : found.lines;
  const customary = format === 'cellprofiler-objects' ? 'px' : format.startsWith('physicell') ? 'um' : null;
  const lengthUnit = lengthUnitOf(x) || customary;
  if (scale === null && (lengthUnit === 'px' || (format === 'trackmate-spots' && !lengthUnit)))
    table.notes.push(`${name} is in pixels, which were used as given. Set scale to the model's length for one pixel.`);
  const dimensions = columns.z.some(Boolean) ? 3 : 2;
  return { ...found, name, format, lengthUnit, dimensions, typeNames, rows: lines.length, lines, columns };
}

function isRowNumber(value: number, row: number, values: Float64Array): boolean {
  return (values[0] === 0 || values[0] === 1) && value === values[0] + row;
}
