import {
  addBody,
  fillMatrix,
  Migrating,
  matrix,
  matrixDegradation,
  matrixMigration,
  matrixSummary,
  neoHookean,
  solid,
} from 'cytoforge';
import { loadCurve, tensileTest } from 'cytoforge/kits/specimen';
import { phasesOf, speckled } from '../../solid/specimens.ts';

export default {
  'a body in a matrix': {
    covers: ['matrix', 'matrixMigration', 'matrixDegradation'],
    ...{ dt: 0.1, duration: 0.6, rounding: 1e-6 },
    use: ({ L, T }) => [
      matrix({ spacing: L, viscosity: 1.3 * T, youngModulus: 2.3, poisson: 0.2, tolerance: 1e-11 }),
      matrixMigration({ rotationalDiffusion: 0.3 / T }),
      matrixDegradation({ rate: 0.9 / T }),
    ],
    populate(sim, { L }) {
      sim.add(addBody(sim, { centre: [0.2 * L, 0.1 * L], radius: 1.7 * L }), Migrating, {
        migrationForce: 3 * L,
        migrationAngle: 0.4,
      });
      fillMatrix(sim, { x: [-6 * L, 6 * L], y: [-5 * L, 5 * L] });
    },
    measure: async (sim, { L }) => [(await matrixSummary(sim)).degradedArea / L ** 2],
  },
  'a stretched sheet': {
    covers: ['solid', 'tensileTest'],
    // Time measures the load, and has no unit.
    ...{ duration: 1, isQuasiStatic: true, rounding: 1e-6 },
    use: ({ L }) => [
      solid({
        phases: phasesOf([6, 8, 1], speckled, [L, 1.5 * L, 2 * L]),
        materials: [neoHookean({ shear: 5, bulk: 11 }), neoHookean({ shear: 17, bulk: 23 })],
        pointsPerCell: [2, 2],
      }),
      tensileTest({ strain: 0.1, steps: 3 }),
    ],
    populate() {},
    measure: (sim, { L }) => loadCurve(sim).force.map((force) => force / L ** 2),
  },
};
