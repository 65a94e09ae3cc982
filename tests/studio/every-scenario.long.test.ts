import { startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { describe, expect, test } from 'vitest';
import { languageService } from '../../apps/studio/language/service.ts';
import { editorLibrary } from '../../scripts/studio-library.js';
import { composeScene } from '../../src/draw/compose.ts';
import { QUICK } from '../scenarios/quick/index.ts';
import { openReel } from './reel.ts';

describe.each(Object.keys(QUICK).filter((name) => !scenarios[name].start))('%s', (name) => {
  test('is rewound and played on to the hash of a straight run, and has something to draw', async () => {
    const { params } = QUICK[name];
    const { reel, goTo } = await openReel(name, params);
    const { duration, view, units } = reel.run;
    const [middle, end] = [await goTo(0.55 * duration), await goTo(duration)];
    expect([await goTo(0.55 * duration), await goTo(0).then(() => goTo(duration))]).toEqual([middle, end]);
    const { sim } = await startScenario(scenarios[name], { params, seed: 7, threads: 1, onWarning() {} });
    await sim.runUntil(duration).finally(() => sim.dispose());
    expect(end).toBe(sim.stateHash());
    const { polygons, points, rods, lines, sheets } = composeScene(reel.source(), view, units);
    expect([polygons, points, rods, lines].reduce((sum, { ids }) => sum + ids.length, sheets.length)).toBeGreaterThan(
      0,
    );
  });
});

test('every scenario has a title, a paragraph, a source and presets', () => {
  const isBare = ({ title, description, source, presets = {} }) =>
    !title || !description || !source || Object.keys(presets).length < 2;
  expect(
    Object.values(scenarios)
      .filter(isBare)
      .map(({ name }) => name),
  ).toEqual([]);
});

test("the editor's help completes names, explains them and finds type errors", () => {
  const ask = languageService(editorLibrary());
  const text =
    "import { waiting } from 'cytoforge';\nimport { mean } from './mean.ts';\nwaiting.normal(mean, 'wide');\n";
  const place = {
    files: { 'a/m.ts': text, 'a/mean.ts': 'export const mean = Math.abs(2);' },
    path: 'a/m.ts',
    at: text.indexOf('normal'),
  };
  expect(ask({ ask: 'completions', ...place }).map(({ label }) => label)).toEqual(
    expect.arrayContaining(['erlang', 'fixed']),
  );
  expect(ask({ ask: 'hover', ...place })).toMatchObject({
    signature: expect.stringContaining('deviation: number'),
    about: expect.stringContaining('Truncated'),
  });
  expect(ask({ ask: 'errors', ...place })).toMatchObject([
    { from: text.indexOf("'wide'"), message: expect.stringContaining("'number'") },
  ]);
});
