import { checkKeys, checkNumber, InputError } from '../../src/engine.ts';

type Bounds = Parameters<typeof checkNumber>[2];

/** Measures of the deformation gradient F. Those that a law does not use cost nothing. */
export interface Invariants {
  /** The trace of C = F^T F. */
  readonly I1: number;
  /** The second invariant of C. */
  readonly I2: number;
  /** The determinant of F. */
  readonly J: number;
  /** The entries of C, for anisotropic laws. */
  readonly Cxx: number;
  readonly Cyy: number;
  readonly Czz: number;
  readonly Cxy: number;
  readonly Cxz: number;
  readonly Cyz: number;
}

export interface HyperelasticLaw<P extends string = string> {
  readonly name: string;
  /** Each parameter, with the values that it may take. */
  readonly params: Readonly<Record<P, Bounds>>;
  /** Strain energy per initial volume. It follows the rules of kernels; stress and tangent are derived from it. */
  energy(invariants: Invariants, params: Readonly<Record<P, number>>): number;
}

/** A law with values for its parameters. */
export interface SolidMaterial {
  readonly law: HyperelasticLaw;
  /** In the order of the law's parameters. */
  readonly values: readonly number[];
}

/** Defines a law, and gives the function that makes materials of it. */
export function hyperelastic<P extends string>(
  law: HyperelasticLaw<P>,
): (values: Readonly<Record<P, number>>) => SolidMaterial {
  if (typeof law?.name !== 'string' || typeof law.params !== 'object' || typeof law.energy !== 'function') {
    throw new InputError('A law needs a name, params such as { shear: { above: 0 } }, and an energy function.');
  }
  const names = Object.keys(law.params) as P[];
  return (values) => {
    checkKeys(`parameter of ${law.name}`, values, names);
    const checked = names.map((name) => checkNumber(`"${name}" of ${law.name}`, values[name], law.params[name]));
    return { law, values: checked };
  };
}

/** Uncoupled neo-Hookean, as in Guilkey et al. 2006. */
export const neoHookean = hyperelastic({
  name: 'neo-Hookean',
  params: { shear: { above: 0 }, bulk: { above: 0 } },
  energy: ({ I1, J }, { shear, bulk }) => {
    const logJ = Math.log(J);
    return (shear / 2) * (Math.exp((-2 / 3) * logJ) * I1 - 3) + (bulk / 2) * logJ ** 2;
  },
});

/** The invariants of a pure dilation, from J and J^(2/3). `times` multiplies two of the kind. */
export function dilation<T>(J: T, areal: T, times: (a: T | number, b: T) => T): Record<keyof Invariants, T> {
  const [I1, zero] = [times(3, areal), times(0, areal)];
  return { I1, I2: times(I1, areal), J, Cxx: areal, Cyy: areal, Czz: areal, Cxy: zero, Cxz: zero, Cyz: zero };
}

/** The moduli at small strain, by central differences of the energy in simple shear and in dilation. */
export function smallStrainModuli({ law, values }: SolidMaterial): { shear: number; bulk: number } {
  const params = Object.fromEntries(Object.keys(law.params).map((name, k) => [name, values[k]]));
  const dilated = (stretch: number): Invariants => dilation(stretch ** 3, stretch * stretch, (a, b) => a * b);
  const sheared = (g: number): Invariants => ({ ...dilated(1), I1: 3 + g * g, I2: 3 + g * g, Cyy: 1 + g * g, Cxy: g });
  const step = 2 ** -8;
  const curvature = (at: (strain: number) => Invariants): number =>
    (law.energy(at(step), params) + law.energy(at(-step), params) - 2 * law.energy(at(0), params)) / (step * step);
  return { shear: curvature(sheared), bulk: curvature((strain) => dilated(1 + strain)) / 9 };
}

/** Poisson's ratio at small strain, from the bulk modulus over the shear modulus. */
export function poissonRatio(bulkRatio: number): number {
  return (3 * bulkRatio - 2) / (6 * bulkRatio + 2);
}
