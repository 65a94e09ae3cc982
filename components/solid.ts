import { component } from '../src/core/component.ts';
import { Position, Sphere } from './motion.ts';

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

/** A lasting force on a grid node. Give it with `sim.add`, and let a rule of the force phase change it if need be. */
export const NodeForce = component(
  'NodeForce',
  { nodeForceX: { unit: 'force' }, nodeForceY: { unit: 'force' }, nodeForceZ: { unit: 'force', depth: true } },
  { requires: [GridNode] },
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

/** What the gel does to a cell. `gel` gives it to every cell. */
export const InGel = component(
  'InGel',
  {
    gelPressure: { unit: 'force/length^2', about: "The gel's push on it, less its anchors' pull, over its surface" },
    gelForceX: { unit: 'force' },
    gelForceY: { unit: 'force' },
    gelForceZ: { unit: 'force', depth: true },
  },
  { requires: [Sphere] },
);

/** A cell that holds on to the gel at its surface, and can draw it in. */
export const Anchored = component(
  'Anchored',
  {
    contraction: { bounds: { min: 0, max: 0.9 }, about: 'The share of its radius by which it draws its anchors in' },
    contractionX: { about: 'The axis along which it does so. With none, it contracts evenly' },
    contractionY: {},
    contractionZ: { depth: true },
    anchorReach: { default: 0.1, bounds: { min: 0 }, about: 'How far beyond its surface it takes hold, in its radii' },
    anchorTime: { unit: 'time', bounds: { min: 0 }, about: 'After this it lets go and takes hold afresh; 0 for never' },
  },
  { requires: [InGel] },
);
