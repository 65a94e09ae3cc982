import { brief } from '../core/errors.ts';

export interface Tick {
  readonly value: number;
  /** Empty for a minor tick. */
  readonly label: string;
}

export interface Scale {
  readonly ticks: readonly Tick[];
  /** 0 at the start of the axis and 1 at its end. */
  place(value: number): number;
}

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const MARGIN = 0.03;

function powerOfTen(exponent: number): string {
  return `10${String(exponent).replace(/./g, (mark) => (mark === '-' ? '⁻' : SUPERSCRIPTS[Number(mark)]))}`;
}

/** A number as it would be printed in a figure. */
export function figureNumber(value: number, digits = 4, asPower = isExtreme(value)): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  if (!asPower) return String(brief(value, digits)).replace(/^-/, '−');
  const [mantissa, exponent] = value
    .toExponential(digits - 1)
    .split('e')
    .map(Number);
  return `${mantissa === 1 ? '' : `${mantissa}×`.replace('-', '−')}${powerOfTen(exponent)}`;
}

function isExtreme(value: number): boolean {
  return Math.abs(value) >= 1e6 || Math.abs(value) < 1e-3;
}

/** The least of 1, 2 and 5 times a power of ten that is at least `least`. */
function roundSpacing(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least * (1 - 1e-9)) ?? 10);
}

function linearTicks(min: number, max: number): Tick[] {
  const spacing = roundSpacing((max - min) / 7);
  const first = Math.ceil(min / spacing);
  const asPower = isExtreme(Math.max(-min, max));
  return Array.from({ length: Math.floor(max / spacing) - first + 1 }, (_, k) => {
    const value = (first + k) * spacing;
    return { value, label: figureNumber(value, 13, asPower) };
  });
}

function logTicks(min: number, max: number): Tick[] {
  const decades = Math.log10(max) - Math.log10(min);
  if (decades < 0.8) return linearTicks(min, max);
  const stride = Math.ceil(decades / 8);
  const labelled = decades < 2.2 ? [1, 2, 5] : [1];
  const asPower = isExtreme(min) || isExtreme(max);
  const ticks: Tick[] = [];
  for (let exponent = Math.floor(Math.log10(min)); exponent <= Math.log10(max); exponent++) {
    if (exponent % stride !== 0) continue;
    for (let factor = 1; factor < (stride > 1 ? 2 : 10); factor++) {
      const value = Number(`${factor}e${exponent}`);
      const label = labelled.includes(factor) ? figureNumber(value, 1, asPower) : '';
      if (value >= min && value <= max) ticks.push({ value, label });
    }
  }
  return ticks;
}

/** An axis that spans the values with a small margin. They must be finite, and above 0 if `log`. */
export function scaleOver(values: readonly number[], log = false): Scale {
  const warp = log ? Math.log10 : (value: number): number => value;
  let low = warp(values.reduce((least, value) => Math.min(least, value), values[0] ?? 1));
  let high = warp(values.reduce((most, value) => Math.max(most, value), values[0] ?? 1));
  // A range that is only rounding noise is drawn as a constant.
  const isConstant = high - low <= 1e-10 * Math.max(Math.abs(low), Math.abs(high), log ? 1 : 1e-290);
  const margin = isConstant ? (log ? 0.5 : 0.1 * Math.abs(high) || 1) : MARGIN * (high - low);
  low -= margin;
  high += margin;
  return {
    ticks: log ? logTicks(10 ** Math.max(low, -307), 10 ** Math.min(high, 308)) : linearTicks(low, high),
    place: (value) => (warp(value) - low) / (high - low),
  };
}
