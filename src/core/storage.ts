import { type Field, ID_FIELD } from './component.ts';
import { InputError, SimulationError, unknownName } from './errors.ts';
import { type Heap, type Numbers, type Precision, realArray } from './heap.ts';

/** Slots are kept below 2^24: exact in f32, and the most that bitECS's maps hold. */
export const MAX_ENTITIES = 16_000_000;
const FIRST_CAPACITY = 2048;
/**
 * Outgrown columns stay in memory, while room that is never written does not. So from these capacities they grow
 * fourfold. Beyond them, addresses would run short.
 */
const FAST_GROWTH = [2 ** 17, 2 ** 19];
/** Columns a power of two apart would compete for the same cache sets. */
const STAGGER = 80;
const POISON = { real: Number.NaN, int: -0x80000000, entity: -0x80000000 };
/** Outgrown arrays up to this size are never reused, so that a kept reference cannot corrupt anything. */
const QUARANTINE_BYTES = 1 << 20;

/** One field's values, indexed by slot. */
export interface Column {
  readonly field: Field;
  /** The first component that declared it. */
  readonly owner: string;
  readonly internal: boolean;
  /** Whether another component has declared it too. */
  isShared?: boolean;
  /** The value that a new entity starts with. */
  initial: number;
  array: Numbers;
  /** Rises whenever the values may have changed. */
  version: number;
}

/** A backend that keeps its own copy of the columns, and so must hear of the host's reads and writes. */
export interface Mirror {
  /** Brings columns up to date on the host: whole, or only the given slots. Undefined when they are already. */
  pull(columns: readonly Column[], slots?: readonly number[]): Promise<void> | undefined;
  /** Whether every field of this slot is up to date on the host. */
  holds(slot: number): boolean;
  /** Throws if the host's copy is out of date. */
  check(column: Column, slot?: number): void;
  /** The host may have written to the column or, if one is given, has set that slot. */
  touch(column: Column, slot?: number): void;
  /** The host has set every field of this slot. */
  reset(slot: number): void;
}

/** Whether another component's declaration of a field means the same quantity. */
export function canShare(column: Column, field: Field, internal: boolean): boolean {
  const known = column.field;
  return (
    !internal &&
    !column.internal &&
    !field.rate &&
    !known.rate &&
    field.type === known.type &&
    field.unit === known.unit
  );
}

const describe = ({ type, unit }: Field): string => `${type}, ${unit ? `in ${unit}` : 'with no unit'}`;

/** Whether an outgrown array still holds its poison, and after that zeros. */
function isUnwritten(array: Numbers, isReal: boolean): boolean {
  let slot = 0;
  if (isReal) while (slot < array.length && Number.isNaN(array[slot])) slot++;
  else while (slot < array.length && array[slot] === POISON.int) slot++;
  while (slot < array.length && array[slot] === 0) slot++;
  return slot === array.length;
}

/** The typed-array columns of one simulation, by field name. */
export class Storage {
  readonly all: Column[] = [];
  readonly ids: Column;
  capacity = FIRST_CAPACITY;
  /** One past the highest slot ever used. */
  end = 1;
  mirror: Mirror | undefined;
  onGrowth: (() => void) | undefined;
  readonly #byName = new Map<string, Column>();
  #outgrown: { field: Field; array: Numbers }[] = [];

  constructor(
    readonly heap: Heap,
    readonly precision: Precision,
  ) {
    this.ids = this.define(ID_FIELD, '', false);
  }

  define(field: Field, owner: string, internal: boolean): Column {
    const existing = this.#byName.get(field.name);
    if (existing?.owner === owner && existing.field.type === field.type) return existing;
    if (existing && canShare(existing, field, internal)) return Object.assign(existing, { isShared: true });
    if (existing) {
      throw new InputError(
        `Components ${existing.owner} and ${owner} both have a field "${field.name}" (${describe(existing.field)}; ` +
          `${describe(field)}). They can share it if its type and unit agree, and it is not internal and has no rate. ` +
          'Otherwise rename one of them.',
      );
    }
    const column = { field, owner, internal, initial: field.default, array: this.#allocate(field), version: 0 };
    if (field.default !== 0) column.array.fill(field.default, 0, this.end);
    this.#byName.set(field.name, column);
    this.all.push(column);
    return column;
  }

  find(name: string): Column | undefined {
    return this.#byName.get(name);
  }

  column(name: string): Column {
    const column = this.#byName.get(name);
    if (column) return column;
    throw unknownName(
      'field',
      name,
      this.all.filter(({ internal }) => !internal).map(({ field }) => field.name),
    );
  }

  /** The array, for host code that may read or write any slot. */
  expose(column: Column): Numbers {
    this.mirror?.check(column);
    this.touch(column);
    return column.array;
  }

  read(column: Column, slot: number): number {
    this.mirror?.check(column, slot);
    return column.array[slot];
  }

  overwrite(column: Column, slot: number, value: number): void {
    column.array[slot] = value;
    this.touch(column, slot);
  }

  touch(column: Column, slot?: number): void {
    column.version++;
    this.mirror?.touch(column, slot);
  }

  /** Gives a new or recycled slot its defaults. */
  reset(slot: number): void {
    if (slot >= this.capacity) this.reserve(slot + 1);
    if (slot >= this.end) this.end = slot + 1;
    for (const column of this.all) {
      column.array[slot] = column.initial;
      column.version++;
    }
    this.mirror?.reset(slot);
  }

  /** Grows ahead of a system, so that the arrays it takes outlast the entities it spawns. */
  keepHeadroom(): void {
    const wanted = this.end + (this.end >> 2) + FIRST_CAPACITY / 2;
    if (wanted > this.capacity) this.reserve(wanted);
  }

  reserve(slots: number): void {
    if (slots <= this.capacity) return;
    while (this.capacity < slots) this.capacity *= FAST_GROWTH.includes(this.capacity) ? 4 : 2;
    this.onGrowth?.();
    for (const column of this.all) {
      const old = column.array.subarray(0, this.end);
      this.#outgrown.push({ field: column.field, array: column.array });
      column.array = this.#allocate(column.field);
      column.array.set(old);
      old.fill(POISON[column.field.type]);
    }
  }

  /** Frees outgrown arrays, and refuses to go on if a write went to one of them and was lost. */
  releaseOutgrown(): void {
    if (this.#outgrown.length === 0) return;
    const outgrown = this.#outgrown;
    this.#outgrown = [];
    for (const { field, array } of outgrown) {
      if (!isUnwritten(array, field.type === 'real')) {
        throw new SimulationError(
          `A write to "${field.name}" went to an array that the simulation had outgrown. ` +
            `Where many entities are spawned, keep the object from sim.columns() and write columns.${field.name}[entity].`,
        );
      }
      if (array.byteLength > QUARANTINE_BYTES) this.heap.free(array);
    }
  }

  #allocate(field: Field): Numbers {
    const type = field.type === 'real' ? realArray(this.precision) : Int32Array;
    return this.heap.allocate<Numbers>(type, this.capacity + STAGGER);
  }
}
