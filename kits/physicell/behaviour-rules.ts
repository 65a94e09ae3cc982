// A table of rules in the cell behaviour hypothesis grammar, applied to a model made of the built-in plugins.

import {
  alive,
  Cell,
  type Component,
  Cycle,
  component,
  Dying,
  EVERY,
  type InputFile,
  neighbourSum,
  param,
  plugin,
  rule,
  type Simulation,
  type Step,
  shapeOf,
  type Term,
} from '../../engine.ts';
import { quoted } from '../../src/io/index.ts';
import { rateEvent } from '../../systems/behaviour/rate-event.ts';
import { cells } from '../../systems/cells/cells.ts';
import { groupRules, readRulesTable, respond, responseOf, type TableRule } from './read/rules-table.ts';
import { unknown } from './read/settings.ts';

/** Spheres are in contact within this multiple of the sum of their radii, as PhysiCell's are by default. */
const CONTACT_RANGE = 1.25;
const ANY_TYPE = ['all', '*'];
const FIELD_NAMES: Readonly<Record<string, string>> = {
  'migration speed': 'motileSpeed',
  'migration bias': 'motileBias',
  'migration persistence time': 'persistence',
  'cell attachment rate': 'attachRate',
  'maximum number of cell attachments': 'maxAttachments',
};

/** A field, the length of a vector of fields, a value of vitality, the time, or the volume in this many dimensions. */
interface Signal {
  readonly kind: 'field' | 'length' | 'vitality' | 'time' | 'volume';
  readonly fields: readonly string[];
  readonly value: number;
}
type View = Record<string, number>;

/** A kernel helper. */
function readSignal({ kind, fields, value }: Signal, { cell, step }: { cell: View; step: Step }): number {
  if (kind === 'time') return step.time;
  if (kind === 'volume') return value === 2 ? Math.PI * cell.radius ** 2 : (4 / 3) * Math.PI * cell.radius ** 3;
  if (kind === 'vitality') return cell.vitality === value || (value < 0 && cell.vitality > 0) ? 1 : 0;
  return kind === 'field' ? cell[fields[0]] : Math.hypot(cell[fields[0]], cell[fields[1]], cell[fields[2]]);
}

/** What the names in a table mean in one model. */
class Dictionary {
  readonly types: string[];
  /** The component of each field. */
  readonly #owners = new Map<string, Component>();

  constructor(
    private readonly sim: Simulation,
    private readonly every: number | undefined,
  ) {
    this.types = sim.categories.type?.map(({ name }) => name) ?? [];
    const served = sim.plugins.flatMap(({ serves = [] }) => serves);
    for (const part of [...sim.components, ...served].filter(({ name }) => !name.endsWith('Node')))
      for (const { name, type } of part.fields)
        if (type !== 'entity' && !this.#owners.has(name)) this.#owners.set(name, part);
  }

  /** The number of a rule's type, or -1 for every cell. */
  typeOf({ type, row }: TableRule): number {
    if (this.types.length > 0 && !this.types.includes(type) && !ANY_TYPE.includes(type))
      row.fail(unknown('cell type', type, [...this.types, 'all']));
    return this.types.indexOf(type);
  }

  /** The field that a name means, if any. Its component is added to `over`, and a sensor to every cell. */
  field(name: string, over: Set<Term>): string | undefined {
    const field =
      FIELD_NAMES[name] ??
      name
        .replace(/^custom: ?/, '')
        .replace(/ secretion$/, 'Secretion')
        .replace(/ uptake$/, 'Uptake');
    const owner = this.#owners.get(field);
    if (!owner) return undefined;
    if (/\.(Sensor|Gradient)$/.test(owner.name)) this.sim.require(Cell, owner);
    over.add(owner);
    return field;
  }

  get names(): string[] {
    const spelt = (field: string): string => field.replace(/Secretion$/, ' secretion').replace(/Uptake$/, ' uptake');
    return [
      ...Object.keys(FIELD_NAMES).filter((name) => this.#owners.has(FIELD_NAMES[name])),
      ...[...this.#owners.keys()].map(spelt),
    ];
  }

  signal({ signal: name, row }: TableRule, over: Set<Term>): Signal {
    const made = (kind: Signal['kind'], value: number, ...fields: string[]): Signal => ({ kind, value, fields });
    const touched = /^contact with (.+)$/.exec(name)?.[1];
    const field = this.field(name, over) ?? (touched !== undefined && this.#contacts(touched, over));
    const slopes = ['Dx', 'Dy', 'Dz'].map((axis) => name.replace(/ gradient$/, axis));
    const vitality = { dead: -1, apoptotic: 1, necrotic: 2 }[name];
    if (field) return made('field', 0, field);
    if (name === 'time' || name === 'volume') return made(name, this.sim.space.dimensions);
    if (slopes[0] !== name && this.field(slopes[0], over)) return made('length', 0, ...slopes);
    if (typeof vitality === 'number' && this.field('vitality', over)) return made('vitality', vitality);
    if (name === 'pressure') row.fail('this model measures no pressure. Give it cells({ pressure: true }).');
    return row.fail(
      unknown('signal', name, [...this.names, 'time', 'volume', ...this.types.map((type) => `contact with ${type}`)]),
    );
  }

  /** Adds a count of the neighbours of a type or a state, and gives its field. */
  #contacts(what: string, over: Set<Term>): string | undefined {
    const [name, type, state] = [
      `contact with ${what}`,
      this.types.indexOf(what),
      /^(live|dead) cells?$/.exec(what)?.[1],
    ];
    if (type < 0 && !state) return undefined;
    const [Count, mortal] = [component(name, { [name]: 0 }), this.#owners.get('vitality')];
    const counts = (other: View, p: { type: number; isMortal: boolean; wantsDead: boolean }): number =>
      (p.type >= 0 ? other.type === p.type : (p.isMortal && other.vitality > 0) === p.wantsDead) ? 1 : 0;
    const params = { name, type, isMortal: mortal !== undefined, wantsDead: state === 'dead', counts };
    const parts = [Cell, Count, ...(mortal ? [mortal] : [])];
    const onSpheres = neighbourSum(
      { name, over: parts, range: { field: 'radius', times: CONTACT_RANGE }, params },
      (_pair, p, _a, other) => ({ [p.name]: p.counts(other, p) }),
    );
    const { sim } = this;
    const onOutlines = async (): Promise<void> => {
      await sim.sync();
      const { [name]: total, type: types, vitality } = sim.columns<Component[]>(...parts);
      for (const cell of sim.query(Cell)) total[cell] = 0;
      shapeOf(sim)?.contacts((a, b) => {
        total[a] += counts({ type: types[b], vitality: vitality?.[b] }, params);
        total[b] += counts({ type: types[a], vitality: vitality?.[a] }, params);
      });
    };
    sim.require(Cell, Count);
    const count = cells.optionsIn(sim)?.shape ? { name, uses: [], run: onOutlines } : onSpheres;
    sim.addSystem(count, { every: this.every, derived: true });
    this.#owners.set(name, Count);
    return this.field(name, over);
  }
}

/** The event that a behaviour is the rate of, if it is one. */
function eventOf(
  name: string,
  { types }: Dictionary,
  hasPhases: boolean,
): { kind: string; payload?: string } | undefined {
  const target = /^trans(?:form|ition) to (.+)$/.exec(name)?.[1];
  if (target !== undefined && types.includes(target)) return { kind: 'differentiation', payload: target };
  if (name === 'cycle entry') return { kind: hasPhases ? 'phase-end' : 'division' };
  return ['apoptosis', 'necrosis', 'division', 'death'].includes(name) ? { kind: name } : undefined;
}

function addGroup(sim: Simulation, words: Dictionary, group: readonly TableRule[], every: number | undefined): void {
  const [{ behaviour, row, base: stated, type: typeName }] = group;
  const [type, over, name] = [words.typeOf(group[0]), new Set<Term>([Cell]), `${behaviour} of ${typeName}`];
  const response = responseOf(group, (each) => words.signal(each, over));
  const odd = group.find(({ base }) => base !== stated);
  odd?.row.fail(`the base value differs from that of line ${row.line}. Give both the same.`);
  const phases = sim.categories.phase?.map((phase) => phase.name);
  const event = eventOf(behaviour, words, phases !== undefined);
  const shared = { type, response, respond, readSignal };
  sim.onAdd(
    Cell,
    ({ entity }) => {
      const lacked = [...over].find((part) => !sim.has(entity, part as Component)) as Component | undefined;
      if (lacked && !sim.has(entity, Dying) && (type < 0 || sim.get(entity, 'type') === type))
        sim.warn(`${row.place}: some cells lack ${lacked.name}, so the rule for ${quoted(behaviour)} passes them by.`);
    },
    { uses: 'entity' },
  );
  if (event) {
    if (!stated && group.every(({ isUp }) => !isUp))
      row.fail(
        `the rate of ${behaviour} starts from 0, so it cannot be decreased. Give its base value in a column before the saturation.`,
      );
    const isPhase = event.kind === 'phase-end';
    const [terms, params] = [isPhase ? [...over, Cycle] : [...over], { ...shared, base: stated ?? 0, isPhase }];
    const payload = isPhase ? phases?.[0] : event.payload;
    sim.use(
      rateEvent({ kind: event.kind, payload, name, over: terms, params, every }, (view, p, step) => {
        const cell = view as View;
        const applies =
          (p.type < 0 || cell.type === p.type) && (!p.isPhase || (cell.phase === 0 && cell.arrested === 0));
        return applies ? p.respond(p.response, p.base, p.readSignal, { cell, step }, false, Math) : 0;
      }),
    );
    // The first phase now ends by the rule alone, so its own clock is kept from running out.
    const hold = rule(
      { name: `first phase of ${typeName}`, over: alive([...over, Cycle]), params: { type } },
      (cell, p) => {
        if ((p.type < 0 || cell.type === p.type) && cell.phase === 0 && cell.phaseLeft > 0) cell.phaseLeft = 1e30;
      },
    );
    if (isPhase) sim.addSystem(hold, { every, derived: true });
    return;
  }
  const known = [
    ...words.names,
    'cycle entry',
    'apoptosis',
    'necrosis',
    ...words.types.map((each) => `transform to ${each}`),
  ];
  const field = words.field(behaviour, over) ?? row.fail(unknown('behaviour', behaviour, known));
  const [base, isKnown] = [`base ${name}`, `has base ${name}`];
  const Base = component(base, {
    [base]: stated ?? 0,
    [isKnown]: { type: 'int', default: Number(stated !== undefined) },
  });
  sim.require(Cell, Base);
  for (const isDead of group.some(({ appliesToDead }) => appliesToDead) ? [false, true] : [false]) {
    const [terms, params] = [
      isDead ? [...over, Base, Dying] : alive([...over, Base]),
      { ...shared, field, base, isKnown, isDead },
    ];
    const apply = rule({ name: isDead ? `${name}, once dead` : name, over: terms, params }, (view, p, step) => {
      const cell = view as View;
      if (p.type >= 0 && cell.type !== p.type) return;
      if (cell[p.isKnown] === 0) cell[p.base] = cell[p.field];
      cell[p.isKnown] = 1;
      cell[p.field] = p.respond(p.response, cell[p.base], p.readSignal, { cell, step }, p.isDead, Math);
    });
    sim.addSystem(apply, { every, derived: true });
  }
}

/**
 * Applies a table of rules such as "tumour, oxygen, increases, cycle entry, 0.1, 12, 4, 0": type, signal, direction,
 * behaviour, saturation, half-max, Hill power, and whether it applies to dead cells. Units are the model's own.
 * A signal or a behaviour is any field of the cells, or one of PhysiCell's names that has a meaning here.
 * Use it after the plugins whose fields it names, and list your own components in `over`.
 *
 * @example
 * sim.use(behaviourRules({ table: 'all, oxygen, decreases, migration speed, 0, 5, 4, 0' }));
 */
export const behaviourRules = plugin({
  name: 'behaviour-rules',
  options: {
    table: param.value<string | InputFile>({
      expected: 'the text of a table, or a file as param.file reads it',
      accepts: (value) => typeof value === 'string' || (value as InputFile)?.bytes instanceof Uint8Array,
    }),
    over: param.value<readonly Component[]>({
      ...{ default: [], about: 'Components that the table names, if no plugin has brought them into use yet' },
      ...{
        expected: 'a list of components',
        accepts: (value) => Array.isArray(value) && value.every((part) => part?.fields),
      },
    }),
    every: EVERY,
  },
  needs: [cells],
  build(sim, { table, over, every }) {
    const [file, notes] = [
      typeof table === 'string' ? { name: 'The rules', bytes: new TextEncoder().encode(table) } : table,
      new Set<string>(),
    ];
    sim.register(...over);
    const words = new Dictionary(sim, every);
    for (const group of groupRules(readRulesTable(file, notes))) addGroup(sim, words, group, every);
    for (const note of notes) sim.warn(note);
  },
});
