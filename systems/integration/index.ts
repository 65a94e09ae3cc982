export { type IntegratorName, type OverdampedOptions, overdamped } from './overdamped.ts';
