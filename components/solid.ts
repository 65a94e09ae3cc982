import { component } from '../src/core/component.ts';
import { Position } from './motion.ts';

/** What a system in the force phase asks of a grid node in this load step. */
export const NodeLoad = component(
  'NodeLoad',
  {
    moveX: { unit: 'length', about: 'Imposed if held; otherwise a first guess' },
    moveY: { unit: 'length' },
    moveZ: { unit: 'length', depth: true },
    heldX: { type: 'int', about: '1 if the move is imposed' },
    heldY: { type: 'int' },
    heldZ: { type: 'int', depth: true },
  },
  { internal: true },
);

/** A node of the material point method's background grid. */
export const GridNode = component(
  'GridNode',
  {
    ux: { unit: 'length', about: 'Displacement since the grid was last reset' },
    uy: { unit: 'length' },
    uz: { unit: 'length', depth: true },
    reactionX: { unit: 'force', about: 'The force that holds the node; 0 if it is free' },
    reactionY: { unit: 'force' },
    reactionZ: { unit: 'force', depth: true },
    touched: { type: 'int', default: 1, about: '1 if one of its cells holds a material point' },
  },
  { requires: [Position, NodeLoad] },
);

/** A whole body of material points, which are too many to be entities. */
export const SolidBody = component('SolidBody', {
  strainEnergy: { unit: 'force length' },
  resetsGrid: { type: 'int', about: '1 to reset the grid before each load step' },
});

/** A material point that has been made an entity, so as to be followed. Changing it does not change the body. */
export const MaterialPoint = component(
  'MaterialPoint',
  {
    voxel: { type: 'int', about: 'Its index, with x running fastest' },
    material: { type: 'int' },
    vonMises: { unit: 'force/length^2' },
  },
  { requires: [Position] },
);
