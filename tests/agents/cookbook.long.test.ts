// Each recipe does what its page says, and its control does not.

import { startScenario, trackLineage } from 'cytoforge';
import { expect, onTestFinished, test } from 'vitest';
import cookbook from '../../scenarios/cookbook/index.ts';

/** The last observations, and the lives that ended. With `isControl`, under the recipe's first preset. */
async function outcome(name, isControl, params = {}) {
  const recipe = cookbook.find((candidate) => candidate.name === name);
  const [[label, control]] = Object.entries(recipe.presets);
  expect(label).toMatch(/^Control/);
  const { sim, duration } = await startScenario(recipe, {
    seed: 2,
    threads: 1,
    params: { ...params, ...(isControl && control) },
  });
  onTestFinished(() => sim.dispose());
  const lives = [];
  trackLineage(sim, (life) => lives.push(life));
  await sim.runUntil(duration);
  expect(sim.warnings).toEqual([]);
  return { ...(await sim.measure()), lives, ended: (fate) => lives.filter((life) => life.fate === fate) };
}

test('a crypt sheds what it makes and loses clones, unless nothing divides', async () => {
  const crypt = await outcome('crypt', false, { duration: 50, markAt: 0 });
  expect(Math.min(...crypt.ended('divided').map(({ birth, death }) => death - birth))).toBeGreaterThan(10);
  expect(crypt.cells).toBe(224 + crypt.ended('divided').length - crypt.ended('shed').length);
  expect(crypt.ended('shed').length).toBeGreaterThan(200);
  expect(crypt.clones).toBeLessThan(0.5 * 224);
  expect(await outcome('crypt', true, { duration: 16, markAt: 0 })).toMatchObject({ cells: 224, clones: 224 });
}, 120_000);

test('T cells clear a tumour, unless they are blind', async () => {
  const hunt = await outcome('t-cells', false);
  expect(hunt.tumour).toBeLessThan(10);
  expect(hunt.kills + hunt.tumour).toBe(127 + hunt.ended('divided').length);
  expect((await outcome('t-cells', true)).tumour).toBeGreaterThan(127);
}, 120_000);

test('300 corpses give exactly 300 meals, and blind macrophages leave many', async () => {
  const cleared = await outcome('macrophages', false);
  expect([cleared.meals, cleared.corpses, cleared.ended('engulfed').length]).toEqual([300, 0, 300]);
  const blind = await outcome('macrophages', true);
  expect([blind.corpses > 50, blind.meals + blind.corpses]).toEqual([true, 300]);
}, 120_000);

test('cells flock only if they align', async () => {
  expect((await outcome('flocking', false)).order).toBeGreaterThan(0.8);
  // 450 random headings have an order of about 1 / sqrt(450).
  expect((await outcome('flocking', true)).order).toBeLessThan(3 / Math.sqrt(450));
}, 120_000);

test('sprouts branch, join and cross the tissue, and lag without VEGF to follow', async () => {
  const [guided, blind] = [await outcome('sprouting', false), await outcome('sprouting', true)];
  expect(guided.ended('joined').length).toBeGreaterThan(10);
  expect(guided.tips).toBe(
    5 + guided.ended('divided').length - guided.ended('joined').length - guided.ended('arrived').length,
  );
  expect([guided.front > 35, blind.front < 30]).toEqual([true, true]);
}, 120_000);
