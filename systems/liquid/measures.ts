import { WallParticle } from '../../components/liquid.ts';
import { Mass } from '../../components/motion.ts';
import { AXES, type Component, reduction, type Simulation } from '../../src/engine.ts';
import { gravityOf } from '../motion/inertial.ts';

const moments = reduction(
  { name: 'mass-moments', over: [Mass], combine: { x: 'sum', y: 'sum', z: 'sum' } },
  ({ mass, x, y, z }) => ({ x: mass * x, y: mass * y, z: mass * z }),
);

/** The energy of everything with Mass in the model's gravity, which is zero at the origin. */
export async function gravitationalEnergy(sim: Simulation): Promise<number> {
  const gravity = gravityOf(sim);
  if (AXES.some((axis, k) => gravity[k] !== 0 && sim.space[axis].period > 0))
    sim.warn('Gravity acts along a periodic axis, so the potential energy jumps whenever a particle crosses its end.');
  const { x, y, z } = await sim.reduce(moments);
  return -(gravity[0] * x + gravity[1] * y + gravity[2] * z);
}

/** Makes a function that gives the total force in the last step on the wall particles that have `part`, or on all. */
export function wallForce(part: Component = WallParticle): (sim: Simulation) => Promise<[number, number, number]> {
  const over = [WallParticle, part] as [typeof WallParticle, typeof WallParticle];
  const total = reduction({ name: 'wall-force', over, combine: { x: 'sum', y: 'sum', z: 'sum' } }, (wall) => ({
    x: wall.fx,
    y: wall.fy,
    z: wall.fz,
  }));
  return async (sim) => {
    const { x, y, z } = await sim.reduce(total);
    return [x, y, z];
  };
}
