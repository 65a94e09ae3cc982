import { resolveSpace } from '../../../src/core/space.ts';
import type { Raster } from '../../../src/engine.ts';
import type { Frame, FrameFields } from '../../../src/io/frame.ts';
import type { RunDescription } from '../../../src/io/recording.ts';
import { type Group, isShown, type Part, type Source, type Values } from './source.ts';

const AXES = ['x', 'y', 'z'];

function strided(values: Values, stride: number, offset: number): Float64Array {
  const picked = new Float64Array(values.length / stride);
  for (let k = 0; k < picked.length; k++) picked[k] = values[stride * k + offset];
  return picked;
}

/** A frame marks an entity that lacks a component with NaN in its fields, or with 0 if it has no fields. */
function groupOf(run: RunDescription, columns: Readonly<Record<string, Values>>, ends: readonly Values[]): Group {
  const rows = new Int32Array(columns.id.length).map((_, k) => k);
  const declared = new Set(['id', ...run.fields.map(({ name }) => name)]);
  const stored = run.fields.filter(({ name }) => Object.hasOwn(columns, name));
  const withFields = [...new Set(stored.map(({ component }) => component))].map((name): Part => {
    const own = stored.filter(({ component }) => component === name);
    const first = columns[own[0].name];
    const fields = own.filter((field) => isShown(field, run.space.dimensions ?? 3));
    return { name, rows: rows.filter((row) => !Number.isNaN(first[row])), fields };
  });
  const tags = Object.keys(columns)
    .filter((name) => !declared.has(name))
    .map((name): Part => ({ name, rows: rows.filter((row) => columns[name][row] === 1), fields: [] }));
  const parts = [...withFields, ...tags].filter((part) => part.rows.length > 0);
  return { rows, ids: columns.id, parts, ends, column: (field) => columns[field] };
}

function linksOf(
  run: RunDescription,
  fields: FrameFields,
  indices: Int32Array,
  corners: number,
  first: number,
): Group[] {
  if (indices.length === 0) return [];
  const columns = Object.entries(fields).map(([name, values]) => [
    name,
    values.subarray(first, first + indices.length / corners),
  ]);
  const ends = Array.from({ length: corners }, (_, end) => strided(indices, corners, end));
  return [groupOf(run, Object.fromEntries(columns), ends)];
}

export function recordedSource(
  run: RunDescription,
  frame: Frame,
  rasters: readonly Raster[],
  parentOf: Source['parentOf'],
): Source {
  const { time, positions, pointFields, linkFields, lines, triangles } = frame;
  const coordinates = Object.fromEntries(AXES.map((name, axis) => [name, strided(positions, 3, axis)]));
  return {
    time,
    space: resolveSpace(run.space),
    points: groupOf(run, { ...pointFields, ...coordinates }, []),
    links: [...linksOf(run, linkFields, lines, 2, 0), ...linksOf(run, linkFields, triangles, 3, lines.length / 2)],
    rasters,
    parentOf,
  };
}
