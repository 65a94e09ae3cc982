import { type Component, endsOf, type FieldsOf, fieldsIn, type Term, without } from '../core/component.ts';
import { checkChoice, checkKeys, checkNumber, InputError } from '../core/errors.ts';
import { Position } from '../core/position.ts';

// biome-ignore lint/suspicious/noExplicitAny: a helper may take any arguments, and only `any` accepts them all
export type Helper = (...args: any[]) => unknown;

/** Constants of a kernel: numbers, flags, text, helper functions, and arrays or objects of these. */
export type Params = object;

/** An entity as a kernel sees it: its fields by name. */
export type View<F extends string> = Record<F, number> & { readonly id: number };

export interface Step {
  readonly time: number;
  readonly dt: number;
}

export interface RuleStep extends Step {
  /**
   * Uniform in (0, 1), keyed by the seed, the rule's name and the entity's lasting id. Each dispatch draws afresh,
   * except that all evaluations of the forces within one step draw alike.
   */
  random(): number;
  /** Standard normal, keyed likewise. */
  normal(): number;
  /** Stops the run with this message, naming the time and the entity. */
  fail(message: string): void;
}

/** The displacement from `a` to `b`, by the nearest image, and its length, which is never 0. */
export interface Pair {
  readonly r: number;
  readonly dx: number;
  readonly dy: number;
  readonly dz: number;
}

/** A distance, or a multiple of the sum of one field over the pair, such as 1.5 times the sum of the radii. */
export type Range<F extends string = string> = number | { readonly field: F; readonly times: number };

/** For kernels on links. */
export interface Follow<E extends readonly Component[]> {
  /** The entity at one end of the link, as in `follow(bond.bondA).x`. */
  follow(end: number): Readonly<View<FieldsOf<E>>>;
}

export type Combine = 'sum' | 'min' | 'max';

export interface KernelOptions<T extends readonly Term[], P extends Params, I extends string> {
  /** It names the system, the random stream and errors. */
  name: string;
  /** The kernel runs on entities that match all of these, and sees their fields. */
  over: T;
  params?: P;
  /** Numbers given anew at each dispatch, which the body finds beside `time` and `dt`. */
  inputs?: readonly I[];
}

interface EndOptions<E extends readonly Component[]> {
  /** For a kernel over links: the components that it reads at their ends, through `follow`. */
  ends?: E;
}

interface SumOptions {
  /** Add the sums to the fields, as forces need. Otherwise they replace the fields' values. */
  accumulate?: boolean;
}

interface Common<I extends string> {
  readonly name: string;
  readonly over: readonly Term[];
  readonly params: Params;
  readonly inputs: readonly I[];
  readonly ends: readonly Term[];
  readonly body: Helper;
  /** It never fails: a field keeps its value where the new one is not finite. */
  readonly isLenient?: boolean;
}

export interface Rule<I extends string = string> extends Common<I> {
  readonly shape: 'rule';
}

export interface Sum<I extends string = string> extends Common<I> {
  readonly shape: 'sum';
  /** Exactly one of `range` and `links` is set. */
  readonly range?: Range;
  readonly links?: Component;
  readonly accumulate: boolean;
  readonly varying?: readonly string[];
  readonly skin?: number;
  readonly passive?: Component;
  /** If Position had to be added to `over`: the terms of the entities that this would leave out. */
  readonly unplaced?: readonly Term[];
}

export interface Reduction<O extends string = string, I extends string = string> extends Common<I> {
  readonly shape: 'reduction';
  readonly combine: Readonly<Record<O, Combine>>;
}

export type Kernel = Rule | Sum | Reduction;
export type Inputs<I extends string = string> = Readonly<Record<I, number>>;

type Seen<T extends readonly Term[]> = Readonly<View<FieldsOf<T>>>;
type SumBody<T extends readonly Term[], P, I extends string, Extra = unknown, More = unknown> = (
  pair: Pair & Extra,
  params: P,
  a: Seen<T>,
  b: Seen<T>,
  step: Step & Inputs<I> & More,
) => Partial<Record<FieldsOf<T>, number>> | undefined;

/** A frozen copy, since compiled kernels would not follow a later change. */
export function freezeParams<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Object.freeze(Array.from(value as unknown[], freezeParams)) as T;
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, part]) => [key, freezeParams(part)]))) as T;
}

function common<I extends string>(
  options: KernelOptions<readonly Term[], Params, I> & EndOptions<readonly Component[]>,
  body: Helper,
  more: string[],
): Common<I> {
  if (typeof options?.name !== 'string' || !Array.isArray(options.over) || typeof body !== 'function') {
    throw new InputError(
      "A kernel takes its options and then its function, as in rule({ name: 'grow', over: [Cell] }, (cell) => ...).",
    );
  }
  checkKeys(`option of kernel ${options.name}`, options, ['name', 'over', 'params', 'inputs', ...more]);
  const { name, over, params = {}, inputs = [], ends = [] } = options;
  return { name, over, params: freezeParams(params), inputs, ends, body };
}

function checkPositioned({ name, over }: Common<string>): void {
  if (!fieldsIn(over).has('x'))
    throw new InputError(`Kernel "${name}" measures distances, so "over" must include Position.`);
}

export function checkRange(range: Range, over: readonly Term[]): Range {
  if (typeof range !== 'object') return checkNumber('range', range, { above: 0 });
  const field = checkChoice('field of a range', range.field, [...fieldsIn(over).keys()]);
  return { field, times: checkNumber('range.times', range.times, { above: 0 }) };
}

/** A kernel that runs once for each entity and may assign to its fields. */
export function rule<
  const T extends readonly Term[],
  P extends Params,
  I extends string = never,
  const E extends readonly Component[] = [],
>(
  options: KernelOptions<T, P, I> & EndOptions<E>,
  body: (entity: View<FieldsOf<T>>, params: P, step: RuleStep & Inputs<I> & Follow<E>) => void,
): Rule<NoInfer<I>> {
  return { shape: 'rule', ...common(options, body, ['ends']) };
}

/** For each entity `a`, adds up what the body returns over every other entity `b` nearer than `range`. */
export function neighbourSum<const T extends readonly Term[], P extends Params, I extends string = never>(
  options: KernelOptions<T, P, I> &
    SumOptions & {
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
  body: SumBody<T, P, I>,
): Sum<NoInfer<I>> {
  const shared = common(options, body, ['range', 'accumulate', 'varying', 'skin', 'passive']);
  checkPositioned(shared);
  return {
    shape: 'sum',
    ...shared,
    range: checkRange(options.range, options.over),
    accumulate: options.accumulate ?? false,
    passive: options.passive,
    skin: options.skin === undefined ? undefined : checkNumber('skin', options.skin, { min: 0, max: 2 }),
    varying: options.varying?.map((name) => checkChoice('varying field', name, [...fieldsIn(options.over).keys()])),
  };
}

/**
 * For each entity `a`, adds up what the body returns over its links, with `b` the other end. `pair.end` says which end
 * `a` is, from 0. A link of three or more ends has no `b` and no displacement: reach its ends through `follow`.
 */
export function linkSum<const T extends readonly Term[], P extends Params, L extends string, I extends string = never>(
  options: KernelOptions<T, P, I> & SumOptions & { links: Component<L> },
  body: SumBody<T, P, I, { readonly link: Readonly<View<L>>; readonly end: number }, { follow(end: number): Seen<T> }>,
): Sum<NoInfer<I>> {
  const shared = common(options, body, ['links', 'accumulate']);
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
    accumulate: options.accumulate ?? false,
  };
}

/** Combines what the body returns over all entities: each output by its sum, least or greatest value. */
export function reduction<
  const T extends readonly Term[],
  P extends Params,
  O extends string,
  I extends string = never,
  const E extends readonly Component[] = [],
>(
  options: KernelOptions<T, P, I> & EndOptions<E> & { combine: Record<O, Combine> },
  body: (entity: Seen<T>, params: P, step: Step & Inputs<I> & Follow<E>) => Record<NoInfer<O>, number>,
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
