import { Cell } from '../../components/cell.ts';
import {
  brief,
  type Component,
  checkKeys,
  checkNumber,
  type FieldsOf,
  InputError,
  type View,
} from '../../src/engine.ts';

type CellFields = FieldsOf<[typeof Cell]>;
type Seen<F extends string> = Readonly<View<CellFields | F>>;

/** The force between two cells a distance `r` apart: negative to repel, positive to attract. It is a kernel. */
export type Formula<P, F extends string = never> = (r: number, params: P, a: Seen<F>, b: Seen<F>) => number;

export interface LawOptions<P, C extends readonly Component[]> {
  name?: string;
  /** Further components whose fields the formula reads. Every cell is given them. */
  components?: C;
  /** The distance from which the force is 0, if that is not the parameter `range`. */
  range?(params: P): number;
  /** The parameters to which the force is proportional, if not `mu`. Calibration scales them. */
  stiffness?: readonly (keyof P & string)[];
  /** Whether the force acts beyond `rest` only on pairs that have touched. */
  hysteresis?: boolean;
  /** Whether a stretched law keeps its strength, rather than its stiffness. */
  fixedStrength?: boolean;
  /** Throws for values that make no sense. */
  check?(params: P): void;
}

// biome-ignore lint/suspicious/noExplicitAny: the default stands for a law with any parameters
export interface ForceLaw<P extends object = any> {
  readonly name: string;
  readonly params: Readonly<P>;
  readonly range: number;
  /** The parameter `rest`. A law that has one is stretched to fit cells of other sizes. */
  readonly diameter: number | undefined;
  readonly formula: Formula<P, never>;
  readonly options: LawOptions<P, readonly Component[]>;
  /** A factor on the formula, which calibration sets if it has no stiffness parameter to scale. */
  readonly gain: number;
  /** The force between two cells of standard size whose fields have their defaults. */
  at(r: number): number;
  /** The same law with other parameter values. */
  with(changes: Partial<P>): ForceLaw<P>;
  /** The same law, `factor` times as strong. */
  scaled(factor: number): ForceLaw<P>;
}

function checkParams(name: string, params: object, defaults: object): void {
  checkKeys(`parameter of the ${name} law`, params, Object.keys(defaults));
  for (const [key, value] of Object.entries(params)) {
    const original = defaults[key as keyof object] as unknown;
    const isNumeric = typeof original === 'number' || (original === null && value !== null);
    if (isNumeric && value !== Infinity) checkNumber(`Parameter ${key} of the ${name} law`, value);
  }
}

function makeLaw<P extends object>(
  formula: Formula<P>,
  given: P,
  options: ForceLaw<P>['options'],
  gain: number,
): ForceLaw<P> {
  const { name = 'custom', components = [] } = options;
  const params = Object.freeze({ ...given });
  const numbers = params as Record<string, number>;
  options.check?.(params);
  const diameter =
    'rest' in params ? checkNumber(`Parameter rest of the ${name} law`, numbers.rest, { above: 0 }) : undefined;
  if (!options.range && !('range' in params)) {
    throw new InputError(`The ${name} law needs a parameter "range": the distance from which its force is 0.`);
  }
  const range = checkNumber(`Parameter range of the ${name} law`, options.range?.(params) ?? numbers.range, {
    above: 0,
  });
  if (range < (diameter ?? 0)) {
    throw new InputError(
      `Parameter range (${brief(range)}) of the ${name} law must be at least rest (${brief(diameter ?? 0)}).`,
    );
  }
  if (options.hysteresis && diameter === undefined)
    throw new InputError(`The ${name} law has hysteresis, so it needs a parameter "rest".`);

  const fields = (part: Component): [string, number][] => [
    ...part.requires.flatMap(fields),
    ...part.fields.map((field): [string, number] => [field.name, field.default]),
  ];
  const standard = Object.fromEntries([
    ...[Cell, ...components].flatMap(fields),
    ['radius', (diameter ?? 1) / 2],
  ]) as Seen<never>;
  const [here, there] = [
    { ...standard, id: 0 },
    { ...standard, id: 1 },
  ];
  const law: ForceLaw<P> = {
    name,
    params,
    range,
    diameter,
    formula,
    options,
    gain,
    at(r) {
      there.x = r;
      return r < range ? gain * formula(r, params, here, there) : 0;
    },
    with(changes) {
      checkParams(name, changes, params);
      return makeLaw(formula, { ...params, ...changes }, options, gain);
    },
    scaled(factor) {
      checkNumber('The factor on a law', factor, { above: 0 });
      const stiffness = options.stiffness ?? (typeof numbers.mu === 'number' ? ['mu'] : []);
      const stronger = law.with(Object.fromEntries(stiffness.map((key) => [key, numbers[key] * factor])) as Partial<P>);
      // A parameter that happens to be called mu need not be a stiffness.
      const isProportional = (r: number): boolean =>
        Math.abs(stronger.at(r) - factor * law.at(r)) <= 1e-9 * Math.abs(factor * law.at(r));
      const isStiffness =
        options.stiffness || [0.1, 0.3, 0.5, 0.7, 0.9].every((fraction) => isProportional(fraction * range));
      return isStiffness ? stronger : makeLaw(formula, params, options, gain * factor);
    },
  };
  return law;
}

/**
 * Defines a central force between cells. `params` must hold `range`.
 * If it holds `rest`, that is the diameter of a standard cell.
 */
export function pairForce<P extends object, const C extends readonly Component[] = []>(
  formula: Formula<NoInfer<P>, FieldsOf<C>>,
  params: P,
  options: LawOptions<NoInfer<P>, C> = {},
): ForceLaw<P> {
  if (typeof formula !== 'function' || typeof params !== 'object') {
    throw new InputError(
      'pairForce takes a function and its parameters, as in pairForce((r, { mu }) => mu * (r - 1), { mu: 2, range: 1.5 }).',
    );
  }
  checkKeys('option of pairForce', options, [
    'name',
    'components',
    'range',
    'stiffness',
    'hysteresis',
    'fixedStrength',
    'check',
  ]);
  checkParams(options.name ?? 'custom', params, params);
  return makeLaw(formula as Formula<P>, params, options, 1);
}
