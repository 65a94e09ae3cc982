// The box, its voxels and the substrates that diffuse in them.

import { InputError, type InputFile } from '../../../src/engine.ts';
import { quoted } from '../../../src/io/index.ts';
import { readMatrix } from '../mat-file.ts';
import type { ProjectFiles } from './files.ts';
import { rowsIn } from './rows.ts';
import { NOT_NEGATIVE, POSITIVE, type Setting, unknown } from './settings.ts';

const AXES = ['x', 'y', 'z'];
const FACES = AXES.flatMap((axis) => [`${axis}min`, `${axis}max`]);
const [MAX_SUBSTRATES, MAX_VALUES] = [100, 50_000_000];

/** Each list is along x, y and z. Voxel i has its centre at min + (i + 1/2) spacing. */
export interface Domain {
  readonly dimensions: 2 | 3;
  readonly min: readonly number[];
  readonly max: readonly number[];
  readonly spacing: readonly number[];
  readonly size: readonly number[];
}

export interface Substrate {
  readonly name: string;
  readonly unit: string;
  /** In µm²/min and 1/min. */
  readonly diffusion: number;
  readonly decay: number;
  /** One value, or one for each voxel with x running fastest. */
  initial: number | Float64Array;
  /** For xmin, xmax ... zmax: the value at which its outermost voxels are held, if they are. */
  readonly faces: (number | undefined)[];
}

export const voxelCount = ({ size }: Domain): number => size[0] * size[1] * size[2];
export const voxelVolume = ({ spacing }: Domain): number => spacing[0] * spacing[1] * spacing[2];

/** Whether a point is in the box. It keeps to the subset of kernels. */
export function isInside({ min, max }: Domain, x: number, y: number, z: number): boolean {
  return x >= min[0] && x <= max[0] && y >= min[1] && y <= max[1] && z >= min[2] && z <= max[2];
}

/** The index along an axis of the voxel that holds a coordinate, or of the nearest one. */
export function voxelAlong({ min, spacing, size }: Domain, axis: number, coordinate: number): number {
  return indexOn(coordinate, min[axis], spacing[axis], size[axis]);
}

export function indexOn(coordinate: number, min: number, spacing: number, count: number): number {
  const place = (coordinate - min) / spacing;
  return place >= count ? count - 1 : place > 0 ? place | 0 : 0;
}

/** The file of an element that has `enabled`, `filename` and perhaps `folder`, if it is enabled. */
export function fileNamedBy(entry: Setting, files: ProjectFiles, hasFolder = true): InputFile | undefined {
  const [folder, name] = [hasFolder ? entry.child('folder').text('') : '', entry.child('filename').text('')];
  if (!entry.attribute('enabled').flag(false)) return undefined;
  const given = quoted(folder ? `${folder}/${name}` : name);
  const file =
    files.find(folder, name) ?? entry.fail(`there is no file ${given}. Put it in the project's config folder.`);
  if (file.isMoved) entry.note(`there is no file ${given}, so ${file.name} is read in its place.`);
  return file;
}

export function readDomain(section: Setting): Domain {
  const dimensions = section.child('use_2D').flag(false) ? 2 : 3;
  const required = (name: string, isNeeded: boolean, fallback: number, limits = {}): number => {
    const setting = section.child(name);
    if (isNeeded && !setting.exists) setting.fail(`<domain> needs <${name}>. Add it.`);
    return setting.number(fallback, limits);
  };
  const dx = required('dx', true, 0, POSITIVE);
  const spacing = [dx, required('dy', false, dx, POSITIVE), required('dz', false, dx, POSITIVE)];
  const [min, max] = ['min', 'max'].map((end, side) =>
    AXES.map((axis, k) => {
      const given = required(`${axis}_${end}`, k < dimensions, 0);
      return k < dimensions ? given : (side - 0.5) * spacing[2];
    }),
  );
  const size = AXES.map((_, k) => Math.ceil((max[k] - min[k]) / spacing[k]));
  const flat = AXES.find((_, k) => size[k] < 1);
  if (flat) section.fail(`${flat}_max must be above ${flat}_min.`);
  if (spacing.slice(0, dimensions).some((each) => each !== dx))
    section.note('the voxels are not cubes. As in PhysiCell, the split solver takes dx for every axis.');
  return { dimensions, min, max, spacing, size };
}

/** A table with x, y, z and substrates as its columns, or a MATLAB matrix with x, y, z, volume and substrates as its rows. */
function readInitialLevels(entry: Setting, file: InputFile, domain: Domain, substrates: readonly Substrate[]): void {
  const [count, names] = [voxelCount(domain), substrates.map(({ name }) => name)];
  const isSet = new Uint8Array(count);
  const levels = (s: number): Float64Array => {
    const substrate = substrates[s];
    if (typeof substrate.initial === 'number') substrate.initial = new Float64Array(count).fill(substrate.initial);
    return substrate.initial;
  };
  const claim = (point: readonly number[], place: () => string): number => {
    const [i, j, k] = point.map((coordinate, axis) => voxelAlong(domain, axis, coordinate));
    const voxel = i + domain.size[0] * (j + domain.size[1] * k);
    if (isSet[voxel]++)
      throw new InputError(
        `${place()}: the voxel at (${point.join(', ')}) is given twice. Match the file to the domain.`,
      );
    return voxel;
  };
  const type = entry.label('type')?.toLowerCase() ?? '';
  if (type === 'matlab') {
    const { rows, columns, values } = readMatrix(file);
    if (rows !== 4 + names.length || !values.every(Number.isFinite))
      throw new InputError(
        `${file.name} must have ${4 + names.length} rows of finite numbers: x, y, z, volume and each substrate.`,
      );
    for (let column = 0; column < columns; column++) {
      const voxel = claim(
        [...values.subarray(column * rows, column * rows + 3)],
        () => `${file.name}, column ${column + 1}`,
      );
      for (let s = 0; s < names.length; s++) levels(s)[voxel] = values[column * rows + 4 + s];
    }
  } else if (type === 'csv') {
    const rows = rowsIn(file, entry.reading.notes);
    const header = /^x/i.test(rows[0]?.fields[0] ?? '') ? rows.shift() : undefined;
    const columns = header?.fields.slice(3) ?? names.slice(0, (rows[0]?.fields.length ?? 0) - 3);
    for (const name of columns) if (!names.includes(name)) header?.fail(unknown('substrate', name, names));
    for (const row of rows) {
      if (row.fields.length !== 3 + columns.length)
        row.fail(`a row must have x, y, z and a value for each of: ${columns.join(', ')}.`);
      const voxel = claim(
        AXES.map((axis, k) => row.number(k, axis)),
        () => row.place,
      );
      for (const [k, name] of columns.entries()) levels(names.indexOf(name))[voxel] = row.number(3 + k, name);
    }
  } else entry.fail(unknown('type of initial_condition', type, ['csv', 'matlab']));
  const given = isSet.reduce((sum, flag) => sum + flag, 0);
  if (given < count)
    throw new InputError(`${file.name} gives ${given} of the domain's ${count} voxels. Give each one once.`);
}

export function readSubstrates(section: Setting, domain: Domain, files: ProjectFiles): Substrate[] {
  const entries = section.all('variable', ({ attributes }) => attributes.name?.trim());
  if (entries.length > MAX_SUBSTRATES) section.fail(`there are more than the limit of ${MAX_SUBSTRATES} substrates.`);
  if (voxelCount(domain) * Math.max(entries.length, 1) > MAX_VALUES)
    section.fail(
      `${domain.size.join(' x ')} voxels of ${entries.length} substrates are over the limit of ${MAX_VALUES} values. Use larger voxels.`,
    );
  let hasHeldFaces = false;
  const substrates = entries.map((entry, s): Substrate => {
    const name = entry.label('name') ?? '';
    if (!name || entries.slice(0, s).some((other) => other.label('name') === name))
      entry.fail('each variable needs a name of its own.');
    const [physics, whole] = [entry.child('physical_parameter_set'), entry.child('Dirichlet_boundary_condition')];
    const [value, isHeld] = [whole.number(0), whole.attribute('enabled').flag(false)];
    hasHeldFaces ||= isHeld;
    const faces = FACES.map((id) => {
      const face = entry.child('Dirichlet_options').keyed('boundary_value', 'ID', id);
      const level = face.number(value);
      return face.attribute('enabled').flag(isHeld && !face.exists) ? level : undefined;
    });
    return {
      ...{ name, unit: entry.label('units') ?? '', faces: faces.fill(undefined, 2 * domain.dimensions) },
      diffusion: physics.child('diffusion_coefficient').number(0, NOT_NEGATIVE),
      decay: physics.child('decay_rate').number(0, NOT_NEGATIVE),
      initial: entry.child('initial_condition').number(0),
    };
  });
  for (const [s, { faces }] of hasHeldFaces ? [] : substrates.entries()) {
    if (faces.some((level) => level !== undefined))
      entries[s].note('as in PhysiCell, no face is held until some Dirichlet_boundary_condition is enabled.');
    faces.fill(undefined);
  }
  const [initial, nodes] = [
    section.child('options/initial_condition'),
    section.child('options/dirichlet_nodes').dismiss(),
  ];
  const file = fileNamedBy(initial, files, false);
  if (file) readInitialLevels(initial, file, domain, substrates);
  if (nodes.attribute('enabled').isOn) nodes.note('dirichlet_nodes is not honoured, here or by PhysiCell 1.14.2.');
  return substrates;
}
