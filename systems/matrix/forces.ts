// The forces between particles. Momentum is multiplied through by gamma, which keeps the system symmetric.

import { MatrixParticle } from '../../components/matrix.ts';
import { component, neighbourSum, type Rule, rule, type Smoothing, type Sum } from '../../src/engine.ts';
import type { Material } from './material.ts';

/** What one step works out for each node. */
export const Balance = component(
  '$MatrixBalance',
  {
    $currentArea: 1,
    $solidArea: 1,
    /** Stress over (rho / rho0)^2. */
    $scaledPressure: 0,
    $scaledXX: 0,
    $scaledYY: 0,
    $scaledXY: 0,
    /** Gamma: the share of the smoothing function that lies outside bodies. */
    $openShare: 1,
    $elasticX: 0,
    $elasticY: 0,
    /** Velocities to try, and the viscous force against them. */
    $trialX: 0,
    $trialY: 0,
    $responseX: 0,
    $responseY: 0,
    /** The diagonal of the viscous system: the part from particles, and that from bodies or the ground. */
    $particleFriction: 0,
    $wallFriction: 0,
    /** Psi: the sum of V W over the other particles. */
    $surrounded: 0,
  },
  { internal: true },
);

/** A kernel helper: -area W'(r) / r. The area is first made a ratio, which keeps f32 in range in any units. */
export function gradientWeight(r: number, area: number, w: Smoothing): number {
  return (area / (w.support * w.support)) * -w.factor * w.shapeSlopeOverQ(r * (1 / w.support));
}

/** A kernel helper: the viscous force between two particles for a unit difference in velocity. */
export function pairFriction(squared: number, weight: number, viscosities: number, w: Smoothing): number {
  // The weight is -V_a V_b W'(r) / r. The softening is 0.01 h^2, where the support is 2h.
  return viscosities * weight * (squared / (squared + 0.0025 * w.support * w.support));
}

/** A kernel helper. The logarithm keeps the digits of a small compression. */
export function pressureOf(compression: number, bulk: number, law: { exponent: number; background: number }): number {
  const strain = law.exponent === 1 ? compression : Math.expm1(law.exponent * Math.log1p(compression));
  return law.background + bulk * strain;
}

export function pressureLaw({ exponent, backgroundPressure }: Material): { exponent: number; background: number } {
  return { exponent, background: backgroundPressure };
}

export function scaleStress(material: Material): Rule<never> {
  const params = { pressureOf, law: pressureLaw(material) };
  return rule({ name: 'matrix-forces', over: [MatrixParticle, Balance], params }, (particle, p) => {
    const swelling = 1 / (1 + particle.compression);
    const scale = swelling * swelling;
    particle.$currentArea = particle.restArea * swelling;
    particle.$scaledPressure = scale * p.pressureOf(particle.compression, particle.matrixBulkModulus, p.law);
    particle.$scaledXX = scale * particle.deviatorXX;
    particle.$scaledYY = scale * particle.deviatorYY;
    particle.$scaledXY = scale * particle.deviatorXY;
    particle.$solidArea = particle.intact * particle.$currentArea;
    particle.$openShare = 1;
    particle.$wallFriction = 0;
  });
}

/** What every sum over the particles shares. They move slowly, so a thin skin saves more than its rebuilds cost. */
export function sumOptions({ w }: Material) {
  return { range: w.support, skin: 0.05, params: { w, gradientWeight, pairFriction } };
}

export function elasticForces(material: Material): Sum<never> {
  return neighbourSum(
    { name: 'matrix-forces', over: [MatrixParticle, Balance], ...sumOptions(material) },
    ({ r, dx, dy }, p, a, b) => {
      const weight = p.gradientWeight(r, a.restArea, p.w) * b.restArea;
      const solid = a.intact * b.intact;
      const pressure = a.$scaledPressure + b.$scaledPressure;
      const shear = solid * (a.$scaledXY + b.$scaledXY);
      return {
        $elasticX: weight * ((solid * (a.$scaledXX + b.$scaledXX) - pressure) * dx + shear * dy),
        $elasticY: weight * ((solid * (a.$scaledYY + b.$scaledYY) - pressure) * dy + shear * dx),
      };
    },
  );
}

/** With `isRepeated`, the friction of each pair is kept for the rounds of a solve. */
export function viscousResponse(material: Material, isRepeated: boolean): Sum<never> {
  const varying = isRepeated ? (['$trialX', '$trialY'] as const) : undefined;
  return neighbourSum(
    { name: 'matrix-velocities', over: [MatrixParticle, Balance], ...sumOptions(material), varying },
    ({ r, dx, dy }, p, a, b) => {
      const weight = p.gradientWeight(r, a.$currentArea, p.w) * b.$currentArea;
      const friction = p.pairFriction(dx * dx + dy * dy, weight, a.matrixViscosity + b.matrixViscosity, p.w);
      return {
        $responseX: friction * (a.$trialX - b.$trialX),
        $responseY: friction * (a.$trialY - b.$trialY),
        $particleFriction: friction,
      };
    },
  );
}

export function surroundings(material: Material): Sum<never> {
  return neighbourSum(
    { name: 'matrix-surroundings', over: [MatrixParticle, Balance], ...sumOptions(material) },
    ({ r }, p, _a, b) => ({ $surrounded: b.$currentArea * p.w.value(r, p.w) }),
  );
}

type Forced = Record<'$openShare' | 'fx' | 'fy' | 'loadX' | 'loadY' | '$elasticX' | '$elasticY', number>;

/** A kernel helper: the right-hand side, which is every force but the viscous ones. */
export function drive(node: Forced): [number, number] {
  const { $openShare, fx, fy, loadX, loadY, $elasticX, $elasticY } = node;
  return [$openShare * (fx + loadX) + $elasticX, $openShare * (fy + loadY) + $elasticY];
}
