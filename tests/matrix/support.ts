import { MatrixParticle, matrix } from 'cytoforge';
import { simulation } from '../support/simulation.ts';

/** A matrix in units of its spacing. */
export async function withMatrix(options = {}, space = {}, execution = {}) {
  const sim = await simulation({ space: { dimensions: 2, ...space }, ...execution });
  sim.use(matrix({ spacing: 1, viscosity: 1, bulkModulus: 5, shearModulus: 1, tolerance: 1e-10, ...options }));
  return sim;
}

export function particleAt(sim, x, y) {
  const distance = (particle) => Math.hypot(sim.get(particle, 'x') - x, sim.get(particle, 'y') - y);
  return sim.query(MatrixParticle).reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

export const square = (half) => ({ x: [-half, half], y: [-half, half] });

export const rectangle = (halfWidth, halfHeight) => [
  [-halfWidth, -halfHeight],
  [halfWidth, -halfHeight],
  [halfWidth, halfHeight],
  [-halfWidth, halfHeight],
];

export const sum = (values) => Array.from(values).reduce((total, value) => total + value, 0);
