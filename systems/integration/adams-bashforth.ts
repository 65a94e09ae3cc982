import { Drag } from '../../components/motion.ts';
import { component, rule } from '../../src/engine.ts';
import { checkMove, type Integrator, vectorFields } from './motion.ts';
import { MIDPOINT, rungeKutta } from './runge-kutta.ts';

/** The velocity at the start of the last step. */
const History = component('History', vectorFields('history'), { internal: true });

/** Extrapolating from a much shorter step would magnify its rounding. */
const MAX_STEP_RATIO = 4;

const remember = rule({ name: 'integrate', over: [Drag, History] }, (entity) => {
  entity.historyX = entity.fx / entity.drag;
  entity.historyY = entity.fy / entity.drag;
  entity.historyZ = entity.fz / entity.drag;
});

/**
 * The two-step scheme for unequal steps: x += h (v + (h / 2 h_last) (v - v_last)).
 * An event voids the history of the cells it concerns and of their neighbours, so the step after one is a midpoint step.
 */
export const adamsBashforth: Integrator = (owner, limits) => {
  const restart = rungeKutta(MIDPOINT)(owner, limits);
  const last = owner.state('Adams-Bashforth', { dt: 0, revision: -1 });
  const extrapolate = rule(
    { name: 'integrate', over: [Drag, History], params: { checkMove }, inputs: ['lead', 'maxMove'] },
    (entity, p, step) => {
      const [vx, vy, vz] = [entity.fx / entity.drag, entity.fy / entity.drag, entity.fz / entity.drag];
      const dx = step.dt * (vx + step.lead * (vx - entity.historyX));
      const dy = step.dt * (vy + step.lead * (vy - entity.historyY));
      const dz = step.dt * (vz + step.lead * (vz - entity.historyZ));
      p.checkMove(dx, dy, dz, step);
      [entity.x, entity.y, entity.z] = [entity.x + dx, entity.y + dy, entity.z + dz];
      [entity.historyX, entity.historyY, entity.historyZ] = [vx, vy, vz];
    },
  );
  return (sim, step) => {
    const ratio = step.dt / last.dt;
    const isSmooth = last.revision === sim.revision && ratio <= MAX_STEP_RATIO;
    last.dt = step.dt;
    last.revision = sim.revision;
    if (isSmooth) return sim.dispatch(extrapolate, { lead: ratio / 2, maxMove: limits.maxMove() });
    sim.dispatch(remember);
    return restart(sim, step);
  };
};
