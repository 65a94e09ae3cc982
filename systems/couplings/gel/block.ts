// What a gel is made of: a uniform block, or the phases of an image.

import {
  AXES,
  brief,
  checkVector,
  InputError,
  isRegion,
  type ParamValues,
  param,
  type Region,
  regions,
  type Space,
} from '../../../src/engine.ts';
import type { LabelImage } from '../../../src/io/index.ts';
import { planGrid, SOLID_OPTIONS, type SolidOptions } from '../../solid/body.ts';
import { triple } from '../../solid/lattice.ts';
import { neoHookean, type SolidMaterial } from '../../solid/material.ts';

const extent = param.value<readonly number[]>({
  ...{ optional: true, unit: 'length', about: "Of a uniform gel; by default the space's walls" },
  expected: '[min, max], with min below max',
  accepts: (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite) && value[0] < value[1],
});

const { phases, materials, origin, pointsPerCell, cavity } = SOLID_OPTIONS;

export const BLOCK_OPTIONS = {
  shearModulus: param.number({ optional: true, above: 0, unit: 'force/length^2', about: 'Of a uniform gel' }),
  poisson: param.number({ optional: true, above: -1, max: 0.499, about: "Its Poisson's ratio; by default 0.45" }),
  spacing: param.number({ optional: true, above: 0, unit: 'length', about: 'The side of its bricks' }),
  ...{ x: extent, y: extent, z: extent },
  phases: param.value<LabelImage>({ ...described(phases), about: 'In place of those: a label image, as for `solid`' }),
  materials: param.value<readonly (SolidMaterial | null)[]>(described(materials)),
  ...{ origin, pointsPerCell },
  cavity: {
    ...cavity,
    about: 'The room that it leaves. By default it is cast around the first cells',
  } as typeof cavity,
  held: param.value<Region | 'none'>({
    optional: true,
    about: 'Where it is fixed; by default on all of its faces',
    expected: "a region, or 'none' if a system holds it",
    accepts: (value) => value === 'none' || isRegion(value),
  }),
};

type Block = ParamValues<typeof BLOCK_OPTIONS>;

function described({ about, expected = '', accepts = () => true }: typeof phases | typeof materials) {
  return { optional: true, about, expected, accepts } as const;
}

export function checkBlock(block: Block): void {
  const isImage = block.phases !== undefined;
  const [needed, barred] = isImage
    ? ([['materials'], ['shearModulus', 'poisson', 'spacing', 'x', 'y', 'z']] as const)
    : ([
        ['shearModulus', 'spacing'],
        ['materials', 'origin'],
      ] as const);
  const wrong = needed.find((key) => block[key] === undefined) ?? barred.find((key) => block[key] !== undefined);
  if (!wrong) return;
  throw new InputError(
    `gel ${block[wrong] === undefined ? 'lacks' : 'cannot use'} "${wrong}". Give shearModulus, spacing, x, y and z for a ` +
      'uniform gel, or phases and materials for one from an image.',
  );
}

function uniform(space: Space, block: Block): Pick<SolidOptions, 'phases' | 'materials' | 'origin' | 'pointsPerCell'> {
  const { shearModulus: shear = 1, poisson = 0.45, spacing = 1, pointsPerCell = [2, 2, 2] } = block;
  if (space.dimensions === 2 && block.z) throw new InputError('A gel in a 2D space has no z. Leave it out.');
  const spans = AXES.slice(0, space.dimensions).map((axis) => {
    const span = block[axis] ?? [space[axis].min, space[axis].max];
    if ((block[axis] || space[axis].boundary === 'walls') && span.every(Number.isFinite)) return span;
    throw new InputError(`gel needs its extent along ${axis}, as in ${axis}: [-100, 100], or a space with walls.`);
  });
  const bricks = spans.map(([min, max]) => Math.round((max - min) / spacing));
  if (bricks.some((count) => count < 2))
    throw new InputError(
      `A spacing of ${brief(spacing)} leaves the gel under two bricks wide. Check that they share a unit.`,
    );
  const size = triple((axis) => (spans[axis] ? bricks[axis] * pointsPerCell[axis] : 1));
  planGrid(size, space.dimensions, { pointsPerCell, degradable: true });
  const voxelSize = triple((axis) => (spans[axis] ? (spans[axis][1] - spans[axis][0]) / size[axis] : 1));
  return {
    phases: { size, voxelSize, values: new Uint8Array(size[0] * size[1] * size[2]), names: ['gel'] },
    materials: [neoHookean({ shear, bulk: (2 * shear * (1 + poisson)) / (3 * (1 - 2 * poisson)) })],
    origin: spans.map(([min]) => min),
    pointsPerCell,
  };
}

/** The options of the solid that is this gel. In 2D it is in plane strain. */
export function solidOf(space: Space, block: Block): SolidOptions {
  if (AXES.some((axis) => space[axis].period))
    throw new InputError('A gel cannot be periodic. Use open axes or walls.');
  const made = block.phases
    ? {
        phases: block.phases,
        materials: block.materials ?? [],
        origin: block.origin,
        pointsPerCell: block.pointsPerCell,
      }
    : uniform(space, block);
  const { size, voxelSize } = made.phases;
  const { voxels } = planGrid(size, space.dimensions, made);
  const corner = (far: number): number[] =>
    AXES.slice(0, space.dimensions).map(
      (_, axis) =>
        checkVector('The origin', made.origin ?? [0, 0])[axis] + (far ? voxels[axis] - 0.5 : 0.5) * voxelSize[axis],
    );
  const { held = regions.box({ min: corner(0), max: corner(1) }).outside() } = block;
  return {
    ...made,
    ...{ cavity: block.cavity, held: held === 'none' ? undefined : held, degradable: true, antiLocking: true },
    plane: space.dimensions === 2 ? 'strain' : undefined,
  };
}
