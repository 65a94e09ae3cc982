import { Bond } from '../../components/bond.ts';
import { Collider } from '../../components/collider.ts';
import { Mass } from '../../components/motion.ts';
import { brief, InputError, reduction, type Simulation } from '../../src/engine.ts';
import { bondStepLimit } from '../elastic/measures.ts';
import type { ContactModel } from './collision.ts';
import { hertzDuration } from './hertz.ts';

/** The paper's number of steps to a collision. */
const STEPS_PER_COLLISION = 5;
/** With fewer, a Hertz rebound is far off, and spheres that meet by impulses move over half a radius in a step. */
const LEAST_STEPS_PER_COLLISION = { hertz: 2.5, impulse: 0.2 };
const STEPS_BETWEEN_CHECKS = 100;
/** The stiffest vibration of the bonds gets at least 5 pi steps to a period. */
const SHARE_OF_BOND_LIMIT = 0.2;
/** An impulse collision is seen once the spheres overlap, by up to this share of a radius. */
const IMPULSE_OVERLAP = 0.02;

export function complianceOf(modulus: number, poisson: number): number {
  return (1 - poisson * poisson) / modulus;
}

const greatestSpeed = reduction(
  { name: 'check-contact-step', over: [Collider, Mass], combine: { squared: 'max' } },
  ({ vx, vy, vz }) => ({ squared: vx * vx + vy * vy + vz * vz }),
);

/**
 * The shortest collision to be expected: that of each sphere with a rigid wall, at the greatest speed of any.
 * Bonds are taken to be able to throw a sphere by its radius in `bondTime`.
 */
function collisionTime(sim: Simulation, model: ContactModel, leastSpeed: number, bondTime = Infinity): number {
  const { vx, vy, vz, radius, mass, contactModulus, contactPoisson } = sim.columns(Collider, Mass);
  const balls = sim.query(Collider, Mass);
  let fastest = leastSpeed;
  for (const ball of balls) fastest = Math.max(fastest, Math.hypot(vx[ball], vy[ball], vz[ball]));
  let shortest = Infinity;
  for (const ball of balls) {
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

/** Chooses the step unless it is given, and warns once if the spheres are, or become, too fast for it. */
export function adviseOnStep(sim: Simulation, model: ContactModel, impactSpeed: number): void {
  function advised(speed: number): number {
    const bondLimit = sim.components.includes(Bond) ? bondStepLimit(sim) : Infinity;
    const collision = collisionTime(sim, model, speed, bondLimit);
    return brief(Math.min(collision / STEPS_PER_COLLISION, SHARE_OF_BOND_LIMIT * bondLimit), 2);
  }
  sim.suggestStep(() => {
    const dt = advised(impactSpeed);
    if (Number.isFinite(dt)) return dt;
    throw new InputError('Nothing moves yet, so contacts cannot choose a step. Give it an impactSpeed, or set dt.');
  });

  // Only a warning depends on this, so it need not be saved.
  let checkedSpeed = 0;
  async function check(): Promise<void> {
    const speed = Math.max(Math.sqrt(Math.max((await sim.reduce(greatestSpeed)).squared, 0)), impactSpeed);
    if (!(speed > 1.1 * checkedSpeed)) return;
    checkedSpeed = speed;
    await sim.sync();
    if (collisionTime(sim, model, speed) >= LEAST_STEPS_PER_COLLISION[model] * sim.dt) return;
    checkedSpeed = Infinity;
    sim.warn(
      `At t = ${brief(sim.time, 6)} a sphere moves at ${brief(speed, 3)}, too fast for dt = ${sim.dt} to get its ` +
        `collisions right. Use dt = ${advised(speed)} or less.`,
    );
  }
  sim.addSystem({
    name: 'check-contact-step',
    phase: 'correction',
    uses: [],
    run: () => (sim.steps % STEPS_BETWEEN_CHECKS === 0 ? check() : undefined),
  });
}
