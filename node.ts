export { loadScenario } from './src/node/load-scenario.ts';
export { type RunScenarioOptions, runScenario, type Summary } from './src/node/run-scenario.ts';
