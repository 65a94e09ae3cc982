export {
  type InertialIntegratorName,
  type InertialOptions,
  inertial,
  kineticEnergy,
  totalMomentum,
} from './inertial.ts';
export { type IntegratorName, type OverdampedOptions, overdamped } from './overdamped.ts';
