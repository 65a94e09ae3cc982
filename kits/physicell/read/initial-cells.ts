// The table of first cells, and the distributions from which their values are drawn.

import type { InputFile } from '../../../src/engine.ts';
import { quoted } from '../../../src/io/index.ts';
import type { Definitions } from './definitions.ts';
import { rowsIn } from './rows.ts';
import { NOT_NEGATIVE, type Setting, unknown } from './settings.ts';
import type { Vocabulary } from './vocabulary.ts';

/** In place of a behaviour's number. */
export const VOLUME = -1;
const SHAPES = ['Uniform', 'LogUniform', 'Normal', 'LogNormal', 'Log10Normal'] as const;

export interface ListedCell {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly type: number;
  readonly values: readonly (readonly [behaviour: number, value: number])[];
}

export interface Distribution {
  readonly place: string;
  readonly type: number;
  readonly behaviour: number;
  readonly shape: (typeof SHAPES)[number];
  readonly mu: number;
  readonly sigma: number;
  readonly min: number;
  readonly max: number;
}

const behaviourNamed = (name: string, { behaviours }: Vocabulary): number | undefined =>
  name.toLowerCase() === 'volume' ? VOLUME : behaviours.get(name);

export function readCells(file: InputFile, words: Vocabulary, notes: Set<string>): ListedCell[] {
  const rows = rowsIn(file, notes);
  const header = /^[a-z]/i.test(rows[0]?.fields[0] ?? '') ? rows.shift() : undefined;
  if (header?.fields.slice(0, 3).some((name, k) => !name.toLowerCase().startsWith('xyz'[k])))
    header.fail('the first columns must be x, y, z and the type, in that order.');
  if (header && rows.length === 0) notes.add(`${file.name} has no rows.`);
  const [names, ids] = [words.types.map(({ name }) => name), words.types.map(({ id }) => id)];
  const behaviours = header?.fields.map((name) => behaviourNamed(name, words)) ?? [];
  const strangers = new Set<number>();
  return rows.map((row) => {
    const { fields } = row;
    if (fields.length < 4) row.fail('a cell needs x, y, z and its type.');
    const named = names.indexOf(fields[3]);
    const numbered = named >= 0 && header ? -1 : ids.indexOf(Number(fields[3]));
    if (named < 0 && numbered < 0) row.fail(unknown('cell type', fields[3], header ? names : ids.map(String)));
    if (header && named < 0 && !strangers.has(3)) {
      strangers.add(3);
      notes.add(
        `${row.place}: PhysiCell drops a cell whose type is a number under a header. Here it is taken as an ID.`,
      );
    }
    const values: [number, number][] = [];
    for (let column = 4; column < fields.length; column++) {
      if (/^(s|$)/i.test(fields[column])) continue;
      const [behaviour, name] = [behaviours[column], header?.fields[column]];
      if (behaviour === undefined) {
        const cause = name ? unknown('behaviour', name, words.behaviours.keys()) : 'it has no heading.';
        if (!strangers.has(column)) notes.add(`${row.place}: column ${column + 1} is not honoured, since ${cause}`);
        strangers.add(column);
        continue;
      }
      const value = row.number(column, quoted(name as string));
      if (behaviour === VOLUME ? value <= 0 : value < 0 && !words.isSigned(behaviour))
        row.fail(`${quoted(name as string)} cannot be ${value}.`);
      values.push([behaviour, value]);
    }
    const type = numbered < 0 ? named : numbered;
    return { x: row.number(0, 'x'), y: row.number(1, 'y'), z: row.number(2, 'z'), type, values };
  });
}

function readDistribution(
  entry: Setting,
  type: number,
  isOn: boolean,
  { words, definitions }: Definitions,
): Distribution[] {
  const [given = '', name] = [entry.label('type'), entry.child('behavior').text('')];
  const shape = SHAPES.find((each) => each.toLowerCase() === given.toLowerCase().replace(/[\s_]/g, ''));
  const isUniform = shape?.endsWith('Uniform');
  const [low, high] = (isUniform ? ['min', 'max'] : ['lower_bound', 'upper_bound']).map((end) => entry.child(end));
  const [min, max] = [low.number(-Infinity), high.number(Infinity)];
  const [mu, sigma] = isUniform
    ? [0, 0]
    : [entry.child('mu').number(Number.NaN), entry.child('sigma').number(Number.NaN, NOT_NEGATIVE)];
  const checksBase = entry.attribute('check_base').flag(true);
  if (!entry.attribute('enabled').flag(true) || !isOn) {
    entry.dismiss();
    return [];
  }
  if (!shape) return entry.fail(unknown('type of distribution', given, SHAPES));
  const behaviour =
    behaviourNamed(name, words) ?? entry.fail(unknown('behaviour', name, ['volume', ...words.behaviours.keys()]));
  if (!Number.isFinite(isUniform ? min + max : mu + sigma))
    entry.fail(`a ${shape} distribution needs ${isUniform ? 'min and max' : 'mu and sigma'}.`);
  if (min > max || (shape === 'LogUniform' && min <= 0))
    entry.fail(`the bounds ${min} and ${max} do not suit a ${shape} distribution.`);
  const base = behaviour === VOLUME ? definitions[type].volume.total : definitions[type].values[behaviour];
  if (checksBase && (base < min || base > max))
    entry.fail(`the definition's ${name} of ${base} is outside these bounds. Widen them, or set check_base="false".`);
  return [{ place: entry.place, type, behaviour, shape, mu, sigma, min, max }];
}

export function readDistributions(known: Definitions): Distribution[] {
  return known.entries.flatMap((definition, type) => {
    const section = definition.child('initial_parameter_distributions');
    const entries = section.all('distribution', (_, k) => String(k));
    const isOn = section.exists && section.attribute('enabled').flag(true);
    return entries.flatMap((entry) => readDistribution(entry, type, isOn, known));
  });
}
