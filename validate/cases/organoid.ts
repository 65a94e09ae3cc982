import type { Simulation } from 'cytoforge';
import { absoluteCheck, atLeast, type Validation } from '../experiment.ts';
import { outcomeOf } from '../shapes/closed-forms.ts';
import { cortexFault, leastAngle } from '../shapes/soundness.ts';

export default (async function* () {
  const [cells, angles, faults, warned]: [number[], number[], string[], string[]] = [[], [], [], []];
  for (let seed = 1; seed <= 10; seed++) {
    const look = (sim: Simulation): void => {
      faults.push(...[cortexFault(sim) ?? []].flat());
      angles.push(leastAngle(sim));
    };
    const params = { duration: 20, maxCells: 200, cycleTime: 1, resolution: 0.5, period: 0.02, adhesion: 0.5 };
    const { results, warnings, time } = await outcomeOf('organoid', params, { seed, every: 0.5, look });
    console.error(seed, time, JSON.stringify(results), faults, warnings, Math.min(...angles));
    cells.push(results.cells);
    warned.push(...warnings);
  }
  yield {
    title: 'An organoid grows to 200 cells',
    about:
      '`organoid` grows from one cell on ten seeds, with an adhesion of half the tension, `cycleTime` 1, `period` 0.02 and a ' +
      '`resolution` of 0.5, which is coarser than the default of 0.3. Twice in each cycle, separate code checks that each ' +
      `cell is one closed surface of positive volume. The least angle of a triangle at those times was ${Math.min(...angles).toFixed(1)} ` +
      'degrees. An overlap of half an edge, at any step, would have drawn a warning.',
    checks: [
      atLeast('Cells at the end, on the worst seed', Math.min(...cells), 200),
      absoluteCheck('Faults found', faults.length, 0, 0),
      absoluteCheck('Warnings', warned.length, 0, 0),
    ],
  };
} satisfies Validation);
