export { type CellTable, readCellTable } from './cell-table.ts';
export type { Curve, Plot } from './plot.ts';
