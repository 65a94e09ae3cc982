import Papa from 'papaparse';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../scenario/params.ts';

/** Cells read from a file, one for each row. */
export interface CellTable {
  readonly rows: number;
  /** 2 if every z is 0. */
  readonly dimensions: 2 | 3;
  readonly columns: Readonly<Record<'x' | 'y' | 'z', Float64Array>>;
}

/** Reads a CSV file whose header names x, y and perhaps z. */
export function readCellTable({ name, bytes }: InputFile): CellTable {
  const [header = [], ...lines] = Papa.parse<string[]>(new TextDecoder().decode(bytes), { delimiter: ',' }).data;
  const rows = lines
    .map((fields, index) => ({ fields, line: index + 2 }))
    .filter(({ fields }) => fields.join('').trim() !== '');
  const [x, y, z] = ['x', 'y', 'z'].map((axis) => {
    const column = header.findIndex((label) => label.trim().toLowerCase() === axis);
    if (column < 0 && axis !== 'z')
      throw new InputError(`${name}, line 1: there is no column "${axis}". Begin the file with x,y or x,y,z.`);
    return Float64Array.from(rows, ({ fields, line }) => {
      const text = column < 0 ? '0' : (fields[column] ?? '').trim();
      if (text !== '' && Number.isFinite(Number(text))) return Number(text);
      throw new InputError(
        `${name}, line ${line}, column ${axis}: "${text}" is not a number. Correct it or remove the row.`,
      );
    });
  });
  return { rows: rows.length, dimensions: z.some(Boolean) ? 3 : 2, columns: { x, y, z } };
}
