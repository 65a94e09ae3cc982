import { component } from '../src/core/component.ts';
import { Collider } from './collider.ts';
import { Force, Mass, Position } from './motion.ts';

/** The head of a lipid. */
export const Lipid = component('Lipid', {}, { requires: [Collider, Mass] });

/** A particle of a jet. */
export const Grain = component(
  'Grain',
  { fate: { type: 'int', about: '0 outside the cell, 1 trapped in its bilayer, 2 in its cytoplasm' } },
  { requires: [Collider, Mass] },
);

/** A point of a surface that is pushed outward by a force of fixed size. */
export const Pressurised = component(
  'Pressurised',
  { pressureForce: { unit: 'force' } },
  { requires: [Position, Force] },
);
