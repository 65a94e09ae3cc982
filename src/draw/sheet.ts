// Rasters: one plane as an image, which may be deformed; contours; and the walls of a region.

import type { Raster } from '../core/api.ts';
import { contour } from '../geometry/contour.ts';
import { type Bounds, type Point, pointFrom } from '../geometry/vector.ts';
import type { Units } from '../scenario/scenario.ts';
import { type Colouring, extent, own, paintFor } from './colouring.ts';
import { unitIn } from './format.ts';
import { CATEGORIES, withAlpha } from './palette.ts';
import { type Legend, type Scene, type Sheet, SLICE_AXES } from './scene.ts';
import { type Draft, inPlane } from './shapes.ts';

/** Every graphics card takes a texture of this side. A larger raster is thinned for display. */
const MOST_PIXELS = 4096;
/** An image that is resampled gets about this many pixels a side, so that its edges are smooth. */
const FINE = 640;

/** Samples in a plane, with the first index running fastest. `origin` is the centre of the first. */
export interface Plane {
  readonly axis: number;
  readonly depth: number;
  readonly origin: readonly number[];
  readonly spacing: readonly number[];
  readonly size: readonly number[];
  readonly values: Float32Array;
}

/** A region's walls come as a raster of signed distance, which is positive within them. */
export const isWalls = ({ name }: Raster): boolean => /^walls( \d+)?$/.test(name);

/** Each sample lies at the centre of its voxel. */
export function rasterBox({ origin, spacing, size }: Raster): Bounds {
  return {
    min: pointFrom((k) => origin[k] - spacing[k] / 2),
    max: pointFrom((k) => origin[k] + spacing[k] * (size[k] - 0.5)),
  };
}

/** The plane of a raster that is nearest to the slice. */
export function planeOf(raster: Raster, { sliceAxis, sliceAt }: Scene['look']): Plane {
  const axis = raster.size[2] === 1 ? 2 : sliceAxis;
  const axes = SLICE_AXES[axis];
  const nearest = Math.round((sliceAt - raster.origin[axis]) / raster.spacing[axis]) || 0;
  const index = Math.max(0, Math.min(raster.size[axis] - 1, nearest));
  const [width, height] = axes.map((k) => Math.min(raster.size[k], MOST_PIXELS));
  const values = new Float32Array(width * height);
  const at = [index, index, index];
  let [loaded, samples] = [-1, [] as ArrayLike<number>];
  const read = (i: number, j: number): void => {
    at[axes[0]] = Math.floor(((i + 0.5) * raster.size[axes[0]]) / width);
    at[axes[1]] = Math.floor(((j + 0.5) * raster.size[axes[1]]) / height);
    if (at[2] !== loaded) [loaded, samples] = [at[2], raster.plane(at[2])];
    values[j * width + i] = samples[at[1] * raster.size[0] + at[0]];
  };
  // z changes in the outer loop, so that each plane is asked for once.
  if (axes[0] === 2) for (let i = 0; i < width; i++) for (let j = 0; j < height; j++) read(i, j);
  else for (let j = 0; j < height; j++) for (let i = 0; i < width; i++) read(i, j);
  const size = [width, height];
  const spacing = axes.map((k, side) => (raster.spacing[k] * raster.size[k]) / size[side]);
  const origin = axes.map((k, side) => rasterBox(raster).min[k] + spacing[side] / 2);
  return { axis, depth: raster.origin[axis] + index * raster.spacing[axis], origin, spacing, size, values };
}

/** Bilinear. Beyond the edge it gives the value at the edge. */
export function sampleOf({ origin, spacing, size, values }: Plane, x: number, y: number): number {
  const u = Math.min(Math.max((x - origin[0]) / spacing[0], 0), size[0] - 1);
  const v = Math.min(Math.max((y - origin[1]) / spacing[1], 0), size[1] - 1);
  const at = Math.floor(v) * size[0] + Math.floor(u);
  const [right, above] = [u % 1 > 0 ? 1 : 0, v % 1 > 0 ? size[0] : 0];
  const low = values[at] + (u % 1) * (values[at + right] - values[at]);
  return low + (v % 1) * (values[at + above] + (u % 1) * (values[at + above + right] - values[at + above]) - low);
}

/** A finer plane that reaches `margins` further on each side. */
function resampled(plane: Plane, margins: number[], valueAt: (x: number, y: number) => number): Plane {
  const sides = margins.map((margin, k) => plane.size[k] * plane.spacing[k] + 2 * margin);
  const step = Math.max(...sides) / Math.max(FINE, ...plane.size);
  const size = sides.map((side) => Math.ceil(side / step));
  const spacing = sides.map((side, k) => side / size[k]);
  const origin = margins.map((margin, k) => plane.origin[k] - margin + (spacing[k] - plane.spacing[k]) / 2);
  const values = new Float32Array(size[0] * size[1]).map((_, k) =>
    valueAt(origin[0] + (k % size[0]) * spacing[0], origin[1] + Math.floor(k / size[0]) * spacing[1]),
  );
  return { ...plane, origin, spacing, size, values };
}

/** What is now at x was at X = x - u(X), which iteration finds as long as strains are below 1. */
function deformed(plane: Plane, moves: readonly Plane[], isSmooth: boolean): Plane {
  const { origin, spacing, size, values } = plane;
  const margins = moves.map((move) => Math.max(...extent([move.values]).map(Math.abs)));
  return resampled(plane, margins, (x, y) => {
    let [fromX, fromY] = [x, y];
    for (let pass = 0; pass < 5; pass++) {
      fromX = x - (sampleOf(moves[0], fromX, fromY) || 0);
      fromY = y - (sampleOf(moves[1], fromX, fromY) || 0);
    }
    const [i, j] = [Math.round((fromX - origin[0]) / spacing[0]), Math.round((fromY - origin[1]) / spacing[1])];
    if (i < 0 || j < 0 || i >= size[0] || j >= size[1]) return Number.NaN;
    const blend = isSmooth ? sampleOf(plane, fromX, fromY) : Number.NaN;
    return Number.isNaN(blend) ? values[j * size[0] + i] : blend;
  });
}

/** The planes of the rasters of a vector, for the axes that point right and up. */
export function vectorPlanes(rasters: readonly Raster[], stem: string | undefined, look: Scene['look']): Plane[] {
  const named = SLICE_AXES[look.sliceAxis].flatMap((k) =>
    rasters.filter(({ name }) => name === `${stem}${'xyz'[k]}` || name === `${stem}${'XYZ'[k]}`),
  );
  return named.length === 2 ? named.map((raster) => planeOf(raster, look)) : [];
}

function imageOf({ axis, depth, origin, spacing, size }: Plane, colours: Uint32Array, isSmooth: boolean): Sheet {
  const axes: readonly number[] = SLICE_AXES[axis];
  const [across, up] = axes.map((along, side) => pointFrom((k) => (k === along ? size[side] * spacing[side] : 0)));
  const corner = pointFrom((k) => (k === axis ? depth : origin[axes.indexOf(k)] - spacing[axes.indexOf(k)] / 2));
  return { corner, across, up, width: size[0], height: size[1], colours, isSmooth };
}

export function sheetOf(
  { look, theme }: Draft,
  raster: Raster,
  moves: readonly Plane[],
  units: Units,
  usual: Pick<Colouring, 'key' | 'map'>,
): { sheet: Sheet; legend: Legend } {
  const { name, labels = own(look.labels, name) } = raster;
  const unit = unitIn(raster.unit ?? '', units);
  const still = planeOf(raster, look);
  const plane = moves.length > 0 ? deformed(still, moves, !labels) : still;
  // Label 0 is usually the background.
  const palette = [theme.matrix, ...CATEGORIES];
  const { legend, apply } = paintFor({ field: name, unit, labels, palette, ...usual }, [still.values], look);
  const colours = new Uint32Array(plane.values.length);
  apply(plane.values, colours);
  const reading = { name, unit, labels, values: plane.values };
  return { sheet: { ...imageOf(plane, colours, !labels), reading }, legend };
}

export function addContour(draft: Draft, plane: Plane, level: number, colour: number, moves: readonly Plane[]): void {
  const { origin, spacing, size, values, axis, depth } = plane;
  const [grid, isAbove] = [
    [origin, spacing, size].map((pair) => pointFrom((k) => pair[k] ?? 1)),
    values.map((value) => Number(value > level)),
  ];
  const { points, faces } = contour(
    { origin: grid[0], spacing: grid[1], size: grid[2] },
    isAbove,
    (inner, outer) => (values[inner] - level) / (values[inner] - values[outer]),
  );
  const placed = points.map(([x, y]) => {
    const [moveX = 0, moveY = 0] = moves.map((move) => sampleOf(move, x, y));
    return inPlane({ ...draft.look, sliceAxis: axis, sliceAt: depth }, x + moveX, y + moveY);
  });
  for (const [from, to] of faces) draft.lines.line(placed[from], placed[to], colour, 1.2);
}

/** Bars along the ends of a specimen in y, where they have moved to, with arrows in the direction of their travel. */
export function addGrips(
  { look, lines, theme }: Draft,
  { origin, spacing, size }: Plane,
  moves: readonly Plane[],
): void {
  const [left, right] = [-0.5, size[0] - 0.5].map((at) => origin[0] + at * spacing[0]);
  const [middle, reach] = [(left + right) / 2, 0.012 * size[1] * spacing[1]];
  const ends = [-0.5, size[1] - 0.5].map((at) => origin[1] + at * spacing[1]);
  const travels = ends.map((y) => (moves[1] ? sampleOf(moves[1], middle, y) : 0));
  ends.forEach((end, side) => {
    const [outward, way] = [2 * side - 1, (2 * side - 1) * Math.sign(travels[1] - travels[0])];
    const y = end + travels[side] + outward * reach;
    lines.line(inPlane(look, left, y), inPlane(look, right, y), theme.wall, 2, reach);
    const at = (across: number, along: number): Point =>
      inPlane(look, middle + across * reach, y + (4 * outward + along * way) * reach);
    for (const from of way ? [at(0, -2.2), at(-1.2, 0.6), at(1.2, 0.6)] : [])
      lines.line(from, at(0, 2.2), theme.ink, 1.5);
  });
}

/** Solid in a flat scene. In depth they are a translucent surface, through which the inside is seen. */
export function addRegionWalls(draft: Draft, raster: Raster): Sheet[] {
  const { wall } = draft.theme;
  if (draft.isFlat) {
    const plane = planeOf(raster, draft.look);
    addContour(draft, plane, 0, wall, []);
    const fine = resampled(plane, [0, 0], (x, y) => Number(sampleOf(plane, x, y) > 0));
    const colours = new Uint32Array(fine.values).map((isWall) => isWall * wall);
    return [imageOf(fine, colours, true)];
  }
  const area = raster.size[0] * raster.size[1];
  const values = new Float32Array(area * raster.size[2]);
  for (let z = 0; z < raster.size[2]; z++) values.set(raster.plane(z), z * area);
  const isWall = values.map((value) => Number(value > 0));
  const { points, faces } = contour(raster, isWall, (inner, outer) => values[inner] / (values[inner] - values[outer]));
  for (const face of faces) {
    const corners = face.map((corner) => points[corner]);
    if (!draft.isCut(corners[0])) draft.films.add(corners.flat(), withAlpha(wall, 56));
  }
  return [];
}
