// Brings the snapshot in a checkpoint of format 1 up to format 2. The parts that format 2 adds are optional.

import type { GivenParams } from '../core/params.ts';
import type { Snapshot } from '../core/snapshot-format.ts';
import type { Scenario } from '../scenario/scenario.ts';

/** The methods' private components. In format 2 their names, and those of their fields, start with $. */
const PRIVATE = new Set([
  ...['Pull', 'PulledBond', 'LiquidWork', 'WallWatch', 'MembraneReach', 'Outward', 'Yielding'],
  ...['Impacts', 'MatrixGridPlace', 'MatrixRates', 'MatrixInertia', 'MatrixBalance', 'MatrixSolver'],
  ...['Coupling', 'StepStart', 'Lead', 'Trial', 'Clocks', 'Load', 'Blend', 'LowerOrder', 'History', 'Iterate'],
]);

/** Membranes and loaded shells each had corners of their own. In format 2 they are tags on Face2D and Face3D. */
const FACES = [
  { face: 'Face2D', tags: ['MembraneSegment', 'LoadedEdge'], corners: { edgeFrom: 'segmentA', edgeTo: 'segmentB' } },
  {
    face: 'Face3D',
    tags: ['MembraneTriangle', 'LoadedFace'],
    corners: { facetA: 'triangleA', facetB: 'triangleB', facetC: 'triangleC' },
  },
];

function mergeFaces(snapshot: Snapshot): Snapshot {
  let { columns } = snapshot;
  const holders = { ...snapshot.entities.holders };
  for (const { face, tags, corners } of FACES) {
    const held = Int32Array.from(tags.flatMap((tag) => [...(holders[tag] ?? [])])).sort();
    if (held.length > 0) holders[face] = held;
    for (const [loaded, name] of Object.entries(corners)) {
      const old = columns.filter(
        ({ field, owner }) =>
          (field.name === name && owner === tags[0]) ||
          (field.name === loaded && ['EdgeEnds', 'FaceEnds'].includes(owner)),
      );
      if (old.length === 0) continue;
      const values = old[0].values.map((corner, slot) => corner || (old[1]?.values[slot] ?? 0));
      const merged = { ...old[0], field: { ...old[0].field, name }, owner: face, internal: false, values };
      columns = [...columns.filter((column) => !old.includes(column)), merged];
    }
  }
  return { ...snapshot, columns, entities: { ...snapshot.entities, holders } };
}

export function fromFormat1(stored: Snapshot): Snapshot {
  const snapshot = mergeFaces(stored);
  const columns = snapshot.columns.map((column) =>
    column.internal && PRIVATE.has(column.owner)
      ? { ...column, owner: `$${column.owner}`, field: { ...column.field, name: `$${column.field.name}` } }
      : column,
  );
  return { ...snapshot, columns };
}

/** A run from before `tableColumns` took no time column for frames and no area for a size, and its set-up must still pass. */
export function paramsFromFormat1({ params: specs }: Scenario, params: GivenParams): GivenParams {
  if (!Object.hasOwn(specs, 'tableColumns') || Object.hasOwn(params, 'tableColumns') || !params.cells) return params;
  return { ...params, tableColumns: { area: null, ...(params.frame === null && { frame: null }) } };
}
