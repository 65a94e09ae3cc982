import { type Component, componentsIn, isEnd, type Term, type Without } from './component.ts';
import { InputError, SimulationError } from './errors.ts';
import { Selection } from './selection.ts';
import { type Column, MAX_ENTITIES, type Storage } from './storage.ts';
import { World } from './world.ts';

/** An entity's slot: its index in every column. It holds while the entity lives, and is then reused. */
export type Entity = number;

/** A component as one simulation knows it: its columns, what it requires, and how many entities hold it. */
export interface Kind {
  readonly name: string;
  /** Missing for a component met in a snapshot before the model has used it. */
  definition?: Component;
  readonly columns: Column[];
  /** Its own default for each column, which counts where the column is shared. */
  readonly defaults: Map<Column, number>;
  /** Every kind that comes with this one, itself included. */
  readonly bundle: Set<Kind>;
  holders: number;
  changes: number;
  /** Set once the engine has checked that some plugin acts on this component. */
  isReviewed?: boolean;
}

export interface EntityState {
  nextId: number;
  /** Unused slots, in the order in which they will be reused. */
  freeSlots: Int32Array;
  /** The slots that hold each component, by its name. */
  holders: Record<string, Int32Array>;
}

/**
 * The columns of link ends and of references. The lists are made anew when the storage has more than `seen` columns.
 */
interface EntityColumns {
  readonly ends: readonly Column[];
  readonly references: readonly Column[];
  readonly seen: number;
}

/** A tree with a branch for each term, which finds a selection without building its key. */
interface TermNode {
  readonly holding: Map<unknown, TermNode>;
  readonly lacking: Map<unknown, TermNode>;
  selection: Selection | undefined;
}

const termNode = (): TermNode => ({ holding: new Map(), lacking: new Map(), selection: undefined });

/** What bitECS knows a component by: its definition, or until the model has used that, the kind itself. */
const keyOf = (kind: Kind): object => kind.definition ?? kind;

/** Which entities exist and which components they hold. Every change here is immediate. */
export class Entities {
  nextId = 0;
  readonly kinds = new Map<string, Kind>();
  /** Held by every entity that has joined the simulation. */
  readonly living = this.kindNamed('');
  readonly world = new World(this.living);
  /** Whether any two components share a field. */
  sharesFields = false;
  #entityColumns: EntityColumns | undefined;
  readonly #byTerms = termNode();
  readonly #selections = new Map<string, Selection>();

  constructor(readonly storage: Storage) {}

  get entityColumns(): EntityColumns {
    const { all } = this.storage;
    if (this.#entityColumns?.seen !== all.length) {
      const references = all.filter(({ field }) => field.isReference);
      this.#entityColumns = { ends: all.filter(({ field }) => isEnd(field)), references, seen: all.length };
    }
    return this.#entityColumns;
  }

  register(component: Component): Kind {
    const known = this.kinds.get(component?.name);
    if (known && known.definition === component) return known;
    const required = componentsIn([component]).slice(0, -1);
    const kind = this.kindNamed(component.name);
    const names = ({ fields }: Component): string => fields.map((field) => field.name).join(', ');
    if (kind.definition) {
      if (names(kind.definition) === names(component)) return kind;
      throw new InputError(`Two different components are named ${component.name}. Rename one of them.`);
    }
    for (const other of required) this.require(kind, this.register(other));
    kind.columns.push(...component.fields.map((field) => this.storage.define(field, kind.name, component.internal)));
    kind.columns.forEach((column, k) => {
      const field = component.fields[k];
      if (isEnd(column.field) !== isEnd(field)) {
        if (column.owner !== kind.name)
          throw new InputError(
            `"${field.name}" is a reference in one of ${column.owner} and ${kind.name}, and the end of a link in the other. Rename one.`,
          );
        // The column came from an older snapshot, in which every entity field was an end.
        Object.assign(column, { field });
        this.#entityColumns = undefined;
      }
      kind.defaults.set(column, column.owner === kind.name && !column.isShared ? column.initial : field.default);
      this.sharesFields ||= column.isShared === true;
    });
    // Entities from a snapshot may hold it already.
    const holders = kind.holders > 0 ? Array.from(this.world.query([kind])) : [];
    kind.definition = component;
    if (!component.name.startsWith('$') || !component.internal) this.world.declare(component, component.internal);
    for (const entity of holders) {
      this.world.remove(entity, kind);
      this.world.add(entity, component);
    }
    return kind;
  }

  /** From now on, whatever gets `kind` gets `required` too. Gives the function that takes this back. */
  require(kind: Kind, required: Kind): () => void {
    const added: [Kind, Kind][] = [];
    for (const other of this.kinds.values()) {
      if (other.bundle.has(kind))
        for (const part of required.bundle) if (!other.bundle.has(part)) added.push([other, part]);
    }
    for (const [other, part] of added) other.bundle.add(part);
    return () => {
      for (const [other, part] of added) other.bundle.delete(part);
    };
  }

  /** A slot with a new lasting id and default values, which no query sees until it is given `living`. */
  create(): Entity {
    if (this.world.size >= MAX_ENTITIES || this.nextId >= 2 ** 31) {
      throw new SimulationError(
        `A simulation holds at most ${MAX_ENTITIES} entities at once, and 2^31 in all. Stop the run earlier.`,
      );
    }
    const entity = this.world.create();
    this.storage.reset(entity);
    this.storage.ids.array[entity] = this.nextId++;
    return entity;
  }

  exists(entity: Entity): boolean {
    return entity < this.storage.end && this.storage.ids.array[entity] >= 0;
  }

  has(entity: Entity, kind: Kind): boolean {
    return this.world.has(entity, kind.definition?.internal ? this.living : keyOf(kind));
  }

  matches(entity: Entity, terms: readonly Term[]): boolean {
    const holds = ({ name }: Component): boolean => this.kinds.has(name) && this.has(entity, this.kindNamed(name));
    return terms.every((term) => ('without' in term ? !holds(term.without) : holds(term)));
  }

  attach(entity: Entity, kind: Kind): void {
    if (kind.definition?.internal || !this.world.add(entity, keyOf(kind))) return;
    kind.holders++;
    kind.changes++;
  }

  detach(entity: Entity, kind: Kind): void {
    if (kind.definition?.internal || !this.has(entity, kind)) return;
    this.world.remove(entity, keyOf(kind));
    kind.holders--;
    kind.changes++;
  }

  kindsOf(entity: Entity): Kind[] {
    const held: Kind[] = [];
    for (const kind of this.kinds.values())
      if (kind.holders > 0 && this.world.has(entity, keyOf(kind))) held.push(kind);
    return held;
  }

  remove(entity: Entity): void {
    for (const kind of this.kindsOf(entity)) {
      kind.holders--;
      kind.changes++;
    }
    this.world.destroy(entity);
    this.storage.overwrite(this.storage.ids, entity, -1);
  }

  /** The entities that match `terms`. Call `refresh` on it before each use. */
  select(terms: readonly Term[]): Selection {
    let node = this.#byTerms;
    for (const term of terms) {
      const [branches, key] = (term as Without)?.without
        ? [node.lacking, (term as Without).without]
        : [node.holding, term];
      if (!branches.has(key)) branches.set(key, termNode());
      node = branches.get(key) as TermNode;
    }
    node.selection ??= this.#selectAfresh(terms);
    return node.selection;
  }

  #selectAfresh(terms: readonly Term[]): Selection {
    const held = componentsIn(terms).map((found) => this.register(found));
    const lacked = terms.flatMap((term) => ('without' in term ? [this.register(term.without)] : []));
    return this.selectKinds(
      held.filter((kind) => !kind.definition?.internal),
      lacked,
    );
  }

  selectKinds(held: readonly Kind[], lacked: readonly Kind[] = []): Selection {
    const key = [...held.map(({ name }) => name), ...lacked.map(({ name }) => `not ${name}`)].sort().join(', ');
    let selection = this.#selections.get(key);
    if (!selection) {
      const needed = held.length > 0 ? held : [this.living];
      const matcher = (): ((slot: Entity) => boolean) =>
        this.world.matcher(needed.map(keyOf), lacked.filter((kind) => !kind.definition?.internal).map(keyOf));
      // A lacked component changes with unrelated entities too, which costs a refresh and no more.
      selection = new Selection(key, this.storage, [...needed, ...lacked], this.world, matcher);
      this.#selections.set(key, selection);
    }
    return selection;
  }

  save(): EntityState {
    const kinds = [...this.kinds.values()].filter((kind) => kind.holders > 0);
    return {
      nextId: this.nextId,
      freeSlots: this.world.freeSlots,
      holders: Object.fromEntries(kinds.map((kind) => [kind.name, this.selectKinds([kind]).refresh().members.slice()])),
    };
  }

  /** Rebuilds the world, with the same slots in use and the same ones next in line. */
  restore({ nextId, freeSlots, holders }: EntityState, slots: number): void {
    this.nextId = nextId;
    this.world.reset(slots, freeSlots);
    for (const kind of this.kinds.values()) {
      kind.holders = 0;
      kind.changes++;
    }
    for (const [name, members] of Object.entries(holders)) {
      const kind = this.kindNamed(name);
      for (const entity of members) this.world.add(entity, keyOf(kind));
      kind.holders = members.length;
    }
  }

  kindNamed(name: string): Kind {
    let kind = this.kinds.get(name);
    if (!kind) {
      kind = { name, columns: [], defaults: new Map(), bundle: new Set(), holders: 0, changes: 0 };
      kind.bundle.add(kind);
      this.kinds.set(name, kind);
    }
    return kind;
  }
}
