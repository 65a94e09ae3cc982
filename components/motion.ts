import { component } from '../src/core/component.ts';

export const Position = component('Position', {
  x: { unit: 'length' },
  y: { unit: 'length' },
  z: { unit: 'length', depth: true },
});

/** Cleared before each evaluation of the force phase, whose systems add to it. */
export const Force = component(
  'Force',
  { fx: { unit: 'force' }, fy: { unit: 'force' }, fz: { unit: 'force', depth: true } },
  { internal: true },
);

/** Overdamped motion: the entity moves at force / drag. Remove it to pin an entity. */
export const Drag = component(
  'Drag',
  { drag: { default: 1, unit: 'force time/length' } },
  { requires: [Position, Force] },
);
