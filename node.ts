export type { Summary } from './src/io/summary.ts';
export { readCheckpoint, writeCheckpoint } from './src/node/checkpoint-file.ts';
export { Interrupted } from './src/node/drive.ts';
export { type ExportOptions, exportRun } from './src/node/export-run.ts';
export { readInput } from './src/node/files.ts';
export { loadScenario } from './src/node/load-scenario.ts';
export { type ResumeOptions, resumeRun } from './src/node/resume-run.ts';
export { type RunScenarioOptions, runScenario } from './src/node/run-scenario.ts';
export * from './src/node/study/index.ts';
