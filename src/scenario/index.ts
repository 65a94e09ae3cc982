export {
  type GivenParams,
  type InputFile,
  type Param,
  type ParamSpecs,
  type ParamValues,
  param,
} from '../core/params.ts';
export type { Intervention } from './interventions.ts';
export {
  type FileContents,
  type OutputFile,
  type Results,
  type Scenario,
  type ScenarioRun,
  type StartOptions,
  scenario,
  startScenario,
  type Units,
  type ViewHints,
} from './scenario.ts';
