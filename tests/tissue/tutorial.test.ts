// tests/docs.test.ts starts every step of the tutorial. This runs the last one until its core has died.

import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { startScenario } from 'cytoforge';
import { expect, onTestFinished, test } from 'vitest';
import { shellsOf } from '../../validate/tissue/controls.ts';

test("the tutorial's tumour dies at its core, unless oxygen is ample", async () => {
  mkdirSync('scratch', { recursive: true });
  const folder = mkdtempSync(resolve('scratch', 'tutorial-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const code = readFileSync('docs/tutorial.md', 'utf8').split('```ts').at(-1).split('```')[0];
  writeFileSync(join(folder, 'tumour.ts'), code);
  const { default: model } = await import(join(folder, 'tumour.ts'));
  const necrosis = async (medium) => {
    const { sim } = await startScenario(model, { seed: 1, threads: 1, params: { medium, uptake: 20_000 } });
    await sim.run(6);
    sim.dispose();
    return shellsOf(sim, 8).map(({ necrotic }) => necrotic);
  };
  const [air, oxygen] = [await necrosis(38), await necrosis(760)];
  expect(air[0]).toBeGreaterThan(0.5);
  expect(air[7]).toBeLessThan(0.1);
  expect(Math.max(...oxygen)).toBe(0);
});
