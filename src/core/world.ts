// The bitECS world of a simulation: which slots are in use, and which components each holds.

import * as ecs from 'bitecs';
import { InputError } from './errors.ts';
import type { Journal } from './selection.ts';

/** What bitECS knows a component by. */
type Key = object;

/**
 * Beside its bit masks, bitECS keeps a Set of each entity's components: some 260 bytes for a cell, or a fifth of a
 * large colony's memory. This replaces that map with a view of the masks, which ties us to one release of bitECS.
 */
function dropComponentSets(world: ecs.World): void {
  const view = {
    entity: 0,
    add(): void {},
    delete(): void {},
    [Symbol.iterator]: () =>
      ecs
        .getWorldComponents(world)
        .filter((key) => ecs.hasComponent(world, view.entity, key))
        .values(),
  };
  const internals = (world as ecs.InternalWorld)[ecs.$internal];
  const entityComponents = {
    set(): void {},
    delete(): void {},
    get(entity: number): object {
      view.entity = entity;
      return view;
    },
    keys: () => internals.entityIndex.dense.slice(0, internals.entityIndex.aliveCount).values(),
  };
  Object.assign(internals, { entityComponents });
}

/** The journal holds at least this many changes, and half as many as there are entities. */
const LEAST_JOURNAL = 2048;

export class World implements Journal {
  serial = 0;
  slots: number[] = [];
  readonly #index = ecs.createEntityIndex();
  readonly #world = ecs.createWorld(this.#index);
  /** The simulation's own components. */
  readonly #keys = new Set<Key>();
  /** Components that every entity has. The engine keeps no record of them, so bitECS is told only once it is open. */
  readonly #universal: Key[] = [];
  #isOpen = false;
  #isChanging = false;

  /** Every entity that has joined the simulation holds `living`. */
  constructor(private readonly living: Key) {
    dropComponentSets(this.#world);
  }

  get size(): number {
    return this.#index.aliveCount;
  }

  /** Unused slots, in the order in which they will be reused. */
  get freeSlots(): Int32Array {
    return Int32Array.from(this.#index.dense.slice(this.size));
  }

  /** The world for a model to use. A change made behind the simulation's back is refused from then on. */
  open(): ecs.World {
    if (this.#isOpen) return this.#world;
    this.#isOpen = true;
    for (const key of this.#universal) this.#giveToAll(key);
    for (const key of [this.living, ...this.#keys]) this.#guard(key);
    ecs.observe(this.#world, ecs.onAdd(ecs.Not(this.living)), () => this.#checkCaller());
    return this.#world;
  }

  declare(key: Key, isUniversal: boolean): void {
    if (isUniversal) this.#universal.push(key);
    else this.#keys.add(key);
    if (!this.#isOpen) return;
    if (isUniversal) this.#giveToAll(key);
    else this.#guard(key);
  }

  has(entity: number, key: Key): boolean {
    return ecs.hasComponent(this.#world, entity, key);
  }

  /** The slots that match. bitECS is not asked, since it would keep the query up at every later change. */
  query(held: readonly Key[], lacked: readonly Key[] = []): number[] {
    return this.#index.dense.slice(0, this.size).filter(this.matcher(held, lacked));
  }

  /** A test of a slot against bitECS's bit masks, which holds until a component is next used for the first time. */
  matcher(held: readonly Key[], lacked: readonly Key[]): (entity: number) => boolean {
    const { componentMap, entityMasks } = (this.#world as ecs.World as ecs.InternalWorld)[ecs.$internal];
    if (held.some((key) => !componentMap.has(key))) return () => false;
    const [watched, wanted] = [0, 1].map(() => entityMasks.map(() => 0));
    for (const key of [...held, ...lacked]) {
      const { generationId = 0, bitflag = 0 } = componentMap.get(key) ?? {};
      if (held.includes(key) && lacked.includes(key)) return () => false;
      watched[generationId] |= bitflag;
      if (held.includes(key)) wanted[generationId] |= bitflag;
    }
    return (entity) => {
      for (let k = 0; k < watched.length; k++) if ((entityMasks[k][entity] & watched[k]) !== wanted[k]) return false;
      return true;
    };
  }

  create(): number {
    return this.#isOpen ? this.#change(() => ecs.addEntity(this.#world)) : ecs.addEntity(this.#world);
  }

  /** Whether the entity lacked it. */
  add(entity: number, key: Key): boolean {
    if (this.#isOpen && key === this.living)
      for (const each of this.#universal) ecs.addComponent(this.#world, entity, each);
    const isNew = this.#isOpen
      ? this.#change(() => ecs.addComponent(this.#world, entity, key))
      : ecs.addComponent(this.#world, entity, key);
    this.#note(entity);
    return isNew;
  }

  remove(entity: number, key: Key): void {
    this.#change(() => ecs.removeComponent(this.#world, entity, key));
    this.#note(entity);
    ecs.commitRemovals(this.#world);
  }

  destroy(entity: number): void {
    this.#change(() => ecs.removeEntity(this.#world, entity));
    this.#note(entity);
    ecs.commitRemovals(this.#world);
  }

  /** Replaces all entities by empty ones, in every slot below `slots` that is not free. Observers and queries stay. */
  reset(slots: number, freeSlots: Int32Array): void {
    for (const entity of this.#index.dense.slice(0, this.size)) this.destroy(entity);
    Object.assign(this.#index, ecs.createEntityIndex());
    for (let slot = 1; slot < slots; slot++) this.create();
    for (let k = freeSlots.length - 1; k >= 0; k--) this.destroy(freeSlots[k]);
    // Every selection must start afresh.
    this.slots = [];
    this.serial++;
  }

  #note(entity: number): void {
    const kept = Math.max(LEAST_JOURNAL, this.size >> 1);
    if (this.slots.push(entity) > 2 * kept) this.slots = this.slots.slice(-kept);
    this.serial++;
  }

  #change<T>(change: () => T): T {
    const wasChanging = this.#isChanging;
    this.#isChanging = true;
    try {
      return change();
    } finally {
      this.#isChanging = wasChanging;
    }
  }

  #giveToAll(key: Key): void {
    for (const entity of this.query([this.living])) ecs.addComponent(this.#world, entity, key);
  }

  #guard(key: Key): void {
    for (const on of [ecs.onAdd, ecs.onRemove]) ecs.observe(this.#world, on(key), () => this.#checkCaller());
  }

  #checkCaller(): void {
    if (this.#isChanging) return;
    throw new InputError(
      'bitECS cannot make or remove entities, or their components, in sim.world: hooks, links and checkpoints would ' +
        'not know. Use sim.spawn(), sim.destroy(), sim.add() or sim.remove().',
    );
  }
}
