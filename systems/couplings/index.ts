export { Anchored, InGel } from '../../components/solid.ts';
export { type AdvectionOptions, advection } from './advection.ts';
export { type GelDigestionOptions, gelDigestion } from './gel/digestion.ts';
export { type GelOptions, gel } from './gel/gel.ts';
export { type GelSummary, gelAt, gelSummary } from './gel/measures.ts';
export { couplingBalance, type SuspensionOptions, suspension } from './suspension.ts';
