import { Cell } from '../../components/cell.ts';
import { reduction, type Simulation } from '../../src/engine.ts';

const total = reduction(
  { name: 'centroid', over: [Cell], combine: { x: 'sum', y: 'sum', z: 'sum' } },
  ({ x, y, z }) => ({ x, y, z }),
);

const outermost = reduction(
  { name: 'colony-radius', over: [Cell], inputs: ['x', 'y', 'z'], combine: { radius: 'max' } },
  (cell, _, centre) => ({ radius: Math.hypot(cell.x - centre.x, cell.y - centre.y, cell.z - centre.z) + cell.radius }),
);

/** The distance from the centroid to the outer edge of the farthest cell, or 0 with no cells. */
export async function colonyRadius(sim: Simulation): Promise<number> {
  const count = sim.count(Cell);
  if (count === 0) return 0;
  const { x, y, z } = await sim.reduce(total);
  return (await sim.reduce(outermost, { x: x / count, y: y / count, z: z / count })).radius;
}
