// What models can ask of a substance. A plain system that asks lists the substance's Node in its `uses`.

import { AXES, checkVector, InputError, type Simulation, type Vector, type VectorLike } from '../../src/engine.ts';
import type { Substance } from './substance.ts';
import { transfersOf } from './transfers.ts';

/** Amounts since the start. `amount` = the first amount + `secreted` + `entered` + `reacted` - `takenUp` - `decayed`. */
export interface MassBalance {
  amount: number;
  /** By entities and by the sources of nodes. */
  secreted: number;
  /** By entities and by the sinks of nodes. */
  takenUp: number;
  decayed: number;
  /** Through faces and walls, less what left through them. */
  entered: number;
  /** Made by `reactions`, less what they used. */
  reacted: number;
}

export function ledgerOf(sim: Simulation, { name }: Substance): Omit<MassBalance, 'amount'> {
  return sim.state(`balance of ${name}`, { secreted: 0, takenUp: 0, decayed: 0, entered: 0, reacted: 0 });
}

export function checkInUse(sim: Simulation, { name, Node }: Substance): void {
  if (sim.count(Node) > 0) return;
  throw new InputError(`This simulation has no field of ${name}. First add fields({ substances: [${name}], ... }).`);
}

/** One field of the nodes, in the grid's order. */
export function nodeValues(
  sim: Simulation,
  of: Substance,
  part: 'Level' | 'Source' | 'Sink' | 'Diffusion' = 'Level',
): Float64Array {
  checkInUse(sim, of);
  const { first, count } = transfersOf(sim).voxels.grid;
  return sim.columns(of.Node)[`${of.name}${part}`].subarray(first, first + count) as Float64Array;
}

const pointOf = (given: VectorLike): [number, number, number] =>
  checkVector('The point', Array.isArray(given) ? given : AXES.map((axis) => (given as Partial<Vector>)[axis] ?? 0));

/**
 * The concentration at a point, as a sensor there would read it.
 *
 * @example
 * sim.observe('centralOxygen', () => concentrationAt(sim, oxygen, [0, 0, 0]));
 */
export function concentrationAt(sim: Simulation, of: Substance, point: VectorLike): number {
  const values = nodeValues(sim, of);
  return transfersOf(sim).sampleAt(values, pointOf(point));
}

/**
 * The gradient of the concentration at a point, in concentration/length.
 *
 * @example
 * const { x, y } = gradientAt(sim, oxygen, { x: 3, y: 1 });
 */
export function gradientAt(sim: Simulation, of: Substance, point: VectorLike): Vector {
  const [values, at] = [nodeValues(sim, of), pointOf(point)];
  const [x, y, z] = at.map((_, axis) => transfersOf(sim).sampleAt(values, at, axis));
  return { x, y, z };
}

/**
 * The amount of a substance, in concentration x volume, and where it has come from and gone.
 *
 * @example
 * const { amount, takenUp } = massBalance(sim, drug);
 */
export function massBalance(sim: Simulation, of: Substance): MassBalance {
  const amount = nodeValues(sim, of).reduce((sum, level) => sum + level, 0) * transfersOf(sim).voxels.grid.volume;
  // Checkpoints of 0.1.0 have no `reacted`.
  const { reacted = 0, ...flows } = ledgerOf(sim, of);
  return { amount, ...flows, reacted };
}
