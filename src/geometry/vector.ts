// Vectors and boxes. Users give a vector as [x, y, z] or { x, y, z }, with or without z; geometry works on `Point`.

import { checkNumber, InputError, showValue } from '../core/errors.ts';
import type { Space } from '../core/space.ts';

export type Point = readonly [x: number, y: number, z: number];
export type VectorLike = readonly number[] | { readonly x?: number; readonly y?: number; readonly z?: number };

/** A box with its faces along the axes. */
export interface Bounds {
  readonly min: Point;
  readonly max: Point;
}

/** The numbers of a vector in either form, or undefined for anything else. An object without z gives two. */
export function partsOf(value: unknown): readonly number[] | undefined {
  if (Array.isArray(value)) return value.length === 2 || value.length === 3 ? value : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  const keys = Object.keys(value);
  if (keys.length === 0 || keys.some((key) => key !== 'x' && key !== 'y' && key !== 'z')) return undefined;
  const { x = 0, y = 0, z } = value as Record<string, number>;
  return z === undefined ? [x, y] : [x, y, z];
}

/** Two or three finite numbers, as many as were given. */
export function checkParts(name: string, value: VectorLike): number[] {
  const parts = partsOf(value);
  if (!parts) throw new InputError(`${name} must be [x, y], [x, y, z] or { x, y, z }; got ${showValue(value)}.`);
  return parts.map((part) => checkNumber(`Each part of ${name}`, part));
}

/** Three finite numbers from a vector. With `sim`, it must lie in the plane of a 2D simulation. */
export function checkVector(
  name: string,
  value: VectorLike,
  sim?: { readonly space: Space },
): [number, number, number] {
  const [x, y, z = 0] = checkParts(name, value);
  if (z !== 0 && sim?.space.dimensions === 2) {
    throw new InputError(`${name} cannot have a z part in a 2D simulation. Set it to 0, or space.dimensions to 3.`);
  }
  return [x, y, z];
}

export function pointFrom(part: (axis: number) => number): Point {
  return [part(0), part(1), part(2)];
}

/** a + times x b. */
export function plus(a: Point, b: Point, times = 1): Point {
  return pointFrom((axis) => a[axis] + times * b[axis]);
}

export function scaled(a: Point, times: number): Point {
  return pointFrom((axis) => times * a[axis]);
}

export function dot(a: Point, b: Point): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Point, b: Point): Point {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function unit(a: Point): Point {
  return scaled(a, 1 / (Math.hypot(...a) || 1));
}

export function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

export function boundsOf(points: readonly Point[]): Bounds {
  return {
    min: pointFrom((axis) => points.reduce((least, point) => Math.min(least, point[axis]), Infinity)),
    max: pointFrom((axis) => points.reduce((most, point) => Math.max(most, point[axis]), -Infinity)),
  };
}
