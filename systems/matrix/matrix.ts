import { MatrixParticle } from '../../components/matrix.ts';
import { brief, InputError, type Plugin, reduction, type Simulation, type System } from '../../src/engine.ts';
import { moveOutlines } from './bodies.ts';
import { checkSetUp } from './check-set-up.ts';
import { clearForces, elasticForces, scaleStress } from './forces.ts';
import { accelerator } from './inertia.ts';
import {
  advisedStep,
  limitOf,
  type Material,
  type MatrixOptions,
  resolveMaterial,
  sharedState,
  stepConstants,
  stepLimit,
} from './material.ts';
import { VelocitySolver } from './solve.ts';
import { advanceStress, handOver, moveNodes, particleRates, releaseStress } from './stress.ts';
import { Walls } from './walls.ts';

const STEPS_BETWEEN_CHECKS = 100;

/** Particles can have moduli of their own, and systems can change them, so the limit is taken from the columns. */
function stepCheck(material: Material): System {
  const params = { stepLimit, constants: stepConstants(material) };
  const least = reduction(
    { name: 'check-matrix-step', over: [MatrixParticle], params, combine: { limit: 'min' } },
    (particle, p) => ({
      limit: p.stepLimit(
        particle.matrixBulkModulus,
        particle.matrixShearModulus,
        particle.matrixViscosity,
        p.constants,
      ),
    }),
  );
  let hasWarned = false;
  async function check(sim: Simulation): Promise<void> {
    const { limit } = await sim.reduce(least);
    if (!(limit > 0)) throw new InputError('Every matrix particle needs a viscosity and a bulk modulus above 0.');
    hasWarned = sim.dt > limit * (1 + 1e-6);
    if (!hasWarned) return;
    sim.warn(
      `dt = ${sim.dt} is past the matrix's stable step of ${brief(limit, 3)}, so stress can grow without bound. ` +
        `Use dt = ${advisedStep(material, limit)}.`,
    );
  }
  return {
    name: 'check-matrix-step',
    phase: 'correction',
    uses: [],
    run: (sim) => (hasWarned || sim.steps % STEPS_BETWEEN_CHECKS > 0 ? undefined : check(sim)),
  };
}

/** The solve gives one velocity a step, which a scheme of several stages would replace by that of the bare forces. */
function singleStageCheck(): System {
  let lastStep = -1;
  return {
    name: 'check-matrix-stages',
    phase: 'force',
    uses: [],
    run(sim, { time }) {
      const isRepeat = lastStep === sim.steps && time > sim.time;
      lastStep = sim.steps;
      if (isRepeat) throw new InputError("The matrix takes Euler steps. Give the cells integrator: 'euler'.");
    },
  };
}

/**
 * A viscoelastic solid or viscous fluid in plane strain, as smoothed particles with rigid bodies among them
 * (Heck et al. 2017). Add bodies with `addBody`, and then particles with `fillMatrix`.
 */
export function matrix(options: MatrixOptions): Plugin {
  const material = resolveMaterial(options);
  const { spacing } = material;
  return {
    name: 'matrix',
    build(sim) {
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
      sim.suggestStep(advisedStep(material, limitOf(material)));
      if (options.dt !== undefined) sim.dt = options.dt;

      const walls = new Walls(sim, material);
      const solver = material.method === 'nsph' ? new VelocitySolver(sim, material, walls) : undefined;
      const [scale, forces, rates] = [scaleStress(material), elasticForces(material), particleRates(material)];
      const correct = (name: string, run: System['run']): void =>
        sim.addSystem({ name, phase: 'correction', uses: [], run });

      sim.addSystem(clearForces, { phase: 'neighbours' });
      sim.addSystem(singleStageCheck());
      correct('check-matrix', () => (sim.steps === 0 ? checkSetUp(sim) : undefined));
      sim.addSystem(stepCheck(material));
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
  };
}
