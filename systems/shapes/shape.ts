// What the cells plugin and the behaviours need to know of a shape other than the sphere.

import { type Entity, type Plugin, param, type Simulation, type Vector } from '../../src/engine.ts';

/** Called once for each pair of cells that touch. `size` is the length of the contact in 2D, and its area in 3D. */
export type ContactVisitor = (a: Entity, b: Entity, size: number) => void;

export interface CellShape {
  /** Parts the mother along `axis`, or else along her own long axis. False if she has no sound cut yet. */
  divide(mother: Entity, axis: Vector | undefined): boolean;
  /** In an order that depends on slots alone. It may read any column. */
  contacts(visit: ContactVisitor): void;
}

/** A shape's plugin calls this as it is built. */
export function setShape(sim: Simulation, shape: CellShape): void {
  sim.workspace.shared.set('cell shape', shape);
}

/** Undefined for spheres. */
export function shapeOf(sim: Simulation): CellShape | undefined {
  return sim.workspace.shared.get('cell shape') as CellShape | undefined;
}

export const SHAPE_OPTION = param.value<Plugin>({
  optional: true,
  about: 'The shape of all cells, which then sets their forces; by default spheres',
  expected: 'made by rods(), vertexCells() or deformableCells()',
  accepts: (value) => typeof (value as Plugin).build === 'function',
});
