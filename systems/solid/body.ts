// Checks what describes a specimen, and lays the grid over it.

import {
  brief,
  checkNumber,
  checkVector,
  type GivenOptions,
  InputError,
  isRegion,
  param,
  type Region,
  type Simulation,
} from '../../src/engine.ts';
import type { LabelImage } from '../../src/io/index.ts';
import { vectorOption } from '../options.ts';
import { Constitution } from './constitutive.ts';
import { countTo, Lattice, type Triple, triple } from './lattice.ts';
import { PRECONDITIONERS } from './linear-solver.ts';
import { type SolidMaterial, smallStrainModuli } from './material.ts';
import type { Body } from './points.ts';

const WHOLE_NUMBERS = {
  optional: true,
  expected: 'a list of whole numbers, as in [4, 4, 2]',
  accepts: Array.isArray,
} as const;

const regionOption = (about: string) =>
  param.value<Region>({
    optional: true,
    about,
    expected: 'a region, as in regions.ball({ centre, radius })',
    accepts: isRegion,
  });

export const SOLID_OPTIONS = {
  phases: param.value<LabelImage>({
    about: 'One material point for each voxel. In 2D it has one plane, whose voxel size along z is the thickness',
    expected: 'a label image',
    accepts: (value) => Boolean((value as LabelImage)?.values),
  }),
  materials: param.value<readonly (SolidMaterial | null)[]>({
    about: 'One for each label. `null` makes a void',
    expected: 'a material for each label, as in [neoHookean({ shear: 500, bulk: 1000 })]',
    accepts: (value) =>
      Array.isArray(value) && value.some(Boolean) && value.every((each) => each === null || each?.law),
  }),
  origin: vectorOption('Where the outer corner of the first voxel lies; by default at the origin'),
  held: regionOption('The nodes in it stay where they are, unless a system moves them'),
  cavity: regionOption('A void. A voxel on its wall counts by the share that lies outside'),
  degradable: param.flag({ default: false, about: "Lets the specimen's `degrade` weaken points during the run" }),
  antiLocking: param.flag({
    default: false,
    about: "Takes most of the volumetric energy at each cell's centre, for nearly incompressible materials",
  }),
  pointsPerCell: param.value<readonly number[]>({
    ...WHOLE_NUMBERS,
    about: 'By default 4, 4, 2. Voxels beyond the last whole cell are left out, with a warning',
  }),
  plane: param.choice(['stress', 'strain'], { optional: true, about: 'For a 2D simulation; by default `stress`' }),
  reset: param.flag({
    default: false,
    about: 'Resets the grid before each load step, as standard MPM does. It needs `spareCells`',
  }),
  spareCells: param.value<readonly number[]>({
    ...WHOLE_NUMBERS,
    about: 'Empty cells on both sides along x and z, and beyond the far end along y. With them the grid can be reset',
  }),
  preconditioner: param.choice(PRECONDITIONERS, { default: 'multigrid' }),
  tolerance: param.number({
    default: 1e-7,
    above: 0,
    max: 1e-3,
    about: "The unbalanced force at which Newton's method stops, over the reaction",
  }),
  gaussPoints: param.flag({
    default: false,
    about: 'With 2 points per cell along each axis, puts them at the Gauss points, which gives finite elements',
  }),
};

export type SolidOptions = GivenOptions<typeof SOLID_OPTIONS>;

/** A cell's sums are unrolled, and take long to compile beyond this. */
const MOST_POINTS_PER_CELL = 512;
const GIB = 2 ** 30;
/** Of the 4 GiB that WebAssembly can address. */
const MOST_BYTES = 3.5 * GIB;

/** Whole numbers for x, y and, in 3D, z. In 2D the third is `flat`. */
function wholeTriple(name: string, given: readonly number[], dimensions: number, min: number, flat: number): Triple {
  if (!Array.isArray(given) || given.length < dimensions || given.length > 3)
    throw new InputError(
      `${name} must list ${dimensions} whole numbers, as in [4, 4, 2]; got ${JSON.stringify(given)}.`,
    );
  return triple((axis) =>
    axis < dimensions ? checkNumber(`${name} along ${'xyz'[axis]}`, given[axis], { integer: true, min }) : flat,
  );
}

type GridOptions = Partial<Pick<SolidOptions, 'pointsPerCell' | 'spareCells' | 'degradable' | 'cavity' | 'materials'>>;

const isDegradable = ({ degradable, cavity, materials }: GridOptions): boolean =>
  Boolean(degradable || cavity || materials?.includes(null));

/** The grid for an image of this size. It refuses one that would not fit in memory, before any is spent. */
export function planGrid(
  size: Triple,
  dimensions: number,
  options: GridOptions,
): Pick<Body, 'lattice' | 'voxels' | 'pointsPerCell' | 'corner'> {
  // One point along an axis would leave modes that take no energy.
  const pointsPerCell = wholeTriple('pointsPerCell', options.pointsPerCell ?? [4, 4, 2], dimensions, 2, 1);
  const spare = wholeTriple('spareCells', options.spareCells ?? [0, 0, 0], dimensions, 0, 0);
  checkNumber('The number of points in a cell', pointsPerCell[0] * pointsPerCell[1] * pointsPerCell[2], {
    max: MOST_POINTS_PER_CELL,
  });
  const cells = triple((axis) => Math.floor(size[axis] / pointsPerCell[axis]));
  if (cells.includes(0)) {
    throw new InputError(
      `The image, of ${size.join(' x ')} voxels, is smaller than one cell of ${pointsPerCell.join(' x ')}. ` +
        'Lower pointsPerCell, or treat a single slice in plane stress or plane strain.',
    );
  }
  const nodes = triple((axis) => (axis < dimensions ? cells[axis] + 1 + (axis === 1 ? 1 : 2) * spare[axis] : 1));
  const lattice = new Lattice(nodes, dimensions);
  const voxels = triple((axis) => cells[axis] * pointsPerCell[axis]);
  const bytesPerPoint = options.spareCells ? 5 + 8 * dimensions * (dimensions + 1) : isDegradable(options) ? 5 : 1;
  // Coarse grids can double the stiffness, when cells are long along two axes. Vectors and columns take 400 bytes a node.
  const bytes =
    voxels[0] * voxels[1] * voxels[2] * bytesPerPoint +
    2 * 4 * lattice.lines * lattice.matrixLine +
    400 * lattice.count;
  if (bytes > MOST_BYTES) {
    throw new InputError(
      `A specimen of ${voxels.join(' x ')} voxels on a grid of ${nodes.join(' x ')} nodes needs about ` +
        `${brief(bytes / GIB, 3)} GiB of memory, and the limit is ${MOST_BYTES / GIB} GiB. ` +
        `Crop it${options.spareCells ? ', do not reset the grid' : ''} or raise pointsPerCell.`,
    );
  }
  return { lattice, voxels, pointsPerCell, corner: [spare[0], 0, spare[2]] };
}

function copyLabels({ workspace }: Simulation, { phases, materials }: SolidOptions, voxels: Triple): Body['labels'] {
  const [width, height, depth] = phases.size;
  if (phases.values.length !== width * height * depth)
    throw new InputError(
      `The phases have ${phases.values.length} values, but their size is ${phases.size.join(' x ')}.`,
    );
  const type = materials.length > 256 ? Int32Array : Uint8Array;
  const labels = workspace.allocate<Body['labels']>(type, voxels[0] * voxels[1] * voxels[2]);
  for (let row = 0, point = 0; row < voxels[1] * voxels[2]; row++) {
    const first = width * ((row % voxels[1]) + height * Math.floor(row / voxels[1]));
    for (let x = 0; x < voxels[0]; x++, point++) {
      const label = phases.values[first + x];
      labels[point] = label;
      if (label < 0 || label >= materials.length || labels[point] !== label)
        throw new InputError(
          `The phases hold the label ${label}, which has no material. Give one material for each label, from 0.`,
        );
    }
  }
  return labels;
}

export function buildBody(sim: Simulation, options: SolidOptions): Body {
  const { phases, materials, plane, gaussPoints } = options;
  const { dimensions } = sim.space;
  if (sim.backend === 'gpu')
    throw new InputError(
      'The implicit solid solver needs f64 sums and more memory than WebGPU binds. Use backend wasm.',
    );
  if (dimensions === 2 ? phases.size[2] !== 1 : plane !== undefined)
    throw new InputError(
      'Plane stress and plane strain take a 2D space and an image of one slice. For a stack, use a 3D space.',
    );
  if (options.reset && !options.spareCells)
    throw new InputError(
      'A grid that is reset needs room for the points to move into. Give spareCells, as in [1, 4, 1].',
    );
  const isPlaneStress = dimensions === 2 && plane !== 'strain';
  const isWeighted = isDegradable(options);
  if (options.spareCells && (isWeighted || options.antiLocking))
    throw new InputError('Voids, degradation and antiLocking need a grid that is never reset. Leave out spareCells.');
  if (options.antiLocking && isPlaneStress)
    throw new InputError("Plane stress does not lock. Leave out antiLocking, or give plane: 'strain'.");
  for (const name of ['held', 'cavity'] as const)
    if ((options[name]?.dimensions ?? dimensions) !== dimensions)
      throw new InputError(
        `The ${name} region must be ${dimensions}D, as the space is. Give its vectors ${dimensions} parts.`,
      );
  const grid = planGrid(phases.size, dimensions, options);
  const { voxels, pointsPerCell } = grid;
  if (gaussPoints && pointsPerCell.some((count) => count > 2))
    throw new InputError('gaussPoints needs pointsPerCell of 2 along each axis.');
  if (voxels.some((count, axis) => count !== phases.size[axis])) {
    sim.warn(
      `${phases.size.join(' x ')} voxels do not divide into cells of ${pointsPerCell.join(' x ')}, so the specimen is ` +
        `the first ${voxels.join(' x ')}. Change the crop or pointsPerCell to keep others.`,
    );
  }
  const spread = gaussPoints ? 2 / Math.sqrt(3) : 1;
  // A void borrows the softest material, for the little stiffness that it keeps.
  const given = materials.filter((material) => material !== null);
  const softest = () => given.reduce((a, b) => (smallStrainModuli(b).shear < smallStrainModuli(a).shear ? b : a));
  const treatment = { isWeighted, part: options.antiLocking ? ('points' as const) : undefined };
  return {
    ...grid,
    origin: checkVector('The origin', options.origin ?? [0, 0]),
    intact: isWeighted
      ? sim.workspace.keep('solid.intact', Float32Array, voxels[0] * voxels[1] * voxels[2])
      : undefined,
    voxelSize: triple((axis) =>
      checkNumber(`The voxel size along ${'xyz'[axis]}`, phases.voxelSize[axis], { above: 0 }),
    ),
    places: pointsPerCell.map((count) => countTo(count).map((point) => 0.5 + spread * ((point + 0.5) / count - 0.5))),
    labels: copyLabels(sim, options, voxels),
    constitution: new Constitution(
      materials.map((material) => material ?? softest()),
      dimensions,
      isPlaneStress,
      treatment,
    ),
  };
}
