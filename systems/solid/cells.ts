// Which voxels make up each cell of a grid that is never reset.

import type { Simulation } from '../../src/engine.ts';
import type { Body } from './points.ts';

export interface Cells {
  /** Where each of a cell's points lies among the voxels, from its first. */
  readonly offsets: Int32Array;
  /** The label that all points of a cell share, or -1 if they differ or some have degraded. */
  readonly cellLabels: Int32Array;
}

export function pointOffsets({ voxels, pointsPerCell: [px, py, pz] }: Body): number[] {
  const offsets: number[] = [];
  for (let z = 0; z < pz; z++)
    for (let y = 0; y < py; y++) for (let x = 0; x < px; x++) offsets.push(x + voxels[0] * (y + voxels[1] * z));
  return offsets;
}

/** Visits the cells with x running fastest, and gives the first voxel of each. */
export function forEachCell(
  { voxels, pointsPerCell: [px, py, pz] }: Body,
  visit: (cell: number, first: number) => void,
): void {
  for (let z = 0, cell = 0; z < voxels[2]; z += pz) {
    for (let y = 0; y < voxels[1]; y += py)
      for (let x = 0; x < voxels[0]; x += px) visit(cell++, x + voxels[0] * (y + voxels[1] * z));
  }
}

export function labelCells(body: Body, { offsets, cellLabels }: Cells): void {
  const { labels, intact } = body;
  forEachCell(body, (cell, first) => {
    let point = 0;
    while (
      point < offsets.length &&
      labels[first + offsets[point]] === labels[first] &&
      (!intact || intact[first + offsets[point]] === 1)
    )
      point++;
    cellLabels[cell] = point === offsets.length ? labels[first] : -1;
  });
}

export function surveyCells({ workspace }: Simulation, body: Body): Cells {
  const listed = pointOffsets(body);
  const offsets = workspace.allocate(Int32Array, listed.length);
  offsets.set(listed);
  const cells = { offsets, cellLabels: workspace.allocate(Int32Array, body.labels.length / offsets.length) };
  labelCells(body, cells);
  return cells;
}
