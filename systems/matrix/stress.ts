// How velocities change density, stress and position.

import { MatrixNode, MatrixParticle, Relaxing } from '../../components/matrix.ts';
import { Drag } from '../../components/motion.ts';
import { component, confine, neighbourSum, type Rule, rule, type Space, type Sum, without } from '../../src/engine.ts';
import { Balance, pressureLaw, pressureOf, sumOptions } from './forces.ts';
import type { Material } from './material.ts';

export const Rates = component(
  '$MatrixRates',
  {
    /** The velocity gradient, dvx/dx, dvx/dy and so on, before the factor intact / gamma. */
    $flowXX: 0,
    $flowXY: 0,
    $flowYX: 0,
    $flowYY: 0,
    /** The rate at which compression falls, before the factor 1 / gamma. */
    $expanding: 0,
    $intactBefore: 1,
    /** What rounding has left out of the position. */
    $unmovedX: 0,
    $unmovedY: 0,
  },
  { internal: true },
);

export function particleRates(material: Material): Sum<never> {
  return neighbourSum(
    { name: 'matrix-stress', over: [MatrixParticle, Balance, Rates], ...sumOptions(material) },
    ({ r, dx, dy }, p, a, b) => {
      const [dvx, dvy] = [b.vx - a.vx, b.vy - a.vy];
      const weight = p.gradientWeight(r, 1, p.w);
      const [alongX, alongY] = [weight * dx, weight * dy];
      const [xx, yy] = [dvx * alongX, dvy * alongY];
      return {
        $flowXX: b.$solidArea * xx,
        $flowXY: b.$solidArea * (dvx * alongY),
        $flowYX: b.$solidArea * (dvy * alongX),
        $flowYY: b.$solidArea * yy,
        $expanding: b.restArea * (xx + yy),
      };
    },
  );
}

/** Explicit Euler on the Jaumann rate. In plane strain the trace is shared among three axes. */
export const advanceStress = rule(
  { name: 'matrix-stress', over: [MatrixParticle, Balance, Rates] },
  (particle, _, step) => {
    const {
      $flowXX,
      $flowXY,
      $flowYX,
      $flowYY,
      deviatorXX,
      deviatorYY,
      deviatorXY,
      matrixShearModulus: shear,
    } = particle;
    const time = step.dt / particle.$openShare;
    const solidTime = time * particle.intact;
    const [spin, mean] = [($flowXY - $flowYX) / 2, ($flowXX + $flowYY) / 3];
    particle.deviatorXX += solidTime * 2 * (shear * ($flowXX - mean) + spin * deviatorXY);
    particle.deviatorYY += solidTime * 2 * (shear * ($flowYY - mean) - spin * deviatorXY);
    particle.deviatorXY += solidTime * (shear * ($flowXY + $flowYX) + spin * (deviatorYY - deviatorXX));
    particle.compression -= time * particle.$expanding;
    if (particle.compression <= -1) {
      step.fail('its density fell to zero, so the matrix has torn or blown up. Use a smaller dt or a smaller load.');
    }
  },
);

/** dS/dt = -S / tau, exactly, over half of the step. It is taken on each side of `advanceStress`. */
export const relaxStress = rule({ name: 'matrix-stress', over: [Relaxing] }, (particle, _, { dt }) => {
  const kept = Math.exp((-0.5 * dt) / particle.relaxationTime);
  particle.deviatorXX *= kept;
  particle.deviatorYY *= kept;
  particle.deviatorXY *= kept;
});

/** Whatever has lowered `intact`, the deviatoric stress falls in proportion. */
export function releaseStress(material: Material): Rule<never> {
  const params = { pressureOf, law: pressureLaw(material) };
  return rule({ name: 'release-stress', over: [MatrixParticle, Rates], params }, (particle, p) => {
    const intact = Math.min(Math.max(particle.intact, 0), 1);
    const kept = intact < particle.$intactBefore ? intact / particle.$intactBefore : 1;
    const [xx, yy, xy] = [kept * particle.deviatorXX, kept * particle.deviatorYY, kept * particle.deviatorXY];
    [particle.deviatorXX, particle.deviatorYY, particle.deviatorXY] = [xx, yy, xy];
    particle.intact = intact;
    particle.$intactBefore = intact;
    // With Szz = -(Sxx + Syy).
    particle.vonMises = Math.sqrt(1.5 * (xx * xx + yy * yy + (xx + yy) * (xx + yy) + 2 * xy * xy));
    particle.matrixPressure = p.pressureOf(particle.compression, particle.matrixBulkModulus, p.law);
  });
}

/** A step can be a thousandth of a spacing, so the sum is compensated: f32 would otherwise drop it. */
export function moveNodes({ w }: Material, space: Space): Rule<never> {
  const params = { space, confine, reach: w.support };
  return rule({ name: 'move-matrix', over: [MatrixNode, Rates, without(Drag)], params }, (node, p, step) => {
    const [dx, dy] = [step.dt * node.vx, step.dt * node.vy];
    if (Math.max(Math.abs(dx), Math.abs(dy)) > p.reach) {
      step.fail(
        'it moved further in one step than the matrix reaches, so the run has blown up. ' +
          'Use a smaller dt or a smaller load; in 2D a force is per unit thickness.',
      );
    }
    const [dueX, dueY] = [dx + node.$unmovedX, dy + node.$unmovedY];
    const [x, y] = [node.x + dueX, node.y + dueY];
    node.$unmovedX = dueX - (x - node.x);
    node.$unmovedY = dueY - (y - node.y);
    node.x = p.confine(x, p.space.x);
    node.y = p.confine(y, p.space.y);
    node.ux += dx;
    node.uy += dy;
  });
}

/** The overdamped integrator moves a node that has Drag, so it is handed the force that gives the solved velocity. */
export const handOver = rule({ name: 'matrix-reaction', over: [MatrixNode, Drag] }, (node, _, { dt }) => {
  node.fx = node.drag * node.vx;
  node.fy = node.drag * node.vy;
  node.ux += dt * node.vx;
  node.uy += dt * node.vy;
});
