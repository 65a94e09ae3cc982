// The calls by which a model makes, changes and finds entities.

import type { VectorLike } from '../geometry/vector.ts';
import type { Range } from '../kernel/kernel.ts';
import type { Category, ChangeOptions, NearestOptions, RemovalOptions } from './api.ts';
import type { Component, Term } from './component.ts';
import { Divisions } from './division.ts';
import type { Entities, Entity, Kind } from './entities.ts';
import { checkKeys, checkNumber, InputError } from './errors.ts';
import type { Events } from './events.ts';
import type { Hooks } from './hooks.ts';
import type { Lifecycle, Occasion } from './lifecycle.ts';
import { Nearby } from './nearby.ts';
import type { Streams } from './random.ts';
import type { Space } from './space.ts';
import type { Values } from './values.ts';

export interface MembershipParts {
  readonly entities: Entities;
  readonly events: Events;
  readonly space: Space;
  readonly streams: Streams;
  /** Whether requests wait for the events phase. Between runs they are applied at once. */
  isDeferring(): boolean;
  /** Called for each field that `set` or `add` gives a value. */
  onSet(entity: Entity, field: string): void;
  warn(message: string): void;
}

export class Membership {
  /** By the field whose value chooses among them. */
  readonly categories: Record<string, readonly Category[]> = {};
  readonly #entities: Entities;
  readonly #hooks: Hooks;
  readonly #lifecycle: Lifecycle;
  readonly #divisions: Divisions;
  readonly #nearby: Nearby;

  constructor(private readonly parts: MembershipParts) {
    this.#entities = parts.entities;
    this.#hooks = parts.events.hooks;
    this.#lifecycle = this.#hooks.lifecycle;
    this.#nearby = new Nearby(parts.entities, this.#lifecycle, parts.space);
    this.#divisions = new Divisions(parts.entities, this.#hooks, parts.streams);
  }

  spawn(components: readonly Component[], values: Values, options?: ChangeOptions): Entity {
    if (!Array.isArray(components))
      throw new InputError('sim.spawn() takes a list of components, as in sim.spawn([Cell], { x: 1 }).');
    const kinds = this.#kindsOf(components);
    let presets: Values | undefined;
    let lacked: Kind[] | undefined;
    for (const category of this.#categoriesOf(kinds, values)) {
      kinds.push(...this.#kindsOf(category.components));
      presets = presets ? { ...presets, ...category.values } : category.values;
      if (category.without) lacked = [...(lacked ?? []), ...this.#kindsOf(category.without)];
    }
    return this.#settled(this.#lifecycle.spawn(kinds, values, this.#occasion('spawn', options), presets, lacked));
  }

  clone(original: Entity, values: Values, options?: ChangeOptions): Entity {
    return this.#settled(this.#lifecycle.clone(original, values, this.#occasion('clone', options)));
  }

  divide(mother: Entity, values: readonly [Values, Values]): [Entity, Entity] {
    const daughters = this.#divisions.divide(mother, values, this.parts.events.now);
    this.destroy(mother, 'divided');
    return daughters;
  }

  destroy(entity: Entity, reason: string): void {
    this.#lifecycle.destroy(entity, this.parts.events.now, reason);
    this.#hooks.scope.noteDestroyed(entity);
    this.#settled(undefined);
  }

  add(entity: Entity, component: Component, values: Values, options?: ChangeOptions): void {
    this.#lifecycle.add(entity, this.#entities.register(component), values, this.#occasion('add', options));
    for (const field in values) if (values[field] !== undefined) this.parts.onSet(entity, field);
    this.#settled(undefined);
  }

  remove(entity: Entity, component: Component, { unlessRequired, ...options }: RemovalOptions = {}): void {
    const lifecycle = this.#lifecycle;
    const [kind, occasion] = [this.#entities.register(component), this.#occasion('remove', options)];
    lifecycle.check.entity(entity);
    if (!lifecycle.intendedKinds(entity).includes(kind)) return;
    const holder = component.removable && !unlessRequired ? undefined : lifecycle.holderOf(entity, kind);
    if (holder) {
      if (unlessRequired) return;
      this.parts.warn(
        `sim.remove() left ${kind.name} in place, since ${holder.name} requires it. Set its fields instead, remove ` +
          `${holder.name} first, or make ${kind.name} with removable: true.`,
      );
      return;
    }
    this.#hooks.announceLoss(kind, { entity, ...occasion });
    this.#settled(lifecycle.remove(entity, kind));
  }

  set(entity: Entity, values: Values): void {
    for (const name in values) {
      const column = this.#entities.storage.column(name);
      // A search that found nothing gives undefined, which empties a reference.
      this.#lifecycle.set(entity, column, (values[name] ?? (column.field.isReference ? 0 : values[name])) as number);
      this.#divisions.noteSet(entity, name);
      this.parts.onSet(entity, name);
    }
  }

  get(entity: Entity, field: string): number {
    this.#lifecycle.check.entity(entity);
    const { storage } = this.#entities;
    const column = storage.column(field);
    const value = storage.read(column, entity);
    return column.field.isReference && this.#hooks.scope.hides(value) ? 0 : value;
  }

  isDoomed(entity: Entity): boolean {
    return !this.#entities.exists(entity) || this.#lifecycle.isDoomed(entity);
  }

  has(entity: Entity, component: Component): boolean {
    const { scope } = this.#hooks;
    scope.update();
    return this.#entities.has(entity, this.#entities.register(component)) && !scope.hides(entity);
  }

  find(id: number): Entity | undefined {
    const { ids, end } = this.#entities.storage;
    const slot = id >= 0 ? ids.array.subarray(0, end).indexOf(id) : -1;
    return slot > 0 && !this.#hooks.scope.hides(slot) ? slot : undefined;
  }

  query(terms: readonly Term[]): Int32Array {
    this.#hooks.scope.update();
    return this.#shown(this.#entities.select(terms).refresh().members);
  }

  count(terms: readonly Term[]): number {
    const { scope } = this.#hooks;
    const [only] = terms;
    scope.update();
    if (terms.length === 0 && !scope.hidesAny) return this.#entities.living.holders;
    const isPlain = terms.length === 1 && 'fields' in only && !only.internal && !scope.hidesAny;
    return isPlain ? this.#entities.register(only).holders : this.query(terms).length;
  }

  neighbours(from: Entity | VectorLike, over: readonly Term[], range: Range): Entity[] {
    this.#hooks.scope.update();
    return this.#shown(this.#nearby.within(from, over, range));
  }

  nearest(from: Entity | VectorLike, over: readonly Term[], options: NearestOptions): Entity[] {
    const { scope } = this.#hooks;
    scope.update();
    if (!scope.hidesAny) return this.#nearby.nearest(from, over, options);
    const where = (other: Entity): boolean => !scope.hides(other) && (options.where?.(other) ?? true);
    return this.#nearby.nearest(from, over, { ...options, where });
  }

  linksOf(entity: Entity, link: Component): Entity[] {
    this.#hooks.scope.update();
    this.#lifecycle.check.entity(entity);
    const { links, references } = this.#lifecycle;
    const { columns } = this.#entities.register(link);
    const holders = columns.flatMap((column) => (column.field.isReference ? references.holders(column, [entity]) : []));
    const found = links.linksTo(entity);
    return (holders.length > 0 ? [...new Set([...found, ...holders])].sort((a, b) => a - b) : found).filter((other) =>
      this.has(other, link),
    );
  }

  #shown<T extends Int32Array | Entity[]>(entities: T): T {
    const { scope } = this.#hooks;
    return scope.hidesAny ? (entities.filter((entity) => !scope.hides(entity)) as T) : entities;
  }

  #kindsOf(components: readonly Component[]): Kind[] {
    return components.map((component) => this.#entities.register(component));
  }

  /** The categories that the values choose, such as a type and a phase. */
  #categoriesOf(kinds: readonly Kind[], values: Values): Category[] {
    const chosen: Category[] = [];
    for (const field in this.categories) {
      const [number, known] = [values[field], this.categories[field]];
      if (number === undefined) continue;
      const column = this.#entities.storage.column(field);
      if (!kinds.some(({ bundle }) => [...bundle].some(({ columns }) => columns.includes(column)))) continue;
      const bounds = { integer: true, min: 0, max: known.length - 1 };
      chosen.push(
        known[number] ??
          known[checkNumber(`The ${field} (${known.map(({ name }) => name).join(', ')})`, number, bounds)],
      );
    }
    return chosen;
  }

  #occasion(usual: string, options: ChangeOptions | undefined): Occasion {
    if (options) checkKeys(`option of sim.${usual}()`, options, ['cause']);
    return { time: this.parts.events.now, cause: options?.cause ?? usual };
  }

  #settled<T>(result: T): T {
    if (!this.parts.isDeferring()) this.#lifecycle.commit();
    return result;
  }
}
