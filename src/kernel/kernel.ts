import { type Component, endsOf, type FieldsOf, fieldsIn, type Term, without } from '../core/component.ts';
import { checkChoice, checkKeys, checkNumber, InputError } from '../core/errors.ts';
import { Position } from '../core/position.ts';
import type {
  Combine,
  Common,
  EndOptions,
  Follow,
  Helper,
  Inputs,
  KernelOptions,
  Params,
  Range,
  Reduction,
  Rule,
  RuleStep,
  Seen,
  Step,
  Sum,
  SumBody,
  SumOptions,
  TargetOptions,
  Targets,
  View,
} from './kernel-types.ts';

export type * from './kernel-types.ts';

/** The default limits on the rounds of loops: for an entity in a rule, and for a pair or entity in a sum or reduction. */
const MAX_ROUNDS = { rule: 1_000_000, other: 10_000 };

/** Copies parameters deeply, and freezes the copy: a compiled kernel would not follow a later change. */
export function freezeParams<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  // Copied by its properties it would be empty. It is refused only if the kernel uses it.
  if (value instanceof Map || value instanceof Set) return value;
  // A typed array cannot be frozen, but as a plain one a large table would take several times the memory.
  if (ArrayBuffer.isView(value)) return Float64Array.from(value as unknown as number[]) as T;
  if (Array.isArray(value)) return Object.freeze(Array.from(value, freezeParams)) as T;
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, part]) => [key, freezeParams(part)]))) as T;
}

function common<I extends string>(
  options: KernelOptions<readonly Term[], Params, I> &
    EndOptions<readonly Component[]> &
    TargetOptions<readonly Component[]>,
  body: Helper,
  more: string[],
  usualRounds = MAX_ROUNDS.other,
): Common<I> {
  if (typeof options?.name !== 'string' || !Array.isArray(options.over) || typeof body !== 'function') {
    throw new InputError(
      "A kernel takes its options and then its function, as in rule({ name: 'grow', over: [Cell] }, (cell) => ...).",
    );
  }
  checkKeys(`option of kernel ${options.name}`, options, [
    'name',
    'over',
    'params',
    'inputs',
    'targets',
    'maxRounds',
    'onHost',
    ...more,
  ]);
  const { name, over, params = {}, inputs = [], ends = [], targets = [], onHost = false } = options;
  const maxRounds = checkNumber('maxRounds', options.maxRounds ?? usualRounds, { integer: true, min: 1, max: 16e6 });
  return { name, over, params: freezeParams(params), inputs, ends, targets, maxRounds, onHost, body };
}

function checkPositioned(name: string, option: string, terms: readonly Term[]): void {
  if (!Array.isArray(terms) || !fieldsIn(terms).has('x'))
    throw new InputError(`Kernel "${name}" measures distances, so "${option}" must include Position.`);
}

function sumOptions(
  { name, over }: Common<string>,
  { accumulate = false, combine = {}, stream }: SumOptions<string>,
): Pick<Sum, 'accumulate' | 'combine' | 'stream'> {
  const fields = fieldsIn(over);
  checkKeys(`field to combine in kernel ${name}`, combine, [...fields.keys()]);
  for (const [field, how] of Object.entries(combine)) {
    const isWhich = checkChoice('way to combine', how as string, ['sum', 'min', 'max', 'argmin', 'argmax']).startsWith(
      'arg',
    );
    if (isWhich && !fields.get(field)?.isReference) {
      throw new InputError(
        `Kernel "${name}" puts a neighbour in "${field}", so that field must be declared as { type: 'reference' }.`,
      );
    }
  }
  return { accumulate, combine: { ...combine }, stream };
}

export function checkRange(range: Range, over: readonly Term[]): Range {
  if (typeof range !== 'object') return checkNumber('range', range, { above: 0 });
  const field = checkChoice('field of a range', range.field, [...fieldsIn(over).keys()]);
  return { field, times: checkNumber('range.times', range.times, { above: 0 }) };
}

/**
 * A kernel that runs once for each entity that matches `over`, and may assign to its fields. The function is compiled
 * from its source text, so it sees only its arguments: the entity, `params`, and the step.
 * @example
 * const decay = rule({ name: 'decay', over: [Drug], params: { rate: 0.1 } }, (cell, { rate }, step) => {
 *   cell.dose *= Math.exp(-rate * step.dt);
 * });
 */
export function rule<
  const T extends readonly Term[],
  P extends Params,
  I extends string = never,
  const E extends readonly Component[] = [],
  const G extends readonly Component[] = [],
>(
  options: KernelOptions<T, P, I> & EndOptions<E> & TargetOptions<G>,
  body: (entity: View<FieldsOf<T>>, params: P, step: RuleStep & Inputs<I> & Follow<E> & Targets<G>) => void,
): Rule<NoInfer<I>> {
  return { shape: 'rule', ...common(options, body, ['ends'], MAX_ROUNDS.rule) };
}

/**
 * For each entity `a`, adds up what the body returns over every other entity `b` nearer than `range`, which is in the
 * unit of the positions. A pair for which it returns nothing is left out. `combine` takes extremes instead of sums.
 * @example
 * const hunt = neighbourSum(
 *   { name: 'hunt', over: [Hunter], among: [Prey], range: 5, combine: { prey: 'argmin' } },
 *   (pair) => ({ prey: pair.r, inSight: 1 }),
 * );
 */
export function neighbourSum<
  const T extends readonly Term[],
  P extends Params,
  I extends string = never,
  const B extends readonly Term[] = T,
  const G extends readonly Component[] = [],
>(
  options: KernelOptions<T, P, I> &
    TargetOptions<G> &
    SumOptions<NoInfer<FieldsOf<T>>> & {
      /** The entities that `b` is taken from, and whose fields it has. By default those of `over`. The sets may overlap. */
      among?: B;
      range: Range<FieldsOf<T>>;
      /**
       * For a sum that a solver repeats: the fields that change between its rounds. Whatever depends on other fields
       * alone may then be kept for each pair. Other fields may still change, at the cost of keeping anew.
       */
      varying?: readonly FieldsOf<T>[];
      /** Replaces the simulation's `skin`. Entities that move slowly are summed faster with a thin one. */
      skin?: number;
      /** Promises that nothing depends on a pair of which both have this component, such as two walls. It may be skipped. */
      passive?: Component;
    },
  body: SumBody<T, NoInfer<B>, P, I, Targets<G>>,
): Sum<NoInfer<I>> {
  const shared = common(options, body, [
    'range',
    'accumulate',
    'varying',
    'skin',
    'passive',
    'among',
    'combine',
    'stream',
  ]);
  const { name, among } = options;
  checkPositioned(name, 'over', options.over);
  if (among) {
    checkPositioned(name, 'among', among);
    checkRange(options.range, among);
    const idle = (['varying', 'skin', 'passive'] as const).find((option) => options[option] !== undefined);
    if (idle) throw new InputError(`Kernel "${name}" has "among", with which "${idle}" does nothing. Leave it out.`);
  }
  return {
    shape: 'sum',
    ...shared,
    range: checkRange(options.range, options.over),
    ...sumOptions(shared, options),
    among,
    passive: options.passive,
    skin: options.skin === undefined ? undefined : checkNumber('skin', options.skin, { min: 0, max: 2 }),
    varying: options.varying?.map((field) => checkChoice('varying field', field, [...fieldsIn(options.over).keys()])),
  };
}

/**
 * For each entity `a`, adds up what the body returns over its links, with `b` the other end. `pair.end` says which end
 * `a` is, from 0. A link of three or more ends has no `b` and no displacement: reach its ends through `follow`.
 * @example
 * const degree = linkSum({ name: 'degree', over: [Node], links: Bond }, () => ({ degree: 1 }));
 */
export function linkSum<
  const T extends readonly Term[],
  P extends Params,
  L extends string,
  I extends string = never,
  const G extends readonly Component[] = [],
>(
  options: KernelOptions<T, P, I> & TargetOptions<G> & SumOptions<NoInfer<FieldsOf<T>>> & { links: Component<L> },
  body: SumBody<
    T,
    T,
    P,
    I,
    Targets<G> & { follow(end: number): Seen<T> },
    { readonly link: Readonly<View<L>>; readonly end: number }
  >,
): Sum<NoInfer<I>> {
  const shared = common(options, body, ['links', 'accumulate', 'combine', 'stream']);
  endsOf(options.links);
  const unplaced = fieldsIn(options.over).has('x') ? undefined : [...options.over, without(Position)];
  const over = unplaced ? [...options.over, Position] : options.over;
  return {
    shape: 'sum',
    ...shared,
    over,
    ends: over,
    unplaced,
    links: options.links,
    ...sumOptions(shared, options),
  };
}

/**
 * Combines what the body returns over all entities: each output by its sum, least or greatest value. `sim.reduce` runs
 * it. Over no entities the results are 0, Infinity and -Infinity.
 * @example
 * const extent = reduction({ name: 'extent', over: [Cell], combine: { right: 'max' } }, (cell) => ({ right: cell.x }));
 */
export function reduction<
  const T extends readonly Term[],
  P extends Params,
  O extends string,
  I extends string = never,
  const E extends readonly Component[] = [],
  const G extends readonly Component[] = [],
>(
  options: KernelOptions<T, P, I> & EndOptions<E> & TargetOptions<G> & { combine: Record<O, Combine> },
  body: (entity: Seen<T>, params: P, step: Step & Inputs<I> & Follow<E> & Targets<G>) => Record<NoInfer<O>, number>,
): Reduction<NoInfer<O>, NoInfer<I>> {
  const shared = common(options, body, ['combine', 'ends']);
  for (const how of Object.values<Combine>(options.combine)) checkChoice('way to combine', how, ['sum', 'min', 'max']);
  return { shape: 'reduction', ...shared, combine: { ...options.combine } };
}

export const COMBINERS: Record<Combine, { identity: number; apply: (a: number, b: number) => number }> = {
  sum: { identity: 0, apply: (a, b) => a + b },
  min: { identity: Infinity, apply: Math.min },
  max: { identity: -Infinity, apply: Math.max },
};
