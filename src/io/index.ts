export { type CellTable, readCellTable } from './cell-table.ts';
export { type Checkpoint, decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from './checkpoint.ts';
export type { Curve, Plot } from './plot.ts';
export { plotToSvg } from './plot-svg.ts';
