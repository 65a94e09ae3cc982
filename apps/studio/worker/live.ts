import { InputError, type Scenario, type ScenarioRun, type StartOptions, startScenario } from 'cytoforge';
import { decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from 'cytoforge/io';
import { follow } from '../../../src/draw/live-source.ts';
import { type Census, censusOf } from '../../../src/draw/measures.ts';
import { Parents, type Source } from '../../../src/draw/source.ts';
import { Tracks } from '../../../src/draw/tracks.ts';
import type { Intervention } from '../../../src/engine.ts';
import { commandLine, repeatingWords } from '../../../src/io/command-line.ts';
import { csvLine } from '../../../src/io/csv.ts';
import { finalTable } from '../../../src/io/final-table.ts';
import { hasDiedOut } from '../../../src/io/lineage.ts';
import { resultUnit } from '../../../src/io/report.ts';
import { substancesIn } from '../../../src/scenario/interventions.ts';
import { allInterventions } from '../page/link.ts';
import type { Action, Download, Progress, Row, RunInfo, Send, Setup } from '../protocol.ts';
import { History } from './history.ts';
import type { Reel } from './player.ts';
import { Speedometer } from './speedometer.ts';

/** The series has about this many rows, however long the run. Counts and tracks are taken at every fourth. */
const [SAMPLES, CENSUS_EVERY] = [400, 4];

export function describeEngine(run: {
  backend: string;
  precision: string;
  threads?: number;
  adapter?: string | null;
}): string {
  const { backend, precision, threads, adapter } = run;
  if (backend === 'gpu') return `WebGPU${adapter ? ` (${adapter})` : ''} · ${precision}`;
  const parts = [backend === 'wasm' ? 'WASM SIMD' : 'JavaScript', precision];
  return [...parts, ...(threads ? [`${threads} thread${threads === 1 ? '' : 's'}`] : [])].join(' · ');
}

/** A simulation that runs as it is watched. It only ever pauses between ticks, so watching changes no result. */
export class LiveReel implements Reel {
  readonly parents = new Parents();
  followed: number | undefined;
  readonly #present: () => Source;
  readonly #history: History | undefined;
  readonly #tracks = new Tracks();
  readonly #speedometer: Speedometer;
  /** These reach as far as the run has ever been, since a rewound run comes the same way again. */
  #rows: Row[] = [];
  #censuses: [number, Record<string, Census>][] = [];
  #sentRows = 0;
  /** The time before the last tick. Any time after that is answered by the present state. */
  #before = -Infinity;

  private constructor(
    readonly run: ScenarioRun,
    private readonly entry: string,
    private readonly send: Send,
    isUnwatched: boolean,
  ) {
    this.#present = follow(run.sim, this.parents);
    this.#speedometer = new Speedometer(run.sim);
    this.#history = isUnwatched ? undefined : new History(run.sim, run.duration);
  }

  /** `source` is what the command line calls the model. */
  static async open(
    scenario: Scenario,
    setup: Setup,
    send: Send,
    { isUnwatched = false, source = scenario.name } = {},
  ) {
    const { params, inputs, checkpoint, seed, backend, threads } = setup;
    const options: StartOptions = {
      threads,
      onWarning: (message) => send({ type: 'warning', message }),
      study: { onProgress: (done, total) => send({ type: 'studying', done, total, stateHash: run.sim.stateHash() }) },
      readFile(name) {
        const file = Object.values(inputs).find((each) => each.name === name);
        if (file) return file.entries ?? file.bytes;
        throw new InputError(`This run needs the file ${name}. Drop it on the page.`);
      },
    };
    const planned = allInterventions(setup);
    const run: ScenarioRun = checkpoint
      ? await resumeScenario(scenario, decodeCheckpoint(checkpoint.bytes, checkpoint.name), { ...options, params })
      : await startScenario(scenario, {
          ...options,
          params,
          seed,
          backend,
          interventions: scenario.start ? [] : planned,
        });
    const reel = new LiveReel(run, source, send, isUnwatched);
    if ((checkpoint || scenario.start) && planned.length > 0) await run.interventions.plan(planned);
    // The events of time 0 belong to the set-up.
    await run.sim.run(0);
    // Reading the step settles it, as the command line does, so the first snapshot holds it.
    if (run.duration > 0) void run.sim.dt;
    await reel.#sample();
    return reel;
  }

  get info(): RunInfo {
    const { scenario, sim, params, duration, units } = this.run;
    const { seed, backend, precision } = sim;
    const series = sim.observers.map(({ name, unit }) => ({ name, unit }));
    const { points } = this.#present();
    const [cell] = points.parts.find(({ name }) => name === 'Cell')?.rows ?? [];
    const hasCells = sim.components.some(({ name }) => name === 'Cell');
    const diameter = 2 * (points.column('radius')?.[cell] ?? (hasCells ? sim.defaultOf('radius') : 0.5));
    const tools = scenario.start ? undefined : { hasCells, substances: substancesIn(sim), diameter };
    return { seed, params, duration, units, backend, precision, engine: describeEngine(sim), series, tools };
  }

  get time(): number {
    return this.run.sim.time;
  }

  get isOver(): boolean {
    return this.run.sim.stopped !== undefined || this.time >= this.run.duration * (1 - 1e-12);
  }

  source(): Source {
    return this.#tracks.onto(this.#present());
  }

  censuses(): [number, Record<string, Census>][] {
    return this.#censuses;
  }

  async advance(time: number, deadline: number): Promise<void> {
    const { sim, duration } = this.run;
    const isDone = (): boolean => sim.time >= time * (1 - 1e-12) || performance.now() >= deadline;
    do {
      const last = this.#rows[this.#rows.length - 1][0];
      const due = ((Math.floor((last / duration) * SAMPLES + 1e-6) + 1 - 1e-6) * duration) / SAMPLES;
      let latest = sim.time;
      const pauseWhen = (): boolean => {
        [this.#before, latest] = [latest, sim.time];
        return sim.time >= due || isDone();
      };
      await this.#speedometer.time(() => sim.runUntil(duration, { pauseWhen }));
      if (sim.time >= due || (this.isOver && sim.time > last)) await this.#sample();
    } while (!this.isOver && !isDone());
  }

  step(): Promise<void> {
    return this.advance(0, 0);
  }

  async approach(time: number): Promise<void> {
    const { interventions } = this.run;
    const all = interventions.list();
    if ((time * (1 - 1e-12) > this.#before && time <= this.time) || !this.#history?.approach(time)) return;
    this.#before = this.time;
    await interventions.plan(all);
  }

  /** Interventions that lay ahead belonged to the old future, and go with it. */
  async intervene(action: Action): Promise<void> {
    const [{ time }, { interventions, scenario }] = [this, this.run];
    if (scenario.start)
      throw new InputError('A study is made of many runs. Intervene in the scenario that it is based on.');
    if (this.isOver) throw new InputError('The run has ended. Drag the time bar back, and intervene there.');
    const made = interventions.list().filter((each) => each.time <= time);
    await interventions.plan([...made, { ...action, time } as Intervention]);
    for (const record of [this.#history, this.#tracks, this.parents]) record?.forgetAfter(time);
    this.#rows = this.#rows.filter(([at]) => at <= time);
    this.#censuses = this.#censuses.filter(([at]) => at <= time);
    this.#sentRows = Math.min(this.#sentRows, this.#rows.length);
    this.send({ type: 'intervened', time, interventions: interventions.list() });
    await this.#sample(true);
  }

  progress(): Omit<Progress, 'state'> {
    const { time, steps } = this.run.sim;
    const rows = this.#rows.slice(this.#sentRows);
    this.#sentRows = this.#rows.length;
    return { time, steps, rows, ...this.#speedometer.read(this.run.duration) };
  }

  async finish(): Promise<void> {
    const { run } = this;
    const [stateHash, stopped, interventions] = [run.sim.stateHash(), run.sim.stopped, run.interventions.list()];
    const isExtinct = stopped !== undefined && hasDiedOut(run.sim);
    const results = run.scenario.start && !this.#history ? {} : await run.results();
    const resultUnits = Object.fromEntries(Object.keys(results).map((name) => [name, resultUnit(run, name)]));
    const plots = this.#history ? run.plots(results) : [];
    this.send({
      type: 'finished',
      outcome: { stateHash, stopped, isExtinct, results, resultUnits, plots, interventions },
    });
  }

  async save(what: Download): Promise<{ name: string; blob: Blob }> {
    const { run } = this;
    if (what === 'command') return { name: what, blob: new Blob([commandLine(repeatingWords(run, this.entry, null))]) };
    if (what === 'checkpoint')
      return { name: 'checkpoint.bin', blob: new Blob([encodeCheckpoint(await takeCheckpoint(run))]) };
    const header = ['time', ...run.sim.observers.map(({ name }) => name)];
    const lines = what === 'cells' ? [...finalTable(run.sim, run.view.labels)] : [header, ...this.#rows].map(csvLine);
    return { name: `${what}.csv`, blob: new Blob(lines, { type: 'text/csv' }) };
  }

  async #sample(isChanged = false): Promise<void> {
    const { sim, view, duration } = this.run;
    const values = await sim.measure();
    this.#rows.push([sim.time, ...sim.observers.map(({ name }) => values[name])]);
    const since = sim.time - (this.#censuses.at(-1)?.[0] ?? -Infinity);
    if (isChanged || this.isOver || since >= ((CENSUS_EVERY - 0.01) * duration) / SAMPLES) {
      const source = this.#present();
      this.#censuses.push([sim.time, this.#history ? censusOf(source, view) : {}]);
      this.#tracks.record(source, this.followed);
    }
    // A snapshot does not say that its run had stopped, so the end is reached by stepping.
    if (!this.isOver || this.#rows.length === 1) await this.#history?.record();
  }
}
