// What entities can be coloured by: their fields, and what follows from them.

import { type Colouring, GENERIC_COMPONENTS, labelsOf } from '../../../src/draw/colouring.ts';
import { unitIn, withUnit } from '../../../src/draw/format.ts';
import type { Units } from '../../../src/engine.ts';
import type { Look } from './scene.ts';
import { type FieldInfo, type Group, maskOf, type Part, type Source } from './source.ts';

/** Lineages are split until there are about this many. */
const CLONES = 8;

export interface Quantity extends Colouring {
  /** Its value for each of `rows`, or NaN. */
  gather(rows: Int32Array): Float64Array;
}

function pick(group: Group, part: Part, rows: Int32Array, columns: readonly string[]): Float64Array {
  const picked = new Float64Array(rows.length);
  if (columns.length === 1) {
    const values = group.column(columns[0]);
    for (let k = 0; k < rows.length; k++) picked[k] = values[rows[k]];
  } else {
    for (const values of columns.map(group.column))
      for (let k = 0; k < rows.length; k++) picked[k] += values[rows[k]] ** 2;
    for (let k = 0; k < rows.length; k++) picked[k] = Math.sqrt(picked[k]);
  }
  if (part.rows.length < group.rows.length) {
    const holds = maskOf(group, [part]);
    for (let k = 0; k < rows.length; k++) if (!holds[rows[k]]) picked[k] = Number.NaN;
  }
  return picked;
}

function fieldQuantities(group: Group, part: Part, look: Look, units: Units): Quantity[] {
  const make = (field: string, { unit }: FieldInfo, columns: string[], labels?: readonly string[]): Quantity => ({
    field,
    title: withUnit(field, unitIn(unit, units)),
    labels,
    map: 'viridis',
    gather: (rows) => pick(group, part, rows, columns),
  });
  const names = part.fields.map(({ name }) => name);
  return part.fields.flatMap((info) => {
    const { name } = info;
    const own = make(name, info, [name], labelsOf(info, look));
    const stem = name.slice(0, -1);
    const axes = [...(name.endsWith('X') ? 'XYZ' : 'xyz')]
      .map((axis) => stem + axis)
      .filter((each) => names.includes(each));
    const isVector = stem !== '' && axes[0] === name && axes.length > 1 && !/x$/i.test(stem);
    return isVector ? [make(stem === 'v' ? 'speed' : `|${stem}|`, info, axes), own] : [own];
  });
}

/** The parts that tell entities apart, the most widely held first. */
export function kindsIn({ parts }: Group): Part[] {
  return parts.filter(({ name }) => !GENERIC_COMPONENTS.includes(name)).sort((a, b) => b.rows.length - a.rows.length);
}

/** Each entity is named after its rarest component. */
function kindQuantity(group: Group): Quantity {
  const kinds = kindsIn(group);
  const kindOf = new Uint8Array(group.ids.length);
  kinds.forEach(({ rows }, index) => {
    for (let k = 0; k < rows.length; k++) kindOf[rows[k]] = index + 1;
  });
  const isUsed = new Uint8Array(kinds.length + 1);
  for (let k = 0; k < group.rows.length; k++) isUsed[kindOf[group.rows[k]]] = 1;
  const names = ['other', ...kinds.map(({ name }) => name)];
  const labels = [...group.parts.map(({ name }) => name), 'other'].filter((name) => isUsed[names.indexOf(name)]);
  const places = names.map((name) => labels.indexOf(name));
  return {
    field: 'kind',
    title: 'kind',
    labels,
    map: 'viridis',
    gather(rows) {
      const values = new Float64Array(rows.length);
      for (let k = 0; k < rows.length; k++) values[k] = places[kindOf[rows[k]]];
      return values;
    },
  };
}

/** Descendants of one founder, or with few founders those of one early cell, share a colour. */
function lineageQuantity({ points, parentOf }: Source, cells: Part): Quantity {
  const [founder, parent, generation] = ['founder', 'parent', 'generation'].map(points.column);
  const founders = new Set<number>();
  for (let k = 0, last = Number.NaN; k < cells.rows.length && founders.size < CLONES; k++) {
    if (founder[cells.rows[k]] !== last) founders.add(founder[cells.rows[k]]);
    last = founder[cells.rows[k]];
  }
  const depth = founders.size > 2 ? 0 : Math.log2(CLONES / Math.max(founders.size, 1));
  return {
    field: 'lineage',
    title: 'lineage',
    caption: depth === 0 ? 'lineage: by founder' : `lineage: clones of generation ${depth}`,
    labels: [],
    map: 'viridis',
    gather(rows) {
      const clones = pick(points, cells, rows, ['founder']);
      for (let k = 0; depth > 0 && k < rows.length; k++) {
        if (Number.isNaN(clones[k])) continue;
        const row = rows[k];
        let ancestor = generation[row] > depth ? parent[row] : points.ids[row];
        for (let above = generation[row] - 1; above > depth && ancestor >= 0; above--) ancestor = parentOf(ancestor);
        if (ancestor >= 0) clones[k] = ancestor;
      }
      return clones;
    },
  };
}

/** By name. Each is worked out only when asked for. */
export function quantitiesOf(source: Source, group: Group, look: Look, units: Units): Map<string, () => Quantity> {
  const found = new Map<string, () => Quantity>();
  if (group.rows.length === 0) return found;
  const cells = group === source.points ? group.parts.find(({ name }) => name === 'Cell') : undefined;
  if (cells) found.set('lineage', () => lineageQuantity(source, cells));
  if (group === source.points) found.set('kind', () => kindQuantity(group));
  for (const part of group.parts.toReversed())
    for (const quantity of fieldQuantities(group, part, look, units)) found.set(quantity.field, () => quantity);
  return found;
}
