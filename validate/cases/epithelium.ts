import type { Simulation } from 'cytoforge';
import { absoluteCheck, atLeast, type Experiment, type Validation } from '../experiment.ts';
import { outcomeOf } from '../shapes/closed-forms.ts';
import { sheetFault } from '../shapes/soundness.ts';

const SEEDS = Array.from({ length: 10 }, (_, k) => k + 1);

async function sheets(): Promise<Experiment> {
  const runs = [];
  for (const seed of SEEDS) {
    const faults: string[] = [];
    const look = (sim: Simulation): unknown => faults.push(...[sheetFault(sim) ?? []].flat());
    const params = { duration: 1000, maxCells: 10_000, cycleTime: 3, inhibition: 4, period: 0.25 };
    const { results, warnings, time } = await outcomeOf('epithelium', params, { seed, every: 15, look });
    console.error(seed, time, JSON.stringify(results), faults, warnings);
    runs.push({ ...results, faults: faults.length, warnings: warnings.length } as Record<string, number>);
  }
  const total = (key: string): number => runs.reduce((sum, run) => sum + run[key], 0);
  return {
    title: 'A vertex sheet grows to 10,000 cells',
    about:
      '`epithelium` grows from one cell on ten seeds, with `cycleTime` 3, `inhibition` 4 and `period` 0.25, which crowds it ' +
      'more than the defaults do. Every 15 h and at the end, separate code checks that each cell is one anticlockwise loop ' +
      `and that no two edges cross. The runs made ${total('T1')} T1, ${total('T2')} T2 and ${total('T3')} T3 transitions, ` +
      `and held back ${total('held')} moves of a vertex.`,
    checks: [
      atLeast('Cells at the end, on the worst seed', Math.min(...runs.map(({ cells }) => cells)), 10_000),
      absoluteCheck('Faults found', total('faults'), 0, 0),
      absoluteCheck('Warnings', total('warnings'), 0, 0),
    ],
  };
}

export default (async function* () {
  yield await sheets();
} satisfies Validation);
