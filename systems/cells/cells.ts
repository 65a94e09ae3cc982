// The centre-based model: drag dx/dt = the sum of central forces from a cell's neighbours.
// Mathias, Coulier, Bouchnita and Hellander 2020, https://doi.org/10.1007/s11538-020-00810-2

import { Cell, Pressure } from '../../components/cell.ts';
import { Drag } from '../../components/motion.ts';
import {
  brief,
  checkChoice,
  InputError,
  type LifeEvent,
  type OptionsOf,
  type ParamValues,
  param,
  plugin,
  type Simulation,
} from '../../src/engine.ts';
import { INTEGRATOR_OPTIONS, overdamped } from '../motion/overdamped.ts';
import { SHAPE_OPTION } from '../shapes/shape.ts';
import type { CellTypes } from './cell-types.ts';
import { defaultStep, limitOfGivenStep, type StepSettings } from './default-step.ts';
import type { ForceLaw } from './force-law.ts';
import { type LawName, laws } from './laws.ts';
import { addLifeCycle, LIFE_CYCLE_OPTIONS } from './life-cycle.ts';
import { addMechanics, reachOf } from './mechanics.ts';
import { DIVISION_SEPARATION, diameterOf, restDistance } from './relaxation.ts';

const OPTIONS = {
  force: param.value<ForceLaw | LawName>({
    default: 'cubic',
    about: 'The force between two cells',
    expected: 'the name of a law, or made by pairForce(formula, params)',
    accepts: (value) => typeof value === 'string' || typeof (value as ForceLaw).at === 'function',
  }),
  shape: SHAPE_OPTION,
  ...INTEGRATOR_OPTIONS,
  dt: param.number({ optional: true, above: 0, unit: 'time', about: 'By default the step follows the stiffness' }),
  drag: param.number({ default: 1, above: 0, unit: 'force time/length', about: 'The drag that cells start with' }),
  ...LIFE_CYCLE_OPTIONS,
  types: param.value<CellTypes>({
    optional: true,
    about: 'Named types of cell',
    expected: 'made by cellTypes({ ... })',
    accepts: (value) => typeof (value as CellTypes).install === 'function',
  }),
  pressure: param.flag({ default: false, about: 'Gives every cell Pressure, and keeps it up to date' }),
};

function resolveLaw(force: ForceLaw | LawName): ForceLaw {
  return typeof force === 'string' ? laws[checkChoice('force law', force, Object.keys(laws) as LawName[])] : force;
}

function settingsOf(options: ParamValues<typeof OPTIONS>): StepSettings {
  return { ...options, law: resolveLaw(options.force) };
}

/** The least and greatest stretch of the law among cells at their birth, or 0 while there is none. */
function trackSizes(sim: Simulation, { diameter }: ForceLaw): { least: number; greatest: number } {
  const sizes = sim.state('cell sizes', { least: 0, greatest: 0 });
  if (diameter === undefined) return sizes;
  const note = ({ entity }: LifeEvent): void => {
    const size = (2 * sim.get(entity, 'radius')) / diameter;
    sizes.least = Math.min(sizes.least || size, size);
    sizes.greatest = Math.max(sizes.greatest, size);
  };
  sim.onAdd(Cell, note, { uses: 'entity' });
  return sizes;
}

/**
 * Centre-based cells: overlapping spheres that push and pull in pairs, divide and die. With the default law, lengths
 * are in cell diameters, and times in hours unless the model states another unit. It sets the default radius and drag, so use it before spawning cells.
 *
 * @example
 * sim.use(cells({ force: 'morse', cycle: waiting.erlang(18, 8) }));
 * sim.spawn([Cell], { x: 0, y: 0 });
 */
export const cells = plugin({
  name: 'cells',
  stage: 'mechanics',
  options: OPTIONS,
  checkOptions({ force, shape, separation }) {
    resolveLaw(force);
    if (shape && (force !== 'cubic' || separation !== DIVISION_SEPARATION))
      throw new InputError(`"force" and "separation" are for spheres. With the shape ${shape.name}, remove them.`);
  },
  // A law whose parameters were changed is taken to be in the model's units already.
  inUnits({ force, shape, drag }, convert) {
    const law = resolveLaw(force);
    if (shape || drag !== 1 || !Object.values<ForceLaw>(laws).includes(law)) return {};
    const isMetric = law === laws.physicell;
    const [length, speed] = isMetric
      ? [convert('force', 'µm'), convert('force', 'µm/min')]
      : [1, convert('force', '1/h')];
    if (length === 1 && speed === 1) return {};
    return { force: law.with({ rest: law.params.rest * length }).scaled(speed) };
  },
  serves: [Cell, 'division', 'death'],
  stepLimit(sim, options) {
    // Once the run is under way, the integrator measures the stiffness itself.
    if (sim.steps > 0 || options.shape) return undefined;
    if (sim.isDtGiven) return limitOfGivenStep(sim, settingsOf(options));
    return { advised: defaultStep(sim, settingsOf(options)) ?? Infinity };
  },
  check(sim, { pressure }) {
    if (pressure || !sim.components.includes(Pressure)) return;
    throw new InputError('The model uses Pressure, which only cells({ pressure: true }) measures. Add that option.');
  },
  build(sim, options) {
    const { integrator, tolerance, dt, drag, types, pressure, shape } = options;
    const law = resolveLaw(options.force);
    // The law is compiled first, so that a mistake in it is explained before it is called.
    if (!shape) addMechanics(sim, law, types?.adhesion ?? null, pressure);
    const diameter = diameterOf(law);
    if (sim.count(Cell) > 0 && (diameter !== 1 || drag !== 1))
      throw new InputError('Add the cells plugin before spawning cells, since it sets their default radius and drag.');
    sim.require(Cell, Drag);
    sim.setDefaults(Cell, { radius: (law.diameter ?? (restDistance(law) ? brief(diameter, 12) : 1)) / 2 });
    sim.setDefaults(Drag, { drag });
    types?.install(sim);
    addLifeCycle(sim, options);
    const sizes = trackSizes(sim, law);
    const [length, maxMove] = [() => diameter * (sizes.least || 1), () => law.range * (sizes.greatest || 1)];
    sim.use(overdamped({ integrator, tolerance, length, maxMove }));
    if (shape) sim.use(shape);
    if (dt !== undefined) sim.dt = dt;
  },
});

export type CellOptions = OptionsOf<typeof cells>;

/** The range of the cells' forces, in sums of radii, or 0 if it has no such form. A sum with the same shares their list. */
export function forceReach(sim: Simulation): number {
  const options = cells.optionsIn(sim);
  const range = options && reachOf(resolveLaw(options.force));
  return typeof range === 'object' ? range.times : 0;
}
