import { Mass } from '../../components/motion.ts';
import {
  checkChoice,
  checkKeys,
  checkNumber,
  InputError,
  type Plugin,
  reduction,
  rule,
  type Simulation,
} from '../../src/engine.ts';
import { boundsOf, leapfrog, semiImplicitEuler } from './kick-drift.ts';
import { joinMotion } from './sharing.ts';
import { type TrapezoidalOptions, trapezoidal } from './trapezoidal.ts';

const SCHEMES = { 'semi-implicit-euler': semiImplicitEuler, leapfrog, trapezoidal };
const TRAPEZOIDAL_KEYS = ['phi', 'tolerance', 'maxIterations', 'adaptive'] as const;

export type InertialIntegratorName = keyof typeof SCHEMES;

export interface InertialOptions extends TrapezoidalOptions {
  /** By default `semi-implicit-euler`. */
  integrator?: InertialIntegratorName;
  /** An acceleration, such as [0, -9.8]. */
  gravity?: readonly number[];
  /** Moving further than this in one step stops the run as a blow-up. Give the range of the forces. */
  maxMove?: number;
}

/** Three numbers from two or three. With `sim`, it must lie in the plane of a 2D simulation. */
export function checkVector(name: string, value: readonly number[], sim?: Simulation): [number, number, number] {
  if (!Array.isArray(value) || value.length < 2 || value.length > 3) {
    throw new InputError(`${name} must be [x, y] or [x, y, z]; got ${JSON.stringify(value)}.`);
  }
  const [x, y, z = 0] = value.map((part) => checkNumber(`Each part of ${name}`, part));
  if (z !== 0 && sim?.space.dimensions === 2) {
    throw new InputError(`${name} cannot have a z part in a 2D simulation. Set it to 0, or space.dimensions to 3.`);
  }
  return [x, y, z];
}

/**
 * Accelerates every entity that has Mass at force / mass, and keeps it within the space.
 * The integration phase runs `kick`, which changes velocities, and then `drift`; impulses go between them.
 */
export function inertial(options: InertialOptions = {}): Plugin {
  checkKeys('option of inertial', options, ['integrator', 'gravity', 'maxMove', ...TRAPEZOIDAL_KEYS]);
  const { integrator = 'semi-implicit-euler' } = options;
  const stray = TRAPEZOIDAL_KEYS.find((key) => options[key] !== undefined && integrator !== 'trapezoidal');
  if (stray) throw new InputError(`Only the trapezoidal integrator has ${stray}. Choose it, or remove ${stray}.`);
  const names = Object.keys(SCHEMES) as InertialIntegratorName[];
  const scheme = SCHEMES[checkChoice('inertial integrator', integrator, names)];
  const maxMove = options.maxMove === undefined ? 0 : checkNumber('maxMove', options.maxMove, { above: 0 });
  return {
    name: 'inertial',
    build(sim) {
      const gravity = checkVector('gravity', options.gravity ?? [0, 0], sim);
      joinMotion(sim);
      scheme(sim, boundsOf(sim, maxMove), options);
      if (gravity.every((part) => part === 0)) return;
      const weight = rule({ name: 'gravity', over: [Mass], params: { gravity } }, (particle, p) => {
        particle.fx += particle.mass * p.gravity[0];
        particle.fy += particle.mass * p.gravity[1];
        particle.fz += particle.mass * p.gravity[2];
      });
      sim.addSystem(weight, { phase: 'force' });
    },
  };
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
