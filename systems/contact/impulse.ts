import { component, neighbourSum, rule, type Simulation, type View } from '../../src/engine.ts';
import { vectorFields } from '../motion/motion.ts';
import { type Ball, COLLIDERS, COLLISION_HELPERS, type ContactLaw, OVERLAPPING, type Touch } from './collision.ts';

/** How many collisions a sphere is in at once, and the sum of their impulses. */
const Impacts = component('$Impacts', { $impactCount: 0, ...vectorFields('$impulse') }, { internal: true });

/** A collision lasts this share of a step. */
const DURATION = 0.01;

/** A kernel helper: the acceleration that the other forces give a sphere along a normal. */
function accelerationAlong({ normal }: Touch, ball: Ball & View<'fx' | 'fy' | 'fz'>): number {
  return (ball.fx * normal[0] + ball.fy * normal[1] + ball.fz * normal[2]) * ball.$inverseMass;
}

/**
 * A kernel helper: the closing speed that a contact takes away, where other forces add `gain` over a whole step.
 * `rebound` is Eqs. 13-16 of Campello and Zohdi. Alone, it would let a sphere that rests on another sink into it.
 */
function speedLost({ approach }: Touch, gain: number, restitution: number, duration: number): number {
  const rebound = approach > 0 ? (1 + restitution) * approach + duration * gain : 0;
  return Math.max(rebound, approach + gain, 0);
}

/** A kernel helper: the normal and the frictional impulse. Friction can stop a slip but not turn it round. */
function impulsesOf(touch: Touch, lost: number, inverseMass: number, friction: number): number[] {
  const mass = inverseMass > 0 ? 1 / inverseMass : 0;
  return [mass * lost, mass * Math.min(friction * lost, touch.slipSpeed)];
}

/**
 * Collisions are solved side by side, so a sphere in n of them brings 1 / n of its mass to each.
 * That leaves a lone collision as the paper has it, and keeps a crowd from gaining energy.
 */
export function addImpulseContact(sim: Simulation, law: ContactLaw): void {
  const params = { ...law, ...COLLISION_HELPERS, accelerationAlong, speedLost, impulsesOf, duration: DURATION };
  const shared = { over: [...COLLIDERS, Impacts], params } as const;
  // Each kernel runs twice: to count the collisions of each sphere, and then to solve them.
  const pairs = (name: string, isCounting: boolean) =>
    neighbourSum({ ...shared, name, ...OVERLAPPING, params: { ...params, isCounting } }, (pair, p, a, b, { dt }) => {
      const touch = p.touchOfPair(pair, a, b, p);
      const gain = dt * (p.accelerationAlong(touch, a) - p.accelerationAlong(touch, b));
      const lost = p.speedLost(touch, gain, p.restitution, p.duration);
      if (p.isCounting) return { $impactCount: lost > 0 ? 1 : 0 };
      const inverseMass = a.$impactCount * a.$inverseMass + b.$impactCount * b.$inverseMass;
      const [push, drag] = p.impulsesOf(touch, lost, inverseMass, p.friction);
      const [$impulseX, $impulseY, $impulseZ] = p.reaction(touch, push, drag, p.leastSlip);
      return { $impulseX, $impulseY, $impulseZ };
    });
  const walls = (name: string, isCounting: boolean) =>
    rule({ ...shared, name, params: { ...params, isCounting } }, (ball, p, { dt }) => {
      for (let k = 0; k < p.walls.length; k++) {
        const wall = p.walls[k];
        const touch = p.touchOfWall(wall, ball, p);
        if (touch.overlap > 0) {
          const lost = p.speedLost(touch, dt * p.accelerationAlong(touch, ball), wall.restitution, p.duration);
          if (p.isCounting) ball.$impactCount += lost > 0 ? 1 : 0;
          else {
            const [push, drag] = p.impulsesOf(touch, lost, ball.$impactCount * ball.$inverseMass, wall.friction);
            const [x, y, z] = p.reaction(touch, push, drag, p.leastSlip);
            ball.$impulseX += x;
            ball.$impulseY += y;
            ball.$impulseZ += z;
          }
        }
      }
    });
  const apply = rule({ ...shared, name: 'apply-impulses' }, (ball) => {
    ball.vx += ball.$impulseX * ball.$inverseMass;
    ball.vy += ball.$impulseY * ball.$inverseMass;
    ball.vz += ball.$impulseZ * ball.$inverseMass;
  });
  const counting = [pairs('count-impacts', true), walls('count-wall-impacts', true)];
  for (const kernel of [...counting, pairs('contact-pairs', false), walls('contact-walls', false), apply]) {
    sim.addSystem(kernel, { phase: 'correction' });
  }
}
