import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { startScenario } from 'cytoforge';
import { expect, onTestFinished, vi } from 'vitest';

/** Runs an example in a folder of its own, and the first steps of the scenario that it exports, if any. */
export async function runExample({ page, number, code }) {
  const folder = resolve('scratch', `example-${page.replace(/\W/g, '-')}-${number}`);
  const [home, log] = [process.cwd(), vi.spyOn(console, 'log').mockImplementation(() => {})];
  mkdirSync(folder, { recursive: true });
  onTestFinished(() => {
    process.chdir(home);
    log.mockRestore();
    rmSync(folder, { recursive: true });
  });
  writeFileSync(join(folder, 'example.ts'), code);
  process.chdir(folder);
  const { default: model } = await import(join(folder, 'example.ts'));
  expect(log.mock.calls.flat().join(' ')).not.toMatch(/NaN|undefined/);
  if (!model) return;
  const { sim, duration } = await startScenario(model, { seed: 1, threads: 1 });
  await sim.runUntil(duration, { pauseWhen: () => sim.steps >= 5 });
  sim.dispose();
  expect(sim.steps).toBeGreaterThan(0);
}
