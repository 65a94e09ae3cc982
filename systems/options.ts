// Options that several plugins have.

import { type Component, type Param, param, partsOf, type Term, type VectorLike } from '../src/engine.ts';

export const EVERY = param.number({
  optional: true,
  above: 0,
  unit: 'time',
  about: 'Its period; by default every step',
});

export const isFunction = (value: unknown): boolean => typeof value === 'function';

const isTermList = (value: unknown): boolean =>
  Array.isArray(value) && value.every((term) => term?.fields || term?.without);

/** For `param.value`: the test of an option that lists components. */
export const TERMS = {
  expected: 'a list of the components of the entities concerned, as in [Cell]',
  accepts: isTermList,
};

/** For `param.value`: the test of an option that names one component. */
export const A_COMPONENT = {
  expected: 'a component, such as Cell',
  accepts: (value: unknown): boolean => Array.isArray((value as Component)?.fields),
};

export const OVER = param.value<readonly Term[]>(TERMS);
export const OVER_ALL = param.value<readonly Term[]>({ ...TERMS, default: [] });

/** A kernel's function, and its constants. */
export const FORMULA = param.value<(...args: never[]) => unknown>({ expected: 'a function', accepts: isFunction });
export const PARAMS = param.value<object>({
  default: {},
  expected: 'an object',
  accepts: (value) => typeof value === 'object',
});

/** Two or three finite numbers. */
export function vectorOption(about: string): Param<VectorLike | undefined> {
  const accepts = (value: unknown): boolean => partsOf(value)?.every(Number.isFinite) ?? false;
  return param.value<VectorLike>({ optional: true, expected: '[x, y], [x, y, z] or { x, y, z }', accepts, about });
}
