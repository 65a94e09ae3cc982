import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from '../../src/io/crc32.ts';

export const QUIET = { threads: 1, onWarning() {} };
export const SEEDED = { ...QUIET, seed: 5 };

export const fileOf = (content, name = 'cells.csv') => ({ name, bytes: new Uint8Array(Buffer.from(content)) });
export const textIn = (...path) => readFileSync(join(...path), 'utf8');

export function rowsIn(...path) {
  const [header, ...rows] = textIn(...path)
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
}

/** A checksum of each file under a folder whose name matches. */
export function contentsOf(folder, wanted = /./) {
  const names = readdirSync(folder, { recursive: true }).filter(
    (name) => wanted.test(name) && statSync(join(folder, name)).isFile(),
  );
  return Object.fromEntries(names.map((name) => [name, crc32(readFileSync(join(folder, name)))]));
}

/** The files that do not depend on how long a run took, nor on where it was broken. */
export const resultsIn = (folder) => contentsOf(folder, /\.(csv|pvd|vtu|vti|part|lock)$/);

/** Options that interrupt a run at a model time. */
export function interruptAt(time) {
  const controller = new AbortController();
  return { signal: controller.signal, onProgress: ({ sim }) => sim.time >= time && controller.abort() };
}
