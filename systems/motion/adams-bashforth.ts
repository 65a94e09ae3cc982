import { type Rule, rule } from '../../src/engine.ts';
import type { Coordinates, Fields } from './coordinates.ts';
import { checkMove, dispatchAll, type Integrator } from './motion.ts';
import { MIDPOINT, rungeKutta } from './runge-kutta.ts';

/** Extrapolating from a much shorter step would magnify its rounding. */
const MAX_STEP_RATIO = 4;

/** `history` is the velocity at the start of the last step. */
function remember({ over, params }: Coordinates): Rule<never> {
  return rule({ name: 'integrate', over: over('History'), params }, (entity: Fields, p) => {
    for (const { rate, history } of p.parts) entity[history] = entity[rate] / (p.isPosition ? entity.drag : 1);
  });
}

/** Moves by h (v + lead (v - v_last)), and remembers v. */
export function extrapolate({ over, params }: Coordinates): Rule<'lead' | 'maxMove'> {
  return rule(
    { name: 'integrate', over: over('History'), params: { ...params, checkMove }, inputs: ['lead', 'maxMove'] },
    (entity: Fields, p, step) => {
      const moves = [0, 0, 0];
      for (let k = 0; k < p.parts.length; k++) {
        const { value, rate, history } = p.parts[k];
        const velocity = entity[rate] / (p.isPosition ? entity.drag : 1);
        const move = step.dt * (velocity + step.lead * (velocity - entity[history]));
        if (p.isPosition) moves[k] = move;
        entity[value] += move;
        entity[history] = velocity;
      }
      if (p.isPosition) p.checkMove(moves, step);
    },
  );
}

/**
 * The two-step scheme for unequal steps: x += h (v + (h / 2 h_last) (v - v_last)).
 * An event voids the history of the cells it concerns and of their neighbours, so the step after one is a midpoint step.
 */
export const adamsBashforth: Integrator = (owner, limits, sets) => {
  const restart = rungeKutta(MIDPOINT)(owner, limits, sets);
  const last = owner.state('Adams-Bashforth', { dt: 0, revision: -1 });
  const [remembering, extrapolating] = [sets.map(remember), sets.map(extrapolate)];
  return (sim, step) => {
    const ratio = step.dt / last.dt;
    const isSmooth = last.revision === sim.revision && ratio <= MAX_STEP_RATIO;
    last.dt = step.dt;
    last.revision = sim.revision;
    if (isSmooth) return dispatchAll(sim, extrapolating, { lead: ratio / 2, maxMove: limits.maxMove() });
    dispatchAll(sim, remembering);
    return restart(sim, step);
  };
};
