// npm run bench [-- case ...]. Each case has a process to itself, so that none inherits another's memory or warm code.

import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { chosenCases } from './cases.ts';
import { type Benchmark, describeFigure, isMet } from './report.ts';

const folder = new URL('cases/', import.meta.url);
const names = chosenCases(folder);
if (names.length > 1) {
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
  for (const name of names) {
    const args = [...process.execArgv, fileURLToPath(import.meta.url), name];
    if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
} else {
  console.log(`\n## ${names[0]}`);
  const benchmark: Benchmark = (await import(new URL(`${names[0]}.ts`, folder).href)).default;
  for await (const figure of benchmark()) {
    console.log(typeof figure === 'string' ? figure : describeFigure(figure));
    if (typeof figure !== 'string' && !isMet(figure)) process.exitCode = 1;
  }
}
