// Bonds that would not act as their values say.

import { Bond } from '../../components/bond.ts';
import { Drag, Position } from '../../components/motion.ts';
import { AXES, nearestImage, type Simulation } from '../../src/engine.ts';

/** A bond that spans this share of a period is in danger of being measured the other way round. */
const NEAR_HALF = 0.4;

export function warnOfBonds(sim: Simulation): void {
  const links = sim.query(Bond);
  if (links.length === 0) return;
  const { bondA, bondB, bondDamping, restLength } = sim.columns(Bond);
  if (sim.components.includes(Drag) && sim.count(Drag) > 0) {
    const isLost = (bond: number): boolean =>
      bondDamping[bond] > 0 && (sim.has(bondA[bond], Drag) || sim.has(bondB[bond], Drag));
    if (links.some(isLost))
      sim.warn(
        "A bond's damping does not act on cells, or on anything else with Drag. Leave it out, and raise their drag instead.",
      );
  }
  const periodic = AXES.filter((axis) => sim.space[axis].period > 0);
  for (const axis of periodic) {
    const [{ period }, at] = [sim.space[axis], sim.columns(Position)[axis]];
    const isNearHalf = (bond: number): boolean => {
      const span = Math.abs(nearestImage(at[bondB[bond]] - at[bondA[bond]], period));
      return span >= NEAR_HALF * period || (restLength[bond] >= period / 2 && span > 0.1 * period);
    };
    if (!links.some(isNearHalf)) continue;
    sim.warn(
      `A bond reaches nearly half the period of ${period} in ${axis}, past which it is measured the other way round. Lengthen the box.`,
    );
  }
}
