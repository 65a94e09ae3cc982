import type { Entities, Entity } from './entities.ts';
import type { Column } from './storage.ts';

/** For each entity, the links that end on it. The index is built when it is first asked, and then kept up. */
export class LinkIndex {
  /** It may hold links that have since gone. */
  #linksTo: Map<Entity, Set<Entity>> | undefined;

  constructor(private readonly entities: Entities) {}

  /** The columns that hold the ends of links. */
  get ends(): readonly Column[] {
    return this.entities.entityColumns.ends;
  }

  isLink(entity: Entity): boolean {
    return this.ends.some(({ array }) => array[entity] > 0);
  }

  /** In slot order. */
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

  /** Call it when an entity has been given ends. */
  note(link: Entity): void {
    const linksTo = this.#linksTo;
    if (!linksTo) return;
    for (const { array } of this.ends) {
      const end = array[link];
      if (end > 0) linksTo.set(end, (linksTo.get(end) ?? new Set<Entity>()).add(link));
    }
  }

  /** Call it before an entity is removed. */
  drop(entity: Entity): void {
    if (!this.#linksTo) return;
    this.#linksTo.delete(entity);
    for (const { array } of this.ends) this.#linksTo.get(array[entity])?.delete(entity);
  }

  forget(): void {
    this.#linksTo = undefined;
  }
}
