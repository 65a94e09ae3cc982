import type { Simulation } from '../core/api.ts';
import type { GivenParams } from '../core/params.ts';
import type { Intervention } from '../scenario/interventions.ts';
import type { Results, ScenarioRun } from '../scenario/scenario.ts';

/** The contents of summary.json. */
export interface Summary {
  format: 'cytoforge-summary';
  version: 1;
  scenario: string;
  params: GivenParams;
  seed: number;
  backend: string;
  /** The name of the GPU, or null on the CPU. */
  adapter: string | null;
  precision: string;
  threads: number;
  dt: number;
  steps: number;
  time: number;
  /** Why the run ended before its duration, or null. */
  stopped: string | null;
  stateHash: string;
  timing: { setupSeconds: number; stepSeconds: number };
  statistics: Readonly<Record<string, number>>;
  /** How the inputs were read: which columns were taken for what, and which defaults were converted. Left out if there is none. */
  readings?: readonly string[];
  /** Left out if there are none. */
  interventions?: readonly Intervention[];
  warnings: readonly string[];
  results: Results;
}

export const readingsOf = (sim: Simulation): string[] => sim.state<string[]>('readings', []);

export async function summarise(
  run: ScenarioRun,
  { timing, stopped, warnings }: Pick<Summary, 'timing' | 'stopped' | 'warnings'>,
): Promise<Summary> {
  const { sim } = run;
  const { seed, backend, adapter, precision, threads, dt, steps, time } = sim;
  const [stateHash, statistics] = [sim.stateHash(), { ...sim.statistics }];
  const interventions = run.interventions.list();
  const results = await run.results();
  return {
    format: 'cytoforge-summary',
    version: 1,
    scenario: run.scenario.name,
    params: run.params,
    ...{ seed, backend, adapter, precision, threads, dt, steps, time, stopped, stateHash, timing, statistics },
    ...(readingsOf(sim).length > 0 && { readings: readingsOf(sim) }),
    ...(interventions.length > 0 && { interventions }),
    warnings: [...new Set([...warnings, ...sim.warnings])],
    results,
  };
}
