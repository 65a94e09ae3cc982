import type { Raster } from '../core/api.ts';
import { AXES, resolveSpace } from '../core/space.ts';
import type { Frame } from '../io/frame.ts';
import { FILES, type Recording, type RunDescription } from '../io/recording.ts';
import { own } from './colouring.ts';
import { type Group, isShown, Parents, type Part, type Source, type Values } from './source.ts';

function strided(values: Values, stride: number, offset: number): Float64Array {
  const picked = new Float64Array(values.length / stride);
  for (let k = 0; k < picked.length; k++) picked[k] = values[stride * k + offset];
  return picked;
}

/** A frame marks an entity that lacks a component with NaN in its fields, or with 0 if it has no fields. */
function groupOf(
  run: RunDescription,
  columns: Readonly<Record<string, Values>>,
  ends: readonly Values[],
  rowOf: () => Map<number, number>,
): Group {
  const rows = new Int32Array(columns.id.length).map((_, k) => k);
  const declared = new Set(['id', ...run.fields.map(({ name }) => name)]);
  const stored = run.fields.filter(({ name }) => Object.hasOwn(columns, name));
  const withFields = [...new Set(stored.map(({ component }) => component))].map((name): Part => {
    const its = stored.filter(({ component }) => component === name);
    const first = columns[its[0].name];
    const fields = its.filter((field) => isShown(field, run.space.dimensions ?? 3));
    return { name, rows: rows.filter((row) => !Number.isNaN(first[row])), fields };
  });
  const tags = Object.keys(columns)
    .filter((name) => !declared.has(name))
    .map((name): Part => ({ name, rows: rows.filter((row) => columns[name][row] === 1), fields: [] }));
  const parts = [...withFields, ...tags].filter((part) => part.rows.length > 0);
  // A frame names other entities by lasting id.
  const named = stored.filter(({ type }) => type === 'entity');
  const asRows = named.map(({ name }) => [
    name,
    Float64Array.from(columns[name], (id) => rowOf().get(id) ?? Number.NaN),
  ]);
  const all: Record<string, Values> = { ...columns, ...Object.fromEntries(asRows) };
  return { rows, ids: columns.id, parts, ends, column: (field) => own(all, field) as Values };
}

export function recordedSource(
  run: RunDescription,
  frame: Frame,
  rasters: readonly Raster[],
  parentOf: Source['parentOf'],
): Source {
  const { time, positions, pointFields, linkFields } = frame;
  const coordinates = Object.fromEntries(AXES.map((name, axis) => [name, strided(positions, 3, axis)]));
  let rows: Map<number, number> | undefined;
  const rowOf = (): Map<number, number> => {
    rows ??= new Map(Array.from(pointFields.id, (id, row) => [id, row]));
    return rows;
  };
  let last = 0;
  const links = [frame.lines, frame.triangles, frame.tetrahedra].flatMap((indices, k) => {
    const [corners, first] = [k + 2, last];
    last += indices.length / corners;
    const columns = Object.entries(linkFields).map(([name, values]) => [name, values.subarray(first, last)]);
    const ends = Array.from({ length: corners }, (_, end) => strided(indices, corners, end));
    return last > first ? [groupOf(run, Object.fromEntries(columns), ends, rowOf)] : [];
  });
  const points = groupOf(run, { ...pointFields, ...coordinates }, [], rowOf);
  return { time, space: resolveSpace(run.space), points, links, rasters, parentOf };
}

/** The frames of a run's folder, by index, and the mothers that its lineage gives. */
export async function recordedSources(recording: Recording, read: (path: string) => Uint8Array | Promise<Uint8Array>) {
  const { run } = recording;
  const parents = new Parents();
  const lineage = run.files.includes(FILES.lineage) ? new TextDecoder().decode(await read(FILES.lineage)) : '';
  for (const [, ...fields] of lineage.matchAll(/^(\d+),(-?\d*),[^,]*,([^,]*),([^,]+),/gm)) {
    const [id, parent, birth, death] = fields.map((text) => Number(text || -1));
    parents.set({ id, parent, birth, death });
  }
  const sourceAt = async (index: number): Promise<Source> =>
    recordedSource(run, await recording.frame(index), await recording.rasters(index), parents.of);
  return { sourceAt, parents };
}
