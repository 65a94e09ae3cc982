// What models can ask of a substance. A plain system that asks lists the substance's Node in its `uses`.

import { AXES, checkNumber, InputError, type Simulation, type Vector } from '../../src/engine.ts';
import { type Grid, gridOf } from './grid.ts';
import { type Corners, cornersAround, HELPERS, interpolate, slope } from './interpolation.ts';
import type { Substance } from './substance.ts';

/** Amounts since the start. `amount` = the first amount + `secreted` + `entered` - `takenUp` - `decayed`. */
export interface MassBalance {
  amount: number;
  /** By entities and by the sources of nodes. */
  secreted: number;
  /** By entities and by the sinks of nodes. */
  takenUp: number;
  decayed: number;
  /** Through the faces, less what left through them. */
  entered: number;
}

export function ledgerOf(sim: Simulation, { name }: Substance): Omit<MassBalance, 'amount'> {
  return sim.state(`balance of ${name}`, { secreted: 0, takenUp: 0, decayed: 0, entered: 0 });
}

export function checkInUse(sim: Simulation, { name, Node }: Substance): void {
  if (sim.count(Node) > 0) return;
  throw new InputError(`This simulation has no field of ${name}. First add fields({ substances: [${name}], ... }).`);
}

/** One field of the nodes, in the grid's order. */
export function nodeValues(sim: Simulation, of: Substance, part: 'Level' | 'Source' | 'Sink' = 'Level'): Float64Array {
  checkInUse(sim, of);
  const { first, count } = gridOf(sim);
  return sim.columns(of.Node)[`${of.name}${part}`].subarray(first, first + count) as Float64Array;
}

function around(grid: Grid, point: Partial<Vector>): [number[], Corners] {
  const [x, y, z] = AXES.map((axis) => checkNumber(`The ${axis} of a point`, point[axis] ?? 0));
  return [[x, y, z], cornersAround(grid, x, y, z)];
}

export function concentrationAt(sim: Simulation, of: Substance, point: Partial<Vector>): number {
  return interpolate(nodeValues(sim, of), around(gridOf(sim), point)[1]);
}

export function gradientAt(sim: Simulation, of: Substance, point: Partial<Vector>): Vector {
  const [values, grid] = [nodeValues(sim, of), gridOf(sim)];
  const [coordinates, corners] = around(grid, point);
  const [x, y, z] = coordinates.map((at, axis) => slope(grid, values, axis, at, corners, HELPERS));
  return { x, y, z };
}

export function massBalance(sim: Simulation, of: Substance): MassBalance {
  const amount = nodeValues(sim, of).reduce((sum, level) => sum + level, 0) * gridOf(sim).volume;
  return { amount, ...ledgerOf(sim, of) };
}
