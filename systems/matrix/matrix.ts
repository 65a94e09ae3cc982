// A viscoelastic matrix by non-inertial SPH: each step solves mu Laplacian(v) + div(S - p I) + f = 0 for the velocities,
// and then advances the density and the deviatoric stress S, with dS/dt = 2 G dev(D) + Omega S - S Omega - S / tau.
// Heck, Smeets, Vanmaercke, Bhattacharya, Odenthal, Ramon, Van Oosterwyck and Van Liedekerke 2017,
// https://doi.org/10.1016/j.cma.2017.04.031

import { MatrixNode, MatrixParticle, Relaxing } from '../../components/matrix.ts';
import { Deformable } from '../../components/shapes.ts';
import { InputError, plugin, rule, type Simulation, type StepLimit, type System } from '../../src/engine.ts';
import { warnOfStrangers } from '../couplings/meetings.ts';
import { checkIntegrator, keepSolvedVelocity } from '../couplings/solved-velocity.ts';
import { clearForces, roundStep } from '../motion/motion.ts';
import { moveOutlines } from './bodies.ts';
import { checkSetUp } from './check-set-up.ts';
import { admitCortices, hasCortices } from './cortex.ts';
import { elasticForces, scaleStress } from './forces.ts';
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
import { advanceStress, handOver, moveNodes, particleRates, relaxStress, releaseStress } from './stress.ts';
import { Walls } from './walls.ts';

/** In relaxation times. The decay is exact for any step, but the stress that a flow builds up is off by (dt / tau)^2 / 24. */
const RELAXING_STEP = { advised: 0.1, stable: 1 };

/** A deformable cell follows its vertices, so the integrator must not move it as well. */
const followVertices = rule({ name: 'matrix-reaction', over: [Deformable] }, (cell) => {
  cell.fx = 0;
  cell.fy = 0;
});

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
  const advised = advisedStep(material, limit);
  if (!sim.components.includes(Relaxing)) return { advised, stable, cause: "the matrix's stable step" };
  const { relaxationTime } = sim.columns(Relaxing);
  const time = sim.query(Relaxing).reduce((least, k) => Math.min(least, relaxationTime[k]), Infinity);
  return {
    advised: time < Infinity ? Math.min(advised, roundStep(RELAXING_STEP.advised * time)) : advised,
    stable: Math.min(stable, RELAXING_STEP.stable * time),
    cause: stable < RELAXING_STEP.stable * time ? "the matrix's stable step" : "the limit of the matrix's relaxation",
  };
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
  moves: [MatrixNode],
  stepLimit: (sim, options) => limitOfParticles(sim, resolveMaterial(options)),
  check(sim, { method }) {
    checkIntegrator(sim, 'matrix');
    if (hasCortices(sim) && (method === 'sph' || sim.backend === 'gpu'))
      throw new InputError("Deformable cells in the matrix need method: 'nsph' and a CPU. Use backend wasm.");
    admitCortices(sim);
    warnOfStrangers(sim);
  },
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
    if (options.relaxationTime) {
      sim.require(MatrixParticle, Relaxing);
      sim.setDefaults(Relaxing, { relaxationTime: options.relaxationTime });
    }
    if (options.dt !== undefined) sim.dt = options.dt;

    const walls = new Walls(sim, material);
    const solver = material.method === 'nsph' ? new VelocitySolver(sim, material, walls) : undefined;
    const [scale, forces, rates] = [scaleStress(material), elasticForces(material), particleRates(material)];
    const correct = (name: string, run: System['run']): void =>
      sim.addSystem({ name, phase: 'correction', uses: [], run });

    sim.addSystem({ ...clearForces, name: 'clear-matrix-forces' }, { phase: 'neighbours' });
    let revision = -1;
    correct('check-matrix', () => {
      // A cell that is no body may come at any time.
      if (revision !== sim.revision) warnOfStrangers(sim);
      revision = sim.revision;
      return sim.steps === 0 ? checkSetUp(sim) : undefined;
    });
    correct('matrix-forces', () => {
      sim.dispatch(scale);
      sim.dispatch(forces);
    });
    correct('matrix-walls', (_, { dt }) => walls.addForces(dt));
    correct('matrix-velocities', solver ? () => solver.solve() : accelerator(sim, material, walls));
    correct('matrix-stress', async (_, { dt }) => {
      sim.dispatch(rates);
      await walls.addRates(dt);
      const relaxes = sim.components.includes(Relaxing);
      for (const kernel of relaxes ? [relaxStress, advanceStress, relaxStress] : [advanceStress]) sim.dispatch(kernel);
    });
    const stillCells = (): void => void (hasCortices(sim) && sim.dispatch(followVertices));
    correct('matrix-reaction', () => {
      sim.dispatch(handOver);
      stillCells();
    });
    keepSolvedVelocity(sim, 'matrix', [MatrixNode], stillCells);
    sim.addSystem(releaseStress(material), { phase: 'integration' });
    sim.addSystem(moveNodes(material, sim.space), { phase: 'integration' });
    sim.addSystem(moveOutlines);
  },
});
