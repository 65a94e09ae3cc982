// The entities of all a run's frames as one table: a row for each entity and moment, and the same columns throughout.

import { AXES } from '../core/space.ts';
import type { Piece } from './bytes.ts';
import { csvLine, csvText } from './csv.ts';
import type { Frame } from './frame.ts';
import type { Recording } from './recording.ts';

export interface TidyColumn {
  readonly name: string;
  readonly type: 'real' | 'int' | 'text';
}

export interface TidyTable {
  readonly columns: readonly TidyColumn[];
  /** For each frame, the values of each column. Null stands where an entity lacks a field. */
  blocks(): AsyncGenerator<(number | string | null)[][]>;
}

export interface TidyOptions {
  /** Every entity with a position. By default only cells, if the run has any. */
  all?: boolean;
  onWarning?(message: string): void;
}

const UNWRAPPED = ['unwrappedX', 'unwrappedY', 'unwrappedZ'];
/** A move of this share of the box between frames may really be a longer one the other way. */
const DOUBTFUL_MOVE = 1 / 3;

/** Follows entities across periodic edges, taking each move between frames to be the shortest. */
function unwrapper({ run }: Recording, warn: (message: string) => void): ((frame: Frame) => Float64Array) | undefined {
  const periods = AXES.map((axis) => {
    const { periodic } = (run.space[axis] ?? {}) as { periodic?: readonly number[] };
    return periodic ? periodic[1] - periodic[0] : 0;
  });
  if (!periods.some(Boolean)) return undefined;
  let [places, earlier, hasWarned] = [new Map<number, number>(), new Float64Array(), false];
  return ({ positions, pointFields: { id, parent, founder } }) => {
    const [now, unwrapped] = [new Map<number, number>(), Float64Array.from(positions)];
    // A cell whose mother was born after the last frame goes on from a relative.
    for (let point = 0; point < id.length; point++) {
      const relative = [id[point], parent?.[point], -2 - founder?.[point]].find((key) => places.has(key));
      now.set(id[point], point);
      if (founder?.[point] >= 0) now.set(-2 - founder[point], point);
      for (let axis = 0; relative !== undefined && axis < 3; axis++) {
        if (!periods[axis]) continue;
        const turns =
          (earlier[3 * (places.get(relative) as number) + axis] - positions[3 * point + axis]) / periods[axis];
        unwrapped[3 * point + axis] += Math.round(turns) * periods[axis];
        if (hasWarned || (Math.abs(turns - Math.round(turns)) < DOUBTFUL_MOVE && relative >= 0)) continue;
        hasWarned = true;
        warn(
          'The frames are too far apart to be sure of the unwrapped positions. Write more frames, or add sim.use(unwrapping()) to the model.',
        );
      }
    }
    [places, earlier] = [now, unwrapped];
    return unwrapped;
  };
}

export async function tidyTable(
  recording: Recording,
  { all, onWarning = console.warn }: TidyOptions = {},
): Promise<TidyTable> {
  const { run, times } = recording;
  const isOfCells = !all && run.fields.some(({ name }) => name === 'generation');
  const rowsOf = ({ pointFields: { id, generation } }: Frame): number[] =>
    [...id.keys()].filter((point) => !isOfCells || generation?.[point] >= 0);
  // A component can first appear in any frame.
  const isWhole = new Map<string, boolean>([['id', true]]);
  const tags = new Set<string>();
  for (const index of times.keys()) {
    const frame = await recording.frame(index);
    const rows = rowsOf(frame);
    for (const [name, values] of Object.entries(frame.pointFields)) {
      const isTag = values instanceof Uint8Array;
      if (isTag) tags.add(name);
      if (!rows.some((point) => (isTag ? values[point] : !Number.isNaN(values[point])))) continue;
      const declared = run.fields.find((field) => field.name === name)?.type;
      isWhole.set(name, isTag || name === 'id' || (declared ?? 'real') !== 'real');
    }
  }
  const { labels = {} } = run.view;
  const follows = !isWhole.has(UNWRAPPED[0]) && unwrapper(recording, onWarning) !== undefined;
  const fields = [...isWhole.keys()].slice(1);
  const free = (name: string): string => (isWhole.has(name) ? free(`${name}_`) : name);
  const columns: TidyColumn[] = [
    { name: free('time'), type: 'real' },
    { name: 'id', type: 'int' },
    ...[...AXES, ...(follows ? UNWRAPPED : [])].map((name) => ({ name, type: 'real' }) as const),
    ...fields.flatMap((name): TidyColumn[] => [
      { name, type: isWhole.get(name) ? 'int' : 'real' },
      ...(Object.hasOwn(labels, name) ? [{ name: free(`${name}Name`), type: 'text' } as const] : []),
    ]),
  ];
  async function* blocks(): ReturnType<TidyTable['blocks']> {
    const unwrap = follows ? unwrapper(recording, onWarning) : undefined;
    for (const index of times.keys()) {
      const frame = await recording.frame(index);
      const rows = rowsOf(frame);
      const valuesOf = (name: string): (number | null)[] => {
        const values = Object.hasOwn(frame.pointFields, name) ? frame.pointFields[name] : undefined;
        return rows.map((point) =>
          values && !Number.isNaN(values[point]) ? values[point] : tags.has(name) ? 0 : null,
        );
      };
      const places = [frame.positions, ...(unwrap ? [unwrap(frame)] : [])];
      yield [
        rows.map(() => frame.time),
        valuesOf('id'),
        ...places.flatMap((xyz) => [0, 1, 2].map((axis) => rows.map((point) => xyz[3 * point + axis]))),
        ...fields.flatMap((name) => {
          const values = valuesOf(name);
          return Object.hasOwn(labels, name)
            ? [values, values.map((value) => labels[name][value ?? -1] ?? null)]
            : [values];
        }),
      ];
    }
  }
  return { columns, blocks };
}

export async function* csvPieces({ columns, blocks }: TidyTable): AsyncGenerator<Piece> {
  yield csvLine(columns.map(({ name }) => name));
  for await (const block of blocks()) {
    const cell = (value: number | string | null): string | number =>
      typeof value === 'string' ? csvText(value) : (value ?? '');
    for (let from = 0; from < block[0].length; from += 1000)
      yield block[0]
        .slice(from, from + 1000)
        .map((_, k) => `${block.map((column) => cell(column[from + k])).join()}\n`)
        .join('');
  }
}

/** A row group for each frame, so that memory does not grow with the run. */
export async function* parquetPieces({ columns, blocks }: TidyTable): AsyncGenerator<Piece> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const types = {
    real: { type: 'DOUBLE' },
    int: { type: 'INT32' },
    text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  } as const;
  const leaves = columns.map(({ name, type }) => ({ name, ...types[type], repetition_type: 'OPTIONAL' as const }));
  const writer = new ByteWriter();
  const parquet = new ParquetWriter({ writer, schema: [{ name: 'root', num_children: columns.length }, ...leaves] });
  const written = (): Uint8Array => {
    const bytes = writer.getBytes().slice();
    writer.index = 0;
    return bytes;
  };
  for await (const block of blocks()) {
    await parquet.write({ columnData: columns.map(({ name }, k) => ({ name, data: block[k] })), rowGroupSize: 1e6 });
    yield written();
  }
  await parquet.finish();
  yield written();
}
