// The walls of the space only hold centres. They give liquid no density, so it piles up against them and loses volume.

import { Liquid, WallParticle } from '../../components/liquid.ts';
import { AXES, InputError, reduction, type Simulation, type System } from '../../src/engine.ts';
import { gravityOf } from '../motion/inertial.ts';

const STEPS_BETWEEN_CHECKS = 16;
const REMEDY = 'Give it walls of particles, as in addWall(sim, shapes.tank({ min, max, spacing })).';

const extents = reduction(
  {
    name: 'check-space-walls',
    over: [Liquid],
    combine: { x0: 'min', x1: 'max', y0: 'min', y1: 'max', z0: 'min', z1: 'max' },
  },
  ({ x, y, z }) => ({ x0: x, x1: x, y0: y, y1: y, z0: z, z1: z }),
);

/** Refuses liquid that starts out resting on such a wall, and warns of liquid that reaches one. */
export function spaceWallCheck({ space }: Simulation, spacing: number): System | undefined {
  const walled = AXES.filter((axis) => space[axis].boundary === 'walls');
  async function check(sim: Simulation): Promise<void> {
    const found = await sim.reduce(extents);
    for (const axis of walled) {
      const [below, above] = [found[`${axis}0`] - space[axis].min, space[axis].max - found[`${axis}1`]];
      const weight = gravityOf(sim)[AXES.indexOf(axis)];
      if (sim.steps === 0 && weight !== 0 && (weight < 0 ? below : above) < spacing && sim.count(WallParticle) === 0)
        throw new InputError(`The liquid rests on a wall of the space, which would let it lose its volume. ${REMEDY}`);
      if (Math.min(below, above) < 0.1 * spacing)
        sim.warn(`Liquid has reached a wall of the space, against which it loses its volume. ${REMEDY}`);
    }
  }
  const run: System['run'] = (sim) => (sim.steps % STEPS_BETWEEN_CHECKS === 0 ? check(sim) : undefined);
  return walled.length > 0 ? { name: 'check-space-walls', phase: 'step', uses: [], run } : undefined;
}
