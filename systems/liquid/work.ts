// The working fields of the liquid, and the groups of particles that its kernels run over.

import { Dormant, Matter, WallParticle } from '../../components/liquid.ts';
import { Mass } from '../../components/motion.ts';
import { component, without } from '../../src/engine.ts';
import { vectorFields } from '../motion/motion.ts';

export const Work = component(
  '$LiquidWork',
  {
    /** A free particle's pressure, or minus a fixed one's volume. Sharing a field keeps a pair's record to one vector. */
    $sphLoad: 0,
    /**
     * For a free particle 1 / its distance from the wall's surface, and for a fixed one its depth below it, in spacings.
     * Their product gives the no-slip extrapolation.
     */
    $sphGrip: 0,
    /** The number density: sums of the smoothing function's shape over all neighbours, and over the fixed ones. */
    $sphCrowd: 0,
    $sphWallCrowd: 0,
    /** The rate at which the first sum grows at the present velocities, times the squared support. */
    $sphCrowding: 0,
    /** The compression that a particle started with and has yet to lose, and how much goes in a step; -1 until known. */
    $sphExcess: 0,
    $sphFade: -1,
    /** The predicted compression. */
    $sphError: 0,
    /** The predicted displacement. */
    ...vectorFields('$sphShift'),
    /** The forces of viscosity with cohesion, and of pressure. */
    ...vectorFields('$sphShear'),
    ...vectorFields('$sphPush'),
  },
  { internal: true },
);

export const AWAKE = [Matter, Work, without(Dormant)] as const;
export const FREE = [Matter, Work, Mass] as const;
export const FIXED = [...AWAKE, without(Mass)] as const;

/** What the liquid's sums share, so that one list serves them all. It is read many times a step, so its skin is thin. */
export const PAIRS = { over: AWAKE, passive: WallParticle, skin: 0.07 } as const;

/** A kernel helper: a particle's volume, in volumes of a liquid particle. */
export function volumeOf(load: number): number {
  return load < 0 ? -load : 1;
}
