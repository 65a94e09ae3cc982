// node --import tsx tests/fuzz/child.ts TARGET FIRST_SEED COUNT
// It names each seed before trying it, so that the last line tells which one hung or crashed.

import { writeSync } from 'node:fs';
import seedrandom from 'seedrandom';
import { TARGETS } from './targets.ts';

const [names, first, count] = [process.argv[2].split(','), Number(process.argv[3]), Number(process.argv[4])];
const tallies = {};
for (const name of names) {
  const attempt = await TARGETS[name]();
  const tally = { results: 0, refusals: 0, unexplained: [] };
  for (let seed = first; seed < first + count; seed++) {
    writeSync(2, `${name} ${seed}\n`);
    try {
      await attempt(seedrandom(`${name} ${seed}`));
      tally.results++;
    } catch (error) {
      if (error?.name === 'InputError' || error?.name === 'SimulationError') tally.refusals++;
      else tally.unexplained.push(`${seed}: ${String(error?.stack).split('\n').slice(0, 2).join('')}`);
    }
  }
  tallies[name] = tally;
}
console.log(JSON.stringify({ tallies, megabytes: process.resourceUsage().maxRSS / 1024 }));
