// A sheet and an organoid grow from one cell, and are checked on the way.

import type { Simulation } from 'cytoforge';
import { absoluteCheck, atLeast, type Check, type Experiment } from '../experiment.ts';
import { outcomeOf } from './closed-forms.ts';
import { cortexFault, leastAngle, sheetFault } from './soundness.ts';

/** The results of one seed, with its `faults` and `warnings` counted. */
type Run = Record<string, number>;

export const SEEDS = Array.from({ length: 10 }, (_, k) => k + 1);

export async function growSheet(seed: number): Promise<Run> {
  let faults = 0;
  const look = (sim: Simulation): unknown => sheetFault(sim) && faults++;
  const params = { duration: 1000, maxCells: 10_000, cycleTime: 4, period: 0.25 };
  const { results, warnings } = await outcomeOf('epithelium', params, { seed, every: 25, look });
  return { ...results, faults, warnings: warnings.length };
}

export async function growOrganoid(seed: number): Promise<Run> {
  let [faults, angle] = [0, 180];
  const look = (sim: Simulation): void => {
    if (cortexFault(sim)) faults++;
    angle = Math.min(angle, leastAngle(sim));
  };
  const params = { duration: 20, maxCells: 200 };
  const { results, warnings } = await outcomeOf('organoid', params, { seed, every: 0.6, look });
  return { ...results, faults, angle, warnings: warnings.length };
}

const total = (runs: readonly Run[], key: string): number => runs.reduce((sum, run) => sum + run[key], 0);
const least = (runs: readonly Run[], key: string): number => Math.min(...runs.map((run) => run[key]));

function checksOf(runs: readonly Run[], cells: number): Check[] {
  return [
    atLeast('Cells at the end, on the worst seed', least(runs, 'cells'), cells),
    absoluteCheck('Faults found', total(runs, 'faults'), 0, 0),
    absoluteCheck('Warnings', total(runs, 'warnings'), 0, 0),
  ];
}

export function sheetExperiment(runs: readonly Run[]): Experiment {
  const [T1, T2, T3, held] = ['T1', 'T2', 'T3', 'held'].map((key) => total(runs, key));
  return {
    title: 'A vertex sheet grows to 10,000 cells',
    about:
      `\`epithelium\` grows from one cell on ${runs.length} seeds, with \`cycleTime\` 4 and \`period\` 0.25, which crowds it more ` +
      'than the defaults do. Every 25 h and at the end, separate code checks that each cell is one anticlockwise loop and that ' +
      `no two edges cross. The runs made ${T1} T1, ${T2} T2 and ${T3} T3 transitions, and held back ${held} moves of a vertex.`,
    checks: checksOf(runs, 10_000),
  };
}

export function organoidExperiment(runs: readonly Run[]): Experiment {
  return {
    title: 'An organoid grows to 200 cells',
    about:
      `\`organoid\` grows from one cell on ${runs.length} seeds. Twice in each cycle, separate code checks that ` +
      `each cell is one closed surface of positive volume. The least angle of a triangle at those times was ` +
      `${least(runs, 'angle').toFixed(1)} degrees. An overlap of half an edge, at any step, draws a warning.`,
    checks: checksOf(runs, 200),
  };
}
