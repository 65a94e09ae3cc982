import type { Backend, Moment } from '../backends/backend.ts';
import { breathe } from '../backends/cpu/platform.ts';
import type { RunOptions } from './api.ts';
import type { Clock } from './clock.ts';
import { InputError } from './errors.ts';
import type { Events } from './events.ts';
import type { Storage } from './storage.ts';
import type { Systems } from './systems.ts';

/** How long a run may keep signals and messages waiting, in milliseconds. */
const BREATH = 25;

/** The run loop. */
export class Ticker {
  stopped: string | undefined;
  readonly stopConditions: { holds: () => boolean; reason: string }[] = [];
  isRunning = false;
  isDisposed = false;
  /** Set when a run has thrown, which leaves a tick half done. */
  failure: string | undefined;
  #lastBreath = performance.now();
  #onProgress: RunOptions['onProgress'];

  constructor(
    private readonly clock: Clock,
    private readonly moment: Moment,
    private readonly systems: Systems,
    private readonly events: Events,
    private readonly storage: Storage,
    private readonly backend: Backend,
  ) {}

  checkIdle(action: string): void {
    if (this.isRunning) throw new InputError(`Cannot ${action} during a run. Await the run first, or pause it.`);
  }

  async runUntil(until: number, { pauseWhen, onProgress }: RunOptions): Promise<void> {
    this.checkIdle('start a run');
    if (this.isDisposed) throw new InputError('This simulation has been disposed of. Make a new one.');
    if (this.failure) throw new InputError(`This simulation cannot run: ${this.failure}.`);
    const { clock, systems, events, storage, backend, moment } = this;
    const shouldStop = (): boolean => this.#shouldStop();
    // Whatever is wrong with the schedule is found before anything changes.
    void systems.phases;
    events.nextLanding();
    if (!clock.hasReached(until)) void clock.grid;
    this.isRunning = true;
    this.#onProgress = onProgress;
    this.stopped = undefined;
    try {
      for (const column of storage.all) storage.touch(column);
      await events.handleDue(shouldStop);
      // Awaiting only what is a promise keeps a tick of a small model to a few microseconds.
      let waiting: Promise<void> | undefined;
      while (!shouldStop() && !clock.hasReached(until)) {
        const { moving, moved, observation } = systems.stages;
        storage.releaseOutgrown();
        clock.plan(until, events.nextLanding());
        this.#readClock();
        waiting = systems.run(moving);
        if (waiting) await waiting;
        clock.advance();
        this.#readClock();
        waiting = systems.run(moved);
        if (waiting) await waiting;
        if (!events.isIdle) await events.handleDue(shouldStop);
        waiting = systems.run(observation);
        if (waiting) await waiting;
        if (!events.isIdle) await events.handleDue(shouldStop);
        waiting = backend.pace();
        if (waiting) await waiting;
        waiting = this.#breathe();
        if (waiting) await waiting;
        if (pauseWhen?.()) break;
      }
      shouldStop();
      storage.releaseOutgrown();
      await (storage.mirror?.pull(storage.all.filter(({ internal }) => !internal)) ?? backend.settle?.());
    } catch (error) {
      this.failure = `it failed part-way through the step at t = ${moment.time}. Restore a snapshot or make a new one`;
      throw error;
    } finally {
      this.isRunning = false;
    }
  }

  async evaluateForces(offset: number): Promise<void> {
    const { systems, moment } = this;
    moment.time = this.clock.time + offset;
    const searching = systems.run(systems.phases.neighbours);
    if (searching) await searching;
    const summing = systems.run(systems.phases.force);
    if (summing) await summing;
    moment.time = this.clock.time;
  }

  async reportProgress(fraction: number, detail: string): Promise<void> {
    this.#onProgress?.({ time: this.moment.time + fraction * this.moment.dt, detail });
    await this.#breathe();
  }

  shortenStep(dt: number): void {
    this.clock.shorten(dt);
    this.#readClock();
  }

  /** The state has been replaced. */
  reset(): void {
    this.failure = this.stopped = undefined;
    this.#readClock();
  }

  #breathe(): Promise<void> | undefined {
    if (performance.now() - this.#lastBreath <= BREATH) return undefined;
    return breathe().then(() => {
      this.#lastBreath = performance.now();
    });
  }

  #readClock(): void {
    const { clock, moment } = this;
    moment.time = clock.time;
    moment.dt = clock.length;
    moment.steps = clock.steps;
    this.systems.stepEnd = clock.target;
  }

  #shouldStop(): boolean {
    for (const { holds, reason } of this.stopConditions)
      if (this.stopped === undefined && holds()) this.stopped = reason;
    return this.stopped !== undefined;
  }
}
