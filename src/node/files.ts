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
import { dirname, join } from 'node:path';
import { breathe } from '../backends/cpu/platform.ts';
import { InputError, SimulationError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import type { Piece } from '../io/bytes.ts';
import { excerptOf } from '../io/excerpt.ts';
import { MAX_TEXT_BYTES, tooLarge } from '../io/text.ts';
import type { FileContents } from '../scenario/scenario.ts';

/** The most that Node reads at once. */
const MAX_INPUT_BYTES = 2 ** 31 - 1;
const LEAST_IN_PARTS = 2 ** 24;
/** The pauses before a rename is tried again double up to this, and come to four seconds. */
const LONGEST_PAUSE_MS = 2048;
const BREATH_MS = 100;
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

function readInParts(path: string): InputFile {
  const read = (offset: number, length: number): Uint8Array =>
    reading(path, () => {
      checkSize(path, length);
      const bytes = new Uint8Array(length);
      return bytes.subarray(
        0,
        withFile(path, 'r', (file) => readSync(file, bytes, 0, length, offset)),
      );
    });
  return excerptOf(path, statSync(path).size, read);
}

/** The `readFile` of `startScenario`, for the disk. With `inParts`, a large input of any size is read as it is needed. */
export function readInput(path: string, endings?: readonly string[], inParts = false): FileContents {
  return reading(path, () => {
    const isFolder = endings && statSync(path).isDirectory();
    // macOS leaves hidden companions such as ._slice1.tif on other systems' disks.
    const isWanted = (name: string): boolean =>
      !name.startsWith('.') && (endings ?? []).some((ending) => name.toLowerCase().endsWith(ending));
    const names = isFolder
      ? readdirSync(path)
          .filter(isWanted)
          .map((name) => join(path, name))
      : [path];
    const size = names.reduce((sum, name) => sum + statSync(name).size, 0);
    if (inParts && endings && size > LEAST_IN_PARTS) return names.map(readInParts);
    if (!isFolder) return readBytes(path);
    checkSize(path, size);
    return names.map((name) => ({ name, bytes: readBytes(name) }));
  });
}

/** On Windows, scanners and the indexer hold a new file for a moment, and a rename fails until they let go. */
export function rename(from: string, to: string): void {
  for (let pause = 1; ; pause *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      const isHeld = ['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (!isHeld || pause > LONGEST_PAUSE_MS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}

/** A rename survives a loss of power only once its folder is on the disk. Windows and some file systems cannot do this. */
function syncFolderOf(path: string): void {
  try {
    withFile(dirname(path), 'r', fsyncSync);
  } catch {
    // The file itself is whole.
  }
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
      rename(unfinished, path);
      if (options.durable) syncFolderOf(path);
    } catch (error) {
      rmSync(unfinished, { force: true });
      throw error;
    }
  });
}

/** Like a durable `writeAtomically`, for a file that takes long to make. A signal ends it, and leaves no part behind. */
export async function writeInterruptibly(
  path: string,
  pieces: Iterable<Piece> | AsyncIterable<Piece>,
  signal?: AbortSignal,
): Promise<void> {
  const unfinished = path + UNFINISHED;
  const file = writing(path, () => openSync(unfinished, 'w'));
  let [waiting, size, since]: [Piece[], number, number] = [[], 0, performance.now()];
  const add = (piece: Piece): boolean => {
    waiting.push(piece);
    size += piece.length;
    // A maker of bytes may use its array again.
    return typeof piece !== 'string' || size >= BLOCK_BYTES;
  };
  const flush = async (): Promise<void> => {
    writing(path, () => writePieces(file, waiting));
    [waiting, size] = [[], 0];
    if (performance.now() - since < BREATH_MS) return;
    await breathe();
    signal?.throwIfAborted();
    since = performance.now();
  };
  try {
    try {
      if (typeof pieces === 'object' && Symbol.asyncIterator in pieces) {
        for await (const piece of pieces) if (add(piece)) await flush();
      } else for (const piece of pieces as Iterable<Piece>) if (add(piece)) await flush();
      await flush();
      writing(path, () => fsyncSync(file));
    } finally {
      closeSync(file);
    }
    writing(path, () => rename(unfinished, path));
  } catch (error) {
    rmSync(unfinished, { force: true });
    throw error;
  }
}
