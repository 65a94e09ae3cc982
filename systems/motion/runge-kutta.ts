// Explicit Runge-Kutta schemes for dx/dt = v(x): stage k evaluates v at x + ahead[k - 1] h v_(k - 1), and the step is
// x += h sum weights[k] v_k. The adaptive scheme takes its error from an embedded pair of orders 2 and 3.

import { portableMath, type Reduction, type Rule, reduction, rule, type Simulation } from '../../src/engine.ts';
import { type Coordinates, type Fields, POSITIONS, type Work } from './coordinates.ts';
import { checkMove, collapse, dispatchAll, type Integrator, largest, returnToStart } from './motion.ts';

/** A scheme in which each stage looks ahead along the velocity of the stage before it alone. */
export interface Tableau {
  /** For each stage but the last, the fraction of the step at which the next is taken. */
  readonly ahead: readonly number[];
  readonly weights: readonly number[];
}

export const EULER: Tableau = { ahead: [], weights: [1] };
export const MIDPOINT: Tableau = { ahead: [1 / 2], weights: [0, 1] };
export const HEUN: Tableau = { ahead: [1], weights: [1 / 2, 1 / 2] };
/** Ralston's third-order scheme. Its second stage alone is the midpoint rule, which gives an error estimate. */
const RALSTON: Tableau = { ahead: [1 / 2, 3 / 4], weights: [2 / 9, 1 / 3, 4 / 9] };

/** The adaptive step has collapsed below this fraction of dt. */
const LEAST_STEP = 1e-12;
/** It has collapsed too if one dt takes more steps than this. */
const MOST_STEPS = 20_000;

/** For each stage, a kernel for each set. `blend` is the weighted sum of the velocities of the stages so far. */
function stageKernels(
  { ahead, weights }: Tableau,
  sets: readonly Coordinates[],
  isChecked: boolean,
): Rule<'maxMove'>[][] {
  const work: Work[] = [];
  if (ahead.length > 0) work.push('StepStart');
  if (weights.slice(0, -1).some(Boolean)) work.push('Blend');
  return weights.map((weight, stage) =>
    sets.map((set) => {
      const params = {
        ...{ ...set.params, weight, isChecked, checkMove },
        first: stage === 0,
        last: stage === ahead.length,
        ahead: ahead[stage] ?? 0,
        hasBlend: weights.slice(0, stage).some(Boolean),
      };
      return rule(
        { name: 'integrate', over: set.over(...work), params, inputs: (isChecked ? ['maxMove'] : []) as 'maxMove'[] },
        (entity: Fields, p, step) => {
          const mobility = p.isPosition ? 1 / entity.drag : 1;
          if (p.first && mobility < 0) step.fail('its drag is negative. Check the rules that set it.');
          const span = p.last ? step.dt : p.ahead * step.dt;
          const moves = [0, 0, 0];
          for (let k = 0; k < p.parts.length; k++) {
            const { value, rate, blend, stepStart } = p.parts[k];
            const velocity = entity[rate] * mobility;
            const blended = (p.hasBlend ? entity[blend] : 0) + p.weight * velocity;
            if (!p.last && p.weight !== 0) entity[blend] = blended;
            if (!p.last && p.first) entity[stepStart] = entity[value];
            const move = span * (p.last ? blended : velocity);
            if (p.isPosition) moves[k] = move;
            entity[value] = (p.first ? entity[value] : entity[stepStart]) + move;
          }
          if (p.isChecked && p.isPosition) p.checkMove(moves, step);
        },
      );
    }),
  );
}

/** Takes one step. The engine has evaluated the forces at its start already. */
export function rungeKutta(tableau: Tableau): Integrator {
  return (_, { maxMove }, sets) => {
    const stages = stageKernels(tableau, sets, true);
    if (stages.length === 1) return (sim) => dispatchAll(sim, stages[0], { maxMove: maxMove() });
    return async (sim, { dt }) => {
      for (let stage = 0; stage < stages.length; stage++) {
        if (stage > 0) await sim.evaluateForces(tableau.ahead[stage - 1] * dt);
        dispatchAll(sim, stages[stage], { maxMove: maxMove() });
      }
    };
  };
}

/** Keeps the velocity of the midpoint rule. */
function keepLower({ over, params }: Coordinates): Rule<never> {
  return rule({ name: 'integrate', over: over('LowerOrder'), params }, (entity: Fields, p) => {
    for (const { rate, lower } of p.parts) entity[lower] = entity[rate] / (p.isPosition ? entity.drag : 1);
  });
}

const fastest = reduction(
  { name: 'integrate', over: POSITIONS.over(), params: { largest }, combine: { speed: 'max' } },
  (entity: Fields, p) => ({ speed: p.largest(entity.fx, entity.fy, entity.fz) / entity.drag }),
);

/** The greatest difference between the velocities of the second- and the third-order scheme. */
function disagreement({ over, params }: Coordinates): Reduction<'speed', never> {
  const constants = { ...params, weight: RALSTON.weights[2] };
  return reduction(
    { name: 'integrate', over: over('Blend', 'LowerOrder'), params: constants, combine: { speed: 'max' } },
    (entity: Fields, p) => {
      const scale = p.weight / (p.isPosition ? entity.drag : 1);
      let speed = 0;
      for (const { rate, blend, lower } of p.parts)
        speed = Math.max(speed, Math.abs(entity[blend] + scale * entity[rate] - entity[lower]));
      return { speed };
    },
  );
}

/** Third order, with each step as long as keeps every entity's error estimate within the tolerance. `sim.dt` is its longest. */
export const adaptive: Integrator = (owner, { length, tolerance }, sets) => {
  const stages = stageKernels(RALSTON, sets, false);
  const [keepers, differences, returns] = [sets.map(keepLower), sets.map(disagreement), sets.map(returnToStart)];
  const state = owner.state('adaptive step', { next: 0, gridPoint: 0, stepsSince: 0 });

  /** The error of positions is measured against `length`, and that of other coordinates against 1. */
  async function estimateError(sim: Simulation, dt: number, isRetry: boolean): Promise<number> {
    if (sim.shortenStep(dt) || isRetry) await sim.evaluateForces(0);
    dispatchAll(sim, stages[0]);
    await sim.evaluateForces(RALSTON.ahead[0] * dt);
    dispatchAll(sim, keepers);
    dispatchAll(sim, stages[1]);
    await sim.evaluateForces(RALSTON.ahead[1] * dt);
    let error = 0;
    for (const [k, difference] of differences.entries()) {
      const { speed } = await sim.reduce(difference);
      error = Math.max(error, (dt * speed) / (tolerance * (sets[k].params.isPosition ? length() : 1)));
    }
    return error;
  }

  return async (sim, { time, dt: room }) => {
    const gridPoint = Math.floor(time / sim.dt);
    if (gridPoint !== state.gridPoint) Object.assign(state, { gridPoint, stepsSince: 0 });
    // A trial that threw cells out of each other's range would see no force there, and so no error.
    const { speed } = await sim.reduce(fastest);
    let dt = Math.min(room, state.next || room, speed > 0 ? (0.1 * length()) / speed : room);
    if (dt < room && dt > room / 2) dt = room / 2;
    for (let isRetry = false; ; isRetry = true) {
      const isStuck = dt < room && (dt < LEAST_STEP * sim.dt || time + dt === time || ++state.stepsSince > MOST_STEPS);
      if (isStuck) throw await collapse(sim, 'the error stays above the tolerance', dt);
      const error = await estimateError(sim, dt, isRetry);
      const next = dt * Math.min(Math.max(0.9 / portableMath.cbrt(error), 0.2), 5);
      if (error <= 1) {
        // A step cut short by an event says nothing against the longer one.
        state.next = Math.min(dt === room && next > dt ? Math.max(state.next, next) : next, sim.dt);
        return dispatchAll(sim, stages[2]);
      }
      dt = Number.isNaN(next) ? 0.2 * dt : next;
      dispatchAll(sim, returns);
    }
  };
};
