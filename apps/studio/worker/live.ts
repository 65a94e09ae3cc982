import {
  InputError,
  type Scenario,
  type ScenarioRun,
  type StartOptions,
  startScenario,
  type Units,
  type ViewHints,
} from 'cytoforge';
import { decodeCheckpoint, encodeCheckpoint, resumeScenario, takeCheckpoint } from 'cytoforge/io';
import { follow } from '../../../src/draw/live-source.ts';
import type { Source } from '../../../src/draw/source.ts';
import { csvLine } from '../../../src/io/csv.ts';
import { finalTable } from '../../../src/io/final-table.ts';
import type { Download, Progress, RunInfo, Send, Setup } from '../protocol.ts';
import type { Reel } from './player.ts';

/** The series has about this many rows, however long the run. */
const SAMPLES = 400;
/** Speeds and times per tick are averaged over about this many milliseconds of stepping. */
const AVERAGE_OVER = 400;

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
  readonly source: () => Source;
  readonly #rows: number[][] = [];
  #sentRows = 0;
  #nextSample = 0;
  #stepping = 0;
  #since: { steps: number; seconds: number[] };
  #speeds = { stepsPerSecond: 0, secondsPerTick: [] as number[], isRough: true };

  private constructor(
    private readonly run: ScenarioRun,
    private readonly send: Send,
  ) {
    this.source = follow(run.sim);
    this.#since = { steps: run.sim.steps, seconds: [] };
    run.sim.profiling = true;
  }

  static async open(scenario: Scenario, setup: Setup, send: Send): Promise<LiveReel> {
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
    const run: ScenarioRun = checkpoint
      ? await resumeScenario(scenario, decodeCheckpoint(checkpoint.bytes, checkpoint.name), { ...options, params })
      : await startScenario(scenario, { ...options, params, seed, backend });
    const reel = new LiveReel(run, send);
    for (const name of setup.off) reel.switch(name, false);
    // The events of time 0 belong to the set-up.
    await run.sim.run(0);
    await reel.#sample();
    return reel;
  }

  get info(): RunInfo {
    const { sim, params, duration, units } = this.run;
    const series = sim.observers.map(({ name, unit }) => ({ name, unit }));
    return { seed: sim.seed, params, duration, units, engine: describeEngine(sim), series };
  }

  get time(): number {
    return this.run.sim.time;
  }

  get duration(): number {
    return this.run.duration;
  }

  get hints(): ViewHints {
    return this.run.view;
  }

  get units(): Units {
    return this.run.units;
  }

  get isOver(): boolean {
    return this.run.sim.stopped !== undefined || this.time >= this.duration * (1 - 1e-12);
  }

  async advance(time: number, deadline: number): Promise<void> {
    const { sim, duration } = this.run;
    const isDone = (): boolean => sim.time >= time * (1 - 1e-12) || performance.now() >= deadline;
    do {
      const began = performance.now();
      await sim.runUntil(duration, { pauseWhen: () => sim.time >= this.#nextSample || isDone() });
      this.#stepping += performance.now() - began;
      if (sim.time >= this.#nextSample || this.isOver) await this.#sample();
    } while (!this.isOver && !isDone());
  }

  step(): Promise<void> {
    return this.advance(0, 0);
  }

  switch(name: string, enabled: boolean): void {
    for (const system of this.run.sim.systems) if (system.name === name) system.enabled = enabled;
  }

  progress(): Omit<Progress, 'state'> {
    const { time, steps, systems } = this.run.sim;
    const ticks = steps - this.#since.steps;
    const isEnough = this.#stepping >= AVERAGE_OVER;
    if (ticks > 0 && (isEnough || this.#speeds.isRough)) {
      const secondsPerTick = systems.map(({ seconds }, k) => (seconds - (this.#since.seconds[k] ?? 0)) / ticks);
      this.#speeds = {
        stepsPerSecond: (1000 * ticks) / Math.max(this.#stepping, 0.1),
        secondsPerTick,
        isRough: !isEnough,
      };
      if (isEnough) [this.#since, this.#stepping] = [{ steps, seconds: systems.map(({ seconds }) => seconds) }, 0];
    }
    const { stepsPerSecond, secondsPerTick } = this.#speeds;
    const rows = this.#rows.slice(this.#sentRows);
    this.#sentRows = this.#rows.length;
    const timings = systems.map(({ name, phase, enabled }, k) => ({
      name,
      phase,
      enabled,
      secondsPerTick: secondsPerTick[k] ?? 0,
    }));
    return { time, steps, stepsPerSecond, rows, systems: timings };
  }

  async finish(): Promise<void> {
    const { run } = this;
    const [stateHash, stopped, results] = [run.sim.stateHash(), run.sim.stopped, await run.results()];
    this.send({ type: 'finished', outcome: { stateHash, stopped, results, plots: run.plots(results) } });
  }

  async save(what: Download): Promise<{ name: string; blob: Blob }> {
    const { sim } = this.run;
    if (what === 'checkpoint')
      return { name: 'checkpoint.bin', blob: new Blob([encodeCheckpoint(await takeCheckpoint(this.run))]) };
    const header = ['time', ...sim.observers.map(({ name }) => name)];
    const lines = what === 'cells' ? [...finalTable(sim, this.run.view.labels)] : [header, ...this.#rows].map(csvLine);
    return { name: `${what}.csv`, blob: new Blob(lines, { type: 'text/csv' }) };
  }

  async #sample(): Promise<void> {
    const { sim, duration } = this.run;
    const values = await sim.measure();
    this.#rows.push([sim.time, ...sim.observers.map(({ name }) => values[name])]);
    this.#nextSample = ((Math.floor((sim.time / duration) * SAMPLES + 1e-6) + 1 - 1e-6) * duration) / SAMPLES;
  }
}
