export { MatrixParticle, Migrating, Relaxing, RigidBody, Turning } from '../../components/matrix.ts';
export { addBody, type BodyOptions } from './bodies.ts';
export { type FillOptions, fillMatrix } from './layout.ts';
export type { MatrixOptions } from './material.ts';
export { matrix } from './matrix.ts';
export { type MatrixSummary, matrixSummary, sampleMatrix } from './measures.ts';
export {
  type DegradationOptions,
  type DegradationSite,
  type MigrationOptions,
  matrixDegradation,
  matrixMigration,
} from './migration.ts';
