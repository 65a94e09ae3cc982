import { Cell } from '../../components/cell.ts';
import { AXES, nearestImage, portableMath, reduction, type Simulation } from '../../src/engine.ts';

/**
 * For the circular mean along a periodic axis, which finds a colony that straddles the edge: each coordinate becomes an
 * angle.
 */
const circular = reduction(
  { name: 'centroid', over: [Cell], inputs: ['axis', 'period'], combine: { cos: 'sum', sin: 'sum' } },
  ({ x, y, z }, _, { axis, period }) => {
    const angle = (2 * Math.PI * (axis === 0 ? x : axis === 1 ? y : z)) / period;
    return { cos: Math.cos(angle), sin: Math.sin(angle) };
  },
);

/** The sums of the cells' offsets from a point, each to its nearest image, and the greatest distance to an outer edge. */
const offsets = reduction(
  {
    name: 'colony-radius',
    over: [Cell],
    params: { nearestImage },
    inputs: ['x', 'y', 'z', 'periodX', 'periodY', 'periodZ'],
    combine: { x: 'sum', y: 'sum', z: 'sum', radius: 'max' },
  },
  (cell, p, from) => {
    const x = p.nearestImage(cell.x - from.x, from.periodX);
    const y = p.nearestImage(cell.y - from.y, from.periodY);
    const z = p.nearestImage(cell.z - from.z, from.periodZ);
    return { x, y, z, radius: Math.hypot(x, y, z) + cell.radius };
  },
);

/**
 * The distance from the centroid to the outer edge of the farthest cell, or 0 with no cells.
 * A colony that lies across a periodic edge is measured as one piece.
 *
 * @example
 * sim.observe('radius', colonyRadius, { unit: 'length' });
 */
export async function colonyRadius(sim: Simulation): Promise<number> {
  const { space } = sim;
  const count = sim.count(Cell);
  if (count === 0) return 0;
  const from = { x: 0, y: 0, z: 0, periodX: space.x.period, periodY: space.y.period, periodZ: space.z.period };
  for (const [axis, name] of AXES.entries()) {
    const { period } = space[name];
    if (period === 0) continue;
    const { cos, sin } = await sim.reduce(circular, { axis, period });
    from[name] = (period * portableMath.atan2(sin, cos)) / (2 * Math.PI);
  }
  const total = await sim.reduce(offsets, from);
  for (const name of AXES) from[name] += total[name] / count;
  return (await sim.reduce(offsets, from)).radius;
}
