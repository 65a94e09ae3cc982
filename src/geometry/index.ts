import { around, fill, insideOf } from './interior.ts';
import { remesh } from './remesh.ts';
import type { Surface } from './shape.ts';
import { ball, block, place, slab, tank, where } from './solids.ts';
import { sheet, shell, tube } from './surfaces.ts';
import { boundsOf, partsOf, type VectorLike } from './vector.ts';

type EitherForm<T> = { [K in keyof T]: NonNullable<T[K]> extends readonly number[] ? VectorLike : T[K] };

/** The builders work on arrays, so options given as { x, y, z } are turned into those. */
function asArrays<T>(options: EitherForm<T>): T {
  return Object.fromEntries(Object.entries(options ?? {}).map(([key, value]) => [key, partsOf(value) ?? value])) as T;
}

function builder<T, R>(build: (options: T) => R): (options: EitherForm<T>) => R {
  return (options) => build(asArrays(options));
}

/**
 * Builders of points and surfaces, for addLiquid, addElastic and addWall. Lengths are in the model's unit. Vectors of
 * two numbers make a 2D shape, and of three a 3D one.
 *
 * @example
 * addWall(sim, shapes.tank({ min: [0, 0], max: [0.2, 0.1], spacing: 0.005, open: ['+y'] }));
 */
export const shapes = Object.freeze({
  block: builder(block),
  ball: builder(ball),
  tank: builder(tank),
  slab: builder(slab),
  shell: builder(shell),
  sheet: builder(sheet),
  tube: builder(tube),
  fill,
  around: (surfaces: readonly Surface[], options: EitherForm<Parameters<typeof around>[1]>) =>
    around(surfaces, asArrays(options)),
  remesh,
  where,
  place,
  insideOf,
  boundsOf,
});
