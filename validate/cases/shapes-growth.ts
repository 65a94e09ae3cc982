import type { Validation } from '../experiment.ts';
import { growOrganoid, growSheet, organoidExperiment, SEEDS, sheetExperiment } from '../shapes/growth.ts';

export default (async function* () {
  for (const [grow, describe] of [
    [growSheet, sheetExperiment],
    [growOrganoid, organoidExperiment],
  ] as const) {
    const runs = [];
    for (const seed of SEEDS) runs.push(await grow(seed));
    yield describe(runs);
  }
} satisfies Validation);
