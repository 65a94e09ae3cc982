import { component } from '../src/core/component.ts';

/** A voxel of the grid on which substances diffuse. It has no Position, so nothing takes it for a particle. */
export const FieldNode = component('FieldNode', {
  nodeX: { unit: 'length', about: 'The centre of the voxel' },
  nodeY: { unit: 'length' },
  nodeZ: { unit: 'length', depth: true },
});
