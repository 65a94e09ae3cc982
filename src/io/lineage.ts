import type { Simulation } from '../core/api.ts';
import type { Component } from '../core/component.ts';
import { hasLineage, LINEAGE_FIELDS } from '../core/division.ts';
import { InputError } from '../core/errors.ts';
import type { Departure } from '../core/lifecycle.ts';
import { csvLine } from './csv.ts';
import { sortedById } from './frame.ts';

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

/** The component of entities that have a mother, such as Cell or Agent. */
export function lineageHolder(sim: Simulation): Component | undefined {
  return sim.components.find(hasLineage);
}

/** Whether no cell is alive or, in a model without cells, nothing is left at all. */
export function hasDiedOut(sim: Simulation): boolean {
  const [holders, dead] = [sim.components.filter(hasLineage), sim.components.find(({ name }) => name === 'Dying')];
  if (holders.length === 0) return sim.count() === 0;
  return holders.every((holder) => sim.count(holder, ...(dead ? [{ without: dead }] : [])) === 0);
}

function holdersIn(sim: Simulation): Component[] {
  const holders = sim.components.filter(hasLineage);
  if (holders.length > 0) return holders;
  throw new InputError(
    'Only cells have a lineage. Call sim.use(cells()) first, or sim.use(lifeCycle()) for other agents.',
  );
}

function recordOf(sim: Simulation, cell: number, death: number | undefined, fate: string): LineageRecord {
  const [parent, generation, birth] = LINEAGE_FIELDS.map((field) => sim.get(cell, field));
  return { id: sim.get(cell, 'id'), parent, generation, birth, death, fate };
}

/** Reports each cell as its life ends, at its exact time. Nothing is kept, so a long run needs no more memory. */
export function trackLineage(sim: Simulation, report: (record: LineageRecord) => void): void {
  const holders = holdersIn(sim);
  for (const holder of holders) {
    const note = ({ entity, time, reason }: Departure): void => {
      if (holders.find((first) => sim.has(entity, first)) === holder) report(recordOf(sim, entity, time, reason));
    };
    sim.onDestroy(holder, note, { uses: LINEAGE_FIELDS });
  }
}

/** The records of the cells that are alive, by lasting id, which complete the tree. */
export function* livingLineage(sim: Simulation): Generator<LineageRecord> {
  const [first, ...others] = holdersIn(sim).map((holder) => sim.query(holder));
  const living =
    others.length === 0 ? first : Int32Array.from(new Set([first, ...others].flatMap((part) => [...part])));
  for (const cell of sortedById(living, sim.columns().id)) yield recordOf(sim, cell, undefined, 'alive');
}

export function lineageLine({ id, parent, generation, birth, death, fate }: LineageRecord): string {
  return csvLine([id, parent, generation, birth, death ?? null, fate]);
}
