import { Mass } from '../../components/motion.ts';
import {
  brief,
  component,
  type ParamValues,
  param,
  reduction,
  rule,
  type Simulation,
  SimulationError,
} from '../../src/engine.ts';
import { type Bounds, drift } from './kick-drift.ts';
import { ROUNDING, StepStart, vectorFields } from './motion.ts';

export const TRAPEZOIDAL_OPTIONS = {
  phi: param.number({
    ...{ optional: true, min: 0, max: 1 },
    about: 'For `trapezoidal`, the weight of the end of the step: 0 is forward Euler, 1 backward Euler. By default 0.5',
  }),
  tolerance: param.number({
    ...{ optional: true, above: 0, max: 0.1 },
    about: 'Its iteration stops when it changes the result by this share of the change over the step. By default 1e-6',
  }),
  maxIterations: param.number({ optional: true, integer: true, min: 2, max: 10_000, about: 'By default 50' }),
  adaptive: param.flag({ optional: true, about: 'Halve a step that does not converge, and lengthen it again later' }),
};

/** The velocity and force at the start of the step, and how much the last iteration changed the velocity. */
const Trial = component(
  '$Trial',
  { ...vectorFields('$startVelocity'), ...vectorFields('$startForce'), $trialChange: 0 },
  { internal: true },
);

/** What systems after the force phase have added, such as a liquid's pressure. It is held over the step. */
const Held = component('$HeldForce', vectorFields('$heldForce'), { internal: true });

const MAX_HALVINGS = 10;
/** An iteration that changes this many times more than the first two did has diverged. */
const DIVERGED = 1e3;

type Fields = Record<string, number>;
/** At the cap, a `stalled` iteration has stopped getting better or worse, and an `unfinished` one has not. */
type Outcome = 'converged' | 'stalled' | 'unfinished' | 'diverged';

/** A kernel helper: the displacement over the step, Eq. 30 of Campello and Zohdi. */
function displacement(particle: Fields, phi: number, dt: number): number[] {
  return [
    dt * (phi * particle.vx + (1 - phi) * particle.$startVelocityX),
    dt * (phi * particle.vy + (1 - phi) * particle.$startVelocityY),
    dt * (phi * particle.vz + (1 - phi) * particle.$startVelocityZ),
  ];
}

function norm([x, y, z]: number[]): number {
  return Math.sqrt(x * x + y * y + z * z);
}

const shared = { name: 'kick', over: [Mass, StepStart, Trial, Held] } as const;

const noteForces = rule({ ...shared, name: 'note-forces' }, (particle) => {
  [particle.$heldForceX, particle.$heldForceY, particle.$heldForceZ] = [particle.fx, particle.fy, particle.fz];
});

const findHeld = rule(shared, (particle) => {
  particle.$heldForceX = particle.fx - particle.$heldForceX;
  particle.$heldForceY = particle.fy - particle.$heldForceY;
  particle.$heldForceZ = particle.fz - particle.$heldForceZ;
});

const addHeld = rule(shared, (particle) => {
  particle.fx += particle.$heldForceX;
  particle.fy += particle.$heldForceY;
  particle.fz += particle.$heldForceZ;
});

const begin = rule(shared, (particle) => {
  [particle.$stepStartX, particle.$stepStartY, particle.$stepStartZ] = [particle.x, particle.y, particle.z];
  [particle.$startVelocityX, particle.$startVelocityY, particle.$startVelocityZ] = [
    particle.vx,
    particle.vy,
    particle.vz,
  ];
  [particle.$startForceX, particle.$startForceY, particle.$startForceZ] = [particle.fx, particle.fy, particle.fz];
});

const moveBack = rule(shared, (particle) => {
  [particle.x, particle.y, particle.z] = [particle.$stepStartX, particle.$stepStartY, particle.$stepStartZ];
});

const resumeVelocity = rule(shared, (particle) => {
  [particle.vx, particle.vy, particle.vz] = [
    particle.$startVelocityX,
    particle.$startVelocityY,
    particle.$startVelocityZ,
  ];
});

/** The generalised trapezoidal rule, Eqs. 26 and 30, solved by the fixed-point iteration of Eqs. 32 and 33. */
export function trapezoidal(sim: Simulation, bounds: Bounds, options: ParamValues<typeof TRAPEZOIDAL_OPTIONS>): void {
  const { phi = 0.5, tolerance = 1e-6, maxIterations = 50, adaptive = false } = options;
  const params = { phi, displacement, norm, drift, bounds };
  const work = sim.state('trapezoidal rule', { iterations: 0, unconverged: 0, halvings: 0, hasStalled: false });
  // `weight` is that of the present force. The first iteration has only the starting one.
  const iterate = rule({ ...shared, params, inputs: ['weight'] }, (particle, p, { dt, weight }) => {
    const scale = dt / particle.mass;
    const vx = particle.$startVelocityX + scale * (weight * particle.fx + (1 - weight) * particle.$startForceX);
    const vy = particle.$startVelocityY + scale * (weight * particle.fy + (1 - weight) * particle.$startForceY);
    const vz = particle.$startVelocityZ + scale * (weight * particle.fz + (1 - weight) * particle.$startForceZ);
    particle.$trialChange = p.norm([vx - particle.vx, vy - particle.vy, vz - particle.vz]);
    [particle.vx, particle.vy, particle.vz] = [vx, vy, vz];
    const [dx, dy, dz] = p.displacement(particle, p.phi, dt);
    [particle.x, particle.y, particle.z] = [
      particle.$stepStartX + dx,
      particle.$stepStartY + dy,
      particle.$stepStartZ + dz,
    ];
  });
  const inspect = reduction(
    { ...shared, params, combine: { change: 'sum', kicked: 'sum', moved: 'sum', speed: 'sum' } },
    (particle, p, { dt }) => {
      const { vx, vy, vz } = particle;
      return {
        change: particle.$trialChange,
        kicked: p.norm([vx - particle.$startVelocityX, vy - particle.$startVelocityY, vz - particle.$startVelocityZ]),
        moved: p.norm(p.displacement(particle, p.phi, dt)),
        speed: p.norm([vx, vy, vz]),
      };
    },
  );

  let hasLateForces = false;

  async function solve(dt: number): Promise<Outcome> {
    sim.dispatch(iterate, { weight: 0 });
    work.iterations++;
    if (phi === 0) return 'converged';
    let [first, midway, last] = [0, 0, 0];
    for (let iteration = 2; iteration <= maxIterations; iteration++) {
      await sim.evaluateForces(dt);
      if (hasLateForces) sim.dispatch(addHeld);
      sim.dispatch(iterate, { weight: phi });
      work.iterations++;
      const { change, kicked, moved, speed } = await sim.reduce(inspect);
      // Each iteration changes positions by phi dt times what it changes velocities.
      const allowed = tolerance * Math.min(kicked, moved / (phi * dt));
      if (change <= Math.max(allowed, ROUNDING[sim.precision] * speed)) return 'converged';
      first ||= Math.max(change, kicked);
      if (change > DIVERGED * first) return 'diverged';
      if (iteration <= Math.ceil(maxIterations / 2)) midway = change;
      last = change;
    }
    return last > midway / 2 && last < 2 * midway ? 'stalled' : 'unfinished';
  }

  /** For forces that depend on the length of the step. */
  async function restart(): Promise<void> {
    sim.dispatch(moveBack);
    sim.dispatch(resumeVelocity);
    await sim.evaluateForces(0);
    if (hasLateForces) sim.dispatch(addHeld);
    sim.dispatch(begin);
  }

  async function solveAdaptively(room: number): Promise<Outcome> {
    for (let dt = room; ; work.halvings++) {
      dt = Math.min(dt, sim.dt / 2 ** work.halvings);
      if (sim.shortenStep(dt)) await restart();
      const before = work.iterations;
      const outcome = await solve(dt);
      // Sliding friction stalls the iteration at any step. If it stalls twice running, halving is no cure.
      const isIncurable = outcome === 'stalled' && work.hasStalled;
      work.hasStalled = outcome === 'stalled';
      const isEasy = outcome === 'converged' && work.iterations - before <= Math.max(maxIterations / 3, 2);
      if (isEasy || isIncurable) work.halvings = Math.max(work.halvings - 1, 0);
      if (outcome === 'converged' || isIncurable || work.halvings === MAX_HALVINGS) return outcome;
    }
  }

  sim.register(...shared.over);
  let noted = 0;
  sim.addSystem({
    name: 'note-forces',
    phase: 'step',
    uses: [],
    run() {
      sim.dispatch(noteForces);
      noted = sim.workspace.version('fx') + sim.workspace.version('fy');
    },
  });
  sim.addSystem({
    name: 'kick',
    phase: 'integration',
    shortens: adaptive,
    uses: [],
    async run(_, { time, dt }) {
      hasLateForces = sim.workspace.version('fx') + sim.workspace.version('fy') !== noted;
      if (hasLateForces) sim.dispatch(findHeld);
      sim.dispatch(begin);
      const outcome = await (adaptive ? solveAdaptively(dt) : solve(dt));
      sim.dispatch(moveBack);
      if (outcome === 'converged') return;
      if (outcome === 'diverged') {
        const remedy = adaptive ? 'a smaller dt' : 'a smaller dt, or the adaptive step';
        throw new SimulationError(
          `At t = ${brief(time, 8)}, the trapezoidal rule's iteration diverged. Use ${remedy}.`,
        );
      }
      work.unconverged++;
      sim.warn(
        `Some steps of the trapezoidal rule were taken unconverged, after ${maxIterations} iterations; unconvergedSteps ` +
          'counts them. Sliding friction causes this at any dt. Without it, use a smaller dt or more iterations.',
      );
    },
  });
  const move = rule({ ...shared, name: 'drift', params }, (particle, p, step) =>
    p.drift(particle, p.displacement(particle, p.phi, step.dt), p.bounds, step),
  );
  sim.addSystem(move, { after: 'kick' });
  sim.observe('iterationsPerStep', () => work.iterations / Math.max(sim.steps, 1));
  sim.observe('unconvergedSteps', () => work.unconverged);
}
