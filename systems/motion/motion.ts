import { Drag, Force, Position } from '../../components/motion.ts';
import {
  AXES,
  brief,
  component,
  confine,
  type Rule,
  type RuleStep,
  rule,
  type Simulation,
  SimulationError,
  type System,
  type View,
} from '../../src/engine.ts';
import type { Coordinates, Fields } from './coordinates.ts';

/** What an integrator is told about the model. */
export interface Limits {
  /** A typical distance between neighbours, by which errors are measured. */
  length(): number;
  /** A step that moves an entity further than this has blown up. */
  maxMove(): number;
  /** The error allowed in one step, as a fraction of `length`. */
  readonly tolerance: number;
}

export type Integrator = (sim: Simulation, limits: Limits, sets: readonly Coordinates[]) => System['run'];

/** The relative spacing of numbers in each precision. */
export const ROUNDING = { f64: 2 ** -52, f32: 2 ** -23 };

/** Three internal fields, such as startX, startY and startZ. */
export function vectorFields<P extends string>(prefix: P): Record<`${P}${'X' | 'Y' | 'Z'}`, { depth: boolean }> {
  return Object.fromEntries(['X', 'Y', 'Z'].map((axis) => [prefix + axis, { depth: axis === 'Z' }])) as never;
}

/** Where each entity stood when the step began. */
export const StepStart = component('$StepStart', vectorFields('$stepStart'), { internal: true });

export function rememberStart({ over, params }: Coordinates): Rule<never> {
  return rule({ name: 'integrate', over: over('StepStart'), params }, (entity: Fields, p) => {
    for (const { value, stepStart } of p.parts) entity[stepStart] = entity[value];
  });
}

export function returnToStart({ over, params }: Coordinates): Rule<never> {
  return rule({ name: 'integrate', over: over('StepStart'), params }, (entity: Fields, p) => {
    for (const { value, stepStart } of p.parts) entity[value] = entity[stepStart];
  });
}

export function dispatchAll<I extends string>(
  sim: Simulation,
  kernels: readonly Rule<I>[],
  inputs?: Record<I, number>,
): void {
  for (const kernel of kernels) sim.dispatch(kernel, inputs);
}

/** A kernel helper. Finite ranges mean that a blow-up scatters entities rather than making a NaN, so it is caught by its speed. */
export function checkMove([dx, dy, dz]: readonly number[], step: RuleStep & { maxMove: number }): void {
  if (!(dx * dx + dy * dy + dz * dz <= step.maxMove * step.maxMove)) {
    step.fail(
      'it moved further in one step than its forces reach, so the run has blown up. ' +
        'Use a smaller dt or the adaptive integrator, or check that the force law and the coordinates share a unit.',
    );
  }
}

/** A kernel helper: the largest part of a vector. */
export function largest(x: number, y: number, z: number): number {
  return Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
}

/** The error for a step that has shrunk to nothing. It names the entity under the greatest force. */
export async function collapse(sim: Simulation, why: string, dt: number): Promise<SimulationError> {
  await sim.sync([Drag]);
  const { fx, fy, fz, id } = sim.columns(Drag);
  const force = (entity: number): number => largest(fx[entity], fy[entity], fz[entity]);
  const worst = sim.query(Drag).reduce((a, b) => (force(b) > force(a) ? b : a));
  return new SimulationError(
    `At t = ${brief(sim.time, 8)}, the step collapsed to ${brief(dt, 2)}: ${why}. The greatest force, ${brief(force(worst), 3)}, ` +
      `is on entity ${id[worst]}. Look for a force that is singular or jumps there, or raise the tolerance.`,
  );
}

export const clearForces = rule({ name: 'clear-forces', over: [Position, Force] }, (entity) => {
  entity.fx = 0;
  entity.fy = 0;
  entity.fz = 0;
});

/** Undefined in open space, where there is nothing to do. */
export function confinement({ space }: Simulation): Rule<never> | undefined {
  if (AXES.every((axis) => space[axis].boundary === 'open')) return undefined;
  return rule({ name: 'confine', over: [Position], params: { space, confine } }, (entity: View<'x' | 'y' | 'z'>, p) => {
    entity.x = p.confine(entity.x, p.space.x);
    entity.y = p.confine(entity.y, p.space.y);
    entity.z = p.confine(entity.z, p.space.z);
  });
}

/** The largest of 1, 2, 2.5 and 5 times a power of ten that is within `limit`. Below 1, it divides the unit of time. */
export function roundStep(limit: number): number {
  const exponent = Math.floor(Math.log10(limit));
  const candidates = [10, 5, 2.5, 2, 1, 0.5].map((digits) => brief(digits * 10 ** exponent));
  return candidates.find((step) => step <= limit * (1 + 1e-9)) as number;
}
