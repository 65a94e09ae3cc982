import type { Backend, BackendName, Host, Moment, Statistics } from '../backends/backend.ts';
import type { Inputs, Range, Reduction, Rule, Sum } from '../kernel/kernel.ts';
import { Access } from './access.ts';
import type * as api from './api.ts';
import { Clock } from './clock.ts';
import { columnViews } from './column-views.ts';
import type { Component, FieldsOf, Term } from './component.ts';
import { Entities, type Entity } from './entities.ts';
import { checkKeys, checkNumber, InputError } from './errors.ts';
import type { EventDetails, EventFilter, SimulationEvent } from './event-queue.ts';
import { Events } from './events.ts';
import { Heap, type Precision } from './heap.ts';
import type { Departure, LifeEvent, Values } from './lifecycle.ts';
import { copyData } from './plain-data.ts';
import { type Random, Streams } from './random.ts';
import { Reporting } from './reporting.ts';
import { restoreSnapshot, type Snapshot, type Stateful, takeSnapshot } from './snapshot.ts';
import type { Space } from './space.ts';
import { hashState } from './state-hash.ts';
import { Storage } from './storage.ts';
import { type AnySystem, Systems } from './systems.ts';
import { Ticker } from './ticker.ts';
import { makeWorkspace, type Workspace } from './workspace.ts';

const SLOTS_FOR_THREADS = 4096;

export interface EngineSettings {
  readonly space: Space;
  readonly seed: number;
  readonly precision: Precision;
  readonly skin: number;
  onWarning(message: string): void;
  makeBackend(host: Host): Backend;
}

/** Joins the parts of a simulation behind its public interface, which api.ts documents. */
export class Engine extends Reporting implements api.Simulation {
  readonly space: Space;
  readonly seed: number;
  readonly precision: Precision;
  readonly workspace: Workspace;
  readonly #plugins = new Set<string>();
  readonly #clock = new Clock();
  readonly #moment: Moment = { time: 0, dt: 0, steps: 0 };
  readonly #storage: Storage;
  readonly #entities: Entities;
  readonly #events: Events;
  readonly #parts: Stateful;
  readonly #backend: Backend;
  readonly #systems: Systems;
  readonly #ticker: Ticker;
  readonly #viewOf: (components: readonly Component[]) => object;

  constructor({ space, seed, precision, skin, onWarning, makeBackend }: EngineSettings) {
    super(onWarning);
    this.space = space;
    this.seed = seed;
    this.precision = precision;
    const [clock, moment, { dimensions }] = [this.#clock, this.#moment, space];
    const storage = new Storage(new Heap(), precision);
    const entities = new Entities(storage);
    const events = new Events(entities, clock, dimensions);
    const streams = new Streams(seed, storage, dimensions);
    [this.#storage, this.#entities, this.#events] = [storage, entities, events];
    this.#parts = { dimensions, clock, entities, events, streams, states: new Map(), arrays: new Map() };
    this.#backend = makeBackend({
      entities,
      space,
      streams,
      moment,
      skin,
      state: (name, initial) => this.state(name, initial),
    });
    // A model this large will use its threads, which can start while it is being set up.
    storage.onGrowth = () => storage.capacity > SLOTS_FOR_THREADS && this.#backend.pool.start();
    this.#viewOf = columnViews(entities);
    this.workspace = makeWorkspace(storage.heap, this.#backend, this.#parts.arrays);
    this.#systems = new Systems(this, entities, this.#backend, moment, this.state('last runs of periodic systems', {}));
    this.#ticker = new Ticker(clock, moment, this.#systems, events, storage, this.#backend);
    this.addSystem({
      name: 'neighbour-search',
      phase: 'neighbours',
      uses: [],
      run: () => this.#systems.searchNeighbours(),
    });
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
    return this.#clock.grid.spacing;
  }

  set dt(dt: number) {
    this.#clock.choose(dt);
  }

  get eventResolution(): number {
    return this.#events.resolution;
  }

  set eventResolution(resolution: number) {
    this.#events.resolution = resolution;
  }

  get profiling(): boolean {
    return this.#systems.profiling;
  }

  set profiling(profiling: boolean) {
    this.#systems.profiling = profiling;
  }

  get isRunning(): boolean {
    return this.#ticker.isRunning;
  }

  get stopped(): string | undefined {
    return this.#ticker.stopped;
  }

  get revision(): number {
    return this.#events.handled + this.#events.lifecycle.applied;
  }

  get components(): Component[] {
    return [...this.#entities.kinds.values()].flatMap(({ definition }) =>
      definition && !definition.internal ? [definition] : [],
    );
  }

  get systems(): api.SystemInfo[] {
    return this.#systems.info;
  }

  use(plugin: api.Plugin): void {
    if (typeof plugin?.build !== 'function') throw new InputError('sim.use() takes a plugin, as in sim.use(cells()).');
    if (this.#plugins.has(plugin.name))
      throw new InputError(`The plugin "${plugin.name}" is in use already. Add it once.`);
    this.#plugins.add(plugin.name);
    plugin.build(this);
  }

  addSystem(system: AnySystem, options?: api.SystemOptions): void {
    this.#systems.add(system, options);
  }

  replaceSystem(name: string, system: AnySystem): void {
    this.#systems.replace(name, system);
  }

  setDefaults<F extends string>(component: Component<F>, values: Values<F>): void {
    this.#events.lifecycle.setDefaults(this.#entities.register(component), values);
  }

  defaultOf(field: string): number {
    return this.#storage.column(field).initial;
  }

  require(holder: Component, required: Component): void {
    this.#entities.require(this.#entities.register(holder), this.#entities.register(required));
    for (const entity of this.query(holder)) this.add(entity, required);
  }

  suggestStep(dt: number | (() => number)): void {
    this.#clock.suggest(dt);
  }

  state<T extends object>(name: string, initial: T): T {
    const { states } = this.#parts;
    if (!states.has(name)) states.set(name, { value: copyData(initial, `State "${name}"`), initial });
    return states.get(name)?.value as T;
  }

  spawn(components: readonly Component[], values: Values = {}): Entity {
    if (!Array.isArray(components))
      throw new InputError('sim.spawn() takes a list of components, as in sim.spawn([Cell], { x: 1 }).');
    const kinds = components.map((component) => this.#entities.register(component));
    return this.#settled(this.#events.lifecycle.spawn(kinds, values, this.#events.now));
  }

  clone(original: Entity, values: Values = {}): Entity {
    return this.#settled(this.#events.lifecycle.clone(original, values, this.#events.now));
  }

  destroy(entity: Entity, reason = 'removed'): void {
    this.#settled(this.#events.lifecycle.destroy(entity, this.#events.now, reason));
  }

  add<F extends string>(entity: Entity, component: Component<F>, values: Values<F> = {}): void {
    this.#settled(this.#events.lifecycle.attach(entity, this.#entities.register(component), values));
  }

  remove(entity: Entity, component: Component): void {
    this.#settled(this.#events.lifecycle.detach(entity, this.#entities.register(component)));
  }

  has(entity: Entity, component: Component): boolean {
    return this.#entities.has(entity, this.#entities.register(component));
  }

  get(entity: Entity, field: string): number {
    this.#events.lifecycle.checkExists(entity);
    return this.#storage.read(this.#storage.column(field), entity);
  }

  set(entity: Entity, values: Values): void {
    for (const name in values) this.#events.lifecycle.set(entity, this.#storage.column(name), values[name] as number);
  }

  find(id: number): Entity | undefined {
    const slot = id >= 0 ? this.#storage.ids.array.subarray(0, this.#storage.end).indexOf(id) : -1;
    return slot > 0 ? slot : undefined;
  }

  query(...terms: Term[]): Int32Array {
    return this.#entities.select(terms).refresh().members;
  }

  count(...terms: Term[]): number {
    const [only] = terms;
    const isPlain = terms.length === 1 && 'fields' in only && !only.internal;
    return isPlain ? this.#entities.register(only).holders : this.query(...terms).length;
  }

  columns<const T extends readonly Component[]>(...components: T): api.Columns<FieldsOf<T>> {
    return this.#viewOf(components) as api.Columns<FieldsOf<T>>;
  }

  neighbours(entity: Entity, over: readonly Term[], range: Range): Entity[] {
    return this.#backend.neighbours(entity, over, range);
  }

  random(stream: string, entity?: Entity): Random {
    if (entity === undefined) return this.#parts.streams.shared(stream);
    this.#events.lifecycle.checkExists(entity);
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
    this.#events.on(kind, handler as (event: SimulationEvent) => void, options);
  }

  onSpawn(component: Component, handler: (event: LifeEvent) => void, options: api.HandlerOptions = {}): void {
    this.#events.onSpawn(this.#entities.register(component), handler, options);
  }

  onDestroy(component: Component, handler: (event: Departure) => void, options: api.HandlerOptions = {}): void {
    this.#events.onDestroy(this.#entities.register(component), handler, options);
  }

  dispatch(kernel: Rule | Sum, inputs: Inputs = {}): void {
    this.#backend.dispatch(kernel, inputs);
  }

  async reduce<O extends string>(kernel: Reduction<O>, inputs: Inputs = {}): Promise<Record<O, number>> {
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

  shortenStep(dt: number): void {
    this.#ticker.shortenStep(dt);
  }

  async run(duration: number, options?: api.RunOptions): Promise<void> {
    await this.runUntil(this.time + checkNumber('The duration of a run', duration, { min: 0 }), options);
  }

  async runUntil(time: number, options: api.RunOptions = {}): Promise<void> {
    checkKeys('option of a run', options, ['pauseWhen', 'onProgress']);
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
    this.#ticker.stopConditions.push({ holds, reason: reason ?? 'stopped' });
  }

  async measure(): Promise<Record<string, number>> {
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
    await this.#storage.mirror?.pull(this.#storage.all);
    return takeSnapshot(this.#parts);
  }

  restore(snapshot: Snapshot): void {
    this.#ticker.checkIdle('restore a snapshot');
    restoreSnapshot(this.#parts, snapshot);
    this.#backend.reset();
    this.#ticker.reset();
  }

  dispose(): void {
    this.#ticker.isDisposed = true;
    this.#backend.dispose();
  }

  /** Between runs there is no tick to wait for. */
  #settled<T>(result: T): T {
    if (!this.#ticker.isRunning) this.#events.lifecycle.commit();
    return result;
  }
}
