import { checkKeys, checkNumber, InputError, showValue } from './errors.ts';

export const AXES = ['x', 'y', 'z'] as const;

export type Interval = readonly [min: number, max: number];
/** For a wall on one side only, give the other end as Infinity or -Infinity, as in `{ walls: [0, Infinity] }`. */
export type AxisOptions = { walls: Interval } | { periodic: Interval };

/** Space is 3D and open along every axis unless stated. */
export interface SpaceOptions {
  dimensions?: 2 | 3;
  x?: AxisOptions;
  y?: AxisOptions;
  z?: AxisOptions;
}

export interface Axis {
  readonly boundary: 'open' | 'walls' | 'periodic';
  /** Infinite on a side that has no wall. */
  readonly min: number;
  readonly max: number;
  /** The length of a periodic axis, else 0. */
  readonly period: number;
}

export interface Space {
  readonly dimensions: 2 | 3;
  readonly x: Axis;
  readonly y: Axis;
  readonly z: Axis;
}

function resolveAxis(name: string, options: AxisOptions | undefined): Axis {
  if (options === undefined) return { boundary: 'open', min: -Infinity, max: Infinity, period: 0 };
  checkKeys(`boundary of axis ${name}`, options, ['walls', 'periodic']);
  const [boundary, interval] =
    'walls' in options ? (['walls', options.walls] as const) : (['periodic', options.periodic] as const);
  if (Object.keys(options).length !== 1 || interval?.length !== 2) {
    throw new InputError(
      `space.${name} must be { walls: [min, max] } or { periodic: [min, max] }; got ${showValue(options)}.`,
    );
  }
  // JSON, and so a run's folder, stores an infinite end as null.
  const [hasMin, hasMax] = [-Infinity, Infinity].map(
    (far, end) => boundary === 'periodic' || (interval[end] !== far && interval[end] !== null),
  );
  if (!hasMin && !hasMax) return resolveAxis(name, undefined);
  const min = hasMin ? checkNumber(`The lower end of space.${name}`, interval[0]) : -Infinity;
  const max = hasMax
    ? checkNumber(`The upper end of space.${name}`, interval[1], hasMin ? { above: min } : {})
    : Infinity;
  return { boundary, min, max, period: boundary === 'periodic' ? max - min : 0 };
}

export function resolveSpace(options: SpaceOptions = {}): Space {
  checkKeys('option of space', options, ['dimensions', ...AXES]);
  const dimensions = checkNumber('space.dimensions', options.dimensions ?? 3, { min: 2, max: 3, integer: true }) as
    | 2
    | 3;
  if (dimensions === 2 && options.z)
    throw new InputError('A 2D space has no z axis. Remove space.z, or set dimensions to 3.');
  return { dimensions, x: resolveAxis('x', options.x), y: resolveAxis('y', options.y), z: resolveAxis('z', options.z) };
}

/**
 * The minimum image of a displacement along an axis of this period, both lengths. A period of 0 leaves it as it is.
 * Kernels can take it in their `params`.
 *
 * @example
 * const dx = nearestImage(x[b] - x[a], sim.space.x.period);
 */
export function nearestImage(displacement: number, period: number): number {
  return period > 0 ? displacement - period * Math.floor(displacement * (1 / period) + 0.5) : displacement;
}

/** A coordinate brought between the walls, or into the periodic box. A kernel helper. */
export function confine(coordinate: number, axis: Axis): number {
  if (axis.boundary === 'open') return coordinate;
  if (axis.boundary === 'walls') return Math.min(Math.max(coordinate, axis.min), axis.max);
  const wrapped = coordinate - axis.period * Math.floor((coordinate - axis.min) / axis.period);
  // Rounding can leave it a hair outside, at either end.
  return wrapped >= axis.max ? axis.min : Math.max(wrapped, axis.min);
}
