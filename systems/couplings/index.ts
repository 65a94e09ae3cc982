export { couplingBalance, type SuspensionOptions, suspension } from './suspension.ts';
