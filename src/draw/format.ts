import type { Units } from '../scenario/scenario.ts';

/** Whole numbers in full, others to `digits`, and very large or small ones with an exponent. */
export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  const text =
    Number.isInteger(value) && size < 1e9
      ? value.toLocaleString('en', { useGrouping: size >= 1e4 })
      : size < 1e-3 || size >= 1e6
        ? Number(value.toPrecision(digits)).toExponential().replace('e+', 'e')
        : String(Number(value.toPrecision(digits)));
  return value === 0 ? '0' : text.replaceAll('-', '−');
}

/** Puts a model's own units into a unit such as "force/length". It is empty if the model does not name them all. */
export function unitIn(unit: string, units: Units): string {
  const dimension = /\b(length|time|mass|force)\b/g;
  const isKnown = (unit.match(dimension) ?? []).every((name) => units[name as keyof Units]);
  return isKnown ? unit.replace(dimension, (name) => units[name as keyof Units] as string) : '';
}

export function withUnit(name: string, unit: string): string {
  return unit ? `${name} (${unit})` : name;
}

/** The greatest of 1, 2 and 5 times a power of ten that is at most `value`. */
export function roundBelow(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([5, 2].find((step) => step * power <= value) ?? 1)).toPrecision(1));
}

const SI_LENGTHS = [
  ['m', 1],
  ['mm', 1e-3],
  ['µm', 1e-6],
  ['nm', 1e-9],
] as const;

export function formatLength(length: number, unit = ''): string {
  const [name, size] = (unit === 'm' && SI_LENGTHS.find(([, each]) => length >= 0.999 * each)) || [unit, 1];
  const value = Number((length / size).toPrecision(3));
  return `${formatNumber(value)} ${value === 1 ? name.replace(/(diameter|unit|pixel|voxel)s$/, '$1') : name}`.trim();
}
