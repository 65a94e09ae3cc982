import { brief, checkKeys, checkNumber, InputError } from '../core/errors.ts';
import type { GivenParams, Param } from '../core/params.ts';
import { studyStream } from './seeds.ts';

export const MAX_RUNS = 1_000_000;
/** Enough to drop the noise in 0.1 + 0.2, and that by which Math.exp may differ between machines. */
const DIGITS = 12;

export interface Interval {
  readonly from: number;
  readonly to: number;
  /** Equal ratios in place of equal differences. */
  readonly log?: boolean;
}

export interface LatinHypercube {
  readonly samples: number;
  readonly ranges: Readonly<Record<string, Interval>>;
}

export function checkInterval(name: string, interval: Interval): Interval {
  checkKeys(`part of ${name}`, interval, ['from', 'to', 'log']);
  for (const end of [interval.from, interval.to])
    checkNumber(
      `Each end of ${name}${interval.log ? ', being logarithmic,' : ''}`,
      end,
      interval.log ? { above: 0 } : {},
    );
  if (interval.from === interval.to) throw new InputError(`The ends of ${name} must differ; both are ${interval.to}.`);
  return interval;
}

/** The value this fraction of the way along. */
export function along({ from, to, log }: Interval, fraction: number): number {
  if (fraction === 0 || fraction === 1) return fraction === 0 ? from : to;
  if (log) return brief(from * (to / from) ** fraction, DIGITS);
  const value = from + (to - from) * fraction;
  return Math.abs(value) < Math.abs(to - from) * 10 ** -DIGITS ? 0 : brief(value, DIGITS);
}

function spaced(interval: Interval, count: number): number[] {
  checkInterval('a range', interval);
  checkNumber('The number of values in a range', count, { integer: true, min: 2, max: MAX_RUNS });
  return Array.from({ length: count }, (_, k) => along(interval, k / (count - 1)));
}

/** `count` values with equal differences, both ends included. */
export function linearRange(from: number, to: number, count: number): number[] {
  return spaced({ from, to }, count);
}

/** `count` values with equal ratios, both ends included. */
export function logRange(from: number, to: number, count: number): number[] {
  return spaced({ from, to, log: true }, count);
}

/** As `along`, but for a whole-number parameter each whole number has its own share of the interval. */
export function valueAlong(interval: Interval, fraction: number, spec: Param | undefined): number {
  if (!spec?.integer) return along(interval, fraction);
  const least = Math.ceil(Math.min(interval.from, interval.to));
  const most = Math.floor(Math.max(interval.from, interval.to));
  return Math.min(Math.floor(along({ from: least, to: most + 1, log: interval.log }, fraction)), most);
}

/** Cuts each range into as many equal parts as there are samples, and puts one sample in each part. */
export function latinHypercube(
  cube: LatinHypercube,
  specs: Readonly<Record<string, Param>>,
  seed: number,
): GivenParams[] {
  checkKeys('part of a Latin hypercube', cube, ['samples', 'ranges']);
  const samples = checkNumber('The number of samples', cube.samples, { integer: true, min: 1, max: MAX_RUNS });
  const ranges = Object.entries(cube.ranges ?? {});
  if (ranges.length === 0) throw new InputError('A Latin hypercube needs a range for at least one parameter.');
  const points = Array.from({ length: samples }, (): Record<string, number> => ({}));
  for (const [key, interval] of ranges) {
    checkInterval(`the range of ${key}`, interval);
    const random = studyStream(seed, `hypercube/${key}`);
    const parts = points.map((_, part) => part);
    for (const [k, point] of points.entries()) {
      const drawn = k + Math.floor(random() * (samples - k));
      [parts[k], parts[drawn]] = [parts[drawn], parts[k]];
      point[key] = valueAlong(interval, (parts[k] + random()) / samples, specs[key]);
    }
  }
  return points;
}
