// Tables of rules such as "tumour, oxygen, increases, cycle entry, 0.0014, 12, 4, 0", and the response that they define.
// For each direction X = sum of (signal / half-max)^power and H = X / (1 + X). From the base value b,
// B = b + (upper - b) H_up, and the behaviour is B + (lower - B) H_down.

import type { InputFile } from '../../../src/engine.ts';
import { quoted } from '../../../src/io/index.ts';
import { type Row, rowsIn } from './rows.ts';
import { unknown } from './settings.ts';

const MAX_RULES = 10_000;
const DIRECTIONS = ['increases', 'decreases'];
const LATEST = ['type', 'signal', 'direction', 'behaviour', 'saturation', 'half-max', 'Hill power', 'applies to dead'];
/** By version. */
const COLUMNS = [
  ['type', 'behaviour', 'minimum', 'base', 'maximum', 'signal', 'direction', ...LATEST.slice(5)],
  [...LATEST.slice(0, 4), 'base', ...LATEST.slice(4)],
  LATEST,
  LATEST,
];

export interface TableRule {
  readonly row: Row;
  readonly type: string;
  readonly signal: string;
  readonly isUp: boolean;
  readonly behaviour: string;
  readonly saturation: number;
  readonly halfMax: number;
  readonly power: number;
  readonly appliesToDead: boolean;
  /** Versions 0 and 1 restate it. */
  readonly base?: number;
}

/** Without a `version`, it is told from the number of columns. */
export function readRulesTable(file: InputFile, notes: Set<string>, version?: number): TableRule[] {
  const rows = rowsIn(file, notes).filter(
    ({ fields }, k) => k > 0 || !fields.some((text) => /^direction$/i.test(text)),
  );
  rows[MAX_RULES]?.fail(`there are more than the limit of ${MAX_RULES} rules.`);
  const columns = COLUMNS[version ?? -1] ?? COLUMNS.find(({ length }) => length === rows[0]?.fields.length) ?? LATEST;
  return rows.map((row) => {
    if (row.fields.length !== columns.length || row.fields.includes('')) {
      const count = row.fields.filter(Boolean).length;
      row.fail(
        `a rule${version === undefined ? '' : ` of version ${version}`} has ${columns.length} fields (${columns.join(', ')}), ` +
          `and this has ${count}. Correct it, or begin the line with // to leave it out.`,
      );
    }
    const text = (name: string): string => row.fields[columns.indexOf(name)];
    const number = (name: string): number => row.number(columns.indexOf(name), `the ${name}`);
    const [direction, dead] = [text('direction').toLowerCase(), text('applies to dead')];
    if (!DIRECTIONS.includes(direction)) row.fail(unknown('direction', direction, DIRECTIONS));
    if (!/^([01]([.,]0*)?|true|false)$/i.test(dead)) row.fail(`"applies to dead" must be 0 or 1; got ${quoted(dead)}.`);
    const isUp = direction === 'increases';
    const [halfMax, power] = [number('half-max'), number('Hill power')];
    if (!(halfMax > 0 && power >= 0)) row.fail('the half-max must be above 0, and the Hill power at least 0.');
    return {
      ...{ row, type: text('type'), signal: text('signal'), isUp, behaviour: text('behaviour'), halfMax, power },
      saturation: number(columns.includes('saturation') ? 'saturation' : isUp ? 'maximum' : 'minimum'),
      appliesToDead: /^[1t]/i.test(dead),
      base: columns.includes('base') ? number('base') : undefined,
    };
  });
}

/** The rules of one type that set one behaviour. `S` is how the caller knows a signal. */
export interface Response<S> {
  /** The saturations that the rules of each direction share. */
  readonly upper: number;
  readonly lower: number;
  readonly isTwoWay: boolean;
  readonly terms: readonly (Pick<TableRule, 'isUp' | 'halfMax' | 'power' | 'appliesToDead'> & { signal: S })[];
}

/** The rules in groups of one type and one name of a behaviour, in order of first appearance. */
export function groupRules(rules: readonly TableRule[]): TableRule[][] {
  const groups = new Map<string, TableRule[]>();
  for (const rule of rules) {
    const key = `${rule.type}\n${rule.behaviour}`;
    const group = groups.get(key) ?? [];
    const twin = group.find(({ signal, isUp }) => signal === rule.signal && isUp === rule.isUp);
    if (twin) rule.row.fail(`this repeats the signal, direction and behaviour of line ${twin.row.line}. Remove one.`);
    groups.set(key, [...group, rule]);
  }
  return [...groups.values()];
}

export function responseOf<S>(group: readonly TableRule[], signalOf: (rule: TableRule) => S): Response<S> {
  const [ups, downs] = [true, false].map((side) =>
    group.filter(({ isUp }) => isUp === side).map((rule) => rule.saturation),
  );
  return {
    upper: ups.length > 0 ? Math.max(...ups) : 0,
    lower: downs.length > 0 ? Math.min(...downs) : 0,
    isTwoWay: ups.length > 0 && downs.length > 0,
    terms: group.map((rule) => {
      const { isUp, halfMax, power, appliesToDead } = rule;
      return { isUp, halfMax, power, appliesToDead, signal: signalOf(rule) };
    }),
  };
}

/**
 * The behaviour's value for a cell. In a dead one, the signals of rules that do not apply to it count as 0.
 * It keeps to the subset of kernels, in which `math` is `Math`.
 */
export function respond<S, C>(
  response: Response<S>,
  base: number,
  read: (signal: S, cell: C) => number,
  cell: C,
  isDead: boolean,
  math: Math,
): number {
  let up = 0;
  let down = 0;
  for (const term of response.terms) {
    const signal = isDead && !term.appliesToDead ? 0 : read(term.signal, cell);
    // The cap keeps a steep rule from overflowing, where H is 1 to the last bit.
    const weight = Math.min(math.pow(signal / term.halfMax, term.power), 1e30);
    if (term.isUp) up += weight;
    else down += weight;
  }
  // With both directions, each saturation also reaches at least to the base.
  const upper = response.isTwoWay ? Math.max(response.upper, base) : response.upper;
  const lower = response.isTwoWay ? Math.min(response.lower, base) : response.lower;
  const raised = base + (upper - base) * (up / (1 + up));
  return raised + (lower - raised) * (down / (1 + down));
}
