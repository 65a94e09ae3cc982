import { component } from '../src/core/component.ts';
import { Force, Mass, Position, Sphere, Velocity } from './motion.ts';

/** An elastic sphere that collides with others and with walls. Without Mass it is a fixed obstacle. */
export const Collider = component(
  'Collider',
  {
    contactModulus: { default: 1, unit: 'force/length^2', about: "Young's modulus" },
    contactPoisson: { default: 0.25, about: "Poisson's ratio" },
  },
  { requires: [Sphere, Velocity, Force] },
);

export const Charge = component('Charge', { charge: { unit: 'charge' } }, { requires: [Mass] });

/** A point of a surface that is pushed outward by a force of fixed size. */
export const Pressurised = component(
  'Pressurised',
  { pressureForce: { unit: 'force' } },
  { requires: [Position, Force] },
);
