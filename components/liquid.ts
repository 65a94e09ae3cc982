import { component } from '../src/core/component.ts';
import { Face2D, Face3D } from './face.ts';
import { Force, Mass, Sphere, Velocity } from './motion.ts';

/** The names of the values of `matter`. */
export const MATTERS = ['liquid', 'elastic', 'wall'] as const;

/** Takes part in the liquid's density, pressure and viscosity. */
export const Matter = component(
  'Matter',
  {
    matter: { type: 'int', about: '0 liquid, 1 elastic, 2 wall' },
    liquidDensity: { unit: 'mass/length^3', about: 'At the start of the last step' },
    liquidPressure: { unit: 'pressure', about: 'Applied in the last step' },
  },
  { requires: [Sphere, Velocity, Force] },
);

/** A particle of liquid. Membranes hold it back. */
export const Liquid = component('Liquid', {}, { requires: [Matter, Mass] });

/** A particle of soft tissue, joined to others by bonds. Without Mass it is pinned. */
export const ElasticParticle = component('ElasticParticle', {}, { requires: [Matter] });

/** A fixed particle of a wall. Its velocity drags the liquid along, as a belt would. */
export const WallParticle = component(
  'WallParticle',
  {
    wallVolume: { about: 'In volumes of a liquid particle. At 0 it is found from the walls around it' },
    wallDepth: { default: 0.7, about: 'How many spacings it lies behind the surface at which liquid sticks' },
  },
  { requires: [Matter] },
);

/** A wall particle that travels at its velocity, whatever the forces. */
export const MovingWall = component('MovingWall', {}, { requires: [WallParticle] });

/** A wall particle that is too far from anything that moves to matter. The liquid sets and clears it. */
export const Dormant = component('Dormant');

/** A face of a membrane in 3D. */
export const MembraneTriangle = component('MembraneTriangle', {}, { requires: [Face3D] });

/** A face of a membrane in 2D. */
export const MembraneSegment = component('MembraneSegment', {}, { requires: [Face2D] });
