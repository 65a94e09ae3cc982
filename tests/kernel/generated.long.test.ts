import fc from 'fast-check';
import { TARGETS, testOn } from '../support/targets.ts';
import { ruleSource } from './generate.ts';
import { comparer } from './oracle.ts';

for (const target of TARGETS) {
  testOn(target)(
    `${target.backend} ${target.precision} computes what JavaScript does, for many generated kernels`,
    async () => {
      const options = { seed: 11, numRuns: { js: 60, wasm: 250, gpu: 25 }[target.backend], endOnFailure: true };
      await fc.assert(fc.asyncProperty(ruleSource, await comparer(target)), options);
    },
  );
}
