import { brief, checkNumber, InputError } from './errors.ts';

/** Two times closer than this fraction of a step are the same moment. */
const SAME_MOMENT = 1e-9;

/** The multiples of a spacing, each the double nearest its decimal value: 3 x 0.1 is 0.3. */
export class TimeGrid {
  readonly #numerator: number;
  readonly #denominator: number;

  constructor(readonly spacing: number) {
    const candidates = [Math.round(1 / spacing), ...Array.from({ length: 16 }, (_, digits) => 10 ** digits)];
    const exact = candidates.find((denominator) => Math.round(spacing * denominator) / denominator === spacing);
    this.#denominator = exact ?? 1;
    this.#numerator = exact === undefined ? spacing : Math.round(spacing * exact);
  }

  at(index: number): number {
    return (index * this.#numerator) / this.#denominator;
  }

  slack(time: number): number {
    return SAME_MOMENT * this.spacing + 4 * Number.EPSILON * time;
  }

  /** The first grid time that is not before `time`. */
  ceiling(time: number): number {
    return this.at(Math.max(0, Math.ceil((time - this.slack(time)) / this.spacing)));
  }

  /** The first grid time after `time`. */
  after(time: number): number {
    return this.at(Math.floor((time + this.slack(time)) / this.spacing) + 1);
  }
}

export interface ClockState {
  time: number;
  steps: number;
  dt: number | null;
  gridIndex: number;
  onGrid: boolean;
}

/** Steps lie on the grid k dt. Events and the end of a run split a step; they never shift the grid. */
export class Clock {
  time = 0;
  steps = 0;
  /** The length of the step being taken, or else of the last one. */
  length = 0;
  /** Where that step ends. */
  target = 0;
  #grid: TimeGrid | undefined;
  /** Whether the model set dt itself, rather than taking a plugin's suggestion. */
  isChosen = false;
  /** Suggestions that depend on the entities. They are asked once, when the step is first needed. */
  #advisers: (() => number)[] = [];
  #asked = 0;
  /** The last grid point reached. */
  #gridIndex = 0;
  #onGrid = true;

  #reachesGrid = false;

  get grid(): TimeGrid {
    if (this.#asked < this.#advisers.length) {
      const unasked = this.isChosen || this.steps > 0 ? [] : this.#advisers.slice(this.#asked);
      for (const advise of unasked) this.suggest(advise());
      this.#asked = this.#advisers.length;
    }
    if (this.#grid) return this.#grid;
    throw new InputError('The simulation has no time step. Give dt to createSimulation(), or set sim.dt.');
  }

  choose(dt: number): void {
    checkNumber('dt', dt, { above: 0 });
    if (this.steps > 0 && dt !== this.#grid?.spacing)
      throw new InputError('dt cannot change once the simulation has stepped. Set it first.');
    this.#grid = new TimeGrid(dt);
    this.isChosen = true;
  }

  /** The least suggestion is used when no step was chosen. */
  suggest(dt: number | (() => number)): void {
    if (typeof dt === 'function') {
      this.#advisers.push(dt);
      return;
    }
    checkNumber('A suggested step', dt, { above: 0 });
    if (!this.isChosen && this.steps === 0 && dt < (this.#grid?.spacing ?? Infinity)) this.#grid = new TimeGrid(dt);
  }

  hasReached(time: number): boolean {
    return time <= this.time + (this.#grid?.slack(this.time) ?? 0);
  }

  /** Sets the next step to end at the first of the next grid point, `eventTime` and `until`. */
  plan(until: number, eventTime: number): void {
    const { grid } = this;
    const gridTime = grid.at(this.#gridIndex + 1);
    const slack = grid.slack(gridTime);
    const limit = Math.min(until, gridTime);
    this.#reachesGrid = Math.min(limit, eventTime) >= gridTime - slack;
    if (eventTime <= limit + slack) this.target = eventTime;
    else this.target = this.#reachesGrid ? gridTime : until;
    this.length = this.#onGrid && this.#reachesGrid ? grid.spacing : this.target - this.time;
  }

  /** Cuts the planned step to at most this length, and gives whether that changed it. */
  shorten(length: number): boolean {
    if (!(this.time + length > this.time)) {
      throw new InputError(`A step must be long enough to move the clock from t = ${brief(this.time)}; got ${length}.`);
    }
    if (length >= this.length - (this.#grid?.slack(this.time) ?? 0)) return false;
    this.length = length;
    this.target = this.time + length;
    this.#reachesGrid = false;
    return true;
  }

  advance(): void {
    this.time = this.target;
    this.steps++;
    this.#onGrid = this.#reachesGrid;
    if (this.#reachesGrid) this.#gridIndex++;
  }

  save(): ClockState {
    return {
      time: this.time,
      steps: this.steps,
      dt: this.#grid?.spacing ?? null,
      gridIndex: this.#gridIndex,
      onGrid: this.#onGrid,
    };
  }

  restore({ time, steps, dt, gridIndex, onGrid }: ClockState): void {
    this.time = time;
    this.steps = steps;
    // A snapshot from before the step was settled has none, and the suggestions are then asked again.
    if (dt !== null || !this.isChosen) this.#grid = dt === null ? undefined : new TimeGrid(dt);
    if (dt === null) this.#asked = 0;
    this.#gridIndex = gridIndex;
    this.#onGrid = onGrid;
  }
}
