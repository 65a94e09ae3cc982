// Smoothing functions for SPH. Each is stated on q = r / support and is zero from q = 1, so where a paper's
// smoothing length h reaches to 2h, the support is 2h.

import { checkChoice, checkNumber } from '../core/errors.ts';
import { portableMath } from '../kernel/portable-math.ts';

export type SmoothingName = 'cubic-spline' | 'wendland';

/**
 * Put it in a kernel's params, say as `w`, and call `p.w.value(r, p.w)`. Plain code calls it likewise.
 * The gradient of W with respect to particle `a` is `-slopeOverR(r) * (dx, dy, dz)`, for a pair measured from a to b.
 */
export interface Smoothing {
  readonly support: number;
  /** The factor on the shape that makes W integrate to 1. */
  readonly factor: number;
  /** W / factor, as a function of q. */
  shape(q: number): number;
  /** The derivative of the shape, divided by q. It is finite at q = 0. */
  shapeSlopeOverQ(q: number): number;
  /** W(r). */
  value(r: number, self: Smoothing): number;
  /** W'(r), which is never positive. */
  slope(r: number, self: Smoothing): number;
  /** W'(r) / r. In SI units this can exceed f32; the shapes never do. */
  slopeOverR(r: number, self: Smoothing): number;
}

type Shape = Pick<Smoothing, 'shape' | 'shapeSlopeOverQ'> & { readonly factors: Record<2 | 3, number> };

const SHAPES: Record<SmoothingName, Shape> = {
  'cubic-spline': {
    factors: { 2: 40 / (7 * Math.PI), 3: 8 / Math.PI },
    shape: (q) => {
      const outer = Math.max(1 - q, 0);
      const inner = Math.max(0.5 - q, 0);
      return 2 * outer * outer * outer - 8 * inner * inner * inner;
    },
    shapeSlopeOverQ: (q) => {
      const outer = Math.max(1 - q, 0);
      return q < 0.5 ? 18 * q - 12 : (-6 * outer * outer) / q;
    },
  },
  wendland: {
    factors: { 2: 7 / Math.PI, 3: 21 / (2 * Math.PI) },
    shape: (q) => {
      const outer = Math.max(1 - q, 0);
      return outer * outer * outer * outer * (4 * q + 1);
    },
    shapeSlopeOverQ: (q) => {
      const outer = Math.max(1 - q, 0);
      return -20 * outer * outer * outer;
    },
  },
};

/** Its slope vanishes at the centre, so it suits cohesion and not pressure. */
const POLY6: Shape = {
  factors: { 2: 4 / Math.PI, 3: 315 / (64 * Math.PI) },
  shape: (q) => Math.max(1 - q * q, 0) ** 2 * Math.max(1 - q * q, 0),
  shapeSlopeOverQ: (q) => -6 * Math.max(1 - q * q, 0) ** 2,
};

export const SMOOTHINGS: readonly SmoothingName[] = Object.freeze(Object.keys(SHAPES) as SmoothingName[]);

/** The cubic spline or Wendland's C2 function, reaching to `support`. */
export function smoothing(name: SmoothingName, dimensions: 2 | 3, support: number): Smoothing {
  return scaled(SHAPES[checkChoice('smoothing function', name, SMOOTHINGS)], dimensions, support);
}

export function poly6(dimensions: 2 | 3, support: number): Smoothing {
  return scaled(POLY6, dimensions, support);
}

function scaled({ factors, ...shape }: Shape, dimensions: 2 | 3, support: number): Smoothing {
  checkNumber('The support of a smoothing function', support, { above: 0 });
  return {
    ...shape,
    support,
    factor: factors[dimensions] / portableMath.pow(support, dimensions),
    value: (r, w) => w.factor * w.shape(r * (1 / w.support)),
    slope: (r, w) => r * w.slopeOverR(r, w),
    slopeOverR: (r, w) => (w.factor / w.support ** 2) * w.shapeSlopeOverQ(r * (1 / w.support)),
  };
}
