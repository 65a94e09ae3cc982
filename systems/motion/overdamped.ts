// Motion without inertia: drag dx/dt = force.

import { Drag } from '../../components/motion.ts';
import { InputError, type OptionsOf, param, plugin, rule, type Simulation, type System } from '../../src/engine.ts';
import { warnOfStrangers } from '../couplings/meetings.ts';
import { adamsBashforth } from './adams-bashforth.ts';
import { backwardEuler } from './backward-euler.ts';
import { type Coordinates, coordinatesOf, type Fields, POSITIONS, ratedIn } from './coordinates.ts';
import { confinement, dispatchAll, type Integrator, type Limits } from './motion.ts';
import { adaptive, EULER, HEUN, MIDPOINT, rungeKutta } from './runge-kutta.ts';
import { joinMotion } from './sharing.ts';
import { stabilised } from './stabilised.ts';
import { stepCheck } from './step-check.ts';

/** `stability` is the stable step as a share of Euler's. A scheme without it controls its own step. */
const SCHEMES = {
  euler: { make: rungeKutta(EULER), stability: 1 },
  midpoint: { make: rungeKutta(MIDPOINT), stability: 1 },
  heun: { make: rungeKutta(HEUN), stability: 1 },
  'adams-bashforth': { make: adamsBashforth, stability: 0.5 },
  adaptive: { make: adaptive, stability: undefined },
  'backward-euler': { make: backwardEuler, stability: undefined },
  stabilised: { make: stabilised, stability: undefined },
} satisfies Record<string, { make: Integrator; stability: number | undefined }>;

export type IntegratorName = keyof typeof SCHEMES;
export const INTEGRATORS: readonly IntegratorName[] = Object.freeze(Object.keys(SCHEMES) as IntegratorName[]);

export const INTEGRATOR_OPTIONS = {
  integrator: param.choice(INTEGRATORS, { default: 'midpoint', about: 'The time-stepping scheme' }),
  tolerance: param.number({
    default: 1e-4,
    min: 1e-12,
    max: 0.1,
    unit: 'cell diameters',
    about: 'Error allowed in an adaptive or implicit step',
  }),
};

type Distance = number | (() => number);

const distance = (about: string) =>
  param.value<Distance>({
    ...{ optional: true, unit: 'length', about, expected: 'a number above 0, or a function that gives one' },
    accepts: (value) => typeof value === 'function' || (Number.isFinite(value) && (value as number) > 0),
  });

const asFunction = (value: Distance): (() => number) => (typeof value === 'function' ? value : () => value);

function clearRates({ over, params }: Coordinates) {
  return rule({ name: 'clear-rates', over: over(), params }, (entity: Fields, p) => {
    for (const { rate } of p.parts) entity[rate] = 0;
  });
}

/** A component with declared rates can come into use at any time, so the scheme is made anew when one does. */
function addIntegration(sim: Simulation, make: Integrator, limits: Limits, shortens: boolean): void {
  let [revision, rated] = [-1, 0];
  let integrate: System['run'] = make(sim, limits, [POSITIONS]);
  let clearing: ReturnType<typeof clearRates>[] = [];
  sim.addSystem({
    name: 'clear-rates',
    phase: 'neighbours',
    uses: [],
    run() {
      const holders = sim.revision === revision ? undefined : ratedIn(sim);
      revision = sim.revision;
      if (holders && holders.length !== rated) {
        const sets = holders.map(coordinatesOf);
        [rated, clearing, integrate] = [sets.length, sets.map(clearRates), make(sim, limits, [POSITIONS, ...sets])];
      }
      dispatchAll(sim, clearing);
    },
  });
  sim.addSystem({
    name: 'integrate',
    phase: 'integration',
    shortens,
    uses: [],
    run: (_, step) => integrate(sim, step),
  });
}

/**
 * Moves every entity that has Drag at force / drag, and keeps it within the space. It also advances each field that
 * declares a `rate`. `cells` adds this itself.
 *
 * @example
 * sim.use(overdamped({ integrator: 'heun' }));
 */
export const overdamped = plugin({
  name: 'overdamped',
  stage: 'motion',
  options: {
    ...INTEGRATOR_OPTIONS,
    length: distance('A typical distance between neighbours, by which errors are measured; by default 1'),
    maxMove: distance('With an explicit scheme, moving further than this in a step stops the run as a blow-up'),
  },
  serves: [Drag],
  check(sim, { integrator }) {
    warnOfStrangers(sim);
    const solver = sim.plugins.find(({ singleStage }) => singleStage);
    if (!solver || integrator === 'euler') return;
    throw new InputError(`The ${solver.name} takes Euler steps. Give the cells integrator: 'euler'.`);
  },
  build(sim, { integrator, tolerance, length, maxMove = Number.MAX_VALUE }) {
    const { make, stability } = SCHEMES[integrator];
    const limits = { tolerance, length: asFunction(length ?? 1), maxMove: asFunction(maxMove) };
    sim.register(Drag);
    joinMotion(sim);
    addIntegration(sim, make, limits, stability === undefined);
    const known = length === undefined ? undefined : limits.length;
    if (stability) sim.addSystem(stepCheck('check-step', { isInertial: false, stability, ...limits, length: known }));
    const confine = confinement(sim);
    if (!confine) return;
    sim.addSystem(confine, { after: 'integrate' });
    // Rules and divisions move entities too.
    sim.addSystem({ ...confine, name: 'confine-after-events' }, { phase: 'observation' });
  },
});

export type OverdampedOptions = OptionsOf<typeof overdamped>;

/** The stable step of the model's overdamped scheme as a share of Euler's, or undefined if it has no such limit. */
export function overdampedStability(sim: Simulation): number | undefined {
  const options = overdamped.optionsIn(sim);
  return options && SCHEMES[options.integrator].stability;
}
