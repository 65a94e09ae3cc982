import { component } from '../src/core/component.ts';

/** A spring and a dashpot side by side, between any two entities that have a position. */
export const Bond = component('Bond', {
  bondA: { type: 'entity' },
  bondB: { type: 'entity' },
  restLength: { default: 1, unit: 'length' },
  bondStiffness: { default: 1, unit: 'force/length' },
  bondDamping: { unit: 'force time/length', about: 'Of the dashpot, which acts on ends that have Velocity' },
  bondStrain: { about: 'Length / rest length - 1, when forces were last evaluated' },
  bondTension: { unit: 'force', about: 'Positive when it pulls' },
});

/** A bond that ruptures. */
export const Breakable = component(
  'Breakable',
  {
    breakStrain: { default: 0.5, about: 'The strain at which it ruptures' },
    damageRange: { about: 'It weakens for good over this much strain before breakStrain' },
    bondDamage: { about: 'The share of its strength that is lost. At 1 it ruptures' },
  },
  { requires: [Bond] },
);

/** A bond that also pulls with activation x maxForce. */
export const Fibre = component(
  'Fibre',
  {
    muscle: { type: 'int', about: 'Fibres of one muscle share a signal' },
    maxForce: { default: 1, unit: 'force' },
    activation: { about: 'From 0 to 1' },
  },
  { requires: [Bond] },
);
