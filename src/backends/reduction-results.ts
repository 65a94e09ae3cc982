// From the totals of a compiled reduction to its results. See `ReductionProgram` for the outputs beyond the kernel's own.

import { DIGIT_BITS, digitName } from '../kernel/integers.ts';
import type { Inputs, Reduction } from '../kernel/kernel.ts';
import { baseInput, type ReductionProgram } from '../kernel/program.ts';
import { F32_WHOLE } from '../kernel/ranges.ts';
import { faultError } from './backend.ts';

export type Totals = Record<string, number>;

/** The inputs for a second run, if an extreme of integers may have been rounded in the first. */
export function basesOf({ wide, combine }: ReductionProgram, totals: Totals): Inputs | undefined {
  if (wide.length === 0) return undefined;
  const rounded = wide.filter(
    (name) => combine[name] !== 'sum' && Number.isFinite(totals[name]) && Math.abs(totals[name]) >= F32_WHOLE,
  );
  // A base is taken as an integer below 2^32 alone, and the greatest such integers round up to that.
  const base = (total: number): number => (Math.abs(total) === 2 ** 32 ? total - 256 * Math.sign(total) : total);
  return rounded.length > 0
    ? Object.fromEntries(rounded.map((name) => [baseInput(name), base(totals[name])]))
    : undefined;
}

/** It throws if the totals show a fault. */
export function resultsOf(
  { name, combine }: Reduction,
  { faults, wide }: ReductionProgram,
  totals: Totals,
  bases: Inputs | undefined,
  time: number,
): Totals {
  if (faults.length === 0 && wide.length === 0) return totals;
  const [first] = faults.filter((fault) => totals[fault] < Infinity).sort((a, b) => totals[a] - totals[b]);
  if (first) throw faultError(name, first, time, totals[first]);
  const result = (output: string): number =>
    wide.includes(output) && combine[output] === 'sum'
      ? [0, 1, 2].reduce((high, place) => high * 2 ** DIGIT_BITS + totals[digitName(output, place)], 0)
      : totals[output] + (bases?.[baseInput(output)] ?? 0);
  return Object.fromEntries(Object.keys(combine).map((output) => [output, result(output)]));
}
