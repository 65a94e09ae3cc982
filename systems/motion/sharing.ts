import { Drag, Mass } from '../../components/motion.ts';
import { InputError, type Simulation } from '../../src/engine.ts';
import { clearForces } from './motion.ts';

/**
 * What the two kinds of motion share. The first to join clears the forces. The second puts inertial motion ahead,
 * since the stages of an overdamped scheme overwrite the forces.
 */
export function joinMotion(sim: Simulation): void {
  const joined = sim.state('kinds of motion', { count: 0 });
  if (++joined.count === 1) {
    sim.addSystem(clearForces, { phase: 'neighbours' });
    return;
  }
  let drifted = 0;
  sim.addSystem({
    name: 'check-motion',
    phase: 'integration',
    after: 'drift',
    before: 'integrate',
    uses: [],
    run(_, { dt }) {
      drifted = dt;
      const [both] = sim.query(Mass, Drag);
      if (both === undefined) return;
      throw new InputError(
        `Entity ${sim.get(both, 'id')} has both Mass and Drag, so it would be moved twice. Remove one of them.`,
      );
    },
  });
  sim.addSystem({
    name: 'check-shared-step',
    after: 'integrate',
    uses: [],
    run(_, { dt }) {
      if (dt === drifted) return;
      throw new InputError(
        'The overdamped integrator shortened a step that inertial particles had taken in full. ' +
          'Use euler, midpoint or heun for it, or a smaller dt.',
      );
    },
  });
}
