import { Bond, Breakable } from '../../components/bond.ts';
import { Drag, Mass, Position } from '../../components/motion.ts';
import { AXES, type Entity, nearestImage, type Simulation } from '../../src/engine.ts';

/**
 * The longest step at which the present bonds are sure to be stable, or Infinity. With K and C the stiffness and damping
 * summed at a particle, it solves K dt^2 + 2 C dt = 2 m; for an overdamped one it is drag / K.
 */
export function bondStepLimit(sim: Simulation): number {
  const { bondA, bondB, bondStiffness, bondDamping } = sim.columns(Bond);
  const sums = new Map<Entity, { stiffness: number; damping: number }>();
  for (const bond of sim.query(Bond)) {
    for (const end of [bondA[bond], bondB[bond]]) {
      const sum = sums.get(end) ?? { stiffness: 0, damping: 0 };
      sum.stiffness += bondStiffness[bond];
      sum.damping += bondDamping[bond];
      sums.set(end, sum);
    }
  }
  const [hasMass, hasDrag] = [Mass, Drag].map((kind) => sim.components.includes(kind));
  let limit = Infinity;
  for (const [end, { stiffness, damping }] of sums) {
    if (hasMass && sim.has(end, Mass)) {
      const mass = sim.get(end, 'mass');
      limit = Math.min(limit, (2 * mass) / (damping + Math.sqrt(damping ** 2 + 2 * stiffness * mass)));
    } else if (hasDrag && sim.has(end, Drag)) limit = Math.min(limit, sim.get(end, 'drag') / stiffness);
  }
  return limit;
}

/** The energy in all springs at the present positions. Call it between runs, as observers are. */
export function bondEnergy(sim: Simulation): number {
  const { bondA, bondB, bondStiffness, restLength, bondDamage } = sim.columns(Breakable);
  const position = sim.columns(Position);
  const axes = AXES.map((axis) => ({ at: position[axis], period: sim.space[axis].period }));
  let energy = 0;
  for (const bond of sim.query(Bond)) {
    let squared = 0;
    for (const { at, period } of axes) squared += nearestImage(at[bondB[bond]] - at[bondA[bond]], period) ** 2;
    energy += 0.5 * (1 - bondDamage[bond]) * bondStiffness[bond] * (Math.sqrt(squared) - restLength[bond]) ** 2;
  }
  return energy;
}
