import { startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { expect, onTestFinished, test } from 'vitest';

test("the cases of a cell come out as one table and one picture, beside the paper's values", async () => {
  const params = { cell: 'small', duration: 0, others: { jetLength: 50 } };
  const run = await startScenario(scenarios['bombardment-cases'], { params, seed: 1, threads: 1, backend: 'wasm' });
  onTestFinished(() => run.sim.dispose());
  const { runs } = await run.results();
  expect(runs).toHaveLength(12);
  expect(runs[3]).toMatchObject({ case: 'small-thick-fine-100', grains: 320, paperPercent: 1.9, deliveryPercent: 0 });
  expect(runs[8]).toMatchObject({ case: 'small-thin-coarse-100', grains: 10, paperExcessiveDamage: true });
  const files = Object.fromEntries(run.outputs().map(({ name, pieces }) => [name, [...pieces].join('')]));
  expect(files['cases.csv'].split('\n')[4]).toMatch(/^small-thick-fine-100,small,thick,fine,100,10,1.25,100,/);
  expect(files['cases.svg'].match(/>small-th/g)).toHaveLength(12);
  expect(files['cases.svg']).not.toMatch(/NaN|undefined/);
});
