import type { Uses } from './api.ts';
import { componentsIn } from './component.ts';
import type { Entities, Entity } from './entities.ts';
import type { Column } from './storage.ts';

/**
 * The columns in the `uses` of a system or handler. `open` copies them from the GPU before the code runs, and `close`
 * marks them as written afterwards.
 */
export class Access {
  #columns: readonly Column[] | undefined;

  constructor(
    private readonly entities: Entities,
    private readonly uses: Uses | 'entity' | undefined,
  ) {}

  /** Resolved late, since a field may be named before its component is first used. */
  get columns(): readonly Column[] {
    const { entities, uses } = this;
    if (uses === undefined || uses === 'entity') return entities.storage.all;
    this.#columns ??= uses.flatMap((used) =>
      typeof used === 'string'
        ? [entities.storage.column(used)]
        : componentsIn([used]).flatMap((part) => entities.register(part).columns),
    );
    return this.#columns;
  }

  /**
   * With `uses: 'entity'`, only rows are copied: those of `concerned`, the entities of all due events, in one transfer.
   */
  open(concerned?: () => Entity[], entity?: Entity): Promise<void> | undefined {
    const { storage } = this.entities;
    storage.keepHeadroom();
    if (!storage.mirror) return undefined;
    if (this.uses !== 'entity') return storage.mirror.pull(this.columns);
    if (!concerned || (entity !== undefined && storage.mirror.holds(entity))) return undefined;
    return storage.mirror.pull(storage.all, concerned());
  }

  close(): void {
    if (this.uses !== 'entity') for (const column of this.columns) this.entities.storage.touch(column);
  }
}
