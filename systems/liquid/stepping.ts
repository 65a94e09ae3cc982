// Substeps of the liquid: each `sim.dt` is split to meet the CFL, viscous and spring limits, and a substep is halved if
// the pressure does not converge.

import { Bond } from '../../components/bond.ts';
import { MovingWall } from '../../components/liquid.ts';
import { brief, equalPart, reduction, type Simulation, SimulationError, type System } from '../../src/engine.ts';
import { bondStepLimit } from '../bonds/measures.ts';
import { gravityOf } from '../motion/inertial.ts';
import { kickLength } from '../motion/kick-drift.ts';
import type { Material } from './medium.ts';
import { addPressure, type Convergence, type PressureSolver } from './pressure.ts';
import { FREE } from './work.ts';

/** The CFL number: no particle moves more than this many spacings in a step. */
export const COURANT = 0.25;
/** Pressure iterations beyond `minRounds`: the step shrinks above the first number and recovers below the second. */
const [MANY_ROUNDS, FEW_ROUNDS] = [7, 4];
const FIRST_COURANT = 0.12;
const NEARLY_WHOLE = 0.97;
const MOST_HALVINGS = 6;
/** Stiffnesses are looked at again after this many steps. */
const BOND_REVIEW = 100;
/** The step has collapsed below this fraction of dt. */
const LEAST_STEP = 1e-6;

/** What the solver has done so far. Compressions are those reached, not those predicted. */
export interface LiquidStatistics {
  readonly meanRounds: number;
  readonly lastRounds: number;
  /** The greatest values in any step of the mean and of the peak compression, as fractions of the rest density. */
  readonly meanCompression: number;
  readonly peakCompression: number;
  /** How often the loop gave up and the step was halved. */
  readonly halvings: number;
}

function record(sim: Simulation) {
  return sim.state('liquid steps', {
    steps: 0,
    rounds: 0,
    lastRounds: 0,
    meanCompression: 0,
    peakCompression: 0,
    halvings: 0,
    /** The longest step that is stable now, and the longest at which the pressure converges in few iterations. */
    safeStep: 0,
    easyStep: Number.MAX_VALUE,
    lightestMass: 0,
    bonds: { count: 0, reviewAt: 0, limit: Number.MAX_VALUE },
  });
}

export function liquidStatistics(sim: Simulation): LiquidStatistics {
  const { steps, rounds, lastRounds, meanCompression, peakCompression, halvings } = record(sim);
  return { meanRounds: rounds / Math.max(steps, 1), lastRounds, meanCompression, peakCompression, halvings };
}

/**
 * The time over which compression is undone in a step of `dt`. An event or the end of a run can cut a step very short,
 * and undoing all compression within that would take a violent kick.
 */
export function recoveryTime(sim: Simulation, dt: number): number {
  return Math.max(dt, record(sim).safeStep / 2);
}

/** Viscosity and springs use up one margin of stability between them. */
export function jointLimit(viscousStep: number, bondStep: number): number {
  return 1 / Math.hypot(1 / viscousStep, 1 / bondStep);
}

const wallSpeed = reduction({ name: 'liquid-step', over: [MovingWall], combine: { speed: 'max' } }, (wall) => ({
  speed: Math.hypot(wall.vx, wall.vy, wall.vz),
}));

/** Splits what is left of `sim.dt` into equal steps that are safe. `viscousStep` is for a particle of standard mass. */
export function stepControl(owner: Simulation, medium: Material, viscousStep: number): System {
  const state = record(owner);
  const survey = reduction(
    {
      name: 'liquid-step',
      over: FREE,
      params: { perDensity: 1 / medium.density },
      combine: { speed: 'max', acceleration: 'max', mass: 'min', total: 'sum', peak: 'max' },
    },
    (particle, p) => {
      const { mass } = particle;
      const compression = Math.max(particle.liquidDensity * p.perDensity - 1 - particle.$sphExcess, 0);
      return {
        speed: Math.hypot(particle.vx, particle.vy, particle.vz),
        acceleration: Math.hypot(particle.fx / mass, particle.fy / mass, particle.fz / mass),
        mass,
        total: compression,
        peak: compression,
      };
    },
  );
  const potentials = reduction(
    { name: 'liquid-step', over: FREE, inputs: ['gx', 'gy', 'gz'], combine: { low: 'min', high: 'max' } },
    ({ x, y, z }, _, { gx, gy, gz }) => ({ low: gx * x + gy * y + gz * z, high: gx * x + gy * y + gz * z }),
  );
  return {
    name: 'liquid-step',
    phase: 'correction',
    shortens: true,
    uses: [],
    async run(sim, { time, dt }) {
      const count = sim.count(...FREE);
      if (count === 0) return;
      const bonds = sim.count(Bond);
      if (bonds !== state.bonds.count || (bonds > 0 && sim.steps >= state.bonds.reviewAt)) {
        await sim.sync(['bondStiffness', 'bondDamping', 'mass']);
        const limit = Math.min(bondStepLimit(sim), Number.MAX_VALUE);
        state.bonds = { count: bonds, reviewAt: sim.steps + BOND_REVIEW, limit };
      }
      if (state.steps === 0) {
        // No pressure solve has yet shown how long a step converges quickly, so the first comes from a CFL condition
        // on the speed of a gravity wave at this depth.
        const [gx, gy, gz] = gravityOf(sim);
        const { low, high } = await sim.reduce(potentials, { gx, gy, gz });
        state.easyStep = Math.min((FIRST_COURANT * medium.spacing) / Math.sqrt(high - low), sim.dt);
      }
      const found = await sim.reduce(survey);
      const walls = sim.count(MovingWall) > 0 ? (await sim.reduce(wallSpeed)).speed : 0;
      state.lightestMass = found.mass;
      state.meanCompression = Math.max(state.meanCompression, found.total / count);
      state.peakCompression = Math.max(state.peakCompression, found.peak);
      const limits = {
        speed: (COURANT * medium.spacing) / Math.max(found.speed, walls),
        acceleration: COURANT * Math.sqrt(medium.spacing / found.acceleration),
        'viscosity and stiffness': jointLimit((viscousStep * found.mass) / medium.mass, state.bonds.limit),
        compression: state.easyStep,
      };
      state.safeStep = Math.min(sim.dt, ...Object.values(limits));
      if (!(state.safeStep >= LEAST_STEP * sim.dt)) {
        const [cause] = Object.entries(limits).reduce((a, b) => (b[1] < a[1] ? b : a));
        throw new SimulationError(
          `At t = ${brief(time)}, the liquid's ${cause} allows a step of only ${brief(state.safeStep, 2)}, against ` +
            `dt = ${sim.dt}. Check that coordinates, masses, stiffnesses and forces share their units, or lower dt.`,
        );
      }
      if (sim.shortenStep(equalPart(dt, state.safeStep))) await sim.evaluateForces(0);
    },
  };
}

export function pressureSystem(owner: Simulation, solver: PressureSolver, goal: Convergence): System {
  const state = record(owner);
  const isFixed = goal.minRounds === goal.maxRounds;

  /**
   * Liquid is stiffer at a shorter step, so pressures would jump where an event or the end of a run cuts one short.
   * Such a step takes the pressures of a whole one, if they hold the liquid.
   */
  async function solveAsWhole(sim: Simulation, dt: number): Promise<boolean> {
    const [whole, kick] = [equalPart(sim.dt, state.safeStep), kickLength(sim, dt)];
    if (state.steps === 0 || Math.min(dt, kick) > NEARLY_WHOLE * whole) return false;
    const { lightestMass } = state;
    const attempt = { length: whole, kick: whole, horizon: whole, lightestMass, maxRounds: goal.maxRounds };
    const { rounds, hasConverged } = await solver.solve(sim, attempt);
    state.rounds += rounds + Number(hasConverged);
    return isFixed || (hasConverged && (await solver.suffices(sim, { length: dt, kick })));
  }

  return {
    name: 'liquid-pressure',
    after: 'liquid-step',
    shortens: true,
    uses: [],
    async run(sim, step) {
      if (sim.count(...FREE) === 0) return;
      if (await solveAsWhole(sim, step.dt)) {
        state.steps++;
        return sim.dispatch(addPressure);
      }
      for (let [dt, halvings] = [step.dt, 0]; ; halvings++) {
        const horizon = recoveryTime(sim, dt);
        const isSliver = horizon > dt;
        const maxRounds = isSliver ? Math.max(state.lastRounds, goal.minRounds) : goal.maxRounds;
        const attempt = { length: dt, kick: kickLength(sim, dt), horizon, lightestMass: state.lightestMass, maxRounds };
        const { rounds, hasConverged } = await solver.solve(sim, attempt);
        state.rounds += rounds;
        if (hasConverged || isSliver || isFixed) {
          state.steps++;
          state.lastRounds = rounds;
          if (rounds > goal.minRounds + MANY_ROUNDS && !isSliver) state.easyStep = 0.9 * dt;
          else if (rounds < goal.minRounds + FEW_ROUNDS && state.easyStep < sim.dt) state.easyStep *= 1.02;
          return sim.dispatch(addPressure);
        }
        if (halvings === MOST_HALVINGS) {
          throw new SimulationError(
            `At t = ${brief(step.time)}, the liquid stays compressed after ${rounds} rounds, even at a step of ` +
              `${brief(dt, 2)}. It has no room: look for walls that close in on it, or too many particles in a sealed space.`,
          );
        }
        if (rounds === goal.maxRounds) {
          sim.warn(
            `The liquid's pressure did not converge in ${rounds} rounds, so a step was halved. A smaller dt avoids it.`,
          );
        }
        state.halvings++;
        dt /= 2;
        state.safeStep = state.easyStep = dt;
        sim.shortenStep(dt);
      }
    },
  };
}
