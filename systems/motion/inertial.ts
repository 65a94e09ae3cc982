import { Mass } from '../../components/motion.ts';
import {
  checkVector,
  InputError,
  type OptionsOf,
  param,
  plugin,
  reduction,
  rule,
  type Simulation,
} from '../../src/engine.ts';
import { warnOfStrangers } from '../couplings/meetings.ts';
import { vectorOption } from '../options.ts';
import { boundsOf, leapfrog, semiImplicitEuler } from './kick-drift.ts';
import { joinMotion } from './sharing.ts';
import { stepCheck } from './step-check.ts';
import { TRAPEZOIDAL_OPTIONS, trapezoidal } from './trapezoidal.ts';

const SCHEMES = { 'semi-implicit-euler': semiImplicitEuler, leapfrog, trapezoidal };

export type InertialIntegratorName = keyof typeof SCHEMES;
export const INERTIAL_INTEGRATORS = Object.keys(SCHEMES) as InertialIntegratorName[];

/**
 * Accelerates every entity that has Mass at force / mass, and keeps it within the space.
 * The integration phase runs `kick`, which changes velocities, and then `drift`; impulses go between them.
 */
export const inertial = plugin({
  name: 'inertial',
  stage: 'motion',
  options: {
    integrator: param.choice(INERTIAL_INTEGRATORS, {
      default: 'semi-implicit-euler',
      about: 'The time-stepping scheme',
    }),
    gravity: vectorOption('An acceleration, such as [0, -9.8]'),
    maxMove: param.number({
      ...{ optional: true, above: 0, unit: 'length' },
      about: 'Moving further than this in one step stops the run as a blow-up. Give the range of the forces',
    }),
    ...TRAPEZOIDAL_OPTIONS,
  },
  checkOptions(options) {
    const stray = Object.keys(TRAPEZOIDAL_OPTIONS).find((key) => options[key as 'phi'] !== undefined);
    if (stray && options.integrator !== 'trapezoidal')
      throw new InputError(`Only the trapezoidal integrator has ${stray}. Choose it, or remove ${stray}.`);
  },
  serves: [Mass],
  check: (sim) => warnOfStrangers(sim),
  build(sim, options) {
    const gravity = checkVector('gravity', options.gravity ?? [0, 0], sim);
    joinMotion(sim);
    SCHEMES[options.integrator](sim, boundsOf(sim, options.maxMove ?? 0), options);
    // The trapezoidal rule's iteration diverges, and says so, where the step is too long.
    if (options.integrator !== 'trapezoidal')
      sim.addSystem(stepCheck('check-inertial-step', { isInertial: true, stability: 1 }));
    if (gravity.every((part) => part === 0)) return;
    const weight = rule({ name: 'gravity', over: [Mass], params: { gravity } }, (particle, p) => {
      particle.fx += particle.mass * p.gravity[0];
      particle.fy += particle.mass * p.gravity[1];
      particle.fz += particle.mass * p.gravity[2];
    });
    sim.addSystem(weight, { phase: 'force' });
  },
});

export type InertialOptions = OptionsOf<typeof inertial>;

/** The acceleration that the model gives all that has Mass. */
export function gravityOf(sim: Simulation): [number, number, number] {
  return checkVector('gravity', inertial.optionsIn(sim)?.gravity ?? [0, 0]);
}

const totals = reduction(
  { name: 'motion-totals', over: [Mass], combine: { kinetic: 'sum', px: 'sum', py: 'sum', pz: 'sum' } },
  ({ mass, vx, vy, vz }) => ({
    kinetic: 0.5 * mass * (vx * vx + vy * vy + vz * vz),
    px: mass * vx,
    py: mass * vy,
    pz: mass * vz,
  }),
);

/** The kinetic energy of all entities with Mass. */
export async function kineticEnergy(sim: Simulation): Promise<number> {
  return (await sim.reduce(totals)).kinetic;
}

/** The momentum of all entities with Mass. */
export async function totalMomentum(sim: Simulation): Promise<[number, number, number]> {
  const { px, py, pz } = await sim.reduce(totals);
  return [px, py, pz];
}
