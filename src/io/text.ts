// The one place where a user's bytes become text.

import { Gunzip } from 'fflate';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { joinPieces } from './bytes.ts';
import { crc32 } from './crc32.ts';

/** Just under the longest string that JavaScript engines hold. */
export const MAX_TEXT_BYTES = 500e6;
/** Real tables shrink 2 to 20 times; deflate can reach 1,030. Small files may have any ratio. */
const MAX_GZIP_RATIO = 200;
const ANY_RATIO_BYTES = 16e6;
const GZIP_BLOCK = 1 << 14;

export interface DecodedText {
  /** Every line ends in \n alone. */
  readonly text: string;
  /** What had to be assumed. */
  readonly notes: readonly string[];
}

const startsWith = (bytes: Uint8Array, ...marks: number[]): boolean => marks.every((mark, k) => bytes[k] === mark);

export function tooLarge(name: string, limit: number): InputError {
  return new InputError(`${name} holds more than the limit of ${limit / 1e6} MB of text. Remove rows or columns.`);
}

/** Refuses a compressed file whose first `packed` bytes come to too many. */
export function checkExpansion(name: string, packed: number, size: number, limit: number, format: string): void {
  if (size > limit) throw tooLarge(name, limit);
  if (size <= Math.max(ANY_RATIO_BYTES, MAX_GZIP_RATIO * packed)) return;
  throw new InputError(
    `${name} expands more than the limit of ${MAX_GZIP_RATIO} times, as a ${format} bomb does. If you trust it, unpack it first.`,
  );
}

function gunzip({ name, bytes }: InputFile, limit: number): Uint8Array {
  const parts: Uint8Array[] = [];
  let [size, checksum] = [0, 0];
  const stream = new Gunzip((part) => {
    parts.push(part);
    size += part.length;
    checksum = crc32(part, checksum);
  });
  // The trailer's checksum is that of the last member alone.
  stream.onmember = () => {
    checksum = 0;
  };
  const damaged = new InputError(`${name} is a truncated or damaged gzip file. Copy or compress it again.`);
  for (let at = 0; at < bytes.length; at += GZIP_BLOCK) {
    try {
      stream.push(bytes.subarray(at, at + GZIP_BLOCK), at + GZIP_BLOCK >= bytes.length);
    } catch {
      throw damaged;
    }
    checkExpansion(name, at + GZIP_BLOCK, size, limit, 'gzip');
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 18 || view.getUint32(bytes.length - 8, true) !== checksum) throw damaged;
  return joinPieces(parts);
}

/** By its byte-order mark, or else by the zero bytes of its first ASCII characters. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] && bytes[1] === 0 && bytes[2] && bytes[3] === 0)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[1] && bytes[0] === 0 && bytes[3] && bytes[2] === 0)) return 'utf-16be';
  return undefined;
}

/** Reads UTF-8, UTF-16 or a legacy code page, gzipped or not, with any line ends. */
export function decodeText(file: InputFile, limit = MAX_TEXT_BYTES): DecodedText {
  const { name } = file;
  if (file.bytes.length > limit) throw tooLarge(name, limit);
  const bytes = startsWith(file.bytes, 0x1f, 0x8b) ? gunzip(file, limit) : file.bytes;
  if (startsWith(bytes, 0x50, 0x4b, 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0))
    throw new InputError(
      `${name} is a workbook or a zip archive, not text. Save the sheet as CSV, or for a table as .xlsx, or unpack it.`,
    );
  const wide = wideEncoding(bytes);
  const notes: string[] = [];
  let text: string;
  try {
    text = new TextDecoder(wide ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    if (wide) throw new InputError(`${name} is truncated or damaged UTF-16. Save it again as UTF-8.`);
    text = new TextDecoder('windows-1252').decode(bytes.subarray(startsWith(bytes, 0xef, 0xbb, 0xbf) ? 3 : 0));
    notes.push(`${name} is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.`);
  }
  if (text.includes('\0')) throw new InputError(`${name} is not text in UTF-8 or UTF-16. Save it as UTF-8 text.`);
  // DOS programs end a file with Ctrl-Z.
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  return { text: text.includes('\r') ? text.replace(/\r{0,2}\n|\r/g, '\n') : text, notes };
}
