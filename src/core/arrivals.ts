import type { Entities, Entity, Kind } from './entities.ts';

/** The components that an entity has gained, and why. Consecutive spawns of one kind share one record. */
export interface Gain {
  readonly cause: string;
  /** The fields whose values were given. */
  readonly given: readonly string[];
  readonly kinds: readonly Kind[];
  /** Whether the entity itself is new. */
  readonly isBirth: boolean;
}

export interface SavedGains {
  readonly table: readonly (Omit<Gain, 'kinds'> & { readonly kinds: readonly string[] })[];
  /** For each arrival, its row of the table. */
  readonly rows: Int32Array;
}

const sameList = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item, k) => item === b[k]);

/** The entities that have gained components and whose hooks have yet to run, in order. */
export class Arrivals {
  /** Slot, lasting id and time: three numbers for each. */
  numbers: number[] = [];
  gains: Gain[] = [];

  push(entity: Entity, id: number, time: number, gain: Gain): void {
    const last = this.gains.at(-1);
    const isSame =
      last?.cause === gain.cause &&
      last.isBirth === gain.isBirth &&
      sameList(last.kinds, gain.kinds) &&
      sameList(last.given, gain.given);
    this.numbers.push(entity, id, time);
    this.gains.push(isSame ? last : gain);
  }

  clear(): void {
    this.numbers = [];
    this.gains = [];
  }

  saveGains(): SavedGains {
    const rowOf = new Map([...new Set(this.gains)].map((gain, row) => [gain, row]));
    return {
      table: Array.from(rowOf.keys(), (gain) => ({ ...gain, kinds: gain.kinds.map(({ name }) => name) })),
      rows: Int32Array.from(this.gains, (gain) => rowOf.get(gain) as number),
    };
  }

  /** Without `saved`, as in the first format of snapshots, every arrival is a spawn. */
  restore(entities: Entities, numbers: Float64Array, saved?: SavedGains): void {
    const table = saved?.table.map((gain) => ({ ...gain, kinds: gain.kinds.map((name) => entities.kindNamed(name)) }));
    this.numbers = Array.from(numbers);
    this.gains = Array.from({ length: numbers.length / 3 }, (_, k) =>
      saved && table
        ? table[saved.rows[k]]
        : { cause: 'spawn', given: [], kinds: entities.kindsOf(numbers[3 * k]), isBirth: true },
    );
  }
}
