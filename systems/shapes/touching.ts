import { Cell } from '../../components/cell.ts';
import { AXES, checkNumber, type Entity, nearestImage, type Simulation } from '../../src/engine.ts';
import { shapeOf } from './shape.ts';

export interface Touch {
  readonly a: Entity;
  readonly b: Entity;
  /** The length of the contact in 2D, and its area in 3D. */
  readonly size: number;
}

/**
 * Each pair of cells that touch, once, whatever their shape. Spheres touch within `reach` times the sum of their radii,
 * by default 1.2, over the chord or disc that they would share if they were that much larger.
 *
 * @example
 * const { type } = sim.columns(Cell);
 * const unlike = touching(sim).filter(({ a, b }) => type[a] !== type[b]);
 */
export function touching(sim: Simulation, reach = 1.2): Touch[] {
  const [found, shape] = [[] as Touch[], shapeOf(sim)];
  shape?.contacts((a, b, size) => found.push({ a, b, size }));
  if (shape) return found;
  const [columns, times] = [sim.columns(Cell), checkNumber('The reach of touching', reach, { above: 0 })];
  const { x, y, z, radius } = columns;
  for (const a of sim.query(Cell)) {
    for (const b of sim.neighbours(a, [Cell], { field: 'radius', times })) {
      if (b < a) continue;
      const squared = [x, y, z].reduce(
        (sum, at, k) => sum + nearestImage(at[b] - at[a], sim.space[AXES[k]].period) ** 2,
        0,
      );
      const [one, other] = [(times * radius[a]) ** 2, (times * radius[b]) ** 2];
      const circle =
        squared > 0 ? Math.max(one - (squared + one - other) ** 2 / (4 * squared), 0) : Math.min(one, other);
      found.push({ a, b, size: sim.space.dimensions === 2 ? 2 * Math.sqrt(circle) : Math.PI * circle });
    }
  }
  return found;
}
