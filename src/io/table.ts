// Delimited text as columns of numbers. It knows nothing of what the columns mean.

import Papa from 'papaparse';
import { InputError, showValue } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { type DecimalMark, isBlank, plainNumber, spelledNumber } from './numbers.ts';
import { findLayout, type Heading, headingOf, isComment, keyOf, type Layout, splitLine } from './table-layout.ts';
import { tableText } from './workbook.ts';

export const MAX_ROWS = 8_000_000;
const MAX_VALUES = 100_000_000;
const MAX_COLUMNS = 10_000;
/** What Fiji's Summarize and spreadsheets call the rows that they add below a table. */
const SUMMARY = /^\s*((grand )?total|sum|mean|average|median|sd|min|max):?\s*$/i;

interface Place {
  readonly line: number;
  readonly text: string;
}

export interface ParsedColumn extends Heading {
  /** NaN where there is no number. */
  values: Float64Array;
  /** Every cell, if they were asked for. */
  readonly texts?: string[];
  /** The first cell of each sort. */
  readonly first: Partial<Record<DecimalMark | 'blank' | 'text', Place>>;
}

export interface ParsedTable {
  readonly name: string;
  readonly delimiter: string;
  readonly columns: readonly ParsedColumn[];
  /** The line of the file on which each row begins. */
  readonly lines: Int32Array;
  readonly notes: string[];
}

function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

function forEachRecord(
  name: string,
  body: string,
  { delimiter, first }: Layout,
  visit: (fields: string[], line: number, lastLine: number) => void,
): void {
  let line = first.number;
  const hasQuotes = body.includes('"');
  if (delimiter === ' ' || !hasQuotes) {
    for (let start = 0, end = 0; start < body.length; start = end + 1, line++) {
      end = body.indexOf('\n', start);
      if (end < 0) end = body.length;
      if (end === start) continue;
      const text = body.slice(start, end);
      visit(delimiter === ' ' ? splitLine(text, ' ') : text.split(delimiter, MAX_COLUMNS + 2), line, line);
    }
    return;
  }
  Papa.parse<string[]>(body, {
    delimiter,
    newline: '\n',
    fastMode: false,
    step({ data, errors }) {
      if (errors.length > 0)
        throw new InputError(`${name}, line ${line}: a quotation mark is not closed. Close or remove it.`);
      const lastLine = data.reduce((last, field) => last + countLineEnds(field), line);
      visit(data, line, lastLine);
      line = lastLine + 1;
    },
  });
}

/** R's write.table gives each row a name or number, and that column no heading. */
function hasRowNames({ first, delimiter, headerLine }: Layout, width: number): boolean {
  const fields = splitLine(first.text, delimiter);
  if (headerLine === first.number || fields.length !== width + 1 || fields[width].trim() === '') return false;
  return /^\s*"[^",]*"/.test(first.text) || (delimiter !== ',' && /^[01]$/.test(fields[0]));
}

function store(column: ParsedColumn, row: number, line: number, text: string): void {
  const { first } = column;
  let value = plainNumber(text);
  if (!Number.isNaN(value)) {
    if (!first.point && text.includes('.')) first.point = { line, text };
  } else if (isBlank(text)) first.blank ??= { line, text };
  else {
    const spelled = /^[-+−–.,\d]/.test(text) ? spelledNumber(text) : undefined;
    first[spelled?.mark ?? 'text'] ??= { line, text };
    value = spelled?.value ?? value;
  }
  column.values[row] = value;
  column.texts?.push(text);
}

/** Reads every row. Whether a cell is faulty is left to `faultIn`, since that matters only if its column is used. */
export function parseRows(
  name: string,
  text: string,
  layout: Layout,
  headings: readonly Heading[],
  keepsText: (heading: Heading) => boolean = () => false,
): ParsedTable {
  const { delimiter } = layout;
  const body = text.slice(layout.first.offset);
  const capacity = countLineEnds(body.trimEnd()) + 1;
  const width = headings.length;
  if (capacity > MAX_ROWS || width > MAX_COLUMNS || capacity * width > MAX_VALUES) {
    throw new InputError(
      `${name} has ${capacity} lines of ${width} columns. The limits are ${MAX_ROWS} lines, ${MAX_COLUMNS} columns ` +
        `and ${MAX_VALUES} values. Remove rows or columns.`,
    );
  }
  const columns = headings.map((heading): ParsedColumn => {
    return { ...heading, values: new Float64Array(capacity), first: {}, texts: keepsText(heading) ? [] : undefined };
  });
  const lines = new Int32Array(capacity);
  const skipped = hasRowNames(layout, width) ? 1 : 0;
  const [comments, joined]: number[][] = [[], []];
  let rows = 0;
  const add = (fields: readonly string[], line: number): void => {
    for (let k = 0; k < width; k++) store(columns[k], rows, line, fields[k + skipped]?.trim() ?? '');
    lines[rows++] = line;
  };
  // A row that is headed like a summary is held back. If an ordinary row follows, its word was an ordinary name.
  const [summaries, ordinary] = [[] as { word: string; fields: string[]; line: number }[], new Set<string>()];
  forEachRecord(name, body, layout, (fields, line, lastLine) => {
    let count = fields.length;
    while (count > 0 && fields[count - 1].trim() === '') count--;
    if (count === 0) return;
    if (fields[0].includes('#') && isComment(fields[0] + delimiter)) return void comments.push(line);
    if (lastLine > line) joined.push(line);
    // Between spaces, a missing value would shift the rest into the wrong columns.
    const mustBeWhole = delimiter === ' ' || skipped > 0;
    if (count > width + skipped || (mustBeWhole && fields.length < width + skipped)) {
      const hint = delimiter === ',' ? ' With decimal commas, separate the fields by semicolons.' : '';
      throw new InputError(
        `${name}, line ${line} has ${count} fields, but the table has ${width + skipped} columns. Correct the row, and quote text that holds a separator.${hint}`,
      );
    }
    const word = rows > 0 && fields.slice(0, 2).find((field) => SUMMARY.test(field) && !ordinary.has(field));
    if (word) return void summaries.push({ word, fields, line });
    for (const held of summaries.splice(0)) {
      ordinary.add(held.word);
      add(held.fields, held.line);
    }
    if (rows === 0) for (const field of fields.slice(0, 2)) ordinary.add(field);
    add(fields, line);
  });
  if (rows === 0) throw new InputError(`${name} has a header but no rows. Add a row for each item.`);
  for (const column of columns) column.values = column.values.subarray(0, rows);
  const notes = [...layout.notes];
  if (comments.length > 0)
    notes.push(`${name}: ${comments.length} line(s) that begin with # were left out, from line ${comments[0]}.`);
  if (summaries.length > 0)
    notes.push(
      `${name}: the ${summaries.length} row(s) from line ${summaries[0].line}, "${summaries[0].word}", were taken for a summary and left out.`,
    );
  if (joined.length > 0)
    notes.push(`${name}, line ${joined[0]}: quoted text runs over several lines, which were read as one row.`);
  return { name, delimiter, columns, lines: lines.subarray(0, rows), notes };
}

export function placeIn(table: ParsedTable, column: ParsedColumn, line: number): string {
  return `${table.name}, line ${line}, column ${table.columns.indexOf(column) + 1} (${column.label})`;
}

/** Why a column cannot be taken as numbers, if it cannot. It must have the same decimal mark as `others`. */
export function faultIn(table: ParsedTable, column: ParsedColumn, others: readonly ParsedColumn[]): string | undefined {
  const at = ({ line, text }: Place): string => `${placeIn(table, column, line)}: ${showValue(text)}`;
  const { text, comma, either } = column.first;
  if (text) return `${at(text)} is not a finite number. Correct it or remove the row.`;
  const withComma = comma ?? either;
  if (!withComma) return undefined;
  const point = [column, ...others].find(({ first }) => first.point)?.first.point;
  if (point) {
    return `${at(withComma)} has a comma, but ${showValue(point.text)} on line ${point.line} has a point. Use one decimal mark, and no thousands separator.`;
  }
  if (table.delimiter === ';' || table.columns.some(({ first }) => first.comma)) return undefined;
  return `${at(withComma)} may have a decimal comma or a thousands separator. Save it with decimal points and no separator.`;
}

/** Throws unless the columns hold numbers, and the `complete` ones a number in every row. */
export function checkColumns(
  table: ParsedTable,
  columns: readonly ParsedColumn[],
  complete: readonly ParsedColumn[],
): void {
  for (const column of columns) {
    const fault = faultIn(table, column, columns);
    if (fault) throw new InputError(fault);
    const { blank } = column.first;
    if (!blank || !complete.includes(column)) continue;
    const found = blank.text ? `${showValue(blank.text)} is not a number` : 'the value is missing';
    throw new InputError(`${placeIn(table, column, blank.line)}: ${found}. Fill it in or remove the row.`);
  }
}

export function onlyColumn<H extends Heading>(name: string, line: number, found: readonly H[]): H | undefined {
  if (found.length < 2) return found[0];
  throw new InputError(
    `${name}, line ${line}: columns "${found[0].label}" and "${found[1].label}" mean the same. Rename or remove one.`,
  );
}

/** Numbers read from a file. */
export interface NumberTable {
  readonly rows: number;
  /** Every column that holds only numbers and blanks, which are NaN. Those asked for have the names asked for. */
  readonly columns: Readonly<Record<string, Float64Array>>;
  /** The units that the header gives, or ''. */
  readonly units: Readonly<Record<string, string>>;
  /** For each other column, why it is not numbers. */
  readonly faults: Readonly<Record<string, string>>;
  /** The line of the file on which each row begins. */
  readonly lines: Int32Array;
  /** What was assumed or left out, to be shown to the user. */
  readonly notes: readonly string[];
}

/** Sorts named columns into those of numbers and the rest. */
export function gatherColumns(
  table: ParsedTable,
  named: readonly (readonly [string, ParsedColumn])[],
  checked: readonly ParsedColumn[],
): NumberTable {
  const [columns, units, faults] = [new Map<string, Float64Array>(), new Map(), new Map()];
  for (const [name, column] of named) {
    const fault = units.has(name)
      ? `${table.name} has two columns named "${name}". Rename or remove one.`
      : faultIn(table, column, checked);
    units.set(name, column.unit);
    columns.set(name, column.values);
    if (fault) faults.set(name, fault);
    if (fault) columns.delete(name);
  }
  const { lines, notes } = table;
  const [numbers, unitOf, faultOf] = [columns, units, faults].map((map) => Object.fromEntries(map));
  return { rows: lines.length, columns: numbers, units: unitOf, faults: faultOf, lines, notes };
}

/** Reads any table of numbers whose header has the `needed` columns, each of which must be complete. */
export function readTable(file: InputFile, needed: readonly string[]): NumberTable {
  const { name } = file;
  const { text, notes } = tableText(file);
  const matching = <H extends Heading>(headings: readonly H[], wanted: string): H[] =>
    headings.filter(({ key, label }) => key === headingOf(wanted).key || keyOf(label) === keyOf(wanted));
  const expected = `the column${needed.length > 1 ? 's' : ''} ${needed.join(', ')}`;
  const isHeader = (headings: readonly Heading[]): boolean =>
    headings.length > 1 && needed.every((wanted) => matching(headings, wanted).length > 0);
  const layout = findLayout(name, text, isHeader, expected);
  if (!layout.headings) throw new InputError(`${name} has no header. Add a first line that names ${expected}.`);
  const table = parseRows(name, text, layout, layout.headings);
  table.notes.unshift(...notes);
  const asked = needed.map(
    (wanted) => onlyColumn(name, layout.headerLine, matching(table.columns, wanted)) as ParsedColumn,
  );
  checkColumns(table, asked, asked);
  const named = table.columns.map((column) => [needed[asked.indexOf(column)] ?? column.name, column] as const);
  return gatherColumns(
    table,
    named.filter(([label]) => label),
    asked,
  );
}
