// cytoforge/io: readers and writers of tables, meshes, images, checkpoints and recordings.

export { type DrawOptions, drawSimulation } from '../draw/index.ts';
export { element as markupElement, escapeMarkup } from '../draw/markup.ts';
export type { Curve, Plot } from '../draw/plot.ts';
export { plotToSvg } from '../draw/plot-svg.ts';
export * from '../images/index.ts';
export { type CellTable, type CellTableOptions, readCellTable, type TableFormat } from './cell-table.ts';
export { type Checkpoint, decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from './checkpoint.ts';
export { csvLine } from './csv.ts';
export { type DataFile, readDataFile } from './data-file.ts';
export { captureFrame, type Frame, type FrameFields } from './frame.ts';
export { readCells } from './label-cells.ts';
export { type LineageRecord, livingLineage, trackLineage } from './lineage.ts';
export { spelledNumber } from './numbers.ts';
export { readSurface } from './read-surface.ts';
export { openRecording, type Recording, type RunDescription, type SeriesColumn } from './recording.ts';
export { type SpawnTableOptions, spawnTable, tableParams } from './spawn-table.ts';
export { type NumberTable, readTable } from './table.ts';
export { type DecodedText, decodeText } from './text.ts';
export { numberIn, quoted, type Row, rowsOf } from './text-rows.ts';
export { type ImageArray, imagePieces } from './vtk.ts';
export { readXml, type XmlNode } from './xml.ts';
export { readZip } from './zip.ts';
