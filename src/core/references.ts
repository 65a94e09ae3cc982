// Fields that refer to another entity. They hold its slot, or 0, and are emptied before that slot can be reused.

import type { Entities, Entity } from './entities.ts';
import { Position } from './position.ts';
import type { Column } from './storage.ts';

/** Up to this many targets, a native search for each beats one pass that looks every value up. */
const FEW_TARGETS = 4;

/** Finds the holders of references. Kernels may write them, so it searches the columns and keeps no index. */
export class References {
  constructor(
    private readonly entities: Entities,
    private readonly warn: (message: string) => void,
  ) {}

  get columns(): readonly Column[] {
    return this.entities.entityColumns.references;
  }

  /** The living entities, in slot order, whose reference in this column is to one of the targets. */
  holders(column: Column, targets: readonly Entity[]): Entity[] {
    const { storage } = this.entities;
    storage.mirror?.check(column);
    const values = column.array.subarray(0, storage.end);
    const found: Entity[] = [];
    if (targets.length <= FEW_TARGETS) {
      for (const target of targets)
        for (let slot = values.indexOf(target); slot > 0; slot = values.indexOf(target, slot + 1)) found.push(slot);
    } else {
      const isTarget = new Uint8Array(storage.end);
      for (const target of targets) isTarget[target] = 1;
      for (let slot = 1; slot < values.length; slot++) if (isTarget[values[slot]]) found.push(slot);
    }
    return found.filter((slot) => this.entities.exists(slot)).sort((a, b) => a - b);
  }

  clear(targets: readonly Entity[]): void {
    for (const column of this.columns)
      for (const holder of this.holders(column, targets)) this.entities.storage.overwrite(column, holder, 0);
  }

  /** The holders of a component's only `entity` field that are mere markers of these targets, and so go with them. */
  markers(targets: readonly Entity[]): { marker: Entity; target: Entity }[] {
    return this.columns.flatMap((column) =>
      (column.field.isLone ? this.holders(column, targets) : [])
        .filter((holder) => this.#isMarker(holder, column))
        .map((marker) => ({ marker, target: column.array[marker] })),
    );
  }

  /** A marker has no position, or has nothing but a position and that component. */
  #isMarker(holder: Entity, column: Column): boolean {
    const { entities } = this;
    const others = entities
      .kindsOf(holder)
      .filter((kind) => kind !== entities.living && !kind.columns.includes(column));
    if (!others.some(({ name }) => name === Position.name)) return true;
    if (others.length > 1) return false;
    this.warn(
      `An entity with only ${column.owner} and a position was removed along with its "${column.field.name}". To keep it, ` +
        `give that field the type "reference". If this is meant, make ${column.owner} with link: true.`,
    );
    return true;
  }
}
