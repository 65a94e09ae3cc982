import type { Plot } from 'cytoforge/io';

/** Our value beside a reference. It passes if `error` is at most `tolerance`. */
export interface Check {
  readonly quantity: string;
  /** Text where the reference is a curve or a band. */
  readonly reference: number | string;
  readonly ours: number | string;
  readonly error: number;
  readonly tolerance: number;
  /** Whether error and tolerance are fractions of the reference, to be shown in per cent. */
  readonly relative?: boolean;
  /** A parameter was chosen to make it agree, so it counts as no pass. */
  readonly isFitted?: boolean;
  /** The experiment's `notReproduced` says why it may lie outside. It is then counted as not reproduced. */
  readonly isExplained?: boolean;
}

/** One of a paper's experiments, rerun at full size. */
export interface Experiment {
  readonly title: string;
  /** What was run, and where the reference comes from. Markdown. */
  readonly about: string;
  readonly checks: readonly Check[];
  readonly plots?: readonly Plot[];
  /** What of the paper is not reproduced, and why. Markdown. */
  readonly notReproduced?: string;
}

/** A file in cases/ exports one of these by default. */
export type Validation = () => AsyncIterable<Experiment>;

export function passes({ error, tolerance }: Check): boolean {
  return error <= tolerance;
}

export type Verdict = 'pass' | 'miss' | 'not reproduced' | 'fitted';

export function verdictOf(check: Check): Verdict {
  if (passes(check)) return check.isFitted ? 'fitted' : 'pass';
  return check.isExplained ? 'not reproduced' : 'miss';
}

export function relativeCheck(quantity: string, ours: number, reference: number, tolerance: number): Check {
  return { quantity, ours, reference, tolerance, error: Math.abs(ours / reference - 1), relative: true };
}

export function absoluteCheck(quantity: string, ours: number, reference: number, tolerance: number): Check {
  return { quantity, ours, reference, tolerance, error: Math.abs(ours - reference) };
}

/** Passes if `ours`, which is not negative, is at most `bound`. */
export function atMost(quantity: string, ours: number, bound: number, relative = false): Check {
  const reference = `at most ${relative ? `${100 * bound} %` : Number(bound.toPrecision(3))}`;
  return { quantity, ours, reference, error: ours, tolerance: bound, relative };
}

/** Its error is the amount by which `ours` falls short. */
export function atLeast(quantity: string, ours: number, bound: number): Check {
  return { quantity, ours, reference: `at least ${bound}`, error: Math.max(bound - ours, 0), tolerance: 0 };
}
