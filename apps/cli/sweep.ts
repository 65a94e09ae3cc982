import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError, type Json, type Scenario, SimulationError, type StudyPlan } from '../../src/engine.ts';
import { type SweepOptions, sweepScenario } from '../../src/node/study/index.ts';
import { readRows } from '../../src/node/study/read-rows.ts';
import { describeValues } from '../../src/node/study/report-parts.ts';
import { paramsWith } from '../../src/study/nested.ts';
import type { Interval } from '../../src/study/sampling.ts';
import { findScenario } from './find-scenario.ts';
import { collect, parseValue } from './run-session.ts';
import { addStudyFlags, followed, type StudyFlags, settingsOf, warn } from './study-flags.ts';
import { pairsOf, parseVariation } from './study-values.ts';

const LISTED_CASES = 12;
const LISTED_FAILURES = 3;

interface SweepFlags extends StudyFlags, Pick<SweepOptions, 'retryFailed' | 'keepRuns' | 'series' | 'wait'> {
  vary?: string[];
  lhs?: number;
  cases?: string;
  commonSeeds?: boolean;
}

/** A blank cell leaves its parameter as it is set. */
function readCases(path: string, scenario: Scenario, set: StudyPlan['set'] = {}): StudyPlan['cases'] {
  const { rows, where } = readRows(path, scenario, warn);
  return rows.map((row, index) => {
    const values = Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null));
    try {
      paramsWith(scenario.params, set, values);
    } catch (error) {
      throw new InputError(`${where(index)}: ${(error as Error).message}`);
    }
    return values;
  });
}

function planOf(scenario: Scenario, flags: SweepFlags): StudyPlan {
  const { lhs: samples, replicates, commonSeeds } = flags;
  const [lists, ranges]: [[string, Json[]][], [string, Interval][]] = [[], []];
  for (const [key, text] of pairsOf('--vary', 'key=a,b,c or key=lo:hi:n', flags.vary)) {
    const values = parseVariation(scenario, key, text);
    if (Array.isArray(values)) lists.push([key, values]);
    else if (samples !== undefined) ranges.push([key, values]);
    else throw new InputError(`How many values of ${key}? Write lo:hi:n, or sample the range with --lhs N.`);
  }
  if (samples !== undefined && ranges.length === 0)
    throw new InputError('--lhs samples ranges that have no count. Add one, as in --vary key=lo:hi.');
  const set = settingsOf(scenario, flags);
  return {
    ...{ set, replicates, commonSeeds },
    vary: lists.length > 0 ? Object.fromEntries(lists) : undefined,
    latinHypercube: samples === undefined ? undefined : { samples, ranges: Object.fromEntries(ranges) },
    cases: flags.cases === undefined ? undefined : readCases(flags.cases, scenario, set),
  };
}

async function runSweep(target: string, flags: SweepFlags): Promise<void> {
  const scenario = await findScenario(target);
  const { retryFailed, keepRuns, series, wait } = flags;
  const { out, seed, total, done, failed, missing, failures, unfinished, means } = await followed(
    'sweep',
    scenario,
    flags,
    (options) => sweepScenario(target, planOf(scenario, flags), { ...options, retryFailed, keepRuns, series, wait }),
  );
  const lines = [
    `${scenario.name}: ${done} of ${total} runs done, seed ${seed}`,
    ...(done > 0 ? means(LISTED_CASES) : []).map((row) => `  ${describeValues(row, Object.keys(row))}`),
    `Results are in ${out}; open ${join(out, 'report.html')}`,
  ];
  if (!flags.quiet) console.log(lines.join('\n'));
  const pending = `${missing} of ${total} runs are unfinished. ${unfinished} Call it again to carry on.`;
  if (missing > 0 && !wait && !flags.quiet) console.log(pending);
  const faults = missing > 0 && wait ? [pending] : [];
  if (failed > 0) {
    faults.push(`${failed} of ${total} runs failed. The reasons are in results.csv; --retry-failed tries them again.`);
    faults.push(...failures.slice(0, LISTED_FAILURES).map((failure) => `  ${failure}`));
  }
  if (faults.length > 0) throw new SimulationError(faults.join('\n'));
}

export function addSweep(program: Command): void {
  const command = program
    .command('sweep')
    .description('run a scenario over many values and seeds, here or on Slurm')
    .option('--vary <key=values>', 'a,b,c or lo:hi:n or lo:hi:n:log; all combinations are run', collect)
    .option('--lhs <N>', 'take N Latin hypercube samples of each --vary key=lo:hi or key=lo:hi:log', parseValue)
    .option('--cases <file>', 'a CSV file with a column for each parameter and a row for each case')
    .option('--common-seeds', 'give every case the same seeds')
    .option('--series <N>', "intervals at which each run's observers are sampled (default: 50)", parseValue)
    .option('--keep-runs', "write each run's final table and outputs")
    .option('--retry-failed', 'make the runs that failed again')
    .option('--no-wait', 'return once Slurm has the tasks; call again to collect the results');
  addStudyFlags(command).action(runSweep);
}
