// Builds the first release from git, so that a benchmark can run it beside the present code.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RELEASE = 'c8bb38a';
export const PROJECT = fileURLToPath(new URL('..', import.meta.url));

let built: string | undefined;

/** Gives a temporary folder that holds it, on the project's dependencies, or undefined if git lacks the commit. */
export function buildRelease(): string | undefined {
  if (built) return built;
  const { status, stdout } = spawnSync('git', ['archive', RELEASE], { cwd: PROJECT, maxBuffer: 2 ** 28 });
  if (status !== 0) return undefined;
  const folder = mkdtempSync(join(tmpdir(), `cytoforge-${RELEASE}-`));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  execFileSync('tar', ['-x'], { cwd: folder, input: stdout });
  symlinkSync(join(PROJECT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const script = "await (await import('tsdown')).build({ dts: false, logLevel: 'warn' });";
  execFileSync(process.execPath, ['--input-type=module', '--eval', script], { cwd: folder, stdio: 'inherit' });
  built = folder;
  return folder;
}
