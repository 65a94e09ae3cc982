import { Cell, cells } from 'cytoforge';
import { simulation, valuesOf } from './simulation.ts';

/** Cells at these [x, y, z] under the `cells` plugin. */
export async function population(points, options = {}, execution = {}) {
  const sim = await simulation(execution);
  sim.use(cells(options));
  for (const [x, y = 0, z = 0] of points) sim.spawn([Cell], { x, y, z });
  return sim;
}

/** x, y, z of the first cell, then of the second ... */
export function coordinates(sim, dimensions = 3) {
  const axes = ['x', 'y', 'z'].slice(0, dimensions).map((axis) => valuesOf(sim, Cell, axis));
  return axes[0].flatMap((_, k) => axes.map((values) => values[k]));
}

export function separation(sim) {
  const [ax, ay, az, bx, by, bz] = coordinates(sim);
  return Math.hypot(bx - ax, by - ay, bz - az);
}
