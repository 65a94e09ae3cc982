// Parameters and set-up that scenarios of the matrix share.

import { type Param, param, type Units } from '../../src/engine.ts';
import { MATRIX_METHODS, MATRIX_OPTIONS, type MatrixOptions, PRECONDITIONERS } from '../../systems/matrix/material.ts';

/** Everything is per metre of thickness. */
export const MATRIX_UNITS: Units = { length: 'm', time: 's', mass: 'kg', force: 'N' };

export const matrixSolverParams = {
  method: param.choice(MATRIX_METHODS, { default: 'nsph', about: 'Without inertia (nsph) or with it (sph)' }),
  density: param.number({ default: 1000, above: 0, unit: 'kg/m^3', about: 'It matters only with inertia' }),
  dt: param.number({ default: null, above: 0, unit: 's', about: 'The step; by default a safely stable one' }),
  tolerance: param.number({
    default: null,
    min: 1e-14,
    max: 0.01,
    about: 'The relative residual at which a solve ends; by default 1e-6, or 1e-5 in f32',
  }),
  preconditioner: param.choice(PRECONDITIONERS, { default: 'multigrid', about: 'It changes the speed of a solve' }),
};

type Solid = 'youngModulus' | 'poisson' | 'viscosity' | 'spacing';

/** The parameters of a viscoelastic solid, with these defaults. */
export function matrixSolidParams(defaults: Record<Solid, number>): Record<Solid, Param<number>> {
  return {
    youngModulus: param.number({ default: defaults.youngModulus, above: 0, unit: 'Pa', about: "Young's modulus" }),
    poisson: param.number({ default: defaults.poisson, above: -1, max: 0.4999, about: "Poisson's ratio" }),
    viscosity: param.number({ default: defaults.viscosity, above: 0, unit: 'Pa s', about: 'Dynamic viscosity' }),
    spacing: param.number({ default: defaults.spacing, above: 0, unit: 'm', about: 'The distance between particles' }),
  };
}

type Given = { [K in keyof MatrixOptions]: MatrixOptions[K] | null } & Pick<MatrixOptions, 'spacing' | 'viscosity'>;

/** Those of a scenario's parameters that are options of `matrix`. */
export function matrixOptionsFrom(params: Given): MatrixOptions {
  const given = Object.entries(params).filter(([key, value]) => key in MATRIX_OPTIONS && value !== null);
  return Object.fromEntries(given) as unknown as MatrixOptions;
}
