export { GridNode, MaterialPoint, NodeLoad, SolidBody } from '../../components/solid.ts';
export type { SolidOptions } from './body.ts';
export {
  type HyperelasticLaw,
  hyperelastic,
  type Invariants,
  neoHookean,
  poissonRatio,
  type SolidMaterial,
} from './material.ts';
export { type PhaseStress, type StressSummary, stressByPhase, waistChange } from './measures.ts';
export { stressMaps } from './outputs.ts';
export { type MaterialResponse, materialResponse } from './response.ts';
export { solid, specimenOf } from './solid.ts';
export type { Specimen } from './specimen.ts';
export {
  addSpecimen,
  type Segmentation,
  segmentationOf,
  specimenDimensions,
  specimenParams,
} from './specimen-params.ts';
export {
  type LoadCurve,
  loadCurve,
  SPECIMEN_ENDS,
  SPECIMEN_SIDES,
  type TensileTestOptions,
  tensileTest,
} from './tensile-test.ts';
