import { Cell, Dying } from '../../components/cell.ts';
import { Drag } from '../../components/motion.ts';
import {
  type Component,
  checkChoice,
  checkKeys,
  checkNumber,
  component,
  type Entity,
  InputError,
  type Simulation,
} from '../../src/engine.ts';
import { Clocks, restartClocks } from './clocks.ts';
import type { AdhesionTable } from './mechanics.ts';

/** What cells of a type have: their further components, and values for any fields, such as `radius: 0.6`. */
export interface CellType {
  components?: readonly Component[];
  /** It pushes other cells and is not moved by them. */
  pinned?: boolean;
  [field: string]: number | boolean | readonly Component[] | undefined;
}

type Values = Record<string, number>;
type Pairs<N extends string> = Partial<Record<N, Partial<Record<N, number>>>>;

export interface CellTypes<N extends string = string> {
  /** In alphabetical order, which gives each its number: the value of a cell's field `type`. */
  readonly names: readonly N[];
  readonly number: Readonly<Record<N, number>>;
  /** For each type, a component that its cells alone have, for queries and kernels. */
  readonly tag: Readonly<Record<N, Component<never>>>;
  /** By type number; null if every factor is 1. */
  readonly adhesion: AdhesionTable | null;
  spawn(sim: Simulation, type: N, values?: Values | object): Entity;
  /** For `cells`, which calls it. */
  install(sim: Simulation): void;
  /** For `cells`: the drag of a standard cell that would need as short a step as these types do. */
  limitingDrag(standard: number): number;
}

interface Resolved {
  components: Component[];
  values: Values;
  pinned: boolean;
}

/** The table is unrolled into the force kernel. */
const MAX_ADHESIVE_TYPES = 16;
/** Attraction this many times the law's own is about as stiff as the repulsion by which the step is chosen. */
const STIFF_ADHESION = 2;
const INSTALLED = 'cell types';

/** Holds a cell in place. It still pushes and pulls others, and its daughters are pinned too. */
export function pin(sim: Simulation, cell: Entity): void {
  sim.remove(cell, Drag);
}

/** Frees a pinned cell, by default with the standard drag. */
export function unpin(sim: Simulation, cell: Entity, drag?: number): void {
  sim.add(cell, Drag, drag === undefined ? {} : { drag: checkNumber('drag', drag, { above: 0 }) });
}

function withRequired(part: Component): Component[] {
  return [part, ...part.requires.flatMap(withRequired)];
}

function resolveType(name: string, type: CellType, tag: Component): Resolved {
  const { components = [], pinned = false, ...values } = type ?? {};
  if (!Array.isArray(components) || components.some((part) => !part?.fields))
    throw new InputError(`The components of type ${name} must be a list, as in components: [Cycle, Growth].`);
  const parts = [...new Set([Cell, Drag, tag, ...components].flatMap(withRequired))];
  const known = parts.flatMap(({ fields }) => fields.map((field) => field.name)).filter((field) => field !== 'type');
  checkKeys(`field of type ${name} (list its component in "components")`, values, known);
  for (const [field, value] of Object.entries(values))
    checkNumber(`The ${field} of type ${name}`, value, field === 'radius' || field === 'drag' ? { above: 0 } : {});
  const standard = [Cell, Drag].flatMap(withRequired);
  return { components: parts.filter((part) => !standard.includes(part)), values: values as Values, pinned };
}

function adhesionTable<N extends string>(names: readonly N[], pairs: Pairs<N>): AdhesionTable | null {
  checkKeys('cell type in adhesion', pairs, names);
  for (const row of Object.values<object | undefined>(pairs)) {
    if (typeof row !== 'object') throw new InputError('adhesion must be a table, as in { a: { a: 2, b: 0.5 } }.');
    checkKeys('cell type in adhesion', row, names);
  }
  const table = names.map((a) =>
    names.map((b) => {
      const [one, other] = [pairs[a]?.[b], pairs[b]?.[a]];
      const factor = checkNumber(`The adhesion of ${a} to ${b}`, one ?? other ?? 1, { min: 0 });
      if (factor === (other ?? factor)) return factor;
      throw new InputError(`The adhesion of ${a} to ${b} is ${one}, but that of ${b} to ${a} is ${other}. Give one.`);
    }),
  );
  if (table.flat().every((factor) => factor === 1)) return null;
  if (names.length <= MAX_ADHESIVE_TYPES) return table;
  throw new InputError(`An adhesion table holds at most ${MAX_ADHESIVE_TYPES} types. Use a force law of your own.`);
}

/** Handles the event `differentiation`, whose payload names the new type, and completes cells spawned by number. */
function installTypes(sim: Simulation, names: readonly string[], types: Resolved[], tags: Component[]): void {
  sim.state(INSTALLED, { names: [] as string[] }).names = [...names];
  sim.columns(Clocks, Dying, ...types.flatMap(({ components }) => components));
  const equip = (cell: Entity, { components, pinned }: Resolved): void => {
    for (const part of components) if (!sim.has(cell, part)) sim.add(cell, part);
    if (pinned) pin(sim, cell);
  };
  const typeOf = (cell: Entity): number =>
    checkNumber(`The type of cell ${sim.get(cell, 'id')}`, sim.get(cell, 'type'), { min: 0, max: names.length - 1 });
  sim.onSpawn(
    Cell,
    ({ entity }) => {
      const number = typeOf(entity);
      if (sim.has(entity, tags[number])) return;
      equip(entity, types[number]);
      for (const [field, value] of Object.entries(types[number].values)) {
        const [now, initial] = [sim.get(entity, field), sim.defaultOf(field)];
        if (now === initial || now === Math.fround(initial)) sim.set(entity, { [field]: value });
      }
    },
    { uses: 'entity' },
  );
  sim.on<string>(
    'differentiation',
    ({ entity, time, payload }) => {
      const number = names.indexOf(checkChoice('cell type (the payload of differentiation)', payload, names));
      const [before, after] = [types[typeOf(entity)], types[number]];
      if (before === after || sim.has(entity, Dying)) return;
      for (const part of before.components) if (!after.components.includes(part)) sim.remove(entity, part);
      for (const field in before.values) sim.set(entity, { [field]: sim.defaultOf(field) });
      if (before.pinned) unpin(sim, entity);
      equip(entity, after);
      sim.set(entity, { ...after.values, type: number });
      restartClocks(sim, entity, time);
    },
    { uses: 'entity' },
  );
}

/**
 * Named cell types, to be given to `cells`. `adhesion` holds factors on the attractive part of the force, as in
 * { a: { a: 2, b: 0.5 } }. It is symmetric, and 1 for a pair that is left out.
 */
export function cellTypes<const N extends string>(
  definitions: Record<N, CellType>,
  options: { adhesion?: Pairs<NoInfer<N>> } = {},
): CellTypes<N> {
  checkKeys('option of cellTypes', options, ['adhesion']);
  const names = Object.keys(definitions ?? {}).sort() as N[];
  if (names.length === 0 || Array.isArray(definitions))
    throw new InputError('cellTypes takes types by name, as in cellTypes({ stem: {}, stroma: { radius: 0.6 } }).');
  const tags = names.map((name) => component(`type ${name}`));
  const types = names.map((name, k) => resolveType(name, definitions[name], tags[k]));
  const adhesion = adhesionTable(names, options.adhesion ?? {});
  const byName = <V>(value: (k: number) => V): Record<N, V> =>
    Object.fromEntries(names.map((name, k) => [name, value(k)])) as Record<N, V>;
  return {
    names,
    number: byName((k) => k),
    tag: byName((k) => tags[k]),
    adhesion,
    install: (sim) => installTypes(sim, names, types, tags),
    limitingDrag: (standard) =>
      Math.min(...types.map(({ values }) => values.drag ?? standard)) /
      Math.max(1, ...(adhesion ?? []).flat().map((factor) => factor / STIFF_ADHESION)),
    spawn(sim, name, values = {}) {
      const type = names.indexOf(checkChoice('cell type', name, names));
      if (sim.state(INSTALLED, { names: [] as string[] }).names[type] !== name)
        throw new InputError('Give the types to the cells plugin first, as in sim.use(cells({ types })).');
      const cell = sim.spawn([Cell, ...types[type].components], { ...types[type].values, ...values, type });
      if (types[type].pinned) pin(sim, cell);
      return cell;
    },
  };
}
