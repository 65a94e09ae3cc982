// A run's folder, as far as it can be read without Node.

import Papa from 'papaparse';
import type { Raster, Simulation } from '../core/api.ts';
import type { Field } from '../core/component.ts';
import { InputError } from '../core/errors.ts';
import type { GivenParams } from '../core/params.ts';
import { AXES, type SpaceOptions } from '../core/space.ts';
import type { ScenarioRun, Units, ViewHints } from '../scenario/scenario.ts';
import type { Frame } from './frame.ts';
import { decodeFrame, decodeIndex, decodeRaster } from './vtk.ts';

export const FILES = {
  run: 'run.json',
  summary: 'summary.json',
  final: 'final.csv',
  series: 'series.csv',
  lineage: 'lineage.csv',
  report: 'report.html',
  frames: 'frames.pvd',
  checkpoint: 'checkpoint.bin',
  previous: 'checkpoint.previous.bin',
} as const;

export const rasterIndexName = (raster: number): string => `raster-${raster}.pvd`;

const VERSION = 1;

/** What a run is: the part of run.json that a viewer needs. */
export interface RunDescription {
  readonly format: 'cytoforge-run';
  readonly version: number;
  readonly scenario: string;
  readonly about: string;
  readonly params: GivenParams;
  readonly seed: number;
  readonly backend: Simulation['backend'];
  readonly precision: Simulation['precision'];
  readonly duration: number;
  readonly units: Units;
  readonly view: ViewHints;
  readonly space: SpaceOptions;
  readonly fields: readonly (Omit<Field, 'default'> & { component: string })[];
  readonly observers: readonly { name: string; unit: string }[];
  readonly rasters: readonly Pick<Raster, 'name' | 'unit' | 'labels'>[];
  /** All that the run may write beside run.json, other than frames. */
  readonly files: string[];
}

export interface SeriesColumn {
  readonly name: string;
  readonly unit: string;
  readonly values: number[];
}

export interface Recording {
  readonly run: RunDescription;
  /** The time of each frame. */
  readonly times: readonly number[];
  frame(index: number): Promise<Frame>;
  rasters(index: number): Promise<Raster[]>;
  /** One of them, by its place in `run.rasters`. */
  raster(index: number, raster: number): Promise<Raster>;
  /** The columns of series.csv, time first. */
  series(): Promise<SeriesColumn[]>;
}

/** `rasters` are those that frames hold. */
export function describeScenarioRun(
  { scenario, sim, params, duration, units, view }: ScenarioRun,
  rasters: readonly Raster[],
): Omit<RunDescription, 'files'> {
  const { seed, backend, precision, space } = sim;
  const bounded = AXES.filter((axis) => space[axis].boundary !== 'open').map((axis) => {
    const { boundary, min, max } = space[axis];
    return [axis, { [boundary]: [min, max] }];
  });
  return {
    format: 'cytoforge-run',
    version: VERSION,
    scenario: scenario.name,
    about: scenario.about,
    ...{ params, seed, backend, precision, duration, units, view },
    space: { dimensions: space.dimensions, ...Object.fromEntries(bounded) },
    fields: sim.components.flatMap(({ name: component, fields }) =>
      fields.map(({ default: _, ...field }) => ({ ...field, component })),
    ),
    observers: sim.observers.map(({ name, unit }) => ({ name, unit })),
    rasters: rasters.map(({ name, unit, labels }) => ({ name, unit, labels })),
  };
}

export function decodeRunDescription(bytes: Uint8Array, name: string = FILES.run): RunDescription {
  let found: Partial<RunDescription> | null;
  try {
    found = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    found = null;
  }
  if (found?.format !== 'cytoforge-run' || typeof found.version !== 'number')
    throw new InputError(`${name} is damaged, or was not written by a Cytoforge run. Restore it, or run again.`);
  if (found.version > VERSION) throw new InputError(`${name} is from a newer Cytoforge. Update Cytoforge.`);
  return found as RunDescription;
}

/** `rows` are lines of series.csv, without its header. */
export function seriesColumns({ observers }: Pick<RunDescription, 'observers'>, rows: string[][]): SeriesColumn[] {
  return [{ name: 'time', unit: 'time' }, ...observers].map((column, k) => {
    return { ...column, values: rows.map((row) => Number(row[k] || Number.NaN)) };
  });
}

/** Opens a run's folder, finished or not. `read` fetches a file by its path within the folder. */
export async function openRecording(read: (path: string) => Uint8Array | Promise<Uint8Array>): Promise<Recording> {
  const run = decodeRunDescription(await read(FILES.run));
  const hasFrames = run.files.includes(FILES.frames);
  const names = hasFrames ? [FILES.frames, ...run.rasters.map((_, k) => rasterIndexName(k))] : [];
  const indices: ReturnType<typeof decodeIndex>[] = [];
  // A frame is listed after its rasters, so reading in this order is safe while the run goes on.
  for (const name of names) indices.push(decodeIndex(await read(name)));
  const [frames = [], ...rasters] = indices;
  async function fileAt(index: number, entries: typeof frames): Promise<[Uint8Array, string]> {
    const file = entries[index]?.file;
    if (!/^frames\/[\w-]+\.vt[ui]$/.test(file))
      throw new InputError(`There is no frame ${index}: the run has ${frames.length}, counted from 0.`);
    return [await read(file), file];
  }
  const raster = async (index: number, k: number): Promise<Raster> => ({
    ...decodeRaster(...(await fileAt(index, rasters[k]))),
    ...run.rasters[k],
  });
  return {
    run,
    times: frames.map(({ time }) => time),
    frame: async (index) => decodeFrame(...(await fileAt(index, frames))),
    raster,
    rasters: (index) => Promise.all(rasters.map((_, k) => raster(index, k))),
    async series() {
      const text = new TextDecoder().decode(await read(FILES.series));
      const whole = text.slice(0, text.lastIndexOf('\n'));
      return seriesColumns(run, Papa.parse<string[]>(whole, { delimiter: ',' }).data.slice(1));
    },
  };
}
