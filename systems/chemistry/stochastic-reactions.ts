// Gillespie's direct method (1977, doi:10.1021/j100540a008), in each entity. With propensities a_j that sum to a, the
// next reaction comes after an exponential time of mean 1 / a, and is j with probability a_j / a. The exponential has
// no memory, so drawing afresh at each step is exact.

import {
  checkChoice,
  checkNumber,
  type FieldsOf,
  InputError,
  type Plugin,
  param,
  plugin,
  type Rule,
  rule,
  type Step,
  type Term,
} from '../../src/engine.ts';
import { alive, fieldNames, type StateFormula } from '../cells/marks.ts';
import { EVERY, FORMULA, OVER, PARAMS } from '../options.ts';
import { checkOutputs } from './outputs.ts';

export type Fields = Record<string, number>;
type Changes = Readonly<Record<string, Readonly<Partial<Fields>>>>;

export interface StochasticOptions<T extends readonly Term[], P extends object, R extends string> {
  name: string;
  over: T;
  /** For each reaction, the whole number that it adds to each field. */
  reactions: Readonly<Record<R, Partial<Record<FieldsOf<T>, number>>>>;
  params?: P;
  every?: number;
}

export function gillespieKernel<P extends object>(
  { name, over, own }: { name: string; over: readonly Term[]; own: P },
  reactions: Changes,
  propensities: (cell: Fields, params: P, step: Step) => Fields,
): Rule<never> {
  const list = Object.entries(reactions).map(([key, changes]) => ({
    key,
    changes: Object.entries(changes).map(([field, by]) => ({ field, by: by as number })),
    invalid: `the propensity of ${key} is negative or not finite. Check its formula.`,
    overdrawn: `the reaction ${key} has made a count negative. Its propensity must be 0 when a reactant is used up.`,
  }));
  return rule({ name, over: alive(over), params: { list, own, propensities } }, (cell: Fields, p, step) => {
    let left = step.dt;
    while (left > 0) {
      const rates = p.propensities(cell, p.own, { time: step.time - left, dt: step.dt });
      let total = 0;
      for (const { key, invalid } of p.list) {
        if (!(rates[key] >= 0 && rates[key] < Infinity)) return step.fail(invalid);
        total += rates[key];
      }
      left = total > 0 ? left + Math.log(step.random()) / total : 0;
      if (left <= 0) break;
      // The sums below repeat those of `total`, so a reaction whose propensity is 0 is never chosen.
      const drawn = step.random() * total;
      let reached = 0;
      for (const { key, changes, overdrawn } of p.list) {
        const isChosen = drawn > reached && drawn <= reached + rates[key];
        reached += rates[key];
        for (const { field, by } of changes) {
          cell[field] += isChosen ? by : 0;
          if (by < 0 && isChosen && cell[field] < 0) step.fail(overdrawn);
        }
      }
    }
  });
}

const stochastic = plugin({
  name: ({ name }) => name,
  calledAs: 'stochasticReactions',
  options: {
    name: param.text({}),
    over: OVER,
    reactions: param.value<Changes>({
      expected: 'the change that each reaction makes, as in { decay: { mrna: -1 } }',
      accepts: (value) =>
        Object.keys(value ?? {}).length > 0 &&
        Object.values(value as object).every((own) => own && typeof own === 'object'),
    }),
    params: PARAMS,
    every: EVERY,
    propensities: FORMULA,
  },
  checkOptions({ name, over, reactions, params, propensities }) {
    for (const [key, changes] of Object.entries(reactions)) {
      for (const [field, by] of Object.entries(changes)) {
        checkChoice(`field of the reaction ${key}`, field, fieldNames(over));
        checkNumber(`The change that ${key} makes to ${field}`, by, { integer: true });
      }
    }
    checkOutputs(name, propensities, params, Object.keys(reactions), true);
  },
  build(sim, { name, over, reactions, params: own, every, propensities }) {
    const kernel = gillespieKernel({ name, over, own }, reactions, propensities as () => Fields);
    sim.addSystem(kernel, { every, catchUp: true, derived: false });
  },
});

/**
 * Reactions among counted molecules in each cell, by Gillespie's exact method. `propensities` is a kernel that gives
 * each reaction's rate, in 1/time. Fields that no reaction changes are held over each step.
 *
 * @example
 * const reactions = { birth: { mrna: 1 }, death: { mrna: -1 } };
 * sim.use(stochasticReactions({ name: 'gene', over: [Gene], reactions }, (cell) => ({ birth: 8, death: cell.mrna })));
 */
export function stochasticReactions<const T extends readonly Term[], P extends object, R extends string>(
  options: StochasticOptions<T, P, R>,
  propensities: StateFormula<T, P, Record<NoInfer<R>, number>>,
): Plugin {
  if (typeof propensities === 'function') return stochastic({ ...options, propensities });
  throw new InputError('stochasticReactions takes options, and then a function that gives the propensities.');
}
