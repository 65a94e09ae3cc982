// Two daughters moving apart, dr/dt = -2 F(r) / drag: the test by which Mathias et al. 2020 compare laws and steps.
// https://doi.org/10.1007/s11538-020-00810-2

import { brief, checkKeys, checkNumber, InputError, portableMath } from '../../src/engine.ts';
import { roundStep } from '../motion/motion.ts';
import type { ForceLaw } from './force-law.ts';

/** Daughters start this fraction of a diameter apart. */
export const DIVISION_SEPARATION = 0.3;
/** They count as relaxed at this fraction of their rest distance. */
const RELAXED = 0.99;
const SAMPLES = 2000;

export interface PairOptions {
  /** The daughters' starting distance; by default 0.3 diameters. */
  separation?: number;
  drag?: number;
}

export interface StepBounds {
  /** Euler steps longer than this make daughters overshoot their rest distance. */
  monotonicity: number;
  /** Euler steps longer than this leave them further from it than they began. */
  stability: number;
}

/** Where repulsion ends, or undefined for a law that never repels. */
export function restDistance(law: ForceLaw): number | undefined {
  const repels = (r: number): boolean => law.at(r) < 0;
  let sample = 1;
  while (sample < SAMPLES && !repels((sample * law.range) / SAMPLES)) sample++;
  if (sample === SAMPLES) return undefined;
  while (repels((sample * law.range) / SAMPLES)) sample++;
  let [near, far] = [((sample - 1) * law.range) / SAMPLES, (sample * law.range) / SAMPLES];
  for (let round = 0; round < 50; round++)
    [near, far] = repels((near + far) / 2) ? [(near + far) / 2, far] : [near, (near + far) / 2];
  return far;
}

export function diameterOf(law: ForceLaw): number {
  return law.diameter ?? restDistance(law) ?? law.range;
}

function pairOf(law: ForceLaw, options: PairOptions): { start: number; rest: number; drag: number } {
  checkKeys('option', options, ['separation', 'drag']);
  const rest = restDistance(law);
  if (rest === undefined)
    throw new InputError(`The ${law.name} law never repels (repulsion is negative), so daughters do not relax.`);
  const start = options.separation ?? DIVISION_SEPARATION * diameterOf(law);
  if (!(start > 0 && start < RELAXED * rest && law.at(start) < 0)) {
    throw new InputError(
      `separation must be above 0 and below ${brief(RELAXED * rest)}, where the ${law.name} law repels; got ${start}.`,
    );
  }
  return { start, rest, drag: checkNumber('drag', options.drag ?? 1, { above: 0 }) };
}

/** How long two daughters take to reach 99 % of their rest distance. */
export function relaxationTime(law: ForceLaw, options: PairOptions = {}): number {
  const { start, rest, drag } = pairOf(law, options);
  // Simpson's rule in the logarithm of the overlap, in which the integrand is nearly flat.
  const [first, last] = [portableMath.log((1 - RELAXED) * rest), portableMath.log(rest - start)];
  let sum = 0;
  for (let k = 0; k <= SAMPLES; k++) {
    const overlap = portableMath.exp(first + ((last - first) * k) / SAMPLES);
    sum += ((k === 0 || k === SAMPLES ? 1 : 2 + 2 * (k % 2)) * overlap) / (-2 * law.at(rest - overlap));
  }
  return (drag * sum * (last - first)) / (3 * SAMPLES);
}

/** The law, with its stiffness scaled so that daughters relax in the given time. */
export function calibrate<P extends object>(law: ForceLaw<P>, time: number, options: PairOptions = {}): ForceLaw<P> {
  return law.scaled(relaxationTime(law, options) / checkNumber('relaxationTime', time, { above: 0 }));
}

/** Eq. 16, taken over the whole way to rest, since not every law is stiffest at the start. */
export function stepBounds(law: ForceLaw, options: PairOptions = {}): StepBounds {
  const { start, rest, drag } = pairOf(law, options);
  let stability = Infinity;
  for (let k = 0; k < SAMPLES; k++) {
    const r = start + ((rest - start) * k) / SAMPLES;
    stability = Math.min(stability, (drag * (r - rest)) / law.at(r));
  }
  return { monotonicity: stability / 2, stability };
}

/**
 * A round step within half the monotonicity bound, and within half the stability limit of a close packing
 * squeezed by a tenth, whose stiffest mode has 8 times the stiffness of a pair.
 */
export function safeStep(law: ForceLaw, options: PairOptions = {}): number {
  const { rest, drag } = pairOf(law, options);
  const stiffness = (law.at(0.901 * rest) - law.at(0.899 * rest)) / (0.002 * rest);
  return roundStep(
    Math.min(stepBounds(law, options).monotonicity / 2, stiffness > 0 ? drag / (8 * stiffness) : Infinity),
  );
}
