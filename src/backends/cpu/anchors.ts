// A Verlet list's reference positions (anchors), with each member's reach and rank. They are columns like any other, so
// a restored simulation rebuilds the very list that it had, and goes on to add its forces in the same order.

import { component, type Term } from '../../core/component.ts';
import type { Entity } from '../../core/entities.ts';
import type { Numbers } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Column } from '../../core/storage.ts';
import { geometryOf, offsetBetween } from '../../kernel/geometry.ts';
import { type Range, type Reduction, type Rule, reduction, rule } from '../../kernel/kernel.ts';
import type { Points } from '../../spatial/grid.ts';
import type { Changes } from '../../spatial/list-patcher.ts';
import { faultError, type Host } from '../backend.ts';

type Fields = Record<string, number>;

/** How far ahead of a mover its anchor is dropped, as a share of its skin. */
const LEAD = 0.48;

interface Drift {
  anchor: Record<string, string>;
  field: string;
  times: number;
  fixed: number;
  offsetBetween: typeof offsetBetween;
  geometry: ReturnType<typeof geometryOf>;
}

/** A kernel helper: positive if an entity has moved or grown by more than its skin since it was anchored. */
function excess(entity: Fields, p: Drift, stretch: number): number {
  const then = { x: entity[p.anchor.x], y: entity[p.anchor.y], z: entity[p.anchor.z] };
  const { squared } = p.offsetBetween(then, { x: entity.x, y: entity.y, z: entity.z }, p.geometry);
  const skin = p.times > 0 ? entity[p.anchor.reach] * stretch - p.times * entity[p.field] : p.fixed * (stretch - 1);
  return squared - skin * Math.abs(skin);
}

/** Sorts the slots in [start, end) into movers and members without a rank. Those that are no members lose theirs. */
function sift(
  ranks: Int32Array,
  flags: Int32Array,
  start: number,
  end: number,
  moved: number[],
  added: number[],
): void {
  for (let slot = start; slot < end; slot++) {
    const rank = ranks[slot];
    if (!flags[slot]) {
      ranks[slot] = 0;
    } else if (rank <= 0) {
      ranks[slot] = -rank;
      (rank < 0 ? moved : added).push(slot);
    }
  }
}

/** The ranks below `before` that no member holds. A member whose rank is not below `count` is added to `displaced`. */
function vacancies(ranks: Int32Array, members: Int32Array, before: number, displaced: number[]): number[] {
  const count = members.length;
  const isHeld = new Uint8Array(before + 1);
  for (let k = 0; k < count; k++) {
    const rank = ranks[members[k]];
    if (rank > count) displaced.push(members[k]);
    else isHeld[rank] = 1;
  }
  const vacant: number[] = [];
  for (let rank = isHeld.indexOf(0, 1); rank > 0; rank = isHeld.indexOf(0, rank + 1)) vacant.push(rank - 1);
  return vacant;
}

export class Anchors {
  readonly name: string;
  readonly selection: Selection;
  /** x, y, z, and the field that sets the reach, if any. */
  readonly sources: Column[];
  /** The greatest excess of any member over its skin. */
  readonly drift: Reduction<'excess'>;
  /** Negates the rank of each member that is past its skin. */
  readonly mark: Rule<'stretch'>;
  /** x, y, z, reach, and 1 more than the rank, which is 0 for a newcomer. */
  readonly #columns: Column[];

  constructor(
    private readonly host: Host,
    key: string,
    over: readonly Term[],
    private readonly range: Range,
  ) {
    const { entities } = host;
    // The rank's column is called "serial" in saved checkpoints.
    const anchor = Object.fromEntries([...AXES, 'reach', 'serial'].map((part) => [part, `anchor ${part} of ${key}`]));
    const fields = Object.entries(anchor).map(([part, name]) => [
      name,
      { type: part === 'serial' ? 'int' : 'real', depth: part === 'z' },
    ]);
    this.name = `anchors of ${key}`;
    const Anchored = component(this.name, Object.fromEntries(fields), { internal: true });
    this.selection = entities.select(over);
    this.#columns = entities.register(Anchored).columns;
    const [field, times, fixed] = typeof range === 'number' ? ['x', 0, range / 2] : [range.field, range.times, 0];
    this.sources = [...AXES, ...(typeof range === 'number' ? [] : [field])].map((name) =>
      entities.storage.column(name),
    );
    const params = { anchor, field, times, fixed, offsetBetween, geometry: geometryOf(host.space), excess };
    const options = { name: 'neighbour-search', over: [...over, Anchored], params, inputs: ['stretch'] as const };
    this.drift = reduction({ ...options, combine: { excess: 'max' } }, (entity, p, { stretch }) => ({
      excess: p.excess(entity as Fields, p, stretch),
    }));
    this.mark = rule(options, (entity, p, { stretch }) => {
      const fields = entity as Fields;
      if (!(p.excess(fields, p, stretch) <= 0)) fields[p.anchor.serial] = -fields[p.anchor.serial];
    });
  }

  get ranks(): Int32Array {
    return this.#columns[4].array as Int32Array;
  }

  get points(): Points {
    const [x, y, z, reach] = this.#columns.map(({ array }) => array);
    return { members: this.selection.refresh().members, coordinates: [x, y, z], reach };
  }

  /**
   * After `mark`: finds what has changed among the `before` members of the list, and gives each newcomer a rank. Ranks
   * stay consecutive, so when members are lost the last ones move into the gaps.
   */
  review(before: number, mayDiffer: boolean): Changes {
    const { members, flags, start, end } = this.selection.refresh();
    const { ranks } = this;
    const count = members.length;
    const [moved, added]: number[][] = [[], []];
    sift(ranks, flags, start, end, moved, added);
    if (!mayDiffer) return { count, vacated: [], added, moved, ranks };
    ranks.fill(0, 0, start).fill(0, end, this.host.entities.storage.end);
    const vacated = vacancies(ranks, members, before, added);
    const staying = count < before ? moved.filter((slot) => ranks[slot] <= count) : moved;
    added.forEach((slot, k) => {
      ranks[slot] = 1 + (k < vacated.length ? vacated[k] : before + k - vacated.length);
    });
    return { count, vacated, added, moved: staying, ranks };
  }

  /** Anchors some members where they are, and gives their greatest reach and coordinate. */
  drop(slots: ArrayLike<number>): { greatest: number; extent: number } {
    const [x, y, z, size] = this.sources.map(({ array }) => array);
    const [atX, atY, atZ, reach] = this.#columns.map(({ array }) => array);
    const { range } = this;
    const [times, fixed] = typeof range === 'number' ? [0, range / 2] : [range.times, 0];
    let [greatest, extent] = [0, 0];
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      atX[slot] = x[slot];
      atY[slot] = y[slot];
      atZ[slot] = z[slot];
      reach[slot] = size ? times * size[slot] : fixed;
      const distance = Math.abs(x[slot]) + Math.abs(y[slot]) + Math.abs(z[slot]);
      if (!(distance + reach[slot] < Infinity && reach[slot] >= 0)) throw this.#refusal(slot);
      if (reach[slot] > greatest) greatest = reach[slot];
      if (distance > extent) extent = distance;
    }
    return { greatest, extent };
  }

  /**
   * Anchors movers ahead of themselves, since they tend to go on the same way, and gives their greatest reach. At just
   * under half the skin, rounding cannot put the anchor outside it.
   */
  dropAhead(slots: readonly number[], stretch: number): number {
    const anchors = this.#columns.map(({ array }) => array as Numbers);
    const [x, y, z, reach] = anchors;
    const before = new Float64Array(3 * slots.length);
    for (let k = 0; k < slots.length; k++)
      for (let axis = 0; axis < 3; axis++) before[3 * k + axis] = anchors[axis][slots[k]];
    const { greatest } = this.drop(slots);
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      const dx = x[slot] - before[3 * k];
      const dy = y[slot] - before[3 * k + 1];
      const dz = z[slot] - before[3 * k + 2];
      const share = Math.min((LEAD * (stretch - 1) * reach[slot]) / Math.sqrt(dx * dx + dy * dy + dz * dz), 1);
      if (!(share > 0)) continue;
      x[slot] += share * dx;
      y[slot] += share * dy;
      z[slot] += share * dz;
    }
    return greatest;
  }

  #refusal(slot: Entity): Error {
    const { entities, moment } = this.host;
    const values = this.sources.map(({ field, array }) => `${field.name} = ${array[slot]}`).join(', ');
    const message = `it has ${values}. Coordinates must be finite and sizes not negative; check the systems that set them.`;
    return faultError('neighbour-search', message, moment.time, entities.storage.ids.array[slot]);
  }
}
