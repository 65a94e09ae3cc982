import type { Simulation } from '../core/api.ts';
import { type Component, isEnd } from '../core/component.ts';
import { own } from './colouring.ts';
import { type Group, isShown, Parents, type Part, type Source } from './source.ts';

const NO_POINTS: Group = { rows: new Int32Array(), ids: [], parts: [], ends: [], column: () => [] };

const endsOf = ({ fields }: Component): string[] => fields.filter(isEnd).map(({ name }) => name);

function groupOf(sim: Simulation, base: Component, ends: readonly string[]): Group {
  const owners = new Map<string, Component>();
  const parts = sim.components.flatMap((component): Part[] => {
    const rows = sim.query(base, component);
    if (rows.length === 0) return [];
    const fields = component.fields.filter((field) => isShown(field, sim.space.dimensions));
    for (const { name } of component.fields) owners.set(name, component);
    return [{ name: component.name, rows, fields }];
  });
  const taken = new Map<string, ArrayLike<number>>();
  const column = (field: string): ArrayLike<number> => {
    if (!taken.has(field)) taken.set(field, own(sim.columns(owners.get(field) ?? base), field) as ArrayLike<number>);
    return taken.get(field) as ArrayLike<number>;
  };
  return { rows: sim.query(base), ids: column('id'), parts, ends: ends.map(column), column };
}

const named = (sim: Simulation, name: string): Component | undefined =>
  sim.components.find((each) => each.name === name);

/** The present state. Components are recognised by name, so this works with any copy of the engine. */
export function liveSource(sim: Simulation, parentOf: Source['parentOf'] = () => -1): Source {
  const position = named(sim, 'Position');
  const links = sim.components.filter((each) => endsOf(each).length > 1 && sim.count(each) > 0);
  return {
    time: sim.time,
    space: sim.space,
    points: position ? groupOf(sim, position, []) : NO_POINTS,
    links: position ? links.map((link) => groupOf(sim, link, endsOf(link))) : [],
    rasters: sim.rasters,
    parentOf,
  };
}

/** Notes each cell's mother from now on, and gives the present state on each call. */
export function follow(sim: Simulation, parents = new Parents()): () => Source {
  const cell = named(sim, 'Cell');
  const note = ({ entity, time: death }: { entity: number; time: number }): void => {
    const [id, parent, birth] = ['id', 'parent', 'born'].map((field) => sim.get(entity, field));
    parents.set({ id, parent, birth, death });
  };
  if (cell) sim.onDestroy(cell, note, { uses: ['parent', 'born'] });
  return () => liveSource(sim, parents.of);
}
