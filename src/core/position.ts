import { component } from './component.ts';

/** Where an entity is. In 2D, z stays 0. The engine itself reads it, to find neighbours and to draw. */
export const Position = component('Position', {
  x: { unit: 'length' },
  y: { unit: 'length' },
  z: { unit: 'length', depth: true },
});
