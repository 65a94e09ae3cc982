import type { Simulation } from '../core/api.ts';
import { type Component, fieldsIn, isEnd } from '../core/component.ts';
import type { TypedArray } from './bytes.ts';

/** Values by name: `id`, each field (NaN for an entity that lacks it), and 0 or 1 for each component without fields. */
export type FrameFields = Readonly<Record<string, TypedArray>>;

/** A simulation at one moment, as geometry. Points and each sort of link are in order of lasting id. */
export interface Frame {
  readonly time: number;
  /** x, y and z of each entity that has a position. */
  readonly positions: Float32Array | Float64Array;
  readonly pointFields: FrameFields;
  /** The links with 2, 3 and 4 ends, as that many indices of points each. */
  readonly lines: Int32Array;
  readonly triangles: Int32Array;
  readonly tetrahedra: Int32Array;
  /** Those of lines first, then of triangles, then of tetrahedra. */
  readonly linkFields: FrameFields;
}

export function positionOf(sim: Simulation): Component | undefined {
  return sim.components.find(({ fields }) => fields.some(({ name }) => name === 'x'));
}

/** The slots in order of lasting id. Do not change the array. */
export function sortedById(slots: Int32Array, id: ArrayLike<number>): Int32Array {
  let ordered = 1;
  while (ordered < slots.length && id[slots[ordered - 1]] < id[slots[ordered]]) ordered++;
  if (ordered >= slots.length) return slots;
  // With the id as the high word of 64 bits, the sort needs no comparator, which is several times quicker.
  const pairs = new Int32Array(2 * slots.length);
  for (let k = 0; k < slots.length; k++) {
    pairs[2 * k] = slots[k];
    pairs[2 * k + 1] = id[slots[k]];
  }
  new BigUint64Array(pairs.buffer).sort();
  const sorted = new Int32Array(slots.length);
  for (let k = 0; k < slots.length; k++) sorted[k] = pairs[2 * k];
  return sorted;
}

export function membership(slots: Int32Array, length: number): Uint8Array {
  const holds = new Uint8Array(length);
  for (let k = 0; k < slots.length; k++) holds[slots[k]] = 1;
  return holds;
}

function gather<T extends TypedArray>(into: T, slots: ArrayLike<number>, column: ArrayLike<number>): T {
  for (let k = 0; k < slots.length; k++) into[k] = column[slots[k]];
  return into;
}

function fieldsOf(sim: Simulation, slots: Int32Array, id: ArrayLike<number>, except?: Component): FrameFields {
  const { length } = slots;
  const Real = sim.precision === 'f32' ? Float32Array : Float64Array;
  const found = new Map<string, TypedArray>([['id', gather(new Int32Array(length), slots, id)]]);
  for (const component of sim.components) {
    if (component === except || sim.count(component) === 0) continue;
    const holds = gather(new Uint8Array(length), slots, membership(sim.query(component), id.length));
    if (!holds.includes(1)) continue;
    const isWhole = !holds.includes(0);
    if (component.fields.length === 0) found.set(component.name, holds);
    for (const { name, type } of component.fields) {
      const Type = type === 'real' ? Real : isWhole ? Int32Array : Float64Array;
      const values = gather(new Type(length), slots, sim.columns(component)[name]);
      if (type === 'entity') gather(values, values, id);
      // Another component may share the field.
      const shared = found.get(name);
      if (!isWhole) for (let k = 0; k < length; k++) if (!holds[k]) values[k] = shared?.[k] ?? Number.NaN;
      found.set(name, values);
    }
  }
  return Object.fromEntries(found);
}

/** The links with this many ends, all of which are points. */
function linksOf(sim: Simulation, ends: number, pointOf: Int32Array, id: ArrayLike<number>): [Int32Array, Int32Array] {
  const corners = new Map<Component, ArrayLike<number>[]>();
  for (const component of sim.components) {
    const fields = [...fieldsIn([component]).values()].filter((field) => isEnd(field) || field.isLone);
    if (fields.length !== ends || !component.fields.some(isEnd)) continue;
    corners.set(
      component,
      fields.map(({ name }) => sim.columns(component)[name]),
    );
  }
  const columnsOf: ArrayLike<number>[][] = corners.size > 0 ? new Array(id.length) : [];
  const found: number[] = [];
  for (const [component, columns] of corners) {
    for (const slot of sim.query(component)) {
      if (columnsOf[slot] || columns.some((column) => pointOf[column[slot]] < 0)) continue;
      columnsOf[slot] = columns;
      found.push(slot);
    }
  }
  const slots = sortedById(Int32Array.from(found), id);
  const indices = new Int32Array(ends * slots.length);
  slots.forEach((slot, k) => {
    for (let end = 0; end < ends; end++) indices[ends * k + end] = pointOf[columnsOf[slot][end][slot]];
  });
  return [slots, indices];
}

/** Call it between runs. */
export function captureFrame(sim: Simulation): Frame {
  const position = positionOf(sim);
  const { id, x, y, z } = sim.columns(...(position ? [position] : []));
  const points = position ? sortedById(sim.query(position), id) : new Int32Array();
  const positions = new (sim.precision === 'f32' ? Float32Array : Float64Array)(3 * points.length);
  const pointOf = new Int32Array(id.length).fill(-1);
  for (let k = 0; k < points.length; k++) pointOf[points[k]] = k;
  for (const [axis, column] of [x, y, z].entries())
    for (let k = 0; column && k < points.length; k++) positions[3 * k + axis] = column[points[k]];
  const links = [2, 3, 4].map((ends) => linksOf(sim, ends, pointOf, id));
  const [lines, triangles, tetrahedra] = links.map(([, indices]) => indices);
  const linkSlots = new Int32Array(links.reduce((sum, [slots]) => sum + slots.length, 0));
  let filled = 0;
  for (const [slots] of links) {
    linkSlots.set(slots, filled);
    filled += slots.length;
  }
  return {
    time: sim.time,
    positions,
    pointFields: fieldsOf(sim, points, id, position),
    lines,
    triangles,
    tetrahedra,
    linkFields: linkSlots.length > 0 ? fieldsOf(sim, linkSlots, id) : {},
  };
}
