// Builds one case of the conformance suite under a variation. See docs/contributing.md for the parts of a case.

import { Cell, cells, cellTypes, laws, nearestImage, Position, spawnTable } from 'cytoforge';
import { readCellTable } from 'cytoforge/io';
import { simulation } from '../support/simulation.ts';

const BASE = { L: 1, T: 1, shift: [0, 0], order: 'forward', way: 'spawn', refine: 1, threads: 1 };

/** Each gives one entity `part` with its `values`, on top of `base` at `place`. */
const WAYS = {
  spawn: (sim, { base, place, part, values }) => sim.spawn([...base, part], { ...place, ...values }),
  add(sim, { base, place, part, values }) {
    const entity = sim.spawn(base, place);
    sim.add(entity, part, values);
    return entity;
  },
  clone: (sim, { place }, template) => sim.clone(template, place),
  type: (sim, { place }) => sim.spawn([Cell], { ...place, type: 1 }),
  differentiation(sim, { place }) {
    const entity = sim.spawn([Cell], { ...place, type: 0 });
    sim.schedule('differentiation', 0, { entity, payload: 'given' });
    return entity;
  },
  table(sim, { base, place, part, values }) {
    const row = { ...place, ...values };
    const bytes = new TextEncoder().encode(`${Object.keys(row)}\n${Object.values(row)}\n`);
    return spawnTable(sim, readCellTable({ name: 'cells.csv', bytes }), [...base, part])[0];
  },
};

export const waysOf = ({ subject }) =>
  Object.keys(WAYS).filter((way) => !['type', 'differentiation'].includes(way) || subject.base.includes(Cell));

const ORDERS = {
  forward: (list) => list,
  reversed: (list) => list.toReversed(),
  rotated: (list) => [...list.slice(1), list[0]],
};

export async function build(definition, variation = {}) {
  const u = { ...BASE, ...variation };
  const { L, T, shift } = u;
  const box = definition.box?.map((side) => side * L);
  const space = { dimensions: 2, ...(box && { x: { periodic: [0, box[0]] }, y: { periodic: [0, box[1]] } }) };
  const sim = await simulation({
    space: definition.space ?? space,
    threads: u.threads,
    dt: definition.dt && (definition.dt * T) / u.refine,
  });
  const parts = definition.subject?.make(u);
  const wrap = (value, axis) => (box ? (value + shift[axis] * L) % box[axis] : value);
  Object.assign(u, parts, {
    at: (x, y) => ({ x: wrap(x * L, 0), y: wrap(y * L, 1) }),
    cells(more = {}) {
      const force = laws.cubic.with({ mu: 5.7 / (L * L * T), rest: 0.9 * L, range: 1.4 * L });
      const given = { components: [parts?.part], ...parts?.values };
      const types = ['type', 'differentiation'].includes(u.way) ? cellTypes({ bare: {}, given }) : undefined;
      return cells({ force, drag: 1.3, integrator: u.integrator, tolerance: 1e-3, types, ...more });
    },
  });
  for (const plugin of ORDERS[u.order](definition.use(u))) sim.use(plugin);
  // Every way spends one lasting id on a template, so that all draw the same random numbers.
  const { base } = definition.subject ?? {};
  const template = parts && WAYS.spawn(sim, { base, ...parts });
  u.give = (x, y, more) => {
    const entity = WAYS[u.way](sim, { base, place: u.at(x, y), ...parts }, template);
    if (more) sim.set(entity, more);
    return entity;
  };
  definition.populate(sim, u);
  if (parts) sim.destroy(template);
  return { sim, u, duration: definition.duration * T };
}

/** Positions by lasting id, with the shift and the unit of length taken out, and then the case's own measures. */
export async function outcome(definition, { sim, u, duration }) {
  await sim.runUntil(duration);
  const entities = [...sim.query(Position)].sort((a, b) => sim.get(a, 'id') - sim.get(b, 'id'));
  const coordinate = (entity, axis) => sim.get(entity, 'xy'[axis]) / u.L - (definition.box ? u.shift[axis] : 0);
  return {
    positions: entities.flatMap((entity) => [coordinate(entity, 0), coordinate(entity, 1)]),
    measures: (await definition.measure?.(sim, u)) ?? [],
    warnings: sim.warnings,
  };
}

/** The greatest difference of a position, by the nearest image, or of a measure, over the largest measure. */
export function distance(definition, a, b) {
  if (a.positions.length !== b.positions.length || a.measures.length !== b.measures.length) return Infinity;
  const apart = a.positions.map((value, k) => nearestImage(value - b.positions[k], definition.box?.[k % 2] ?? 0));
  const scale = Math.max(...a.measures.map(Math.abs), Number.MIN_VALUE);
  return Math.max(0, ...apart.map(Math.abs), ...a.measures.map((value, k) => Math.abs(value - b.measures[k]) / scale));
}
