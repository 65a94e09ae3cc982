import type { Component, Simulation } from '../../../src/engine.ts';
import { type Group, isShown, Parents, type Part, type Source } from './source.ts';

const NO_POINTS: Group = { rows: new Int32Array(), ids: [], parts: [], ends: [], column: () => [] };

const endsOf = ({ fields }: Component): string[] =>
  fields.filter(({ type }) => type === 'entity').map(({ name }) => name);

function groupOf(sim: Simulation, base: Component, ends: readonly string[]): Group {
  const owners = new Map<string, Component>();
  const parts = sim.components.flatMap((component): Part[] => {
    const rows = sim.query(base, component);
    if (rows.length === 0) return [];
    const fields = component.fields.filter((field) => isShown(field, sim.space.dimensions));
    for (const { name } of component.fields) owners.set(name, component);
    return [{ name: component.name, rows, fields }];
  });
  const column = (field: string): ArrayLike<number> => sim.columns(owners.get(field) ?? base)[field];
  return { rows: sim.query(base), ids: column('id'), parts, ends: ends.map(column), column };
}

/**
 * Follows a simulation, and gives its present state on each call. Components are recognised by their fields,
 * so this works with any copy of the engine.
 */
export function follow(sim: Simulation): () => Source {
  const named = (name: string): Component | undefined => sim.components.find((each) => each.name === name);
  const parents = new Parents();
  const cell = named('Cell');
  if (cell) {
    sim.onDestroy(cell, ({ entity }) => parents.set(sim.get(entity, 'id'), sim.get(entity, 'parent')), {
      uses: ['parent'],
    });
  }
  return () => {
    const position = named('Position');
    const links = sim.components.filter((each) => [2, 3].includes(endsOf(each).length) && sim.count(each) > 0);
    return {
      time: sim.time,
      space: sim.space,
      points: position ? groupOf(sim, position, []) : NO_POINTS,
      links: position ? links.map((link) => groupOf(sim, link, endsOf(link))) : [],
      rasters: sim.rasters,
      parentOf: parents.of,
    };
  };
}
