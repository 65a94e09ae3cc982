import type { Entities, Entity } from './entities.ts';
import type { Column } from './storage.ts';

/** For each entity, the links that end on it. The index is built when it is first asked, and then kept up. */
export class LinkIndex {
  /** By end. An entry may be stale, so `linksTo` checks each against the columns. */
  #linksTo: Map<Entity, Set<Entity>> | undefined;

  constructor(private readonly entities: Entities) {}

  /** The columns that hold the ends of links. */
  get ends(): readonly Column[] {
    return this.entities.entityColumns.ends;
  }

  isLink(entity: Entity): boolean {
    return this.ends.some(({ array }) => array[entity] > 0);
  }

  /** The links that have this entity as an end, in slot order. */
  linksTo(entity: Entity): Entity[] {
    const { ends, entities } = this;
    if (ends.length === 0) return [];
    if (!this.#linksTo) {
      this.#linksTo = new Map();
      for (let slot = 1; slot < entities.storage.end; slot++) if (entities.exists(slot)) this.note(slot);
    }
    return [...(this.#linksTo.get(entity) ?? [])]
      .filter((link) => entities.exists(link) && ends.some(({ array }) => array[link] === entity))
      .sort((a, b) => a - b);
  }

  /** Enters a new link under each of its ends. */
  note(link: Entity): void {
    const linksTo = this.#linksTo;
    if (!linksTo) return;
    for (const { array } of this.ends) {
      const end = array[link];
      if (end > 0) linksTo.set(end, (linksTo.get(end) ?? new Set<Entity>()).add(link));
    }
  }

  /** Forgets an entity, as an end and as a link. Its columns must still hold its ends. */
  drop(entity: Entity): void {
    if (!this.#linksTo) return;
    this.#linksTo.delete(entity);
    for (const { array } of this.ends) this.#linksTo.get(array[entity])?.delete(entity);
  }

  forget(): void {
    this.#linksTo = undefined;
  }
}
