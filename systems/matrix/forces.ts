// The forces between particles. Momentum is multiplied through by gamma, which keeps the system symmetric.

import { MatrixNode, MatrixParticle } from '../../components/matrix.ts';
import { component, neighbourSum, type Rule, rule, type Sum } from '../../src/engine.ts';
import type { Smoothing } from '../sph/smoothing.ts';
import type { Material } from './material.ts';

/** What one step works out for each node. */
export const Balance = component(
  'MatrixBalance',
  {
    currentArea: 1,
    /** Stress over (rho / rho0)^2. */
    scaledPressure: 0,
    scaledXX: 0,
    scaledYY: 0,
    scaledXY: 0,
    /** Gamma: the share of the smoothing function that lies outside bodies. */
    openShare: 1,
    elasticX: 0,
    elasticY: 0,
    viscousX: 0,
    viscousY: 0,
    /** The viscous force against a unit velocity of this node alone: the diagonal of the system. */
    friction: 0,
    /** Psi: the sum of V W over the other particles. */
    surrounded: 0,
  },
  { internal: true },
);

/** A kernel helper: -V_a V_b W'(r) / r. Areas are first made ratios, which keeps f32 in range in any units. */
export function gradientWeight(r: number, areaA: number, areaB: number, w: Smoothing): number {
  const perArea = 1 / (w.support * w.support);
  return areaA * perArea * areaB * -w.factor * w.shapeSlopeOverQ(r * (1 / w.support));
}

/** A kernel helper: the viscous force between two particles for a unit difference in velocity, given their `weight`. */
export function pairFriction(r: number, weight: number, viscosities: number, w: Smoothing): number {
  // 0.01 h^2, where the support is 2h.
  return (viscosities * weight * (r * r)) / (r * r + 0.0025 * w.support * w.support);
}

/** A kernel helper. The logarithm keeps the digits of a small compression. */
export function pressureOf(compression: number, bulk: number, law: { exponent: number; background: number }): number {
  const strain = law.exponent === 1 ? compression : Math.expm1(law.exponent * Math.log1p(compression));
  return law.background + bulk * strain;
}

export function pressureLaw({ exponent, backgroundPressure }: Material): { exponent: number; background: number } {
  return { exponent, background: backgroundPressure };
}

export const clearForces = rule({ name: 'clear-matrix-forces', over: [MatrixNode] }, (node) => {
  node.fx = 0;
  node.fy = 0;
});

export function scaleStress(material: Material): Rule<never> {
  const params = { pressureOf, law: pressureLaw(material) };
  return rule({ name: 'matrix-forces', over: [MatrixParticle, Balance], params }, (particle, p) => {
    const swelling = 1 / (1 + particle.compression);
    const scale = swelling * swelling;
    particle.currentArea = particle.restArea * swelling;
    particle.scaledPressure = scale * p.pressureOf(particle.compression, particle.matrixBulkModulus, p.law);
    particle.scaledXX = scale * particle.deviatorXX;
    particle.scaledYY = scale * particle.deviatorYY;
    particle.scaledXY = scale * particle.deviatorXY;
    particle.openShare = 1;
  });
}

export function particleForces({ w }: Material): Sum<never> {
  const params = { w, gradientWeight, pairFriction };
  return neighbourSum(
    { name: 'matrix-forces', over: [MatrixParticle, Balance], range: w.support, params },
    ({ r, dx, dy }, p, a, b) => {
      const weight = p.gradientWeight(r, a.restArea, b.restArea, p.w);
      const solid = a.intact * b.intact;
      const pressure = a.scaledPressure + b.scaledPressure;
      const shear = solid * (a.scaledXY + b.scaledXY);
      const current = p.gradientWeight(r, a.currentArea, b.currentArea, p.w);
      const friction = p.pairFriction(r, current, a.matrixViscosity + b.matrixViscosity, p.w);
      return {
        elasticX: weight * ((solid * (a.scaledXX + b.scaledXX) - pressure) * dx + shear * dy),
        elasticY: weight * ((solid * (a.scaledYY + b.scaledYY) - pressure) * dy + shear * dx),
        viscousX: friction * (b.vx - a.vx),
        viscousY: friction * (b.vy - a.vy),
        friction,
      };
    },
  );
}

export function surroundings({ w }: Material): Sum<never> {
  return neighbourSum(
    { name: 'matrix-surroundings', over: [MatrixParticle, Balance], range: w.support, params: { w } },
    ({ r }, p, _a, b) => ({ surrounded: b.currentArea * p.w.value(r, p.w) }),
  );
}

/** A kernel helper: the force from outside the matrix, as it enters the balance. */
export function applied(node: Record<'openShare' | 'fx' | 'fy' | 'loadX' | 'loadY', number>): [number, number] {
  return [node.openShare * (node.fx + node.loadX), node.openShare * (node.fy + node.loadY)];
}
