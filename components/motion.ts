import { component } from '../src/core/component.ts';
import { Position } from '../src/core/position.ts';

export { Position };

/** The size of a cell or particle, at which it is drawn. In 2D it is a disc. */
export const Sphere = component(
  'Sphere',
  { radius: { default: 0.5, unit: 'length', bounds: { min: 0 } } },
  { requires: [Position] },
);

/** Cleared before each evaluation of the force phase, whose systems add to it. */
export const Force = component(
  'Force',
  { fx: { unit: 'force' }, fy: { unit: 'force' }, fz: { unit: 'force', depth: true } },
  { internal: true },
);

/** Overdamped motion: the entity moves at force / drag. Remove it to pin an entity. */
export const Drag = component(
  'Drag',
  { drag: { default: 1, unit: 'force time/length', bounds: { above: 0 } } },
  { requires: [Position, Force], removable: true },
);

export const Velocity = component('Velocity', {
  vx: { unit: 'length/time' },
  vy: { unit: 'length/time' },
  vz: { unit: 'length/time', depth: true },
});

/** Inertial motion: the entity accelerates at force / mass. Remove it to pin an entity. */
export const Mass = component(
  'Mass',
  { mass: { default: 1, unit: 'mass', bounds: { above: 0 } } },
  { requires: [Position, Velocity, Force], removable: true },
);

const AXIS_RATE = { unit: '1/time', about: 'How fast its axis changes' };

/** The part of Oriented that the integrator advances. */
const Direction = component('Oriented axis', {
  axisX: { rate: 'axisRateX', about: 'A unit vector: its polarity, or its long axis' },
  axisY: { rate: 'axisRateY' },
  axisZ: { rate: 'axisRateZ', depth: true },
  axisRateX: AXIS_RATE,
  axisRateY: AXIS_RATE,
  axisRateZ: { ...AXIS_RATE, depth: true },
});

const TORQUE = { unit: 'force length', isForce: true };

/** A direction that torques turn. In 2D it turns about z, so the other two parts of the torque stay 0. */
export const Oriented = component(
  'Oriented',
  {
    torqueX: { ...TORQUE, depth: true },
    torqueY: { ...TORQUE, depth: true },
    torqueZ: TORQUE,
    turnDrag: { default: 1, unit: 'force length time', bounds: { above: 0 }, about: 'Torque over angular speed' },
    rotationalDiffusion: { unit: 'rad^2/time', bounds: { min: 0 } },
  },
  { requires: [Position, Direction] },
);

/** Where it would be if a periodic box did not wrap it round. */
export const Unwrapped = component(
  'Unwrapped',
  { unwrappedX: { unit: 'length' }, unwrappedY: { unit: 'length' }, unwrappedZ: { unit: 'length', depth: true } },
  { requires: [Position] },
);
