import { component, neighbourSum, rule, type Simulation, type View } from '../../src/engine.ts';
import { vectorFields } from '../integration/motion.ts';
import { type Ball, COLLIDERS, COLLISION_HELPERS, type ContactLaw, OVERLAPPING, type Touch } from './collision.ts';

/** How many collisions a sphere is in at once, and the sum of their impulses. */
const Impacts = component('Impacts', { impactCount: 0, ...vectorFields('impulse') }, { internal: true });

/** A collision lasts this share of a step. */
const DURATION = 0.01;

type Surface = Pick<ContactLaw, 'restitution' | 'friction'>;

/** A kernel helper: the acceleration that the other forces give a sphere along a normal. */
function accelerationAlong(normal: readonly number[], ball: Ball & View<'fx' | 'fy' | 'fz'>): number {
  return (ball.fx * normal[0] + ball.fy * normal[1] + ball.fz * normal[2]) * ball.inverseMass;
}

/**
 * A kernel helper: the normal and the frictional impulse, Eqs. 13-16 of Campello and Zohdi. `gain` is the closing speed
 * that other forces add during the collision. Friction can stop a slip but not turn it round.
 */
function impulsesOf(touch: Touch, gain: number, inverseMass: number, surface: Surface): number[] {
  if (!(touch.approach > 0 && inverseMass > 0)) return [0, 0];
  const push = ((1 + surface.restitution) * touch.approach + gain) / inverseMass;
  return [push, Math.min(surface.friction * Math.abs(push), touch.slipSpeed / inverseMass)];
}

/**
 * Collisions are solved side by side, so a sphere in n of them brings 1 / n of its mass to each.
 * That leaves a lone collision as the paper has it, and keeps a crowd from gaining energy.
 */
export function addImpulseContact(sim: Simulation, law: ContactLaw): void {
  const params = { ...law, ...COLLISION_HELPERS, accelerationAlong, impulsesOf, duration: DURATION };
  const shared = { over: [...COLLIDERS, Impacts], params } as const;
  const kernels = [
    neighbourSum({ ...shared, name: 'count-impacts', range: OVERLAPPING }, (pair, p, a, b) => ({
      impactCount: p.touchOfPair(pair, a, b, p.touchAlong).approach > 0 ? 1 : 0,
    })),
    rule({ ...shared, name: 'count-wall-impacts' }, (ball, p) => {
      for (let k = 0; k < p.walls.length; k++) {
        const touch = p.touchAlong(p.walls[k].inward, p.depthIn(p.walls[k], ball), [-ball.vx, -ball.vy, -ball.vz]);
        if (touch.overlap > 0 && touch.approach > 0) ball.impactCount += 1;
      }
    }),
    neighbourSum({ ...shared, name: 'contact-pairs', range: OVERLAPPING }, (pair, p, a, b, { dt }) => {
      const touch = p.touchOfPair(pair, a, b, p.touchAlong);
      const gain = p.duration * dt * (p.accelerationAlong(touch.normal, a) - p.accelerationAlong(touch.normal, b));
      const [push, drag] = p.impulsesOf(touch, gain, a.impactCount * a.inverseMass + b.impactCount * b.inverseMass, p);
      const [impulseX, impulseY, impulseZ] = p.reaction(touch, push, drag, p.leastSlip);
      return { impulseX, impulseY, impulseZ };
    }),
    rule({ ...shared, name: 'contact-walls' }, (ball, p, { dt }) => {
      for (let k = 0; k < p.walls.length; k++) {
        const wall = p.walls[k];
        const touch = p.touchAlong(wall.inward, p.depthIn(wall, ball), [-ball.vx, -ball.vy, -ball.vz]);
        if (touch.overlap > 0) {
          const gain = p.duration * dt * p.accelerationAlong(touch.normal, ball);
          const [push, drag] = p.impulsesOf(touch, gain, ball.impactCount * ball.inverseMass, wall);
          const [x, y, z] = p.reaction(touch, push, drag, p.leastSlip);
          ball.impulseX += x;
          ball.impulseY += y;
          ball.impulseZ += z;
        }
      }
    }),
    rule({ ...shared, name: 'apply-impulses' }, (ball) => {
      ball.vx += ball.impulseX * ball.inverseMass;
      ball.vy += ball.impulseY * ball.inverseMass;
      ball.vz += ball.impulseZ * ball.inverseMass;
    }),
  ];
  for (const kernel of kernels) sim.addSystem(kernel, { phase: 'correction' });
}
