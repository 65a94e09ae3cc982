import { checkChoice, checkKeys, checkNumber } from '../../src/engine.ts';

/** What Sibernetic has compiled in, in SI units. */
export interface SiberneticConstants {
  /** Of one particle, in kg. */
  readonly mass: number;
  /** Metres in one unit of the file. */
  readonly simulationScale: number;
  readonly timeStep: number;
  /** In Pa s. */
  readonly viscosity: number;
  /** Of a spring, in N/m. */
  readonly stiffness: number;
  /** The share of that stiffness in a spring that does not join two particles of a body. */
  readonly softShare: number;
  /** Of a fully active fibre, in N. The paper gives none. */
  readonly maxForce: number;
  /** Kappa, in m^3/s^2. */
  readonly cohesion: number;
}

const SHARED = { softShare: 1, cohesion: 1.7e-9, viscosity: 5e-5 };

/** The constants of Palyanov et al. 2016, and of Sibernetic's source in 2016 and in 2021. */
export const SIBERNETIC_SETS = Object.freeze({
  paper: { ...SHARED, mass: 3.25e-14, simulationScale: 2.024e-6, timeStep: 1e-5, stiffness: 1e-7, maxForce: 0 },
  '2016': { ...SHARED, mass: 5.4e-14, simulationScale: 2.46e-6, timeStep: 5e-6, stiffness: 3e-5, maxForce: 5.85e-11 },
  '2021': {
    ...SHARED,
    mass: 2e-12,
    simulationScale: 7.4e-6,
    timeStep: 2e-5,
    viscosity: 1.5e-4,
    stiffness: 6e-4,
    softShare: 0.25,
    maxForce: 8e-9,
  },
} satisfies Record<string, SiberneticConstants>);

export type SiberneticSet = keyof typeof SIBERNETIC_SETS;

/** The names that a file's [physical parameters] may use. The last is derived from the others, and so is not read. */
export const FILE_PARAMETERS = [
  'mass',
  'simulationScale',
  'timeStep',
  'viscosity',
  'elasticityCoefficient',
  'surfTensCoeff',
];

/** A set, overridden by a file's [physical parameters], and then by `changes`. */
export function siberneticConstants(
  set: SiberneticSet,
  fromFile: Readonly<Record<string, number>> = {},
  changes: Partial<SiberneticConstants> = {},
): SiberneticConstants {
  const base = SIBERNETIC_SETS[checkChoice('set of constants', set, Object.keys(SIBERNETIC_SETS) as SiberneticSet[])];
  checkKeys('constant of Sibernetic', changes, Object.keys(base));
  const { elasticityCoefficient, surfTensCoeff: _, ...named } = fromFile;
  const stiffness =
    elasticityCoefficient === undefined ? base.stiffness : elasticityCoefficient * (named.mass ?? base.mass);
  const constants = { ...base, ...named, stiffness, ...changes };
  for (const [name, value] of Object.entries(constants)) {
    checkNumber(
      `The constant ${name}`,
      value,
      ['mass', 'simulationScale', 'timeStep'].includes(name) ? { above: 0 } : { min: 0 },
    );
  }
  return constants;
}
