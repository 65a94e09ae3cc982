export { combinations, type StudyPlan } from './plan.ts';
export { type RunStudyOptions, runStudy, type StudyRun } from './run-study.ts';
export { linearRange, logRange } from './sampling.ts';
export { type Study, study } from './study.ts';
export { type StudyRow, tablePlot } from './table.ts';
