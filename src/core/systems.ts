import type { Backend, Moment } from '../backends/backend.ts';
import type { Rule, Sum } from '../kernel/kernel.ts';
import { Access } from './access.ts';
import type { Simulation, System, SystemInfo, SystemOptions } from './api.ts';
import { TimeGrid } from './clock.ts';
import type { Entities } from './entities.ts';
import { checkKeys, checkNumber, InputError, unknownName } from './errors.ts';
import { orderSystems, PHASES, type Phase } from './schedule.ts';

export type AnySystem = System | Rule | Sum;

const OPTION_KEYS = ['phase', 'before', 'after', 'every'];
const EVERY_TICK: readonly Phase[] = ['neighbours', 'force', 'integration'];

interface Entry extends SystemOptions {
  readonly name: string;
  system: AnySystem;
  /** Plain systems have this, and kernels do not. */
  access: Access | undefined;
  periods: TimeGrid | undefined;
  enabled: boolean;
  seconds: number;
}

/** Holds a simulation's systems and runs them phase by phase. It waits only on those that give a promise. */
export class Systems {
  profiling = false;
  /** The end of the current step, by which periodic systems fall due. */
  stepEnd = 0;
  readonly #entries: Entry[] = [];
  #phases: Record<Phase, Entry[]> | undefined;
  #stages: Record<'moving' | 'moved' | 'observation', Entry[]> | undefined;
  #running: Entry | undefined;
  #since = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly entities: Entities,
    private readonly backend: Backend,
    private readonly moment: Moment,
    /** When each periodic system last ran. */
    private readonly lastRuns: Record<string, number>,
  ) {}

  get phases(): Record<Phase, Entry[]> {
    this.#phases ??= this.#order();
    return this.#phases;
  }

  /** The phases, joined where nothing happens between them. */
  get stages(): Record<'moving' | 'moved' | 'observation', Entry[]> {
    if (this.#stages) return this.#stages;
    const { neighbours, force, correction, degradation, integration, behaviour, events, observation } = this.phases;
    this.#stages = {
      moving: [...neighbours, ...force, ...correction, ...degradation, ...integration],
      moved: [...behaviour, ...events],
      observation,
    };
    return this.#stages;
  }

  get info(): SystemInfo[] {
    return PHASES.flatMap((phase) =>
      this.phases[phase].map((entry) => ({
        name: entry.name,
        phase,
        seconds: entry.seconds,
        get enabled() {
          return entry.enabled;
        },
        set enabled(enabled) {
          entry.enabled = enabled;
        },
      })),
    );
  }

  add(system: AnySystem, options: SystemOptions = {}): void {
    const access = this.#admit(system);
    const { name } = system;
    checkKeys(`option of system "${name}"`, options, OPTION_KEYS);
    if (this.#entries.some((entry) => entry.name === name)) {
      throw new InputError(`There is already a system named "${name}". Rename this one, or use sim.replaceSystem().`);
    }
    const { phase, before, after, every } = { ...(system as SystemOptions), ...options };
    const periods =
      every === undefined ? undefined : new TimeGrid(checkNumber(`"every" of system "${name}"`, every, { above: 0 }));
    if (periods) this.lastRuns[name] ??= this.sim.time;
    this.#entries.push({ name, phase, before, after, system, access, periods, enabled: true, seconds: 0 });
    this.#phases = this.#stages = undefined;
  }

  replace(name: string, system: AnySystem): void {
    const entry = this.#entries.find((candidate) => candidate.name === name);
    if (!entry)
      throw unknownName(
        'system',
        name,
        this.#entries.map((known) => known.name),
      );
    entry.access = this.#admit(system);
    entry.system = system;
  }

  /** Brings up to date the neighbour lists that the force phase is about to use. */
  searchNeighbours(): void {
    for (const { system, enabled, access } of this.phases.force) {
      if (enabled && !access) this.backend.search(system as Rule | Sum);
    }
  }

  run(entries: readonly Entry[], first = 0): Promise<void> | undefined {
    for (let index = first; index < entries.length; index++) {
      const waiting = entries[index].enabled ? this.#runOne(entries[index]) : undefined;
      if (waiting) return index + 1 < entries.length ? waiting.then(() => this.run(entries, index + 1)) : waiting;
    }
    return undefined;
  }

  #runOne(entry: Entry): Promise<void> | undefined {
    const { moment, stepEnd } = this;
    const { name, system, access, periods } = entry;
    const { dt } = moment;
    if (periods) {
      const last = this.lastRuns[name] ?? 0;
      if (periods.after(last) > stepEnd + periods.slack(stepEnd)) return undefined;
      moment.dt = stepEnd - last;
      this.lastRuns[name] = stepEnd;
    }
    const outer = this.#charge(entry);
    if (!access) {
      this.backend.runAsSystem(system as Rule | Sum);
      return this.#finish(entry, dt, outer);
    }
    const step = { time: moment.time, dt: moment.dt };
    const plain = system as System;
    const pulling = access.open();
    const waiting = pulling ? pulling.then(() => plain.run(this.sim, step)) : plain.run(this.sim, step);
    return waiting instanceof Promise
      ? waiting.then(() => this.#finish(entry, dt, outer))
      : this.#finish(entry, dt, outer);
  }

  #finish({ access, periods }: Entry, dt: number, outer: Entry | undefined): undefined {
    access?.close();
    if (periods) this.moment.dt = dt;
    this.#charge(outer);
  }

  /** Books the time so far to the running system and hands over, so that an integrator is not charged for forces. */
  #charge(next: Entry | undefined): Entry | undefined {
    if (!this.profiling) return undefined;
    const [previous, now] = [this.#running, performance.now()];
    if (previous) previous.seconds += (now - this.#since) / 1000;
    this.#running = next;
    this.#since = now;
    return previous;
  }

  #admit(system: AnySystem): Access | undefined {
    if (typeof system === 'object' && system !== null && 'shape' in system) {
      if ((system.shape as string) === 'reduction' || system.inputs.length > 0) {
        throw new InputError(
          `Kernel "${system.name}" takes inputs or gives results, so a plain system must dispatch or reduce it.`,
        );
      }
      this.backend.prepare(system);
      return undefined;
    }
    if (typeof system?.name !== 'string' || typeof system.run !== 'function') {
      throw new InputError("A system is a kernel, or an object such as { name: 'feed', run(sim, { dt }) { ... } }.");
    }
    checkKeys(`option of system "${system.name}"`, system, ['name', 'run', 'uses', ...OPTION_KEYS]);
    return new Access(this.entities, system.uses);
  }

  #order(): Record<Phase, Entry[]> {
    const phases = orderSystems(this.#entries);
    for (const phase of EVERY_TICK) {
      const periodic = phases[phase].find(({ periods }) => periods);
      if (periodic)
        throw new InputError(
          `System "${periodic.name}" is in the ${phase} phase, which runs every step. Remove "every".`,
        );
    }
    return phases;
  }
}
