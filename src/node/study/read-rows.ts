// A table of measurements or of cases, as rows under a scenario's own names.

import { InputError, unknownName } from '../../core/errors.ts';
import type { Json } from '../../core/event-queue.ts';
import type { GivenParams } from '../../core/params.ts';
import { isNumeric } from '../../io/numbers.ts';
import { checkColumns, type ParsedColumn, parseRows } from '../../io/table.ts';
import { findLayout, type Heading, keyOf } from '../../io/table-layout.ts';
import { decodeText } from '../../io/text.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import { isPath } from '../../study/nested.ts';
import { matchName } from '../../study/run-output.ts';
import { readBytes } from '../files.ts';

const MAX_BYTES = 20e6;

export interface Rows {
  readonly rows: readonly GivenParams[];
  /** Names a row in an error. */
  where(row: number): string;
}

function cellOf(column: ParsedColumn, row: number, type: string): Json {
  const [text, number] = [column.texts?.[row] ?? '', column.values[row]];
  if (type === 'number') return Number.isNaN(number) ? null : number;
  try {
    return type === 'flag' || type === 'data' ? JSON.parse(type === 'flag' ? text.toLowerCase() : text) : text || null;
  } catch {
    // The parameter's own check says what it takes.
    return text || null;
  }
}

/** Blank cells are null. `renamed` gives other names to headings, or null to leave a column out. */
export function readRows(
  path: string,
  { params: specs }: Scenario,
  warn: (message: string) => void,
  renamed: Readonly<Record<string, string | null>> = {},
): Rows {
  const { text, notes } = decodeText({ name: path, bytes: readBytes(path) }, MAX_BYTES);
  const known = [...Object.keys(specs), 'time'];
  const renaming = ({ label, name }: Heading): string | undefined =>
    matchName(label, Object.keys(renamed)) ?? matchName(name, Object.keys(renamed));
  const isKnown = (heading: Heading): boolean =>
    renaming(heading) !== undefined || matchName(heading.name, known) !== undefined || isPath(specs, heading.name);
  const layout = findHeader(path, text, isKnown);
  const table = parseRows(path, text, layout, layout.headings as Heading[], () => true);
  for (const heading of Object.keys(renamed)) {
    if (!table.columns.some((column) => renaming(column) === heading))
      throw unknownName(
        `column of ${path}`,
        heading,
        table.columns.map(({ label }) => label),
      );
  }
  for (const note of [...notes, ...table.notes]) warn(note);

  const columns = new Map<string, ParsedColumn>();
  for (const column of table.columns) {
    const heading = renaming(column);
    const given = heading === undefined ? column.name : renamed[heading];
    if (given === null || column.texts?.every((cell) => cell === '')) continue;
    const stem = given.replace(/[\s_]sd$/i, '');
    const others = stem === given ? known : [...columns.keys()];
    const name = isPath(specs, given) ? given : (matchName(stem, others) ?? stem) + (stem === given ? '' : '_sd');
    if (name === '' || (!known.includes(name) && column.values.every(Number.isNaN) && column.first.text)) {
      warn(
        `${path}: the column ${column.label || 'with no heading'} is no parameter or measurement, and was left out.`,
      );
      continue;
    }
    if (matchName(name, [...columns.keys()]))
      throw new InputError(`${path}, line ${layout.headerLine}: two columns are named ${name}. Rename or remove one.`);
    if (column.unit && column.unit !== specs[name]?.unit)
      warn(`${path}: ${column.label} is taken as it stands. Check that the model's unit is the same.`);
    columns.set(name, column);
  }
  const typeOf = (name: string): string => specs[name]?.type ?? 'number';
  checkColumns(
    table,
    [...columns].filter(([name]) => typeOf(name) === 'number').map(([, column]) => column),
    [],
  );
  return {
    rows: Array.from(table.lines, (_, row) =>
      Object.fromEntries([...columns].map(([name, column]) => [name, cellOf(column, row, typeOf(name))])),
    ),
    where: (row) => `${path}, line ${table.lines[row]}`,
  };
}

/** The first line that names a parameter or the time; failing that, the first with several names, or with one. */
function findHeader(path: string, text: string, isKnown: (heading: Heading) => boolean): ReturnType<typeof findLayout> {
  const names = (headings: readonly Heading[]): number =>
    headings.some(({ label }) => isNumeric(label)) ? 0 : headings.filter(({ label }) => keyOf(label)).length;
  const tests: ((headings: readonly Heading[]) => boolean)[] = [
    (headings) => names(headings) > 1 && headings.some(isKnown),
    (headings) => names(headings) > 1,
    (headings) => names(headings) > 0,
  ];
  let failure: unknown = new InputError(`${path} has no header. Name the columns in the first line.`);
  for (const isHeader of tests) {
    try {
      const layout = findLayout(path, text, isHeader, 'names of parameters and results');
      if (layout.headings) return layout;
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}
