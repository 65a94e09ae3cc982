export { MaterialPoint, NodeForce, NodeLoad } from '../../components/solid.ts';
export type { SolidOptions } from './body.ts';
export {
  type HyperelasticLaw,
  hyperelastic,
  type Invariants,
  neoHookean,
  poissonRatio,
  type SolidMaterial,
} from './material.ts';
export { type MaterialResponse, materialResponse } from './response.ts';
export { solid, specimenOf } from './solid.ts';
export type { Specimen } from './specimen.ts';
