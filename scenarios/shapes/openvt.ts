// What the two OpenVT benchmarks share. Their unit of time T is that in which the chain of 11 cells reaches a width of 9.

import { type ForceLaw, pairForce, param } from 'cytoforge';

/** The rates, per T, that give that. */
const RATES = { linear: 18.28166, quadratic: 88.66344 };

export const LAW = param.choice(['linear', 'quadratic'], { default: 'linear', about: 'The repulsion, in the overlap' });

/** Between cells of another size, the linear law keeps its stiffness, and the quadratic one its strength, as in PhysiCell. */
export function repulsion(law: string, diameter: number): ForceLaw {
  const params = {
    mu: diameter * RATES[law as keyof typeof RATES],
    rest: diameter,
    range: diameter,
    power: law === 'linear' ? 1 : 2,
  };
  return pairForce((r, { mu, rest, power }) => -mu * (1 - r / rest) ** power, params, {
    name: law,
    fixedStrength: law !== 'linear',
  });
}
