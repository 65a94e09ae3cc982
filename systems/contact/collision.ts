// What the two contact models share. The functions are kernel helpers.

import { Collider } from '../../components/collider.ts';
import { component, type Pair, type View } from '../../src/engine.ts';

/** 1 / mass, or 0 for an obstacle, and (1 - poisson^2) / modulus. Both add up over a pair. */
export const Yielding = component('$Yielding', { $inverseMass: 0, $contactCompliance: 0 }, { internal: true });

export type ContactModel = 'hertz' | 'impulse';

export const COLLIDERS = [Collider, Yielding] as const;
/** Hard spheres have few neighbours, so a thick skin adds few pairs. At 0.41 it would reach across a square packing. */
export const OVERLAPPING = { range: { field: 'radius', times: 1 }, skin: 0.35 } as const;

export type Ball = View<'x' | 'y' | 'z' | 'vx' | 'vy' | 'vz' | 'radius' | '$inverseMass' | '$contactCompliance'>;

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
  readonly slipSpeed: number;
  /** The unit vector along the slip. */
  readonly tangent: readonly number[];
}

/** The constants through which the helpers reach one another. */
interface Helpers {
  readonly isFlat: boolean;
  readonly touchAlong: typeof touchAlong;
}

function touchAlong(normal: readonly number[], overlap: number, [ux, uy, uz]: number[], isFlat: boolean): Touch {
  const [nx, ny, nz] = normal;
  const away = ux * nx + uy * ny + uz * nz;
  const touch = { overlap, normal, approach: -away };
  // In a plane the tangent is known but for its sign, which saves a root and a division.
  if (isFlat) {
    const across = uy * nx - ux * ny;
    const sense = across > 0 ? 1 : -1;
    return { ...touch, slipSpeed: Math.abs(across), tangent: [-sense * ny, sense * nx, 0] };
  }
  const [sx, sy, sz] = [ux - away * nx, uy - away * ny, uz - away * nz];
  const slipSpeed = Math.sqrt(sx * sx + sy * sy + sz * sz);
  const scale = slipSpeed > 0 ? 1 / slipSpeed : 0;
  return { ...touch, slipSpeed, tangent: [scale * sx, scale * sy, scale * sz] };
}

function touchOfPair({ r, dx, dy, dz }: Pair, a: Ball, b: Ball, p: Helpers): Touch {
  const scale = 1 / r;
  // Rounding can leave a pair that is within range a hair apart.
  const overlap = Math.max(a.radius + b.radius - r, 0);
  return p.touchAlong([dx * scale, dy * scale, dz * scale], overlap, [b.vx - a.vx, b.vy - a.vy, b.vz - a.vz], p.isFlat);
}

/** The overlap is negative if the sphere is clear of the wall. */
function touchOfWall({ inward, offset }: Plane, ball: Ball, p: Helpers): Touch {
  const overlap = ball.x * inward[0] + ball.y * inward[1] + ball.z * inward[2] + ball.radius - offset;
  return p.touchAlong(inward, overlap, [-ball.vx, -ball.vy, -ball.vz], p.isFlat);
}

/** The sum of a push against the normal and a drag along the slip. */
function reaction({ normal, tangent, slipSpeed }: Touch, push: number, drag: number, leastSlip: number): number[] {
  const along = slipSpeed > leastSlip ? drag : 0;
  return [
    along * tangent[0] - push * normal[0],
    along * tangent[1] - push * normal[1],
    along * tangent[2] - push * normal[2],
  ];
}

export const COLLISION_HELPERS = { touchAlong, touchOfPair, touchOfWall, reaction };

/** The settings of `contacts`, checked. */
export interface ContactLaw {
  readonly isFlat: boolean;
  readonly damping: number;
  readonly friction: number;
  readonly restitution: number;
  readonly leastSlip: number;
  readonly walls: readonly Plane[];
}
