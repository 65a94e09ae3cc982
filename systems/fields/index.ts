export type { FieldBoundary } from './boundary.ts';
export { type FieldsOptions, fields } from './fields.ts';
export { concentrationAt, gradientAt, type MassBalance, massBalance } from './readings.ts';
export { type Substance, type SubstanceOptions, substance } from './substance.ts';
