import { Bond, Breakable } from '../../components/bond.ts';
import { Drag, Mass, Position } from '../../components/motion.ts';
import { AXES, type Component, nearestImage, type Simulation } from '../../src/engine.ts';

/** The step limits that the present bonds set, each Infinity where there is none. */
export interface BondLimits {
  /** Steps that are sure to be stable: `inertial` for the ends with Mass, and `overdamped` for those with Drag. */
  inertial: number;
  overdamped: number;
  /** Past this, some bond between ends with Mass is unstable even on its own. */
  unstable: number;
}

/** The stability limit of a mass m on springs of total stiffness K and damping C: the root of K dt^2 + 2 C dt = 2 m. */
const stepWith = (stiffness: number, damping: number, mass: number): number =>
  (2 * mass) / (damping + Math.sqrt(damping ** 2 + 2 * stiffness * mass));

/** By slot: a field of the entities that have its component, and Infinity for the rest. */
function resistances(sim: Simulation, holder: typeof Mass | typeof Drag, slots: number): Float64Array | undefined {
  if (!sim.components.includes(holder) || sim.count(holder) === 0) return undefined;
  const [values, column] = [
    new Float64Array(slots).fill(Infinity),
    sim.columns(holder as Component)[holder.fields[0].name],
  ];
  for (const entity of sim.query(holder)) values[entity] = column[entity];
  return values;
}

/** By Gershgorin's theorem, from the stiffness K and damping C summed at each end. With Drag the limit is drag / K. */
export function bondLimits(sim: Simulation): BondLimits {
  const limits = { inertial: Infinity, overdamped: Infinity, unstable: Infinity };
  const links = sim.query(Bond);
  if (links.length === 0) return limits;
  const { bondA, bondB, bondStiffness, bondDamping } = sim.columns(Bond);
  let slots = 0;
  for (const bond of links) slots = Math.max(slots, bondA[bond] + 1, bondB[bond] + 1);
  const [stiffness, damping] = [new Float64Array(slots), new Float64Array(slots)];
  const [masses, drags] = [resistances(sim, Mass, slots), resistances(sim, Drag, slots)];
  for (const bond of links) {
    const [a, b] = [bondA[bond], bondB[bond]];
    stiffness[a] += bondStiffness[bond];
    stiffness[b] += bondStiffness[bond];
    damping[a] += bondDamping[bond];
    damping[b] += bondDamping[bond];
    const reduced = masses ? 1 / (1 / masses[a] + 1 / masses[b]) : Infinity;
    if (reduced < Infinity)
      limits.unstable = Math.min(limits.unstable, stepWith(bondStiffness[bond], bondDamping[bond], 2 * reduced));
  }
  for (let end = 1; end < slots; end++) {
    if (masses && masses[end] < Infinity)
      limits.inertial = Math.min(limits.inertial, stepWith(stiffness[end], damping[end], masses[end]));
    else if (drags && stiffness[end] > 0) limits.overdamped = Math.min(limits.overdamped, drags[end] / stiffness[end]);
  }
  return limits;
}

/** The longest step at which the present bonds are sure to be stable, or Infinity. */
export function bondStepLimit(sim: Simulation): number {
  const { inertial, overdamped } = bondLimits(sim);
  return Math.min(inertial, overdamped);
}

/**
 * The elastic energy of all bonds, the sum of (1 - damage) k (L - L0)^2 / 2. Call it between runs, as observers are
 * called.
 *
 * @example
 * sim.observe('elastic energy', bondEnergy);
 */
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
