// Finds where a table's header and rows are, and what separates its fields.

import Papa from 'papaparse';
import { InputError, showValue } from '../core/errors.ts';
import { isNumeric } from './numbers.ts';

/** A space stands for any run of spaces and tabs. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const MAX_LINES_ABOVE = 200;
const MAX_LINE_LENGTH = 1e6;
const UNIT = '[nµμumc]?m|microns?|micromet(?:er|re)s?|px|pixels?';
const BARE_UNIT = new RegExp(String.raw`^(.+?)[\s_/.]+(?:in )?((?:${UNIT})(?:\^?[23]|[²³])?)\.?$`, 'i');
const UNIT_CELL = new RegExp(String.raw`^([([].*[)\]]|(${UNIT})(\^?[23]|[²³])?)$`, 'i');

export interface Heading {
  /** As written. */
  readonly label: string;
  /** Without its unit. */
  readonly name: string;
  readonly key: string;
  readonly unit: string;
}

export interface Layout {
  readonly delimiter: string;
  /** Undefined if the table has no header. */
  readonly headings: readonly Heading[] | undefined;
  /** The header's line, or else the first row's. */
  readonly headerLine: number;
  /** The first row. */
  readonly first: Line;
  readonly notes: readonly string[];
}

interface Line {
  readonly text: string;
  readonly number: number;
  readonly offset: number;
}

/** Names match whatever their case, spaces and punctuation. */
export const keyOf = (name: string): string =>
  name
    .normalize()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Excel's error values, such as #N/A, begin rows that are not comments. */
export const isComment = (text: string): boolean => /^\s*#(?!N\/A|[A-Z/0]+[!?]|##+[,;\t])/.test(text);

const unbracket = (text: string): string => text.replace(/^[([]|[)\]]$/g, '').trim();

export function headingOf(written: string): Heading {
  const label = written.trim().replace(/^'(.*)'$/, '$1');
  const [, name = label, unit = ''] = /^(.*\S)\s*[([]([^([]*)[)\]]$/.exec(label) ?? BARE_UNIT.exec(label) ?? [];
  return { label, name, key: keyOf(name), unit: unit.trim() };
}

export function splitLine(text: string, delimiter: string): string[] {
  if (delimiter !== ' ') return Papa.parse<string[]>(text, { delimiter, newline: '\n' }).data[0] ?? [];
  // A unit in brackets stays with the name before it.
  const fields = text.match(/"[^"]*"|\S+(?:\s+[([][^\s]*[)\]])?/g) ?? [];
  return fields.map((field) => (field[0] === '"' ? field.slice(1, -1) : field));
}

const filled = (fields: readonly string[]): string[] => fields.map((field) => field.trim()).filter(Boolean);

function firstLines(name: string, text: string): Line[] {
  const lines: Line[] = [];
  const content = /[^\s,;|"]/g;
  for (let offset = 0, number = 1; lines.length < MAX_LINES_ABOVE; ) {
    content.lastIndex = offset;
    const found = content.exec(text);
    if (!found) break;
    let end = text.indexOf('\n', offset);
    for (; end >= 0 && end < found.index; end = text.indexOf('\n', offset)) [offset, number] = [end + 1, number + 1];
    if (end < 0) end = text.length;
    if (end - offset > MAX_LINE_LENGTH)
      throw new InputError(`${name}, line ${number} is longer than the limit of 1 MB. Give a table with a row a line.`);
    lines.push({ text: text.slice(offset, end), number, offset });
    offset = end;
  }
  return lines;
}

/**
 * Takes in the rows that describe the columns under a header: units, TrackMate's two further rows of names, and the
 * Single Cell Portal's row of types. Gives notes.
 */
function readSubheadings(name: string, headings: Heading[], below: Line[], delimiter: string): string[] {
  const x = headings.findIndex(({ key }) => key === 'positionx');
  const notes: string[] = [];
  for (; below.length > 0; below.shift()) {
    const fields = splitLine(below[0].text, delimiter).map((field) => field.trim());
    const [units, dashes] = [UNIT_CELL, /^-$/].map((sort) => fields.filter((field) => sort.test(field)).length);
    const isUnits = !fields.some(isNumeric) && units + dashes >= 2;
    const isTypes = fields[0] === 'TYPE' && fields.slice(1).every((field) => /^(numeric|group|)$/i.test(field));
    if (!isUnits && !isTypes && fields[x] !== 'X') break;
    if (!isUnits) continue;
    if (units === 0) notes.push(`${name}: line ${below[0].number} has no numbers, and was taken for a row of units.`);
    for (const [k, heading] of headings.entries()) if (fields[k] !== '-') headings[k] = withUnit(heading, fields[k]);
  }
  return notes;
}

const withUnit = (heading: Heading, unit = ''): Heading => ({ ...heading, unit: heading.unit || unbracket(unit) });

/** Joins a header of two rows, as Mastodon and pandas write, in which a name stands over several parts. */
function joinedNames(names: readonly string[], parts: readonly string[]): string[] | undefined {
  const spans = (k: number): boolean =>
    k > 0 && parts[k] !== '' && parts[k - 1] !== '' && ['', names[k - 1]].includes(names[k]);
  if (
    parts.length !== names.length ||
    parts.some(isNumeric) ||
    filled(names).length < 2 ||
    !names.some((_, k) => spans(k))
  )
    return undefined;
  let above = '';
  return names.map((name, k) => {
    if (!spans(k)) above = name;
    return `${above} ${parts[k]}`;
  });
}

/** Whether spaces only lie within the names of a header that has another separator. */
function isSplitOtherwise(header: string, row = ''): boolean {
  const fits = (delimiter: string): boolean => {
    const { length } = splitLine(header, delimiter);
    return length > 1 && length === splitLine(row, delimiter).length;
  };
  return !fits(' ') && DELIMITERS.some(fits);
}

/** `expected` says, for messages, what `isHeader` looks for. */
export function findLayout(
  name: string,
  text: string,
  isHeader: (headings: readonly Heading[]) => boolean,
  expected: string,
  remedy = 'Name the columns in the first line.',
): Layout {
  const lines = firstLines(name, text);
  const declared = /^"?sep=(.)/i.exec(lines[0]?.text ?? '')?.[1];
  if (declared) lines.shift();
  if (lines.length === 0) throw new InputError(`${name} is empty. Give a table with ${expected}.`);
  const delimiters = declared ? [declared] : DELIMITERS;
  const numericDelimiter = (line: Line): string | undefined =>
    delimiters.find((delimiter) => {
      const fields = filled(splitLine(line.text, delimiter));
      return fields.length >= 2 && fields.every(isNumeric);
    });
  const firstNumeric = lines.findIndex(numericDelimiter);

  for (const [index, line] of lines.entries()) {
    const header = line.text.replace(/^\s*(#+|%(?! ?area)|\/\/)(?![,;\t])\s*/i, '');
    for (const delimiter of delimiters) {
      const [names, below] = [splitLine(header, delimiter), lines.slice(index + 1)];
      const joined = below[0] && joinedNames(names, splitLine(below[0].text, delimiter))?.map(headingOf);
      const headings = joined && !isHeader(names.map(headingOf)) ? joined : names.map(headingOf);
      if (!isHeader(headings) || (delimiter === ' ' && isSplitOtherwise(header, below[0]?.text))) continue;
      if (headings === joined) below.shift();
      // A title can mention x and y too.
      else if (below[0] && delimiters.some((other) => isTitleAbove(line, below[0], other, isHeader))) continue;
      const isProse = delimiter === ' ' || header !== line.text;
      const later = isProse && firstNumeric > index ? lines.slice(index + 1, firstNumeric) : [];
      if (later.some((next) => delimiters.some((other) => isTitleAbove(line, next, other, isHeader)))) continue;
      if (firstNumeric >= 0 && firstNumeric < index) {
        throw new InputError(
          `${name}, line ${lines[firstNumeric].number} is a row of numbers above the header on line ${line.number}. Move or remove it.`,
        );
      }
      const notes = readSubheadings(name, headings, below, delimiter);
      const upper = lines.slice(0, index).find((other) => {
        const fields = splitLine(other.text, delimiter);
        return delimiter !== ' ' && fields.length === names.length && filled(fields).length > 2;
      });
      if (upper)
        notes.push(`${name}: line ${upper.number} was taken for a title, and line ${line.number} for the header.`);
      const [first] = below;
      if (!first) throw new InputError(`${name} has a header but no rows. Add a row for each item.`);
      // NumPy writes the header as it is given, whatever separates the numbers.
      const ofRows = (header !== line.text && numericDelimiter(first)) || delimiter;
      return { delimiter: ofRows, headings, headerLine: line.number, first, notes };
    }
  }

  const above = lines.slice(0, firstNumeric < 0 ? 1 : firstNumeric);
  const delimiter = firstNumeric < 0 ? undefined : numericDelimiter(lines[firstNumeric]);
  // Above bare numbers, a line with several fields is a header that was not understood, or a faulty first row.
  const suspect = above.findLast(({ text }) => {
    if (delimiter === undefined) return true;
    const all = splitLine(text.replace(/^\s*#\s*/, ''), delimiter);
    const [fields, width] = [filled(all), filled(splitLine(lines[firstNumeric].text, delimiter)).length];
    // pandas and Fiji leave the heading of the row numbers blank.
    const blanks = all[0]?.trim() === '' && fields.length > 1 ? 1 : 0;
    return (
      fields.length === width ||
      fields.length + blanks === width ||
      (!isComment(text) && fields.length > 1 && isNumeric(fields[0]))
    );
  });
  if (suspect || delimiter === undefined) {
    const { number, text: shown } = suspect ?? lines[0];
    throw new InputError(
      `${name}, line ${number}: ${showValue(shown)} is neither a row of numbers nor a header with ${expected}. ${remedy}`,
    );
  }
  const first = lines[firstNumeric];
  const notes = above.length > 0 ? [`${name}: the text above line ${first.number} was taken for a title.`] : [];
  return { delimiter, headings: undefined, headerLine: first.number, first, notes };
}

function isTitleAbove(
  line: Line,
  next: Line,
  delimiter: string,
  isHeader: (headings: readonly Heading[]) => boolean,
): boolean {
  const headings = splitLine(next.text.replace(/^\s*#\s*/, ''), delimiter).map(headingOf);
  return !/position_x/i.test(line.text) && isHeader(headings);
}
