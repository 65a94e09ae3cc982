import { Bond } from '../../components/bond.ts';
import { Collider } from '../../components/collider.ts';
import { Mass } from '../../components/motion.ts';
import { brief, InputError, type Simulation, type StepLimit } from '../../src/engine.ts';
import { SHARE_OF_BOND_LIMIT } from '../bonds/bonds.ts';
import { bondStepLimit } from '../bonds/measures.ts';
import type { ContactModel } from './collision.ts';
import { hertzDuration } from './hertz.ts';

/** The paper's number of steps to a collision. */
const STEPS_PER_COLLISION = 5;
/** With fewer, a Hertz rebound is far off, and spheres that meet by impulses move over half a radius in a step. */
const LEAST_STEPS_PER_COLLISION = { hertz: 2.5, impulse: 0.2 };
/** An impulse collision is seen once the spheres overlap, by up to this share of a radius. */
const IMPULSE_OVERLAP = 0.02;

export function complianceOf(modulus: number, poisson: number): number {
  return (1 - poisson * poisson) / modulus;
}

/**
 * The shortest collision to be expected: that of each sphere with a rigid wall, at the greatest speed of any.
 * Bonds are taken to be able to throw a sphere by its radius in `bondTime`.
 */
function collisionTime(sim: Simulation, model: ContactModel, leastSpeed: number, bondTime = Infinity): number {
  const { vx, vy, vz, radius, mass, contactModulus, contactPoisson } = sim.columns(Collider, Mass);
  const balls = sim.query(Collider, Mass);
  let squared = leastSpeed ** 2;
  for (const ball of balls) squared = Math.max(squared, vx[ball] ** 2 + vy[ball] ** 2 + vz[ball] ** 2);
  const fastest = Math.sqrt(squared);
  let [shortest, last] = [Infinity, 0];
  const columns = [radius, mass, contactModulus, contactPoisson];
  for (const ball of balls) {
    // Spheres come in runs of one kind, and the power is slow.
    if (last > 0 && columns.every((column) => column[ball] === column[last])) continue;
    last = ball;
    const speed = Math.max(fastest, radius[ball] / bondTime);
    const time =
      model === 'hertz'
        ? hertzDuration(radius[ball], complianceOf(contactModulus[ball], contactPoisson[ball]), mass[ball], speed)
        : (STEPS_PER_COLLISION * IMPULSE_OVERLAP * radius[ball]) / speed;
    // A value that is not physical gives NaN or 0 here, and a clear error in the first step.
    if (time > 0) shortest = Math.min(shortest, time);
  }
  return shortest;
}

export function contactStepLimit(sim: Simulation, model: ContactModel, impactSpeed: number): StepLimit {
  const stable = collisionTime(sim, model, impactSpeed) / LEAST_STEPS_PER_COLLISION[model];
  const cause = "the collisions' step limit";
  const isChoosing = sim.steps === 0 && !sim.isDtGiven;
  if (!isChoosing && sim.dt <= stable) return { advised: sim.dt, stable, cause };
  const bondLimit = sim.components.includes(Bond) ? bondStepLimit(sim) : Infinity;
  const collision = collisionTime(sim, model, impactSpeed, bondLimit);
  const advised = brief(Math.min(collision / STEPS_PER_COLLISION, SHARE_OF_BOND_LIMIT * bondLimit), 2);
  const warning = `spheres move too fast for dt = ${isChoosing ? advised : sim.dt} to get their collisions right. Use dt = ${advised} or less.`;
  if (advised < Infinity) return { advised, stable, cause, warning: sim.steps > 0 ? warning : undefined };
  throw new InputError('Nothing moves yet, so contacts cannot choose a step. Give it an impactSpeed, or set dt.');
}
