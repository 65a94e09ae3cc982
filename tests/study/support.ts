import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Papa from 'papaparse';
import { onTestFinished, vi } from 'vitest';
import { COMMAND } from '../support/command.ts';

export const WALK = fileURLToPath(new URL('walk.js', import.meta.url));

/** Six noisy runs, of which the last four can be held half way. */
export const HELD_SWEEP = [
  ...['sweep', WALK, '--vary', 'rate=1,2,3', '--replicates', '2', '--seed', '5'],
  ...['--set', 'noise=0.01', '--set', 'steps=4000', '--set', 'traced=true'],
];

export const read = (...path) => readFileSync(join(...path), 'utf8');
export const rowsIn = (...path) =>
  Papa.parse(read(...path), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
export const linesIn = (...path) =>
  existsSync(join(...path))
    ? read(...path)
        .trim()
        .split('\n')
    : [];

/** The step at which each attempt at a run began. */
export const startsIn = (folder) => linesIn(folder, 'starts').map((line) => Number(line.split(' ')[1]));

export const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 100 });
export const untilHeld = (folder, runs) => until(() => new Set(linesIn(folder, 'held')).size >= runs);

/** Starts the built command. `ended` gives { status, stderr }. */
export function launch(args, options) {
  const child = spawn(process.execPath, [COMMAND, ...args], { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  return { child, said: () => stderr, ended: once(child, 'close').then(([status]) => ({ status, stderr })) };
}
