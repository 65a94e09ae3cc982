import type { Simulation } from '../core/api.ts';
import { type Component, fieldsIn } from '../core/component.ts';
import type { Entity } from '../core/entities.ts';
import { describeUnknown, InputError } from '../core/errors.ts';
import { param } from '../core/params.ts';
import { type CellTable, readCellTable } from './cell-table.ts';
import { keyOf } from './table-layout.ts';

/** The parameters of a scenario that starts from a table. */
export const tableParams = {
  cells: param.file({
    read: readCellTable,
    about: 'A table of cells: plain x,y[,z], PhysiCell, TrackMate spots or CellProfiler objects',
  }),
  scale: param.number({ default: null, above: 0, about: "Model length for one of the table's, such as µm per pixel" }),
  frame: param.number({ default: null, min: 0, integer: true, about: 'The TrackMate frame or CellProfiler image' }),
};

export interface SpawnTableOptions {
  /** The model's names for the types 0, 1, 2 ... By default those of its `cellTypes`, or else the table's own in alphabetical order. */
  types?: readonly string[];
}

/** Columns that have done their work by the time the table is read, or that only number its rows. */
const SPENT = /^(id|index|frame|diameter|volume|unnamed0|typename)$/;

function renumberTypes({ name, columns, typeNames, lines }: CellTable, types: readonly string[]): Float64Array {
  const numbers = typeNames.map((type) => types.findIndex((known) => keyOf(known) === keyOf(type)));
  return columns.type.map((type, row) => {
    if (numbers[type] !== -1) return numbers[type] ?? Number.NaN;
    throw new InputError(`${name}, line ${lines[row]}: ${describeUnknown('type', typeNames[type], types)}`);
  });
}

/** Pairs each field with the column of its name, and warns of what is left over. */
function matchColumns(sim: Simulation, table: CellTable, held: readonly Component[]): Map<string, Float64Array> {
  const fields = held.flatMap((component) => component.fields).filter(({ type }) => type !== 'entity');
  const matched = new Map<string, Float64Array>();
  const unused: string[] = [];
  for (const label of [...Object.keys(table.columns), ...Object.keys(table.faults)]) {
    const key = keyOf(label.replace(/^custom:/i, ''));
    const field = fields.find(({ name }) => name === label) ?? fields.find(({ name }) => keyOf(name) === key);
    const values = Object.hasOwn(table.columns, label) ? table.columns[label] : undefined;
    if (!field) {
      if (!SPENT.test(key) && !values?.every(Number.isNaN)) unused.push(label);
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
  const isMeasured = table.format === 'trackmate-spots' || table.format === 'cellprofiler-objects';
  if (unused.length > 0 && !isMeasured) {
    const shown = unused.slice(0, 12).join(', ') + (unused.length > 12 ? ' ...' : '');
    sim.warn(`${table.name}: these columns match no field of the model and were not used: ${shown}.`);
  }
  return matched;
}

/**
 * Spawns an entity for each row, in order. Each column fills the field of its name, and a blank keeps the default.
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
  const matched = matchColumns(sim, table, [...new Set(heldByType.flat())]);
  const { types = categories?.map(({ name }) => name) } = options;
  if (types && table.typeNames.length > 0 && matched.has('type')) matched.set('type', renumberTypes(table, types));
  const columns = [...matched].map(([field, values]) => ({ field, values }));
  const fieldsByType = heldByType.map(fieldsIn);
  const entities: Entity[] = [];
  for (let row = 0; row < table.rows; row++) {
    const listed = matched.get('type')?.[row] ?? Number.NaN;
    const type = categories && (Number.isNaN(listed) ? sim.defaultOf('type') : listed);
    const given: Record<string, number | undefined> = { type };
    for (const { field, values } of columns) {
      if (Number.isNaN(values[row])) continue;
      if (type === undefined || (fieldsByType[type]?.has(field) ?? true)) given[field] = values[row];
      else
        sim.warn(
          `${table.name}: type ${categories?.[type].name} has no field ${field}, so its rows' values are not used.`,
        );
    }
    try {
      entities.push(sim.spawn(components, given, { cause: 'table' }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${table.name}, line ${table.lines[row]}: ${error.message}`, { cause: error });
    }
  }
  return entities;
}
