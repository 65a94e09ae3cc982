import * as ecs from 'bitecs';
import { type Component, componentsIn, type Term } from './component.ts';
import { InputError, SimulationError } from './errors.ts';
import { Selection } from './selection.ts';
import { type Column, MAX_ENTITIES, type Storage } from './storage.ts';

/** An entity's slot: its index in every column. It holds while the entity lives, and is then reused. */
export type Entity = number;

/** A component in one simulation. This object is what bitECS knows it by. */
export interface Kind {
  readonly name: string;
  /** Missing for a component met in a snapshot before the model has used it. */
  definition?: Component;
  readonly columns: Column[];
  /** Every kind that comes with this one, itself included. */
  readonly bundle: Set<Kind>;
  holders: number;
  changes: number;
  /** Whether it has been checked that a plugin acts on it. */
  isReviewed?: boolean;
}

export interface EntityState {
  nextId: number;
  /** Unused slots, in the order in which they will be reused. */
  freeSlots: Int32Array;
  /** The slots that hold each component, by its name. */
  holders: Record<string, Int32Array>;
}

const NO_LIST = { add(): void {}, delete(): void {} };

/**
 * Beside its bit masks, bitECS keeps a Set of each entity's components, for relations, which are not used here.
 * That is some 260 bytes for a cell, so the lists are dropped. It ties us to one release of bitECS.
 */
function leanWorld(index: ReturnType<typeof ecs.createEntityIndex>): ecs.World {
  const world = ecs.createWorld(index);
  Object.assign((world as unknown as ecs.InternalWorld)[ecs.$internal], {
    entityComponents: { ...NO_LIST, set(): void {}, get: () => NO_LIST },
  });
  return world;
}

/** Which entities exist and which components they hold. Every change here is immediate. */
export class Entities {
  nextId = 0;
  readonly kinds = new Map<string, Kind>();
  /** Held by every entity that has joined the simulation. */
  readonly living = this.kindNamed('');
  #index = ecs.createEntityIndex();
  #world = leanWorld(this.#index);
  readonly #selections = new Map<string, Selection>();

  constructor(readonly storage: Storage) {}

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
    kind.definition = component;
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
    if (this.#index.aliveCount >= MAX_ENTITIES || this.nextId >= 2 ** 31) {
      throw new SimulationError(
        `A simulation holds at most ${MAX_ENTITIES} entities at once, and 2^31 in all. Stop the run earlier.`,
      );
    }
    const entity = ecs.addEntity(this.#world);
    this.storage.reset(entity);
    this.storage.ids.array[entity] = this.nextId++;
    return entity;
  }

  exists(entity: Entity): boolean {
    return entity < this.storage.end && this.storage.ids.array[entity] >= 0;
  }

  has(entity: Entity, kind: Kind): boolean {
    return ecs.hasComponent(this.#world, entity, kind.definition?.internal ? this.living : kind);
  }

  matches(entity: Entity, terms: readonly Term[]): boolean {
    const holds = ({ name }: Component): boolean => this.kinds.has(name) && this.has(entity, this.kindNamed(name));
    return terms.every((term) => ('without' in term ? !holds(term.without) : holds(term)));
  }

  attach(entity: Entity, kind: Kind): void {
    if (kind.definition?.internal || !ecs.addComponent(this.#world, entity, kind)) return;
    kind.holders++;
    kind.changes++;
  }

  detach(entity: Entity, kind: Kind): void {
    if (!ecs.hasComponent(this.#world, entity, kind)) return;
    ecs.removeComponent(this.#world, entity, kind);
    ecs.commitRemovals(this.#world);
    kind.holders--;
    kind.changes++;
  }

  kindsOf(entity: Entity): Kind[] {
    const held: Kind[] = [];
    for (const kind of this.kinds.values())
      if (kind.holders > 0 && ecs.hasComponent(this.#world, entity, kind)) held.push(kind);
    return held;
  }

  remove(entity: Entity): void {
    for (const kind of this.kindsOf(entity)) {
      kind.holders--;
      kind.changes++;
    }
    ecs.removeEntity(this.#world, entity);
    ecs.commitRemovals(this.#world);
    this.storage.overwrite(this.storage.ids, entity, -1);
  }

  /** The entities that match `terms`. Call `refresh` on it before each use. */
  select(terms: readonly Term[]): Selection {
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
      const terms = lacked.length > 0 ? [...needed, ecs.Not(...lacked)] : [...needed];
      // A lacked component changes with unrelated entities too, which costs a refresh and no more.
      selection = new Selection(key, this.storage, [...needed, ...lacked], () => ecs.query(this.#world, terms));
      this.#selections.set(key, selection);
    }
    return selection;
  }

  save(): EntityState {
    const kinds = [...this.kinds.values()].filter((kind) => kind.holders > 0);
    return {
      nextId: this.nextId,
      freeSlots: Int32Array.from(this.#index.dense.slice(this.#index.aliveCount)),
      holders: Object.fromEntries(kinds.map((kind) => [kind.name, this.selectKinds([kind]).refresh().members.slice()])),
    };
  }

  /** Rebuilds the world, with the same slots in use and the same ones next in line. */
  restore({ nextId, freeSlots, holders }: EntityState, slots: number): void {
    this.nextId = nextId;
    this.#index = ecs.createEntityIndex();
    this.#world = leanWorld(this.#index);
    for (let slot = 1; slot < slots; slot++) ecs.addEntity(this.#world);
    for (let k = freeSlots.length - 1; k >= 0; k--) ecs.removeEntity(this.#world, freeSlots[k]);
    for (const kind of this.kinds.values()) {
      kind.holders = 0;
      kind.changes++;
    }
    for (const [name, members] of Object.entries(holders)) {
      const kind = this.kindNamed(name);
      for (const entity of members) ecs.addComponent(this.#world, entity, kind);
      kind.holders = members.length;
    }
  }

  kindNamed(name: string): Kind {
    let kind = this.kinds.get(name);
    if (!kind) {
      kind = { name, columns: [], bundle: new Set(), holders: 0, changes: 0 };
      kind.bundle.add(kind);
      this.kinds.set(name, kind);
    }
    return kind;
  }
}
