import { Drag } from '../../components/motion.ts';
import { component, portableMath, type Rule, reduction, rule, type Simulation } from '../../src/engine.ts';
import { checkMove, collapse, type Integrator, largest, returnToStart, StepStart, vectorFields } from './motion.ts';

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

/** The weighted sum of the stages' velocities so far. */
const Blend = component('Blend', vectorFields('blend'), { internal: true });
/** The velocity of the midpoint rule. */
const Lower = component('LowerOrder', vectorFields('lower'), { internal: true });

/** The adaptive step has collapsed below this fraction of dt. */
const LEAST_STEP = 1e-12;
/** It has collapsed too if one dt takes more steps than this. */
const MOST_STEPS = 20_000;

function stageKernels({ ahead, weights }: Tableau, isChecked: boolean): Rule<'maxMove'>[] {
  return weights.map((weight, stage) => {
    const last = stage === ahead.length;
    const params = {
      weight,
      first: stage === 0,
      last,
      ahead: ahead[stage] ?? 0,
      hasBlend: weights.slice(0, stage).some(Boolean),
      isChecked,
      checkMove,
    };
    const over = [
      Drag,
      ...(ahead.length > 0 ? [StepStart] : []),
      ...(weights.slice(0, -1).some(Boolean) ? [Blend] : []),
    ];
    return rule({ name: 'integrate', over, params, inputs: ['maxMove'] }, (entity, p, step) => {
      const mobility = 1 / entity.drag;
      const [vx, vy, vz] = [entity.fx * mobility, entity.fy * mobility, entity.fz * mobility];
      const bx = (p.hasBlend ? entity.blendX : 0) + p.weight * vx;
      const by = (p.hasBlend ? entity.blendY : 0) + p.weight * vy;
      const bz = (p.hasBlend ? entity.blendZ : 0) + p.weight * vz;
      if (!p.last && p.weight !== 0) [entity.blendX, entity.blendY, entity.blendZ] = [bx, by, bz];
      if (!p.last && p.first)
        [entity.stepStartX, entity.stepStartY, entity.stepStartZ] = [entity.x, entity.y, entity.z];
      const span = p.last ? step.dt : p.ahead * step.dt;
      const [dx, dy, dz] = p.last ? [span * bx, span * by, span * bz] : [span * vx, span * vy, span * vz];
      if (p.isChecked) p.checkMove(dx, dy, dz, step);
      entity.x = (p.first ? entity.x : entity.stepStartX) + dx;
      entity.y = (p.first ? entity.y : entity.stepStartY) + dy;
      entity.z = (p.first ? entity.z : entity.stepStartZ) + dz;
    });
  });
}

/** Takes one step. The engine has evaluated the forces at its start already. */
export function rungeKutta(tableau: Tableau): Integrator {
  return (_, { maxMove }) => {
    const stages = stageKernels(tableau, true);
    if (stages.length === 1) return (sim) => sim.dispatch(stages[0], { maxMove: maxMove() });
    return async (sim, { dt }) => {
      for (let stage = 0; stage < stages.length; stage++) {
        if (stage > 0) await sim.evaluateForces(tableau.ahead[stage - 1] * dt);
        sim.dispatch(stages[stage], { maxMove: maxMove() });
      }
    };
  };
}

const keepLower = rule({ name: 'integrate', over: [Drag, Lower] }, (entity) => {
  entity.lowerX = entity.fx / entity.drag;
  entity.lowerY = entity.fy / entity.drag;
  entity.lowerZ = entity.fz / entity.drag;
});

const fastest = reduction(
  { name: 'integrate', over: [Drag], params: { largest }, combine: { speed: 'max' } },
  (entity, p) => ({
    speed: p.largest(entity.fx, entity.fy, entity.fz) / entity.drag,
  }),
);

const disagreement = reduction(
  {
    name: 'integrate',
    over: [Drag, Blend, Lower],
    params: { weight: RALSTON.weights[2], largest },
    combine: { speed: 'max' },
  },
  (entity, p) => {
    const scale = p.weight / entity.drag;
    const ex = entity.blendX + scale * entity.fx - entity.lowerX;
    const ey = entity.blendY + scale * entity.fy - entity.lowerY;
    return { speed: p.largest(ex, ey, entity.blendZ + scale * entity.fz - entity.lowerZ) };
  },
);

/** Third order, with each step as long as keeps every entity's error estimate within the tolerance. `sim.dt` is its longest. */
export const adaptive: Integrator = (owner, { length, tolerance }) => {
  const stages = stageKernels(RALSTON, false);
  const state = owner.state('adaptive step', { next: 0, gridPoint: 0, stepsSince: 0 });

  async function estimateError(sim: Simulation, dt: number): Promise<number> {
    sim.shortenStep(dt);
    sim.dispatch(stages[0]);
    await sim.evaluateForces(RALSTON.ahead[0] * dt);
    sim.dispatch(keepLower);
    sim.dispatch(stages[1]);
    await sim.evaluateForces(RALSTON.ahead[1] * dt);
    return (dt * Math.max(0, (await sim.reduce(disagreement)).speed)) / (tolerance * length());
  }

  return async (sim, { time, dt: room }) => {
    const gridPoint = Math.floor(time / sim.dt);
    if (gridPoint !== state.gridPoint) Object.assign(state, { gridPoint, stepsSince: 0 });
    // A trial that threw cells out of each other's range would see no force there, and so no error.
    const { speed } = await sim.reduce(fastest);
    let dt = Math.min(room, state.next || room, speed > 0 ? (0.1 * length()) / speed : room);
    if (dt < room && dt > room / 2) dt = room / 2;
    for (;;) {
      const isStuck = dt < room && (dt < LEAST_STEP * sim.dt || time + dt === time || ++state.stepsSince > MOST_STEPS);
      if (isStuck) throw await collapse(sim, 'the error stays above the tolerance', dt);
      const error = await estimateError(sim, dt);
      const next = dt * Math.min(Math.max(0.9 / portableMath.cbrt(error), 0.2), 5);
      if (error <= 1) {
        // A step cut short by an event says nothing against the longer one.
        state.next = Math.min(dt === room && next > dt ? Math.max(state.next, next) : next, sim.dt);
        return sim.dispatch(stages[2]);
      }
      dt = Number.isNaN(next) ? 0.2 * dt : next;
      sim.dispatch(returnToStart);
      await sim.evaluateForces(0);
    }
  };
};
