import { brief, checkKeys, checkNumber, InputError } from '../core/errors.ts';

export type Extent = readonly [number, number, number];
export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;
export type SampleType = {
  new (length: number): Samples;
  new (buffer: ArrayBuffer): Samples;
  readonly BYTES_PER_ELEMENT: number;
};

/** One value for each voxel, with x running fastest, then y, then z. */
export interface Volume {
  readonly size: Extent;
  readonly voxelSize: Extent;
  readonly values: Samples;
}

/** A volume whose values are 0, 1, 2 ... */
export interface LabelImage extends Volume {
  readonly names?: readonly string[];
}

export interface ImageCrop {
  readonly corner: Extent;
  readonly size: Extent;
}

/** Both count from 1, as in Fiji. Either may be left out if there is only one. */
export interface PlaneChoice {
  channel?: number;
  frame?: number;
}

export interface PlaneOptions extends PlaneChoice {
  /** Only this rectangle of each plane is read and given. */
  within?: ImageCrop;
}

/** An image whose pixels have yet to be decoded. */
export interface ImageStack {
  readonly name: string;
  readonly size: Extent;
  /** The samples of a colour image count as channels. */
  readonly channels: number;
  readonly frames: number;
  readonly type: SampleType;
  /** In um, or null where the file does not say. */
  readonly voxelSize: readonly (number | null)[];
  /** Gives the function that decodes the plane at each z. */
  planes(options?: PlaneOptions): (z: number) => Samples;
}

/** For any of x, y and z: the first voxel, from 0, and the one after the last. */
export type CropRanges = Readonly<Record<string, readonly number[]>>;

export interface VolumeOptions extends PlaneChoice {
  crop?: CropRanges;
  /** In um. It overrides the file's. */
  voxelSize?: Extent;
}

const MOST_BYTES = 2 ** 30;

export function extent(value: (axis: number) => number): Extent {
  return [value(0), value(1), value(2)];
}

export function checkFits(what: string, size: readonly number[], bytesPerVoxel: number, remedy: string): void {
  const bytes = size.reduce((product, count) => product * count, bytesPerVoxel);
  if (bytes <= MOST_BYTES) return;
  throw new InputError(
    `${what} has ${size.join(' x ')} voxels, which take ${brief(bytes / 2 ** 30, 3)} GiB of memory, and the limit is 1 GiB. ${remedy}`,
  );
}

export function cropOf(size: Extent, ranges: CropRanges = {}): ImageCrop {
  checkKeys('axis of crop', ranges, ['x', 'y', 'z']);
  const bounds = size.map((count, axis) => {
    const name = 'xyz'[axis];
    const range = ranges[name] ?? [0, count];
    if (!Array.isArray(range) || range.length !== 2)
      throw new InputError(`crop along ${name} must be [start, end], as in {"${name}": [0, ${count}]}.`);
    const start = checkNumber(`The start of crop along ${name}`, range[0], { integer: true, min: 0, max: count - 1 });
    return [start, checkNumber(`The end of crop along ${name}`, range[1], { integer: true, above: start, max: count })];
  });
  return { corner: extent((axis) => bounds[axis][0]), size: extent((axis) => bounds[axis][1] - bounds[axis][0]) };
}

/** Copies a rectangle of a plane that is `width` wide into `target`, from `at`. */
export function copyRectangle(
  plane: Samples,
  width: number,
  { corner, size }: ImageCrop,
  target: Samples,
  at = 0,
): void {
  for (let y = 0; y < size[1]; y++) {
    const first = corner[0] + width * (corner[1] + y);
    target.set(plane.subarray(first, first + size[0]), at + y * size[0]);
  }
}

/** Decodes one channel of a stack, or a box of it. */
export function readVolume(stack: ImageStack, options: VolumeOptions = {}): Volume {
  checkKeys('option of readVolume', options, ['channel', 'frame', 'crop', 'voxelSize']);
  const { channel, frame, voxelSize = stack.voxelSize } = options;
  const crop = cropOf(stack.size, options.crop);
  const { size, corner } = crop;
  const plane = stack.planes({ channel, frame, within: crop });
  if (voxelSize.includes(null as never))
    throw new InputError(`${stack.name} does not give its voxel size. Give voxelSize, as [x, y, z] in um.`);
  checkFits(stack.name, size, stack.type.BYTES_PER_ELEMENT, 'Crop it, or bin it first.');
  const values = new stack.type(size[0] * size[1] * size[2]);
  for (let z = 0; z < size[2]; z++) {
    const found = plane(corner[2] + z);
    // A stack of a user's own making may give whole planes.
    if (found.length === size[0] * size[1]) values.set(found, z * found.length);
    else copyRectangle(found, stack.size[0], crop, values, z * size[0] * size[1]);
  }
  return {
    size,
    values,
    voxelSize: extent((axis) => checkNumber('Each entry of voxelSize', voxelSize[axis], { above: 0 })),
  };
}
