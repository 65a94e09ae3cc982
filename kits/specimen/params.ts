// The parameters by which a scenario gets a specimen: from an image, or from a generated vessel network.

import {
  brief,
  checkKeys,
  checkNumber,
  InputError,
  type Json,
  type ParamValues,
  param,
  type Simulation,
} from '../../src/engine.ts';
import {
  cropOf,
  hysteresis,
  type ImageCrop,
  type LabelImage,
  openImage,
  readVolume,
  relabel,
  suggestThresholds,
  type Volume,
} from '../../src/io/index.ts';
import { planGrid, type SolidOptions } from '../../systems/solid/body.ts';
import { type Triple, triple } from '../../systems/solid/lattice.ts';
import { neoHookean, type SolidMaterial } from '../../systems/solid/material.ts';
import { solid } from '../../systems/solid/solid.ts';
import { showImage } from './stress-maps.ts';
import { vesselImage, vesselNetwork } from './vessels.ts';

const counted = { default: null, integer: true, min: 1 };
const PAPER_VOXEL = [1.05, 1.05, 1];

export const specimenParams = {
  image: param.file({
    read: openImage,
    folder: ['.tif', '.tiff'],
    about: 'A TIFF stack or a folder of slices; by default a generated vessel network',
  }),
  channel: param.number({ ...counted, about: 'Which channel, from 1 as in Fiji; needed if there are several' }),
  frame: param.number({ ...counted, about: 'Which time point, from 1; needed if there are several' }),
  position: param.number({
    ...counted,
    about: 'Which stage position of an OME-TIFF, from 1; needed if there are several',
  }),
  voxelSize: param.data<number[]>({
    default: [],
    unit: 'um',
    about: "[x, y, z]; by default the file's, or [1.05, 1.05, 1] without an image",
  }),
  crop: param.data<Record<string, number[]>>({
    default: {},
    about: 'The voxels to read, from 0 and without the end, as in {"x": [0, 256]}',
  }),
  low: param.number({
    default: null,
    about: 'A vessel is a connected region above this; suggested if neither is given',
  }),
  high: param.number({ default: null, about: 'A vessel must also hold a voxel above this' }),
  materials: param.data<Record<string, Json>>({
    default: {},
    about:
      'Reads the image as labels, as in {"0": {"name": "gel", "shear": 500}, "other": {"shear": 900, "bulk": 4000}}',
  }),
  size: param.data({ default: [128, 128, 24], about: 'Voxels of the generated network' }),
  vesselFraction: param.number({ default: 0.104, min: 0, max: 0.8, about: 'How much of it is vessel' }),
  network: param.number({ default: 1, integer: true, min: 0, about: 'Which network is generated' }),
  segments: param.data<number[][]>({
    default: [],
    about: 'Vessels of your own, as rows of x0, y0, z0, x1, y1, z1, radius in voxels',
  }),
  model: param.choice(['auto', '3d', 'plane-stress', 'plane-strain'], {
    default: 'auto',
    about: 'auto is 3d for a stack and plane-stress for one slice',
  }),
  slice: param.number({ ...counted, about: 'For a plane model: which slice, from 1; by default the middle one' }),
  thickness: param.number({ default: 1, above: 0, unit: 'um', about: 'Of a plane model' }),
  pointsPerCell: param.data({ default: [4, 4, 2], about: 'Voxels in a grid cell along x, y and z' }),
  matrixModulus: param.number({ default: 520.8, above: 0, unit: 'Pa', about: 'Shear modulus of the matrix' }),
  ratio: param.number({ default: 2, above: 0, about: "The vessels' shear modulus over the matrix's" }),
  bulkRatio: param.number({
    default: 2,
    above: 0,
    about: "Bulk over shear modulus in each phase; 2 is a Poisson's ratio of 0.29",
  }),
};

type Values = ParamValues<typeof specimenParams>;

/** The thresholds in use, and how many voxels passed them before any were left out to make whole cells. */
export type Segmentation = { low: number; high: number; voxels: number };

export type SpecimenSettings = Pick<SolidOptions, 'reset' | 'preconditioner' | 'tolerance' | 'antiLocking'> & {
  /** For a grid that will be reset: the strain for which to leave room. */
  roomFor?: number;
};

function regionOf({ image, size, crop }: Values): ImageCrop {
  if (image) return cropOf(image.size, crop);
  if (Object.keys(crop).length > 0)
    throw new InputError('Parameter crop needs an image. For a generated network, set size.');
  if (size.length < 2 || size.length > 3) throw new InputError('Parameter size must be [x, y] or [x, y, z].');
  return {
    corner: [0, 0, 0],
    size: triple((axis) => checkNumber('Each entry of size', size[axis] ?? 1, { integer: true, min: 1 })),
  };
}

export function specimenDimensions(params: Values): 2 | 3 {
  return params.model === '3d' || (params.model === 'auto' && regionOf(params).size[2] > 1) ? 3 : 2;
}

function voxelSizeOf(params: Values, dimensions: number): Triple {
  const { image, voxelSize } = params;
  if (voxelSize.length > 3 || (voxelSize.length > 0 && voxelSize.length < dimensions))
    throw new InputError(`Parameter voxelSize must be [x, y, z] in um; got ${JSON.stringify(voxelSize)}.`);
  const sizes = triple(
    (axis) =>
      voxelSize[axis] ?? (image?.voxelSize ?? PAPER_VOXEL)[axis] ?? (axis < dimensions ? Number.NaN : params.thickness),
  );
  if (sizes.some((size) => Number.isNaN(size))) {
    const example = sizes.map((size, axis) => (Number.isNaN(size) ? 'xyz'[axis] : brief(size)));
    throw new InputError(
      `${image?.name} does not give its voxel size along ${example.filter((part) => typeof part === 'string').join(', ')}, ` +
        `and the force depends on it. Set voxelSize=[${example.join(',')}], with each in um.`,
    );
  }
  return triple((axis) => checkNumber('Each entry of voxelSize', sizes[axis], { above: 0 }));
}

function labelledMaterials(volume: Volume, { materials, bulkRatio }: Values): [LabelImage, SolidMaterial[]] {
  const entries = Object.entries(materials).map(([key, given]) => {
    if (typeof given !== 'object' || given === null || Array.isArray(given))
      throw new InputError(`In parameter materials, "${key}" must be an object such as {"shear": 500}.`);
    checkKeys(`property of material "${key}"`, given, ['name', 'shear', 'bulk']);
    const { name = key === 'other' ? key : `label ${key}`, shear, bulk } = given as Record<string, Json>;
    const modulus = checkNumber(`"shear" of material "${key}"`, shear, { above: 0 });
    const volumetric = checkNumber(`"bulk" of material "${key}"`, bulk ?? bulkRatio * modulus, { above: 0 });
    return { key, name: String(name), material: neoHookean({ shear: modulus, bulk: volumetric }) };
  });
  const image = relabel(
    volume,
    entries.map(({ key }) => key),
  );
  return [{ ...image, names: entries.map(({ name }) => name) }, entries.map(({ material }) => material)];
}

function threshold(sim: Simulation, volume: Volume, { low, high }: Values): [LabelImage, Segmentation] {
  const given = low ?? high;
  const levels = given === null ? suggestThresholds(volume) : { low: given, high: high ?? given };
  const image = hysteresis(volume, levels);
  const share = `${brief((100 * image.count) / volume.values.length, 3)} %`;
  if (given === null) {
    sim.warn(
      `No thresholds were given. The suggested low=${levels.low} and high=${levels.high} make ${share} of the image vessel. Check the phases.`,
    );
  } else if (image.count === 0 || image.count === volume.values.length) {
    sim.warn(
      `With low=${levels.low} and high=${levels.high}, ${share} of the image is vessel. Leave both out for a suggestion.`,
    );
  }
  return [image, { ...levels, voxels: image.count }];
}

type ImageValues = Pick<
  Values,
  'image' | 'channel' | 'frame' | 'voxelSize' | 'crop' | 'low' | 'high' | 'materials' | 'ratio'
>;

/** The phases of a whole stack, or undefined if there is no image. */
export function readPhases(
  sim: Simulation,
  given: ImageValues & Pick<Values, 'matrixModulus' | 'bulkRatio'>,
): [LabelImage, SolidMaterial[], Segmentation?] | undefined {
  const params = { ...given, segments: [], slice: null } as unknown as Values;
  const { image, channel, frame, crop } = params;
  checkCombination(params, 3);
  if (!image && [params.materials, params.voxelSize, crop].some((value) => Object.keys(value).length > 0))
    throw new InputError('Parameters materials, voxelSize and crop need an image. Set image to a TIFF stack.');
  if (!image) return undefined;
  const choice = { channel: channel ?? undefined, frame: frame ?? undefined, crop, voxelSize: voxelSizeOf(params, 3) };
  return phasesOf(sim, params, readVolume(image, choice));
}

function checkCombination(params: Values, dimensions: number): void {
  if (Object.keys(params.materials).length > 0 && (params.low ?? params.high) !== null)
    throw new InputError('Give either materials, for a label image, or the thresholds low and high.');
  for (const key of params.image ? [] : (['low', 'high', 'channel', 'frame', 'position'] as const))
    if ((params[key] ?? null) !== null)
      throw new InputError(`Parameter ${key} needs an image. Set image to a TIFF file.`);
  if (params.image && params.segments.length > 0) throw new InputError('Give either an image or segments.');
  if (dimensions === 3 && params.slice !== null)
    throw new InputError('Parameter slice needs model=plane-stress or plane-strain.');
}

/** At most, the specimen keeps its volume by widening along one axis. */
function spareCellsFor(strain: number, cells: Triple): Triple {
  const widening = Math.max(0, 1 / (1 + strain) - 1) + Math.abs(strain) / 10;
  return triple((axis) => 1 + Math.ceil(cells[axis] * (axis === 1 ? Math.max(0, strain) : widening)));
}

function phasesOf(sim: Simulation, params: Values, volume: Volume): [LabelImage, SolidMaterial[], Segmentation?] {
  const { image, matrixModulus, ratio, bulkRatio } = params;
  if (Object.keys(params.materials).length > 0) return labelledMaterials(volume, params);
  const materials = [matrixModulus, ratio * matrixModulus].map((shear) =>
    neoHookean({ shear, bulk: bulkRatio * shear }),
  );
  const [phases, segmentation] = image ? threshold(sim, volume, params) : [volume];
  return [{ ...phases, names: ['matrix', 'vessel'] }, materials, segmentation];
}

function generate({ segments, vesselFraction, network }: Values, size: Triple, voxelSize: Triple): Volume {
  const drawn = segments.length > 0 ? segments : vesselNetwork(size, { fraction: vesselFraction, seed: network });
  return vesselImage(size, voxelSize, drawn);
}

/** Null if no image was thresholded. */
export function segmentationOf(sim: Simulation): Segmentation | null {
  return sim.state<{ found: Segmentation | null }>('solid.segmentation', { found: null }).found;
}

/** Reads and segments the image, or generates a network, and adds the `solid` plugin for it. */
export function addSpecimen(sim: Simulation, params: Values, { roomFor, ...settings }: SpecimenSettings = {}): void {
  const { image, crop, pointsPerCell } = params;
  const [region, dimensions] = [regionOf(params), specimenDimensions(params)];
  checkCombination(params, dimensions);
  const [first, depth] = [region.corner[2], region.size[2]];
  const slice =
    checkNumber('Parameter slice', params.slice ?? first + 1 + (depth >> 1), { min: first + 1, max: first + depth }) -
    1;
  const size = triple((axis) => (axis < dimensions ? region.size[axis] : 1));
  const plan = planGrid(size, dimensions, { pointsPerCell });
  const cells = triple((axis) => plan.voxels[axis] / plan.pointsPerCell[axis]);
  const grid = { pointsPerCell, spareCells: roomFor === undefined ? undefined : spareCellsFor(roomFor, cells) };
  planGrid(size, dimensions, grid);

  const choice = { channel: params.channel ?? undefined, frame: params.frame ?? undefined };
  const plane = image?.planes({ ...choice, within: region });
  const voxelSize = voxelSizeOf(params, dimensions);
  const volume = image ? readVolume(image, { ...choice, crop, voxelSize }) : generate(params, region.size, voxelSize);
  const [phases, materials, found = null] = phasesOf(sim, params, volume);
  sim.state('solid.segmentation', { found });
  if (dimensions === 3) {
    sim.use(solid({ ...settings, ...grid, phases, materials }));
  } else {
    const values = phases.values.subarray((slice - first) * size[0] * size[1], (slice - first + 1) * size[0] * size[1]);
    const sheet = { ...phases, size, values, voxelSize: [voxelSize[0], voxelSize[1], params.thickness] as const };
    sim.use(
      solid({
        ...settings,
        ...grid,
        phases: sheet,
        materials,
        plane: params.model === 'plane-strain' ? 'strain' : 'stress',
      }),
    );
  }
  const corner = triple((axis) => (axis < dimensions ? 0 : slice - first));
  if (plane) showImage(sim, { size: region.size, voxelSize, corner, plane: (z) => plane(first + z) });
}
