export { Pressure } from '../../components/cell.ts';
export { type CellType, type CellTypes, cellTypes, pin, unpin } from './cell-types.ts';
export { type CellOptions, cells } from './cells.ts';
export { colonyRadius } from './colony-radius.ts';
export { type ForceLaw, type Formula, type LawOptions, pairForce } from './force-law.ts';
export { type LawName, laws } from './laws.ts';
export type { Orientation } from './life-cycle.ts';
export { type WaitingTime, waiting } from './waiting-times.ts';
