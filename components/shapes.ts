// Cells with a shape. Each is a Cell whose position is its centroid, and whose `radius` is that of the sphere, or in 2D
// the disc, of the volume that it prefers. So growth, death and exchange of substances act alike on every shape.

import { component } from '../src/core/component.ts';
import { Cell } from './cell.ts';
import { Face2D } from './face.ts';
import { Force, Oriented, Position } from './motion.ts';

/** A corner of a vertex sheet or of a deformable cell. Remove its Drag to pin it. */
export const Vertex = component(
  'Vertex',
  { wallForce: { unit: 'force', about: 'With which it presses on the walls of the space' } },
  { requires: [Position, Force] },
);

/** What rules may change on an edge or on a face of a cortex. */
export const Tensed = component('Tensed', {
  extraTension: { unit: 'force; in 3D force/length', about: 'Added to the tension that its cells give it' },
});

/** A cell whose pressure holds its outline. */
export const Turgid = component(
  'Turgid',
  { innerPressure: { unit: 'force/area', about: 'Positive when it is smaller than it prefers' } },
  { requires: [Cell] },
);

/** A polygon of a vertex sheet. It prefers the area A0 = pi radius^2 and the perimeter shapeIndex x sqrt(A0). */
export const VertexCell = component(
  'VertexCell',
  {
    areaStiffness: { default: 10, unit: 'force/length^3', bounds: { min: 0 }, about: 'K' },
    contractility: { default: 0.5, unit: 'force/length', bounds: { min: 0 }, about: 'Gamma' },
    shapeIndex: { default: 3.5, bounds: { min: 0 }, about: 'The preferred perimeter over the root of A0' },
    cellArea: { unit: 'length^2' },
    cellPerimeter: { unit: 'length' },
    cellSides: { type: 'int' },
  },
  { requires: [Turgid] },
);

/** An edge as a link between its two cells, for sums over a cell's neighbours. At a free rim both are the same cell. */
export const Junction = component('Junction', {
  leftCell: { type: 'entity', about: 'On the left, going from segmentA to segmentB' },
  rightCell: { type: 'entity' },
  edgeLength: { unit: 'length' },
});

/** The same edge as a link between its two vertices. */
export const TautEdge = component(
  'TautEdge',
  { edgeTension: { unit: 'force', about: 'The whole tension: of its types, its two cells and extraTension' } },
  { requires: [Face2D, Tensed] },
);

/** One edge of a vertex sheet. */
export const Edge = component('Edge', {}, { requires: [TautEdge, Junction] });

/** A cell bounded by a closed mesh of its own: a polygon in 2D, triangles in 3D. */
export const Deformable = component(
  'Deformable',
  {
    cortexTension: { default: 0.1, unit: 'force; in 3D force/length', bounds: { above: 0 }, about: 'gamma' },
    bulkModulus: { default: 10, unit: 'force/area', bounds: { above: 0 }, about: 'K' },
    cellVolume: { unit: 'volume', about: 'In 2D an area' },
    cellSurface: { unit: 'area', about: 'In 2D a length' },
  },
  { requires: [Turgid] },
);

/** A vertex of a deformable cell. Remeshing adds and removes them, and a new one is a clone of a neighbour. */
export const CortexVertex = component('CortexVertex', { vertexCell: { type: 'reference' } }, { requires: [Vertex] });

/** Marks a Face2D or Face3D of a deformable cell, which is the `vertexCell` of its corners. */
export const CortexFace = component('CortexFace', {}, { requires: [Tensed] });

/** A capsule along its Oriented axis. Change either its `rodLength` or its `radius`, and the other follows. */
export const Rod = component(
  'Rod',
  {
    rodLength: { default: 1, unit: 'length', bounds: { min: 0 }, about: 'Between the centres of its caps' },
    rodRadius: { default: 0.5, unit: 'length', bounds: { above: 0 }, about: 'Half of its width' },
    rodDrag: { default: 1, unit: 'force time/length^2', bounds: { above: 0 }, about: 'Of a unit of its length' },
  },
  { requires: [Cell, Oriented] },
);

/** A cell whose Oriented axis points from its basal side to its apical side. */
export const Polarised = component(
  'Polarised',
  {
    sheetStiffness: {
      default: 1,
      unit: 'force length',
      bounds: { min: 0 },
      about: 'Keeps its neighbours in its plane',
    },
    polarAlignment: { unit: 'force length', bounds: { min: 0 }, about: "Turns its axis towards its neighbours'" },
    wedgeAngle: {
      ...{ unit: 'rad', bounds: { min: -3, max: 3 } },
      about:
        "By which it prefers its neighbours' axes to lean towards its own. Above 0, its apical side is constricted",
    },
  },
  { requires: [Cell, Oriented] },
);
