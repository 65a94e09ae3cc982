// A two-step scheme with one evaluation of the forces a step, whose step follows the motion:
//
//   x += h (v + theta (v - v_last)).
//
// With theta = h / (2 h_last) it is the second-order Adams-Bashforth scheme, which serves while fresh daughters part.
// It is stable for h K (1 + 2 theta) < 2, where K is the greatest stiffness over drag. So as the tissue calms and the
// step grows, theta is lowered, down to -0.2, which gives a first-order scheme with 1.65 times Euler's stable step.

import { Drag } from '../../components/motion.ts';
import { type Reduction, reduction, type Simulation } from '../../src/engine.ts';
import { extrapolate } from './adams-bashforth.ts';
import type { Coordinates, Fields } from './coordinates.ts';
import { collapse, dispatchAll, type Integrator } from './motion.ts';
import { StiffnessProbe } from './stiffness-probe.ts';

/** The greatest h K in a step with history, and in the Euler step that follows an event. */
const [STABLE, STABLE_AT_FIRST] = [3.3, 1.8];
/** The correction h^2 a / 2 that a step may need, over the tolerance. What remains after it is far smaller. */
const CORRECTION = 200;
/** In lengths: the most that this may be, and the longest move. */
const [MOST_CORRECTION, LONGEST_MOVE] = [0.05, 0.3];
const MOST_GROWTH = 3;
/** The probe finds a lower bound of K, so it is given a margin, and an earlier finding fades slowly. */
const [MARGIN, FADING] = [1.15, 0.93];
/** Steps between probes: the least and the most while something swings, and in any case. */
const PROBE_GAPS = { least: 8, most: 64, routine: 128 };
/** A probe sooner after an event finds the stiffness of fresh daughters, which does not last. */
const CALM_STEPS = 6;
const LEAST_STEP = 1e-9;

/** The squares of the greatest velocity, change of velocity, and velocity that has turned round and grown. */
function survey({ over, params }: Coordinates): Reduction<'speed' | 'change' | 'swing', never> {
  const combine = { speed: 'max', change: 'max', swing: 'max' } as const;
  return reduction({ name: 'integrate', over: over('History'), params, combine }, (entity: Fields, p) => {
    const mobility = p.isPosition ? 1 / entity.drag : 1;
    let [speed, before, along] = [0, 0, 0];
    for (const { rate, history } of p.parts) {
      speed += (entity[rate] * mobility) ** 2;
      before += entity[history] ** 2;
      along += entity[rate] * mobility * entity[history];
    }
    return {
      speed,
      change: speed + before - 2 * along,
      swing: along < -0.8 * before && before > speed / 9 ? speed : 0,
    };
  });
}

export const stabilised: Integrator = (owner, { length, maxMove, tolerance }, sets) => {
  const [surveys, advances] = [sets.map(survey), sets.map(extrapolate)];
  const probe = new StiffnessProbe(owner, 'integrate', [Drag], 'drag');
  const allowed = Math.min(CORRECTION * tolerance, MOST_CORRECTION);
  const state = owner.state('stabilised step', {
    /** The last step, the one that had been proposed, and the top speed then, in lengths. */
    step: 0,
    proposed: 0,
    speed: 0,
    revision: -1,
    /** Steps since an event, and the rate at which the motion that follows one slows down. */
    calm: 0,
    slowing: 0,
    stiffness: 0,
    isProvisional: true,
    /** Steps since the last probe, steps in a row with a swing, and the gap that a probe for a swing must keep. */
    unprobed: 2 * PROBE_GAPS.routine,
    swings: 0,
    gap: PROBE_GAPS.least,
  });

  /** Positions are measured against `length`, and other coordinates against 1. */
  async function measure(sim: Simulation): Promise<{ speed: number; change: number; swing: number; moving: number }> {
    const greatest = { speed: 0, change: 0, swing: 0, moving: 0 };
    for (const [k, kernel] of surveys.entries()) {
      const found = await sim.reduce(kernel);
      const unit = sets[k].params.isPosition ? length() : 1;
      if (k === 0) greatest.moving = Math.sqrt(Math.max(found.speed, 0));
      for (const name of ['speed', 'change', 'swing'] as const)
        greatest[name] = Math.max(greatest[name], Math.sqrt(Math.max(found[name], 0)) / unit);
    }
    return greatest;
  }

  function isProbeDue(): boolean {
    const { unprobed, swings, gap, calm, isProvisional } = state;
    if (calm < CALM_STEPS) return unprobed >= 2 * PROBE_GAPS.routine || (swings >= 2 && unprobed >= PROBE_GAPS.most);
    return isProvisional || unprobed >= (swings >= 2 ? gap : PROBE_GAPS.routine);
  }

  async function measureStiffness(speed: number, room: number): Promise<void> {
    probe.begin(speed);
    const { greatest } = await probe.stiffness(Math.min(speed * room, LONGEST_MOVE * length()), 0);
    await probe.finish();
    const hasRisen = MARGIN * greatest > state.stiffness;
    state.gap = hasRisen ? PROBE_GAPS.least : Math.min(2 * state.gap, PROBE_GAPS.most);
    state.stiffness = Math.max(MARGIN * greatest, state.isProvisional ? 0 : FADING * state.stiffness);
    state.isProvisional = state.calm < CALM_STEPS;
    state.unprobed = 0;
  }

  return async (sim, { dt: room }) => {
    const { speed, change, swing, moving } = await measure(sim);
    // An event voids the history of the cells that it concerns, and of their neighbours.
    state.calm = sim.revision === state.revision ? state.calm + 1 : 0;
    const hasHistory = state.calm > 0;
    if (hasHistory) state.swings = swing * state.step > 0.02 * allowed ? state.swings + 1 : 0;
    state.unprobed++;
    if (moving > 0 && moving < Infinity && isProbeDue()) await measureStiffness(moving, room);
    if (state.calm === 1 && state.speed > 0)
      state.slowing = Math.max(Math.min(change / state.speed, 2) / state.step, state.slowing / 2);

    const { stiffness } = state;
    // The acceleration over the last step is scaled down as the speed has fallen.
    const acceleration = hasHistory
      ? (change / state.step) * Math.min(Math.sqrt(speed / state.speed) || 1, 1)
      : speed * Math.max(state.slowing, stiffness);
    const accurate = Math.min(Math.sqrt((2 * allowed) / acceleration), (LONGEST_MOVE * length()) / moving);
    const proposed = Math.min(accurate, hasHistory ? MOST_GROWTH * state.proposed : sim.dt);
    if (!(proposed > LEAST_STEP * sim.dt)) throw await collapse(sim, 'the velocities change too fast', proposed);
    const stable = (hasHistory ? STABLE : STABLE_AT_FIRST) / stiffness;
    const step = room / Math.max(Math.ceil(room / proposed - 0.2), Math.ceil(room / stable), 1);
    if (sim.shortenStep(step)) await sim.evaluateForces(0);

    const ratio = step / state.step;
    const secondOrder = ratio <= 2 * MOST_GROWTH ? ratio / 2 : 0;
    const lead = hasHistory ? Math.min(secondOrder, 1 / (step * stiffness) - 0.5) : 0;
    dispatchAll(sim, advances, { lead, maxMove: maxMove() });
    Object.assign(state, { step, speed, revision: sim.revision, proposed: Math.min(proposed, stable, sim.dt) });
  };
};
