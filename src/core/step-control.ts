import type { Simulation, StepLimit } from './api.ts';
import type { Clock } from './clock.ts';
import { brief, checkNumber, InputError, SimulationError, StaleColumnError } from './errors.ts';
import type { Plugins } from './plugins.ts';

/** Plugins are asked for their limits after this many steps. After an event, a small model's are asked sooner. */
const REVIEW_STEPS = 250;
const ENTITIES_PER_STEP_OF_DELAY = 64;
/** The step has collapsed below this fraction of dt. */
const LEAST_STEP = 1e-6;

/** The longest step that divides `length` and is within `limit`. The slack keeps rounding from adding a part. */
export function equalPart(length: number, limit: number): number {
  return length / Math.max(Math.ceil(length / limit - 1e-3), 1);
}

/**
 * The one authority on the length of a step. With no dt given, the grid is the least step that any plugin advises at
 * the start, and its steps are split for as long as they are past a limit. A given dt is kept, and reported.
 */
export class StepControl {
  readonly #state: { longest: Record<string, number>; reviewedAt: number; revision: number };
  /** After a warning that the given dt is unstable, only a limit below this draws another. */
  #reported = Infinity;
  /** The state of the model when plugins last offered a default. */
  #offeredFor = '';

  constructor(
    private readonly sim: Simulation,
    private readonly clock: Clock,
    private readonly plugins: Plugins,
  ) {
    this.#state = sim.state('step control', { longest: {}, reviewedAt: -REVIEW_STEPS, revision: 0 });
  }

  /** The spacing of the step grid, which can still fall until the first step. */
  get dt(): number {
    const { clock, plugins, sim } = this;
    if (clock.steps > 0 || clock.isChosen || sim.isRunning) return clock.grid.spacing;
    plugins.complete();
    const model = `${plugins.version} ${sim.revision}`;
    if (model !== this.#offeredFor) {
      // A plugin may read dt while it is asked.
      this.#offeredFor = model;
      try {
        this.offerDefaults();
      } catch (error) {
        this.#offeredFor = '';
        throw error;
      }
    }
    return clock.grid.spacing;
  }

  /** After a restore, the plugins must offer their defaults again. */
  reset(): void {
    this.#offeredFor = '';
  }

  offerDefaults(): void {
    const { clock } = this;
    if (clock.steps > 0 || clock.isChosen) return;
    const limits = [...this.#ask()].map(([, limit]) => limit?.advised ?? Infinity);
    for (const advised of limits) if (advised < Infinity) clock.suggest(advised);
  }

  /** Before a step: asks the plugins for their limits again, if enough steps or events have passed. */
  review(): Promise<void> | undefined {
    const { sim, clock } = this;
    const state = this.#state;
    const since = clock.steps - state.reviewedAt;
    if (since < REVIEW_STEPS && (sim.revision === state.revision || since * ENTITIES_PER_STEP_OF_DELAY < sim.count()))
      return undefined;
    const apply = (): undefined => {
      for (const [source, limit] of this.#ask()) this.limit(source, limit);
      Object.assign(state, { reviewedAt: clock.steps, revision: sim.revision });
    };
    try {
      return apply();
    } catch (error) {
      if (!(error instanceof StaleColumnError)) throw error;
      return sim.sync().then(apply);
    }
  }

  /**
   * Sets or lifts the limit of one plugin or system. A default dt is then split into substeps, and a given one draws a
   * warning.
   */
  limit(source: string, limit: StepLimit | undefined): void {
    const { sim, clock } = this;
    const dt = clock.grid.spacing;
    const { advised = Infinity, stable = Infinity, cause = `the limit of "${source}"` } = limit ?? {};
    if (!(dt > stable * (1 + 1e-6))) {
      delete this.#state.longest[source];
    } else if (clock.isChosen) {
      if (stable >= this.#reported) return;
      this.#reported = Math.min(advised, stable) / 2;
      const when = clock.steps > 0 ? `At t = ${brief(clock.time)}, ` : '';
      const usual =
        `dt = ${dt} is past ${cause} of ${brief(stable, 3)}, so the result will be wrong. ` +
        `Use dt = ${brief(advised, 2)} or less, or leave dt out.`;
      sim.warn(when + (limit?.warning ?? usual));
    } else if (advised >= LEAST_STEP * dt) {
      this.#state.longest[source] = advised;
    } else {
      throw new SimulationError(
        `At t = ${brief(clock.time)}, ${cause} is only ${brief(advised, 2)}, against dt = ${dt}, so the run has blown up. ` +
          'Check that forces, drags, masses and coordinates share their units.',
      );
    }
  }

  /** The length that the planned step may have. */
  get allowed(): number {
    const { longest } = this.#state;
    let least = Infinity;
    for (const source in longest) least = Math.min(least, longest[source]);
    return least === Infinity || this.clock.isChosen ? this.clock.length : equalPart(this.clock.length, least);
  }

  *#ask(): Iterable<[string, StepLimit | undefined]> {
    for (const plugin of this.plugins.built) {
      if (!plugin.stepLimit) continue;
      const given = plugin.stepLimit(this.sim);
      if (given instanceof Promise) throw new InputError(`The stepLimit of plugin "${plugin.name}" cannot be async.`);
      const limit = typeof given === 'number' ? { advised: given, stable: given } : given;
      if (limit && limit.advised !== Infinity)
        checkNumber(`The stepLimit of plugin "${plugin.name}"`, limit.advised, { above: 0 });
      yield [plugin.name, limit];
    }
  }
}
