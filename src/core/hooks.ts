import type { Entities, Entity, Kind } from './entities.ts';
import { type Handler, HandlerList, HandlerScope } from './handlers.ts';
import { type Arrival, type Change, type Departure, type Division, Lifecycle } from './lifecycle.ts';

export interface Hook<E> extends Handler<E> {
  readonly kind: Kind;
  /** True for `onSpawn` and `onDestroy`, which ignore a component that is added to or removed from a living entity. */
  readonly isOfEntity: boolean;
}

/** Calls the hooks of components as entities gain and lose them. */
export class Hooks {
  readonly lifecycle: Lifecycle;
  readonly scope: HandlerScope;
  readonly gains = new HandlerList<Hook<Arrival>>();
  readonly losses = new HandlerList<Hook<Departure & Change>>();
  readonly divisions = new HandlerList<Hook<Division>>();
  /**
   * Set when an entity other than a link has gained components, until derived fields such as sensors have been computed
   * for it.
   */
  hasFreshValues = false;

  constructor(
    private readonly entities: Entities,
    dimensions: number,
    warn: (message: string) => void,
  ) {
    this.lifecycle = new Lifecycle(entities, dimensions, warn, (departure) => {
      for (const hook of this.losses.all) {
        if (entities.has(departure.entity, hook.kind)) this.scope.call(hook, { ...departure, cause: departure.reason });
      }
    });
    this.scope = new HandlerScope(this.lifecycle);
  }

  get isIdle(): boolean {
    return !this.lifecycle.hasPending && this.lifecycle.arrivals.gains.length === 0;
  }

  /** Call it just before a component is taken from an entity that stays. */
  announceLoss(kind: Kind, change: Change): void {
    for (const hook of this.losses.all)
      if (hook.kind === kind && !hook.isOfEntity) this.scope.call(hook, { ...change, reason: change.cause });
  }

  /**
   * Applies pending spawns, adds, removes and deaths, and runs their hooks. A promise means a copy from the GPU: await
   * it. Repeat until `isIdle`, since hooks may ask for more.
   */
  advance(): Promise<void> | undefined {
    const { lifecycle } = this;
    if (this.entities.storage.mirror && lifecycle.leaving().length > 0) {
      const references = this.entities.storage.mirror.pull(lifecycle.references.columns);
      if (references) return references;
      for (const { access } of this.losses.all) {
        const pulling = access.open(() => lifecycle.leaving());
        if (pulling) return pulling;
      }
    }
    lifecycle.commit();
    return this.#welcome(0, 0);
  }

  /** Runs the `onSpawn` and `onAdd` hooks. The indices let it carry on after waiting for the GPU. */
  #welcome(first: number, firstHook: number): Promise<void> | undefined {
    const { entities, lifecycle } = this;
    const { numbers, gains } = lifecycle.arrivals;
    const concerned = (): Entity[] => numbers.filter((_, index) => index % 3 === 0);
    for (let k = first; k < gains.length; k++) {
      const entity = numbers[3 * k];
      if (entities.storage.ids.array[entity] !== numbers[3 * k + 1]) continue;
      const { cause, given, kinds, isBirth } = gains[k];
      // A daughter has the values of her mother, which are up to date.
      this.hasFreshValues ||= cause !== 'division' && !lifecycle.links.isLink(entity);
      const hooks = this.gains.all;
      for (let h = k === first ? firstHook : 0; h < hooks.length; h++) {
        const hook = hooks[h];
        if (!(hook.isOfEntity ? isBirth : kinds.includes(hook.kind)) || !entities.has(entity, hook.kind)) continue;
        const pulling = hook.access.open(concerned, entity);
        if (pulling) return pulling.then(() => this.#welcome(k, h));
        this.scope.call(hook, { entity, time: numbers[3 * k + 2], cause, given });
        lifecycle.applyChanges();
      }
    }
    lifecycle.arrivals.clear();
    return undefined;
  }
}
