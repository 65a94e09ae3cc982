// What the two contact models share. The functions are kernel helpers.

import { Collider } from '../../components/collider.ts';
import { component, type Pair, type Range, type View } from '../../src/engine.ts';

/** 1 / mass, or 0 for an obstacle, and (1 - poisson^2) / modulus. Both add up over a pair. */
export const Yielding = component('Yielding', { inverseMass: 0, contactCompliance: 0 }, { internal: true });

export type ContactModel = 'hertz' | 'impulse';

export const COLLIDERS = [Collider, Yielding] as const;
export const OVERLAPPING: Range<'radius'> = { field: 'radius', times: 1 };

export type Ball = View<'x' | 'y' | 'z' | 'vx' | 'vy' | 'vz' | 'radius' | 'inverseMass' | 'contactCompliance'>;

/** A plane, with the unit normal that points into it and its distance from the origin along that. */
export interface Plane {
  readonly inward: readonly number[];
  readonly offset: number;
  readonly damping: number;
  readonly friction: number;
  readonly restitution: number;
}

/** A sphere's view of what it touches: the normal towards it, and its velocity along and across that. */
export interface Touch {
  readonly overlap: number;
  readonly normal: readonly number[];
  /** Positive while they close. */
  readonly approach: number;
  readonly slip: readonly number[];
  readonly slipSpeed: number;
}

function touchAlong(normal: readonly number[], overlap: number, [ux, uy, uz]: number[]): Touch {
  const away = ux * normal[0] + uy * normal[1] + uz * normal[2];
  const slip = [ux - away * normal[0], uy - away * normal[1], uz - away * normal[2]];
  const slipSpeed = Math.sqrt(slip[0] * slip[0] + slip[1] * slip[1] + slip[2] * slip[2]);
  return { overlap, normal, approach: -away, slip, slipSpeed };
}

function touchOfPair({ r, dx, dy, dz }: Pair, a: Ball, b: Ball, along: typeof touchAlong): Touch {
  const scale = 1 / r;
  // Rounding can leave a pair that is within range a hair apart.
  const overlap = Math.max(a.radius + b.radius - r, 0);
  return along([dx * scale, dy * scale, dz * scale], overlap, [b.vx - a.vx, b.vy - a.vy, b.vz - a.vz]);
}

function depthIn({ inward, offset }: Plane, ball: Ball): number {
  return ball.x * inward[0] + ball.y * inward[1] + ball.z * inward[2] + ball.radius - offset;
}

/** The sum of a push against the normal and a drag along the slip. */
function reaction({ normal, slip, slipSpeed }: Touch, push: number, drag: number, leastSlip: number): number[] {
  const perSlip = drag * (slipSpeed > leastSlip ? 1 / slipSpeed : 0);
  return [
    perSlip * slip[0] - push * normal[0],
    perSlip * slip[1] - push * normal[1],
    perSlip * slip[2] - push * normal[2],
  ];
}

export const COLLISION_HELPERS = { touchAlong, touchOfPair, depthIn, reaction };

/** The settings of `contacts`, checked. */
export interface ContactLaw {
  readonly damping: number;
  readonly friction: number;
  readonly restitution: number;
  readonly leastSlip: number;
  readonly walls: readonly Plane[];
}
