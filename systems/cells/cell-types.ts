import { Agent, Cell, Dying } from '../../components/cell.ts';
import { Growth } from '../../components/cell-behaviour.ts';
import { Drag } from '../../components/motion.ts';
import {
  type Arrival,
  type Component,
  checkChoice,
  checkKeys,
  checkNumber,
  component,
  type Entity,
  InputError,
  type Simulation,
} from '../../src/engine.ts';
import { assignmentWatch } from './assignments.ts';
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
  /** For `cells` and `lifeCycle`, which call it with the component of their agents. */
  install(sim: Simulation, holder?: Component): void;
  /** For `cells`: the drag of a standard cell that would need as short a step as these types do. */
  limitingDrag(standard: number): number;
}

/** For `param.value`: the test of an option that takes cell types. */
export const CELL_TYPES = {
  expected: 'made by cellTypes({ ... })',
  accepts: (value: unknown): boolean => typeof (value as CellTypes).install === 'function',
};

interface Resolved {
  components: Component[];
  values: Values;
  pinned: boolean;
}

/** The most types in an adhesion table. */
const MAX_ADHESIVE_TYPES = 16;
/** Attraction this many times the law's own is about as stiff as the repulsion by which the step is chosen. */
const STIFF_ADHESION = 2;

/** How much stiffer than the law itself the stickiest pair of types is, or 1. */
export function adhesiveStiffness(table: AdhesionTable | null | undefined): number {
  return Math.max(1, ...(table ?? []).flat().map((factor) => factor / STIFF_ADHESION));
}

/**
 * Holds a cell in place, by removing its Drag. It still pushes and pulls others, and its daughters are pinned too.
 *
 * @example
 * pin(sim, sim.spawn([Cell], { x: 3 }));
 */
export function pin(sim: Simulation, cell: Entity): void {
  sim.remove(cell, Drag);
}

/**
 * Frees a pinned cell. Its drag, in force time/length, is by default that which new cells get.
 *
 * @example
 * unpin(sim, cell, 2);
 */
export function unpin(sim: Simulation, cell: Entity, drag?: number): void {
  sim.add(cell, Drag, drag === undefined ? {} : { drag: checkNumber('drag', drag, { above: 0 }) });
}

/** The least or greatest value of a field among the entities that hold it and the cell types, or else its default. */
export function extremeOf(
  sim: Simulation,
  holder: Component,
  field: string,
  pick: (a: number, b: number) => number,
): number {
  const column = sim.columns(holder)[field];
  const typed = sim.categories.type?.flatMap(({ values }) => values[field] ?? []) ?? [];
  const members = sim.query(holder);
  let extreme = members.length > 0 ? column[members[0]] : sim.defaultOf(field);
  for (const entity of members) extreme = pick(extreme, column[entity]);
  return typed.reduce((a, b) => pick(a, b), extreme);
}

export function withRequired(part: Component): Component[] {
  return [part, ...part.requires.flatMap(withRequired)];
}

function resolveType(name: string, type: CellType, tag: Component, base: Component): Resolved {
  const { components = [], pinned = false, ...values } = type ?? {};
  if (!Array.isArray(components) || components.some((part) => !part?.fields))
    throw new InputError(`The components of type ${name} must be a list, as in components: [Cycle, Growth].`);
  const standard = (base === Cell ? [Cell, Drag] : [base]).flatMap(withRequired);
  const parts = [...new Set([...standard, ...[tag, ...components].flatMap(withRequired)])];
  const known = parts.flatMap(({ fields }) => fields.map((field) => field.name)).filter((field) => field !== 'type');
  checkKeys(`field of type ${name} (list its component in "components")`, values, known);
  for (const [field, value] of Object.entries(values))
    checkNumber(`The ${field} of type ${name}`, value, field === 'radius' || field === 'drag' ? { above: 0 } : {});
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

/** Keeps each cell's tag, components and values in step with its field `type`, however that comes to change. */
function installTypes(
  sim: Simulation,
  base: Component,
  names: readonly string[],
  types: Resolved[],
  tags: Component[],
): void {
  const ownEntity = { uses: 'entity' } as const;
  const cause = 'differentiation';
  sim.register(Clocks, Dying, base);
  const categories = types.map(({ components, values, pinned }, k) => ({
    name: names[k],
    components,
    values,
    without: pinned ? [Drag] : [],
  }));
  sim.categorise('type', categories);
  const checked = (cell: Entity, number: number): number =>
    checkNumber(`The type of cell ${sim.get(cell, 'id')}`, number, { min: 0, max: names.length - 1 });
  const isAt = (cell: Entity, field: string, value: number): boolean =>
    [value, Math.fround(value)].includes(sim.get(cell, field));
  const taggedAs = (cell: Entity, except = -1): number =>
    tags.findIndex((tag, k) => k !== except && sim.has(cell, tag));

  function leave(cell: Entity, before: Resolved, after: Resolved): void {
    const grows =
      [before, after].some(({ components }) => components.includes(Growth)) ||
      (sim.components.includes(Growth) && sim.has(cell, Growth));
    // A value that has changed since the type gave it is the cell's own state, as is the size of a cell that grows.
    for (const [field, value] of Object.entries(before.values))
      if (isAt(cell, field, value) && !(field === 'radius' && grows)) sim.set(cell, { [field]: sim.defaultOf(field) });
    // A component can go only after those that require it.
    const leaving = before.components.filter((part) => !after.components.includes(part));
    for (const part of leaving.toSorted((a, b) => withRequired(b).length - withRequired(a).length))
      sim.remove(cell, part, { cause, unlessRequired: true });
    if (before.pinned && !after.pinned) sim.add(cell, Drag, {}, { cause });
  }

  function enter(cell: Entity, type: number, why: string, isKept = (_: string): boolean => false): void {
    const { components, values, pinned } = types[type];
    for (const part of components) if (!sim.has(cell, part)) sim.add(cell, part, {}, { cause: why });
    if (pinned) sim.remove(cell, Drag, { cause: why });
    for (const field in values) if (!isKept(field)) sim.set(cell, { [field]: values[field] });
    sim.set(cell, { type });
  }

  function differentiate(cell: Entity, type: number, time: number): void {
    const before = taggedAs(cell, type);
    if (sim.has(cell, Dying) || before < 0) {
      // A dead cell keeps the type that it died with.
      if (before >= 0) sim.remove(cell, tags[type]);
      sim.set(cell, { type: before < 0 ? type : before });
      return;
    }
    leave(cell, types[before], types[type]);
    enter(cell, type, cause);
    restartClocks(sim, cell, time);
  }

  sim.onAdd(
    base,
    ({ entity, time, given, cause: why }) => {
      const [tagged, named] = [taggedAs(entity), checked(entity, sim.get(entity, 'type'))];
      const isComplete = why === 'division' || why === 'clone' || (given.includes('type') && why !== 'add');
      if (isComplete && tagged >= 0) return tagged === named ? undefined : differentiate(entity, named, time);
      const type =
        tagged >= 0 && !given.includes('type') && isAt(entity, 'type', sim.defaultOf('type')) ? tagged : named;
      if (tagged >= 0 && tagged !== type) sim.remove(entity, tags[tagged]);
      enter(entity, type, why, (field) => given.includes(field) || !isAt(entity, field, sim.defaultOf(field)));
    },
    ownEntity,
  );
  tags.forEach((tag, type) => {
    const adopt = ({ entity, time, cause: why }: Arrival): void => {
      if (why === 'add' && sim.has(entity, base)) differentiate(entity, type, time);
    };
    sim.onAdd(tag, adopt, ownEntity);
  });
  sim.on<string>(
    'differentiation',
    ({ entity, time, payload }) =>
      differentiate(
        entity,
        names.indexOf(checkChoice('cell type (the payload of differentiation)', payload, names)),
        time,
      ),
    ownEntity,
  );
  const expectations = tags.map((tag, value) => ({ over: [base, tag], value }));
  sim.addSystem(
    assignmentWatch('assigned-types', 'type', expectations, (entity, type) =>
      sim.schedule('differentiation', sim.time, { entity, payload: names[checked(entity, type)] }),
    ),
  );
}

/**
 * Named cell types, to be given to `cells`. `adhesion` holds factors on the attractive part of the force, as in
 * { a: { a: 2, b: 0.5 } }. It is symmetric, and 1 for a pair that is left out. For agents other than
 * Cell, `of` names their component, and the types are given to `lifeCycle`.
 *
 * @example
 * const types = cellTypes({ stem: { components: [Cycle] }, stroma: { radius: 0.6, pinned: true } });
 * sim.use(cells({ types }));
 * types.spawn(sim, 'stem', { x: 1 });
 */
export function cellTypes<const N extends string>(
  definitions: Record<N, CellType>,
  options: { adhesion?: Pairs<NoInfer<N>>; of?: Component } = {},
): CellTypes<N> {
  checkKeys('option of cellTypes', options, ['adhesion', 'of']);
  const { of: base = Cell } = options;
  const names = Object.keys(definitions ?? {}).sort() as N[];
  if (names.length === 0 || Array.isArray(definitions))
    throw new InputError('cellTypes takes types by name, as in cellTypes({ stem: {}, stroma: { radius: 0.6 } }).');
  const tags = names.map((name) => component(`type ${name}`));
  const types = names.map((name, k) => resolveType(name, definitions[name], tags[k], base));
  const adhesion = adhesionTable(names, options.adhesion ?? {});
  const byName = <V>(value: (k: number) => V): Record<N, V> =>
    Object.fromEntries(names.map((name, k) => [name, value(k)])) as Record<N, V>;
  return {
    names,
    number: byName((k) => k),
    tag: byName((k) => tags[k]),
    adhesion,
    install(sim, holder = Cell) {
      if (base !== Agent ? !withRequired(holder).includes(base) : holder === Cell)
        throw new InputError(
          `These types are of ${base.name}. Make them with cellTypes({ ... }, { of: ${holder.name} }).`,
        );
      installTypes(sim, base, names, types, tags);
    },
    limitingDrag: (standard) =>
      Math.min(...types.map(({ values }) => values.drag ?? standard)) / adhesiveStiffness(adhesion),
    spawn(sim, name, values = {}) {
      const type = names.indexOf(checkChoice('cell type', name, names));
      if (sim.categories.type?.[type]?.name !== name)
        throw new InputError('Give the types to the cells plugin first, as in sim.use(cells({ types })).');
      return sim.spawn([base], { ...values, type });
    },
  };
}
