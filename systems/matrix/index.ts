export { MatrixNode, MatrixParticle, Migrating, RigidBody } from '../../components/matrix.ts';
export { addBody, type BodyOptions } from './bodies.ts';
export { type FillOptions, fillMatrix, MATRIX_LAYOUTS } from './layout.ts';
export { type MatrixOptions, stableMatrixStep } from './material.ts';
export { matrix } from './matrix.ts';
export { type MatrixSummary, matrixSummary, sampleMatrix } from './measures.ts';
export {
  type DegradationOptions,
  type DegradationSite,
  type MigrationOptions,
  matrixDegradation,
  matrixMigration,
} from './migration.ts';
export { MATRIX_UNITS, matrixOptionsFrom, matrixSolidParams, matrixSolverParams } from './params.ts';
export { type LoadPatch, loadPatch } from './patches.ts';
