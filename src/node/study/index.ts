export type { FitPlan } from '../../study/fit-goal.ts';
export { type FitOptions, fitScenario } from './fit.ts';
export type { FitOutcome } from './fit-outcome.ts';
export { localRunner } from './local-runner.ts';
export type { ExecutorOptions, StudyProgress } from './options.ts';
export type { SlurmOptions } from './slurm-commands.ts';
export { type SweepOptions, type SweepOutcome, sweepScenario } from './sweep.ts';
