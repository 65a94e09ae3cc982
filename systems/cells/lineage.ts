import { Cell } from '../../components/cell.ts';
import type { Entity, Simulation } from '../../src/engine.ts';

/** One cell's life. */
export interface LineageRecord {
  id: number;
  /** -1 for a founder. */
  parent: number;
  generation: number;
  birth: number;
  /** When it divided or died; undefined while it lives. */
  death: number | undefined;
  /** `alive`, `divided`, `died`, or the reason given to `sim.destroy`. */
  fate: string;
}

function recordOf(sim: Simulation, cell: Entity, death: number | undefined, fate: string): LineageRecord {
  const [id, parent, generation, birth] = ['id', 'parent', 'generation', 'born'].map((field) => sim.get(cell, field));
  return { id, parent, generation, birth, death, fate };
}

/** Reports each cell as its life ends, at its exact time. Nothing is kept, so a long run needs no more memory. */
export function trackLineage(sim: Simulation, report: (record: LineageRecord) => void): void {
  sim.onDestroy(Cell, ({ entity, time, reason }) => report(recordOf(sim, entity, time, reason)), {
    uses: ['parent', 'generation', 'born'],
  });
}

/** The records of the cells that are alive, which complete the tree. */
export function* livingLineage(sim: Simulation): Generator<LineageRecord> {
  for (const cell of sim.query(Cell)) yield recordOf(sim, cell, undefined, 'alive');
}
