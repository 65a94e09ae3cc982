import type { Entities, Entity, Kind } from './entities.ts';
import { checkNumber, InputError } from './errors.ts';
import type { Column } from './storage.ts';

export type Values<F extends string = string> = Partial<Record<F, number>>;

/** An entity's first or last moment. */
export interface LifeEvent {
  readonly entity: Entity;
  /** The exact time of the event that caused it, or else the time of the request. */
  readonly time: number;
}

export interface Departure extends LifeEvent {
  readonly reason: string;
}

type Change =
  | { type: 'join'; entity: Entity; kinds: readonly Kind[]; time: number }
  | { type: 'attach' | 'detach'; entity: Entity; kind: Kind }
  | ({ type: 'leave' } & Departure);

const INT_BOUNDS = { integer: true, min: -(2 ** 31) + 1, max: 2 ** 31 - 1 };
const F32_BOUNDS = { min: -3.4e38, max: 3.4e38 };

function checkEndsGiven(kinds: readonly Kind[], values: Values): void {
  for (const kind of kinds) {
    for (const { field } of kind.columns) {
      if (field.type === 'entity' && values[field.name] === undefined) {
        throw new InputError(`A ${kind.name} needs the entity "${field.name}" that it links to.`);
      }
    }
  }
}

/** Births, deaths and changes of component: requested at any time, applied together by `commit`. */
export class Lifecycle {
  /** Counts the changes applied. */
  applied = 0;
  /** Entities whose spawn handlers have yet to run: slot, lasting id and time, three numbers each. */
  newcomers: number[] = [];
  #pending: Change[] = [];
  #committing = false;
  /** For each entity, the links that end on it. Built at the first death, and may hold links since gone. */
  #linksTo: Map<Entity, Set<Entity>> | undefined;

  constructor(
    private readonly entities: Entities,
    private readonly dimensions: number,
    private readonly onDeparture: (departure: Departure) => void,
  ) {}

  get hasPending(): boolean {
    return this.#pending.length > 0;
  }

  checkExists(entity: Entity): void {
    if (this.entities.exists(entity)) return;
    throw new InputError(
      `No entity lives in slot ${entity}. Pass what sim.spawn() or sim.query() gave, or sim.find(id) for a lasting id.`,
    );
  }

  spawn(requested: readonly Kind[], values: Values, time: number): Entity {
    const kinds = requested.flatMap((kind) => [...kind.bundle]);
    const columns = this.#checkValues(kinds, values);
    checkEndsGiven(kinds, values);
    return this.#enlist(this.entities.create(), kinds, columns, values, time);
  }

  clone(original: Entity, values: Values, time: number): Entity {
    this.checkExists(original);
    const { entities } = this;
    const { storage } = entities;
    const joining = entities.has(original, entities.living)
      ? undefined
      : this.#pending.find(({ entity }) => entity === original);
    const kinds = joining?.type === 'join' ? joining.kinds : entities.kindsOf(original);
    const columns = this.#checkValues(kinds, values);
    const entity = entities.create();
    for (const column of storage.all) {
      if (!column.internal && column !== storage.ids) column.array[entity] = storage.read(column, original);
    }
    return this.#enlist(entity, kinds, columns, values, time);
  }

  setDefaults(kind: Kind, values: Values): void {
    const { entities } = this;
    const awaited = new Set(this.#pending.map(({ entity }) => entity));
    for (const column of this.#checkValues([...kind.bundle], values)) {
      column.initial = values[column.field.name] as number;
      // An entity that is given the component later takes what its column holds by then.
      const owner = entities.kinds.get(column.owner) as Kind;
      for (const entity of this.#everyone()) {
        if (!entities.has(entity, owner) && !awaited.has(entity))
          entities.storage.overwrite(column, entity, column.initial);
      }
    }
  }

  /** The entities whose removal has been asked for. */
  leaving(): Entity[] {
    return this.#pending.filter(({ type }) => type === 'leave').map(({ entity }) => entity);
  }

  destroy(entity: Entity, time: number, reason: string): void {
    this.checkExists(entity);
    this.#pending.push({ type: 'leave', entity, time, reason });
  }

  attach(entity: Entity, kind: Kind, values: Values): void {
    this.checkExists(entity);
    const { storage } = this.entities;
    const kinds = [...kind.bundle];
    checkEndsGiven(kinds, values);
    for (const column of this.#checkValues(kinds, values)) {
      storage.overwrite(column, entity, values[column.field.name] as number);
    }
    this.#pending.push({ type: 'attach', entity, kind });
  }

  detach(entity: Entity, kind: Kind): void {
    this.checkExists(entity);
    this.#pending.push({ type: 'detach', entity, kind });
  }

  set(entity: Entity, column: Column, value: number): void {
    this.checkExists(entity);
    this.#checkValue(column, value);
    if (column.field.type === 'entity') {
      throw new InputError(`The end "${column.field.name}" of a link is fixed. Destroy the link and spawn another.`);
    }
    this.entities.storage.overwrite(column, entity, value);
  }

  /** Applies the requests in order, except that deaths come last. */
  commit(): void {
    if (this.#committing) return;
    this.#committing = true;
    try {
      while (this.#pending.length > 0) {
        const changes = this.#pending;
        this.#pending = [];
        this.applied += changes.length;
        for (const change of changes) if (change.type !== 'leave') this.#apply(change);
        const doomed = new Map<Entity, Departure>();
        for (const change of changes)
          if (change.type === 'leave' && !doomed.has(change.entity)) doomed.set(change.entity, change);
        if (doomed.size > 0) this.#remove(doomed);
      }
    } finally {
      this.#committing = false;
    }
  }

  /** Drops what was derived from a world that has been replaced. */
  forget(): void {
    this.#pending = [];
    this.#linksTo = undefined;
  }

  #enlist(entity: Entity, kinds: readonly Kind[], columns: readonly Column[], values: Values, time: number): Entity {
    for (const column of columns) column.array[entity] = values[column.field.name] as number;
    this.#pending.push({ type: 'join', entity, kinds, time });
    return entity;
  }

  #apply(change: Exclude<Change, { type: 'leave' }>): void {
    const { entities } = this;
    const { entity } = change;
    if (change.type === 'join') {
      entities.attach(entity, entities.living);
      for (const kind of change.kinds) entities.attach(entity, kind);
      this.newcomers.push(entity, entities.storage.ids.array[entity], change.time);
    } else if (change.type === 'attach') {
      for (const kind of change.kind.bundle) entities.attach(entity, kind);
    } else {
      entities.detach(entity, change.kind);
      for (const column of change.kind.columns) entities.storage.overwrite(column, entity, column.initial);
    }
    if (this.#linksTo) this.#noteEnds(entity, this.#endColumns(), this.#linksTo);
  }

  #remove(doomed: Map<Entity, Departure>): void {
    const ends = this.#endColumns();
    const linksTo = ends.length > 0 ? this.#indexLinks(ends) : undefined;
    // A map's iteration reaches the entries added on the way, so links to links go too.
    for (const { entity, time } of doomed.values()) {
      for (const link of [...(linksTo?.get(entity) ?? [])].sort((a, b) => a - b)) {
        const isLinked = this.entities.exists(link) && ends.some(({ array }) => array[link] === entity);
        if (isLinked && !doomed.has(link)) doomed.set(link, { entity: link, time, reason: 'unlinked' });
      }
    }
    for (const departure of doomed.values()) this.onDeparture(departure);
    this.#pending = this.#pending.filter((change) => !doomed.has(change.entity));
    for (const change of this.#pending) {
      if (change.type === 'join' && ends.some(({ array }) => doomed.has(array[change.entity]))) {
        this.#pending.push({ type: 'leave', entity: change.entity, time: change.time, reason: 'unlinked' });
      }
    }
    for (const entity of doomed.keys()) {
      linksTo?.delete(entity);
      for (const { array } of ends) linksTo?.get(array[entity])?.delete(entity);
      this.entities.remove(entity);
    }
  }

  /** Without a query, which bitECS would keep up from then on. */
  *#everyone(): Generator<Entity> {
    for (let entity = 1; entity < this.entities.storage.end; entity++) if (this.entities.exists(entity)) yield entity;
  }

  #endColumns(): Column[] {
    return this.entities.storage.all.filter(({ field }) => field.type === 'entity');
  }

  #indexLinks(ends: readonly Column[]): Map<Entity, Set<Entity>> {
    if (this.#linksTo) return this.#linksTo;
    this.#linksTo = new Map();
    for (const entity of this.#everyone()) this.#noteEnds(entity, ends, this.#linksTo);
    return this.#linksTo;
  }

  #noteEnds(link: Entity, ends: readonly Column[], linksTo: Map<Entity, Set<Entity>>): void {
    for (const { array } of ends) {
      const end = array[link];
      if (end > 0) linksTo.set(end, (linksTo.get(end) ?? new Set<Entity>()).add(link));
    }
  }

  #checkValues(kinds: readonly Kind[], values: Values): Column[] {
    const columns: Column[] = [];
    for (const name in values) {
      if (values[name] === undefined) continue;
      const column = this.entities.storage.column(name);
      const owner = this.entities.kinds.get(column.owner) as Kind;
      if (!column.internal && column.owner !== '' && !kinds.includes(owner)) {
        throw new InputError(
          `Field "${name}" belongs to ${column.owner}, which this entity is not given. Add that component.`,
        );
      }
      this.#checkValue(column, values[name]);
      columns.push(column);
    }
    return columns;
  }

  #checkValue({ field, owner }: Column, value: number): void {
    if (owner === '') throw new InputError('Lasting ids are given by the engine and cannot be set.');
    if (field.type === 'entity') this.checkExists(value);
    else if (
      field.type === 'int' ? (value | 0) !== value : !(typeof value === 'number' && Math.abs(value) < F32_BOUNDS.max)
    ) {
      const realBounds = this.entities.storage.precision === 'f32' ? F32_BOUNDS : {};
      checkNumber(`Field "${field.name}"`, value, field.type === 'int' ? INT_BOUNDS : realBounds);
    }
    if (field.depth && this.dimensions === 2 && value !== 0) {
      throw new InputError(
        `Field "${field.name}" must be 0 in a 2D simulation; got ${value}. Set space.dimensions to 3.`,
      );
    }
  }
}
