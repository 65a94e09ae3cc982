// Damped Hertz contact with sliding friction: F = 4/3 E* sqrt(R*) d^(3/2) + 2 xi sqrt(2 E* m* sqrt(R* d)) u, for an
// overlap d that closes at speed u. Campello and Zohdi 2014, https://doi.org/10.1002/cnm.2649

import { Mass } from '../../components/motion.ts';
import { neighbourSum, portableMath, rule, type Simulation } from '../../src/engine.ts';
import { COLLIDERS, COLLISION_HELPERS, type ContactLaw, OVERLAPPING, type Touch } from './collision.ts';

/**
 * A kernel helper: the damped Hertz force, Eqs. 10-12 and 34 of Campello and Zohdi, from the pair's effective radius,
 * 1 / modulus and 1 / mass. It is not clamped, so it pulls briefly as the spheres part.
 */
function hertzForce(touch: Touch, radius: number, compliance: number, inverseMass: number, damping: number): number {
  const tangentStiffness = Math.sqrt(radius * touch.overlap) * (2 / compliance);
  const dashpot = inverseMass > 0 ? 2 * damping * Math.sqrt(tangentStiffness * (1 / inverseMass)) : 0;
  return (2 / 3) * tangentStiffness * touch.overlap + dashpot * touch.approach;
}

/** How long an undamped collision at this speed lasts, Eq. 36. */
export function hertzDuration(radius: number, compliance: number, mass: number, speed: number): number {
  return 2.87 * portableMath.pow((mass * compliance) ** 2 / (radius * speed), 0.2);
}

export function addHertzContact(sim: Simulation, law: ContactLaw): void {
  const params = { ...law, ...COLLISION_HELPERS, hertzForce };
  const pairs = neighbourSum(
    { name: 'contact-pairs', over: COLLIDERS, ...OVERLAPPING, params, accumulate: true },
    (pair, p, a, b) => {
      const touch = p.touchOfPair(pair, a, b, p);
      const radius = (a.radius * b.radius) / (a.radius + b.radius);
      const compliance = a.$contactCompliance + b.$contactCompliance;
      const push = p.hertzForce(touch, radius, compliance, a.$inverseMass + b.$inverseMass, p.damping);
      const [fx, fy, fz] = p.reaction(touch, push, p.friction * Math.abs(push), p.leastSlip);
      return { fx, fy, fz };
    },
  );
  sim.addSystem(pairs, { phase: 'force' });
  if (law.walls.length === 0) return;
  const walls = rule({ name: 'contact-walls', over: [...COLLIDERS, Mass], params }, (ball, p) => {
    for (let k = 0; k < p.walls.length; k++) {
      const wall = p.walls[k];
      const touch = p.touchOfWall(wall, ball, p);
      if (touch.overlap > 0) {
        const push = p.hertzForce(touch, ball.radius, ball.$contactCompliance, ball.$inverseMass, wall.damping);
        const [fx, fy, fz] = p.reaction(touch, push, wall.friction * Math.abs(push), p.leastSlip);
        ball.fx += fx;
        ball.fy += fy;
        ball.fz += fz;
      }
    }
  });
  sim.addSystem(walls, { phase: 'force' });
}
