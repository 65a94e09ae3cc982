// Brings the snapshot in a checkpoint of format 1 up to format 2. The parts that format 2 adds are optional.

import type { Snapshot } from '../core/snapshot-format.ts';

/** The methods' private components. In format 2 their names, and those of their fields, start with $. */
const PRIVATE = new Set([
  ...['Pull', 'PulledBond', 'LiquidWork', 'WallWatch', 'MembraneReach', 'EdgeEnds', 'FaceEnds', 'Outward', 'Yielding'],
  ...['Impacts', 'MatrixGridPlace', 'MatrixRates', 'MatrixInertia', 'MatrixBalance', 'MatrixSolver'],
  ...['Coupling', 'StepStart', 'Lead', 'Trial', 'Clocks', 'Load', 'Blend', 'LowerOrder', 'History', 'Iterate'],
]);

export function fromFormat1(snapshot: Snapshot): Snapshot {
  const columns = snapshot.columns.map((column) =>
    column.internal && PRIVATE.has(column.owner)
      ? { ...column, owner: `$${column.owner}`, field: { ...column.field, name: `$${column.field.name}` } }
      : column,
  );
  return { ...snapshot, columns };
}
