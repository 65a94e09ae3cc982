import { Cell, Pressure } from '../../components/cell.ts';
import { Drag } from '../../components/motion.ts';
import {
  brief,
  checkChoice,
  checkKeys,
  checkNumber,
  InputError,
  type LifeEvent,
  type Plugin,
  type Simulation,
} from '../../src/engine.ts';
import { DEFAULT_INTEGRATOR, type IntegratorName, overdamped } from '../integration/overdamped.ts';
import type { CellTypes } from './cell-types.ts';
import type { ForceLaw } from './force-law.ts';
import { type LawName, laws } from './laws.ts';
import { addLifeCycle, type LifeCycle } from './life-cycle.ts';
import { addMechanics } from './mechanics.ts';
import {
  DIVISION_SEPARATION,
  diameterOf,
  type PairOptions,
  restDistance,
  roundStep,
  safeStep,
  stepBounds,
} from './relaxation.ts';

export interface CellOptions extends LifeCycle {
  /** By default `cubic`. */
  force?: ForceLaw | LawName;
  /** By default `midpoint`. */
  integrator?: IntegratorName;
  /** By default a safe step for the law and the integrator. */
  dt?: number;
  /** For `adaptive` and `backward-euler`: the error allowed in a step, in cell diameters. */
  tolerance?: number;
  /** The drag that cells start with. */
  drag?: number;
  /** How far apart daughters start, in diameters of their mother. */
  separation?: number;
  /** Made by `cellTypes`. */
  types?: CellTypes;
  /** Gives every cell Pressure, and keeps it up to date. */
  pressure?: boolean;
}

const OPTION_KEYS = [
  'force',
  'integrator',
  'dt',
  'tolerance',
  'drag',
  'separation',
  'cycle',
  'lifetime',
  'orientation',
  'types',
  'pressure',
];

/** Each integrator's default step as a multiple of the safe Euler step. Adams-Bashforth is stable over half the interval. */
const STEP_FACTORS: Record<IntegratorName, number> = {
  euler: 1,
  midpoint: 1,
  heun: 1,
  'adams-bashforth': 0.5,
  adaptive: 40,
  'backward-euler': 4,
};

function resolveLaw(force: ForceLaw | LawName = 'cubic'): ForceLaw {
  if (typeof force === 'string') return laws[checkChoice('force law', force, Object.keys(laws) as LawName[])];
  if (typeof force.at !== 'function')
    throw new InputError('force must be the name of a law, or made by pairForce(formula, params).');
  return force;
}

function adviseOnStep(sim: Simulation, law: ForceLaw, integrator: IntegratorName, pair: Required<PairOptions>): void {
  // Without repulsion between daughters there is no bound, and the model must choose dt.
  if (!(pair.separation < 0.99 * (restDistance(law) ?? 0) && law.at(pair.separation) < 0)) return;
  const factor = STEP_FACTORS[integrator];
  const advised = roundStep(factor * safeStep(law, pair));
  sim.suggestStep(factor > 1 && advised < 60 ? Math.min(advised, 1) : advised);
  if (factor > 1) return;
  const { monotonicity, stability } = stepBounds(law, pair);
  let checked = 0;
  // dt can still be set after the plugin is added.
  sim.addSystem({
    name: 'check-step',
    phase: 'neighbours',
    uses: [],
    run() {
      if (sim.dt === checked) return;
      checked = sim.dt;
      if (checked <= monotonicity) return;
      const also = checked > stability ? ` and its stability bound of ${brief(stability, 3)}` : '';
      sim.warn(
        `dt = ${checked} is past the ${law.name} law's monotonicity bound of ${brief(monotonicity, 3)}${also}, ` +
          `so daughters can overshoot and the shape of the population will be wrong. Use dt = ${advised}.`,
      );
    },
  });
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
  sim.onSpawn(Cell, note, { uses: 'entity' });
  return sizes;
}

/** Otherwise a rule on pressure would silently do nothing. */
function refuseUnmeasuredPressure(sim: Simulation): void {
  let isChecked = false;
  const check = (): void => {
    if (!isChecked && sim.components.includes(Pressure))
      throw new InputError('The model uses Pressure, which only cells({ pressure: true }) measures. Add that option.');
    isChecked = true;
  };
  sim.onSpawn(Cell, check, { uses: [] });
}

/** Centre-based cells: overlapping spheres that push and pull in pairs, divide and die. */
export function cells(options: CellOptions = {}): Plugin {
  checkKeys('option of cells', options, OPTION_KEYS);
  for (const key of ['cycle', 'lifetime'] as const) {
    if (options[key] !== undefined && typeof options[key] !== 'function') {
      throw new InputError(`${key} must be a distribution, such as waiting.fixed(24) or waiting.erlang(24, 8).`);
    }
  }
  const { integrator = DEFAULT_INTEGRATOR, tolerance, dt, types, pressure = false } = options;
  if (types !== undefined && typeof types?.install !== 'function')
    throw new InputError('types must be made by cellTypes({ ... }).');
  const law = resolveLaw(options.force);
  const drag = checkNumber('drag', options.drag ?? 1, { above: 0 });
  const separation = checkNumber('separation', options.separation ?? DIVISION_SEPARATION, { min: 0, max: 2 });
  return {
    name: 'cells',
    build(sim) {
      // The law is compiled first, so that a mistake in it is explained before it is called.
      addMechanics(sim, law, types?.adhesion ?? null, pressure);
      if (!pressure) refuseUnmeasuredPressure(sim);
      const diameter = diameterOf(law);
      const hadDefaults = sim.query(Cell).length > 0 && (diameter !== 1 || drag !== 1);
      if (hadDefaults)
        throw new InputError(
          'Add the cells plugin before spawning cells, since it sets their default radius and drag.',
        );
      sim.require(Cell, Drag);
      sim.setDefaults(Cell, { radius: (law.diameter ?? (restDistance(law) ? brief(diameter, 12) : 1)) / 2 });
      sim.setDefaults(Drag, { drag });
      types?.install(sim);
      addLifeCycle(sim, options, separation);
      const sizes = trackSizes(sim, law);
      const [length, maxMove] = [() => diameter * (sizes.least || 1), () => law.range * (sizes.greatest || 1)];
      sim.use(overdamped({ integrator, tolerance, length, maxMove }));
      if (dt !== undefined) sim.dt = dt;
      adviseOnStep(sim, law, integrator, {
        separation: Math.min(Math.max(separation, 0.01), DIVISION_SEPARATION) * diameter,
        drag: types?.limitingDrag(drag) ?? drag,
      });
    },
  };
}
