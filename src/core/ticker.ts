import type { Backend, Moment } from '../backends/backend.ts';
import { breathe } from '../backends/cpu/platform.ts';
import type { RunOptions } from './api.ts';
import type { Clock } from './clock.ts';
import type { Dispatcher } from './dispatcher.ts';
import { InputError } from './errors.ts';
import type { Events } from './events.ts';
import { catchesUp } from './periodic.ts';
import type { Plugins } from './plugins.ts';
import type { Runner } from './runner.ts';
import type { StepControl } from './step-control.ts';
import type { Storage } from './storage.ts';
import type { Entry } from './system-entry.ts';
import type { Systems } from './systems.ts';

/** How long a run may keep signals and messages waiting, in milliseconds. */
const YIELD_AFTER = 25;
const QUICK_TICKS = { count: 7, milliseconds: 0.1 };

const CATCH_UP = 'Give it catchUp: true if it may be run for part of a period, or catchUp: false if this is meant.';

export interface TickerParts {
  readonly clock: Clock;
  readonly moment: Moment;
  readonly storage: Storage;
  readonly backend: Backend;
  readonly events: Events;
  readonly plugins: Plugins;
  readonly systems: Systems;
  readonly runner: Runner;
  readonly dispatcher: Dispatcher;
  readonly stepControl: StepControl;
  warn(message: string): void;
}

/** The run loop. */
export class Ticker {
  stopped: string | undefined;
  stopConditions: readonly { holds: () => boolean; reason: string }[] = [];
  isRunning = false;
  isDisposed = false;
  /** Set when a run has thrown, which leaves a tick half done. */
  failure: string | undefined;
  #lastYield = performance.now();
  #lastTimed = 0;
  #untimedTicks = 0;
  #onProgress: RunOptions['onProgress'];
  /** Whether the step has yet to be taken, and so can be shortened. */
  #isMoving = false;
  /** A system of the force phase that used the length of the step, which has since been shortened. */
  #staleForce: Entry | undefined;

  constructor(private readonly parts: TickerParts) {}

  checkIdle(action: string): void {
    if (this.isRunning) throw new InputError(`Cannot ${action} during a run. Await the run first, or pause it.`);
  }

  runUntil(until: number, { pauseWhen, onProgress, isUntouched }: RunOptions): Promise<void> {
    const { clock, events, stepControl } = this.parts;
    this.#prepare();
    events.nextLanding();
    if (!clock.hasReached(until)) void stepControl.dt;
    this.#onProgress = onProgress;
    this.stopped = undefined;
    return this.#guarded(() => this.#run(until, pauseWhen), isUntouched);
  }

  /** Runs the hooks of the entities added since the last run, and finds the derived values. No event is handled. */
  welcome(): Promise<void> {
    this.#prepare();
    return this.#guarded(async () => {
      const { hooks } = this.parts.events;
      while (!hooks.isIdle) await hooks.advance();
      await this.#settle();
    });
  }

  async evaluateForces(offset: number): Promise<void> {
    const { runner, moment, clock } = this.parts;
    moment.time = clock.time + offset;
    if (offset === 0) this.#staleForce = undefined;
    const waiting = runner.evaluateForces(true);
    if (waiting) await waiting;
    moment.time = clock.time;
  }

  async reportProgress(fraction: number, detail: string): Promise<void> {
    const { moment } = this.parts;
    this.#onProgress?.({ time: moment.time + fraction * moment.dt, detail });
    await this.#yieldIfDue();
  }

  /** Gives whether the forces depend on the length of the step, and so must be evaluated again. */
  shortenStep(dt: number): boolean {
    const { clock, runner, warn } = this.parts;
    if (!this.#isMoving) {
      warn('sim.shortenStep() was called after the step had been taken, and did nothing. Call it in the step phase.');
      return false;
    }
    if (!clock.shorten(dt)) return false;
    this.#readClock();
    const { inForces, afterForces } = runner.dtUsers;
    if (afterForces) {
      warn(
        `"${afterForces.name}" used dt before the step was shortened, so it took too long a step. Move it to the ` +
          'behaviour phase, or give the system that shortens the step shortens: true.',
      );
    }
    this.#staleForce ??= inForces;
    return this.#staleForce !== undefined;
  }

  /** Applies a limit that has been set in the middle of a step. */
  obeyLimits(): void {
    if (this.#isMoving) this.shortenStep(this.parts.stepControl.allowed);
  }

  /** The state has been replaced. */
  reset(): void {
    this.failure = this.stopped = undefined;
    this.#readClock();
  }

  /** Whatever is wrong with the model is found before anything changes. */
  #prepare(): void {
    this.checkIdle('start a run');
    if (this.isDisposed) throw new InputError('This simulation has been disposed of. Make a new one.');
    if (this.failure) throw new InputError(`This simulation cannot run: ${this.failure}.`);
    this.parts.plugins.check();
    void this.parts.systems.schedule;
  }

  async #guarded(work: () => Promise<void>, isUntouched = false): Promise<void> {
    const { storage, backend, moment, runner, systems } = this.parts;
    this.isRunning = systems.hasBegun = true;
    try {
      if (!isUntouched) for (const column of storage.all) storage.touch(column);
      await work();
      storage.releaseOutgrown();
      await (storage.mirror?.pull(storage.all.filter(({ internal }) => !internal)) ?? backend.settle?.());
    } catch (error) {
      this.failure = `it failed part-way through the step at t = ${moment.time}. Restore a snapshot or make a new one`;
      runner.reset();
      throw error;
    } finally {
      this.isRunning = this.#isMoving = false;
    }
  }

  async #run(until: number, pauseWhen: RunOptions['pauseWhen']): Promise<void> {
    const { clock, systems, runner, events, storage, backend, stepControl, dispatcher } = this.parts;
    await this.#handleEvents();
    // Hooks may have given the first entities further values, and derived ones may still be on the GPU.
    if (clock.steps === 0 && storage.mirror) await storage.mirror.pull(storage.all.filter(({ internal }) => !internal));
    if (!clock.hasReached(until)) stepControl.offerDefaults();
    // Awaiting only what is a promise keeps a tick of a small model to a few microseconds.
    let waiting: Promise<void> | undefined;
    while (!this.#shouldStop() && !clock.hasReached(until)) {
      const { moving, moved, observation } = systems.schedule;
      storage.releaseOutgrown();
      waiting = stepControl.review();
      if (waiting) await waiting;
      clock.plan(until, events.nextLanding());
      clock.shorten(stepControl.allowed);
      this.#readClock();
      this.#isMoving = true;
      waiting = runner.evaluateForces(false);
      if (waiting) await waiting;
      waiting = runner.run(moving);
      if (waiting) await waiting;
      this.#endMotion();
      waiting = runner.run(moved);
      if (waiting) await waiting;
      if (!this.#isSettled()) await this.#handleEvents();
      if (observation.length > 0) {
        waiting = runner.run(observation);
        if (waiting) await waiting;
        if (!this.#isSettled()) await this.#handleEvents();
      }
      waiting = backend.pace();
      if (waiting) await waiting;
      waiting = this.#yieldBetweenTicks();
      if (waiting) await waiting;
      if (pauseWhen?.()) break;
    }
    const isOver = this.#shouldStop() || clock.hasReached(until);
    if (dispatcher.audit && clock.steps > 0) {
      await storage.mirror?.pull(storage.all.filter(({ internal }) => !internal));
      dispatcher.audit.review(isOver);
    }
    if (!clock.hasReached(until)) return;
    for (const entry of systems.schedule.periodic)
      systems.periodic.warnIfBehind(
        entry,
        'the run ended',
        'End the run on a multiple of its period, or shorten that.',
      );
  }

  #endMotion(): void {
    this.#isMoving = false;
    if (this.#staleForce) {
      this.parts.warn(
        `"${this.#staleForce.name}" used dt in the force phase, and the step was then shortened. Use a smaller dt.`,
      );
      this.#staleForce = undefined;
    }
    this.parts.clock.advance();
    this.#readClock();
  }

  #isSettled(): boolean {
    const { events, systems } = this.parts;
    return events.isIdle && !systems.hasNewcomers && !systems.periodic.wasSwitched;
  }

  /** Periodic systems are brought up to date first, so that events meet the state of their own time. */
  async #handleEvents(): Promise<void> {
    const { events, systems, runner } = this.parts;
    const { lifecycle } = events.hooks;
    const { periodic } = systems.schedule;
    const changesEntities = (): boolean => lifecycle.concerned().some((entity) => !lifecycle.links.isLink(entity));
    if (periodic.length > 0 && (events.hasDue || changesEntities())) await runner.catchUp(() => true);
    const applied = lifecycle.appliedToBodies;
    do {
      await events.handleDue(() => this.#shouldStop());
      await this.#settle();
    } while (!events.isIdle && !this.#shouldStop());
    for (const entry of lifecycle.appliedToBodies === applied ? [] : periodic) {
      if (!catchesUp(entry)) systems.periodic.warnIfBehind(entry, 'entities gained or lost components', CATCH_UP);
    }
  }

  /** Deals with what handlers and hooks have changed in the model. */
  async #settle(): Promise<void> {
    const { events, systems, runner, plugins } = this.parts;
    plugins.check();
    plugins.warnOfUnserved();
    if (systems.periodic.wasSwitched) {
      systems.periodic.wasSwitched = false;
      await runner.catchUp(({ enabled }) => !enabled);
      for (const entry of systems.schedule.periodic)
        if (!entry.enabled) systems.periodic.warnIfBehind(entry, 'it was switched off', CATCH_UP);
    }
    if (!events.hooks.hasFreshValues && !systems.hasNewcomers) return;
    events.hooks.hasFreshValues = systems.hasNewcomers = false;
    await runner.derive();
  }

  /** Reading the clock costs a tenth of a tiny model's tick, so after very quick ticks the next few go without. */
  #yieldBetweenTicks(): Promise<void> | undefined {
    if (this.#untimedTicks-- > 0) return undefined;
    const now = performance.now();
    this.#untimedTicks = now - this.#lastTimed < QUICK_TICKS.milliseconds ? QUICK_TICKS.count : 0;
    this.#lastTimed = now;
    return this.#yieldIfDue(now);
  }

  #yieldIfDue(now = performance.now()): Promise<void> | undefined {
    if (now - this.#lastYield <= YIELD_AFTER) return undefined;
    return breathe().then(() => {
      this.#lastYield = performance.now();
    });
  }

  #readClock(): void {
    const { clock, moment, runner } = this.parts;
    moment.time = clock.time;
    moment.dt = clock.length;
    moment.steps = clock.steps;
    runner.stepEnd = clock.target;
  }

  #shouldStop(): boolean {
    for (const { holds, reason } of this.stopConditions)
      if (this.stopped === undefined && holds()) this.stopped = reason;
    return this.stopped !== undefined;
  }
}
