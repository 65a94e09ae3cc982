// A project's rulesets, resolved against its cell definitions.

import { brief } from '../../../src/engine.ts';
import { quoted } from '../../../src/io/index.ts';
import type { Definitions } from './definitions.ts';
import type { ProjectFiles } from './files.ts';
import { fileNamedBy } from './microenvironment.ts';
import { groupRules, type Response, readRulesTable, responseOf, type TableRule } from './rules-table.ts';
import { type Limits, NOT_NEGATIVE, POSITIVE, type Reading, type Setting, unknown } from './settings.ts';
import { DEAD_KINDS, MAX_PHASES, type Signal } from './vocabulary.ts';

export interface Rule extends Response<Signal> {
  readonly behaviour: number;
  /** The definition's value. */
  readonly base: number;
  readonly appliesToDead: boolean;
  readonly place: string;
}

/** What the behaviours of versions 0 to 2 are called in version 3. */
function renamed(behaviour: string): string[] {
  if (/^phagocytos(e|is of) dead cells?$/.test(behaviour)) return DEAD_KINDS.map((kind) => `phagocytose ${kind} cell`);
  return [behaviour === 'damage rate' ? 'attack damage rate' : behaviour];
}

/** Makes a rule's three numbers parameters. */
function adjustable(rule: TableRule, reading: Reading): TableRule {
  const path = `rules.${rule.type}.${rule.signal} ${rule.isUp ? 'increases' : 'decreases'} ${rule.behaviour}`;
  const number = (name: string, value: number, limits: Limits): number =>
    reading.declare<number>(`${path}.${name}`, { type: 'number', default: value, ...limits }) as number;
  return {
    ...rule,
    saturation: number('saturation', rule.saturation, {}),
    halfMax: number('half_max', rule.halfMax, POSITIVE),
    power: number('hill_power', rule.power, NOT_NEGATIVE),
  };
}

function readRuleset(set: Setting, files: ProjectFiles): TableRule[] {
  const { reading } = set;
  const [protocol = 'CBHG', format = 'csv', given] = ['protocol', 'format', 'version'].map((name) => set.label(name));
  const file = fileNamedBy(set, files);
  if (!file) return [];
  const version = given ? Math.floor(Number(given)) : undefined;
  if (protocol.toUpperCase() !== 'CBHG' || format.toLowerCase() !== 'csv' || ![0, 1, 2, 3, undefined].includes(version))
    set.fail('a ruleset must have protocol="CBHG", format="csv" and a version from 0 to 3.');
  const rules = readRulesTable(file, reading.notes, version);
  const untidy = rules.find(({ row }) => !row.isClean);
  if (untidy)
    reading.notes.add(
      `${untidy.row.place}: PhysiCell may drop or refuse a rule with stray spaces, quotes or separators. Here all such rules apply.`,
    );
  return rules.flatMap((rule) => {
    const own = adjustable(rule, reading);
    const isOld = (version ?? 3) < 3 || rule.base !== undefined;
    return isOld ? renamed(rule.behaviour).map((behaviour) => ({ ...own, behaviour })) : [own];
  });
}

/** For each type, its rules in the order in which they are applied. */
export function readRules(section: Setting, files: ProjectFiles, { words, definitions }: Definitions): Rule[][] {
  const { notes } = section.reading;
  const { at, behaviours, signals } = words;
  const typeNames = definitions.map(({ name }) => name);
  const sets = section.child('rulesets').all('ruleset', (_, k) => String(k));
  const byType = definitions.map((): Rule[] => []);
  const signalOf = ({ signal: name, row }: TableRule): Signal => {
    const signal = signals.get(name) ?? row.fail(unknown('signal', name, signals.keys()));
    if (signal.kind === 'contactState' && /apoptotic|necrotic/.test(name))
      notes.add(
        `${row.place}: PhysiCell 1.14.2 always reads ${quoted(name)} as 0. Here it counts those cells, so results differ.`,
      );
    if (signal.kind === 'zero')
      notes.add(`${row.place}: there is no basement membrane, so ${quoted(name)} is always 0.`);
    return signal;
  };
  for (const group of groupRules(sets.flatMap((set) => readRuleset(set, files)))) {
    const [{ row, type: typeName, behaviour: name }] = group;
    const type = typeNames.indexOf(typeName);
    if (type < 0) row.fail(unknown('cell type', typeName, typeNames));
    const { cycle, values, chemotaxis } = definitions[type];
    const phase = Number(/^exit from cycle phase (\d+)$/.exec(name)?.[1] ?? 0);
    if (phase >= cycle.codes.length)
      row.fail(`the cycle of ${quoted(typeName)} has phases 0 to ${cycle.codes.length - 1} only.`);
    const behaviour = behaviours.get(name) ?? row.fail(unknown('behaviour', name, behaviours.keys()));
    const isIn = (first: number, count: number): boolean => behaviour >= first && behaviour < first + count;
    const base = values[behaviour];
    for (const rule of group) {
      if (rule.saturation < 0 && !words.isSigned(behaviour)) rule.row.fail(`${quoted(name)} cannot saturate below 0.`);
      if (rule.base !== undefined && Math.abs(rule.base - base) > 1e-6 * Math.abs(base))
        notes.add(
          `${rule.row.place}: the base value is the definition's ${brief(base)}, and not this rule's ${rule.base}.`,
        );
    }
    if (
      isIn(at.membraneAdhesion, 2) ||
      (isIn(at.sensitivity, words.substrates.length) && /none|simple/.test(chemotaxis))
    )
      notes.add(
        `${row.place}: ${quoted(name)} has no effect${isIn(at.membraneAdhesion, 2) ? '' : ' without advanced_chemotaxis'}.`,
      );
    const appliesToDead = !isIn(at.exit, MAX_PHASES) && group.some((rule) => rule.appliesToDead);
    byType[type].push({ ...responseOf(group, signalOf), base, behaviour, appliesToDead, place: row.place });
  }
  return byType;
}
