// npm run validate [-- case ...]

import { chosenCases } from '../bench/cases.ts';
import { passes, type Validation } from './experiment.ts';

const folder = new URL('cases/', import.meta.url);
for (const name of chosenCases(folder)) {
  const validation: Validation = (await import(new URL(`${name}.ts`, folder).href)).default;
  for await (const { title, checks } of validation()) {
    console.log(title);
    for (const check of checks) console.log(passes(check) ? '  passed' : '  FAILED', JSON.stringify(check));
    if (!checks.every(passes)) process.exitCode = 1;
  }
}
