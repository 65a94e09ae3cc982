import { Drag } from '../../components/motion.ts';
import { component, reduction, rule, type Simulation } from '../../src/engine.ts';
import {
  collapse,
  type Integrator,
  largest,
  ROUNDING,
  rememberStart,
  returnToStart,
  StepStart,
  vectorFields,
} from './motion.ts';

/** The displacement so far, and the residual of the last iterate. */
const Iterate = component('Iterate', { ...vectorFields('shift'), ...vectorFields('residual') }, { internal: true });

const MAX_ITERATIONS = 300;
const MAX_HALVINGS = 20;
/** No iteration moves an entity by more than this fraction of the typical length, so none jumps past a neighbour. */
const MAX_CORRECTION = 0.1;

/** A kernel helper: R = shift - dt F / drag, which is 0 at the solution. */
function residualOf(entity: Record<string, number>, dt: number): number[] {
  const scale = dt / entity.drag;
  return [entity.shiftX - scale * entity.fx, entity.shiftY - scale * entity.fy, entity.shiftZ - scale * entity.fz];
}

const shared = { name: 'integrate', over: [Drag, StepStart, Iterate], params: { residualOf, largest } } as const;

const begin = rule(shared, (entity) => {
  [entity.shiftX, entity.shiftY, entity.shiftZ] = [0, 0, 0];
  [entity.residualX, entity.residualY, entity.residualZ] = [0, 0, 0];
});

const inspect = reduction(
  { ...shared, combine: { worst: 'max', extent: 'max', gain: 'sum', change: 'sum' } },
  (entity, p, { dt }) => {
    const [x, y, z] = p.residualOf(entity, dt);
    const [dx, dy, dz] = [entity.residualX - x, entity.residualY - y, entity.residualZ - z];
    return {
      worst: p.largest(x, y, z),
      extent: p.largest(entity.x, entity.y, entity.z),
      gain: entity.drag * (entity.residualX * dx + entity.residualY * dy + entity.residualZ * dz),
      change: entity.drag * (dx * dx + dy * dy + dz * dz),
    };
  },
);

const correct = rule({ ...shared, inputs: ['rate'] }, (entity, p, { dt, rate }) => {
  const [x, y, z] = p.residualOf(entity, dt);
  [entity.residualX, entity.residualY, entity.residualZ] = [x, y, z];
  entity.shiftX -= rate * x;
  entity.shiftY -= rate * y;
  entity.shiftZ -= rate * z;
  entity.x = entity.stepStartX + entity.shiftX;
  entity.y = entity.stepStartY + entity.shiftY;
  entity.z = entity.stepStartZ + entity.shiftZ;
});

/**
 * Solves x = x0 + dt F(x) / drag by the spectral gradient method of Barzilai and Borwein.
 * It needs forces and no Jacobian, so it serves any force system. A step that does not converge is halved.
 */
export const backwardEuler: Integrator = (_, { length, tolerance }) => {
  async function solve(sim: Simulation, dt: number): Promise<boolean> {
    sim.dispatch(begin);
    let rate = 1;
    let target = 0;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      await sim.evaluateForces(dt);
      const { worst, extent, gain, change } = await sim.reduce(inspect);
      if (iteration === 0) target = tolerance * Math.min(worst, length());
      else rate = gain > 0 ? Math.min(1, (rate * gain) / change) : 1;
      // Positions are rounded, and stiffness (about 1 / rate) magnifies that in the residual.
      const noise = (ROUNDING[sim.precision] * extent) / Math.max(rate, 1e-3);
      if (worst <= Math.max(target, iteration > 0 ? noise : 0)) return true;
      rate = Math.min(rate, (MAX_CORRECTION * length()) / worst);
      sim.dispatch(correct, { rate });
    }
    return false;
  }

  return async (sim, step) => {
    sim.dispatch(rememberStart);
    for (let halvings = 0, dt = step.dt; !(await solve(sim, dt)); halvings++) {
      if (halvings === MAX_HALVINGS) throw await collapse(sim, 'backward Euler does not converge', dt);
      sim.warn('Backward Euler did not converge in some steps, which were shortened. A smaller dt avoids this.');
      dt /= 2;
      sim.dispatch(returnToStart);
      sim.shortenStep(dt);
    }
  };
};
