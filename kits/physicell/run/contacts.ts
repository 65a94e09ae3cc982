// Which cells are neighbours: those nearer than the sum of their adhesion distances, dead or alive.

import type { Entity, PairList } from '../../../engine.ts';
import type { Tissue } from './tissue.ts';

export const RANGE = Object.freeze({ field: '$searchRadius', times: 1 });

/**
 * Rules see the neighbours of the last mechanics step, from before it moved the cells, and an immovable cell keeps
 * those that it last had. So the lists are recorded, as slots and lasting ids in turn.
 */
const recordIn = ({ sim }: Tissue): { entries: number[] } =>
  sim.state('physicell contacts', { entries: [] as number[] });

/** Fills `found` with the recorded neighbours that still exist. */
export function recordedNeighbours(tissue: Tissue, cell: Entity, found: Entity[]): Entity[] {
  const [{ entries }, { $contactsFrom, $contactsTo, id, $gone }] = [recordIn(tissue), tissue.state];
  found.length = 0;
  for (let k = $contactsFrom[cell]; k < $contactsTo[cell]; k += 2)
    if (id[entries[k]] === entries[k + 1] && $gone[entries[k]] === 0) found.push(entries[k]);
  return found;
}

/** Gives a function that lists a cell's neighbours in slot order, for use within a mechanics step. It reuses its list. */
export function neighbourFinder(tissue: Tissue): (cell: Entity) => Entity[] {
  const found: Entity[] = [];
  let list: PairList | undefined;
  return (cell) => {
    if (!tissue.isMovable(cell)) return recordedNeighbours(tissue, cell, found);
    list ??= tissue.sim.workspace.pairs(tissue.terms, RANGE);
    const { count, order, rank, spans, entries } = list;
    const { x, y, z, $adhesionRadius: reach } = tissue.state;
    let size = 0;
    for (let k = spans[2 * rank[cell]]; k < spans[2 * rank[cell] + 1] && entries[k] < count; k++) {
      const other = order[entries[k]];
      const dx = x[other] - x[cell];
      const dy = y[other] - y[cell];
      const dz = z[other] - z[cell];
      const limit = reach[cell] + reach[other];
      if (dx * dx + dy * dy + dz * dz >= limit * limit) continue;
      let place = size++;
      for (; place > 0 && found[place - 1] > other; place--) found[place] = found[place - 1];
      found[place] = other;
    }
    found.length = size;
    return found;
  };
}

export function recordContacts(tissue: Tissue): void {
  const [neighboursOf, { $contactsFrom, $contactsTo, id }] = [neighbourFinder(tissue), tissue.state];
  const entries: number[] = [];
  for (const cell of tissue.members) {
    const from = entries.length;
    for (const other of neighboursOf(cell)) entries.push(other, id[other]);
    $contactsFrom[cell] = from;
    $contactsTo[cell] = entries.length;
  }
  recordIn(tissue).entries = entries;
}
