import type { Column } from '../../core/storage.ts';
import type { Sum } from '../../kernel/kernel.ts';

/** Combines one field's terms over an entity's neighbours. */
export interface Total {
  readonly name: string;
  begin(slot: number): void;
  /** With the neighbour's lasting id and slot. */
  add(term: number, id: number, slot: number): void;
  /** NaN if a term was. */
  finish(): number;
}

export function totalFor(column: Column, { combine, accumulate }: Sum): Total {
  const { name, isReference, default: otherwise } = column.field;
  const how = combine[name] ?? 'sum';
  const sign = how.endsWith('max') ? -1 : 1;
  let [value, own, bestId, bestSlot] = [0, 0, 0, 0];
  return {
    name,
    begin(slot) {
      [value, own, bestId] = [how === 'sum' ? 0 : Infinity, slot, Infinity];
    },
    add(term, id, slot) {
      const key = Number.isNaN(term) ? -Infinity : sign * term;
      if (how === 'sum') value += term;
      else if (key < value || (key === value && id < bestId)) [value, bestId, bestSlot] = [key, id, slot];
    },
    finish() {
      if (how === 'sum') return accumulate ? value + column.array[own] : value;
      if (value === -Infinity) return Number.NaN;
      if (isReference) return value < Infinity ? bestSlot : 0;
      return value < Infinity ? sign * value : otherwise;
    },
  };
}
