import { Collider } from '../../components/collider.ts';
import { Mass } from '../../components/motion.ts';
import { component } from '../../src/engine.ts';

/** The head of a lipid. */
export const Lipid = component('Lipid', {}, { requires: [Collider, Mass] });

/** A particle of a jet. */
export const Grain = component(
  'Grain',
  { fate: { type: 'int', about: '0 outside the cell, 1 trapped in its bilayer, 2 in its cytoplasm' } },
  { requires: [Collider, Mass] },
);
