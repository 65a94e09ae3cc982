import { ticks as roundTicks } from 'd3-array';
import { formatNumber, isExtreme } from './format.ts';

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

const MARGIN = 0.03;

function linearTicks(min: number, max: number, isWhole = false, count = 5): Tick[] {
  const asPower = isExtreme(Math.max(-min, max));
  const values = roundTicks(min, max, count).filter((value) => !isWhole || Number.isInteger(value));
  return values.map((value) => ({ value, label: formatNumber(value, 13, asPower) }));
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
      const label = labelled.includes(factor) ? formatNumber(value, 1, asPower) : '';
      if (value >= min && value <= max) ticks.push({ value, label });
    }
  }
  return ticks;
}

/** An axis that spans the values with a small margin. They must be finite, and above 0 if `log`. It has about this many `ticks`. */
export function scaleOver(values: readonly number[], log = false, ticks = 5): Scale {
  const warp = log ? Math.log10 : (value: number): number => value;
  let low = warp(values.reduce((least, value) => Math.min(least, value), values[0] ?? 1));
  let high = warp(values.reduce((most, value) => Math.max(most, value), values[0] ?? 1));
  // A range that is only rounding noise is drawn as a constant.
  const isConstant = high - low <= 1e-10 * Math.max(Math.abs(low), Math.abs(high), log ? 1 : 1e-290);
  const margin = isConstant ? (log ? 0.5 : 0.1 * Math.abs(high) || 1) : MARGIN * (high - low);
  // Counts have whole ticks, and one that stays at 0 does not go below it.
  const isWhole = values.every(Number.isInteger);
  low -= isConstant && high === 0 && !log ? MARGIN : margin;
  high += margin;
  return {
    ticks: log
      ? logTicks(10 ** Math.max(low, -307), 10 ** Math.min(high, 308))
      : linearTicks(low, high, isWhole, ticks),
    place: (value) => (warp(value) - low) / (high - low),
  };
}
