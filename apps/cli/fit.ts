import type { Command } from 'commander';
import { brief, InputError, type Json, type Scenario, SimulationError } from '../../src/engine.ts';
import { type FitOptions, type FitOutcome, type FitPlan, fitScenario } from '../../src/node/study/index.ts';
import { findScenario } from './find-scenario.ts';
import { collect, parseValue } from './run-session.ts';
import { addStudyFlags, followed, type StudyFlags, settingsOf, warn } from './study-flags.ts';
import { pairsOf, parseRange } from './study-values.ts';

interface FitFlags
  extends StudyFlags,
    Pick<FitPlan, 'along' | 'maximise' | 'minimise'>,
    Pick<FitOptions, 'tolerance' | 'maxPoints'>,
    Partial<Record<'free' | 'target' | 'column' | 'atMost' | 'atLeast', string[]>> {
  data?: string;
}

function valuesOf(flag: string, given?: string[]): [string, Json][] {
  return pairsOf(flag, 'result=value', given).map(([name, text]) => [name, parseValue(text) as Json]);
}

function planOf(scenario: Scenario, flags: FitFlags): FitPlan {
  const { data, target, along, maximise, minimise, replicates } = flags;
  if (!flags.free) throw new InputError('Name a parameter to find, with its bounds, as in --free key=1:10.');
  if (data && target) throw new InputError('Give --data or --target, not both.');
  const free = pairsOf('--free', 'key=lo:hi or key=lo:hi:log', flags.free).map(([key, text]) => {
    const { interval, count } = parseRange(key, text);
    if (count !== undefined)
      throw new InputError(`--free takes bounds with no count, as in ${key}=1:10; got "${text}".`);
    return [key, interval];
  });
  const limits = new Map(valuesOf('--at-least', flags.atLeast).map(([name, min]): [string, object] => [name, { min }]));
  for (const [name, max] of valuesOf('--at-most', flags.atMost)) limits.set(name, { ...limits.get(name), max });
  const columns = pairsOf('--column', 'heading=name', flags.column).map(([heading, name]) => [
    heading,
    name.trim() || null,
  ]);
  return {
    ...{ along, maximise, minimise, replicates, set: settingsOf(scenario, flags) },
    free: Object.fromEntries(free),
    data: target ? [Object.fromEntries(valuesOf('--target', target))] : data,
    columns: flags.column && Object.fromEntries(columns),
    limits: Object.fromEntries(limits),
  };
}

function describeOutcome(name: string, outcome: FitOutcome): string {
  const { params, standardErrors, misfit = 0, results = { misfit }, points, runs, seed, out } = outcome;
  const lines = Object.entries(params).map(([key, value]) => {
    const error = standardErrors?.[key] ?? null;
    return `  ${key} = ${brief(value)}${error === null ? '' : ` (standard error ${brief(error, 2)})`}`;
  });
  return [
    `${name}: the best of ${points} sets of values, in ${runs} runs, seed ${seed}`,
    ...lines,
    ...Object.entries(results).map(([key, value]) => `  ${key}: ${value && brief(value)}`),
    `Results are in ${out}`,
  ].join('\n');
}

async function runFit(target: string, flags: FitFlags): Promise<void> {
  const scenario = await findScenario(target);
  const { tolerance, maxPoints } = flags;
  const outcome = await followed('fit', scenario, flags, (options) =>
    fitScenario(target, planOf(scenario, flags), { ...options, tolerance, maxPoints }),
  );
  if (!flags.quiet) console.log(describeOutcome(scenario.name, outcome));
  for (const caution of outcome.cautions) warn(caution);
  if (!outcome.settled || !outcome.withinLimits) throw new SimulationError('The fit has no final answer.');
}

export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('find the parameters that match measurements, or that make a result greatest or least')
    .option('--free <key=lo:hi>', 'a parameter to find, and its bounds; add :log to search by ratios', collect)
    .option('--data <file>', 'measurements in a CSV file, with columns named after parameters, time and results')
    .option('--column <heading=name>', "rename one of the file's columns; with no name, leave it out", collect)
    .option('--along <column>', 'the data is one curve along this observer or result, such as strain')
    .option('--target <result=value>', 'a measured value, in place of a file', collect)
    .option('--maximise <result>', 'in place of measurements: make this result as large as possible')
    .option('--minimise <result>', 'or as small')
    .option('--at-most <result=value>', 'a limit to keep within while doing so', collect)
    .option('--at-least <result=value>', 'likewise', collect)
    .option('--tolerance <fraction>', 'stop when steps are this fraction of each range (default: 0.001)', parseValue)
    .option('--max-points <N>', 'start no round after this many sets of values (default: 100 a parameter)', parseValue);
  addStudyFlags(command).action(runFit);
}
