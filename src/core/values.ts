// The checks on values that a model gives to spawn, clone, add and set.

import { isEnd } from './component.ts';
import type { Entities, Entity, Kind } from './entities.ts';
import { checkNumber, InputError } from './errors.ts';
import type { Column } from './storage.ts';

export type Values<F extends string = string> = Partial<Record<F, number>>;

const INT_BOUNDS = { integer: true, min: -(2 ** 31) + 1, max: 2 ** 31 - 1 };
const F32_BOUNDS = { min: -3.4e38, max: 3.4e38 };

export class ValueChecks {
  constructor(
    private readonly entities: Entities,
    private readonly dimensions: number,
  ) {}

  entity(entity: Entity): void {
    if (this.entities.exists(entity)) return;
    throw new InputError(
      `No entity lives in slot ${entity}. Pass what sim.spawn() or sim.query() gave, or sim.find(id) for a lasting id.`,
    );
  }

  /** Gives the columns of the values, each of which must belong to one of the `kinds`. */
  columns(kinds: readonly Kind[], values: Values): Column[] {
    const columns: Column[] = [];
    for (const name in values) {
      if (values[name] === undefined) continue;
      const column = this.entities.storage.column(name);
      if (
        !column.internal &&
        column.owner !== '' &&
        !kinds.some((kind) => kind.columns.includes(column) || kind.name === column.owner)
      ) {
        throw new InputError(
          `Field "${name}" belongs to ${column.owner}, which this entity is not given. Add that component.`,
        );
      }
      this.value(column, values[name], kinds);
      columns.push(column);
    }
    return columns;
  }

  /** Of a shared column, the bounds that hold are those of the entity's own `kinds`. */
  value({ field, owner, isShared }: Column, value: number, kinds: readonly Kind[]): void {
    if (owner === '') throw new InputError('Lasting ids are given by the engine and cannot be set.');
    if (field.type === 'entity') {
      if (value !== 0 || !field.isReference) this.entity(value);
    } else if (
      field.type === 'int' ? (value | 0) !== value : !(typeof value === 'number' && Math.abs(value) < F32_BOUNDS.max)
    ) {
      const realBounds = this.entities.storage.precision === 'f32' ? F32_BOUNDS : {};
      checkNumber(`Field "${field.name}"`, value, field.type === 'int' ? INT_BOUNDS : realBounds);
    }
    if (isShared) {
      for (const { name, bounds } of kinds.flatMap(({ definition }) => definition?.fields ?? []))
        if (bounds && name === field.name) checkNumber(`Field "${name}"`, value, bounds);
    } else if (field.bounds) checkNumber(`Field "${field.name}"`, value, field.bounds);
    if (field.depth && this.dimensions === 2 && value !== 0) {
      throw new InputError(
        `Field "${field.name}" must be 0 in a 2D simulation; got ${value}. Set space.dimensions to 3.`,
      );
    }
  }

  /** Throws unless every end of each link component is given. */
  ends(kinds: readonly Kind[], values: Values): void {
    for (const kind of kinds) {
      for (const { field } of kind.columns) {
        if (isEnd(field) && values[field.name] === undefined)
          throw new InputError(`A ${kind.name} needs the entity "${field.name}" that it links to.`);
      }
    }
  }
}
