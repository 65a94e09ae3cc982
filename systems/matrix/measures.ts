import { MatrixParticle } from '../../components/matrix.ts';
import { checkVector, nearestImage, reduction, type Simulation, smoothing, type VectorLike } from '../../src/engine.ts';
import { SUPPORT, stateFor } from './material.ts';
import { solverTally } from './solve.ts';

const summary = reduction(
  {
    name: 'matrix-summary',
    over: [MatrixParticle],
    combine: { peakDisplacement: 'max', peakSpeed: 'max', peakVonMises: 'max', degradedArea: 'sum' },
  },
  (particle) => ({
    peakDisplacement: Math.hypot(particle.ux, particle.uy),
    peakSpeed: Math.hypot(particle.vx, particle.vy),
    peakVonMises: particle.vonMises,
    degradedArea: (1 - particle.intact) * particle.restArea,
  }),
);

export type MatrixSummary = Record<keyof typeof summary.combine | 'iterationsPerSolve', number>;

/** Extremes and totals over the particles, and the solver's mean work so far. */
export async function matrixSummary(sim: Simulation): Promise<MatrixSummary> {
  const { solves, iterations } = solverTally(sim);
  return { ...(await sim.reduce(summary)), iterationsPerSolve: solves && iterations / solves };
}

/**
 * The mean of a field over the free particles near a point, weighted by the smoothing function; NaN where there are
 * none. Single particles scatter, so compare these means. With `frame: 'start'` the point moves with the material.
 * It searches all particles, so call it between runs.
 */
export function sampleMatrix(
  sim: Simulation,
  field: string,
  point: VectorLike,
  frame: 'now' | 'start' = 'now',
): number {
  const [pointX, pointY] = checkVector('The point', point);
  const state = stateFor(sim, 'sampleMatrix');
  const w = smoothing(state.smoothing, 2, SUPPORT * state.spacing);
  const { x, y, ux, uy, held, restArea } = sim.columns(MatrixParticle);
  const back = frame === 'start' ? 1 : 0;
  let [total, weights] = [0, 0];
  for (const particle of sim.query(MatrixParticle)) {
    const dx = nearestImage(x[particle] - back * ux[particle] - pointX, sim.space.x.period);
    const dy = nearestImage(y[particle] - back * uy[particle] - pointY, sim.space.y.period);
    const weight = held[particle] ? 0 : restArea[particle] * w.value(Math.sqrt(dx * dx + dy * dy), w);
    if (weight === 0) continue;
    total += weight * sim.get(particle, field);
    weights += weight;
  }
  return total / weights;
}
