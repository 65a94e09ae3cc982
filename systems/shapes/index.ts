export { Face2D, Face3D } from '../../components/face.ts';
export {
  CortexFace,
  CortexVertex,
  Deformable,
  Edge,
  Junction,
  Polarised,
  Rod,
  Vertex,
  VertexCell,
} from '../../components/shapes.ts';
export { type DeformableCellOptions, deformableCells } from './deformable/deformable-cells.ts';
export { type PolarityOptions, polarity } from './polarity.ts';
export { type RodOptions, rods } from './rods.ts';
export { type Touch, touching } from './touching.ts';
export { type SheetOptions, spawnSheet } from './vertex/spawn-sheet.ts';
export { type Transition, type VertexCellOptions, vertexCells } from './vertex/vertex-cells.ts';
