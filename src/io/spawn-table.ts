import type { Simulation } from '../core/api.ts';
import { type Component, component, fieldsIn } from '../core/component.ts';
import type { Entity } from '../core/entities.ts';
import { brief, describeUnknown, InputError } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { param } from '../core/params.ts';
import { isServedField } from '../core/providers.ts';
import type { CellTable } from './cell-table.ts';
import { MEANINGS } from './dialects.ts';
import { readCells } from './label-cells.ts';
import { readingsOf } from './summary.ts';
import { keyOf } from './table-layout.ts';

/** The parameters of a scenario that starts from a table. */
export const tableParams = {
  cells: param.file({
    read: readCells,
    about: 'The first cells: a table or workbook as an imaging program exports it, or a label image',
  }),
  scale: param.number({ default: null, above: 0, about: "Model length for one of the table's, such as µm per pixel" }),
  frame: param.number({ default: null, about: "Which value of the table's column of frames or times to take" }),
  tableColumns: param.data<Record<string, Json>>({
    default: {},
    about: 'Columns named by hand, for x, y, z, radius, diameter, area, volume, type or frame; null for none',
  }),
};

export interface SpawnTableOptions {
  /** The model's names for the types 0, 1, 2 ... By default those of its `cellTypes`, or else the table's own in alphabetical order. */
  types?: readonly string[];
}

/** Columns that have done their work by the time the table is read, or that only number its rows. */
const SPENT = /^(id|index|frame|diameter|volume|unnamed0|typename)$/;
const LINEAGE = ['parent', 'founder', 'generation', 'born'];
const [MAX_KEPT_COLUMNS, MAX_KEPT_VALUES] = [100, 20e6];
/** In diameters. The default force laws reach this far. */
const USUAL_RANGE = 1.5;
/** In diameters. Measured cells that lie further apart than this suggest two units in one table. */
const SPARSEST = 10;
const SAMPLED_CELLS = 100;

function renumberTypes({ name, columns, typeNames, lines }: CellTable, types: readonly string[]): Float64Array {
  const numbers = typeNames.map((type) => types.findIndex((known) => keyOf(known) === keyOf(type)));
  return columns.type.map((type, row) => {
    if (numbers[type] !== -1) return numbers[type] ?? Number.NaN;
    throw new InputError(`${name}, line ${lines[row]}: ${describeUnknown('type', typeNames[type], types)}`);
  });
}

const isMeasured = ({ format }: CellTable): boolean => !/^(plain|physicell)/.test(format);

/** Pairs each field with the column of its name. Also gives the names of the columns that are left over. */
function matchColumns(
  sim: Simulation,
  table: CellTable,
  held: readonly Component[],
): [Map<string, Float64Array>, string[]] {
  const fields = held.flatMap((component) => component.fields).filter(({ type }) => type !== 'entity');
  const labels = [...Object.keys(table.columns), ...Object.keys(table.faults)];
  // In a table of measurements or tracks, a Parent is an annotation or a track, and no lasting id.
  const ownsLineage = !isMeasured(table) && !labels.some((label) => MEANINGS.frame.includes(keyOf(label)));
  const matched = new Map<string, Float64Array>();
  const unused: string[] = [];
  for (const label of labels) {
    const key = keyOf(label.replace(/^custom:/i, ''));
    const field =
      fields.find(({ name }) => name === label) ??
      fields.find(({ name }) => keyOf(name) === key && !label.includes('%'));
    const values = Object.hasOwn(table.columns, label) ? table.columns[label] : undefined;
    if (!field || (LINEAGE.includes(field.name) && !(ownsLineage && label === field.name))) {
      const isEmpty = values?.every(Number.isNaN);
      if (!SPENT.test(key) && !table.spent?.includes(label) && !isEmpty) unused.push(label);
      continue;
    }
    if (!values) throw new InputError(table.faults[label]);
    if (matched.has(field.name))
      throw new InputError(`${table.name} has two columns for the field ${field.name}. Rename or remove "${label}".`);
    matched.set(field.name, values);
    const gap = values.findIndex(Number.isNaN);
    // In PhysiCell's tables, leaving a value out is the usual way to ask for the default.
    if (gap >= 0 && table.format !== 'physicell-v2')
      sim.warn(`${table.name}, line ${table.lines[gap]}: there is no ${label}. Such rows have the model's default.`);
  }
  return [matched, unused];
}

const listed = (names: readonly string[]): string =>
  names.slice(0, 12).join(', ') + (names.length > 12 ? ` and ${names.length - 12} more` : '');

/** Makes a component of each column that is left over, so that a row without a value can lack it. */
function keepColumns(sim: Simulation, table: CellTable, labels: readonly string[]): [Component, Float64Array][] {
  const valuesOf = (label: string): Float64Array | undefined =>
    Object.hasOwn(table.columns, label)
      ? table.columns[label]
      : Object.hasOwn(table.categories ?? {}, label)
        ? table.categories?.[label].values
        : undefined;
  const kept = labels.filter(valuesOf).slice(0, Math.min(MAX_KEPT_COLUMNS, MAX_KEPT_VALUES / table.rows));
  const dropped = labels.filter((label) => !kept.includes(label));
  if (kept.length > 0 && !isMeasured(table))
    sim.warn(
      `${table.name}: these columns match no field of the model, so they are kept for colouring and output and otherwise not used: ${listed(kept)}.`,
    );
  if (dropped.some(valuesOf) || (dropped.length > 0 && !isMeasured(table)))
    sim.warn(
      `${table.name}: these columns are free text, or past the limit of ${MAX_KEPT_COLUMNS} columns and ${MAX_KEPT_VALUES} values, and were not used: ${listed(dropped)}.`,
    );
  return kept.map((label) => {
    const holder = `Column ${label}`;
    const taken = sim.components.some(
      ({ name, fields }) => name !== holder && fields.some((field) => field.name === label),
    );
    const name = taken || isServedField(label) || /^(\$|__proto__$|time$)/.test(label) ? `${label} in table` : label;
    const names = Object.hasOwn(table.columns, label) ? undefined : table.categories?.[label].names;
    const known = sim.components.find((each) => each.name === holder);
    const made =
      known ??
      component(holder, {
        [name]: { type: names ? 'int' : 'real', unit: table.units[label] ?? '', about: 'From the table' },
      });
    const values = valuesOf(label) as Float64Array;
    if (!names) return [made, values];
    sim.register(made);
    const [{ name: field }] = made.fields;
    if (!Object.hasOwn(sim.categories, field))
      sim.categorise(
        field,
        names.map((each) => ({ name: each, components: [], values: {} })),
      );
    const numbers = names.map((each) => sim.categories[field].findIndex((category) => category.name === each));
    if (numbers.includes(-1))
      sim.warn(`${table.name}: values of "${label}" that an earlier table lacks were left out.`);
    return [made, values.map((value) => (numbers[value] >= 0 ? numbers[value] : Number.NaN))];
  });
}

/** Warns if no cell is near another, which is how a table in the wrong unit shows. */
function checkSpacing(sim: Simulation, table: CellTable, entities: readonly Entity[]): void {
  const { x, y, z } = table.columns;
  const radii = entities.map((entity) => sim.get(entity, 'radius'));
  const gaps: number[] = [];
  for (let sample = 0; sample < Math.min(table.rows, SAMPLED_CELLS); sample++) {
    const a = Math.floor((sample * table.rows) / Math.min(table.rows, SAMPLED_CELLS));
    let least = Infinity;
    for (let b = 0; b < table.rows; b++)
      if (b !== a)
        least = Math.min(
          least,
          ((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2) / (radii[a] + radii[b]) ** 2,
        );
    if (least < USUAL_RANGE ** 2) return;
    gaps.push(Math.sqrt(least));
  }
  const gap = gaps.sort((a, b) => a - b)[gaps.length >> 1];
  // Cells of measured sizes may really lie apart.
  if (table.columns.radius && gap < SPARSEST) return;
  const remedy = table.columns.radius
    ? 'Check that its sizes and positions have one unit.'
    : `If they should touch, set scale to about ${brief(1 / gap, 2)} times its present value, or give the cells a larger radius.`;
  sim.warn(
    `The cells of ${table.name} are out of each other's range: the nearest is typically ${brief(gap, 3)} diameters away. ${remedy}`,
  );
}

/**
 * Spawns an entity for each row, in order. Each column fills the field of its name, and a blank keeps the default.
 * Other columns become fields of their own, for colouring and output.
 * In a model with cell types, each row gets its type's components, and the type's values for what the table leaves out.
 */
export function spawnTable(
  sim: Simulation,
  table: CellTable,
  components: readonly Component[],
  options: SpawnTableOptions = {},
): Entity[] {
  for (const note of table.notes) sim.warn(note);
  const common = sim.requiredBy(...components);
  const categories = fieldsIn(common).has('type') ? sim.categories.type : undefined;
  const heldByType = categories?.map((category) => sim.requiredBy(...components, ...category.components)) ?? [common];
  const [matched, unused] = matchColumns(sim, table, [...new Set(heldByType.flat())]);
  const kept = keepColumns(sim, table, unused);
  if (table.reading) readingsOf(sim).push(table.reading);
  const { types = categories?.map(({ name }) => name) } = options;
  if (types && table.typeNames.length > 0 && matched.has('type')) matched.set('type', renumberTypes(table, types));
  const columns = [...matched].map(([field, values]) => ({ field, values }));
  const fieldsByType = heldByType.map(fieldsIn);
  const entities: Entity[] = [];
  for (let row = 0; row < table.rows; row++) {
    const stated = matched.get('type')?.[row] ?? Number.NaN;
    const type = categories && (Number.isNaN(stated) ? sim.defaultOf('type') : stated);
    const given: Record<string, number | undefined> = { type };
    for (const { field, values } of columns) {
      if (Number.isNaN(values[row])) continue;
      if (type === undefined || (fieldsByType[type]?.has(field) ?? true)) given[field] = values[row];
      else
        sim.warn(
          `${table.name}: type ${categories?.[type].name} has no field ${field}, so its rows' values are not used.`,
        );
    }
    const held = [...components];
    for (const [holder, values] of kept) {
      if (Number.isNaN(values[row])) continue;
      held.push(holder);
      given[holder.fields[0].name] = values[row];
    }
    try {
      entities.push(sim.spawn(held, given, { cause: 'table' }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${table.name}, line ${table.lines[row]}: ${error.message}`, { cause: error });
    }
  }
  if (table.rows > 2 && fieldsIn(common).has('radius')) checkSpacing(sim, table, entities);
  return entities;
}
