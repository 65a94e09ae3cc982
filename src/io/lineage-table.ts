import type { Simulation } from '../core/api.ts';
import type { Component } from '../core/component.ts';
import { csvLine } from './csv.ts';
import { sortedById } from './frame.ts';

const FIELDS = ['parent', 'generation', 'born'];

export const LINEAGE_HEADER = 'id,parent,generation,birth,death,fate\n';

/** The component of entities that have a mother, which is Cell. */
export function lineageHolder(sim: Simulation): Component | undefined {
  return sim.components.find(({ fields }) => FIELDS.every((wanted) => fields.some(({ name }) => name === wanted)));
}

function lineOf(sim: Simulation, entity: number, death: number | null, fate: string): string {
  return csvLine([sim.get(entity, 'id'), ...FIELDS.map((field) => sim.get(entity, field)), death, fate]);
}

/** Gives each cell's line of lineage.csv as its life ends, with the exact time. */
export function followLineage(sim: Simulation, holder: Component, write: (line: string) => void): void {
  sim.onDestroy(holder, ({ entity, time, reason }) => write(lineOf(sim, entity, time, reason)), { uses: FIELDS });
}

export function* livingLines(sim: Simulation, holder: Component): Generator<string> {
  for (const entity of sortedById(sim.query(holder), sim.columns().id)) yield lineOf(sim, entity, null, 'alive');
}
