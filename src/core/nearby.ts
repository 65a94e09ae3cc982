// Plain code's questions about what is near an entity or a point. Each set of entities has an index of its own, which is
// built when it is first asked after a change.

import { checkVector, type VectorLike } from '../geometry/vector.ts';
import { checkRange, type Range } from '../kernel/kernel.ts';
import { PointIndex } from '../spatial/point-index.ts';
import type { NearestOptions } from './api.ts';
import type { Term } from './component.ts';
import type { Entities, Entity } from './entities.ts';
import { checkKeys, checkNumber, InputError } from './errors.ts';
import type { Lifecycle } from './lifecycle.ts';
import { Position } from './position.ts';
import type { Selection } from './selection.ts';
import { AXES, type Space } from './space.ts';
import type { Column } from './storage.ts';

interface Indexed {
  readonly terms: readonly Term[];
  readonly selection: Selection;
  readonly index: PointIndex;
  /** When it was last checked: the sum of the versions of members and positions, and the version of the members. */
  stamp: number;
  members: number;
  /** For a range by a field: its greatest value among the members. */
  greatest?: { readonly column: Column; readonly stamp: number; readonly value: number };
}

const isSame = (a: Term, b: Term): boolean => a === b || ('without' in a && a.without === (b as typeof a)?.without);

export class Nearby {
  readonly #known: Indexed[] = [];
  readonly #place = new Float64Array(3);
  #axes: Column[] = [];

  constructor(
    private readonly entities: Entities,
    private readonly lifecycle: Lifecycle,
    readonly space: Space,
  ) {}

  within(from: Entity | VectorLike, over: readonly Term[], range: Range): Entity[] {
    const indexed = this.#indexOf(over);
    const asker = this.#locate(from, indexed, this.#place);
    if (typeof range === 'number' && range > 0) return indexed.index.near(this.#place, range, asker);
    const { times } = range as Exclude<Range, number>;
    const { column, value } = this.#greatest(indexed, range as Exclude<Range, number>);
    if (asker > 0 && !indexed.selection.flags[asker]) this.#checkHolds(asker, column);
    const own = asker > 0 ? times * column.array[asker] : 0;
    return indexed.index.near(this.#place, own + times * value, asker, column.array, own, times);
  }

  nearest(from: Entity | VectorLike, over: readonly Term[], options: NearestOptions): Entity[] {
    const { count = 1, within = Infinity, where } = options;
    for (const key in options)
      if (key !== 'count' && key !== 'within' && key !== 'where')
        checkKeys('option of sim.nearest()', options, ['count', 'within', 'where']);
    if (!(Number.isInteger(count) && count > 0))
      checkNumber('The count of sim.nearest()', count, { integer: true, min: 1 });
    if (!(within > 0)) checkNumber('"within" of sim.nearest()', within, { above: 0 });
    const indexed = this.#indexOf(over);
    // `where` may itself ask a question.
    const place = where ? new Float64Array(3) : this.#place;
    const asker = this.#locate(from, indexed, place);
    return indexed.index.nearest(place, count, within, asker, where);
  }

  /** Writes the asker's coordinates, and gives its slot, or -1 for a point. */
  #locate(from: Entity | VectorLike, { selection }: Indexed, place: Float64Array): Entity {
    if (typeof from !== 'number') {
      place.set(checkVector('The place of a query', from, this));
      return -1;
    }
    if (!selection.flags[from]) this.#checkHolds(from, this.#axes[0]);
    for (let axis = 0; axis < 3; axis++) place[axis] = this.#axes[axis].array[from];
    return from;
  }

  #checkHolds(asker: Entity, column: Column): void {
    const { entities, lifecycle } = this;
    lifecycle.check.entity(asker);
    if (entities.has(asker, entities.kindNamed(column.owner))) return;
    if (lifecycle.intendedKinds(asker).some(({ columns }) => columns.includes(column))) return;
    throw new InputError(
      `Entity ${entities.storage.ids.array[asker]} has no "${column.field.name}", so nothing can be near it. ` +
        `Give it ${column.owner}, or ask from a point such as [0, 0].`,
    );
  }

  #indexOf(over: readonly Term[]): Indexed {
    const indexed = this.#find(over) ?? this.#enter(over);
    const axes = this.#axes;
    const stamp = indexed.selection.changes + axes[0].version + axes[1].version + axes[2].version;
    if (stamp !== indexed.stamp) this.#update(indexed, stamp);
    return indexed;
  }

  #update(indexed: Indexed, stamp: number): void {
    for (const column of this.#axes) this.entities.storage.mirror?.check(column);
    const [x, y, z] = this.#axes.map(({ array }) => array);
    const { members, version } = indexed.selection.refresh();
    if (version !== indexed.members) indexed.greatest = undefined;
    if (version !== indexed.members || !indexed.index.isCurrent(x, y, z)) indexed.index.load(x, y, z, members);
    Object.assign(indexed, { stamp, members: version });
  }

  #find(over: readonly Term[]): Indexed | undefined {
    for (const indexed of this.#known) {
      const { terms } = indexed;
      let k = terms.length === over?.length ? 0 : Infinity;
      while (k < terms.length && isSame(terms[k], over[k])) k++;
      if (k === terms.length) return indexed;
    }
    return undefined;
  }

  #enter(over: readonly Term[]): Indexed {
    if (!Array.isArray(over))
      throw new InputError('A query takes a list of components, as in sim.neighbours(cell, [Cell], 2).');
    const selection = this.entities.select([...over, Position]);
    this.#axes = AXES.map((axis) => this.entities.storage.column(axis));
    const indexed = { terms: [...over], selection, index: new PointIndex([], 1, this.space), stamp: -1, members: -1 };
    this.#known.push(indexed);
    return indexed;
  }

  #greatest(indexed: Indexed, range: Exclude<Range, number>): { column: Column; value: number } {
    const { greatest, selection } = indexed;
    const isCurrent = greatest?.column.field.name === range?.field && greatest?.stamp === greatest?.column.version;
    if (greatest && isCurrent && range.times > 0) return greatest;
    checkRange(range, [...indexed.terms, Position]);
    const column = this.entities.storage.column(range.field);
    this.entities.storage.mirror?.check(column);
    let value = 0;
    for (const member of selection.members) value = Math.max(value, column.array[member]);
    indexed.greatest = { column, stamp: column.version, value };
    return indexed.greatest;
  }
}
