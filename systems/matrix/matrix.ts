// A viscoelastic matrix by non-inertial SPH: each step solves the balance of viscous and elastic forces for velocities.
// Heck, Smeets, Vanmaercke, Bhattacharya, Odenthal, Ramon, Van Oosterwyck and Van Liedekerke 2017,
// https://doi.org/10.1016/j.cma.2017.04.031

import { MatrixNode, MatrixParticle } from '../../components/matrix.ts';
import { InputError, plugin, type Simulation, type StepLimit, type System } from '../../src/engine.ts';
import { moveOutlines } from './bodies.ts';
import { checkSetUp } from './check-set-up.ts';
import { clearForces, elasticForces, scaleStress } from './forces.ts';
import { accelerator } from './inertia.ts';
import {
  advisedStep,
  limitOf,
  MATRIX_OPTIONS,
  type Material,
  resolveMaterial,
  sharedState,
  stepConstants,
  stepLimit,
} from './material.ts';
import { VelocitySolver } from './solve.ts';
import { advanceStress, handOver, moveNodes, particleRates, releaseStress } from './stress.ts';
import { Walls } from './walls.ts';

/** Particles can have moduli of their own, and systems can change them, so the limit is taken from the columns. */
function limitOfParticles(sim: Simulation, material: Material): StepLimit {
  const {
    matrixBulkModulus: bulk,
    matrixShearModulus: shear,
    matrixViscosity: viscosity,
  } = sim.columns(MatrixParticle);
  const constants = stepConstants(material);
  let stable = Infinity;
  for (const k of sim.query(MatrixParticle))
    stable = Math.min(stable, stepLimit(bulk[k], shear[k], viscosity[k], constants));
  if (!(stable > 0)) throw new InputError('Every matrix particle needs a viscosity and a bulk modulus above 0.');
  // The margin keeps the rounding of f32 from changing the step.
  const limit = stable < 0.999 * limitOf(material) ? stable : limitOf(material);
  return { advised: advisedStep(material, limit), stable, cause: "the matrix's stable step" };
}

/**
 * A viscoelastic solid or viscous fluid in plane strain, as smoothed particles with rigid bodies among them
 * (Heck et al. 2017). Add bodies with `addBody`, and then particles with `fillMatrix`.
 *
 * @example
 * sim.use(matrix({ spacing: 5e-6, youngModulus: 100, poisson: 0.2, viscosity: 1000 }));
 */
export const matrix = plugin({
  name: 'matrix',
  stage: 'mechanics',
  options: MATRIX_OPTIONS,
  checkOptions: (options) => void resolveMaterial(options),
  serves: [MatrixNode],
  singleStage: true,
  moves: [MatrixNode],
  stepLimit: (sim, options) => limitOfParticles(sim, resolveMaterial(options)),
  build(sim, options) {
    const material = resolveMaterial(options);
    const { spacing } = material;
    if (sim.space.dimensions !== 2) throw new InputError('The matrix is 2D. Set space: { dimensions: 2 }.');
    if (sim.count(MatrixParticle) > 0) {
      throw new InputError('Add the matrix plugin before spawning its particles, since it sets their material.');
    }
    Object.assign(sharedState(sim), { spacing, smoothing: material.smoothingName });
    sim.setDefaults(MatrixParticle, {
      restArea: spacing * spacing,
      matrixPressure: material.backgroundPressure,
      matrixBulkModulus: material.bulkModulus,
      matrixShearModulus: material.shearModulus,
      matrixViscosity: material.viscosity,
    });
    if (options.dt !== undefined) sim.dt = options.dt;

    const walls = new Walls(sim, material);
    const solver = material.method === 'nsph' ? new VelocitySolver(sim, material, walls) : undefined;
    const [scale, forces, rates] = [scaleStress(material), elasticForces(material), particleRates(material)];
    const correct = (name: string, run: System['run']): void =>
      sim.addSystem({ name, phase: 'correction', uses: [], run });

    sim.addSystem(clearForces, { phase: 'neighbours' });
    correct('check-matrix', () => (sim.steps === 0 ? checkSetUp(sim) : undefined));
    correct('matrix-forces', () => {
      sim.dispatch(scale);
      sim.dispatch(forces);
    });
    correct('matrix-walls', () => walls.addForces());
    correct('matrix-velocities', solver ? () => solver.solve() : accelerator(sim, material, walls));
    correct('matrix-stress', async () => {
      sim.dispatch(rates);
      await walls.addRates();
      sim.dispatch(advanceStress);
    });
    sim.addSystem(handOver, { phase: 'correction' });
    sim.addSystem(releaseStress(material), { phase: 'integration' });
    sim.addSystem(moveNodes(material, sim.space), { phase: 'integration' });
    sim.addSystem(moveOutlines);
  },
});
