import { Arrivals, type Gain } from './arrivals.ts';
import { isEnd } from './component.ts';
import type { Entities, Entity, Kind } from './entities.ts';
import { InputError } from './errors.ts';
import { LinkIndex } from './links.ts';
import { References } from './references.ts';
import type { Column } from './storage.ts';
import { ValueChecks, type Values } from './values.ts';

/** A moment at which an entity gains or loses something. */
export interface LifeEvent {
  readonly entity: Entity;
  /** The exact time of the event that caused it, or else the time of the request. */
  readonly time: number;
}

export interface Departure extends LifeEvent {
  readonly reason: string;
}

/** The mother's fields can still be read, and the daughters' can be set. */
export interface Division {
  readonly mother: Entity;
  readonly daughters: readonly [Entity, Entity];
  readonly time: number;
}

/** When and why a change is asked for. */
export interface Occasion {
  readonly time: number;
  readonly cause: string;
}

type Gained = { type: 'gain'; entity: Entity; time: number; gain: Gain };
/** `resets` is cleared if the component is given back before the loss has been applied. */
type Lost = { type: 'loss'; entity: Entity; kind: Kind; resets: boolean };

/** What an entity will hold once the requests so far are applied. */
interface Intent {
  kinds: readonly Kind[];
  readonly losses: Lost[];
}

/**
 * The one path by which entities and components come and go. A request is checked and its values are written at once.
 * Membership changes when `commit` applies the requests, in the order in which they were made.
 */
export class Lifecycle {
  /** Counts the changes applied. */
  applied = 0;
  /** Counts the components gained or lost by entities other than links. */
  appliedToBodies = 0;
  /** Counts the requests to gain or lose components. */
  requests = 0;
  readonly arrivals = new Arrivals();
  readonly links: LinkIndex;
  readonly references: References;
  readonly check: ValueChecks;
  #changes: (Gained | Lost)[] = [];
  #leaving = new Map<Entity, Departure>();
  readonly #intents = new Map<Entity, Intent>();
  #isRemoving = false;
  /** The entities whose hooks of departure are running. */
  #departing: ReadonlyMap<Entity, Departure> | undefined;

  constructor(
    private readonly entities: Entities,
    dimensions: number,
    private readonly warn: (message: string) => void,
    private readonly onDeparture: (departure: Departure) => void,
  ) {
    this.links = new LinkIndex(entities);
    this.references = new References(entities, warn);
    this.check = new ValueChecks(entities, dimensions);
  }

  get hasPending(): boolean {
    return this.#changes.length > 0 || this.#leaving.size > 0;
  }

  /** The entities whose removal has been asked for. */
  leaving(): Entity[] {
    return [...this.#leaving.keys()];
  }

  /** Whether its removal has been asked for, or that of an entity that it links. */
  isDoomed(entity: Entity): boolean {
    if (this.#leaving.size === 0 && !this.#departing) return false;
    const isLeaving = (slot: Entity): boolean => this.#leaving.has(slot) || this.#departing?.has(slot) === true;
    return isLeaving(entity) || this.links.ends.some(({ array }) => isLeaving(array[entity]));
  }

  /** Every entity that a request concerns. */
  concerned(): Entity[] {
    return [...this.#intents.keys(), ...this.#leaving.keys()];
  }

  /** The kinds that an entity will hold once the requests so far are applied. */
  intendedKinds(entity: Entity): readonly Kind[] {
    return this.#intents.get(entity)?.kinds ?? this.entities.kindsOf(entity);
  }

  /** `presets` lie beneath the `values`, and the kinds that are `lacked` are left out though others require them. */
  spawn(requested: readonly Kind[], values: Values, occasion: Occasion, presets?: Values, lacked?: Kind[]): Entity {
    const kinds: Kind[] = [this.entities.living];
    for (const kind of requested) for (const part of kind.bundle) if (!kinds.includes(part)) kinds.push(part);
    const [preset, given] = [presets && this.check.columns(kinds, presets), this.check.columns(kinds, values)];
    this.check.ends(kinds, values);
    const entity = this.entities.create();
    this.#startShared(entity, kinds, []);
    for (const column of preset ?? []) column.array[entity] = presets?.[column.field.name] as number;
    return this.#enlist(
      entity,
      lacked ? kinds.filter((kind) => !lacked.includes(kind)) : kinds,
      given,
      values,
      occasion,
    );
  }

  clone(original: Entity, values: Values, occasion: Occasion): Entity {
    this.check.entity(original);
    const { storage } = this.entities;
    const kinds = this.intendedKinds(original);
    const given = this.check.columns(kinds, values);
    const entity = this.entities.create();
    for (const column of storage.all) {
      if (!column.internal && column !== storage.ids) column.array[entity] = storage.read(column, original);
    }
    for (const { kind, resets } of this.#intents.get(original)?.losses ?? []) if (resets) this.#reset(entity, kind);
    return this.#enlist(entity, kinds, given, values, occasion);
  }

  /**
   * Adds a component with those that it requires. A removable one that was taken away, as Drag is from a pinned cell,
   * is not brought back.
   */
  add(entity: Entity, kind: Kind, values: Values, { time, cause }: Occasion): void {
    this.check.entity(entity);
    const held = this.intendedKinds(entity);
    const wasRemoved = (part: Kind): boolean =>
      part !== kind &&
      part.definition?.removable === true &&
      held.some((other) => kind.bundle.has(other) && other.bundle.has(part));
    const kinds = [...kind.bundle].filter(
      (part) => !part.definition?.internal && !held.includes(part) && !wasRemoved(part),
    );
    const columns = this.check.columns([...kind.bundle, ...held], values);
    this.check.ends(kinds, values);
    for (const loss of this.#intents.get(entity)?.losses ?? []) {
      if (!loss.resets || !kinds.includes(loss.kind)) continue;
      loss.resets = false;
      this.#reset(entity, loss.kind);
    }
    this.#startShared(entity, kinds, held);
    for (const column of columns) this.entities.storage.overwrite(column, entity, values[column.field.name] as number);
    const gain = { cause, given: columns.map(({ field }) => field.name), kinds, isBirth: false };
    this.#request({ type: 'gain', entity, time, gain }, [...held, ...kinds]);
  }

  /** Another component of the entity that requires this one, if there is any. */
  holderOf(entity: Entity, kind: Kind): Kind | undefined {
    return this.intendedKinds(entity).find((other) => other !== kind && other.bundle.has(kind));
  }

  remove(entity: Entity, kind: Kind): void {
    const loss: Lost = { type: 'loss', entity, kind, resets: true };
    const left = this.intendedKinds(entity).filter((other) => other !== kind);
    this.#request(loss, left).losses.push(loss);
  }

  destroy(entity: Entity, time: number, reason: string): void {
    this.check.entity(entity);
    if (!this.#leaving.has(entity)) this.#leaving.set(entity, { entity, time, reason });
  }

  set(entity: Entity, column: Column, value: number): void {
    this.check.entity(entity);
    this.check.value(column, value, column.isShared ? this.intendedKinds(entity) : []);
    if (isEnd(column.field)) {
      throw new InputError(
        `The end "${column.field.name}" of a link is fixed. Destroy the link and spawn another, or give the field the type "reference".`,
      );
    }
    this.entities.storage.overwrite(column, entity, value);
  }

  setDefaults(kind: Kind, values: Values): void {
    const { entities } = this;
    for (const column of this.check.columns([...kind.bundle], values)) {
      const value = values[column.field.name] as number;
      if (column.field.type === 'entity')
        throw new InputError(`"${column.field.name}" names an entity, so it has no default. Give it with each spawn.`);
      for (const part of kind.bundle) if (part.columns.includes(column)) part.defaults.set(column, value);
      if (column.isShared) continue;
      column.initial = value;
      // An entity that is given the component later takes what its column holds by then.
      const owner = entities.kinds.get(column.owner) as Kind;
      for (let entity = 1; entity < entities.storage.end; entity++) {
        if (!entities.exists(entity) || entities.has(entity, owner)) continue;
        if (!this.#intents.get(entity)?.kinds.includes(owner))
          entities.storage.overwrite(column, entity, column.initial);
      }
    }
  }

  /** Tells the hooks of a newborn that these fields were given, as if they had been among its first values. */
  noteGiven(entity: Entity, fields: readonly string[]): void {
    const amended = (gain: Gain): Gain => ({ ...gain, given: [...new Set([...gain.given, ...fields])] });
    const waiting = this.#changes.findLast(
      (change) => change.entity === entity && change.type === 'gain' && change.gain.isBirth,
    );
    const { gains, numbers } = this.arrivals;
    if (waiting?.type === 'gain') waiting.gain = amended(waiting.gain);
    else {
      const k = gains.findLastIndex(({ isBirth }, index) => isBirth && numbers[3 * index] === entity);
      if (k >= 0) gains[k] = amended(gains[k]);
    }
  }

  /** Applies the gains and losses of components, and leaves the deaths for `commit`. */
  applyChanges(): void {
    if (this.#isRemoving || this.#changes.length === 0) return;
    const { entities } = this;
    for (const change of this.#changes) {
      const { entity } = change;
      if (!this.links.isLink(entity)) this.appliedToBodies++;
      if (change.type === 'loss') {
        entities.detach(entity, change.kind);
        if (change.resets) this.#reset(entity, change.kind);
        continue;
      }
      const { gain, time } = change;
      for (const kind of gain.kinds) entities.attach(entity, kind);
      if (gain.kinds.length > 0) this.arrivals.push(entity, entities.storage.ids.array[entity], time, gain);
      this.links.note(entity);
    }
    this.applied += this.#changes.length;
    this.#changes = [];
    this.#intents.clear();
  }

  /** Applies all requests in order, except that deaths come last. */
  commit(): void {
    while (this.hasPending && !this.#isRemoving) {
      this.applyChanges();
      if (this.#leaving.size === 0) return;
      const doomed = this.#leaving;
      this.#leaving = new Map();
      this.applied += doomed.size;
      this.#isRemoving = true;
      this.#departing = doomed;
      try {
        this.#removeEntities(doomed);
      } finally {
        this.#isRemoving = false;
        this.#departing = undefined;
      }
    }
  }

  /** Drops what was derived from a world that has been replaced. */
  forget(): void {
    this.#changes = [];
    this.#leaving.clear();
    this.#intents.clear();
    this.links.forget();
  }

  #request(change: Gained | Lost, kinds: readonly Kind[]): Intent {
    const intent = this.#intents.get(change.entity) ?? { kinds, losses: [] };
    intent.kinds = kinds;
    this.#intents.set(change.entity, intent);
    this.#changes.push(change);
    this.requests++;
    return intent;
  }

  #enlist(
    entity: Entity,
    kinds: readonly Kind[],
    columns: Column[],
    values: Values,
    { time, cause }: Occasion,
  ): Entity {
    for (const column of columns) column.array[entity] = values[column.field.name] as number;
    const gain = { cause, given: columns.map(({ field }) => field.name), kinds, isBirth: true };
    this.#request({ type: 'gain', entity, time, gain }, kinds);
    return entity;
  }

  #reset(entity: Entity, kind: Kind): void {
    for (const column of kind.columns) {
      const isKept =
        column.isShared && this.intendedKinds(entity).some((other) => other !== kind && other.columns.includes(column));
      if (!isKept) this.entities.storage.overwrite(column, entity, column.initial);
    }
  }

  /** A shared field starts at the default of the first component that brings it to the entity. */
  #startShared(entity: Entity, gained: readonly Kind[], held: readonly Kind[]): void {
    if (!this.entities.sharesFields) return;
    const holders = [...held, ...gained];
    for (const kind of gained) {
      for (const column of kind.columns.filter(({ isShared }) => isShared)) {
        const first = holders.find(({ columns }) => columns.includes(column)) as Kind;
        if (first === kind) this.entities.storage.overwrite(column, entity, kind.defaults.get(column) as number);
        else if (column.field.unit === '') {
          this.warn(
            `An entity has both ${first.name} and ${kind.name}, so the two have one "${column.field.name}" between them. ` +
              'If they are different quantities, rename one. If not, give both a unit, such as "1".',
          );
        }
      }
    }
  }

  #removeEntities(doomed: Map<Entity, Departure>): void {
    const { links, references } = this;
    // Each round dooms what hangs on the entities of the round before, so links to links go too.
    for (let round = [...doomed.keys()]; round.length > 0; ) {
      const next: Entity[] = [];
      const unlink = (entity: Entity, end: Entity): void => {
        if (doomed.has(entity)) return;
        doomed.set(entity, { entity, time: (doomed.get(end) as Departure).time, reason: 'unlinked' });
        next.push(entity);
      };
      for (const end of round) for (const link of links.linksTo(end)) unlink(link, end);
      for (const { marker, target } of references.markers(round)) unlink(marker, target);
      round = next;
    }
    for (const departure of doomed.values()) this.onDeparture(departure);
    // The hooks may have made requests about the doomed, or linked new entities to them.
    this.#changes = this.#changes.filter((change) => !doomed.has(change.entity));
    for (const change of this.#changes) {
      if (change.type === 'gain' && links.ends.some(({ array }) => doomed.has(array[change.entity])))
        this.destroy(change.entity, change.time, 'unlinked');
    }
    if (references.columns.length > 0) references.clear([...doomed.keys()]);
    for (const entity of doomed.keys()) {
      this.#leaving.delete(entity);
      this.#intents.delete(entity);
      links.drop(entity);
      this.entities.remove(entity);
    }
  }
}

export interface Change extends LifeEvent {
  /**
   * `spawn`, `clone`, `add`, `remove` or `table`, the reason given to `destroy`, or what the caller named, such as
   * `division` or `differentiation`.
   */
  readonly cause: string;
}

export interface Arrival extends Change {
  /** The fields whose values the caller gave. The others have their defaults, or those of a clone's original. */
  readonly given: readonly string[];
}
