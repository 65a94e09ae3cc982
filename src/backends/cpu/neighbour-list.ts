import { component, type Term } from '../../core/component.ts';
import type { Entity } from '../../core/entities.ts';
import type { Numbers } from '../../core/heap.ts';
import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Column } from '../../core/storage.ts';
import { cutoffBetween, geometryOf, offsetBetween } from '../../kernel/geometry.ts';
import { type Inputs, type Range, type Reduction, reduction } from '../../kernel/kernel.ts';
import type { NeighbourSearch } from '../../spatial/neighbour-search.ts';
import { dropPairsAmong, type PairList } from '../../spatial/pair-list.ts';
import { checkReachFits, reachLimit } from '../../spatial/reach.ts';
import { faultError, type Host } from '../backend.ts';
import { FIRST_SKIN_RECORD, SkinChoice } from './skin-choice.ts';

/** Positive if any entity has moved or grown by more than its skin since the list was built. */
function driftKernel(
  over: readonly Term[],
  range: Range,
  anchor: Record<string, string>,
  host: Host,
): Reduction<'excess'> {
  const [field, times, fixed] = typeof range === 'number' ? ['x', 0, range / 2] : [range.field, range.times, 0];
  const params = { anchor, field, times, fixed, offsetBetween, geometry: geometryOf(host.space) };
  return reduction(
    { name: 'neighbour-search', over, params, inputs: ['stretch'], combine: { excess: 'max' } },
    (view, p, step) => {
      const entity = view as Record<string, number>;
      const then = { x: entity[p.anchor.x], y: entity[p.anchor.y], z: entity[p.anchor.z] };
      const { squared } = p.offsetBetween(then, { x: entity.x, y: entity.y, z: entity.z }, p.geometry);
      const skin =
        p.times > 0 ? entity[p.anchor.reach] * step.stretch - p.times * entity[p.field] : p.fixed * (step.stretch - 1);
      return { excess: squared - skin * Math.abs(skin) };
    },
  );
}

/**
 * A neighbour list that is rebuilt when its members change or outrun their skin.
 * It is built from anchors, which are columns like any other; so a restored simulation rebuilds the very list it had,
 * and goes on to add its forces in the same order.
 */
export class NeighbourList {
  builds = 0;
  #list: PairList | undefined;
  #stretch = 1;
  #changes = -1;
  #versions = -1;
  readonly #selection: Selection;
  /** x, y, z, and the field that sets the reach, if any. */
  readonly #sources: Column[];
  /** x, y, z and reach at the last build, and which build that was. */
  readonly #anchors: Column[];
  readonly #built: { serial: number; count: number };
  readonly #drift: Reduction<'excess'>;
  readonly #skin: SkinChoice;

  constructor(
    private readonly host: Host,
    key: string,
    over: readonly Term[],
    private readonly range: Range,
    private readonly search: NeighbourSearch,
    private readonly reduce: (kernel: Reduction, inputs: Inputs) => Record<string, number>,
    /** Pairs of two of these are left out. */
    private readonly passive?: Selection,
  ) {
    const { entities } = host;
    const names = Object.fromEntries([...AXES, 'reach', 'serial'].map((part) => [part, `anchor ${part} of ${key}`]));
    const fields = Object.entries(names).map(([part, name]) => [
      name,
      { type: part === 'serial' ? 'int' : 'real', depth: part === 'z' },
    ]);
    const anchor = component(`anchors of ${key}`, Object.fromEntries(fields), { internal: true });
    this.#selection = entities.select(over);
    this.#anchors = entities.register(anchor).columns;
    this.#sources = [...AXES, ...(typeof range === 'number' ? [] : [range.field])].map((name) =>
      entities.storage.column(name),
    );
    this.#built = host.state(anchor.name, { serial: 0, count: -1 });
    this.#skin = new SkinChoice(host.skin, host.state(`skin of ${key}`, FIRST_SKIN_RECORD), host.moment);
    this.#drift = driftKernel([...over, anchor], range, names, host);
  }

  forget(): void {
    this.#list = undefined;
  }

  current(): PairList {
    this.#skin.noteUse();
    let versions = 0;
    for (const source of this.#sources) versions += source.version;
    const changes = this.#selection.changes + (this.passive?.changes ?? 0);
    if (this.#list && changes === this.#changes && versions === this.#versions) return this.#list;
    const sameMembers = (this.#list && changes === this.#changes) || this.#isAnchored();
    if (this.passive && changes !== this.#changes) this.#list = undefined;
    if (sameMembers) this.#list ??= this.#build();
    if (!this.#list || !sameMembers || !this.#staysWithin(this.#stretch)) {
      this.#skin.review(this.#selection.refresh().members.length, (skin) => sameMembers && this.#staysWithin(1 + skin));
      this.#list = undefined;
      this.#dropAnchors();
      this.#list = this.#build();
    }
    this.#changes = changes;
    this.#versions = versions;
    return this.#list;
  }

  /** The members within range of `entity`, in slot order. */
  around(entity: Entity): Entity[] {
    const { count, order, rank, spans, entries } = this.current();
    const { range } = this;
    const [x, y, z, size] = this.#sources.map(({ array }) => array);
    const geometry = geometryOf(this.host.space);
    const here = { x: x[entity], y: y[entity], z: z[entity] };
    const found: Entity[] = [];
    for (let k = spans[2 * rank[entity]]; k < spans[2 * rank[entity] + 1] && entries[k] < count; k++) {
      const other = order[entries[k]];
      const cutoff = typeof range === 'number' ? range : cutoffBetween(size[entity], size[other], range.times);
      if (offsetBetween(here, { x: x[other], y: y[other], z: z[other] }, geometry).squared < cutoff * cutoff)
        found.push(other);
    }
    return found.sort((a, b) => a - b);
  }

  #staysWithin(stretch: number): boolean {
    return this.reduce(this.#drift, { stretch }).excess <= 0;
  }

  #isAnchored(): boolean {
    const { members } = this.#selection.refresh();
    const serials = this.#anchors[4].array;
    return members.length === this.#built.count && members.every((slot) => serials[slot] === this.#built.serial);
  }

  #dropAnchors(): void {
    const { range } = this;
    const { members, start, end } = this.#selection.refresh();
    const [x, y, z, reach, serials] = this.#anchors.map(({ array }) => array);
    [x, y, z].forEach((anchor, axis) => {
      anchor.set(this.#sources[axis].array.subarray(start, end), start);
    });
    const size = this.#sources[3]?.array;
    const serial = (this.#built.serial % 2 ** 30) + 1;
    for (let k = 0; k < members.length; k++) {
      const slot = members[k];
      reach[slot] = typeof range === 'number' ? range / 2 : range.times * size[slot];
      serials[slot] = serial;
    }
    Object.assign(this.#built, { serial, count: members.length });
  }

  #refusal(slot: Entity): Error {
    const { entities, moment } = this.host;
    const values = this.#sources.map(({ field, array }) => `${field.name} = ${array[slot]}`).join(', ');
    const message = `it has ${values}. Coordinates must be finite and sizes not negative; check the systems that set them.`;
    return faultError('neighbour-search', message, moment.time, entities.storage.ids.array[slot]);
  }

  /** A loop in a function of its own is optimised once; in `#build` V8 would drop it again at every call. */
  #greatestReach(members: Int32Array, x: Numbers, y: Numbers, z: Numbers, reach: Numbers): number {
    let greatest = 0;
    for (let k = 0; k < members.length; k++) {
      const slot = members[k];
      if (!(Number.isFinite(x[slot] + y[slot] + z[slot] + reach[slot]) && reach[slot] >= 0)) throw this.#refusal(slot);
      if (reach[slot] > greatest) greatest = reach[slot];
    }
    return greatest;
  }

  #build(): PairList {
    const { members } = this.#selection.refresh();
    const [x, y, z, reach] = this.#anchors.map(({ array }) => array);
    const greatest = this.#greatestReach(members, x, y, z, reach);
    checkReachFits(this.host.space, greatest);
    // In a small periodic box the skin gives way.
    this.#stretch = Math.min(1 + this.#skin.current, reachLimit(this.host.space) / greatest);
    this.builds++;
    const list = this.search.build({ members, coordinates: [x, y, z], reach }, greatest || 1, this.#stretch);
    if (this.passive) dropPairsAmong(list, this.passive.refresh().flags, this.search.lanes);
    return list;
  }
}
