export { MembraneSegment, MembraneTriangle } from '../../../components/liquid.ts';
export { enclosedLiquid } from './faces.ts';
export { type MembraneOptions, membranes } from './membranes.ts';
