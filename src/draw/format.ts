// Numbers and units as people read them, and round steps.

import { tickStep } from 'd3-array';
import { brief } from '../core/errors.ts';
import type { Units } from '../scenario/scenario.ts';

export const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const PREFIXES = ['', 'm', 'µ', 'n', 'p', 'f', 'a'];
const TAKES_PREFIX = /^(m|s|N|J|g|Pa|m\/s|N\/m|Pa s)$/;
const SHORTER: Readonly<Record<string, string>> = { 'N/m²': 'Pa', 'pN/µm²': 'Pa', 'N s/m²': 'Pa s', 'N m': 'J' };

const raised = (power: string): string =>
  power.replace(/./g, (mark) => (mark === '-' ? '⁻' : SUPERSCRIPTS[Number(mark)]));

export const isExtreme = (value: number): boolean => Math.abs(value) >= 1e6 || Math.abs(value) < 1e-3;

/** Whole numbers in full, others to `digits`, and very large or small ones with a power of ten. */
export function formatNumber(value: number, digits = 4, asPower?: boolean): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  if (asPower === undefined && Number.isInteger(value) && Math.abs(value) < 1e9)
    return value.toLocaleString('en', { useGrouping: Math.abs(value) >= 1e4 }).replace('-', '−');
  if (!(asPower ?? isExtreme(value))) return String(brief(value, digits)).replace(/^-/, '−');
  const [mantissa, exponent] = value
    .toExponential(digits - 1)
    .split('e')
    .map(Number);
  return `${mantissa === 1 ? '' : `${mantissa}×`.replace('-', '−')}10${raised(String(exponent))}`;
}

/** The greatest of 1, 2 and 5 times a power of ten that is at most `value`. */
export function roundBelow(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return brief(power * ([5, 2].find((step) => step * power <= value) ?? 1), 1);
}

/** Round ends, so that an axis or a colour bar holds still from one frame to the next. */
export function roundRange(min: number, max: number): [number, number] {
  if (max - min <= 1e-9 * Math.abs(max)) return max === 0 ? [0, 1] : [Math.min(0, 2 * max), Math.max(0, 2 * max)];
  const step = tickStep(min, max, 8);
  return [brief(step * Math.floor(min / step + 1e-6), 12), brief(step * Math.ceil(max / step - 1e-6), 12)];
}

/** Puts a model's own units into a unit such as "force/length". It is empty if the model does not name them all. */
export function unitIn(unit: string, units: Units): string {
  const plain = unit.replace(/^pressure$/, 'force/area').replace(/\barea\b/, 'length^2');
  const dimension = /\b(length|time|mass|force)\b/g;
  if (!(plain.match(dimension) ?? []).every((name) => units[name as keyof Units])) return '';
  const named = plain
    .replace(dimension, (name) => units[name as keyof Units] as string)
    .replace(/\bum\b/g, 'µm')
    .replace(/\^(-?\d+)/g, (_, power) => raised(power));
  return Object.hasOwn(SHORTER, named) ? SHORTER[named] : named;
}

/** The unit in which values of about this size read best, as µm for 2e-5 m, and the factor that converts to it. */
export function readable(unit: string, size: number): { unit: string; factor: number } {
  const [base, times] = unit === 'kg' ? ['g', 1000] : [unit, 1];
  if (!TAKES_PREFIX.test(base) || !(Math.abs(size) > 0 && Math.abs(size) < 0.1)) return { unit, factor: 1 };
  const steps = Math.min(Math.max(Math.ceil(-Math.log10(Math.abs(size * times)) / 3 - 1e-9), 0), PREFIXES.length - 1);
  return { unit: PREFIXES[steps] + base, factor: times * 1000 ** steps };
}

/** A value with its unit. `size` chooses the prefix, so that several values can share one. */
export function formatQuantity(value: number, given = '', digits = 4, size = value): string {
  const { unit, factor } = readable(given, size);
  const text = formatNumber(factor === 1 ? value : brief(value * factor, digits), digits);
  return `${text} ${text === '1' ? unit.replace(/(diameter|unit|pixel|voxel|particle)s$/, '$1') : unit}`.trim();
}

export function withUnit(name: string, unit: string): string {
  return unit ? `${name} (${unit})` : name;
}

/** Values and their label, in the unit that suits the largest. */
export function inReadableUnit(name: string, given: string, values: readonly number[]) {
  const size = values.reduce((most, value) => Math.max(Math.abs(value) || 0, most), 0);
  const { unit, factor } = readable(given, size);
  return { label: withUnit(name, unit), values: values.map((value) => value * factor) };
}
