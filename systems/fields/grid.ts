import {
  AXES,
  brief,
  checkNumber,
  InputError,
  type ParamValues,
  type Point,
  param,
  pointFrom,
  type Region,
  type Simulation,
} from '../../src/engine.ts';

type Extent = readonly [min: number, max: number];

const EXTENT = param.value<Extent>({
  ...{
    optional: true,
    unit: 'length',
    about: "The extent; by default that of the space's walls or periodic box, or of the region",
  },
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
  min: Point;
  spacing: Point;
  size: Point;
  periodic: boolean[];
  dimensions: number;
  count: number;
  volume: number;
  /** The slot of node 0. The others follow it, with x running fastest. */
  first: number;
}

/** Each node is an entity, and so takes memory in every column of the model, which is what limits their number. */
const MAX_NODES = 2 ** 21;

function extentOf(sim: Simulation, axis: 'x' | 'y' | 'z', given: Extent | undefined, region?: Region): Extent {
  const { boundary, min, max } = sim.space[axis];
  if (axis === 'z' && sim.space.dimensions === 2) {
    if (given) throw new InputError('A 2D space has no z axis. Remove z from the fields.');
    return [-0.5, 0.5];
  }
  if (given === undefined) {
    const [k, bounds] = [AXES.indexOf(axis), region?.isBounded ? region.bounds : undefined];
    const [low, high] = [Math.max(min, bounds?.min[k] ?? min), Math.min(max, bounds?.max[k] ?? max)];
    if (low < high && high - low < Infinity) return [low, high];
  }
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

export function strideOf({ size }: Grid, axis: number): number {
  return axis === 0 ? 1 : axis === 1 ? size[0] : size[0] * size[1];
}

export function nodeCentre(grid: Grid, node: number): Point {
  const { min, spacing, size } = grid;
  return pointFrom(
    (axis) => min[axis] + ((Math.floor(node / strideOf(grid, axis)) % size[axis]) + 0.5) * spacing[axis],
  );
}

/** Lays out the grid and spawns its nodes. */
export function makeGrid(
  sim: Simulation,
  options: ParamValues<typeof GRID_OPTIONS>,
  region: Region | undefined,
  spawnNode: (centre: Point) => number,
): Grid {
  const { dimensions } = sim.space;
  const wanted = options.spacing;
  const extents = AXES.map((axis) => extentOf(sim, axis, options[axis], region));
  const lengths = extents.map(([min, max]) => max - min);
  const size = pointFrom((axis) => (axis < dimensions ? Math.max(1, Math.round(lengths[axis] / wanted)) : 1));
  const count = size[0] * size[1] * size[2];
  if (count > MAX_NODES) {
    throw new InputError(
      `A spacing of ${brief(wanted)} gives ${size.slice(0, dimensions).join(' x ')} voxels, and fields hold at most ` +
        `${MAX_NODES}. Use a wider spacing or a smaller extent.`,
    );
  }
  const spacing = pointFrom((axis) => lengths[axis] / size[axis]);
  const grid: Grid = {
    min: pointFrom((axis) => extents[axis][0]),
    spacing,
    size,
    periodic: AXES.map((axis) => sim.space[axis].boundary === 'periodic'),
    dimensions,
    count,
    volume: spacing[0] * spacing[1] * spacing[2],
    first: 0,
  };
  for (let node = 0; node < count; node++) {
    const slot = spawnNode(nodeCentre(grid, node));
    grid.first ||= slot;
    if (slot !== grid.first + node) {
      throw new InputError('The nodes of fields need adjacent slots. Add the fields before destroying any entity.');
    }
  }
  return grid;
}
