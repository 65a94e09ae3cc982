import type { Simulation } from '../core/api.ts';
import type { Component } from '../core/component.ts';
import { InputError } from '../core/errors.ts';
import { csvLine } from './csv.ts';
import { sortedById } from './frame.ts';

const FIELDS = ['parent', 'generation', 'born'];

export const LINEAGE_HEADER = 'id,parent,generation,birth,death,fate\n';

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

/** The component of entities that have a mother, which is Cell. */
export function lineageHolder(sim: Simulation): Component | undefined {
  return sim.components.find(({ fields }) => FIELDS.every((wanted) => fields.some(({ name }) => name === wanted)));
}

/** Whether no cell is alive or, in a model without cells, nothing is left at all. */
export function hasDiedOut(sim: Simulation): boolean {
  const [holder, dead] = [lineageHolder(sim), sim.components.find(({ name }) => name === 'Dying')];
  if (!holder) return sim.count() === 0;
  return sim.count(holder, ...(dead ? [{ without: dead }] : [])) === 0;
}

function cellsOf(sim: Simulation): Component {
  const holder = lineageHolder(sim);
  if (!holder) throw new InputError('Only cells have a lineage. Call sim.use(cells()) first.');
  return holder;
}

function recordOf(sim: Simulation, cell: number, death: number | undefined, fate: string): LineageRecord {
  const [parent, generation, birth] = FIELDS.map((field) => sim.get(cell, field));
  return { id: sim.get(cell, 'id'), parent, generation, birth, death, fate };
}

/** Reports each cell as its life ends, at its exact time. Nothing is kept, so a long run needs no more memory. */
export function trackLineage(sim: Simulation, report: (record: LineageRecord) => void): void {
  sim.onDestroy(cellsOf(sim), ({ entity, time, reason }) => report(recordOf(sim, entity, time, reason)), {
    uses: FIELDS,
  });
}

/** The records of the cells that are alive, by lasting id, which complete the tree. */
export function* livingLineage(sim: Simulation): Generator<LineageRecord> {
  for (const cell of sortedById(sim.query(cellsOf(sim)), sim.columns().id))
    yield recordOf(sim, cell, undefined, 'alive');
}

export function lineageLine({ id, parent, generation, birth, death, fate }: LineageRecord): string {
  return csvLine([id, parent, generation, birth, death ?? null, fate]);
}
