import { reduction, rule, type Simulation } from '../../src/engine.ts';
import type { Coordinate, Coordinates, Fields } from './coordinates.ts';
import { collapse, dispatchAll, type Integrator, ROUNDING, rememberStart, returnToStart } from './motion.ts';

const MAX_ITERATIONS = 300;
const MAX_HALVINGS = 20;
/** No iteration moves an entity by more than this fraction of the typical length, so none jumps past a neighbour. */
const MAX_CORRECTION = 0.1;

/** A kernel helper: R = shift - dt F / drag, which is 0 at the solution. `shift` is the displacement so far. */
function residualOf(entity: Fields, { shift, rate }: Coordinate, drag: number, dt: number): number {
  return entity[shift] - (dt / drag) * entity[rate];
}

function kernelsFor(set: Coordinates) {
  const shared = { name: 'integrate', over: set.over('StepStart', 'Iterate'), params: { ...set.params, residualOf } };
  return {
    begin: rule(shared, (entity: Fields, p) => {
      for (const { shift, residual } of p.parts) [entity[shift], entity[residual]] = [0, 0];
    }),
    inspect: reduction(
      { ...shared, combine: { worst: 'max', extent: 'max', gain: 'sum', change: 'sum' } },
      (entity: Fields, p, { dt }) => {
        const drag = p.isPosition ? entity.drag : 1;
        let [worst, extent, gain, change] = [0, 0, 0, 0];
        for (const part of p.parts) {
          const residual = p.residualOf(entity, part, drag, dt);
          const fall = entity[part.residual] - residual;
          worst = Math.max(worst, Math.abs(residual));
          extent = Math.max(extent, Math.abs(entity[part.value]));
          gain += entity[part.residual] * fall;
          change += fall * fall;
        }
        return { worst, extent, gain: drag * gain, change: drag * change };
      },
    ),
    correct: rule({ ...shared, inputs: ['rate'] }, (entity: Fields, p, { dt, rate }) => {
      for (const part of p.parts) {
        entity[part.residual] = p.residualOf(entity, part, p.isPosition ? entity.drag : 1, dt);
        entity[part.shift] -= rate * entity[part.residual];
        entity[part.value] = entity[part.stepStart] + entity[part.shift];
      }
    }),
  };
}

/**
 * Solves x = x0 + dt F(x) / drag by the spectral gradient method of Barzilai and Borwein.
 * It needs forces and no Jacobian, so it serves any force system. A step that does not converge is halved.
 */
export const backwardEuler: Integrator = (_, { length, tolerance }, sets) => {
  const [kernels, remembering, returns] = [sets.map(kernelsFor), sets.map(rememberStart), sets.map(returnToStart)];

  async function inspect(sim: Simulation): Promise<Record<'worst' | 'extent' | 'gain' | 'change', number>> {
    const total = { worst: 0, extent: 0, gain: 0, change: 0 };
    for (const each of kernels) {
      const found = await sim.reduce(each.inspect);
      for (const key of ['worst', 'extent'] as const) total[key] = Math.max(total[key], found[key]);
      for (const key of ['gain', 'change'] as const) total[key] += found[key];
    }
    return total;
  }

  async function solve(sim: Simulation, dt: number): Promise<boolean> {
    for (const { begin } of kernels) sim.dispatch(begin);
    let rate = 1;
    let target = 0;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      await sim.evaluateForces(dt);
      const { worst, extent, gain, change } = await inspect(sim);
      if (iteration === 0) target = tolerance * Math.min(worst, length());
      else rate = gain > 0 ? Math.min(1, (rate * gain) / change) : 1;
      // Positions are rounded, and stiffness (about 1 / rate) magnifies that in the residual.
      const noise = (ROUNDING[sim.precision] * extent) / Math.max(rate, 1e-3);
      if (worst <= Math.max(target, iteration > 0 ? noise : 0)) return true;
      rate = Math.min(rate, (MAX_CORRECTION * length()) / worst);
      for (const { correct } of kernels) sim.dispatch(correct, { rate });
    }
    return false;
  }

  return async (sim, step) => {
    dispatchAll(sim, remembering);
    for (let halvings = 0, dt = step.dt; !(await solve(sim, dt)); halvings++) {
      if (halvings === MAX_HALVINGS) throw await collapse(sim, 'backward Euler does not converge', dt);
      sim.warn('Backward Euler did not converge in some steps, which were shortened. A smaller dt avoids this.');
      dt /= 2;
      dispatchAll(sim, returns);
      if (sim.shortenStep(dt)) await sim.evaluateForces(0);
    }
  };
};
