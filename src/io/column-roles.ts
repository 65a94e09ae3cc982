// Decides from a header which column gives each part of a cell.

import { checkKeys, InputError, showValue, unknownName } from '../core/errors.ts';
import { DIALECTS, type Dialect, MEANINGS, POSITION_WORD } from './dialects.ts';
import { onlyColumn } from './table.ts';
import { type Heading, keyOf } from './table-layout.ts';

const AXES = ['x', 'y', 'z'] as const;
export const ROLES = [...AXES, 'radius', 'diameter', 'volume', 'area', 'type', 'frame'] as const;
export type Role = (typeof ROLES)[number];

/** Headings that the user has named, or null for a role that no column is to have. */
export type NamedColumns = Readonly<Partial<Record<Role, string | null>>>;

export interface Roles {
  readonly dialect: Dialect;
  /** Places in the header. */
  readonly columns: Partial<Record<Role, number>>;
  /** For a bounding box: the places of its far side along x, y and z. */
  readonly farSide: readonly number[];
  /** The place of a column that counts pixels. */
  readonly count?: number;
}

/** What a family of names gives: the keys of x, y and perhaps z, and that of a further axis, which is time. */
type Family = { axes: string[]; frame?: string };

/** Fiji's %Area must not pass for Area. */
const keyIn = ({ label, key }: Heading): string => (label.includes('%') ? `%${key}` : key);

function familyOf(pattern: string, keys: ReadonlySet<string>): Family | undefined {
  const numbered = [0, 1, 2, 3, 4].map((k) => pattern.replace(/[@<]/, String(k)));
  const present = (names: string[]): string[] =>
    names.slice(
      0,
      [...names, ''].findIndex((name) => !name || !keys.has(name)),
    );
  const letters = /^(pxl|image)/.test(pattern) ? ['col', 'row'] : AXES;
  const found = present(pattern.includes('#') ? letters.map((axis) => pattern.replaceAll('#', axis)) : numbered);
  if (found.length < 2 || found.length > 4) return undefined;
  if (pattern.includes('<')) found.reverse();
  return { axes: found.slice(0, 3), frame: found[3] };
}

/** Patterns for names such as "Nucleus centroid X", which differ only in a word that is x or y. */
function guessedPatterns(headings: readonly Heading[], keys: ReadonlySet<string>): string[] {
  const patterns = headings.flatMap(({ name }) => {
    const words = name
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u)
      .filter(Boolean);
    const isPosition = words.includes('x') && words.every((word) => word === 'x' || POSITION_WORD.test(word));
    return isPosition ? [words.map((word) => (word === 'x' ? '#' : word)).join('')] : [];
  });
  return [...new Set(patterns)].filter((pattern) => familyOf(pattern, keys));
}

function dialectOf(headings: readonly Heading[]): [Dialect, Family] | undefined {
  const keys = new Set(headings.map(keyIn));
  const guessed = guessedPatterns(headings, keys);
  const guess: Dialect = { format: 'plain', axes: guessed.length === 1 ? guessed : [] };
  for (const dialect of [...DIALECTS.slice(0, -1), guess, ...DIALECTS.slice(-1)] as Dialect[]) {
    if (dialect.marks?.some((mark) => keys.has(mark)) === false) continue;
    if (dialect.farSide && !familyOf(dialect.farSide, keys)) continue;
    const family = dialect.axes.map((pattern) => familyOf(pattern, keys)).find(Boolean);
    if (family) return [dialect, family];
  }
  return undefined;
}

/** The places of the headings that a user means, who may give a name with or without its unit. */
function placesOf(headings: readonly Heading[], wanted: string): number[] {
  const tests: ((heading: Heading) => boolean)[] = [
    ({ label }) => label === wanted,
    ({ label, key }) => keyOf(wanted) !== '' && [keyOf(label), key].includes(keyOf(wanted)),
  ];
  const found = tests.map((fits) => [...headings.keys()].filter((place) => fits(headings[place])));
  return found.find(({ length }) => length > 0) ?? [];
}

export function checkNamedColumns(given: unknown): NamedColumns {
  const example = 'as in {"x": "Centre A", "y": "Centre B"}';
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new InputError(`tableColumns must name columns by their role, ${example}; got ${showValue(given)}.`);
  checkKeys('role in tableColumns', given, ROLES);
  const entries = Object.entries(given).map(([role, name]) => {
    if (typeof name === 'number' || typeof name === 'string') return [role, String(name)];
    if (name === null && role !== 'x' && role !== 'y') return [role, null];
    throw new InputError(`In tableColumns, ${role} must be a column's name, ${example}; got ${showValue(name)}.`);
  });
  return Object.fromEntries(entries);
}

/** Whether a line can be the header. If the user has named positions, one of them is enough, so that a slip in the other is found. */
export function givesPositions(headings: readonly Heading[], { x, y }: NamedColumns): boolean {
  if (x && y) return headings.length > 1 && [x, y].some((name) => placesOf(headings, name).length > 0);
  return dialectOf(headings) !== undefined;
}

export function rolesOf(file: string, line: number, headings: readonly Heading[], named: NamedColumns): Roles {
  const [found, family] = dialectOf(headings) ?? [];
  const isByHand = Boolean(named.x && named.y);
  const dialect: Dialect = found && !isByHand ? found : { format: 'plain', axes: [] };
  const only = (places: number[]): number | undefined =>
    onlyColumn(
      file,
      line,
      places.map((place) => ({ ...headings[place], place })),
    )?.place;
  const byHand = new Map(
    Object.entries(named).map(([role, name]) => {
      const place = name === null ? undefined : only(placesOf(headings, name));
      if (name === null || place !== undefined) return [role, place];
      const { message } = unknownName(
        'column',
        name,
        headings
          .map(({ label }) => label)
          .filter(Boolean)
          .slice(0, 100),
      );
      throw new InputError(`${file}, line ${line}, for ${role} in tableColumns: ${message}`);
    }),
  );
  const taken = new Set(byHand.values());
  const keys = headings.map((heading, place) => (taken.has(place) ? '' : keyIn(heading)));
  const placeOf = (...wanted: (string | undefined)[]): number | undefined => {
    const best = wanted.find((key) => key && keys.includes(key));
    return only([...keys.keys()].filter((place) => keys[place] === best));
  };
  // Beside g, r is a colour.
  const excluded = [...(dialect.misleading ?? []), ...(dialect.counts ?? []), ...(keys.includes('g') ? ['r'] : [])];
  const sizes = ['radius', 'diameter', 'volume', 'area'];
  const isSized = sizes.some((role) => byHand.get(role) !== undefined);
  const columns: Roles['columns'] = {};
  for (const role of ROLES) {
    if (byHand.has(role)) columns[role] = byHand.get(role);
    else if (role === 'x' || role === 'y' || role === 'z') {
      const own = family?.axes[AXES.indexOf(role)];
      columns[role] = isByHand ? undefined : placeOf(own);
    } else if (!isSized || !sizes.includes(role)) {
      const usual = MEANINGS[role].filter((key) => !excluded.includes(key));
      columns[role] = placeOf(role === 'frame' && !isByHand ? family?.frame : undefined, ...usual);
    }
  }
  if (columns.x === undefined || columns.y === undefined)
    throw new InputError(`${file}, line ${line}: tableColumns leaves no column for x or y. Name both in it.`);
  const far = dialect.farSide ? familyOf(dialect.farSide, new Set(keys))?.axes : undefined;
  const count = isSized || byHand.has('area') || byHand.has('volume') ? undefined : placeOf(...(dialect.counts ?? []));
  return { dialect, columns, farSide: far?.map((key) => placeOf(key) as number) ?? [], count };
}
