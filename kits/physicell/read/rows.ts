// The rows of a project's CSV files, however a spreadsheet has saved them.

import Papa from 'papaparse';
import { InputError, type InputFile } from '../../../src/engine.ts';
import { decodeText, quoted, spelledNumber } from '../../../src/io/index.ts';

const MAX_ROWS = 2_000_000;
/** A spreadsheet's #N/A, #REF! or #### is a faulty value, and no comment. */
const COMMENT = /^\s*"?\s*(\/\/|#(?!N\/A|[A-Z/0]+[!?]|#*"?[,;\t]\s*\S)|sep=.\s*"?$)/;
/** Among decimal commas, the point of 1.200 may mark thousands. */
const THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A line that is neither blank nor a comment. Its fields are trimmed, and empty ones at its end are left off. */
export class Row {
  readonly fields: string[];
  /** Whether PhysiCell, which splits at commas and tabs and trims nothing, would have seen the same fields. */
  readonly isClean: boolean;

  constructor(
    readonly file: string,
    readonly line: number,
    text: string,
    private readonly delimiter: string,
    private readonly hasDecimalCommas: boolean,
  ) {
    const parts = text.includes('"')
      ? (Papa.parse<string[]>(text.replace(/([,;]) +"/g, '$1"'), { delimiter }).data[0] ?? [])
      : text.split(delimiter === ',' && text.includes('\t') ? /\s*,\s*|\t/ : delimiter);
    this.fields = parts.map((part) => part.trim());
    while (this.fields.at(-1) === '') this.fields.pop();
    this.isClean = delimiter !== ';' && !/^\s|\s,|,\s|,$|"/.test(text);
  }

  get place(): string {
    return `${this.file}, line ${this.line}`;
  }

  fail(problem: string): never {
    throw new InputError(`${this.place}: ${problem}`);
  }

  /** `what` names the column, for an error. */
  number(column: number, what: string): number {
    const text = this.fields[column] ?? '';
    if (this.hasDecimalCommas && THOUSANDS.test(text))
      this.fail(
        `the point of ${what} ${quoted(text)} may mark decimals or thousands. Save the table without thousands separators.`,
      );
    const plain = PLAIN.test(text) ? Number(text) : Number.NaN;
    if (Number.isFinite(plain)) return plain;
    const spelled = spelledNumber(text);
    if (spelled?.mark === 'either' && this.delimiter !== ';')
      this.fail(`the comma of ${what} ${quoted(text)} may mark decimals or thousands. Write it with a decimal point.`);
    return spelled?.value ?? this.fail(`${what} must be a number; got ${quoted(text)}.`);
  }
}

export function rowsIn(file: InputFile, notes: Set<string>): Row[] {
  const decoded = decodeText(file);
  for (const note of decoded.notes) notes.add(note);
  const lines = decoded.text.split('\n', MAX_ROWS + 1);
  if (lines.length > MAX_ROWS)
    throw new InputError(`${file.name} has more than the limit of ${MAX_ROWS} lines. Remove some.`);
  const isData = (text: string): boolean => /[^\s,;"]/.test(text) && !COMMENT.test(text);
  const first = (lines.find((text) => isData(text) && /[,;\t]/.test(text)) ?? '').replace(/"[^"]*"/g, '');
  const delimiter = [';', '\t'].find((mark) => first.split(mark).length > 3) ?? ',';
  const hasDecimalCommas = delimiter === ';' && lines.some((text) => /\d,\d/.test(text) && isData(text));
  const rows: Row[] = [];
  for (const [index, text] of lines.entries())
    if (isData(text)) rows.push(new Row(file.name, index + 1, text, delimiter, hasDecimalCommas));
  if (rows.length === 0) notes.add(`${file.name} has no rows.`);
  return rows;
}
