import { Bond } from '../../components/bond.ts';
import { Collider } from '../../components/collider.ts';
import { Mass } from '../../components/motion.ts';
import { brief, InputError, type Simulation } from '../../src/engine.ts';
import { bondStepLimit } from '../elastic/measures.ts';
import { hertzDuration } from './hertz.ts';

/** The paper's number of steps to a collision. */
const STEPS_PER_COLLISION = 5;
/** With fewer, restitution is off by a fifth or more. */
const LEAST_STEPS_PER_COLLISION = 2.5;
/** The stiffest vibration of the bonds gets at least 5 pi steps to a period. */
const SHARE_OF_BOND_LIMIT = 0.2;
/** An impulse collision is seen once the spheres overlap, by up to this share of a radius. */
const IMPULSE_OVERLAP = 0.02;

export function complianceOf(modulus: number, poisson: number): number {
  return (1 - poisson * poisson) / modulus;
}

/** The shortest collision to be expected: that of each sphere with a rigid wall, at the greatest speed of any. */
function collisionTime(sim: Simulation, isHertz: boolean, impactSpeed: number): number {
  const { vx, vy, vz, radius, mass, contactModulus, contactPoisson } = sim.columns(Collider, Mass);
  const balls = sim.query(Collider, Mass);
  let speed = impactSpeed;
  for (const ball of balls) speed = Math.max(speed, Math.hypot(vx[ball], vy[ball], vz[ball]));
  let shortest = Infinity;
  for (const ball of balls) {
    const time = isHertz
      ? hertzDuration(radius[ball], complianceOf(contactModulus[ball], contactPoisson[ball]), mass[ball], speed)
      : (STEPS_PER_COLLISION * IMPULSE_OVERLAP * radius[ball]) / speed;
    // A value that is not physical gives NaN or 0 here, and a clear error in the first step.
    if (time > 0) shortest = Math.min(shortest, time);
  }
  return shortest;
}

/** Chooses the step unless it is given, and warns of a given one that is too long. */
export function adviseOnStep(sim: Simulation, isHertz: boolean, impactSpeed: number): void {
  const bondLimit = (): number => (sim.components.includes(Bond) ? bondStepLimit(sim) : Infinity);
  const advised = (): number =>
    brief(
      Math.min(collisionTime(sim, isHertz, impactSpeed) / STEPS_PER_COLLISION, SHARE_OF_BOND_LIMIT * bondLimit()),
      2,
    );
  sim.suggestStep(() => {
    const dt = advised();
    if (Number.isFinite(dt)) return dt;
    throw new InputError('Nothing moves yet, so contacts cannot choose a step. Give it an impactSpeed, or set dt.');
  });
  sim.addSystem({
    name: 'check-contact-step',
    phase: 'neighbours',
    uses: [],
    run() {
      if (sim.steps > 0 || !isHertz) return;
      const steps = collisionTime(sim, isHertz, impactSpeed) / sim.dt;
      if (steps >= LEAST_STEPS_PER_COLLISION) return;
      sim.warn(
        `At dt = ${sim.dt} the shortest collision takes ${brief(steps, 2)} steps, too few to get its rebound right. ` +
          `Use dt = ${advised()}.`,
      );
    },
  });
}
