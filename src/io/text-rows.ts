import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { plainNumber } from './numbers.ts';
import { decodeText } from './text.ts';

/** A line that is not blank, split at white space. */
export interface Row {
  readonly line: number;
  readonly fields: readonly string[];
}

/** The rows of a text file, plain or gzipped, without what follows the `comment` mark. */
export function* rowsOf(file: InputFile, comment: string): Generator<Row> {
  const { text } = decodeText(file);
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const content = text.slice(start, end).split(comment, 1)[0].trim();
    if (content !== '') yield { line, fields: content.split(/\s+/) };
    start = end + 1;
  }
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 37)}...` : text);
}

/** `place` begins the error, as in "cell.obj, line 3". */
export function numberIn(text: string, place: () => string): number {
  const value = plainNumber(text);
  if (!Number.isNaN(value)) return value;
  const remedy = /[,;]/.test(text) ? 'Use a decimal point, and tabs or spaces between numbers.' : 'Correct it.';
  throw new InputError(`${place()}: ${quoted(text)} is not a finite number. ${remedy}`);
}
