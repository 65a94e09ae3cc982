// Turns a table into cells: positions and radii in one unit, types as numbers, and the rows of one frame.

import { checkNumber, InputError, showValue } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { portableMath } from '../kernel/portable-math.ts';
import { checkNamedColumns, givesPositions, type Role, rolesOf } from './column-roles.ts';
import { SOURCES, type TableFormat } from './dialects.ts';
import {
  checkColumns,
  gatherColumns,
  type NumberTable,
  type ParsedColumn,
  type ParsedTable,
  parseRows,
  placeIn,
} from './table.ts';
import { findLayout, type Heading, headingOf, type Layout, splitLine } from './table-layout.ts';
import { tableText } from './workbook.ts';

export type { TableFormat };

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
  /** One line that says which columns were taken for what. */
  readonly reading?: string;
  /** The further columns that gave a size or the frame. */
  readonly spent?: readonly string[];
  /** Further columns of text with few different values: those values, and each row's place among them. */
  readonly categories?: Readonly<Record<string, { names: readonly string[]; values: Float64Array }>>;
}

export interface CellTableOptions {
  /** Model length for one of the file's. It multiplies positions and sizes. */
  readonly scale?: unknown;
  /** The value of the time column whose rows are taken, or 'all'. */
  readonly frame?: unknown;
  /** Columns named by hand, as in { x: 'Centre A', y: 'Centre B', type: null }. */
  readonly tableColumns?: unknown;
}

/** For each measure of size: its power of length, and the radius that it gives. The first that a row has is used. */
const SIZES = {
  radius: [1, (radius: number) => radius],
  diameter: [1, (diameter: number) => diameter / 2],
  volume: [3, (volume: number) => portableMath.cbrt((3 * volume) / (4 * Math.PI))],
  area: [2, (area: number) => Math.sqrt(area / Math.PI)],
} as const;

const NANOMETRES: Record<string, number> = { nm: 1, um: 1e3, mm: 1e6, cm: 1e7, m: 1e9 };

const MAX_CATEGORIES = 100;

function lengthUnitOf({ unit }: Pick<Heading, 'unit'>): string {
  const base = unit.toLowerCase().replace(/\s*(\^?[23]|[²³])$|^(square|cubic)\s+/, '');
  return /^([µμ]m|micron|micromet)/.test(base) ? 'um' : /^(pixel|voxel)/.test(base) ? 'px' : base;
}

function bareHeadings(name: string, { first, delimiter }: Layout): Heading[] {
  const width = splitLine(first.text, delimiter).findLastIndex((field) => field.trim() !== '') + 1;
  if (width <= 4) return ['x', 'y', 'z', 'type'].slice(0, width).map(headingOf);
  throw new InputError(
    `${name}, line ${first.number} has ${width} numbers, and there is no header to say what they are. Add one, such as x,y,z,radius,type.`,
  );
}

function formatOf({ headings }: Layout, keys: readonly string[], found: string): TableFormat {
  if (!headings) return keys.length === 4 ? 'physicell-v1' : 'plain';
  return keys.slice(0, 4).join() === 'x,y,z,type' ? 'physicell-v2' : (found as TableFormat);
}

/** Brings a column of lengths, areas or volumes to the unit of the positions, and then to the model's. */
function rescale(table: ParsedTable, column: ParsedColumn, x: ParsedColumn, power: number, scale: number): void {
  const [from, to] = [lengthUnitOf(column), lengthUnitOf(x)];
  const ratio = !from || !to || from === to ? 1 : NANOMETRES[from] / NANOMETRES[to];
  if (Number.isNaN(ratio)) {
    throw new InputError(
      `${table.name}: column "${column.label}" is in ${column.unit}, but "${x.label}" is in ${x.unit}. Give both in one unit, or name other columns in tableColumns.`,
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
function numberTypes(table: ParsedTable, column: ParsedColumn, format?: TableFormat): string[] {
  if (!column.first.text) {
    const remedy =
      format === 'physicell-v1'
        ? '. If the fourth column is no type, add a header such as x,y,z,radius'
        : '. If the column is no type, add --set tableColumns.type=null';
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
  if (!column)
    throw new InputError(
      `${table.name} has no column of frames or times. Name one, as in --set tableColumns.frame=NAME, or leave the parameter frame out.`,
    );
  checkColumns(table, [column], [column]);
  const frames = [...new Set(column.values)].sort((a, b) => a - b);
  const held = `${table.name} holds ${frames.length} value(s) of ${column.name}, from ${frames[0]} to ${frames.at(-1)}`;
  if (frame === null && frames.length === 1) return undefined;
  if (frame === null)
    throw new InputError(
      `${held}. Choose one with the parameter frame, as in --set frame=${frames[0]}. If the column is no time, add --set tableColumns.frame=null.`,
    );
  if (!frames.includes(frame as number))
    throw new InputError(`${held}, and ${showValue(frame)} is not among them. Set frame to one that is.`);
  return [...column.values.keys()].filter((row) => column.values[row] === frame);
}

/** The text columns with few different values, as numbers. */
function categoriesIn(table: ParsedTable, columns: readonly ParsedColumn[]): [string, string[], Float64Array][] {
  return columns.flatMap((column) => {
    if (
      !column.first.text ||
      !column.texts ||
      new Set(column.texts).size > Math.min(MAX_CATEGORIES, table.lines.length - 1)
    )
      return [];
    const copy = { ...column, first: { ...column.first } };
    return [[column.name, numberTypes({ ...table, notes: [] }, copy), copy.values]];
  });
}

/**
 * Reads a table of cells as a program exports it, however it was saved.
 * As the `read` of a file parameter, it takes `scale`, `frame` and `tableColumns` from the scenario's parameters.
 */
export function readCellTable(file: InputFile, options: CellTableOptions = {}): CellTable {
  const [{ name }, { scale = null, frame = null }] = [file, options];
  const [factor, named] = [
    checkNumber('scale', scale ?? 1, { above: 0 }),
    checkNamedColumns(options.tableColumns ?? {}),
  ];
  const { text, notes } = tableText(file);
  const remedy =
    'Name the columns in the first line, or say which they are, as in --set tableColumns.x=NAME --set tableColumns.y=NAME.';
  const layout = findLayout(
    name,
    text,
    (found) => givesPositions(found, named),
    'the columns x, y and perhaps z',
    remedy,
  );
  const headings = layout.headings ?? bareHeadings(name, layout);
  const { dialect, columns: places, farSide, count } = rolesOf(name, layout.headerLine, headings, named);
  const format = formatOf(
    layout,
    headings.map(({ key }) => key),
    dialect.format,
  );
  const firstRow = splitLine(layout.first.text, layout.delimiter).slice(-headings.length);
  const table = parseRows(name, text, layout, headings, (heading) => {
    const place = headings.indexOf(heading);
    return place === places.type || /^\s*\p{L}|^$/u.test(firstRow[place] ?? '');
  });
  const { columns: all } = table;
  table.notes.unshift(...notes);
  const find = (role: Role): ParsedColumn | undefined => all[places[role] ?? -1];

  const [x, y, z, type] = [find('x') as ParsedColumn, find('y') as ParsedColumn, find('z'), find('type')];
  const [axes, far] = [z ? [x, y, z] : [x, y], farSide.map((place) => all[place])];
  const measures = Object.keys(SIZES).map((role) => [role as keyof typeof SIZES, find(role as Role)] as const);
  const sizes = [...measures, [z ? 'volume' : 'area', all[count ?? -1]] as const].flatMap(([role, column]) =>
    column ? [{ role, column, power: SIZES[role][0], toRadius: SIZES[role][1] }] : [],
  );
  const checked = [...axes, ...far, ...sizes.map(({ column }) => column)];
  checkColumns(table, layout.headings ? checked : all, layout.headings ? [...axes, ...far] : all);
  if (!layout.headings && headings.length > 2 && x.values.length > 2 && x.values.every(isRowNumber))
    table.notes.push(`${name}: the first column was read as x. If it numbers the rows, add a header such as id,x,y.`);
  for (const [axis, side] of far.slice(0, axes.length).entries())
    axes[axis].values = axes[axis].values.map((near, row) => (near + side.values[row]) / 2);
  // Imaris gives the unit in a column of its own.
  const stated = format === 'imaris' ? all.find(({ key }) => key === 'unit')?.texts?.[0] : undefined;
  const customary = format.startsWith('physicell') ? 'um' : dialect.unit;
  const lengthUnit = lengthUnitOf({ unit: x.unit || stated || customary || sizes[0]?.column.unit || '' }) || null;
  for (const { role, column, power } of sizes) {
    refuseRow(
      table,
      column,
      (value) => value <= 0,
      `is no size. Give a value above 0, leave it empty, or add --set tableColumns.${role}=null`,
    );
    // Some programs give positions in pixels beside calibrated sizes, which the length of a pixel must not scale again.
    const isCalibrated = lengthUnit === 'px' && lengthUnitOf(column) in NANOMETRES;
    if (isCalibrated && dialect.unit === 'px') rescale(table, column, { ...x, unit: 'um' }, power, 1);
    else rescale(table, column, x, power, factor);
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
  const further = all.filter((column) => column.name && ![...axes, type, find('radius')].includes(column));
  // A column that has a role's name but not that role, such as an X that numbers the rows, must not fill its field.
  const nameOf = ({ name: own, key }: ParsedColumn): string =>
    ['x', 'y', 'z', 'radius', 'type'].includes(key) ? `${own} in table` : own;
  const found = gatherColumns(table, [...main, ...further.map((column) => [nameOf(column), column] as const)], checked);

  const rows = chooseRows(table, find('frame'), frame);
  const pick = (values: Float64Array): Float64Array => (rows ? Float64Array.from(rows, (row) => values[row]) : values);
  const columns = Object.fromEntries(
    Object.entries(found.columns).map(([key, values]) => [key, pick(values)]),
  ) as CellTable['columns'];
  const categories = categoriesIn(table, further).map(
    ([key, names, values]) => [key, { names, values: pick(values) }] as const,
  );
  const lines = rows ? Int32Array.from(rows, (row) => found.lines[row]) : found.lines;
  if (scale === null && (lengthUnit === 'px' || (format === 'trackmate-spots' && !lengthUnit)))
    table.notes.push(`${name} is in pixels, which were used as given. Set scale to the model's length for one pixel.`);
  const depth =
    z || 'z' in named
      ? undefined
      : further.find((column) => /^z$|[\W_]z$/i.test(column.name) && new Set(column.values).size > 1);
  if (depth)
    table.notes.push(
      `${name}: "${depth.label}" is not named like "${x.label}", so the cells are flat. If it is their z, add --set tableColumns.z=NAME.`,
    );
  for (const { key, label, texts, values, first } of further) {
    if (!SOURCES.includes(key)) continue;
    const sources = new Set((rows ?? [...values.keys()]).map((row) => (first.text ? texts?.[row] : values[row])));
    if (sources.size > 1)
      table.notes.push(`${name} has ${sources.size} values of "${label}", and the cells of all were put in one space.`);
  }
  const used = [
    ...axes.map((column, k) => [
      `${'xyz'[k]}`,
      far[k] ? `the middle of "${column.label}" and "${far[k].label}"` : `"${column.label}"`,
    ]),
    ...[...sizes, { role: 'type', column: type }, { role: 'frame', column: find('frame') }].flatMap(
      ({ role, column }) => (column ? [[role, `"${column.label}"`]] : []),
    ),
  ];
  const reading = `${name}: ${lines.length} cells, with ${used.map(([role, from]) => `${role} from ${from}`).join(', ')}.`;
  const spent = further.filter((column) => checked.includes(column) || column === find('frame')).map(nameOf);
  return {
    ...{ ...found, name, format, lengthUnit, typeNames, rows: lines.length, lines, columns, reading, spent },
    dimensions: columns.z.some(Boolean) ? 3 : 2,
    categories: Object.fromEntries(categories),
  };
}

function isRowNumber(value: number, row: number, values: Float64Array): boolean {
  return (values[0] === 0 || values[0] === 1) && value === values[0] + row;
}
