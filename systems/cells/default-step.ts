// The step that suits a force law, for the cells that a model starts with and the types that it may come to have.

import { Cell } from '../../components/cell.ts';
import { Drag } from '../../components/motion.ts';
import { brief, MECHANICAL_STAGES, type Simulation, type StepLimit } from '../../src/engine.ts';
import { roundStep } from '../motion/motion.ts';
import type { IntegratorName } from '../motion/overdamped.ts';
import { adhesiveStiffness, type CellTypes } from './cell-types.ts';
import type { ForceLaw } from './force-law.ts';
import { DIVISION_SEPARATION, diameterOf, restDistance, safeStep, stepBounds } from './relaxation.ts';

/** Each integrator's default step as a multiple of the safe Euler step. Adams-Bashforth is stable over half the interval. */
const STEP_FACTORS: Record<IntegratorName, number> = {
  euler: 1,
  midpoint: 1,
  heun: 1,
  'adams-bashforth': 0.5,
  adaptive: 40,
  'backward-euler': 4,
  stabilised: 40,
};

export interface StepSettings {
  readonly law: ForceLaw;
  readonly integrator: IntegratorName;
  /** In diameters. */
  readonly separation: number;
  readonly drag: number;
  readonly types: CellTypes | undefined;
}

type Values = Readonly<Record<string, number | undefined>>;

function startOfDaughters({ law, separation }: StepSettings): number | undefined {
  const start = Math.min(Math.max(separation, 0.01), DIVISION_SEPARATION) * diameterOf(law);
  // Without repulsion between daughters there is no bound, and the model must choose dt.
  return start < 0.99 * (restDistance(law) ?? 0) && law.at(start) < 0 ? start : undefined;
}

/** The drag of a standard cell whose daughters would part as fast as those of the fastest cell or type. */
function limitingDrag(sim: Simulation, { law, drag, types }: StepSettings, start: number): number {
  const { components = [], fixedStrength } = law.options;
  const fields = sim
    .requiredBy(Cell, ...components)
    .flatMap((part) => (part.internal ? [] : part.fields.map(({ name }) => name)));
  const defaults = Object.fromEntries(fields.map((field) => [field, sim.defaultOf(field)]));
  const standard = law.at(start);
  const [here, there] = [
    { ...defaults, id: 0 },
    { ...defaults, id: 1 },
  ] as Record<string, number>[];
  const equivalent = (values: Values): number => {
    for (const field of fields) here[field] = there[field] = values[field] ?? defaults[field];
    there.x += start;
    const strength = (law.gain * law.formula(start, law.params, here as never, there as never)) / standard;
    // A law that keeps its strength is stiffer between smaller cells.
    const stiffness = fixedStrength && law.diameter ? (strength * law.diameter) / (2 * here.radius) : strength;
    return stiffness > 0 && stiffness < Infinity ? here.drag / stiffness : Infinity;
  };
  let least = types ? Math.min(...sim.categories.type.map(({ values }) => equivalent(values))) : drag;
  const columns = sim.columns(Cell, Drag, ...components) as Readonly<Record<string, ArrayLike<number>>>;
  const varied = ['drag', 'radius', 'type', ...components.flatMap((part) => part.fields.map(({ name }) => name))];
  const arrays = varied.map((field) => columns[field]);
  let last = 0;
  for (const cell of sim.query(Cell, Drag)) {
    if (last > 0 && arrays.every((array) => array[cell] === array[last])) continue;
    least = Math.min(least, equivalent(Object.fromEntries(varied.map((field, k) => [field, arrays[k][cell]]))));
    last = cell;
  }
  // The margin keeps rounding in f32, and a spread of a few per cent in size, from changing the step.
  if (least > 0.9 * drag && !(types && least > drag)) least = drag;
  return Math.min(least, Number.MAX_VALUE) / adhesiveStiffness(types?.adhesion);
}

function advisedFor({ law, integrator }: StepSettings, separation: number, drag: number): number {
  const factor = STEP_FACTORS[integrator];
  const advised = roundStep(factor * safeStep(law, { separation, drag }));
  return factor > 1 && advised < 60 ? Math.min(advised, 1) : advised;
}

/** Undefined for a law that gives no bound. */
export function defaultStep(sim: Simulation, settings: StepSettings): number | undefined {
  const start = startOfDaughters(settings);
  if (start === undefined) return undefined;
  const drag = limitingDrag(sim, settings, start);
  const advised = advisedFor(settings, start, drag);
  // An error estimate for the motion says nothing of a model's rules, which take whole steps.
  const hasRules = sim.systems.some(({ stage }) => !(stage && MECHANICAL_STAGES.includes(stage)));
  if (!hasRules || STEP_FACTORS[settings.integrator] <= 1) return advised;
  if (settings.integrator === 'backward-euler') return defaultStep(sim, { ...settings, integrator: 'euler' });
  return Math.min(
    advised,
    advisedFor({ ...settings, integrator: 'backward-euler' }, start, Math.min(drag, settings.drag)),
  );
}

/** The step past which daughters overshoot, for a model that gives its own. */
export function limitOfGivenStep(sim: Simulation, settings: StepSettings): StepLimit | undefined {
  const { law, integrator } = settings;
  const separation = STEP_FACTORS[integrator] > 1 ? undefined : startOfDaughters(settings);
  if (separation === undefined) return undefined;
  const drag = settings.types?.limitingDrag(settings.drag) ?? settings.drag;
  const { monotonicity, stability } = stepBounds(law, { separation, drag });
  const advised = advisedFor(settings, separation, drag);
  const also = sim.dt > stability ? ` and its stability bound of ${brief(stability, 3)}` : '';
  const warning =
    `dt = ${sim.dt} is past the ${law.name} law's monotonicity bound of ${brief(monotonicity, 3)}${also}, so daughters ` +
    `can overshoot and the shape of the population will be wrong. Use dt = ${advised}.`;
  return { advised, stable: monotonicity, warning };
}
