// Every example in the docs runs, and every link leads somewhere.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Cell, startScenario } from 'cytoforge';
import { expect, onTestFinished, test, vi } from 'vitest';
import treatment from '../examples/treatment.ts';

const pages = ['README.md', ...readdirSync('docs', { recursive: true }).map((file) => join('docs', file))].filter(
  (file) => file.endsWith('.md'),
);

const examples = pages.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], k) => ({
    page,
    number: k + 1,
    code,
  })),
);

test.each(examples)('example $number of $page runs', async ({ page, number, code }) => {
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
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const prose = readFileSync(page, 'utf8').replace(/```.*?```|`[^`\n]*`/gs, '');
  const targets = [...prose.matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

test("the README's model is the one that init writes, fits in 30 lines, and treats its colony", async () => {
  const source = readFileSync('examples/treatment.ts', 'utf8');
  expect([examples[0].code, source.trim().split('\n').length <= 30]).toEqual([source, true]);
  const { sim, duration } = await startScenario(treatment, { seed: 1, threads: 1 });
  onTestFinished(() => sim.dispose());
  const greatestDose = () => Math.max(...Array.from(sim.query(Cell), (cell) => sim.get(cell, 'dose')));
  await sim.runUntil(120);
  const given = greatestDose();
  await sim.runUntil(duration);
  expect(given).toBeGreaterThan(1.5);
  expect(greatestDose()).toBeCloseTo(given * Math.exp(-2), 9);
});
