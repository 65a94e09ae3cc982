// Ordinary differential equations in each cell: by fourth-order Runge-Kutta in equal parts of the step or, given a
// tolerance, by a Rosenbrock method with steps of each cell's own.

import {
  alive,
  checkChoice,
  checkNumber,
  EVERY,
  type FieldsOf,
  FORMULA,
  fieldNames,
  InputError,
  OVER,
  PARAMS,
  type Plugin,
  param,
  plugin,
  privateFields,
  reduction,
  rule,
  type Simulation,
  type StateFormula,
  type Step,
  type StiffSolver,
  stiffSolver,
  type Term,
} from 'cytoforge/engine';

export interface OdeOptions<T extends readonly Term[], P extends object, V extends string> {
  name: string;
  over: T;
  /** The fields that it advances. The others are held over each step. */
  variables: readonly V[];
  params?: P;
  /** A longer step is split into equal parts. So is one that is longer than the fastest time scale of the equations. */
  maxStep?: number;
  /** The relative error of one step, such as 1e-6. With it, the solver is implicit and suits stiff equations. */
  tolerance?: number;
  /** With `tolerance`: the size below which a variable's error is absolute. By default a millionth of the largest variable. */
  negligible?: Partial<Record<NoInfer<V>, number>>;
  every?: number;
}

type Fields = Record<string, number>;

const STAGES = [
  { at: 0, weight: 1 / 6, next: 1 / 2 },
  { at: 1 / 2, weight: 1 / 3, next: 1 / 2 },
  { at: 1 / 2, weight: 1 / 3, next: 1 },
  { at: 1, weight: 1 / 6, next: 0 },
];

/** Runs between two measurements of the stiffness. */
const REVIEW_RUNS = 32;
/** After an event, or while steps are being split, it is measured again after one run for each this many entities. */
const ENTITIES_PER_RUN_OF_DELAY = 256;
const MOST_PARTS = 10_000;

interface Equations {
  readonly name: string;
  readonly over: readonly Term[];
  readonly variables: readonly string[];
  readonly own: object;
  slopes(cell: Fields, params: object, step: Step): Fields;
}

function advanceKernel({ name, over, ...equations }: Equations) {
  const zeros = Object.fromEntries(equations.variables.map((field) => [field, 0]));
  const params = { ...equations, stages: STAGES, zeros };
  return rule({ name, over, params, inputs: ['start', 'length'] }, (cell: Fields, p, step) => {
    const [first, change] = [{ ...p.zeros }, { ...p.zeros }];
    for (const field of p.variables) first[field] = cell[field];
    for (const { at, weight, next } of p.stages) {
      const slope = p.slopes(cell, p.own, { time: step.start + at * step.length, dt: step.length });
      for (const field of p.variables) {
        change[field] += weight * slope[field];
        cell[field] = first[field] + step.length * (next > 0 ? next * slope[field] : change[field]);
      }
    }
    for (const field of p.variables) {
      if (!(Math.abs(cell[field]) < 1e30))
        step.fail('its equations have blown up. Check them or, if they are stiff, give a tolerance or lower maxStep.');
    }
  });
}

function controlledKernel({ name, over, ...equations }: Equations, solver: StiffSolver) {
  const [Memory, field] = privateFields(name, { step: 0 });
  return rule({ name, over: [...over, Memory], params: { ...equations, solver, field } }, (cell: Fields, p, step) => {
    const y = [...p.solver.zeros];
    for (let k = 0; k < y.length; k++) y[k] = cell[p.variables[k]];
    const slopes = (values: number[], time: number): number[] => {
      for (let k = 0; k < y.length; k++) cell[p.variables[k]] = values[k];
      const [found, rates] = [p.slopes(cell, p.own, { time, dt: step.dt }), [...p.solver.zeros]];
      for (let k = 0; k < y.length; k++) rates[k] = found[p.variables[k]];
      return rates;
    };
    const next = p.solver.integrate(p.solver, y, slopes, step.time - step.dt, step.dt, cell[p.field.step]);
    if (next < 0) step.fail('its equations have blown up, or need over 100,000 steps in one of the model. Check them.');
    cell[p.field.step] = next;
    for (let k = 0; k < y.length; k++) cell[p.variables[k]] = y[k];
  });
}

/**
 * Makes a function that gives the fastest rate in the equations of any cell. It is the growth of a small displacement
 * over two rounds of power iteration from the slope, which does not depend on the units of an oscillating pair.
 */
function rateMeter(
  sim: Simulation,
  { name, over, ...equations }: Equations,
): (time: number, length: number) => Promise<number> {
  const [Meter, field] = privateFields(name, { rate: 0 });
  const zeros = Object.fromEntries(equations.variables.map((variable) => [variable, 0]));
  const shared = {
    name,
    over: [...over, Meter],
    params: { ...equations, field, zeros, nudge: sim.precision === 'f32' ? 1e-2 : 1e-4 },
  };
  const measure = rule({ ...shared, inputs: ['start', 'length'] }, (cell: Fields, p, step) => {
    const moment = { time: step.start, dt: step.length };
    const [first, base, direction] = [{ ...p.zeros }, { ...p.zeros }, { ...p.zeros }];
    const slope = p.slopes(cell, p.own, moment);
    let size = 0;
    for (const variable of p.variables) [first[variable], base[variable]] = [cell[variable], slope[variable]];
    for (const variable of p.variables) {
      direction[variable] = p.nudge * step.length * base[variable];
      size = Math.max(size, Math.abs(direction[variable]));
    }
    let [product, extent] = [1, 0];
    for (let round = 0; round < 2; round++) {
      for (const variable of p.variables) cell[variable] = first[variable] + direction[variable];
      const moved = p.slopes(cell, p.own, moment);
      let change = 0;
      for (const variable of p.variables) {
        direction[variable] = moved[variable] - base[variable];
        change = Math.max(change, Math.abs(direction[variable]));
        extent = Math.max(extent, Math.abs(first[variable]));
      }
      for (const variable of p.variables) direction[variable] *= change > 0 ? size / change : 0;
      product *= change / size;
    }
    for (const variable of p.variables) cell[variable] = first[variable];
    // At rest the displacement is lost in rounding, and tells nothing.
    cell[p.field.rate] = product < 1e30 && size > p.nudge ** 3 * extent ? Math.sqrt(product) : 0;
  });
  const fastest = reduction({ ...shared, combine: { rate: 'max' } }, (cell: Fields, p) => ({
    rate: cell[p.field.rate],
  }));
  return async (start, length) => {
    sim.dispatch(measure, { start, length });
    return Math.max((await sim.reduce(fastest)).rate, 0);
  };
}

const realFields = (terms: readonly Term[]): string[] =>
  terms.flatMap((term) =>
    'fields' in term
      ? [...term.fields.flatMap(({ name, type }) => (type === 'real' ? name : [])), ...realFields(term.requires)]
      : [],
  );

/** The names in the result of `slopes`, for fields that are all 1. The compiler explains a function that cannot run. */
function slopeNames({ slopes, own }: Equations): string[] {
  try {
    return Object.keys(slopes(new Proxy({}, { get: () => 1 }), own, { time: 0, dt: 1 }));
  } catch {
    return [];
  }
}

const ode = plugin({
  name: ({ name }) => name,
  calledAs: 'cellOde',
  options: {
    name: param.text({}),
    over: OVER,
    variables: param.value<readonly string[]>({ expected: 'a list of fields', accepts: Array.isArray }),
    params: PARAMS,
    maxStep: param.number({ optional: true, above: 0, unit: 'time' }),
    tolerance: param.number({ optional: true, min: 1e-12, max: 0.1 }),
    negligible: param.value<Partial<Fields>>({
      ...{ optional: true, expected: 'a size for some variables, as in { dose: 1e-3 }' },
      accepts: (value) => typeof value === 'object',
    }),
    every: EVERY,
    slopes: FORMULA,
  },
  checkOptions({ name, over, variables, tolerance, negligible }) {
    if (negligible && !tolerance) throw new InputError(`"negligible" of ${name} needs a tolerance. Give one.`);
    for (const [field, size] of Object.entries(negligible ?? {}))
      checkNumber(`The negligible size of ${checkChoice(`variable of ${name}`, field, variables)}`, size, { above: 0 });
    for (const [k, field] of variables.entries()) {
      checkChoice(`variable of ${name}`, field, fieldNames(over));
      if (variables.indexOf(field) < k)
        throw new InputError(`The variables of ${name} have "${field}" twice. Remove one.`);
      if (!realFields(over).includes(field)) {
        throw new InputError(
          `The variable "${field}" of ${name} holds whole numbers, which would drop each small change. ` +
            'Make it a real field, or count with stochasticReactions.',
        );
      }
    }
  },
  build(sim, { name, over, variables, params: own, maxStep = Infinity, tolerance, negligible, every, slopes }) {
    const equations = { name, over: alive(over), variables, own, slopes } as Equations;
    for (const field of slopeNames(equations).filter((given) => !variables.includes(given)))
      sim.warn(
        `${name} gives a slope for "${field}", which is not among its variables and so does not change. Add it to them.`,
      );
    if (tolerance) {
      const control = { tolerance, maxStep, negligible: variables.map((field) => negligible?.[field]) };
      const kernel = controlledKernel(equations, stiffSolver(name, sim.precision, control));
      return sim.addSystem(kernel, { every, catchUp: true, derived: false });
    }
    const [advance, fastestRate] = [advanceKernel(equations), rateMeter(sim, equations)];
    const state = sim.state(`stiffness of ${name}`, { rate: 0, runs: REVIEW_RUNS, revision: 0 });
    const integrate = ({ time, dt }: Step): void => {
      const parts = Math.max(
        1,
        Math.ceil((dt / maxStep) * (1 - 1e-9)),
        Math.min(Math.ceil(dt * state.rate), MOST_PARTS),
      );
      for (let left = parts; left > 0; left--)
        sim.dispatch(advance, { start: time - (left * dt) / parts, length: dt / parts });
    };
    sim.addSystem({
      name,
      every,
      catchUp: true,
      uses: [],
      run(_, { time, dt }) {
        const isSettling = dt * state.rate > 1 || sim.revision !== state.revision;
        const wait = Math.min(isSettling ? Math.ceil(sim.count() / ENTITIES_PER_RUN_OF_DELAY) : Infinity, REVIEW_RUNS);
        if (++state.runs < wait) return integrate({ time, dt });
        return fastestRate(time - dt, dt).then((rate) => {
          // A rate that is no longer seen, because its variable has come to rest, is still there.
          Object.assign(state, {
            rate: Math.max(rate, dt * state.rate > 1 ? 0.98 * state.rate : 0),
            runs: 0,
            revision: sim.revision,
          });
          integrate({ time, dt });
        });
      },
    });
  },
});

/**
 * Integrates ordinary differential equations in each cell, by the classical fourth-order Runge-Kutta scheme.
 * `slopes` is a kernel that gives the rate of change of each variable, in its unit/time. With a `tolerance`, it uses an
 * implicit scheme with error control, which suits stiff equations.
 *
 * @example
 * sim.use(cellOde({ name: 'decay', over: [Drug], variables: ['dose'] }, (cell) => ({ dose: -cell.dose / 24 })));
 */
export function cellOde<const T extends readonly Term[], P extends object, const V extends FieldsOf<T>>(
  options: OdeOptions<T, P, V>,
  slopes: StateFormula<T, P, Record<NoInfer<V>, number>>,
): Plugin {
  if (typeof options?.name === 'string' && typeof slopes === 'function') return ode({ ...options, slopes });
  throw new InputError(
    "cellOde takes options and then the slopes, as in cellOde({ name: 'decay', over: [Drug], variables: ['dose'] }, " +
      '(cell) => ({ dose: -cell.dose })).',
  );
}
