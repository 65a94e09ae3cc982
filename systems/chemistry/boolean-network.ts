// A Boolean network in each entity. Asynchronously, a node that disagrees with its rule flips at a rate, which is the
// Markov process of MaBoSS (Stoll et al. 2012, doi:10.1186/1752-0509-6-116). Synchronously, all take their rules' values at once.

import {
  checkChoice,
  checkNumber,
  type FieldsOf,
  InputError,
  type Plugin,
  param,
  plugin,
  rule,
  type Simulation,
  type Step,
  type Term,
} from '../../src/engine.ts';
import { alive, fieldNames, type StateFormula } from '../cells/marks.ts';
import { FORMULA, OVER, PARAMS } from '../options.ts';
import { checkOutputs } from './outputs.ts';
import { type Fields, gillespieKernel } from './stochastic-reactions.ts';

/** In 1/time: one rate, or those of switching on and off. */
type FlipRate = number | readonly [on: number, off: number];

export interface BooleanNetworkOptions<T extends readonly Term[], P extends object, V extends string> {
  name: string;
  over: T;
  /** The fields that are its nodes. Each holds 0 or 1. */
  variables: readonly V[];
  params?: P;
  /** For asynchronous updates: the rate of all nodes, or of each. */
  rate?: number | Readonly<Record<NoInfer<V>, FlipRate>>;
  /** For synchronous updates: the time between them. */
  period?: number;
}

interface Network {
  readonly name: string;
  readonly over: readonly Term[];
  readonly variables: readonly string[];
  readonly params: object;
  rules(cell: Fields, params: object, step: Step): Record<string, unknown>;
}

function addAsynchronous(sim: Simulation, network: Network, rate: number | Readonly<Record<string, FlipRate>>): void {
  const { name, over, variables, params, rules } = network;
  for (const key of Object.keys(rate)) checkChoice(`node in the rate of ${name}`, key, variables);
  const nodes = variables.map((field) => {
    const given = typeof rate === 'number' ? rate : rate[field];
    const [up, down] = [0, 1].map((k) =>
      checkNumber(`The rate of ${field} in ${name}`, Array.isArray(given) ? given[k] : given, { min: 0 }),
    );
    return { field, up, down, on: `${field} on`, off: `${field} off` };
  });
  const flips = Object.fromEntries(
    nodes.flatMap(({ field, on, off }) => [
      [on, { [field]: 1 }],
      [off, { [field]: -1 }],
    ]),
  );
  const zeros = Object.fromEntries(Object.keys(flips).map((key) => [key, 0]));
  const kernel = gillespieKernel({ name, over, own: { nodes, zeros, params, rules } }, flips, (cell, p, step) => {
    const [wanted, rates] = [p.rules(cell, p.params, step), { ...p.zeros }];
    for (const { field, up, down, on, off } of p.nodes) {
      rates[on] = wanted[field] && !cell[field] ? up : 0;
      rates[off] = !wanted[field] && cell[field] ? down : 0;
    }
    return rates;
  });
  sim.addSystem(kernel, { derived: false });
}

function addSynchronous(sim: Simulation, { name, over, ...network }: Network, period: number): void {
  const update = rule({ name, over: alive(over), params: network, inputs: ['at'] }, (cell: Fields, p, { at, dt }) => {
    const wanted = p.rules(cell, p.params, { time: at, dt });
    for (const field of p.variables) cell[field] = wanted[field] ? 1 : 0;
  });
  const updatesBy = (time: number): number => Math.floor(time / period + 1e-9);
  sim.addSystem({
    name,
    uses: [],
    run(_, { time, dt }) {
      for (let k = updatesBy(time - dt) + 1; k <= updatesBy(time); k++) sim.dispatch(update, { at: k * period });
    },
  });
}

const network = plugin({
  name: ({ name }) => name,
  calledAs: 'booleanNetwork',
  options: {
    name: param.text({}),
    over: OVER,
    variables: param.value<readonly string[]>({
      expected: 'a list of fields',
      accepts: (value) => Array.isArray(value) && value.length > 0,
    }),
    params: PARAMS,
    rate: param.value<number | Readonly<Record<string, FlipRate>>>({
      ...{ optional: true, unit: '1/time', expected: 'a number, or for each node a number or [on, off]' },
      accepts: (value) => typeof value === 'number' || (typeof value === 'object' && !Array.isArray(value)),
    }),
    period: param.number({ optional: true, above: 0, unit: 'time' }),
    rules: FORMULA,
  },
  checkOptions({ name, over, variables, params, rate, period, rules }) {
    if ((rate === undefined) === (period === undefined))
      throw new InputError(`Give ${name} a rate, for asynchronous updates, or else a period, for synchronous ones.`);
    for (const field of variables) checkChoice(`variable of ${name}`, field, fieldNames(over));
    checkOutputs(name, rules, params, variables, true);
  },
  build(sim, { rate, period, ...own }) {
    if (rate === undefined) addSynchronous(sim, own as Network, period as number);
    else addAsynchronous(sim, own as Network, rate);
  },
});

/**
 * A Boolean network in each cell. `rules` is a kernel that gives the value that each node tends to, and may read any
 * field. With `rate` (1/time) nodes flip one at a time, at random. With `period` (time) all are updated together.
 *
 * @example
 * sim.use(booleanNetwork({ name: 'toggle', over: [Genes], variables: ['a', 'b'], rate: 2 }, ({ a, b }) => ({ a: !b, b: !a })));
 */
export function booleanNetwork<const T extends readonly Term[], P extends object, const V extends FieldsOf<T>>(
  options: BooleanNetworkOptions<T, P, V>,
  rules: StateFormula<T, P, Record<NoInfer<V>, boolean | number>>,
): Plugin {
  if (typeof rules === 'function') return network({ ...options, rules });
  throw new InputError('booleanNetwork takes options, and then a function that gives the rule of each node.');
}
