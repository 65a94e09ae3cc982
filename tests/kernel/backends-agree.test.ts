import { component, rule } from 'cytoforge';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { farthest, simulation, valuesOf } from '../support/simulation.ts';
import { TARGETS, testOn } from '../support/targets.ts';
import { PARAMS, ruleSource, sourceOf, TEMPLATES } from './generate.ts';

const Sample = component('Sample', { a: 0, b: 0, n: { type: 'int' }, exact: 0, inexact: 0 });
const VALUES = [-9.75, -3, -2.5, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 1.5, 2, 7.25];

async function evaluator(target) {
  const sim = await simulation({ ...target, dt: 0.25 });
  const rows = VALUES.flatMap((a) => VALUES.map((b, k) => ({ a, b, n: (k % 5) - 2, exact: 0, inexact: 0 })));
  const entities = rows.map((row) => sim.spawn([Sample], row));
  await sim.step();
  return async (source) => {
    for (const [k, entity] of entities.entries()) sim.set(entity, rows[k]);
    sim.dispatch(rule({ name: 'generated', over: [Sample], params: PARAMS }, new Function(`return ${source}`)()));
    await sim.sync();
    return {
      exact: `${valuesOf(sim, Sample, 'exact')} ${valuesOf(sim, Sample, 'n')}`,
      inexact: valuesOf(sim, Sample, 'inexact'),
    };
  };
}

describe.each(TARGETS.slice(1))('$backend $precision computes what JavaScript does', (target) => {
  const test = testOn(target);

  async function comparer() {
    const [reference, compiled] = [await evaluator({ backend: 'js' }), await evaluator(target)];
    return async (source) => {
      const [expected, actual] = [await reference(source), await compiled(source)];
      expect(actual.exact, source).toBe(expected.exact);
      const scale = Math.max(1, ...expected.inexact.map(Math.abs));
      expect(farthest(actual.inexact, expected.inexact) / scale, source).toBeLessThan(
        target.precision === 'f32' ? 2e-5 : 1e-13,
      );
    };
  }

  test('for each construct', async () => {
    const compare = await comparer();
    for (const template of TEMPLATES) await compare(sourceOf(template));
  });

  test('for generated kernels', async () => {
    const numRuns = target.backend === 'gpu' ? 12 : 60;
    await fc.assert(fc.asyncProperty(ruleSource, await comparer()), { seed: 5, numRuns, endOnFailure: true });
  });

  test('and stops at a NaN that is kept, even through min or max', async () => {
    for (const formula of ['Math.sqrt(e.a)', 'e.a ** 0.5', 'Math.max(0, Math.log(e.a))', 'Math.min(e.b, e.a % 0)']) {
      const evaluate = await evaluator(target);
      await expect(evaluate(`(e) => { e.exact = ${formula}; }`)).rejects.toThrow(
        /entity 0, in "generated": "exact" became NaN/,
      );
    }
  });
});
