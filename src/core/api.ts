// What a model sees of the engine.

import type { Inputs, Range, Reduction, Rule, Step, Sum } from '../kernel/kernel.ts';
import type { Component, FieldsOf, Term } from './component.ts';
import type { Entity } from './entities.ts';
import type { EventDetails, EventFilter, Json, SimulationEvent } from './event-queue.ts';
import type { Numbers, Precision } from './heap.ts';
import type { Departure, LifeEvent, Values } from './lifecycle.ts';
import type { Random } from './random.ts';
import type { Phase, Placement } from './schedule.ts';
import type { Snapshot } from './snapshot.ts';
import type { Space } from './space.ts';
import type { Workspace } from './workspace.ts';

/**
 * The components or fields that plain code reads or writes; all of them if left out.
 * On the GPU only these are copied, so code that only dispatches kernels should give [].
 */
export type Uses = readonly (Component | string)[];

export interface SystemOptions extends Placement {
  /** Run once in this much time rather than every tick, with the time since the last run as `dt`. */
  every?: number;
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
  /** Set it to switch the system off or on. */
  enabled: boolean;
  /** Time spent in it while `sim.profiling` was on. */
  readonly seconds: number;
}

export interface HandlerOptions {
  /** `entity` stands for every field, but of the event's own entity alone. */
  uses?: Uses | 'entity';
}

/** A named piece of a model. A simulation takes each name once. */
export interface Plugin {
  readonly name: string;
  build(sim: Simulation): void;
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
  /** Called when a system reports how far a long step has come. Do not read the simulation's state in it. */
  onProgress?(progress: StepProgress): void;
}

export interface Simulation {
  readonly space: Space;
  readonly seed: number;
  readonly backend: 'wasm' | 'js' | 'gpu';
  /** The name of the GPU in use, or null. */
  readonly adapter: string | null;
  readonly precision: Precision;
  readonly threads: number;
  readonly time: number;
  readonly steps: number;
  /** The spacing of the step grid. It can be set until the first step. */
  dt: number;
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
  /** Changes, in this simulation, the values that later entities start with. */
  setDefaults<F extends string>(component: Component<F>, values: Values<NoInfer<F>>): void;
  /** The value of a field that a new entity starts with. */
  defaultOf(field: string): number;
  /** Every entity that has or gets `holder` also gets `required`. */
  require(holder: Component, required: Component): void;
  /** Offers a step. The least one is used unless `dt` is set. A function is asked when the entities are in place. */
  suggestStep(dt: number | (() => number)): void;
  /** Adds a column to the run's time series. */
  observe(name: string, measure: Observer['measure'], options?: { unit?: string }): void;
  addRaster(raster: Raster): void;
  /** An object of plain data that is saved with the simulation. Keep what must survive a resume here, not in a closure. */
  state<T extends object>(name: string, initial: T): T;
  warn(message: string): void;

  /** Queries and kernels see the new entity from the next events phase, or at once between runs. */
  spawn<const T extends readonly Component[]>(components: T, values?: Values<FieldsOf<T>>): Entity;
  /** Spawns an entity with the components and values of `original`, and a new lasting id. */
  clone(original: Entity, values?: Values): Entity;
  /** Takes effect when a spawn would. Its links and pending events go with it. */
  destroy(entity: Entity, reason?: string): void;
  add<F extends string>(entity: Entity, component: Component<F>, values?: Values<NoInfer<F>>): void;
  remove(entity: Entity, component: Component): void;
  has(entity: Entity, component: Component): boolean;
  get(entity: Entity, field: string): number;
  set(entity: Entity, values: Values): void;
  /** The living entity with this lasting id. It searches, so keep it out of loops. */
  find(id: number): Entity | undefined;
  /** The matching entities in slot order. Do not change the array. */
  query(...terms: Term[]): Int32Array;
  count(...terms: Term[]): number;
  columns<const T extends readonly Component[]>(...components: T): Columns<FieldsOf<T>>;
  /** The other entities matching `over` that are nearer than `range`, in slot order. */
  neighbours(entity: Entity, over: readonly Term[], range: Range): Entity[];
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
  /** Called in the events phase for each entity spawned with this component, those of the set-up included. */
  onSpawn(component: Component, handler: (event: LifeEvent) => void, options?: HandlerOptions): void;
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
  /** For adaptive integrators: ends the current step early. */
  shortenStep(dt: number): void;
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
  /** Replaces all state. The simulation must have been given the same systems as the one that was saved. */
  restore(snapshot: Snapshot): void;
  /** Ends the threads and frees the device. Columns can still be read. */
  dispose(): void;
}
