export { Agent, Pressure } from '../../components/cell.ts';
export type { Division } from '../../src/engine.ts';
export { type CellType, type CellTypes, cellTypes, pin, unpin } from './cell-types.ts';
export { type CellOptions, cells } from './cells.ts';
export { colonyRadius } from './colony-radius.ts';
export { type ForceLaw, type Formula, type LawOptions, pairForce } from './force-law.ts';
export { type LawName, laws } from './laws.ts';
export { type LifeCycleOptions, lifeCycle, type Orientation } from './life-cycle.ts';
export { type WaitingTime, waiting } from './waiting-times.ts';
