import { FieldNode } from '../../components/field-node.ts';
import { AXES, brief, checkNumber, InputError, type ParamValues, param, type Simulation } from '../../src/engine.ts';

export type Triple = [x: number, y: number, z: number];
type Extent = readonly [min: number, max: number];

const EXTENT = param.value<Extent>({
  ...{ optional: true, unit: 'length', about: "The extent; by default that of the space's walls or periodic box" },
  ...{ expected: '[min, max]', accepts: (value) => Array.isArray(value) && value.length === 2 },
});

export const GRID_OPTIONS = {
  spacing: param.number({
    ...{ above: 0, unit: 'length' },
    about: 'The edge of a voxel. It is adjusted along each axis, so that a whole number of voxels fits',
  }),
  x: EXTENT,
  y: EXTENT,
  z: EXTENT,
};

/** A box of voxels with a node at the centre of each. In 2D it is one voxel of unit depth. */
export interface Grid {
  min: Triple;
  spacing: Triple;
  size: Triple;
  periodic: boolean[];
  dimensions: number;
  count: number;
  volume: number;
  /** The slot of node 0. The others follow it, with x running fastest. */
  first: number;
}

/** A node is an entity, and so has a place in every column. */
const MAX_NODES = 2 ** 21;
const STATE = 'field grid';

function extentOf(sim: Simulation, axis: 'x' | 'y' | 'z', given: Extent | undefined): Extent {
  const { boundary, min, max } = sim.space[axis];
  if (axis === 'z' && sim.space.dimensions === 2) {
    if (given) throw new InputError('A 2D space has no z axis. Remove z from the fields.');
    return [-0.5, 0.5];
  }
  if (given === undefined && max - min < Infinity) return [min, max];
  if (given?.length !== 2) {
    throw new InputError(`Fields need an extent along ${axis}, as in fields({ ${axis}: [-10, 10], ... }).`);
  }
  checkNumber(`The upper end of the fields' ${axis}`, given[1], {
    above: checkNumber(`The lower end of the fields' ${axis}`, given[0]),
  });
  if (boundary === 'periodic' && (given[0] !== min || given[1] !== max)) {
    throw new InputError(`The space is periodic in ${axis}, so fields fill it. Remove ${axis} from the fields.`);
  }
  return given;
}

export function centreOf({ min, spacing }: Grid, axis: number, index: number): number {
  return min[axis] + (index + 0.5) * spacing[axis];
}

/** Lays out the grid and spawns its nodes. */
export function makeGrid(
  sim: Simulation,
  options: ParamValues<typeof GRID_OPTIONS>,
  spawnNode: (centre: Triple) => number,
): Grid {
  const { dimensions } = sim.space;
  const wanted = options.spacing;
  const extents = AXES.map((axis) => extentOf(sim, axis, options[axis]));
  const size = extents.map(([min, max], axis) =>
    axis < dimensions ? Math.max(1, Math.round((max - min) / wanted)) : 1,
  ) as Triple;
  const count = size[0] * size[1] * size[2];
  if (count > MAX_NODES) {
    throw new InputError(
      `A spacing of ${brief(wanted)} gives ${size.slice(0, dimensions).join(' x ')} voxels, and fields hold at most ` +
        `${MAX_NODES}. Use a wider spacing or a smaller extent.`,
    );
  }
  const spacing = extents.map(([min, max], axis) => (max - min) / size[axis]) as Triple;
  const grid: Grid = {
    min: extents.map(([min]) => min) as Triple,
    spacing,
    size,
    periodic: AXES.map((axis) => sim.space[axis].boundary === 'periodic'),
    dimensions,
    count,
    volume: spacing[0] * spacing[1] * spacing[2],
    first: 0,
  };
  for (let node = 0; node < count; node++) {
    const indices = [node % size[0], Math.floor(node / size[0]) % size[1], Math.floor(node / (size[0] * size[1]))];
    const slot = spawnNode(indices.map((index, axis) => centreOf(grid, axis, index)) as Triple);
    grid.first ||= slot;
    if (slot !== grid.first + node) {
      throw new InputError('The nodes of fields need adjacent slots. Add the fields before destroying any entity.');
    }
  }
  return sim.state(STATE, grid);
}

export function gridOf(sim: Simulation): Grid {
  if (sim.count(FieldNode) > 0) return sim.state(STATE, {} as Grid);
  throw new InputError('This simulation has no fields. Add them first, with sim.use(fields({ ... })).');
}
