import { WallParticle } from '../../components/liquid.ts';
import { neighbourSum, poly6, type Rule, rule, type Smoothing, type Sum, without } from '../../src/engine.ts';
import type { LatticeSums, Material } from './medium.ts';
import { AWAKE, FIXED, FREE, PAIRS, volumeOf, Work } from './work.ts';

export interface Friction {
  readonly cohesion: number;
  readonly wallsSlip: boolean;
}

export interface ShearKernels {
  /** Viscosity and cohesion. The same pass sums the present density, and how fast it grows. */
  readonly sum: Sum<never>;
  readonly measure: Rule<never>;
}

/** A pinned particle that is not a wall particle counts as one liquid particle at rest, with no slip at its centre. */
export const preparePinned = rule({ name: 'liquid-viscosity', over: [...FIXED, without(WallParticle)] }, (particle) => {
  particle.$sphLoad = -1;
  particle.$sphGrip = 0;
  particle.liquidPressure = 0;
  [particle.$sphShiftX, particle.$sphShiftY, particle.$sphShiftZ] = [0, 0, 0];
});

export const prepareWalls = rule({ name: 'liquid-viscosity', over: [WallParticle, Work] }, (wall) => {
  wall.$sphLoad = -wall.wallVolume;
  wall.$sphGrip = wall.wallDepth;
});

export const addShear = rule({ name: 'liquid-viscosity', over: AWAKE }, (particle) => {
  particle.fx += particle.$sphShearX;
  particle.fy += particle.$sphShearY;
  particle.fz += particle.$sphShearZ;
});

/**
 * Morris' viscosity, f_i = 2 mu V_i sum V_j beta (v_i - v_j) W'(r) / r. Against a wall, beta extrapolates the velocity so
 * that it is the wall's own at the surface; elsewhere it is 1.
 */
export function shearKernels(
  medium: Material,
  w: Smoothing,
  lattice: LatticeSums,
  { cohesion, wallsSlip }: Friction,
  dimensions: 2 | 3,
): ShearKernels {
  const attraction = poly6(dimensions, w.support);
  const params = {
    w,
    attraction,
    volumeOf,
    wallsSlip,
    perSupport: 1 / w.support,
    viscous: (2 * medium.viscosity * medium.volume * lattice.share) / w.support ** 2,
    cohesive: cohesion * medium.mass * medium.volume * attraction.factor,
  };
  const sum = neighbourSum({ name: 'liquid-viscosity', ...PAIRS, range: w.support, params }, (pair, p, a, b) => {
    const q = pair.r * p.perSupport;
    const volume = p.volumeOf(b.$sphLoad);
    const [crowd, slope] = [volume * p.w.shape(q), volume * p.w.shapeSlopeOverQ(q)];
    const [ux, uy, uz] = [b.vx - a.vx, b.vy - a.vy, b.vz - a.vz];
    // Two fixed particles exert nothing on each other.
    const own = p.volumeOf(a.$sphLoad);
    const [byFixed, byFree] = a.$sphLoad < 0 ? [0, own] : [1, 1];
    const atWall = p.wallsSlip ? 0 : 1 + a.$sphGrip * b.$sphGrip;
    const drag = -p.viscous * slope * (b.$sphLoad < 0 ? byFixed * atWall : a.$sphLoad < 0 ? own * atWall : 1);
    let [x, y, z] = [drag * ux, drag * uy, drag * uz];
    if (p.cohesive > 0) {
      const pull = (b.$sphLoad < 0 ? p.cohesive * byFixed * volume : p.cohesive * byFree) * p.attraction.shape(q);
      [x, y, z] = [x + pull * pair.dx, y + pull * pair.dy, z + pull * pair.dz];
    }
    return {
      $sphShearX: x,
      $sphShearY: y,
      $sphShearZ: z,
      $sphCrowd: crowd,
      $sphWallCrowd: b.$sphLoad < 0 ? crowd : 0,
      $sphCrowding: slope * (ux * pair.dx + uy * pair.dy + uz * pair.dz),
    };
  });
  const constants = { ...lattice, own: w.shape(0), density: medium.density, reach: w.support / medium.spacing - 0.5 };
  const measure = rule({ name: 'liquid-viscosity', over: FREE, params: constants }, (particle, p) => {
    particle.liquidDensity = p.density * p.share * (p.own + particle.$sphCrowd);
    // A wall's share of the density falls off as the cube of what is left of its reach. It tells the distance to a
    // wall of any shape without normals, and is exact for liquid at rest on a flat one.
    const closeness = Math.cbrt((p.share * particle.$sphWallCrowd) / p.oneSide);
    particle.$sphGrip = 1 / Math.max(p.reach - (p.reach - 0.5) * closeness, 0.25);
    // A particle that was pinned until now still holds minus its volume here, where a free one holds its pressure.
    particle.$sphLoad = Math.max(particle.$sphLoad, 0);
  });
  return { sum, measure };
}
