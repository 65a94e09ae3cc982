import type { Legend } from '../../../src/draw/colouring.ts';
import { paintFor } from '../../../src/draw/colouring.ts';
import { unitIn, withUnit } from '../../../src/draw/format.ts';
import { LABEL_COLOURS } from '../../../src/draw/palette.ts';
import type { Raster, Units } from '../../../src/engine.ts';
import { type Box, type Scene, type Sheet, triple } from './scene.ts';

/** Every graphics card takes a texture of this side. A larger raster is thinned for display. */
const MOST_PIXELS = 4096;

/** For a slice across each axis: the axes that point right and up on the screen. */
export const SLICE_AXES = [
  [2, 1],
  [0, 2],
  [0, 1],
] as const;

/** Each sample lies at the centre of its voxel. */
export function rasterBox({ origin, spacing, size }: Raster): Box {
  return {
    min: triple((k) => origin[k] - spacing[k] / 2),
    max: triple((k) => origin[k] + spacing[k] * (size[k] - 0.5)),
  };
}

function samplesOf(raster: Raster, axis: number, index: number, width: number, height: number): Float32Array {
  const [right, up] = SLICE_AXES[axis];
  const values = new Float32Array(width * height);
  const at = triple(() => index);
  let [loaded, plane] = [-1, [] as ArrayLike<number>];
  const read = (i: number, j: number): void => {
    at[right] = Math.floor(((i + 0.5) * raster.size[right]) / width);
    at[up] = Math.floor(((j + 0.5) * raster.size[up]) / height);
    if (at[2] !== loaded) [loaded, plane] = [at[2], raster.plane(at[2])];
    values[j * width + i] = plane[at[1] * raster.size[0] + at[0]];
  };
  // z changes in the outer loop, so that each plane is asked for once.
  if (right === 2) for (let i = 0; i < width; i++) for (let j = 0; j < height; j++) read(i, j);
  else for (let j = 0; j < height; j++) for (let i = 0; i < width; i++) read(i, j);
  return values;
}

/** The plane of a raster that is nearest to the slice. */
export function sheetOf(raster: Raster, look: Scene['look'], units: Units): { sheet: Sheet; legend: Legend } {
  const { name, origin, spacing, size } = raster;
  const axis = size[2] === 1 ? 2 : look.sliceAxis;
  const [right, up] = SLICE_AXES[axis];
  const index = Math.max(0, Math.min(size[axis] - 1, Math.round((look.sliceAt - origin[axis]) / spacing[axis]) || 0));
  const [width, height] = [Math.min(size[right], MOST_PIXELS), Math.min(size[up], MOST_PIXELS)];
  const values = samplesOf(raster, axis, index, width, height);
  const labels = raster.labels ?? look.labels?.[name];
  const title = withUnit(name, unitIn(raster.unit ?? '', units));
  const paint = paintFor({ field: name, title, labels, palette: LABEL_COLOURS, map: 'magma' }, [values], look);
  const colours = new Uint32Array(values.length);
  paint.apply(values, colours);
  const { min, max } = rasterBox(raster);
  const edge = (along: number) => triple((k) => (k === along ? max[k] - min[k] : 0));
  const corner = triple((k) => (k === axis ? origin[k] + index * spacing[k] : min[k]));
  return {
    sheet: { corner, across: edge(right), up: edge(up), width, height, colours, isSmooth: !labels },
    legend: paint.legend,
  };
}
