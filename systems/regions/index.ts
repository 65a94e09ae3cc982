export { type MaskImage, type MaskOptions, type Region, regions, type VectorLike } from '../../src/engine.ts';
export { type ConfinementOptions, confinement } from './confinement.ts';
