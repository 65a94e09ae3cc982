import { Drag } from '../../components/motion.ts';
import { checkChoice, checkKeys, checkNumber, type Plugin } from '../../src/engine.ts';
import { adamsBashforth } from './adams-bashforth.ts';
import { backwardEuler } from './backward-euler.ts';
import { confinement, type Integrator } from './motion.ts';
import { adaptive, EULER, HEUN, MIDPOINT, rungeKutta } from './runge-kutta.ts';
import { joinMotion } from './sharing.ts';

const SCHEMES = {
  euler: rungeKutta(EULER),
  midpoint: rungeKutta(MIDPOINT),
  heun: rungeKutta(HEUN),
  'adams-bashforth': adamsBashforth,
  adaptive,
  'backward-euler': backwardEuler,
} satisfies Record<string, Integrator>;

export type IntegratorName = keyof typeof SCHEMES;
export const INTEGRATORS: readonly IntegratorName[] = Object.freeze(Object.keys(SCHEMES) as IntegratorName[]);
export const DEFAULT_INTEGRATOR: IntegratorName = 'midpoint';

export interface OverdampedOptions {
  integrator?: IntegratorName;
  /** For `adaptive` and `backward-euler`: the error allowed in a step, as a fraction of `length`. */
  tolerance?: number;
  /** A typical distance between neighbours. */
  length?: number | (() => number);
  /** With a fixed explicit step, moving further than this at once stops the run as a blow-up. */
  maxMove?: number | (() => number);
}

function distance(name: string, value: number | (() => number)): () => number {
  if (typeof value === 'function') return value;
  checkNumber(name, value, { above: 0 });
  return () => value;
}

/** Moves every entity that has Drag at force / drag, and keeps it within the space. `cells` adds this itself. */
export function overdamped(options: OverdampedOptions = {}): Plugin {
  checkKeys('option of overdamped', options, ['integrator', 'tolerance', 'length', 'maxMove']);
  const scheme = SCHEMES[checkChoice('integrator', options.integrator ?? DEFAULT_INTEGRATOR, INTEGRATORS)];
  const limits = {
    length: distance('length', options.length ?? 1),
    tolerance: checkNumber('tolerance', options.tolerance ?? 1e-4, { min: 1e-12, max: 0.1 }),
    maxMove: distance('maxMove', options.maxMove ?? Number.MAX_VALUE),
  };
  return {
    name: 'overdamped',
    build(sim) {
      // Declares the query that every scheme runs over.
      sim.query(Drag);
      joinMotion(sim);
      sim.addSystem({ name: 'integrate', phase: 'integration', uses: [], run: scheme(sim, limits) });
      const confine = confinement(sim);
      if (!confine) return;
      sim.addSystem(confine, { after: 'integrate' });
      // Rules and divisions move entities too.
      sim.addSystem({ ...confine, name: 'confine-after-events' }, { phase: 'observation' });
    },
  };
}
