import { Access } from './access.ts';
import type { Simulation, SystemInfo, SystemOptions } from './api.ts';
import { TimeGrid } from './clock.ts';
import type { Dispatcher } from './dispatcher.ts';
import type { Entities } from './entities.ts';
import { checkKeys, checkNumber, InputError, unknownName } from './errors.ts';
import { makeRepeatable, overwriteWarning, type Repeatable } from './force-phase.ts';
import type { ModelChanges } from './model-changes.ts';
import { PeriodicTime } from './periodic.ts';
import { orderSystems, PHASES, type Phase } from './schedule.ts';
import type { SavedSystem } from './snapshot-format.ts';
import { isMechanical, type Origin } from './stages.ts';
import type { AnySystem, Body, Entry } from './system-entry.ts';
import { planTick, type TickPlan } from './tick-plan.ts';

const OPTION_KEYS = [
  'phase',
  'before',
  'after',
  'last',
  'every',
  'catchUp',
  'derived',
  'shortens',
  'atStart',
  'enabled',
];

export interface Schedule extends TickPlan {
  readonly phases: Record<Phase, Entry[]>;
  readonly repeatables: ReadonlyMap<Entry, Repeatable>;
  /** The systems whose forces the next clearing wipes out before any integrator has seen them. */
  readonly forcesLost: ReadonlySet<Entry>;
}

/** The systems of a simulation, and their order. */
export class Systems {
  readonly periodic: PeriodicTime;
  /** Set once the first run has begun, which ends the set-up. */
  hasBegun = false;
  /** Set when a system is added or switched on, and cleared once derived values have been found. */
  hasNewcomers = false;
  #entries: Entry[] = [];
  #schedule: Schedule | undefined;
  readonly #replacements = new Map<string, number>();

  constructor(
    private readonly sim: Simulation,
    private readonly entities: Entities,
    private readonly dispatcher: Dispatcher,
    private readonly changes: ModelChanges,
  ) {
    this.periodic = new PeriodicTime(sim);
  }

  get schedule(): Schedule {
    this.#schedule ??= this.#plan();
    return this.#schedule;
  }

  get info(): SystemInfo[] {
    const setEnabled = (entry: Entry, enabled: boolean): void => this.#switch(entry, Boolean(enabled));
    const phases = this.#schedule?.phases ?? orderSystems(this.#entries);
    return PHASES.flatMap((phase) =>
      phases[phase].map((entry) => ({
        name: entry.name,
        phase,
        stage: entry.origin.plugin?.stage,
        seconds: entry.seconds,
        get enabled() {
          return entry.enabled;
        },
        set enabled(enabled) {
          setEnabled(entry, enabled);
        },
      })),
    );
  }

  has(name: string): boolean {
    return this.#entries.some((entry) => entry.name === name);
  }

  add(system: AnySystem, options: SystemOptions, origin: Origin): void {
    const body = this.#admit(system);
    const { name } = system;
    checkKeys(`option of system "${name}"`, options, OPTION_KEYS);
    if (this.has(name))
      throw new InputError(`There is already a system named "${name}". Rename this one, or use sim.replaceSystem().`);
    const {
      phase,
      before,
      after,
      last,
      every,
      catchUp,
      derived,
      shortens,
      atStart,
      enabled = true,
    } = { ...(system as SystemOptions), ...options };
    const periods =
      every === undefined ? undefined : new TimeGrid(checkNumber(`"every" of system "${name}"`, every, { above: 0 }));
    const entry: Entry = {
      // After a leading spread, V8 would give each entry a shape of its own, which slows every tick.
      name,
      ...{ phase, before, after, last, periods, catchUp, derived, shortens, atStart, origin },
      ...body,
      ...{ isMechanical: isMechanical(origin), placedIn: phase ?? 'behaviour' },
      ...{ enabled, enabledAtFirst: enabled, runs: 0, seconds: 0 },
    };
    if (periods) this.periodic.enter(entry);
    this.#setEntries([...this.#entries, entry]);
    this.changes.record(`the system "${name}"`, () =>
      this.#setEntries(this.#entries.filter((other) => other !== entry)),
    );
  }

  replace(name: string, system: AnySystem): void {
    const entry = this.#entries.find((candidate) => candidate.name === name);
    const names = this.#entries.map((known) => known.name);
    if (!entry) throw unknownName('system', name, names);
    const [{ access, traits, readsDt }, old] = [entry, entry.system];
    const count = this.#replacements.get(name) ?? 0;
    const swap = (body: Body, replacements: number): void => {
      Object.assign(entry, body);
      this.#replacements.set(name, replacements);
      this.#setEntries(this.#entries);
    };
    swap(this.#admit(system), count + 1);
    this.changes.record(`replacement ${count + 1} of the system "${name}"`, () =>
      swap({ system: old, access, traits, readsDt }, count),
    );
  }

  save(): SavedSystem[] {
    return this.#entries.map(({ name, enabled, enabledAtFirst, origin }) => ({
      name,
      isOwn: !origin.plugin,
      ...(!(enabled && enabledAtFirst) && { enabled }),
    }));
  }

  restore(saved: readonly SavedSystem[] = []): void {
    for (const entry of this.#entries)
      entry.enabled = saved.find(({ name }) => name === entry.name)?.enabled ?? entry.enabledAtFirst;
    for (const { name, isOwn, enabled } of saved) {
      if (isOwn && enabled !== false && !this.has(name))
        this.sim.warn(
          `The saved run had a system "${name}", which this one lacks. Add it before the restore to go on alike.`,
        );
    }
    this.hasNewcomers = false;
    // One that was switched off just before the snapshot has yet to be given the rest of its time.
    this.periodic.wasSwitched = true;
  }

  #switch(entry: Entry, enabled: boolean): void {
    if (entry.enabled === enabled) return;
    if (entry.periods) this.periodic.noteSwitch(entry);
    entry.enabled = enabled;
    if (!this.hasBegun && this.sim.steps === 0 && !this.changes.isReplaying) entry.enabledAtFirst = enabled;
    this.hasNewcomers ||= enabled && this.sim.isRunning;
  }

  #setEntries(entries: Entry[]): void {
    this.#entries = entries;
    this.#schedule = undefined;
    this.hasNewcomers ||= this.sim.isRunning;
  }

  #admit(system: AnySystem): Body {
    if (typeof system === 'object' && system !== null && 'shape' in system) {
      if ((system.shape as string) === 'reduction' || system.inputs.length > 0) {
        throw new InputError(
          `Kernel "${system.name}" takes inputs or gives results, so a plain system must dispatch or reduce it.`,
        );
      }
      const traits = this.dispatcher.prepare(system);
      return { system, access: undefined, traits, readsDt: traits.readsDt };
    }
    if (typeof system?.name !== 'string' || typeof system.run !== 'function') {
      throw new InputError("A system is a kernel, or an object such as { name: 'feed', run(sim, { dt }) { ... } }.");
    }
    checkKeys(`option of system "${system.name}"`, system, ['name', 'run', 'uses', ...OPTION_KEYS]);
    return { system, access: new Access(this.entities, system.uses), traits: undefined, readsDt: undefined };
  }

  #plan(): Schedule {
    const phases = orderSystems(this.#entries);
    const plan = planTick(phases);
    const warning = overwriteWarning(phases.force);
    if (warning) this.sim.warn(warning);
    const repeatables = new Map<Entry, Repeatable>();
    for (const entry of plan.forces) {
      const repeatable = makeRepeatable(entry, this.#entries);
      if (repeatable) repeatables.set(entry, repeatable);
    }
    const clearing = plan.forces.findLastIndex((entry) => entry.isMechanical && entry.traits?.zeroed.includes('fx'));
    const integrated = plan.moving.findLastIndex((entry) => entry.isMechanical && entry.placedIn === 'integration') + 1;
    const late = [...plan.moving.slice(integrated), ...plan.moved, ...plan.observation];
    const forcesLost = new Set(clearing < 0 ? [] : [...plan.forces.slice(0, clearing), ...late]);
    return { ...plan, phases, repeatables, forcesLost };
  }
}
