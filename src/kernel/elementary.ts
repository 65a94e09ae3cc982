// The functions that SIMD lacks, written as kernel helpers. Each reduces its argument and sums a Taylor series.

import type { Precision } from '../core/heap.ts';

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** Constants and primitives for one precision. */
export interface Toolkit {
  series(x: number, coefficients: readonly number[]): number;
  /** The sine of `x` plus a whole number of quarter turns. */
  sine(x: number, quarters: number, kit: Toolkit): number;
  /** Where one of these functions finds the others. */
  readonly math: Math;
  twoTo(whole: number): number;
  exponent(x: number): number;
  /** Negative, or -0. */
  isSigned(x: number): boolean;
  readonly exp: readonly number[];
  readonly atanh: readonly number[];
  readonly sin: readonly number[];
  readonly cos: readonly number[];
  readonly atan: readonly number[];
  /** ln 2 and pi/2 in parts short enough that their whole multiples are exact (Cody and Waite). */
  readonly ln2: readonly number[];
  readonly halfPi: readonly number[];
  /** exp overflows or vanishes beyond this. */
  readonly expLimit: number;
  /** Splits a number into halves whose products are exact (Dekker). */
  readonly splitter: number;
  /** The greatest quotient for which `%` is exact. */
  readonly longestQuotient: number;
}

function series(x: number, coefficients: readonly number[]): number {
  let sum = coefficients[coefficients.length - 1];
  for (let k = coefficients.length - 2; k >= 0; k--) sum = sum * x + coefficients[k];
  return sum;
}

function sine(x: number, quarters: number, kit: Toolkit): number {
  const turns = Math.floor(x * (2 / Math.PI) + 0.5);
  const r = x - turns * kit.halfPi[0] - turns * kit.halfPi[1] - turns * kit.halfPi[2];
  const quadrant = turns + quarters - 4 * Math.floor((turns + quarters) * 0.25);
  const value = quadrant === 0 || quadrant === 2 ? r * kit.series(r * r, kit.sin) : kit.series(r * r, kit.cos);
  return quadrant >= 2 ? -value : value;
}

export function toolkitConstants(precision: Precision): Omit<Toolkit, 'math' | 'twoTo' | 'exponent' | 'isSigned'> {
  const single = precision === 'f32';
  const terms = (inF32: number, inF64: number, term: (k: number) => number): number[] =>
    Array.from({ length: single ? inF32 : inF64 }, (_, k) => term(k));
  return {
    series,
    sine,
    exp: terms(7, 13, (k) => 1 / factorial(k + 1)),
    atanh: terms(5, 11, (k) => 1 / (2 * k + 1)),
    sin: terms(5, 9, (k) => (-1) ** k / factorial(2 * k + 1)),
    cos: terms(6, 9, (k) => (-1) ** k / factorial(2 * k)),
    atan: terms(9, 20, (k) => (-1) ** k / (2 * k + 1)),
    ln2: single ? [0.693359375, Math.LN2 - 0.693359375] : [0.6931471803691238, 1.9082149292705877e-10],
    halfPi: single
      ? [1.5703125, 0.0004837512969970703, Math.PI / 2 - 1.5703125 - 0.0004837512969970703]
      : [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21],
    expLimit: single ? 110 : 750,
    splitter: single ? 2 ** 12 + 1 : 2 ** 27 + 1,
    longestQuotient: single ? 2 ** 44 : 2 ** 104,
  };
}

type Elementary = (kit: Toolkit, x: number, y: number) => number;

/** By their names in `Math`. */
export const ELEMENTARY: Record<string, Elementary> = {
  exp: (kit, x) => {
    const bounded = Math.min(Math.max(x, -kit.expLimit), kit.expLimit);
    const k = Math.floor(bounded * Math.LOG2E + 0.5);
    const r = bounded - k * kit.ln2[0] - k * kit.ln2[1];
    // Two factors, so that overflow and underflow come out right.
    const half = Math.floor(k * 0.5);
    return (1 + r * kit.series(r, kit.exp)) * kit.twoTo(half) * kit.twoTo(k - half);
  },
  expm1: (kit, x) => (Math.abs(x) < 0.34 ? x * kit.series(x, kit.exp) : kit.math.exp(x) - 1),
  log: (kit, x) => {
    // The shift keeps subnormal and huge arguments within the range of normal exponents.
    const scaled = x * (x < 1 ? 2 ** 60 : 2 ** -60);
    const k = kit.exponent(scaled * Math.SQRT2);
    const m = scaled * kit.twoTo(-k);
    const s = (m - 1) / (m + 1);
    const whole = k + (x < 1 ? -60 : 60);
    const value = whole * kit.ln2[0] + (2 * s * kit.series(s * s, kit.atanh) + whole * kit.ln2[1]);
    return x > 0 ? (x < Infinity ? value : x) : x === 0 ? -Infinity : Number.NaN;
  },
  log1p: (kit, x) => {
    const s = x / (2 + x);
    return Math.abs(s) < 0.17 ? 2 * s * kit.series(s * s, kit.atanh) : kit.math.log(1 + x);
  },
  log2: (kit, x) => {
    const value = kit.math.log(x) * Math.LOG2E;
    const whole = Math.round(value);
    return 2 ** whole === x ? whole : value;
  },
  log10: (kit, x) => {
    const value = kit.math.log(x) * Math.LOG10E;
    const whole = Math.round(value);
    return kit.math.pow(10, whole) === x ? whole : value;
  },
  pow: (kit, x, y) => {
    const whole = y === Math.floor(y);
    const odd = whole && y * 0.5 !== Math.floor(y * 0.5);
    const base = Math.abs(x);
    // Small whole powers multiply out, so that 2 ** n and (-3) ** n are exact.
    let product = 1;
    let square = base;
    let rest = Math.abs(y);
    for (let bit = 0; bit < 6; bit++) {
      const half = Math.floor(rest * 0.5);
      if (rest !== 2 * half) product *= square;
      square *= square;
      rest = half;
    }
    const size = whole && rest === 0 ? (y < 0 ? 1 / product : product) : kit.math.exp(y * kit.math.log(base));
    if (!(x < 0)) return size;
    return odd ? -size : whole || base === Infinity ? size : Number.NaN;
  },
  cbrt: (kit, x) => {
    const guess = kit.math.exp(kit.math.log(Math.abs(x)) * (1 / 3));
    const root = guess + (Math.abs(x) / (guess * guess) - guess) * (1 / 3);
    return x === 0 || !Number.isFinite(x) ? x : x < 0 ? -root : root;
  },
  sin: (kit, x) => kit.sine(x, 0, kit),
  cos: (kit, x) => kit.sine(x, 1, kit),
  tan: (kit, x) => kit.math.sin(x) / kit.math.cos(x),
  atan: (kit, x) => {
    const size = Math.abs(x);
    const [isLarge, isMiddling] = [size > 1 + Math.SQRT2, size > Math.SQRT2 - 1];
    const t = (isLarge ? -1 : isMiddling ? size - 1 : size) / (isLarge ? size : isMiddling ? size + 1 : 1);
    const angle = (isLarge ? Math.PI / 2 : isMiddling ? Math.PI / 4 : 0) + t * kit.series(t * t, kit.atan);
    return x < 0 ? -angle : angle;
  },
  atan2: (kit, y, x) => {
    const turn = kit.isSigned(x) ? (kit.isSigned(y) ? -Math.PI : Math.PI) : 0;
    if (x === 0) return y === 0 ? turn : Math.sign(y) * (Math.PI / 2);
    return kit.math.atan(Math.abs(x) === Math.abs(y) ? Math.sign(x) * Math.sign(y) : y / x) + turn;
  },
  asin: (kit, x) => kit.math.atan(x / Math.sqrt((1 - x) * (1 + x))),
  acos: (kit, x) => 2 * kit.math.atan(Math.sqrt((1 - x) / (1 + x))),
  sinh: (kit, x) => (kit.math.expm1(x) - kit.math.expm1(-x)) * 0.5,
  cosh: (kit, x) => (kit.math.exp(x) + kit.math.exp(-x)) * 0.5,
  tanh: (kit, x) => {
    const t = kit.math.expm1(-2 * Math.abs(x));
    return (x < 0 ? t : -t) / (t + 2);
  },
  asinh: (kit, x) => {
    const size = Math.abs(x);
    const value =
      size > 1e9 ? kit.math.log(size) + Math.LN2 : kit.math.log1p(size + (x * x) / (1 + Math.sqrt(1 + x * x)));
    return x < 0 ? -value : value;
  },
  acosh: (kit, x) =>
    x > 1e9 ? kit.math.log(x) + Math.LN2 : kit.math.log1p(x - 1 + Math.sqrt(x - 1) * Math.sqrt(x + 1)),
  atanh: (kit, x) => (kit.math.log1p(x) - kit.math.log1p(-x)) * 0.5,
  sign: (_, x) => (x > 0 ? 1 : x < 0 ? -1 : x),
  round: (_, x) => Math.floor(x) + (x - Math.floor(x) >= 0.5 ? 1 : 0),
};

/**
 * JavaScript's `%`. The product is taken exactly, or 1 % 0.1 would come out as 0 rather than just under 0.1. A second
 * pass removes what a rounded quotient leaves, be it too large for the precision or made by a GPU's reciprocal.
 * A quotient beyond the reach of two passes gives NaN.
 */
export const remainder: Elementary = (kit, x, y) => {
  const [size, divisor] = [Math.abs(x), Math.abs(y)];
  const upper = (value: number): number => value * kit.splitter - (value * kit.splitter - value);
  let left = size;
  for (let pass = 0; pass < 2; pass++) {
    const times = Math.trunc(left / divisor);
    const [a, b] = [upper(times), upper(divisor)];
    const product = times * divisor;
    left = left - product - (a * b - product + a * (divisor - b) + (times - a) * b + (times - a) * (divisor - b));
  }
  left = left < 0 ? left + divisor : left >= divisor ? left - divisor : left;
  const value = size < divisor ? size : size < divisor * kit.longestQuotient ? left : Number.NaN;
  return x < 0 ? -value : value;
};
