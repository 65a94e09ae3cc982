import type { Backend, Moment } from '../backends/backend.ts';
import type { Rule, Step, Sum } from '../kernel/kernel.ts';
import type { Simulation, System } from './api.ts';
import type { Dispatcher } from './dispatcher.ts';
import { strayForceWarning } from './force-phase.ts';
import { catchesUp } from './periodic.ts';
import type { Storage } from './storage.ts';
import { type Entry, FORCE_FIELDS } from './system-entry.ts';
import type { Systems } from './systems.ts';

type Waiting = Promise<void> | undefined;

/** Runs systems in turn, each with its own `dt`. It waits only on those that give a promise. */
export class Runner {
  profiling = false;
  /** The end of the current step, by which periodic systems fall due. */
  stepEnd = 0;
  /** The last of a model's own systems that has used the length of this step: within the forces, and after them. */
  readonly dtUsers: { inForces?: Entry; afterForces?: Entry } = {};
  /** A model's own system that has set a force since the forces were last evaluated. */
  #lateForce: [Entry, string] | undefined;
  #current: Entry | undefined;
  #since = 0;
  readonly #lenient = new WeakMap<object, Rule | Sum>();

  constructor(
    private readonly sim: Simulation,
    private readonly systems: Systems,
    private readonly dispatcher: Dispatcher,
    private readonly backend: Backend,
    private readonly storage: Storage,
    private readonly moment: Moment,
  ) {
    dispatcher.onRateWrite = (_, field) => this.noteForce(field);
  }

  /** Runs the neighbours and force phases. `isRepeat` is true for each evaluation of a step after its first. */
  evaluateForces(isRepeat: boolean): Waiting {
    const { dispatcher } = this;
    const { forces, repeatables } = this.systems.schedule;
    if (isRepeat && this.#lateForce)
      this.sim.warn(strayForceWarning(...this.#lateForce, 'the integrator leaves it out of its later stages'));
    if (!isRepeat) this.dtUsers.afterForces = undefined;
    this.#lateForce = this.dtUsers.inForces = undefined;
    if (isRepeat && repeatables.size > 0) {
      for (const [{ enabled }, { undo }] of [...repeatables].reverse())
        if (enabled && undo) this.backend.dispatch(undo, {});
    }
    dispatcher.beginEvaluation();
    dispatcher.isEvaluating = true;
    const waiting = this.run(forces);
    return waiting ? waiting.then(this.#endEvaluation) : this.#endEvaluation();
  }

  readonly #endEvaluation = (): undefined => {
    this.dispatcher.isEvaluating = false;
  };

  /** Brings up to date the neighbour lists that the force phase is about to use. */
  searchNeighbours(): void {
    const entries = this.systems.schedule.phases.force;
    for (let k = 0; k < entries.length; k++)
      if (entries[k].enabled && !entries[k].access) this.backend.search(entries[k].system as Rule | Sum);
  }

  run(entries: readonly Entry[], first = 0): Waiting {
    const { periodic } = this.systems;
    for (let index = first; index < entries.length; index++) {
      const entry = entries[index];
      if (!entry.enabled || (entry.periods && !periodic.isDue(entry, this.stepEnd))) continue;
      const waiting = this.#runOne(entry, entry.periods && periodic.take(entry, this.stepEnd));
      if (waiting) return index + 1 < entries.length ? waiting.then(() => this.run(entries, index + 1)) : waiting;
    }
    return undefined;
  }

  /** Runs the chosen periodic systems for the part of their period that has passed. */
  async catchUp(isChosen: (entry: Entry) => boolean): Promise<void> {
    const { periodic, schedule } = this.systems;
    for (const entry of schedule.periodic) {
      if (!catchesUp(entry) || !periodic.isBehind(entry) || !isChosen(entry)) continue;
      await this.#runOne(entry, periodic.take(entry, this.sim.time));
    }
  }

  /** Runs the systems that derive values from the present state, in a step of length 0. */
  async derive(): Promise<void> {
    for (const entry of this.systems.schedule.deriving) {
      if (!entry.enabled) continue;
      // Where a formula has no value yet, as with 1 / age, the field keeps its own until the first real run.
      const { system } = entry;
      if (!entry.access && !this.#lenient.has(system))
        this.#lenient.set(system, { ...(system as Rule), isLenient: true });
      await this.#runOne(entry, 0, this.#lenient.get(system));
    }
  }

  /** The running system has set a force or a declared rate. */
  noteForce(field: string): void {
    const entry = this.#current;
    if (!entry || entry.isMechanical || entry.derived) return;
    if (this.systems.schedule.forcesLost.has(entry))
      this.sim.warn(strayForceWarning(entry, field, 'it is cleared before it moves anything'));
    else if (!this.dispatcher.isEvaluating && entry.placedIn !== 'integration') this.#lateForce = [entry, field];
  }

  /** A run has thrown, and left its system unfinished. */
  reset(): void {
    this.#current = undefined;
    this.dispatcher.isEvaluating = false;
  }

  /** `length` replaces the step's own. */
  #runOne(entry: Entry, length: number | undefined, kernel?: Rule | Sum): Waiting {
    const { moment, dispatcher } = this;
    const { system, access } = entry;
    const dt = length === undefined ? undefined : moment.dt;
    moment.dt = length ?? moment.dt;
    const outer = this.#enter(entry);
    dispatcher.hasReadDt = false;
    entry.runs++;
    if (!access) {
      const around = entry.isMechanical || kernel ? undefined : this.systems.schedule.repeatables.get(entry);
      if (around) this.backend.dispatch(around.before, {});
      dispatcher.run(kernel ?? (system as Rule | Sum));
      if (around?.after) this.backend.dispatch(around.after, {});
      return this.#finish(entry, dt, outer);
    }
    const pulling = access.open();
    const waiting = pulling ? pulling.then(() => this.#call(entry)) : this.#call(entry);
    return waiting instanceof Promise
      ? waiting.then(() => this.#finish(entry, dt, outer))
      : this.#finish(entry, dt, outer);
  }

  #call(entry: Entry): unknown {
    const { sim, dispatcher } = this;
    const { time, dt } = this.moment;
    const system = entry.system as System;
    if (entry.isMechanical) return system.run(sim, { time, dt });
    const step: Step = {
      time,
      get dt() {
        dispatcher.hasReadDt = true;
        return dt;
      },
    };
    // Plain code writes straight to the arrays, so now and then the forces are compared before and after.
    const isWatched = (entry.runs & (entry.runs - 1)) === 0 && !dispatcher.isEvaluating;
    const before = isWatched ? this.#forceTotals(entry) : [];
    const { version } = this.storage.ids;
    const result = system.run(sim, step);
    // A spawn resets the forces of the slot that it reuses.
    if (before.length === 0 || version !== this.storage.ids.version || result instanceof Promise) return result;
    const changed = this.#forceTotals(entry).findIndex((total, axis) => total !== before[axis] && total > 0);
    if (changed >= 0) this.noteForce(FORCE_FIELDS[changed]);
    return result;
  }

  #forceTotals({ access }: Entry): number[] {
    const columns = FORCE_FIELDS.flatMap((name) => this.storage.find(name) ?? []);
    if (!columns.some((column) => access?.columns.includes(column))) return [];
    return columns.map(({ array }) => {
      let total = 0;
      for (let slot = 1; slot < this.storage.end; slot++) total += Math.abs(array[slot]);
      return total;
    });
  }

  #finish(entry: Entry, dt: number | undefined, outer: Entry | undefined): undefined {
    const { dispatcher, dtUsers } = this;
    entry.access?.close();
    if (dt !== undefined) this.moment.dt = dt;
    if (!entry.isMechanical) {
      entry.readsDt ||= dispatcher.hasReadDt;
      if (dispatcher.hasReadDt && !entry.shortens)
        dtUsers[dispatcher.isEvaluating ? 'inForces' : 'afterForces'] = entry;
    }
    this.#enter(outer);
  }

  /** Books the time so far to the running system and hands over, so that an integrator is not charged for forces. */
  #enter(next: Entry | undefined): Entry | undefined {
    const previous = this.#current;
    this.#current = next;
    if (!this.profiling) return previous;
    const now = performance.now();
    if (previous && this.#since > 0) previous.seconds += (now - this.#since) / 1000;
    this.#since = now;
    return previous;
  }
}
