// npm run validate [-- case ...]

import { chosenCases } from '../bench/cases.ts';
import { type Experiment, type Validation, verdictOf } from './experiment.ts';
import { checkRow, writeCasePage, writeIndex } from './page.ts';

const folder = new URL('cases/', import.meta.url);
for (const name of chosenCases(folder)) {
  const validation: Validation = (await import(new URL(`${name}.ts`, folder).href)).default;
  const experiments: Experiment[] = [];
  for await (const experiment of validation()) {
    experiments.push(experiment);
    console.log(experiment.title);
    for (const check of experiment.checks) {
      const [quantity, reference, ours, error, verdict] = checkRow(check);
      console.log(`  ${quantity}: ${ours} against ${reference}; error ${error}, ${verdict}`);
    }
    if (experiment.checks.some((check) => verdictOf(check) === 'miss')) process.exitCode = 1;
  }
  writeCasePage(name, experiments);
  writeIndex();
}
