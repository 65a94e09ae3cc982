// What entities can be coloured by: their fields, and what follows from them.

import type { Units } from '../scenario/scenario.ts';
import { type Colouring, labelsOf } from './colouring.ts';
import { depictionsOf, isContinuum, kindsIn } from './depictions.ts';
import { unitIn } from './format.ts';
import { CATEGORIES, themeOf } from './palette.ts';
import type { Look } from './scene.ts';
import { type FieldInfo, type Group, maskOf, type Part, partsNamed, type Source } from './source.ts';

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
    // Components may share a field.
    const holders = group.parts.filter(({ fields }) => fields.some(({ name }) => name === columns[0]));
    const holds = maskOf(group, holders);
    for (let k = 0; k < rows.length; k++) if (!holds[rows[k]]) picked[k] = Number.NaN;
  }
  // A dead cell keeps its last phase, but is in none.
  for (const dead of columns[0] === 'phase' ? partsNamed(group, ['Dying']) : []) {
    const isDead = maskOf(group, [dead]);
    for (let k = 0; k < rows.length; k++) if (isDead[rows[k]]) picked[k] = Number.NaN;
  }
  return picked;
}

function fieldQuantities(group: Group, part: Part, look: Look, units: Units): Quantity[] {
  const make = (field: string, { unit, type }: FieldInfo, columns: string[], labels?: readonly string[]): Quantity => ({
    field,
    unit: unitIn(unit, units),
    isWhole: type === 'int',
    labels,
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

/** Liquid, matrix and walls are named as such, and any other entity after its rarest component. */
function kindQuantity(group: Group, look: Look): Quantity {
  const { list, of } = depictionsOf(group, look);
  const kinds = kindsIn(group);
  const names = ['other', ...kinds.map(({ name }) => name), ...list.map(({ as }) => as)];
  const kindOf = new Uint8Array(group.ids.length);
  kinds.forEach(({ rows }, index) => {
    for (let k = 0; k < rows.length; k++) kindOf[rows[k]] = index + 1;
  });
  const [isUsed, isPlain] = [new Uint8Array(names.length), list.map(({ as }) => isContinuum(as) || as === 'nothing')];
  for (const row of group.rows) {
    if (isPlain[of[row]]) kindOf[row] = 1 + kinds.length + of[row];
    isUsed[kindOf[row]] = 1;
  }
  const used = names.filter((name, k) => isUsed[k] && name !== 'nothing');
  const labels = [...new Set([...group.parts.map(({ name }) => name), ...names])].filter((name) => used.includes(name));
  const places = names.map((name) => labels.indexOf(name));
  const palette = labels.map((name, k) =>
    isContinuum(name) ? themeOf(look)[name] : CATEGORIES[k % CATEGORIES.length],
  );
  return { field: 'kind', labels, palette, gather: (rows) => new Float64Array(rows).map((row) => places[kindOf[row]]) };
}

/** Whether a cell is going through its cycle, held in it, or dead. The dead have the colours of their `vitality`. */
function stateQuantity(group: Group): Quantity {
  const [vitality, arrested, pace] = ['vitality', 'arrested', 'cyclePace'].map(group.column);
  const [cycles, isMortal, isCell] = ['Cycle', 'Vitality', 'Cell'].map((name) =>
    maskOf(group, partsNamed(group, [name])),
  );
  const stateOf = (row: number): number => {
    if (isMortal[row] && vitality[row] > 0) return vitality[row];
    return cycles[row] && !arrested[row] && pace[row] > 0 ? 0 : isCell[row] ? 3 : Number.NaN;
  };
  const labels = ['cycling', 'apoptotic', 'necrotic', 'quiescent'];
  return { field: 'state', labels, gather: (rows) => new Float64Array(rows).map(stateOf) };
}

export function usualColour(points: Group): string {
  const [cells] = partsNamed(points, ['Cell']);
  if (!cells) return points.rows.length > 0 ? 'kind' : '';
  const [type, generation] = [points.column('type'), points.column('generation')];
  if (cells.rows.some((row) => type[row] !== type[cells.rows[0]])) return 'type';
  return cells.rows.some((row) => generation[row] > 0) ? 'lineage' : 'type';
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
    caption: depth === 0 ? 'lineage: by founder' : `lineage: clones of generation ${depth}`,
    labels: [],
    gather(rows) {
      const clones = pick(points, cells, rows, ['founder']);
      for (let k = 0; depth > 0 && k < rows.length; k++) {
        if (Number.isNaN(clones[k])) continue;
        const row = rows[k];
        // Sisters have consecutive ids, so the last bits of a cell's first ancestors spell out its branch.
        let [ancestor, branch] = [points.ids[row], (founder[row] & 1) << depth];
        for (let level = generation[row]; level > 0 && ancestor >= 0; level--) {
          if (level <= depth) branch |= (~ancestor & 1) << (level - 1);
          ancestor = level === generation[row] ? parent[row] : parentOf(ancestor);
        }
        clones[k] = branch;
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
  if (group === source.points) found.set('kind', () => kindQuantity(group, look));
  if (cells && partsNamed(group, ['Cycle']).length > 0) found.set('state', () => stateQuantity(group));
  for (const part of group.parts.toReversed())
    for (const quantity of fieldQuantities(group, part, look, units)) found.set(quantity.field, () => quantity);
  return found;
}
