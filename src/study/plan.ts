import { checkKeys, checkNumber, InputError, showValue } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import type { GivenParams } from '../core/params.ts';
import type { RunList, Scenario } from '../scenario/scenario.ts';
import { paramsWith } from './nested.ts';
import { type LatinHypercube, latinHypercube, MAX_RUNS } from './sampling.ts';
import { runSeed } from './seeds.ts';

/** Which runs to make: each of `cases`, with each point of the hypercube, with each combination of `vary`. */
export interface StudyPlan {
  /** Values for every run. A case may override them. */
  set?: GivenParams;
  /** Every combination of these values; the last parameter changes fastest. */
  vary?: Readonly<Record<string, readonly Json[]>>;
  cases?: readonly GivenParams[];
  latinHypercube?: LatinHypercube;
  /** Runs of each case, each with its own seed. By default 1. */
  replicates?: number;
  /** Gives all cases the same seeds, so that they differ by their parameters alone. */
  commonSeeds?: boolean;
}

type Factor = readonly GivenParams[];

function checkList<T>(what: string, list: readonly T[]): readonly T[] {
  if (Array.isArray(list) && list.length > 0) return list;
  throw new InputError(`${what} must be a list with at least one entry; got ${showValue(list)}.`);
}

function factorsOf(vary: NonNullable<StudyPlan['vary']>): Factor[] {
  return Object.entries(vary).map(([key, values]) =>
    checkList(`The values of ${key}`, values).map((value) => ({ [key]: value })),
  );
}

function countOf(factors: readonly Factor[], replicates = 1): number {
  const count = factors.reduce((product, factor) => product * factor.length, replicates);
  if (count <= MAX_RUNS) return count;
  throw new InputError(`A study can have ${MAX_RUNS} runs, and this has ${count}. Vary less, or split it.`);
}

function combinationAt(factors: readonly Factor[], index: number): GivenParams {
  let stride = countOf(factors);
  const chosen = factors.map((factor) => {
    stride /= factor.length;
    return factor[Math.floor(index / stride) % factor.length];
  });
  return Object.assign({}, ...chosen);
}

/** Every combination of the values, for a plan's `cases`. */
export function combinations(vary: NonNullable<StudyPlan['vary']>): GivenParams[] {
  const factors = factorsOf(vary);
  return Array.from({ length: countOf(factors) }, (_, index) => combinationAt(factors, index));
}

/** Checks every value against the scenario's parameters, so that a bad one is found before anything runs. */
export function listRuns(base: Scenario, plan: StudyPlan, seed: number): RunList {
  checkKeys('part of a study plan', plan, ['set', 'vary', 'cases', 'latinHypercube', 'replicates', 'commonSeeds']);
  checkNumber('seed', seed, { integer: true, min: 0, max: Number.MAX_SAFE_INTEGER });
  const { set = {}, vary = {}, cases = [{}], latinHypercube: cube, commonSeeds } = plan;
  const replicates = checkNumber('replicates', plan.replicates ?? 1, { integer: true, min: 1 });
  const ranged = [...Object.keys(cube?.ranges ?? {}), ...Object.keys(vary)];
  const inCases = new Set(checkList('cases', cases).flatMap(Object.keys));
  for (const [place, key] of ranged.entries()) {
    if (Object.hasOwn(set, key)) throw new InputError(`Parameter ${key} is both set and varied. Choose one.`);
    if (inCases.has(key) || ranged.indexOf(key) < place)
      throw new InputError(`Parameter ${key} is varied twice. Give all its values in one place.`);
  }
  const factors = [cases, cube ? latinHypercube(cube, base.params, seed) : [{}], ...factorsOf(vary)];
  const count = countOf(factors, replicates);
  for (const factor of factors) for (const values of factor) paramsWith(base.params, set, values);
  const jobAt: RunList['jobAt'] = (run) => {
    const place = Math.floor(run / replicates);
    const params = combinationAt(factors, place);
    return { run, seed: runSeed(seed, commonSeeds ? 0 : place, run % replicates), params };
  };
  return {
    base,
    count,
    replicates,
    varied: [...inCases, ...ranged],
    set,
    jobAt,
    at(run) {
      const job = jobAt(run);
      const params = paramsWith(base.params, set, job.params);
      return { ...job, case: Math.floor(run / replicates), replicate: run % replicates, params };
    },
  };
}

/** The parameters of each case. */
export function* casesOf({ count, replicates, at }: RunList): Iterable<GivenParams> {
  for (let run = 0; run < count; run += replicates) yield at(run).params;
}
