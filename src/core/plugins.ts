import type { AnyPluginMaker, Plugin, Simulation } from './api.ts';
import type { Entities } from './entities.ts';
import { InputError } from './errors.ts';
import type { ModelChanges } from './model-changes.ts';
import { expandParam } from './params.ts';
import { isRequired } from './plugin.ts';
import { providerOf } from './providers.ts';
import type { Origin } from './stages.ts';
import { unitFactor } from './units.ts';

interface Use {
  readonly plugin: Plugin;
  readonly position: number;
  /** `promised` is a default that another plugin needs, which the model may still replace with its own. */
  state: 'promised' | 'waiting' | 'built';
  depth: number;
  /** The plugin for whose sake it was added. */
  readonly addedFor?: string;
}

const makersIn = ({ needs = [] }: Plugin): AnyPluginMaker[] => needs.filter((need) => typeof need === 'function');
const hasDefaults = ({ options }: AnyPluginMaker): boolean => !Object.values(options).map(expandParam).some(isRequired);

/** The plugins of one simulation. It builds each once its needs are met, and checks the model as a whole. */
export class Plugins {
  /** Rises whenever a plugin is built or taken away. */
  version = 0;
  readonly #uses = new Map<string, Use>();
  readonly #suggested = new Set<string>();
  #position = 0;
  /** In a model that states no units, the first default that has a unit of time. */
  #firstTimed: { what: string; time: string } | undefined;
  #building: Use | undefined;
  #checkedVersion = 0;
  #isIncomplete = false;

  constructor(
    private readonly sim: Simulation,
    private readonly entities: Entities,
    private readonly changes: ModelChanges,
  ) {}

  get all(): Plugin[] {
    return Array.from(this.#uses.values(), ({ plugin }) => plugin);
  }

  get built(): Plugin[] {
    return [...this.#uses.values()].flatMap(({ plugin, state }) => (state === 'built' ? [plugin] : []));
  }

  /** Of a system or handler that is being added now. */
  origin(): Origin {
    const { plugin, position = 0, depth = 0 } = this.#building ?? {};
    if (!plugin?.stage) return { position: this.#position++ };
    return { position, plugin: { name: plugin.name, stage: plugin.stage, depth } };
  }

  use(plugin: Plugin): void {
    if (typeof plugin?.build !== 'function') throw new InputError('sim.use() takes a plugin, as in sim.use(cells()).');
    const known = this.#uses.get(plugin.name);
    if (known && known.state !== 'promised') {
      const remedy = known.addedFor ? `It was added for "${known.addedFor}": use it earlier.` : 'Add it once.';
      throw new InputError(`The plugin "${plugin.name}" is in use already. ${remedy}`);
    }
    this.#enter({ plugin, position: this.#position++, state: 'waiting', depth: 0 });
    this.#buildReady();
  }

  /** Adds the defaults that waiting plugins need, since an entity is about to be spawned that they may have a say in. */
  stopWaiting(): void {
    if (!this.#isIncomplete || this.#building) return;
    for (const { plugin, position, state } of this.#uses.values()) {
      for (const maker of state === 'waiting' ? makersIn(plugin) : []) {
        const known = this.#uses.get(maker.pluginName as string);
        if (known?.state === 'promised') known.state = 'waiting';
        else if (!known && hasDefaults(maker))
          this.#enter({
            plugin: (maker as () => Plugin)(),
            position,
            state: 'waiting',
            depth: 0,
            addedFor: plugin.name,
          });
      }
    }
    this.#buildReady();
  }

  /** Adds every default that is needed and that the model has not replaced. */
  complete(): void {
    if (!this.#isIncomplete || (this.#building?.plugin.stage && !this.sim.isRunning)) return;
    const outer = this.#building;
    this.#building = undefined;
    for (let version = -1; version !== this.version; ) {
      version = this.version;
      for (const use of this.#uses.values()) if (use.state === 'promised') use.state = 'waiting';
      this.stopWaiting();
    }
    this.#building = outer;
  }

  /** Completes the model before a run, and refuses one whose parts do not fit. */
  check(): void {
    this.complete();
    for (const { plugin, state } of this.#isIncomplete ? this.#uses.values() : []) {
      if (state === 'built') continue;
      const missing = makersIn(plugin).find(({ pluginName = '' }) => !this.#uses.has(pluginName))?.pluginName;
      if (missing === undefined) continue;
      throw new InputError(`The plugin "${plugin.name}" needs "${missing}". Add ${providerOf(`plugin ${missing}`)}.`);
    }
    if (this.#isIncomplete) {
      const names = this.all.filter((plugin) => !this.built.includes(plugin)).map(({ name }) => `"${name}"`);
      throw new InputError(`The plugins ${names.join(' and ')} wait for each other. Remove one of their needs.`);
    }
    if (this.#checkedVersion === this.version) return;
    for (const plugin of this.built) plugin.check?.(this.sim);
    this.#checkedVersion = this.version;
  }

  /** Warns of each component that entities hold and no plugin acts on. */
  warnOfUnserved(): void {
    for (const kind of this.entities.kinds.values()) {
      const { definition, holders, name } = kind;
      if (holders === 0 || kind.isReviewed || !definition) continue;
      kind.isReviewed = true;
      const remedy = providerOf(definition);
      // The plugin that moves entities with Drag advances declared rates too.
      const wanted = definition.fields.some(({ rate }) => rate) ? 'Drag' : name;
      if (
        remedy &&
        !this.#suggested.has(remedy) &&
        !this.all.some(({ serves = [] }) => serves.some((served) => served.name === wanted))
      ) {
        this.#suggested.add(remedy);
        this.sim.warn(
          `Entities have ${name}, but no plugin acts on it. Add ${remedy}, or list it in the "serves" of your own plugin.`,
        );
      }
    }
  }

  /** The factor on a default that is in a physical unit. It is 1, perhaps with a warning, if the model's units give none. */
  #convert(what: string, unit: string): number {
    const { units } = this.sim;
    const factor = unitFactor(units, unit);
    const [readings, reading] = [
      this.sim.state<string[]>('readings', []),
      `The default ${what} was converted to the model's units.`,
    ];
    if (factor > 0 && factor !== 1 && !readings.includes(reading)) readings.push(reading);
    if (factor > 0) return factor;
    const remedy = "State the model's units, as in units: { length: 'µm', time: 'h', force: 'pN' }, or give the value.";
    const time = /\b(s|min|h)\b/.exec(unit)?.[0];
    if (units.time !== undefined || (units.length !== undefined && /m\b/.test(unit)))
      this.sim.warn(`The default ${what} is in ${unit}, and cannot be converted to the model's units. ${remedy}`);
    else if (time) {
      this.#firstTimed ??= { what, time };
      const first = this.#firstTimed;
      if (first.time !== time)
        this.sim.warn(
          `The default ${first.what} has times in ${first.time}, but the default ${what} in ${time}. ${remedy}`,
        );
    }
    return 1;
  }

  #enter(given: Use): void {
    const use = { ...given, plugin: given.plugin.inUnits?.((what, unit) => this.#convert(what, unit)) ?? given.plugin };
    const { plugin, position } = use;
    for (const need of plugin.needs ?? []) {
      if (typeof need === 'function' ? need.pluginName : typeof need?.build === 'function') continue;
      throw new InputError(
        `The needs of plugin "${plugin.name}" must be plugins or their makers, as in needs: [cells].`,
      );
    }
    this.#uses.set(plugin.name, use);
    this.#isIncomplete = true;
    this.changes.record(`the plugin "${plugin.name}"`, () => {
      this.#uses.delete(plugin.name);
      this.version++;
    });
    for (const need of plugin.needs ?? []) {
      if (typeof need !== 'function' && !this.#uses.has(need.name))
        this.#enter({ plugin: need, position, state: 'promised', depth: 0, addedFor: plugin.name });
    }
  }

  #buildReady(): void {
    for (const use of this.#uses.values()) {
      if (use.state !== 'waiting') continue;
      const needed = makersIn(use.plugin).map(({ pluginName = '' }) => this.#uses.get(pluginName));
      if (!needed.every((other) => other?.state === 'built' && other.depth >= 0)) continue;
      const outer = this.#building;
      const depth = Math.max(0, ...needed.map((other) => (other as Use).depth + 1));
      this.#building = { ...use, depth };
      // A depth below 0 keeps those that need it waiting until its build has returned.
      Object.assign(use, { state: 'built', depth: -1 });
      try {
        use.plugin.build(this.sim);
      } finally {
        this.#building = outer;
        use.depth = depth;
        this.version++;
      }
      this.#buildReady();
      return;
    }
    this.#isIncomplete = [...this.#uses.values()].some(({ state }) => state !== 'built');
  }
}
