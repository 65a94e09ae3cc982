// What a model sees of the engine.

import type { World } from 'bitecs';
import type { VectorLike } from '../geometry/vector.ts';
import type { Inputs, Range, Reduction, Rule, Step, Sum } from '../kernel/kernel.ts';
import type { Component, FieldsOf, Term } from './component.ts';
import type { Entity } from './entities.ts';
import type { EventDetails, EventFilter, Json, SimulationEvent } from './event-queue.ts';
import type { Numbers, Precision } from './heap.ts';
import type { Arrival, Change, Departure, Division } from './lifecycle.ts';
import type { ParamSpecs } from './params.ts';
import type { Random } from './random.ts';
import type { Phase, Placement } from './schedule.ts';
import type { Snapshot } from './snapshot-format.ts';
import type { Space } from './space.ts';
import type { Stage } from './stages.ts';
import type { Units } from './units.ts';
import type { Values } from './values.ts';
import type { Workspace } from './workspace.ts';

/**
 * The components or fields that plain code reads or writes; all of them if left out.
 * On the GPU only these are copied, so code that only dispatches kernels should give [].
 */
export type Uses = readonly (Component | string)[];

export interface SystemOptions extends Placement {
  /** False adds it switched off. Its entry in `sim.systems` switches it on. */
  enabled?: boolean;
  /** Run once in this much time rather than every tick. Its `dt` is the time that it has been on since it last ran. */
  every?: number;
  /**
   * With `every`: also run it for part of a period, just before an event or a birth and when it is switched off, so
   * that each entity gets the time for which it was there. By default true for a kernel that only integrates over `dt`.
   */
  catchUp?: boolean;
  /**
   * It finds values from the present state, so it also runs with a `dt` of 0 at the start, and after entities are
   * spawned or given components. By default true for a kernel without `every` whose formula shows this.
   */
  derived?: boolean;
  /** It may call `sim.shortenStep`, so the systems that integrate over `dt` wait for it. */
  shortens?: boolean;
  /** It needs the state at the start of the step, and not the step's length, so it does not wait for that. */
  atStart?: boolean;
}

/** A plain function over queries. */
export interface System extends SystemOptions {
  name: string;
  uses?: Uses;
  run(sim: Simulation, step: Step): unknown;
}

export interface SystemInfo {
  readonly name: string;
  readonly phase: Phase;
  /** That of the plugin that added it, if any. */
  readonly stage?: Stage;
  /** Set it to switch the system off or on. */
  enabled: boolean;
  /** Time spent in it while `sim.profiling` was on. */
  readonly seconds: number;
}

export interface HandlerOptions {
  /** `entity` stands for every field, but of the event's own entity alone. */
  uses?: Uses | 'entity';
}

export interface ChangeOptions {
  /** What hooks are told, in place of the name of the call. */
  cause?: string;
}

export interface RemovalOptions extends ChangeOptions {
  /** Leave it, without a warning, if another component of the entity requires it. */
  unlessRequired?: boolean;
}

export interface NearestOptions {
  count?: number;
  /** Only those nearer than this. Give it if there may be none, since the search otherwise visits every entity. */
  within?: number;
  /** Only those for which this holds, as in `(other) => !sim.isDoomed(other)`. */
  where?(other: Entity): boolean;
}

/** One value of a field such as a cell's `type`, and what an entity that is spawned with that value also gets. */
export interface Category {
  readonly name: string;
  readonly components: readonly Component[];
  /** For the fields that the spawn does not give. */
  readonly values: Values;
  /** Components that it goes without, though others require them. */
  readonly without?: readonly Component[];
}

/** Typed arrays indexed by entity. Take them afresh in each system: they are replaced when they grow. */
export type Columns<F extends string> = Readonly<Record<F | 'id', Numbers>>;

export interface Observer {
  readonly name: string;
  readonly unit: string;
  measure(sim: Simulation): number | Promise<number>;
}

/** Values on a regular grid, such as a concentration or an image. The studio draws it, and frames hold it. */
export interface Raster {
  readonly name: string;
  readonly unit?: string;
  /** The position of the first sample, the distance between samples, and their number, each along x, y and z. */
  readonly origin: readonly [number, number, number];
  readonly spacing: readonly [number, number, number];
  readonly size: readonly [number, number, number];
  /** If the values are the labels 0, 1, 2 ...: their names. */
  readonly labels?: readonly string[];
  /** The current samples of one plane along z, with x running fastest. It is called between runs. */
  plane(index: number): ArrayLike<number>;
}

export interface StepProgress {
  /** The time that the work done so far stands for. */
  readonly time: number;
  readonly detail: string;
}

export interface RunOptions {
  /** Asked after each tick. Pausing, unlike an end time, never splits a step, so it changes no result. */
  pauseWhen?(): boolean;
  /** Promises that no array kept from `sim.columns` has been written since the last run, so what was derived from them holds. */
  isUntouched?: boolean;
  /** Called when a system reports how far a long step has come. Do not read the simulation's state in it. */
  onProgress?(progress: StepProgress): void;
}

export interface Simulation {
  /**
   * The bitECS world, for bitECS's own `query`, `Not`, `Or`, `hasComponent` and `observe`. Change entities through
   * the simulation, and read their fields from `columns`.
   */
  readonly world: World;
  readonly space: Space;
  /** The units that the model states, if any. */
  readonly units: Units;
  readonly seed: number;
  readonly backend: 'wasm' | 'js' | 'gpu';
  /** The name of the GPU in use, or null. */
  readonly adapter: string | null;
  readonly precision: Precision;
  readonly threads: number;
  readonly time: number;
  readonly steps: number;
  /** The spacing of the step grid. It can be set until the first step. Left unset, its steps are split where needed. */
  dt: number;
  readonly isDtGiven: boolean;
  /** Events are handled together at the next multiple of this. At 0, the clock lands on each one. */
  eventResolution: number;
  /** True from the start of a run until it ends or pauses. */
  readonly isRunning: boolean;
  /** Why the last run ended early, if it did. */
  readonly stopped: string | undefined;
  /** Counts events and changes of structure. While it stands still, forces have had no cause to jump. */
  readonly revision: number;
  readonly warnings: readonly string[];
  /** The components in use, other than internal ones. */
  readonly components: readonly Component[];
  /** In the order in which they run. */
  readonly systems: readonly SystemInfo[];
  /** In use, or to be added because another needs them. */
  readonly plugins: readonly Plugin[];
  /** By field, in the order of its values. */
  readonly categories: Readonly<Record<string, readonly Category[]>>;
  readonly observers: readonly Observer[];
  readonly rasters: readonly Raster[];
  readonly workspace: Workspace;
  /** Counts of the backend's work, such as `neighbourBuilds`. */
  readonly statistics: Readonly<Record<string, number>>;
  /** Whether to time each system. */
  profiling: boolean;

  use(plugin: Plugin): void;
  addSystem(system: System | Rule<never> | Sum<never>, options?: SystemOptions): void;
  /** The new system takes the old one's name and place. */
  replaceSystem(name: string, system: System | Rule<never> | Sum<never>): void;
  /** Makes the columns of these components now, rather than when they are first used. */
  register(...components: Component[]): void;
  /** Changes, in this simulation, the values that later entities start with. */
  setDefaults<F extends string>(component: Component<F>, values: Values<NoInfer<F>>): void;
  /** The value of a field that a new entity starts with. */
  defaultOf(field: string): number;
  /** Every entity that has or gets `holder` also gets, and keeps, `required`. */
  require(holder: Component, required: Component): void;
  /** All that an entity spawned with these components gets, themselves included. */
  requiredBy(...components: Component[]): Component[];
  /** Names the values 0, 1, 2 ... of an `int` field, for spawns, tables and pictures. */
  categorise(field: string, categories: readonly Category[]): void;
  /** Offers a step. The least one is used unless `dt` is set. A function is asked when the entities are in place. */
  suggestStep(dt: number | (() => number)): void;
  /** Adds a column to the run's time series. */
  observe(name: string, measure: Observer['measure'], options?: { unit?: string }): void;
  addRaster(raster: Raster): void;
  /** An object of plain data that is saved with the simulation. Keep what must survive a resume here, not in a closure. */
  state<T extends object>(name: string, initial: T): T;
  warn(message: string): void;

  /** The new entity is seen at once between runs and by the handler that spawns it. Systems see it from the events phase. */
  spawn<const T extends readonly Component[]>(
    components: T,
    values?: Values<FieldsOf<T>>,
    options?: ChangeOptions,
  ): Entity;
  /** Spawns an entity with the components and values of `original`, and a new lasting id. */
  clone(original: Entity, values?: Values, options?: ChangeOptions): Entity;
  /**
   * Replaces an entity by two clones, each with its own `values`, and gives them. They get their lineage and their shares
   * of the fields that declare a `division`, and the hooks of `onDivision` are called. For a Cell, schedule the event
   * `division` instead, which also places the daughters.
   */
  divide(mother: Entity, values?: readonly [Values, Values]): [Entity, Entity];
  /** Takes effect when a spawn would. Its links and pending events go with it, and references to it are emptied. */
  destroy(entity: Entity, reason?: string): void;
  /** Whether it has been destroyed, though queries may list it until the events phase. Ask before you eat or kill. */
  isDoomed(entity: Entity): boolean;
  add<F extends string>(
    entity: Entity,
    component: Component<F>,
    values?: Values<NoInfer<F>>,
    options?: ChangeOptions,
  ): void;
  /** A component that another one of the entity requires stays, with a warning, unless it is `removable`. */
  remove(entity: Entity, component: Component, options?: RemovalOptions): void;
  has(entity: Entity, component: Component): boolean;
  get(entity: Entity, field: string): number;
  set(entity: Entity, values: Values): void;
  /** The living entity with this lasting id. It searches, so keep it out of loops. */
  find(id: number): Entity | undefined;
  /** The matching entities in slot order. Do not change the array. */
  query(...terms: Term[]): Int32Array;
  count(...terms: Term[]): number;
  columns<const T extends readonly Component[]>(...components: T): Columns<FieldsOf<T>>;
  /**
   * The other entities matching `over` that are nearer than `range` to an entity or a point, in slot order. The asker
   * need not match. The first query after any of them has moved sorts them all, so move entities after asking.
   */
  neighbours(from: Entity | VectorLike, over: readonly Term[], range: Range): Entity[];
  /** The nearest other entities matching `over`, nearest first: one, unless `count` says more, or none. */
  nearest(from: Entity | VectorLike, over: readonly Term[], options?: NearestOptions): Entity[];
  /** The links with this component that end on the entity, or its holders that refer to the entity, in slot order. */
  linksOf(entity: Entity, link: Component): Entity[];
  /** A named stream, or that stream for one entity. Each call carries on where the last left off. */
  random(stream: string, entity?: Entity): Random;

  /** The payload must be JSON data, so that it can be saved. A system may give a time within the step just taken. */
  schedule(kind: string, time: number, details?: EventDetails): void;
  /** Copies of the events that have yet to be handled, earliest first. */
  pending<P = Json>(kind: string, filter?: EventFilter<P>): SimulationEvent<P>[];
  /** Drops pending events, and gives their number. */
  cancel<P = Json>(kind: string, filter?: EventFilter<P>): number;
  /** Moves pending events to another time, and gives their number. */
  reschedule<P = Json>(kind: string, time: number, filter?: EventFilter<P>): number;
  on<P = Json>(kind: string, handler: (event: SimulationEvent<P>) => void, options?: HandlerOptions): void;
  /** An event of this kind is dropped, unhandled, if its entity does not match these terms when it is due. */
  restrict(kind: string, ...terms: Term[]): void;
  /** Called in the events phase for each entity spawned with this component, those of the set-up included. */
  onSpawn(component: Component, handler: (event: Arrival) => void, options?: HandlerOptions): void;
  /** Called in the events phase whenever an entity has gained this component: at its birth or later, in whatever way. */
  onAdd(component: Component, handler: (event: Arrival) => void, options?: HandlerOptions): void;
  /** Called just before an entity loses this component, or is removed with it, while its fields can still be read. */
  onRemove(component: Component, handler: (event: Change) => void, options?: HandlerOptions): void;
  /**
   * Called when an entity with this component divides, with the mother and both daughters. It comes before their hooks of
   * `onAdd`, for which the fields that it sets count as given. So `growth` leaves a radius that is set here.
   */
  onDivision(component: Component, handler: (event: Division) => void, options?: HandlerOptions): void;
  /** Called at once when `set` or `add` gives this field a value. Writes by kernels and to columns do not count. */
  onSet(field: string, handler: (entity: Entity) => void): void;
  /** Called just before an entity with this component is removed, while its fields can still be read. */
  onDestroy(component: Component, handler: (event: Departure) => void, options?: HandlerOptions): void;

  dispatch<I extends string>(kernel: Rule<I> | Sum<I>, inputs?: Inputs<NoInfer<I>>): void;
  reduce<O extends string, I extends string>(
    kernel: Reduction<O, I>,
    inputs?: Inputs<NoInfer<I>>,
  ): Promise<Record<O, number>>;
  /** For a plain system that reads what a kernel it dispatched has written. */
  sync(uses?: Uses): Promise<void>;
  /** For integrators: runs the neighbours and force phases again, as at `offset` into the step. */
  evaluateForces(offset: number): Promise<void>;
  /** For adaptive integrators: ends the current step early. Gives true if the forces used dt, and must be evaluated again. */
  shortenStep(dt: number): boolean;
  /** Sets or lifts a limit that is found during the run. It holds from the current step on, as a plugin's `stepLimit` does. */
  limitStep(source: string, limit: StepLimit | undefined): void;
  /** For a system that takes seconds: tells what fraction of the step is done, and lets signals and messages in. */
  reportProgress(fraction: number, detail: string): Promise<void>;

  run(duration: number, options?: RunOptions): Promise<void>;
  runUntil(time: number, options?: RunOptions): Promise<void>;
  /** One tick. */
  step(): Promise<void>;
  /** Ends the run after the current event or tick. */
  stop(reason: string): void;
  /** Stops as soon as the condition holds. It is asked at the start, and after each event and tick. */
  stopWhen(condition: () => boolean, reason: string): void;
  /** The current value of each observer. */
  measure(): Promise<Record<string, number>>;
  /** A digest of the time and of every entity's id, components and values. */
  stateHash(): string;
  /** A copy of all state, between runs. */
  snapshot(): Promise<Snapshot>;
  /** Replaces all state. The simulation must have had the same set-up. What handlers have added is added again, or it refuses. */
  restore(snapshot: Snapshot): void;
  /** Ends the threads and frees the device. Columns can still be read. */
  dispose(): void;
}

/** How long a step a plugin can take, in the model's unit of time. */
export interface StepLimit {
  /** A step that is accurate. The least one offered is the default `dt`. */
  readonly advised: number;
  /** Past this the result is wrong. A default step is then split into parts of `advised`, and a given one is reported. */
  readonly stable?: number;
  /** For that report: what sets the limit, as in "the springs' stable step". */
  readonly cause?: string;
  /** The whole report, in place of the usual one. */
  readonly warning?: string;
}

/** A named piece of a model. A simulation takes each name once. Only `name` and `build` are needed. */
export interface Plugin {
  readonly name: string;
  /** With a stage, its systems and handlers take their turn by stage and name, whatever the order of `sim.use`. */
  readonly stage?: Stage;
  /** The options that it was made with, checked and with their defaults. */
  readonly options?: object;
  /** The components that it acts on. */
  readonly serves?: readonly Component[];
  /**
   * Other plugins. For a maker, such as `cells`, the build waits until that plugin is in use. If it never is, it is
   * added with its defaults, or else the model is refused. A plugin, such as `bonds()`, is added at the start of the
   * run unless the model has its own of that name.
   */
  readonly needs?: readonly (Plugin | AnyPluginMaker)[];
  /** It finds velocities once in a step, so it cannot work with an integrator of several stages. */
  readonly singleStage?: boolean;
  /** The components of entities whose velocity it solves for, in place of force over drag. */
  readonly moves?: readonly Component[];
  /** It takes each step in as many parts as all that has Mass needs to be stable. */
  readonly splitsSteps?: boolean;
  /** The same plugin for a model in other units. `convert` gives the factor on a default that is in `unit`. */
  inUnits?(convert: (what: string, unit: string) => number): Plugin;
  /** Asked when the first entities are in place, and again as the model changes. A number is advised and stable. */
  stepLimit?(sim: Simulation): StepLimit | number | undefined;
  /** Called before a run, once all plugins are in place, to refuse or warn of what does not fit together. */
  check?(sim: Simulation): void;
  build(sim: Simulation): void;
}

export interface AnyPluginMaker {
  (...options: never): Plugin;
  readonly pluginName: string | undefined;
  readonly options: Readonly<ParamSpecs>;
}
