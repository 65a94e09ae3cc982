// Joins the optimiser to the runs: from points of the unit cube to parameters, and from outputs to residuals.

import { brief } from '../core/errors.ts';
import type { GivenParams } from '../core/params.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { FitPlan, Goal } from './fit-goal.ts';
import { type Outputs, optimise, type Point, type Trial, variancesAt } from './optimiser.ts';
import type { RunOutput } from './run-output.ts';
import { along, valueAlong } from './sampling.ts';
import { runSeed } from './seeds.ts';
import { Tally } from './statistics.ts';

/** The stencil for standard errors, as a fraction of each range: wide enough to pass over most noise. */
const SLOPE_WIDTH = 0.02;

export interface FitRun {
  readonly run: number;
  readonly replicate: number;
  readonly seed: number;
  /** The free parameters and the condition. */
  readonly params: GivenParams;
}

/** A set of values that was tried. */
export interface Candidate {
  readonly params: Readonly<Record<string, number>>;
  /** Of each of the goal's quantities, over the replicates. */
  readonly tallies: readonly Tally[];
  /** Null where a run failed or lacks the quantity. */
  readonly means: readonly (number | null)[];
  readonly outputs: Outputs | null;
}

export interface SearchLimits {
  readonly seed: number;
  readonly tolerance: number;
  readonly maxPoints: number;
  readonly replicates: number;
}

export interface Found {
  readonly best: Candidate;
  readonly trial: Trial;
  readonly settled: boolean;
  /** For least squares that has settled, with no whole-number parameter. Null where the data does not determine it. */
  readonly standardErrors?: Readonly<Record<string, number | null>>;
  /** The parameters that have no effect, or whose effect others can undo. */
  readonly undetermined?: readonly string[];
}

/** The root mean square of the scaled residuals. */
export function misfitOf(residuals: Outputs): number {
  return Math.sqrt(residuals.reduce((sum, each) => sum + each * each, 0) / residuals.length);
}

/** The runs are numbered as they are asked for, which depends on the seed and the results alone. So a fit can be replayed. */
export class FitSearch {
  readonly runs: FitRun[] = [];
  readonly #candidates = new Map<string, Candidate>();

  constructor(
    private readonly scenario: Scenario,
    private readonly plan: FitPlan,
    private readonly goal: Goal,
    private readonly limits: SearchLimits,
    /** Makes those of the runs that are new, and gives the way to each one's output. */
    private readonly make: (runs: readonly FitRun[]) => Promise<(run: FitRun) => RunOutput>,
  ) {}

  get candidates(): Candidate[] {
    return [...this.#candidates.values()];
  }

  async find(): Promise<Found> {
    const evaluate = (points: readonly Point[]): Promise<(Outputs | null)[]> => this.#evaluate(points);
    const { kind, quantities } = this.goal;
    const free = Object.entries(this.plan.free);
    const { best: trial, settled } = await optimise({ kind, dimensions: free.length, ...this.limits, evaluate });
    const found = { best: this.#candidateAt(trial.point), trial, settled };
    const isSmooth = free.every(([key]) => !this.scenario.params[key]?.integer);
    if (kind !== 'least-squares' || !settled || !isSmooth) return found;
    const variances = await variancesAt(trial, SLOPE_WIDTH, evaluate);
    // Without stated deviations, the scatter about the fit stands in for them.
    const isWeighted = quantities.every(({ deviation }) => deviation !== undefined);
    const scatter = isWeighted ? 1 : trial.cost / (quantities.length - free.length);
    const errors = free.map(([key, interval], axis) => {
      const { from, to, log } = interval;
      const stretch = log ? along(interval, trial.point[axis]) * Math.log(to / from) : to - from;
      const error = Math.abs(stretch) * Math.sqrt(scatter * variances[axis]);
      return [key, Number.isFinite(error) ? brief(error) : null];
    });
    const undetermined = free.filter((_, axis) => variances[axis] === Infinity).map(([key]) => key);
    return { ...found, standardErrors: Object.fromEntries(errors), undetermined };
  }

  #paramsAt(point: Point): Record<string, number> {
    const free = Object.entries(this.plan.free);
    return Object.fromEntries(
      free.map(([key, range], k) => [key, valueAlong(range, point[k], this.scenario.params[key])]),
    );
  }

  #candidateAt(point: Point): Candidate {
    return this.#candidates.get(JSON.stringify(this.#paramsAt(point))) as Candidate;
  }

  async #evaluate(points: readonly Point[]): Promise<(Outputs | null)[]> {
    const { conditions, quantities, read, outputs } = this.goal;
    // Points that round to the same whole numbers share their runs.
    const asked = new Map(
      points.map((point) => this.#paramsAt(point)).map((params) => [JSON.stringify(params), params]),
    );
    const fresh = [...asked]
      .filter(([key]) => !this.#candidates.has(key))
      .map(([key, params]) => ({ key, params, runs: conditions.map((each) => this.#ask({ ...params, ...each })) }));
    const outputOf = await this.make(this.runs);
    for (const { key, params, runs } of fresh) {
      const made = runs.map((replicates) => replicates.map(outputOf));
      const tallies = quantities.map((quantity) => {
        const tally = new Tally();
        for (const output of made[quantity.condition]) {
          const value = output.results ? read(quantity, output) : null;
          if (value !== null) tally.add(value);
        }
        return tally;
      });
      const means = tallies.map(({ count, mean }) => (count === this.limits.replicates ? mean : null));
      this.#candidates.set(key, { params, tallies, means, outputs: outputs(means) });
    }
    return points.map((point) => this.#candidateAt(point).outputs);
  }

  #ask(params: GivenParams): FitRun[] {
    return Array.from({ length: this.limits.replicates }, (_, replicate) => {
      const run = { run: this.runs.length, replicate, seed: runSeed(this.limits.seed, 0, replicate), params };
      this.runs.push(run);
      return run;
    });
  }
}
