import { component } from '../src/core/component.ts';
import { Force, Sphere, Velocity } from './motion.ts';

/** What the matrix moves: its particles, and the rigid bodies among them. Forces are per unit thickness. */
export const MatrixNode = component(
  'MatrixNode',
  {
    ux: { unit: 'length', about: 'Displacement since the start' },
    uy: { unit: 'length', about: 'Displacement since the start' },
    loadX: { unit: 'force/length', about: 'A lasting force, added to those of the force phase' },
    loadY: { unit: 'force/length', about: 'A lasting force, added to those of the force phase' },
    held: { about: '1 if it keeps its velocity whatever the forces, as a wall does; else 0' },
  },
  { requires: [Sphere, Velocity, Force] },
);

/** A piece of Kelvin-Voigt solid, or of viscous fluid if it has no shear modulus or is fully degraded. */
export const MatrixParticle = component(
  'MatrixParticle',
  {
    intact: { default: 1, about: 'From 1 for solid to 0 for fully degraded' },
    matrixPressure: { unit: 'force/length^2' },
    vonMises: { unit: 'force/length^2' },
    deviatorXX: { unit: 'force/length^2', about: 'Deviatoric stress' },
    deviatorYY: { unit: 'force/length^2', about: 'Deviatoric stress' },
    deviatorXY: { unit: 'force/length^2', about: 'Deviatoric stress' },
    compression: { about: 'Density / rest density - 1' },
    restArea: { default: 1, unit: 'length^2' },
    matrixBulkModulus: { default: 1, unit: 'force/length^2' },
    matrixShearModulus: { unit: 'force/length^2' },
    matrixViscosity: { default: 1, unit: 'force time/length^2' },
  },
  { requires: [MatrixNode] },
);

/** A disc or polygon to which the matrix sticks. It turns only if it is Turning. A deformable cell has it too. */
export const RigidBody = component(
  'RigidBody',
  {
    outline: { type: 'int', default: -1, about: 'The number of its polygon, or -1 for a disc of its radius' },
    contactCriterion: { type: 'int', about: '1 if only particles in contact feel it; else 0' },
    matrixForceX: { unit: 'force/length', about: 'The force of the matrix on it' },
    matrixForceY: { unit: 'force/length', about: 'The force of the matrix on it' },
    clearance: { unit: 'length', about: 'From its outline to the nearest particle, up to the smoothing support' },
  },
  { requires: [MatrixNode] },
);

/** A body that turns, anticlockwise for a positive angle. Torques are about its position, per unit thickness. */
export const Turning = component(
  'Turning',
  {
    bodyAngle: { unit: 'rad', about: 'From the polygon as it was given' },
    angularVelocity: { unit: 'rad/time' },
    heldTurn: { about: '1 if it keeps its angularVelocity whatever the torques; else 0' },
    loadTorque: { unit: 'force', about: 'A lasting torque' },
    matrixTorque: { unit: 'force', about: 'The torque of the matrix on it' },
  },
  { requires: [RigidBody] },
);

/** A particle whose shear stress fades, as in a Maxwell material. */
export const Relaxing = component(
  'Relaxing',
  { relaxationTime: { default: 1, unit: 'time', bounds: { above: 0 } } },
  { requires: [MatrixParticle] },
);

/** A body that pushes itself along its heading. */
export const Migrating = component(
  'Migrating',
  { migrationAngle: { unit: 'rad' }, migrationForce: { unit: 'force/length' } },
  { requires: [RigidBody] },
);
