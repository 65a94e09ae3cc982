import fc from 'fast-check';
import { GPU, TARGETS, testOn } from '../support/targets.ts';
import { ruleSource, sourceOf, TEMPLATES } from './generate.ts';
import { comparer } from './oracle.ts';

for (const target of TARGETS) {
  testOn(target)(
    `${target.backend} ${target.precision} computes what JavaScript does, for many generated kernels`,
    async () => {
      const options = { seed: 11, numRuns: { js: 40, wasm: 200, gpu: 20 }[target.backend], endOnFailure: true };
      await fc.assert(fc.asyncProperty(ruleSource, await comparer(target)), options);
    },
  );
}

testOn(GPU)('gpu f32 computes what JavaScript does, for each construct', async () => {
  const compare = await comparer(GPU);
  for (const template of TEMPLATES) await compare(sourceOf(template));
});
