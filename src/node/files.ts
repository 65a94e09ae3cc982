import {
  closeSync,
  fsyncSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError, SimulationError } from '../core/errors.ts';
import type { Piece } from '../io/bytes.ts';
import { MAX_TEXT_BYTES, tooLarge } from '../io/text.ts';
import type { FileContents } from '../scenario/scenario.ts';

/** The most that Node reads at once. */
const MAX_INPUT_BYTES = 2 ** 31 - 1;
export const BLOCK_BYTES = 1 << 16;
/** The ending of a file that is still being written. */
export const UNFINISHED = '.part';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check its name',
  ENOTDIR: 'part of its path is a file, not a folder. Check its name',
  EEXIST: 'a file of that name is in the way. Choose another name',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied. Check who owns it',
  EPERM: 'permission is denied. Check who owns it, and close any program that has it open',
  EBUSY: 'another program has it open. Close that program',
  EROFS: 'the disk is read-only. Choose another folder',
  ENOSPC: 'the disk is full. Free some space',
  EDQUOT: 'the disk quota is used up. Free some space',
  EFBIG: 'it would pass the limit on the size of a file. Raise the limit',
};

/** Explains an error of the file system, and lets any other through. */
function explaining<T>(action: string, Failure: typeof InputError, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { code = '', syscall, message } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new Failure(`Cannot ${action}: ${CAUSES[code] ?? message}.`, { cause: error });
  }
}

export const reading = <T>(path: string, work: () => T): T => explaining(`read ${path}`, InputError, work);
export const writing = <T>(path: string, work: () => T): T => explaining(`write ${path}`, SimulationError, work);

export function withFile<T>(path: string, flags: string, work: (file: number) => T): T {
  const file = openSync(path, flags);
  try {
    return work(file);
  } finally {
    closeSync(file);
  }
}

function checkSize(path: string, bytes: number): void {
  if (bytes > MAX_INPUT_BYTES)
    throw new InputError(`${path} is larger than the limit of 2 GiB for an input. Crop or split it.`);
}

/** By its name, or by having no zero byte near its start. */
function isText(path: string): boolean {
  const start = new Uint8Array(1024);
  withFile(path, 'r', (file) => readSync(file, start));
  return /\.([ct]sv|txt|json|ya?ml)(\.gz)?$/i.test(path) || !start.includes(0);
}

export function readBytes(path: string): Uint8Array {
  return reading(path, () => {
    const { size } = statSync(path);
    // Text this long would be refused anyway, but only after the wait to read it.
    if (size > MAX_TEXT_BYTES && isText(path)) throw tooLarge(path, MAX_TEXT_BYTES);
    checkSize(path, size);
    return readFileSync(path);
  });
}

/** For files of our own, which may pass the limit of `readBytes`. */
export function readLarge(path: string): Uint8Array {
  return reading(path, () =>
    withFile(path, 'r', (file) => {
      const bytes = new Uint8Array(statSync(path).size);
      for (let at = 0, got = 1; at < bytes.length && got > 0; at += got)
        got = readSync(file, bytes.subarray(at, at + 2 ** 30));
      return bytes;
    }),
  );
}

/** The `readFile` of `startScenario`, for the disk. */
export function readInput(path: string, endings?: readonly string[]): FileContents {
  return reading(path, () => {
    if (!endings || !statSync(path).isDirectory()) return readBytes(path);
    // macOS leaves hidden companions such as ._slice1.tif on other systems' disks.
    const isWanted = (name: string): boolean =>
      !name.startsWith('.') && endings.some((ending) => name.toLowerCase().endsWith(ending));
    const names = readdirSync(path)
      .filter(isWanted)
      .map((name) => join(path, name));
    checkSize(
      path,
      names.reduce((sum, name) => sum + statSync(name).size, 0),
    );
    return names.map((name) => ({ name, bytes: readBytes(name) }));
  });
}

function writePieces(file: number, pieces: Iterable<Piece>): void {
  let block = '';
  for (const piece of pieces) {
    if (typeof piece === 'string') block += piece;
    if (typeof piece === 'string' && block.length < BLOCK_BYTES) continue;
    if (block) writeFileSync(file, block);
    block = '';
    if (typeof piece !== 'string') writeFileSync(file, piece);
  }
  if (block) writeFileSync(file, block);
}

export interface WriteOptions {
  /** Waits for the disk, so that the file also survives a loss of power. */
  durable?: boolean;
  /** Called once the new file is whole, just before it takes the old one's place. */
  beforeReplacing?(): void;
}

/** The file is either as it was or whole, whenever the process ends and however full the disk. */
export function writeAtomically(path: string, pieces: Iterable<Piece>, options: WriteOptions = {}): void {
  const unfinished = path + UNFINISHED;
  writing(path, () => {
    try {
      withFile(unfinished, 'w', (file) => {
        writePieces(file, pieces);
        if (options.durable) fsyncSync(file);
      });
      options.beforeReplacing?.();
      renameSync(unfinished, path);
    } catch (error) {
      rmSync(unfinished, { force: true });
      throw error;
    }
  });
}
