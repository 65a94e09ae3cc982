import { MatrixParticle } from '../../components/matrix.ts';
import { checkKeys, checkNumber, InputError, nearestImage, portableMath, type Simulation } from '../../src/engine.ts';
import { checkPoint } from './bodies.ts';
import { stateFor } from './material.ts';

/** A disc of material under a body force, in force per unit volume. */
export type LoadPatch = { centre: number[]; radius: number; force: number[] };

/**
 * Loads the particles of a disc with a total of pi radius^2 force. The edge is a ramp one spacing wide, because
 * particles creep under a load that jumps between neighbours.
 */
export function loadPatch(sim: Simulation, patch: LoadPatch, name = 'the patch'): void {
  checkKeys(`part of ${name}`, patch, ['centre', 'radius', 'force']);
  const { spacing } = stateFor(sim, 'loadPatch');
  const centre = checkPoint(`The centre of ${name}`, patch.centre);
  const force = checkPoint(`The force of ${name}`, patch.force);
  const radius = checkNumber(`The radius of ${name}`, patch.radius, { above: 0 });
  const { x, y, held, restArea, loadX, loadY } = sim.columns(MatrixParticle);
  const particles = sim.query(MatrixParticle);
  const weights = Array.from(particles, (particle) => {
    const dx = nearestImage(x[particle] - centre[0], sim.space.x.period);
    const dy = nearestImage(y[particle] - centre[1], sim.space.y.period);
    return restArea[particle] * Math.min(Math.max(0.5 + (radius - portableMath.hypot(dx, dy)) / spacing, 0), 1);
  });
  if (!weights.some((weight, k) => weight > 0 && !held[particles[k]])) {
    throw new InputError(`No free particle lies in ${name}, at [${centre}]. Move it, widen it or lower the spacing.`);
  }
  const [area, covered] = [Math.PI * radius * radius, weights.reduce((sum, weight) => sum + weight)];
  // Past an edge of the matrix the missing part carries no load, rather than moving its share onto the rest.
  const isCut = radius > 2 * spacing && covered < 0.95 * area;
  if (isCut) sim.warn(`Part of ${name} lies outside the matrix, and carries no load.`);
  const scale = isCut ? 1 : area / covered;
  particles.forEach((particle, k) => {
    loadX[particle] += scale * weights[k] * force[0];
    loadY[particle] += scale * weights[k] * force[1];
  });
}
