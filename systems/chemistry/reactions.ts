// Reaction and diffusion by operator splitting. Just before substances diffuse, dc/dt = R(c) is integrated over the same
// period in each voxel, with error control. What the reactions conserve stays conserved. The splitting is of first order.

import {
  brief,
  InputError,
  type Plugin,
  param,
  plugin,
  rule,
  type Simulation,
  type Step,
  stiffSolver,
} from '../../src/engine.ts';
import { privateFields } from '../cells/marks.ts';
import { fields } from '../fields/fields.ts';
import { checkInUse, ledgerOf, nodeValues } from '../fields/readings.ts';
import { checkSharedPeriod, SUBSTANCES, type Substance } from '../fields/substance.ts';
import { transfersOf } from '../fields/transfers.ts';
import { FORMULA, PARAMS } from '../options.ts';
import { checkOutputs } from './outputs.ts';
import type { Fields } from './stochastic-reactions.ts';

export interface ReactionsOptions<S extends readonly Substance[], P extends object> {
  substances: S;
  params?: P;
  /** The relative error of one step within a voxel; by default 1e-4. */
  tolerance?: number;
  /** Needed for a second set of reactions. */
  name?: string;
}

/** The share of a substance that reactions may change in one period, only for diffusion to change it back. */
const MOST_UNDONE = 0.1;

/** Books what the reactions make of one substance, and watches the error of the splitting. */
class Account {
  readonly #before: Float64Array;
  readonly #after: Float64Array;
  #time = Number.NaN;

  constructor(
    private readonly sim: Simulation,
    private readonly substance: Substance,
  ) {
    [this.#before, this.#after] = [0, 1].map(() => new Float64Array(transfersOf(sim).voxels.grid.count));
  }

  open(): void {
    this.#before.set(nodeValues(this.sim, this.substance));
  }

  close({ time, dt }: Step): void {
    const { sim, substance } = this;
    const [levels, before, last] = [nodeValues(sim, substance), this.#before, this.#after];
    let [made, undone, held] = [0, 0, 0];
    for (let node = 0; node < levels.length; node++) {
      const change = levels[node] - before[node];
      const since = before[node] - last[node];
      made += change;
      held += Math.max(levels[node], before[node]);
      if (change * since < 0) undone += Math.min(Math.abs(change), Math.abs(since));
    }
    const ledger = ledgerOf(sim, substance);
    ledger.reacted = (ledger.reacted ?? 0) + made * transfersOf(sim).voxels.grid.volume;
    if (Math.abs(time - dt - this.#time) < 1e-6 * dt && undone > MOST_UNDONE * held) {
      sim.warn(
        `In each step, reactions change ${substance.name} by over ${brief(100 * MOST_UNDONE)} % and its diffusion, decay or ` +
          'exchange undoes that, so its level depends on the step. Shorten the step or its "every". A fast loss can ' +
          `instead be set by a rule as ${substance.name}Sink, which is solved with the diffusion.`,
      );
    }
    this.#time = time;
    last.set(levels);
  }
}

const reacting = plugin({
  name: ({ name }) => name,
  calledAs: 'reactions',
  stage: 'fields',
  needs: [fields],
  options: {
    substances: SUBSTANCES,
    params: PARAMS,
    tolerance: param.number({ default: 1e-4, min: 1e-12, max: 0.1 }),
    name: param.text({ default: 'reactions' }),
    rates: FORMULA,
  },
  checkOptions({ name, substances, params, rates }) {
    checkSharedPeriod(name, substances);
    checkOutputs(
      name,
      rates,
      params,
      substances.map((one) => one.name),
      false,
    );
  },
  stepLimit(_, { substances: [{ options }] }) {
    return (
      options.every && { advised: options.every, stable: options.every, cause: 'the "every" of reacting substances' }
    );
  },
  build(sim, { name, substances, params: own, tolerance, rates }) {
    for (const substance of substances) checkInUse(sim, substance);
    const parts = substances.map((one) => ({
      name: one.name,
      level: `${one.name}Level`,
      overdrawn: `the reactions have made ${one.name} negative. Its rate of loss must fall to 0 as it runs out.`,
    }));
    const solver = stiffSolver(name, sim.precision, { tolerance, negligible: parts.map(() => undefined) });
    const [Memory, field] = privateFields(name, { step: 0 });
    const blank = Object.fromEntries(parts.map((part) => [part.name, 0]));
    const params = { parts, solver, field, blank, own, rates: rates as (...args: unknown[]) => Partial<Fields> };
    const over = [...substances.map(({ Node }) => Node), Memory];
    const react = rule({ name, over, params, inputs: ['start', 'length'] }, (node: Fields, p, step) => {
      const y = [...p.solver.zeros];
      let largest = 0;
      for (let k = 0; k < y.length; k++) y[k] = node[p.parts[k].level];
      for (const level of y) largest = Math.max(largest, level);
      const ratesAt = (levels: number[], time: number, least: number): number[] => {
        const here: Fields = { x: node.nodeX, y: node.nodeY, z: node.nodeZ, ...p.blank };
        for (let k = 0; k < y.length; k++) here[p.parts[k].name] = Math.max(levels[k], least);
        const [found, values] = [p.rates(here, p.own, { time, dt: step.length }), [...p.solver.zeros]];
        for (let k = 0; k < y.length; k++) values[k] = found[p.parts[k].name] ?? 0;
        return values;
      };
      // Within its error the solver may look below 0, where a power or a root has no value.
      const slopes = (levels: number[], time: number): number[] => {
        const values = ratesAt(levels, time, -Infinity);
        let total = 0;
        for (const value of values) total += value;
        return Number.isNaN(total) ? ratesAt(levels, time, 0) : values;
      };
      node[p.field.step] = p.solver.integrate(p.solver, y, slopes, step.start, step.length, node[p.field.step]);
      if (node[p.field.step] < 0)
        step.fail('the reactions have blown up, or give a value that is not finite. Check their rates.');
      for (let k = 0; k < y.length; k++) {
        if (y[k] < -10 * p.solver.tolerance * largest) step.fail(p.parts[k].overdrawn);
        node[p.parts[k].level] = Math.max(y[k], 0);
      }
    });
    const [accounts, levels] = [substances.map((one) => new Account(sim, one)), parts.map(({ level }) => level)];
    sim.addSystem({
      name,
      every: substances[0].options.every,
      catchUp: true,
      before: substances.map((one) => `diffuse-${one.name}`),
      uses: levels,
      async run(_, step) {
        for (const account of accounts) account.open();
        sim.dispatch(react, { start: step.time - step.dt, length: step.dt });
        await sim.sync(levels);
        for (const account of accounts) account.close(step);
      },
    });
  },
});

/**
 * Reactions between substances, in every voxel. `rates` is a kernel that gets the concentrations by name, with the
 * voxel's `x`, `y` and `z`, and gives their rates of change, in concentration/time. It may be stiff.
 *
 * @example
 * sim.use(reactions({ substances: [a, b], params: { k: 2 } }, ({ a, b }, { k }) => ({ a: -k * a * b, b: k * a * b })));
 */
export function reactions<const S extends readonly Substance[], P extends object>(
  options: ReactionsOptions<S, P>,
  rates: (
    at: Readonly<Record<S[number]['name'] | 'x' | 'y' | 'z', number>>,
    params: P,
    step: Step,
  ) => Partial<Record<S[number]['name'], number>>,
): Plugin {
  if (typeof rates === 'function') return reacting({ ...options, rates });
  throw new InputError('reactions takes options, and then a function that gives the rate of change of each substance.');
}
