// MATLAB's level 4 files: five little-endian int32 (type, rows, columns, imaginary, length of the name), the name, and
// then the values by column.

import { InputError, type InputFile } from '../../src/engine.ts';

const HEADER_BYTES = 20;

export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

export function readMatrix({ name, bytes }: InputFile): Matrix {
  const header = new Int32Array(Uint8Array.from({ length: HEADER_BYTES }, (_, k) => bytes[k] ?? 255).buffer);
  const [type, rows, columns, imaginary, nameLength] = header;
  const start = HEADER_BYTES + nameLength;
  if (
    type !== 0 ||
    imaginary !== 0 ||
    Math.min(rows, columns, nameLength) < 0 ||
    start + 8 * rows * columns > bytes.length
  )
    throw new InputError(`${name} is not a whole MATLAB level 4 matrix of doubles. Save it with save(name, '-v4').`);
  return {
    rows,
    columns,
    values: new Float64Array(new Uint8Array(bytes.subarray(start, start + 8 * rows * columns)).buffer),
  };
}

export function matrixPieces(name: string, { rows, columns, values }: Matrix): Uint8Array[] {
  const header = Int32Array.of(0, rows, columns, 0, name.length);
  return [new Uint8Array(header.buffer), new TextEncoder().encode(name), new Uint8Array(values.buffer)];
}
