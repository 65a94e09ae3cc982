// The options of kernels, what their functions see, and the kernels themselves.

import type { Component, FieldsOf, Term } from '../core/component.ts';
import type { Vector } from '../core/hash.ts';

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

interface Draws {
  /**
   * Uniform in (0, 1), keyed by the seed, the kernel's name and the entity's lasting id. In a sum the key is the pair or
   * link, so that all its ends draw alike. Each dispatch draws afresh, except that all evaluations of the forces within
   * one step draw alike.
   */
  random(): number;
  /** Standard normal, keyed likewise. */
  normal(): number;
}

export interface RuleStep extends Step, Draws {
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

/** For kernels that read references. */
export interface Targets<G extends readonly Component[]> {
  /** The entity that a reference names, as in `target(cell.prey)`. Undefined if there is none, or if it lacks the `targets`. */
  target(reference: number): Readonly<View<FieldsOf<G>>> | undefined;
  /** The displacement from one place to another by the nearest image, and its length, which may be 0. */
  offset(from: Vector, to: Vector): Pair;
}

export type Combine = 'sum' | 'min' | 'max';

/** With `argmin` and `argmax` the terms are scores, and the field, a reference, gets the neighbour with the best one. */
export type SumCombine = Combine | 'argmin' | 'argmax';

export interface KernelOptions<T extends readonly Term[], P extends Params, I extends string> {
  /** It names the system, the random stream and errors. */
  name: string;
  /** The kernel runs on entities that match all of these, and sees their fields. */
  over: T;
  params?: P;
  /** Numbers given anew at each dispatch, which the body finds beside `time` and `dt`. */
  inputs?: readonly I[];
  /**
   * The run stops if the loops of one call of the function take more rounds than this. By default 1,000,000 in a rule,
   * and 10,000 in a sum or reduction.
   */
  maxRounds?: number;
  /**
   * Runs it on the CPU even with the gpu backend, for the light steps of a solver whose data is on the host anyway.
   * A reduction then needs no wait. Bring its fields to the host first, with `sim.sync`.
   */
  onHost?: boolean;
}

export interface TargetOptions<G extends readonly Component[]> {
  /** The components that it reads at the entities which references name, through `step.target`. */
  targets?: G;
}

export interface EndOptions<E extends readonly Component[]> {
  /** For a kernel over links: the components that it reads at their ends, through `follow`. */
  ends?: E;
}

export interface SumOptions<F extends string> {
  /** Add the sums to the fields, as forces need. Otherwise they replace the fields' values, as extremes always do. */
  accumulate?: boolean;
  /**
   * The fields that are not added up. With no neighbour, `min` and `max` give the field's default, and `argmin` and
   * `argmax` an empty reference. A tie goes to the least lasting id.
   */
  combine?: Partial<Record<F, SumCombine>>;
  /** Keys the random draws in place of the name. Two sums with one stream draw alike for the same pair. */
  stream?: string;
}

export interface Common<I extends string> {
  readonly name: string;
  readonly over: readonly Term[];
  readonly params: Params;
  readonly inputs: readonly I[];
  readonly ends: readonly Term[];
  readonly targets: readonly Term[];
  readonly maxRounds: number;
  readonly onHost: boolean;
  readonly stream?: string;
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
  readonly among?: readonly Term[];
  readonly combine: Readonly<Partial<Record<string, SumCombine>>>;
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

export type Seen<T extends readonly Term[]> = Readonly<View<FieldsOf<T>>>;
export type SumBody<
  T extends readonly Term[],
  B extends readonly Term[],
  P,
  I extends string,
  More,
  Extra = unknown,
> = (
  pair: Pair & Extra,
  params: P,
  a: Seen<T>,
  b: Seen<B>,
  step: Step & Draws & Inputs<I> & More,
) => Partial<Record<FieldsOf<T>, number>> | undefined;
