import {
  checkChoice,
  checkKeys,
  checkNumber,
  type FieldsOf,
  InputError,
  type Plugin,
  rule,
  type Term,
} from '../../src/engine.ts';
import { alive, fieldNames } from './marks.ts';
import type { StateFormula } from './rate-event.ts';

export interface OdeOptions<T extends readonly Term[], P extends object, V extends string> {
  name: string;
  over: T;
  /** The fields that it advances. The others are held over each step. */
  variables: readonly V[];
  params?: P;
  /** A longer step is split into equal parts. Keep it below the fastest time scale of the equations. */
  maxStep?: number;
  every?: number;
}

/** Integrates ordinary differential equations in each cell, by the classical fourth-order Runge-Kutta scheme. */
export function cellOde<const T extends readonly Term[], P extends object, const V extends FieldsOf<T>>(
  options: OdeOptions<T, P, V>,
  slopes: StateFormula<T, P, Record<NoInfer<V>, number>>,
): Plugin {
  if (typeof options?.name !== 'string' || !Array.isArray(options.variables) || typeof slopes !== 'function') {
    throw new InputError(
      "cellOde takes options and then the slopes, as in cellOde({ name: 'decay', over: [Drug], variables: ['dose'] }, " +
        '(cell) => ({ dose: -cell.dose })).',
    );
  }
  checkKeys('option of cellOde', options, ['name', 'over', 'variables', 'params', 'maxStep', 'every']);
  const { name, params: own = {}, maxStep, every } = options;
  const over = alive(options.over);
  const variables = options.variables.map((field) => checkChoice(`variable of ${name}`, field, fieldNames(over)));
  const longest = maxStep === undefined ? Infinity : checkNumber(`The maxStep of ${name}`, maxStep, { above: 0 });
  const stages = [
    { at: 0, weight: 1 / 6, next: 1 / 2 },
    { at: 1 / 2, weight: 1 / 3, next: 1 / 2 },
    { at: 1 / 2, weight: 1 / 3, next: 1 },
    { at: 1, weight: 1 / 6, next: 0 },
  ];
  const zeros = Object.fromEntries(variables.map((field) => [field, 0]));
  const params = { own, slopes, variables, stages, zeros };
  const advance = rule({ name, over, params, inputs: ['start', 'length'] }, (cell, p, step) => {
    const [first, change] = [{ ...p.zeros }, { ...p.zeros }];
    for (const field of p.variables) first[field] = cell[field];
    for (const { at, weight, next } of p.stages) {
      const moment = { time: step.start + at * step.length, dt: step.length };
      const slope: Record<string, number> = p.slopes(cell as never, p.own as never, moment);
      for (const field of p.variables) {
        change[field] += weight * slope[field];
        cell[field] = first[field] + step.length * (next > 0 ? next * slope[field] : change[field]);
      }
    }
    for (const field of p.variables) {
      if (!(Math.abs(cell[field]) < 1e30)) step.fail('its equations have blown up. Check them, or lower maxStep.');
    }
  });
  return {
    name,
    build(sim) {
      sim.addSystem({
        name,
        every,
        uses: [],
        run(_, { time, dt }) {
          const parts = Math.max(1, Math.ceil((dt / longest) * (1 - 1e-9)));
          for (let left = parts; left > 0; left--)
            sim.dispatch(advance, { start: time - (left * dt) / parts, length: dt / parts });
        },
      });
    },
  };
}
