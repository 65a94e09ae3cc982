export { Bond, Breakable, Fibre } from '../../components/bond.ts';
export type { ActivationTable, MuscleSignal } from './activation.ts';
export { addBond, type BondProperties } from './add-bond.ts';
export { type BondsOptions, bonds, rupturedBonds } from './bonds.ts';
export { bondEnergy } from './measures.ts';
export type { LengthTension } from './tension.ts';
