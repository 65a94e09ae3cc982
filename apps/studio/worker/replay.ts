import { InputError } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { own } from '../../../src/draw/colouring.ts';
import { unitIn } from '../../../src/draw/format.ts';
import { type Census, censusOf } from '../../../src/draw/measures.ts';
import { type Moments, openMoments, spread } from '../../../src/draw/moments.ts';
import type { Parents, Source } from '../../../src/draw/source.ts';
import { FILES } from '../../../src/io/recording.ts';
import { introductionOf } from '../../../src/scenario/scenario.ts';
import type { Description, Progress, RunInfo, Send } from '../protocol.ts';
import { describeEngine } from './live.ts';
import type { Reel } from './player.ts';

/** A chart is given at most about this many rows. Counts and tracks are taken from at most this many frames. */
const [MOST_ROWS, MOST_FRAMES] = [2000, 100];

type Read = (path: string) => Promise<Uint8Array>;

function reader(url: string): Read {
  return async (path) => {
    const response = await fetch(new URL(path, url));
    if (response.ok) return new Uint8Array(await response.arrayBuffer());
    throw new InputError(`The run's folder has no ${path}. Restore it, or run again.`);
  };
}

/** A run records values alone. A built-in scenario can say what they mean. */
function describe({ scenario: name, about, params: given, units }: Moments['recording']['run']): Description {
  const known = own(scenarios, name);
  const params = Object.entries(given)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => {
      const { unit = '', about: meaning } = own(known?.params, key) ?? {};
      return [
        key,
        {
          unit: unitIn(unit, units),
          about: meaning,
          type: typeof value === 'object' ? 'data' : 'number',
          default: value,
        },
      ];
    });
  return {
    ...introductionOf(known ?? {}),
    presets: undefined,
    name,
    about,
    params: Object.fromEntries(params),
    live: [],
  };
}

/** A run's folder, played one frame at a time. */
export class ReplayReel implements Reel {
  followed: number | undefined;
  readonly run: Reel['run'];
  readonly parents: Parents;
  readonly #times: readonly number[];
  #index = -1;
  #source: Source | undefined;
  #rows: number[][] = [];
  #censuses: [number, Record<string, Census>][] | undefined;

  private constructor(
    private readonly moments: Moments,
    private readonly read: Read,
  ) {
    [this.#times, this.parents] = [moments.recording.times, moments.parents];
    this.run = { ...moments.recording.run, duration: this.#times[this.#times.length - 1] };
  }

  static async open(url: string, isFinished: boolean, send: Send): Promise<ReplayReel> {
    const read = reader(url);
    const reel = new ReplayReel(await openMoments(read), read);
    const { run, times, series } = reel.moments.recording;
    const columns = await series();
    reel.#rows = spread(columns[0].values.length, MOST_ROWS).map((row) => columns.map(({ values }) => values[row]));
    await reel.approach(0);
    const summary = isFinished ? JSON.parse(new TextDecoder().decode(await read(FILES.summary))) : {};
    const { stateHash, stopped, results = {}, interventions = [] } = summary;
    const [engine, { duration }] = [`Replay · ${describeEngine(run)}`, reel.run];
    const info: RunInfo = { ...run, series: run.observers, engine, duration, frames: times };
    const description = describe(run);
    send({ type: 'described', description });
    send({ type: 'started', info, interventions });
    const unitOf = (name: string): string =>
      unitIn(
        own(description.resultUnits, name) ?? run.observers.find((each) => each.name === name)?.unit ?? '',
        run.units,
      );
    const resultUnits = Object.fromEntries(Object.keys(results).map((name) => [name, unitOf(name)]));
    if (isFinished)
      send({ type: 'finished', outcome: { stateHash, stopped, results, resultUnits, interventions, plots: [] } });
    return reel;
  }

  get time(): number {
    return this.#times[this.#index];
  }

  get isOver(): boolean {
    return this.#index === this.#times.length - 1;
  }

  source(): Source {
    return this.#source as Source;
  }

  /** The frames are read through on the first call, which also traces the tracks. */
  async censuses(): Promise<[number, Record<string, Census>][]> {
    if (this.#censuses) return this.#censuses;
    this.#censuses = [];
    for (const index of spread(this.#times.length, MOST_FRAMES)) {
      const source = await this.moments.sourceAt(index);
      this.moments.tracks.record(source, this.followed);
      this.#censuses.push([source.time, censusOf(source, this.run.view)]);
    }
    return this.#censuses;
  }

  progress(): Omit<Progress, 'state'> {
    return { time: this.time, frame: this.#index, systems: [], rows: this.#rows.splice(0) };
  }

  advance(time: number): Promise<void> {
    return this.approach(time);
  }

  /** To the first frame at or after `time`, as a simulation would step. */
  approach(time: number): Promise<void> {
    const index = this.#times.findIndex((each) => each >= time * (1 - 1e-12));
    return this.#load(index < 0 ? this.#times.length - 1 : index);
  }

  step(): Promise<void> {
    return this.#load(this.#index + 1);
  }

  async save(): Promise<{ name: string; blob: Blob }> {
    return { name: FILES.series, blob: new Blob([(await this.read(FILES.series)) as Uint8Array<ArrayBuffer>]) };
  }

  async #load(index: number): Promise<void> {
    if (index !== this.#index) [this.#source, this.#index] = [await this.moments.sourceAt(index), index];
  }
}
