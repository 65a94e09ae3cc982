// Symplectic schemes for m dv/dt = f: a kick, v += h f / m, and then a drift, x += h v. In semi-implicit Euler both span
// the step. In leapfrog the velocities lie at half steps, which makes it second order.

import { Mass } from '../../components/motion.ts';
import {
  type Axis,
  component,
  confine,
  type RuleStep,
  rule,
  type Simulation,
  type Space,
  type View,
} from '../../src/engine.ts';
import { vectorFields } from './motion.ts';

export type Particle = View<'x' | 'y' | 'z' | 'vx' | 'vy' | 'vz' | 'fx' | 'fy' | 'fz' | 'mass'>;

/** The constants of `drift`. */
export interface Bounds {
  readonly space: Space;
  readonly maxMove: number;
  readonly confine: typeof confine;
  readonly stopAtWall: typeof stopAtWall;
}

/**
 * Leapfrog reports velocities at whole steps. This holds the reported velocity less the one at the half step, so that the
 * next step can go back to the latter. The kick borrows it to pass the old velocity to the drift, which refills it.
 */
export const Lead = component('$Lead', vectorFields('$velocityLead'), { internal: true });

/** A kernel helper. */
export function kick(particle: Particle, length: number): void {
  const scale = length / particle.mass;
  particle.vx += scale * particle.fx;
  particle.vy += scale * particle.fy;
  particle.vz += scale * particle.fz;
}

function stopAtWall(coordinate: number, velocity: number, axis: Axis): number {
  if (axis.boundary !== 'walls') return velocity;
  return (coordinate < axis.min && velocity < 0) || (coordinate > axis.max && velocity > 0) ? 0 : velocity;
}

/** A kernel helper: moves a particle by a displacement, and keeps it within the space. */
export function drift(particle: Particle, [dx, dy, dz]: number[], bounds: Bounds, step: RuleStep): void {
  if (bounds.maxMove > 0 && dx * dx + dy * dy + dz * dz > bounds.maxMove * bounds.maxMove) {
    step.fail(
      'it moved further in one step than its forces reach, so the run has blown up. ' +
        'Use a smaller dt, and check that masses, stiffnesses and coordinates share their units.',
    );
  }
  const { space } = bounds;
  const [x, y, z] = [particle.x + dx, particle.y + dy, particle.z + dz];
  particle.vx = bounds.stopAtWall(x, particle.vx, space.x);
  particle.vy = bounds.stopAtWall(y, particle.vy, space.y);
  particle.vz = bounds.stopAtWall(z, particle.vz, space.z);
  particle.x = bounds.confine(x, space.x);
  particle.y = bounds.confine(y, space.y);
  particle.z = bounds.confine(z, space.z);
}

/** A `maxMove` of 0 sets no limit. */
export function boundsOf({ space }: Simulation, maxMove: number): Bounds {
  return { space, maxMove, confine, stopAtWall };
}

function staggering(sim: Simulation): { isOn: boolean; lastStep: number; rewoundAt: number } {
  return sim.state('leapfrog', { isOn: false, lastStep: 0, rewoundAt: -1 });
}

export function isLeapfrog(sim: Simulation): boolean {
  return staggering(sim).isOn;
}

/** The time over which the coming kick will apply the forces, if the step is `dt` long. */
export function kickLength(sim: Simulation, dt: number): number {
  const { isOn, lastStep } = staggering(sim);
  return isOn ? (lastStep + dt) / 2 : dt;
}

export function semiImplicitEuler(sim: Simulation, bounds: Bounds): void {
  staggering(sim);
  sim.addSystem(
    rule({ name: 'kick', over: [Mass], params: { kick } }, (particle, p, { dt }) => p.kick(particle, dt)),
    { phase: 'integration' },
  );
  sim.addSystem(
    rule({ name: 'drift', over: [Mass], params: { drift, bounds } }, (particle, p, step) =>
      p.drift(particle, [step.dt * particle.vx, step.dt * particle.vy, step.dt * particle.vz], p.bounds, step),
    ),
    { after: 'kick' },
  );
}

const rewind = rule({ name: 'half-step-velocities', over: [Mass, Lead] }, (particle) => {
  particle.vx -= particle.$velocityLeadX;
  particle.vy -= particle.$velocityLeadY;
  particle.vz -= particle.$velocityLeadZ;
});

const staggeredKick = rule(
  { name: 'kick', over: [Mass, Lead], params: { kick }, inputs: ['length'] },
  (particle, p, { length }) => {
    [particle.$velocityLeadX, particle.$velocityLeadY, particle.$velocityLeadZ] = [
      particle.vx,
      particle.vy,
      particle.vz,
    ];
    p.kick(particle, length);
  },
);

/**
 * Velocities are at half steps from the start of a tick to its drift. The drift then carries them on to the whole step
 * at the kick's acceleration, for rules and output to see, and the next tick takes that back.
 */
export function leapfrog(sim: Simulation, bounds: Bounds): void {
  const state = staggering(sim);
  state.isOn = true;
  const staggeredDrift = rule(
    { name: 'drift', over: [Mass, Lead], params: { drift, bounds }, inputs: ['share'] },
    (particle, p, step) => {
      const [vx, vy, vz] = [particle.vx, particle.vy, particle.vz];
      p.drift(particle, [step.dt * vx, step.dt * vy, step.dt * vz], p.bounds, step);
      // A particle that a wall has just stopped stays stopped.
      particle.$velocityLeadX = particle.vx === vx ? step.share * (vx - particle.$velocityLeadX) : 0;
      particle.$velocityLeadY = particle.vy === vy ? step.share * (vy - particle.$velocityLeadY) : 0;
      particle.$velocityLeadZ = particle.vz === vz ? step.share * (vz - particle.$velocityLeadZ) : 0;
      particle.vx += particle.$velocityLeadX;
      particle.vy += particle.$velocityLeadY;
      particle.vz += particle.$velocityLeadZ;
    },
  );
  sim.register(Mass, Lead);
  sim.addSystem({
    name: 'half-step-velocities',
    phase: 'neighbours',
    uses: [],
    run() {
      // This phase runs again whenever forces are evaluated.
      if (state.rewoundAt !== sim.steps) sim.dispatch(rewind);
      state.rewoundAt = sim.steps;
    },
  });
  sim.addSystem({
    name: 'kick',
    phase: 'integration',
    uses: [],
    run: (_, { dt }) => sim.dispatch(staggeredKick, { length: kickLength(sim, dt) }),
  });
  sim.addSystem({
    name: 'drift',
    after: 'kick',
    uses: [],
    run(_, { dt }) {
      sim.dispatch(staggeredDrift, { share: dt / 2 / kickLength(sim, dt) });
      state.lastStep = dt;
    },
  });
}
