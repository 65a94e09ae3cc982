// Equation and table numbers are those of Mathias et al. 2020. Lengths are in cell diameters and times in hours,
// except for PhysiCell's law. Each default stiffness makes two daughters relax in about an hour, as in Table 2.

import { checkNumber, portableMath } from '../../src/engine.ts';
import { type ForceLaw, pairForce } from './force-law.ts';

type Bounds = Parameters<typeof checkNumber>[2];
const POSITIVE = { above: 0 };

function within(bounds: Record<string, Bounds>): (params: object) => void {
  return (params) => {
    for (const [key, value] of Object.entries(params)) {
      if (value !== null && key in bounds) checkNumber(`Force parameter ${key}`, value, bounds[key]);
    }
  };
}

const linear = pairForce(
  (r, { mu, rest }) => mu * (r - rest),
  { mu: 2.12, rest: 1, range: 1.5 },
  { name: 'linear', check: within({ mu: POSITIVE }) },
);

const hertz = pairForce(
  (r, { mu, rest }) => -mu * Math.max(rest - r, 0) ** 1.5,
  { mu: 8.8, rest: 1 },
  { name: 'hertz', range: ({ rest }) => rest, check: within({ mu: POSITIVE }) },
);

/**
 * Table 1's form, with the overlap measured in units of `scale`: F = -mu (4/3 a^3 - sqrt(8 a^3)), where the contact
 * radius a solves a^2 - sqrt(2 a) = overlap. A contact tears at an overlap of -3/4.
 */
const jkr = pairForce(
  (r, { mu, rest, scale }) => {
    // With sqrt(a) = 1/sqrt(2) + w the equation is w sqrt(w^2 + 2 sqrt(2) w + 3) = target, which has no double root.
    const target = Math.sqrt(Math.max((rest - r) * (1 / scale) + 0.75, 0));
    let w = Math.sqrt(target + 0.75) - Math.sqrt(0.75);
    for (let round = 0; round < 3; round++) {
      const root = Math.sqrt((w + 2 * Math.SQRT2) * w + 3);
      w -= ((w * root - target) * root) / (root * root + w * (w + Math.SQRT2));
    }
    const cubed = (w + Math.SQRT1_2) ** 3;
    return -mu * cubed * ((4 / 3) * cubed - 2 * Math.SQRT2);
  },
  { mu: 0.0866, rest: 1, scale: 0.1 },
  {
    name: 'jkr',
    range: ({ rest, scale }) => rest + 0.75 * scale,
    hysteresis: true,
    check: within({ mu: POSITIVE, scale: POSITIVE }),
  },
);

/** Eq. 13. With `alpha` null, eq. 14 sets it so that the force at the range is `edgeForce`. */
const gls = pairForce(
  (r, { mu, rest, range, alpha, edgeForce, floor }) => {
    const decay = alpha ?? Math.log((mu * (range - rest)) / edgeForce) / (range - rest);
    const stretch = r - rest;
    return stretch <= 0 ? mu * Math.log(Math.max(1 + stretch, floor)) : mu * stretch * Math.exp(-decay * stretch);
  },
  { mu: 1.95, rest: 1, range: 1.5, alpha: null as number | null, edgeForce: 1e-3, floor: 0.01 },
  {
    name: 'gls',
    stiffness: ['mu'],
    check: within({ mu: POSITIVE, alpha: { min: 0 }, edgeForce: POSITIVE, floor: { above: 0, max: 0.5 } }),
  },
);

/** Eq. 10. */
const cubic = pairForce(
  (r, { mu, rest, range }) => mu * (r - range) ** 2 * (r - rest),
  { mu: 5.7, rest: 1, range: 1.5 },
  { name: 'cubic', check: within({ mu: POSITIVE }) },
);

/** Table 1, with exponents n + 1 and p + 1. The repulsion ends where it must for the force to vanish at `rest` (eq. 12). */
function piecewise(
  name: string,
): ForceLaw<{ mu: number; ratio: number; n: number; p: number; rest: number; range: number }> {
  return pairForce(
    (r, { mu, ratio, n, p, rest, range }) => {
      const perRepulsionRange = (1 - (ratio * (1 - rest / range) ** (n + 1)) ** (1 / (p + 1))) / rest;
      return (
        mu * ratio * Math.max(1 - r * (1 / range), 0) ** (n + 1) -
        mu * Math.max(1 - r * perRepulsionRange, 0) ** (p + 1)
      );
    },
    { mu: 9.1, ratio: 0.21, n: 1, p: 1, rest: 1, range: 1.5 },
    { name, check: within({ mu: POSITIVE, ratio: { min: 0, max: 1 }, n: { min: 0 }, p: { min: 0 } }) },
  );
}

/** The slope of the potential (mu / 2 alpha^2) (1 - exp(-alpha (r - rest)))^2, so that mu is the stiffness at rest. */
const morse = pairForce(
  (r, { mu, rest, alpha }) => {
    const decay = Math.exp(-alpha * (r - rest));
    return (mu / alpha) * decay * (1 - decay);
  },
  { mu: 1.45, rest: 1, range: 1.5, alpha: 2 },
  { name: 'morse', check: within({ mu: POSITIVE, alpha: POSITIVE }) },
);

/** The 12-6 law with its minimum at `rest` and stiffness mu there. Below `core` times rest the force is held constant. */
const lennardJones = pairForce(
  (r, { mu, rest, core }) => {
    const inverse = rest / Math.max(r, core * rest);
    const sixth = inverse ** 6;
    return ((mu * rest) / 6) * inverse * sixth * (1 - sixth);
  },
  { mu: 0.96, rest: 1, range: 1.5, core: 0.8 },
  { name: 'lennard-jones', check: within({ mu: POSITIVE, core: { min: 0, max: 0.99 } }) },
);

/** PhysiCell's default cell, in micrometres and minutes: a sphere of 2494 um^3, which adheres out to 1.25 radii. */
const physicell = pairForce(
  (r, { adhesion, repulsion, rest, reach }) =>
    adhesion * (1 - r * (1 / (reach * rest))) ** 2 - repulsion * Math.max(1 - r * (1 / rest), 0) ** 2,
  { adhesion: 0.4, repulsion: 10, rest: 2 * portableMath.cbrt((3 * 2494) / (4 * Math.PI)), reach: 1.25 },
  {
    name: 'physicell',
    range: ({ rest, reach }) => rest * reach,
    stiffness: ['adhesion', 'repulsion'],
    fixedStrength: true,
    check: within({ adhesion: { min: 0 }, repulsion: POSITIVE, reach: { min: 1 } }),
  },
);

/** The built-in force laws, by the names that the command line uses. */
export const laws = Object.freeze({
  linear,
  hertz,
  jkr,
  gls,
  cubic,
  'piecewise-quadratic': piecewise('piecewise-quadratic'),
  'piecewise-polynomial': piecewise('piecewise-polynomial'),
  morse,
  'lennard-jones': lennardJones,
  physicell,
});

export type LawName = keyof typeof laws;
