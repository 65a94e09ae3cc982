import type { Backend, BackendName, Host, Moment, Statistics } from '../backends/backend.ts';
import type { VectorLike } from '../geometry/vector.ts';
import type { Inputs, Range, Reduction, Rule, Sum } from '../kernel/kernel.ts';
import { Programs } from '../kernel/program.ts';
import { Access } from './access.ts';
import type * as api from './api.ts';
import type { Plugin, StepLimit } from './api.ts';
import { Clock } from './clock.ts';
import { columnViews } from './column-views.ts';
import type { Component, FieldsOf, Term } from './component.ts';
import { Dispatcher } from './dispatcher.ts';
import { Entities, type Entity } from './entities.ts';
import { checkKeys, checkNumber, InputError } from './errors.ts';
import type { EventDetails, EventFilter, SimulationEvent } from './event-queue.ts';
import { Events } from './events.ts';
import { type HandlerList, makeHandler } from './handlers.ts';
import { Heap, type Precision } from './heap.ts';
import { type Hook, Hooks } from './hooks.ts';
import type { Arrival, Change, Departure, Division } from './lifecycle.ts';
import { Membership } from './membership.ts';
import { ModelChanges } from './model-changes.ts';
import { copyData } from './plain-data.ts';
import { Plugins } from './plugins.ts';
import { type Random, Streams } from './random.ts';
import { Reporting } from './reporting.ts';
import { Runner } from './runner.ts';
import { restoreSnapshot, type Stateful, takeSnapshot } from './snapshot.ts';
import type { Snapshot } from './snapshot-format.ts';
import type { Space } from './space.ts';
import { hashState } from './state-hash.ts';
import { StepControl } from './step-control.ts';
import { Storage } from './storage.ts';
import { type AnySystem, FORCE_FIELDS } from './system-entry.ts';
import { Systems } from './systems.ts';
import { Ticker } from './ticker.ts';
import type { Units } from './units.ts';
import type { Values } from './values.ts';
import { makeWorkspace, type Workspace } from './workspace.ts';

const SLOTS_FOR_THREADS = 4096;

export interface EngineSettings {
  readonly units?: Units;
  readonly space: Space;
  readonly seed: number;
  readonly precision: Precision;
  readonly skin: number;
  onWarning(message: string): void;
  makeBackend(host: Host): Backend;
}

/** Joins the parts of a simulation behind its public interface, which api.ts documents. */
export class Engine implements api.Simulation {
  readonly space: Space;
  readonly units: Units;
  readonly seed: number;
  readonly precision: Precision;
  readonly workspace: Workspace;
  readonly #clock = new Clock();
  readonly #states: Stateful['states'] = new Map();
  readonly #setHooks = new Map<string, readonly ((entity: Entity) => void)[]>();
  readonly #reporting: Reporting;
  readonly #storage: Storage;
  readonly #entities: Entities;
  readonly #events: Events;
  readonly #membership: Membership;
  readonly #changes: ModelChanges;
  readonly #plugins: Plugins;
  readonly #parts: Stateful;
  readonly #backend: Backend;
  readonly #dispatcher: Dispatcher;
  readonly #systems: Systems;
  readonly #runner: Runner;
  readonly #stepControl: StepControl;
  readonly #ticker: Ticker;
  readonly #viewOf: (components: readonly Component[]) => object;

  constructor({ space, units = {}, seed, precision, skin, onWarning, makeBackend }: EngineSettings) {
    this.space = space;
    this.units = units;
    this.seed = seed;
    this.precision = precision;
    const [clock, { dimensions }] = [this.#clock, space];
    const moment: Moment = { time: 0, dt: 0, steps: 0, repeats: 0 };
    const warn = (message: string): void => this.warn(message);
    const storage = new Storage(new Heap(), precision);
    const entities = new Entities(storage);
    const hooks = new Hooks(entities, dimensions, warn);
    const events = new Events(entities, clock, hooks);
    const streams = new Streams(seed, storage, dimensions);
    const programs = new Programs({ space, precision });
    const host: Host = { entities, space, streams, moment, programs, skin, state: this.state.bind(this) };
    const backend = makeBackend(host);
    const changes = new ModelChanges(() => {
      return { isRunning: this.isRunning, time: clock.time, call: events.handled, trigger: events.trigger };
    });
    const plugins = new Plugins(this, entities, changes);
    const dispatcher = new Dispatcher(backend, host, warn);
    const systems = new Systems(this, entities, dispatcher, changes);
    const runner = new Runner(this, systems, dispatcher, backend, storage, moment);
    const stepControl = new StepControl(this, clock, plugins);
    const parts = { clock, moment, storage, backend, events, plugins, systems, runner, dispatcher, stepControl, warn };
    [this.#storage, this.#entities, this.#events, this.#backend] = [storage, entities, events, backend];
    [this.#changes, this.#plugins, this.#dispatcher, this.#systems] = [changes, plugins, dispatcher, systems];
    [this.#runner, this.#stepControl, this.#ticker] = [runner, stepControl, new Ticker(parts)];
    this.#reporting = new Reporting(onWarning, changes);
    this.#parts = {
      dimensions,
      clock,
      entities,
      events,
      streams,
      systems,
      changes,
      states: this.#states,
      arrays: new Map(),
    };
    this.#membership = new Membership({
      ...{ entities, events, space, streams, warn },
      isDeferring: () => this.isRunning || hooks.scope.time !== undefined,
      onSet: (entity, field) => this.#noteSet(entity, field),
    });
    // A model this large will use its threads, which can start while it is being set up.
    storage.onGrowth = () => storage.capacity > SLOTS_FOR_THREADS && backend.pool.start();
    this.#viewOf = columnViews(entities);
    this.workspace = makeWorkspace(storage, backend, this.#parts.arrays);
    const search = { name: 'neighbour-search', uses: [], run: () => runner.searchNeighbours() };
    systems.add(search, { phase: 'neighbours' }, { position: -1, plugin: { name: '', stage: 'motion', depth: 0 } });
  }

  get backend(): BackendName {
    return this.#backend.name;
  }

  get adapter(): string | null {
    return this.#backend.adapter ?? null;
  }

  get threads(): number {
    return this.#backend.pool.threads;
  }

  get statistics(): Statistics {
    return this.#backend.statistics;
  }

  get time(): number {
    return this.#clock.time;
  }

  get steps(): number {
    return this.#clock.steps;
  }

  get dt(): number {
    return this.#stepControl.dt;
  }

  set dt(dt: number) {
    this.#clock.choose(dt);
  }

  get isDtGiven(): boolean {
    return this.#clock.isChosen;
  }

  get eventResolution(): number {
    return this.#events.resolution;
  }

  set eventResolution(resolution: number) {
    this.#events.resolution = resolution;
  }

  get profiling(): boolean {
    return this.#runner.profiling;
  }

  set profiling(profiling: boolean) {
    this.#runner.profiling = profiling;
  }

  get world(): api.Simulation['world'] {
    return this.#entities.world.open();
  }

  get isRunning(): boolean {
    return this.#ticker.isRunning;
  }

  get stopped(): string | undefined {
    return this.#ticker.stopped;
  }

  get revision(): number {
    return this.#events.handled + this.#events.hooks.lifecycle.applied;
  }

  get components(): Component[] {
    return [...this.#entities.kinds.values()].flatMap(({ definition }) =>
      definition && !definition.internal ? [definition] : [],
    );
  }

  get systems(): api.SystemInfo[] {
    this.#plugins.complete();
    return this.#systems.info;
  }

  get plugins(): Plugin[] {
    return this.#plugins.all;
  }

  get categories(): Membership['categories'] {
    return this.#membership.categories;
  }

  get warnings(): readonly string[] {
    return this.#reporting.warnings;
  }

  get observers(): readonly api.Observer[] {
    return this.#reporting.observers;
  }

  get rasters(): readonly api.Raster[] {
    return this.#reporting.rasters;
  }

  use(plugin: Plugin): void {
    this.#plugins.use(plugin);
  }

  addSystem(system: AnySystem, options: api.SystemOptions = {}): void {
    this.#systems.add(system, options, this.#plugins.origin());
  }

  replaceSystem(name: string, system: AnySystem): void {
    if (!this.#systems.has(name)) this.#plugins.complete();
    this.#systems.replace(name, system);
  }

  observe(name: string, measure: api.Observer['measure'], options?: { unit?: string }): void {
    this.#reporting.observe(name, measure, options);
  }

  addRaster(raster: api.Raster): void {
    this.#reporting.addRaster(raster);
  }

  warn(message: string): void {
    this.#reporting.warn(message);
  }

  register(...components: Component[]): void {
    for (const component of components) this.#entities.register(component);
  }

  setDefaults<F extends string>(component: Component<F>, values: Values<F>): void {
    this.#events.hooks.lifecycle.setDefaults(this.#entities.register(component), values);
  }

  defaultOf(field: string): number {
    return this.#storage.column(field).initial;
  }

  require(holder: Component, required: Component): void {
    const undo = this.#entities.require(this.#entities.register(holder), this.#entities.register(required));
    this.#changes.record(`the requirement of ${required.name} by ${holder.name}`, undo);
    const { lifecycle } = this.#events.hooks;
    for (const entity of new Set([...this.query(holder), ...lifecycle.concerned()]))
      if (lifecycle.intendedKinds(entity).includes(this.#entities.register(holder))) this.add(entity, required);
  }

  requiredBy(...components: Component[]): Component[] {
    this.#plugins.stopWaiting();
    const kinds = new Set(components.flatMap((component) => [...this.#entities.register(component).bundle]));
    return [...kinds].flatMap(({ definition }) => definition ?? []);
  }

  categorise(field: string, categories: readonly api.Category[]): void {
    if (this.#storage.column(field).field.type !== 'int' || field in this.categories)
      throw new InputError(`Categories need a field of type "int" that has none yet, which "${field}" is not.`);
    this.register(...categories.flatMap(({ components }) => components));
    this.categories[field] = categories;
  }

  suggestStep(dt: number | (() => number)): void {
    this.#clock.suggest(dt);
  }

  state<T extends object>(name: string, initial: T): T {
    const states = this.#states;
    if (!states.has(name)) states.set(name, { value: copyData(initial, `State "${name}"`), initial });
    return states.get(name)?.value as T;
  }

  spawn(components: readonly Component[], values: Values = {}, options?: api.ChangeOptions): Entity {
    this.#plugins.stopWaiting();
    return this.#membership.spawn(components, values, options);
  }

  clone(original: Entity, values: Values = {}, options?: api.ChangeOptions): Entity {
    return this.#membership.clone(original, values, options);
  }

  divide(mother: Entity, values: readonly [Values, Values] = [{}, {}]): [Entity, Entity] {
    return this.#membership.divide(mother, values);
  }

  destroy(entity: Entity, reason = 'removed'): void {
    this.#membership.destroy(entity, reason);
  }

  add<F extends string>(
    entity: Entity,
    component: Component<F>,
    values: Values<F> = {},
    options?: api.ChangeOptions,
  ): void {
    this.#membership.add(entity, component, values, options);
  }

  remove(entity: Entity, component: Component, options?: api.RemovalOptions): void {
    this.#membership.remove(entity, component, options);
  }

  has(entity: Entity, component: Component): boolean {
    return this.#membership.has(entity, component);
  }

  get(entity: Entity, field: string): number {
    return this.#membership.get(entity, field);
  }

  isDoomed(entity: Entity): boolean {
    return this.#membership.isDoomed(entity);
  }

  set(entity: Entity, values: Values): void {
    this.#membership.set(entity, values);
  }

  find(id: number): Entity | undefined {
    return this.#membership.find(id);
  }

  query(...terms: Term[]): Int32Array {
    return this.#membership.query(terms);
  }

  count(...terms: Term[]): number {
    return this.#membership.count(terms);
  }

  linksOf(entity: Entity, link: Component): Entity[] {
    return this.#membership.linksOf(entity, link);
  }

  columns<const T extends readonly Component[]>(...components: T): api.Columns<FieldsOf<T>> {
    return this.#viewOf(components) as api.Columns<FieldsOf<T>>;
  }

  neighbours(from: Entity | VectorLike, over: readonly Term[], range: Range): Entity[] {
    return this.#membership.neighbours(from, over, range);
  }

  nearest(from: Entity | VectorLike, over: readonly Term[], options: api.NearestOptions = {}): Entity[] {
    return this.#membership.nearest(from, over, options);
  }

  random(stream: string, entity?: Entity): Random {
    if (entity === undefined) return this.#parts.streams.shared(stream);
    this.#events.hooks.lifecycle.check.entity(entity);
    return this.#parts.streams.of(stream, entity);
  }

  schedule(kind: string, time: number, details: EventDetails = {}): void {
    if (typeof details !== 'object')
      throw new InputError("Name an event's entity, as in sim.schedule(kind, time, { entity }).");
    checkKeys('detail of an event', details, ['entity', 'payload', 'backdated']);
    this.#events.schedule(kind, time, details, this.#ticker.isRunning);
  }

  pending<P>(kind: string, filter: EventFilter<P> = {}): SimulationEvent<P>[] {
    return this.#events.pending(kind, filter as EventFilter) as SimulationEvent<P>[];
  }

  cancel<P>(kind: string, filter: EventFilter<P> = {}): number {
    return this.#events.cancel(kind, filter as EventFilter);
  }

  reschedule<P>(kind: string, time: number, filter: EventFilter<P> = {}): number {
    return this.#events.reschedule(kind, time, filter as EventFilter);
  }

  on<P>(kind: string, handler: (event: SimulationEvent<P>) => void, options: api.HandlerOptions = {}): void {
    const made = makeHandler(
      this.#entities,
      handler as (event: SimulationEvent) => void,
      options,
      this.#plugins.origin(),
    );
    this.#changes.record(`a handler of "${kind}"`, this.#events.on(kind, made), true);
  }

  restrict(kind: string, ...terms: Term[]): void {
    this.#changes.record(`a restriction of "${kind}"`, this.#events.restrict(kind, terms), true);
  }

  onSpawn(component: Component, handler: (event: Arrival) => void, options?: api.HandlerOptions): void {
    this.#hook(this.#events.hooks.gains, true, component, handler, options);
  }

  onAdd(component: Component, handler: (event: Arrival) => void, options?: api.HandlerOptions): void {
    this.#hook(this.#events.hooks.gains, false, component, handler, options);
  }

  onDestroy(component: Component, handler: (event: Departure) => void, options?: api.HandlerOptions): void {
    this.#hook(this.#events.hooks.losses, true, component, handler, options);
  }

  onRemove(component: Component, handler: (event: Change) => void, options?: api.HandlerOptions): void {
    this.#hook(this.#events.hooks.losses, false, component, handler, options);
  }

  onDivision(component: Component, handler: (event: Division) => void, options?: api.HandlerOptions): void {
    this.#hook(this.#events.hooks.divisions, true, component, handler, options);
  }

  onSet(field: string, handler: (entity: Entity) => void): void {
    const before = this.#setHooks.get(this.#storage.column(field).field.name) ?? [];
    this.#setHooks.set(field, [...before, handler]);
    this.#changes.record(`a hook on "${field}"`, () => this.#setHooks.set(field, before), true);
  }

  dispatch(kernel: Rule | Sum, inputs: Inputs = {}): void {
    this.#events.hooks.scope.update();
    this.#dispatcher.run(kernel, inputs);
  }

  async reduce<O extends string>(kernel: Reduction<O>, inputs: Inputs = {}): Promise<Record<O, number>> {
    this.#events.hooks.scope.update();
    return this.#backend.reduce(kernel, inputs) as Record<O, number>;
  }

  async sync(uses?: api.Uses): Promise<void> {
    await new Access(this.#entities, uses).open();
  }

  evaluateForces(offset: number): Promise<void> {
    return this.#ticker.evaluateForces(offset);
  }

  reportProgress(fraction: number, detail: string): Promise<void> {
    return this.#ticker.reportProgress(fraction, detail);
  }

  shortenStep(dt: number): boolean {
    return this.#ticker.shortenStep(dt);
  }

  limitStep(source: string, limit: StepLimit | undefined): void {
    this.#stepControl.limit(source, limit);
    this.#ticker.obeyLimits();
  }

  async run(duration: number, options?: api.RunOptions): Promise<void> {
    await this.runUntil(this.time + checkNumber('The duration of a run', duration, { min: 0 }), options);
  }

  async runUntil(time: number, options: api.RunOptions = {}): Promise<void> {
    checkKeys('option of a run', options, ['pauseWhen', 'onProgress', 'isUntouched']);
    if (time !== Infinity) checkNumber('The end of a run', time, { min: this.time * (1 - 1e-12) });
    await this.#ticker.runUntil(time, options);
  }

  step(): Promise<void> {
    return this.runUntil(Infinity, { pauseWhen: () => true });
  }

  stop(reason: string): void {
    this.#ticker.stopped ??= reason ?? 'stopped';
  }

  stopWhen(holds: () => boolean, reason: string): void {
    const before = this.#ticker.stopConditions;
    this.#ticker.stopConditions = [...before, { holds, reason: reason ?? 'stopped' }];
    this.#changes.record('a condition to stop', () => Object.assign(this.#ticker, { stopConditions: before }), true);
  }

  async measure(): Promise<Record<string, number>> {
    if (!this.isRunning && !this.#events.hooks.isIdle) await this.#ticker.welcome();
    const values: [string, number][] = [];
    for (const { name, measure } of this.observers) values.push([name, await measure(this)]);
    return Object.fromEntries(values);
  }

  stateHash(): string {
    return hashState(this.#entities, this.time);
  }

  async snapshot(): Promise<Snapshot> {
    this.#ticker.checkIdle('take a snapshot');
    if (this.#ticker.failure) throw new InputError(`There is no whole state to save: ${this.#ticker.failure}.`);
    this.#plugins.complete();
    await this.#storage.mirror?.pull(this.#storage.all);
    return takeSnapshot(this.#parts);
  }

  restore(snapshot: Snapshot): void {
    this.#ticker.checkIdle('restore a snapshot');
    this.#plugins.complete();
    restoreSnapshot(this.#parts, snapshot, () => {
      this.#backend.reset();
      this.#stepControl.reset();
      this.#ticker.reset();
    });
  }

  dispose(): void {
    this.#ticker.isDisposed = true;
    this.#backend.dispose();
  }

  #hook<E>(
    list: HandlerList<Hook<E>>,
    isOfEntity: boolean,
    component: Component,
    call: (event: E) => void,
    options: api.HandlerOptions = {},
  ): void {
    const handler = makeHandler(this.#entities, call, options, this.#plugins.origin());
    const undo = list.add({ ...handler, kind: this.#entities.register(component), isOfEntity });
    this.#changes.record(`a hook on ${component.name}`, undo, true);
  }

  #noteSet(entity: Entity, field: string): void {
    const hooks = this.#setHooks.get(field);
    if (hooks) for (const hook of hooks) hook(entity);
    if (!FORCE_FIELDS.includes(field) || this.get(entity, field) === 0) return;
    const isInHandler = this.#events.hooks.scope.time !== undefined;
    if (!isInHandler) this.#runner.noteForce(field);
    else
      this.warn(`A handler set "${field}", which is cleared before it moves anything. Add forces in the force phase.`);
  }
}
