import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { TARGETS, testOn } from '../support/targets.ts';
import { ruleSource, sourceOf, TEMPLATES } from './generate.ts';
import { comparer, evaluator } from './oracle.ts';

describe.each(TARGETS)('$backend $precision computes what JavaScript does', (target) => {
  const test = testOn(target);

  test('for each construct', async () => {
    const compare = await comparer(target);
    // A shader takes long to compile, so the long tests do the rest there.
    const templates = TEMPLATES.filter((_, k) => target.backend !== 'gpu' || k % 4 === 0);
    for (const template of templates) await compare(sourceOf(template));
  });

  test('for generated kernels', async () => {
    const numRuns = target.backend === 'wasm' ? 25 : 2;
    await fc.assert(fc.asyncProperty(ruleSource, await comparer(target)), { seed: 5, numRuns, endOnFailure: true });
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
