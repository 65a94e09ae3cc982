/** The model, a parameter or a file is wrong. The command exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** A run could not go on: it blew up, or met a limit. The command exits with status 1. */
export class SimulationError extends Error {
  override readonly name: string = 'SimulationError';
}

/** Plain code has asked for a column whose current values are on the GPU. */
export class StaleColumnError extends InputError {}

/** Edits between two names, counting a swap of adjacent letters as one. */
function editDistance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], twoBack[j - 2] + 1);
      }
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length];
}

/** The known name that a mistyped one most likely means, if any is close. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const typed = name.slice(0, 200).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(2, typed.length / 2);
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const isPart = typed.length >= 3 && lower !== typed && lower.includes(typed);
    const distance = isPart ? 1.5 : editDistance(typed, lower);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest;
}

const MOST_LISTED = 100;

/** The sentence for a name that is not among `known`, with the nearest one suggested. */
export function describeUnknown(what: string, name: string, known: Iterable<string>): string {
  const names = [...known];
  const nearest = nearestName(name, names);
  const suggestion = nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
  const listed = names.length > MOST_LISTED ? [...names.slice(0, 10), `and ${names.length - 10} more`] : names;
  const choices = names.length > 0 ? ` Choose from: ${listed.join(', ')}.` : ' None is defined.';
  return `Unknown ${what} "${name}".${suggestion}${choices}`;
}

export function unknownName(what: string, name: string, known: Iterable<string>): InputError {
  return new InputError(describeUnknown(what, name, known));
}

export function checkChoice<T extends string>(what: string, name: string, known: readonly T[]): T {
  if (!known.includes(name as T)) throw unknownName(what, String(name), known);
  return name as T;
}

/** A misspelt option would otherwise fall back to its default unnoticed. */
export function checkKeys(what: string, given: object, known: readonly string[]): void {
  for (const key of Object.keys(given)) checkChoice(what, key, known);
}

export interface Bounds {
  min?: number;
  max?: number;
  /** An exclusive lower bound. */
  above?: number;
  integer?: boolean;
}

export function describeBounds({ min, max, above, integer }: Bounds): string {
  const limits = [
    above !== undefined && `above ${above}`,
    min !== undefined && `at least ${min}`,
    max !== undefined && `at most ${max}`,
  ].filter(Boolean);
  return [integer ? 'a whole number' : 'a finite number', limits.join(' and ')].filter(Boolean).join(', ');
}

export function showValue(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  const text = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

export function checkNumber(name: string, value: unknown, bounds: Bounds = {}): number {
  const { min = -Infinity, max = Infinity, above = -Infinity, integer } = bounds;
  const isNumber = typeof value === 'number' && (integer ? Number.isInteger(value) : Number.isFinite(value));
  if (isNumber && value >= min && value <= max && value > above) return value;
  throw new InputError(`${name} must be ${describeBounds(bounds)}; got ${showValue(value)}.`);
}

/** A number for a message: enough digits to act on, and no rounding noise. */
export function brief(value: number, digits = 6): number {
  return Number(value.toPrecision(digits));
}
