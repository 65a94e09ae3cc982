import {
  brief,
  checkNumber,
  type GivenOptions,
  InputError,
  param,
  resolveOptions,
  type Simulation,
  SMOOTHINGS,
  type Smoothing,
  type SmoothingName,
  smoothing,
} from '../../src/engine.ts';

export const MATRIX_METHODS = ['nsph', 'sph'] as const;
export const PRECONDITIONERS = ['multigrid', 'jacobi'] as const;

export const MATRIX_OPTIONS = {
  spacing: param.number({
    above: 0,
    unit: 'length',
    about: 'The distance between particles. The smoothing length is 1.3 times this',
  }),
  viscosity: param.number({ above: 0, unit: 'force time/length^2' }),
  youngModulus: param.number({
    optional: true,
    above: 0,
    about: 'Give this and `poisson`, or else `bulkModulus` and `shearModulus`',
  }),
  poisson: param.number({ optional: true, above: -1, max: 0.4999, about: "Poisson's ratio" }),
  bulkModulus: param.number({ optional: true, above: 0, unit: 'force/length^2' }),
  shearModulus: param.number({
    optional: true,
    min: 0,
    unit: 'force/length^2',
    about: 'By default 0, which makes a fluid',
  }),
  relaxationTime: param.number({
    ...{ optional: true, above: 0, unit: 'time' },
    about: 'Of the shear stress, as in a Maxwell material. By default it does not relax',
  }),
  exponent: param.number({
    default: 1,
    min: 1,
    about: 'Of the equation of state, p = p0 + K ((rho / rho0)^exponent - 1)',
  }),
  backgroundPressure: param.number({ default: 0, unit: 'force/length^2', about: 'p0' }),
  method: param.choice(MATRIX_METHODS, {
    default: 'nsph',
    about: '`nsph` balances forces without inertia. `sph` accelerates particles, and needs `density`',
  }),
  density: param.number({ optional: true, above: 0, unit: 'mass/length^3' }),
  smoothing: param.choice(SMOOTHINGS, { default: 'cubic-spline', about: 'The smoothing function' }),
  tolerance: param.number({
    ...{ optional: true, min: 1e-14, max: 0.01 },
    about:
      'The residual at which a solve ends, over the greatest right-hand side so far. By default 1e-6, or 1e-5 in f32',
  }),
  maxIterations: param.number({ default: 2000, integer: true, min: 1, about: 'Of a solve' }),
  preconditioner: param.choice(PRECONDITIONERS, { default: 'multigrid' }),
  dt: param.number({ optional: true, above: 0, unit: 'time', about: 'By default about half of the stable step' }),
};

export type MatrixOptions = GivenOptions<typeof MATRIX_OPTIONS>;

type Resolved = Required<{ [K in Exclude<keyof MatrixOptions, Derived>]: NonNullable<MatrixOptions[K]> }>;
type Derived = 'youngModulus' | 'poisson' | 'smoothing' | 'tolerance' | 'dt' | 'relaxationTime';

export interface Material extends Readonly<Resolved> {
  readonly smoothingName: SmoothingName;
  readonly w: Smoothing;
  readonly tolerance?: number;
}

/** In spacings: twice the smoothing length. */
export const SUPPORT = 2.6;

function moduliOf({ youngModulus, poisson, bulkModulus, shearModulus }: MatrixOptions): [number, number] {
  const byYoung = youngModulus !== undefined || poisson !== undefined;
  if (byYoung === (bulkModulus !== undefined || shearModulus !== undefined)) {
    throw new InputError('The matrix needs youngModulus and poisson, or else bulkModulus and shearModulus.');
  }
  if (!byYoung) {
    return [
      checkNumber('bulkModulus', bulkModulus, { above: 0 }),
      checkNumber('shearModulus', shearModulus ?? 0, { min: 0 }),
    ];
  }
  const young = checkNumber('youngModulus', youngModulus, { above: 0 });
  const ratio = checkNumber('poisson', poisson, { above: -1, max: 0.4999 });
  return [young / (3 * (1 - 2 * ratio)), young / (2 * (1 + ratio))];
}

export function resolveMaterial(given: MatrixOptions): Material {
  const { smoothing: smoothingName, ...options } = resolveOptions('matrix', MATRIX_OPTIONS, given);
  const [bulkModulus, shearModulus] = moduliOf(options);
  if (options.relaxationTime && shearModulus === 0)
    throw new InputError('A matrix with no shear modulus has no stress to relax. Give it one, or no relaxationTime.');
  const density = checkNumber('density', options.density ?? (options.method === 'sph' ? undefined : 1), { above: 0 });
  const w = smoothing(smoothingName, 2, SUPPORT * options.spacing);
  return { ...options, smoothingName, bulkModulus, shearModulus, density, w };
}

export interface StepConstants {
  readonly isInertial: boolean;
  readonly exponent: number;
  readonly density: number;
  readonly length: number;
}

export function stepConstants({ method, exponent, density, w }: Material): StepConstants {
  return { isInertial: method === 'sph', exponent, density, length: w.support / 2 };
}

/**
 * A kernel helper: the longest stable step. Stress relaxes at (xi K + 4G/3) / mu, which bounds explicit Euler.
 * With inertia, so do the diffusion of momentum and sound.
 */
export function stepLimit(bulk: number, shear: number, viscosity: number, constants: StepConstants): number {
  const { isInertial, exponent, density, length } = constants;
  const stiffness = exponent * bulk + (4 / 3) * shear;
  const relaxing = (2 * viscosity) / stiffness;
  if (!isInertial) return relaxing;
  const diffusing = (0.125 * length * length * density) / viscosity;
  return Math.min(relaxing, diffusing, 0.25 * length * Math.sqrt(density / stiffness));
}

export function limitOf(material: Material): number {
  return stepLimit(material.bulkModulus, material.shearModulus, material.viscosity, stepConstants(material));
}

/** The longest stable step of a matrix with these options. */
export function stableMatrixStep(options: MatrixOptions): number {
  return limitOf(resolveMaterial(options));
}

/** The greatest step of one significant digit within the limit. Without inertia, half of it, past which stress overshoots. */
export function advisedStep({ method }: Material, limit: number): number {
  const most = method === 'sph' ? limit : limit / 2;
  const unit = 10 ** Math.floor(Math.log10(most));
  return brief(unit * Math.floor(most / unit), 1);
}

export interface MatrixState {
  spacing: number;
  smoothing: SmoothingName;
  /** The corners of each polygon from its body's position, with the material on the right of each edge. */
  polygons: [number, number][][];
}

export function sharedState(sim: Simulation): MatrixState {
  return sim.state<MatrixState>('matrix', { spacing: 0, smoothing: 'cubic-spline', polygons: [] });
}

/** For functions that need the plugin. */
export function stateFor(sim: Simulation, caller: string): MatrixState {
  const state = sharedState(sim);
  if (state.spacing === 0) throw new InputError(`${caller} needs the matrix. Call sim.use(matrix({ ... })) first.`);
  return state;
}
