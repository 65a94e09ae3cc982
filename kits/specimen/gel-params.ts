// The parameters by which a scenario gets a 3D gel, in µm and Pa: a uniform cube, or a microscope stack.

import { type ParamValues, param, type Simulation } from '../../src/engine.ts';
import type { GelOptions } from '../../systems/couplings/gel/gel.ts';
import { readPhases, specimenParams } from './params.ts';

/** A brick holds this many voxels along each axis at the least and at the most. */
const [FEWEST, MOST] = [2, 8];

const { channel, frame, position, voxelSize, crop, low, high, materials, ratio } = specimenParams;

/** The parameters of a gel, with these defaults. */
export function gelParams(defaults: Record<'shearModulus' | 'width' | 'spacing', number>) {
  return {
    shearModulus: param.number({ default: defaults.shearModulus, above: 0, unit: 'Pa', about: 'Of the gel' }),
    poisson: param.number({ default: 0.45, above: -1, max: 0.499, about: "The gel's Poisson's ratio" }),
    width: param.number({
      default: defaults.width,
      above: 0,
      unit: 'µm',
      about: 'Of the cube of gel, whose faces are fixed',
    }),
    spacing: param.number({ default: defaults.spacing, above: 0, unit: 'µm', about: "The side of the gel's bricks" }),
    image: {
      ...specimenParams.image,
      about: 'A TIFF stack to take for the gel, in place of the cube',
    } as typeof specimenParams.image,
    ...{ channel, frame, position, voxelSize, crop, low, high, materials, ratio },
  };
}

/** The options of `gel` for those parameters. The gel is centred on the origin. */
export function gelOptionsFrom(sim: Simulation, params: ParamValues<ReturnType<typeof gelParams>>): GelOptions {
  const { shearModulus, poisson, width, spacing } = params;
  const bulkRatio = (2 * (1 + poisson)) / (3 * (1 - 2 * poisson));
  const read = readPhases(sim, { ...params, matrixModulus: shearModulus, bulkRatio });
  const span = [-width / 2, width / 2];
  if (!read) return { shearModulus, poisson, spacing, x: span, y: span, z: span };
  const [phases, materials] = read;
  return {
    phases,
    materials,
    origin: phases.size.map((count, axis) => (-count * phases.voxelSize[axis]) / 2),
    pointsPerCell: phases.voxelSize.map((size) => Math.min(Math.max(Math.round(spacing / size), FEWEST), MOST)),
  };
}
