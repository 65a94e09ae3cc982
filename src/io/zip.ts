import { unzipSync } from 'fflate';
import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { checkExpansion, MAX_TEXT_BYTES } from './text.ts';

const MAX_ZIP_ENTRIES = 100_000;

export const isZip = (bytes: Uint8Array): boolean => [0x50, 0x4b, 3, 4].every((mark, k) => bytes[k] === mark);

/**
 * The files of a zip archive for whose paths `isWanted` holds, each named by its path with forward slashes.
 * They may unpack to 500 MB in all. What macOS adds to an archive is left out.
 */
export function readZip({ name, bytes }: InputFile, isWanted: (path: string) => boolean = () => true): InputFile[] {
  const pathOf = (entry: string): string => entry.replaceAll('\\', '/');
  let [entries, size] = [0, 0];
  try {
    const files = unzipSync(bytes, {
      filter({ name: entry, originalSize }) {
        if (++entries > MAX_ZIP_ENTRIES)
          throw new InputError(
            `${name} holds more than the limit of ${MAX_ZIP_ENTRIES} files. Pack only what is needed.`,
          );
        const path = pathOf(entry);
        if (/\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$)/.test(path) || !isWanted(path)) return false;
        size += originalSize;
        checkExpansion(name, bytes.length, size, MAX_TEXT_BYTES, 'zip');
        return true;
      },
    });
    return Object.entries(files).map(([entry, contents]) => ({ name: pathOf(entry), bytes: contents }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${name} is a truncated, damaged or encrypted zip archive or workbook. Copy or pack it again.`,
    );
  }
}
