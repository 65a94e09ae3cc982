// Every example in the docs runs, and every link leads somewhere.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { Cell, startScenario } from 'cytoforge';
import { expect, onTestFinished, test } from 'vitest';
import treatment from '../examples/treatment.ts';
import { runExample } from './support/examples.ts';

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

test.each(examples)('example $number of $page runs', runExample);

const { files: SHIPPED } = JSON.parse(readFileSync('package.json', 'utf8'));
const anchorsOf = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('the links of %s lead somewhere in the installed package', (page) => {
  const prose = readFileSync(page, 'utf8').replace(/```.*?```|`[^`\n]*`/gs, '');
  const links = [...prose.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)];
  const dead = links.filter(([, target, anchor]) => {
    const file = target ? join(dirname(page), target) : page;
    const isShipped = !file.includes(sep) || SHIPPED.some((part) => file.startsWith(join(part)));
    return !existsSync(file) || !isShipped || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(dead.map(([link]) => link)).toEqual([]);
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
