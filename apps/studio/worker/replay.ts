import { InputError, type Units, type ViewHints } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { recordedSource } from '../../../src/draw/recorded-source.ts';
import { Parents, type Source } from '../../../src/draw/source.ts';
import { FILES, openRecording, type Recording } from '../../../src/io/recording.ts';
import type { Description, Progress, RunInfo, Send } from '../protocol.ts';
import { describeEngine } from './live.ts';
import type { Reel } from './player.ts';

/** A chart is given at most about this many rows. */
const MOST_ROWS = 4000;

type Read = (path: string) => Promise<Uint8Array>;

function reader(url: string): Read {
  return async (path) => {
    const response = await fetch(new URL(path, url));
    if (response.ok) return new Uint8Array(await response.arrayBuffer());
    throw new InputError(`The run's folder has no ${path}. Restore it, or run again.`);
  };
}

function readParents(lineage: string): Parents {
  const parents = new Parents();
  for (const [, id, parent] of lineage.matchAll(/^(\d+),(\d+),/gm)) parents.set(Number(id), Number(parent));
  return parents;
}

/** A run records values alone. A built-in scenario can say what they mean. */
function describeParam(scenario: string, name: string): { unit?: string; about?: string } {
  const { unit, about } = scenarios[scenario]?.params?.[name] ?? {};
  return { unit, about };
}

/** A run's folder, played one frame at a time. */
export class ReplayReel implements Reel {
  #index = -1;
  #source: Source | undefined;
  #rows: number[][] = [];

  private constructor(
    private readonly recording: Recording,
    private readonly read: Read,
    private readonly parents: Parents,
  ) {}

  static async open(url: string, isFinished: boolean, send: Send): Promise<ReplayReel> {
    const read = reader(url);
    const readText = async (path: string): Promise<string> => new TextDecoder().decode(await read(path));
    const recording = await openRecording(read);
    const { run, times } = recording;
    if (times.length === 0) throw new InputError('This run has no frames. Run it again with --frames 50.');
    const parents = readParents(run.files.includes(FILES.lineage) ? await readText(FILES.lineage) : '');
    const reel = new ReplayReel(recording, read, parents);
    const columns = await recording.series();
    const { length } = columns[0].values;
    for (let row = (length - 1) % Math.ceil(length / MOST_ROWS); row < length; row += Math.ceil(length / MOST_ROWS))
      reel.#rows.push(columns.map(({ values }) => values[row]));
    await reel.seek(0);

    const given = Object.entries(run.params).filter(([, value]) => value !== null);
    const params: Description['params'] = Object.fromEntries(
      given.map(([name, value]) => [
        name,
        { ...describeParam(run.scenario, name), type: typeof value === 'object' ? 'data' : 'number', default: value },
      ]),
    );
    const { seed, units, observers: series } = run;
    const engine = `Replay · ${describeEngine(run)}`;
    const info: RunInfo = {
      seed,
      units,
      series,
      engine,
      params: run.params,
      duration: reel.duration,
      frames: times.length,
    };
    send({ type: 'described', description: { name: run.scenario, about: run.about, params } });
    send({ type: 'started', info });
    if (isFinished) {
      const { stateHash, stopped, results } = JSON.parse(await readText(FILES.summary));
      send({ type: 'finished', outcome: { stateHash, stopped, results, plots: [] } });
    }
    return reel;
  }

  get time(): number {
    return this.recording.times[this.#index];
  }

  get duration(): number {
    return this.recording.times.at(-1) as number;
  }

  get isOver(): boolean {
    return this.#index === this.recording.times.length - 1;
  }

  get hints(): ViewHints {
    return this.recording.run.view;
  }

  get units(): Units {
    return this.recording.run.units;
  }

  source(): Source {
    return this.#source as Source;
  }

  progress(): Omit<Progress, 'state'> {
    return { time: this.time, frame: this.#index, systems: [], rows: this.#rows.splice(0) };
  }

  /** To the first frame at or after `time`, as a simulation would step. */
  advance(time: number): Promise<void> {
    const { times } = this.recording;
    const index = times.findIndex((each) => each >= time * (1 - 1e-12));
    return this.seek(index < 0 ? times.length - 1 : index);
  }

  step(): Promise<void> {
    return this.seek(this.#index + 1);
  }

  async seek(index: number): Promise<void> {
    if (index === this.#index) return;
    const { recording } = this;
    const [frame, rasters] = await Promise.all([recording.frame(index), recording.rasters(index)]);
    [this.#index, this.#source] = [index, recordedSource(recording.run, frame, rasters, this.parents.of)];
  }

  async save(): Promise<{ name: string; blob: Blob }> {
    return { name: FILES.series, blob: new Blob([(await this.read(FILES.series)) as Uint8Array<ArrayBuffer>]) };
  }
}
