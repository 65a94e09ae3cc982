// cytoforge/kits/colony: growing colonies, and the calibration of force laws (Mathias et al., 2020).

export {
  calibrate,
  type PairOptions,
  relaxationTime,
  type StepBounds,
  safeStep,
  stepBounds,
} from '../../systems/cells/relaxation.ts';
export { colony, colonyParams, lawFrom, lawParams, lawUnits, mechanics, mechanicsParams } from './colony.ts';
