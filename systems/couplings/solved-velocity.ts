// For a method that solves for the velocities of overdamped entities once in a step, as the matrix and a liquid do.
// It hands the integrator the force drag x velocity. The later stages of midpoint and Heun must find that same force,
// so those entities move to first order, while all others keep the order of their scheme.

import { Drag, Velocity } from '../../components/motion.ts';
import { InputError, rule, type Simulation, type Term } from '../../src/engine.ts';
import { overdamped } from '../motion/overdamped.ts';

/** The others shorten the step after the solve, or reuse the velocities of the last one. */
const FIXED_STEPS = ['midpoint', 'heun', 'euler'];

export function checkIntegrator(sim: Simulation, method: string): void {
  const integrator = overdamped.optionsIn(sim)?.integrator;
  if (!integrator || FIXED_STEPS.includes(integrator)) return;
  throw new InputError(
    `The ${method} finds the cells' velocities once in a step, so they cannot use ${integrator}. ` +
      "Leave the default, or give them integrator: 'euler' or 'heun'.",
  );
}

/** `still` are those that the integrator must not move, though they have Drag. */
export function keepSolvedVelocity(sim: Simulation, method: string, over: readonly Term[], still?: () => void): void {
  const name = `${method}-stages`;
  const handOver = rule({ name, over: [Drag, Velocity, ...over] as [typeof Drag, typeof Velocity] }, (entity) => {
    entity.fx = entity.drag * entity.vx;
    entity.fy = entity.drag * entity.vy;
    entity.fz = entity.drag * entity.vz;
  });
  const run = (_: Simulation, { time }: { time: number }): void => {
    if (time === sim.time) return;
    sim.dispatch(handOver);
    still?.();
  };
  // As a plugin of its own, it takes its turn after the forces of every method.
  sim.use({ name, stage: 'coupling', build: () => sim.addSystem({ name, phase: 'force', last: true, uses: [], run }) });
}
