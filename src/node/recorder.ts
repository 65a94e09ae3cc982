// The files that grow as a run goes: series, lineage and frames.

import { createHash } from 'node:crypto';
import { fsyncSync, statSync } from 'node:fs';
import type { Raster, Simulation } from '../core/api.ts';
import { TimeGrid } from '../core/clock.ts';
import type { Component } from '../core/component.ts';
import { InputError } from '../core/errors.ts';
import { bytesOf } from '../io/bytes.ts';
import { csvLine } from '../io/csv.ts';
import { captureFrame } from '../io/frame.ts';
import { LINEAGE_HEADER, lineageHolder, lineageLine, livingLineage, trackLineage } from '../io/lineage.ts';
import { withImages } from '../io/paraview-frame.ts';
import { FILES, rasterIndexName } from '../io/recording.ts';
import { framePieces, INDEX_BEGINS, INDEX_ENDS, indexEntry, rasterPieces } from '../io/vtk.ts';
import type { ScenarioRun } from '../scenario/scenario.ts';
import { withFile, writeAtomically, writing } from './files.ts';
import { forEachLine, GrowingFile } from './growing-file.ts';
import { frameName, type Manifest, type RunFolder, SAVE_FOLDER, SAVE_LIST } from './run-folder.ts';

const MAX_PLOTTED_ROWS = 2000;

/** How far the files had got. A checkpoint holds it, so that a resumed run cuts them back to match. */
export interface Recorded {
  frames: number;
  rows: number;
  lastFrame: number | null;
  lastRow: number | null;
  /** The latest file of each raster, which later frames share while the raster stays the same. */
  rasters: { file: string; digest: string }[];
  lengths: Record<string, number>;
  /** The time of the scenario's latest save. */
  lastSave?: number;
}

/** When a periodic output is next due. */
function dueAfter(last: number | null, every: number | null): number {
  if (every === null) return Infinity;
  if (last === null) return 0;
  const grid = new TimeGrid(every);
  const next = grid.after(last);
  return next - grid.slack(next);
}

/** Throws unless a folder's files hold all that they did at a checkpoint. */
export function checkRecorded(folder: RunFolder, { lengths }: Recorded): void {
  for (const [name, length] of Object.entries(lengths)) {
    if ((statSync(folder.file(name), { throwIfNoEntry: false })?.size ?? 0) >= length) continue;
    throw new InputError(
      `${folder.file(name)} is missing, or shorter than the run left it. Restore it, or go on in a new folder with: ` +
        `cytoforge resume ${folder.file(FILES.checkpoint)}`,
    );
  }
}

export class Recorder {
  readonly #files = new Map<string, GrowingFile>();
  readonly #cells: Component | undefined;
  readonly #observers: Simulation['observers'];
  readonly #rasters: readonly Raster[];
  readonly #header: string;
  #state: Recorded = { frames: 0, rows: 0, lastFrame: null, lastRow: null, rasters: [], lengths: {} };
  #unsynced: string[] = [];

  /** It follows deaths from now on, but touches no file until `open`. */
  constructor(
    private readonly sim: Simulation,
    private readonly folder: RunFolder,
    private readonly every: Manifest['every'],
    rasters: Manifest['rasters'],
    private readonly saves?: ScenarioRun['saves'],
  ) {
    const add = (name: string, beginning: string, ending?: string): void =>
      void this.#files.set(name, new GrowingFile(folder.file(name), beginning, ending));
    this.#cells = lineageHolder(sim);
    this.#observers = [...sim.observers];
    this.#rasters = sim.rasters.filter((raster) => rasters.some(({ name }) => name === raster.name));
    this.#header = csvLine(['time', ...this.#observers.map(({ name }) => name)]);
    add(FILES.series, this.#header);
    if (this.#cells) {
      add(FILES.lineage, LINEAGE_HEADER);
      trackLineage(sim, (record) => this.#add(FILES.lineage, lineageLine(record)));
    }
    const indices = every.frame === null ? [] : [...this.#rasters.map((_, k) => rasterIndexName(k)), FILES.frames];
    for (const name of indices) add(name, INDEX_BEGINS, INDEX_ENDS);
  }

  get names(): string[] {
    return [...this.#files.keys(), ...(this.saves ? [SAVE_LIST] : [])];
  }

  /** The time from which something is to be written. */
  get due(): number {
    return Math.min(
      dueAfter(this.#state.lastRow, this.every.sample),
      dueAfter(this.#state.lastFrame, this.every.frame),
      this.#saveDue,
    );
  }

  get #saveDue(): number {
    const { lastSave } = this.#state;
    return !this.saves ? Infinity : lastSave === undefined ? 0 : dueAfter(lastSave, this.saves.every);
  }

  open(recorded: Recorded = this.#state): void {
    this.#state = recorded;
    this.folder.removeFrames(recorded.frames);
    if (this.every.frame !== null) this.folder.makeFrameFolder();
    for (const [name, file] of this.#files) file.open(recorded.lengths[name]);
  }

  /** Writes what is due. Every frame has a row of the series. */
  async record(): Promise<void> {
    const { time } = this.sim;
    if (time < this.due) return;
    await this.#writeRow();
    if (time >= dueAfter(this.#state.lastFrame, this.every.frame)) this.#writeFrame();
    if (time >= this.#saveDue) {
      this.#writeSave(Math.floor(time / (this.saves?.every ?? Infinity) + 1e-9));
      this.#state.lastSave = time;
    }
    this.flush();
  }

  /** Writes the last moment, and the cells that outlive the run. */
  async finish(): Promise<void> {
    const { sim } = this;
    if (this.#state.lastRow !== sim.time) await this.#writeRow();
    if (this.#state.lastFrame !== sim.time && this.every.frame !== null) this.#writeFrame();
    if (this.saves) this.#writeSave('final');
    if (this.#cells) for (const record of livingLineage(sim)) this.#add(FILES.lineage, lineageLine(record));
    this.secure();
  }

  flush(): void {
    for (const file of this.#files.values()) file.flush();
  }

  /** Waits until all that has been written is on the disk, and says how much that is. */
  secure(): Recorded {
    for (const path of this.#unsynced.splice(0))
      if (statSync(path, { throwIfNoEntry: false })) writing(path, () => withFile(path, 'r+', fsyncSync));
    for (const file of this.#files.values()) file.sync();
    const lengths = Object.fromEntries([...this.#files].map(([name, { length }]) => [name, length]));
    return { ...this.#state, lengths };
  }

  /** The rows of the series, thinned evenly if there are too many to plot. */
  readRows(): string[][] {
    const { rows } = this.#state;
    const stride = Math.ceil(rows / MAX_PLOTTED_ROWS);
    const kept: string[][] = [];
    let row = 0;
    forEachLine(this.folder.file(FILES.series), bytesOf(this.#header).length, (line) => {
      if (row % stride === 0 || row === rows - 1) kept.push(line.split(','));
      row++;
    });
    return kept;
  }

  close(): void {
    for (const file of this.#files.values()) file.close();
  }

  #add(name: string, text: string): void {
    this.#files.get(name)?.add(text);
  }

  async #writeRow(): Promise<void> {
    const { sim } = this;
    const values = [sim.time];
    for (const { name, measure } of this.#observers) {
      const value = await measure(sim);
      if (typeof value !== 'number')
        throw new InputError(`The observer "${name}" gave ${typeof value}, not a number. Make it return one.`);
      if (!Number.isFinite(value))
        sim.warn(`The observer "${name}" gave ${value}, which is written in ${FILES.series}.`);
      values.push(value);
    }
    this.#add(FILES.series, csvLine(values));
    this.#state.rows++;
    this.#state.lastRow = sim.time;
  }

  #writeFile(name: string, pieces: Parameters<typeof writeAtomically>[1]): void {
    writeAtomically(this.folder.file(name), pieces);
    this.#unsynced.push(this.folder.file(name));
  }

  #writeSave(save: number | 'final'): void {
    const files = this.saves?.files(save) ?? [];
    this.folder.claimSaves(files.map(({ name }) => name));
    for (const { name, pieces } of files) this.#writeFile(`${SAVE_FOLDER}/${name}`, pieces);
  }

  #writeFrame(): void {
    const [state, { time }] = [this.#state, this.sim];
    this.#rasters.forEach((raster, k) => {
      const hash = createHash('sha1');
      for (const piece of rasterPieces(raster)) hash.update(piece);
      const digest = hash.digest('hex');
      if (digest === state.rasters[k]?.digest) return;
      state.rasters[k] = { file: frameName(`raster-${k}`, state.frames, 'vti'), digest };
      this.#writeFile(state.rasters[k].file, rasterPieces(raster));
    });
    const file = frameName('frame', state.frames, 'vtu');
    this.#writeFile(file, framePieces(withImages(captureFrame(this.sim), this.sim.space)));
    for (const [k, raster] of state.rasters.entries()) this.#add(rasterIndexName(k), indexEntry(time, raster.file));
    this.#add(FILES.frames, indexEntry(time, file));
    state.frames++;
    state.lastFrame = time;
  }
}
