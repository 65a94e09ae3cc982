// Every damaged input gives a result or a clear error, within a cap on time and memory. FUZZ_COUNT=5000 digs deeper.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { TARGETS } from './targets.ts';

const COUNT = Number(process.env.FUZZ_COUNT ?? 200);
const MEGABYTES = 1024;

test('no parser hangs, crashes or fails without explanation', () => {
  const names = Object.keys(TARGETS);
  const flags = [`--max-old-space-size=${MEGABYTES}`, '--import', 'tsx'];
  const args = [...flags, 'tests/fuzz/child.ts', names.join(), '0', String(COUNT)];
  const options = { encoding: 'utf8', timeout: 1000 * COUNT, maxBuffer: 2 ** 28 };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  expect(status, stderr.slice(-2000)).toBe(0);
  const { tallies, megabytes } = JSON.parse(stdout);
  expect(megabytes).toBeLessThan(MEGABYTES);
  for (const name of names) {
    expect(tallies[name].unexplained, name).toEqual([]);
    // Damage that was always fatal, or never, would have tested little.
    expect(Math.min(tallies[name].results, tallies[name].refusals), name).toBeGreaterThan(COUNT / 50);
  }
});
