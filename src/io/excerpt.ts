// A large input that is read in parts. A checkpoint then holds only the parts that the model has used.

import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';

type Read = (offset: number, length: number) => Uint8Array;

/** Enough to tell a file's format, and to tell it from another. */
const HEAD_BYTES = 1 << 16;

/** Kept apart, since an input file is plain data. */
const readers = new WeakMap<object, Read>();

export function excerptOf(name: string, size: number, read: Read): InputFile {
  const excerpt = { size, parts: {} };
  readers.set(excerpt, read);
  return { name, bytes: read(0, Math.min(size, HEAD_BYTES)), excerpt };
}

export const sizeOf = ({ bytes, excerpt }: InputFile): number => excerpt?.size ?? bytes.length;

/** Up to `length` bytes of a file from `offset`. Do not change them. */
export function bytesAt({ name, bytes, excerpt }: InputFile, offset: number, length: number): Uint8Array {
  if (!excerpt || offset + length <= bytes.length) return bytes.subarray(offset, offset + length);
  const [key, read] = [`${offset}+${length}`, readers.get(excerpt)];
  if (read) excerpt.parts[key] ??= read(offset, Math.max(Math.min(length, excerpt.size - offset), 0));
  if (excerpt.parts[key] instanceof Uint8Array) return excerpt.parts[key];
  throw new InputError(
    `The checkpoint holds only the part of ${name} that the run used. Start a new run for another part.`,
  );
}
